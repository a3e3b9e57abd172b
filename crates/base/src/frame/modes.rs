use super::Color;

/// The settings beside a frame. Each controller uses those that it has.
#[derive(Debug, Clone, PartialEq)]
pub struct Modes {
    pub power: bool,
    pub backlight: u32,
    /// The backlight's colour, if it is known.
    pub color: Option<Color>,
    pub contrast: u32,
    /// How many rows of dots the picture is rolled upwards.
    pub start_line: u8,
    /// How many cells the rows are rolled leftwards.
    pub shift: u8,
    pub cursor: Option<Cursor>,
    /// One bit for each of the ST7920's four text rows.
    pub reversed_rows: u8,
    pub inverse: bool,
    pub all_on: bool,
    /// The ST7567's icon row, leftmost in the top bit.
    pub icons: [u8; 17],
    pub timer: Timer,
}

impl Modes {
    /// Whether a glass that lights itself is awake. Its brightness is `backlight`.
    pub fn is_lit(&self) -> bool {
        self.power && self.backlight > 0
    }

    /// `backlight` as one of a chip's steps of brightness, from 0 to `highest`.
    pub fn brightness_step(&self, highest: u8) -> u8 {
        (self.backlight.clamp(1, 100) * u32::from(highest) / 100) as u8
    }
}

impl Default for Modes {
    fn default() -> Self {
        Self {
            power: true,
            backlight: 100,
            color: None,
            contrast: 50,
            start_line: 0,
            shift: 0,
            cursor: None,
            reversed_rows: 0,
            inverse: false,
            all_on: false,
            icons: [0; 17],
            timer: Timer::Off,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Cursor {
    pub row: u32,
    pub column: u32,
    pub underline: bool,
    pub blink: bool,
}

/// What pulls an HT1621's /INT low. Rate n ticks at 2^n Hz, or times out after 4/2^n seconds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Timer {
    Off,
    Tick {
        rate: u8,
    },
    /// A change of `feeds` restarts the watchdog.
    Watchdog {
        rate: u8,
        feeds: u32,
    },
}
