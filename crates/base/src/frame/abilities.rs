//! What a panel's hardware can do, as those who draw on it need to know it.

use super::{Color, PaperPace};
use crate::options::Location;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum CharacterRom {
    A00,
    A02,
    /// Winstar's "CT" and MELT's first page.
    Cyrillic,
    B0,
    /// Only the ASCII part of this ROM is known.
    St7032,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ChineseRom {
    Gb2312,
    Big5,
}

/// A RAM address and a data bit.
pub type RamBit = (u8, u8);

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    /// `rom` is set if the controller's own characters can be used.
    Dots {
        rom: Option<ChineseRom>,
    },
    Cells {
        rom: CharacterRom,
        cell_height: i32,
    },
    /// `points` tells which digits have a decimal point.
    Segments {
        points: Vec<bool>,
        has_fourteen: bool,
        colon_after: Option<i32>,
        extras: Vec<(String, Vec<RamBit>)>,
    },
}

/// Whether a glass has one-bit dots, greys or colours.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Tones {
    /// On or off.
    Two,
    /// One of 16 greys.
    Grey,
    /// Five bits of red, six of green and five of blue.
    Rgb,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LightAbilities {
    pub has_colors: bool,
    pub can_dim: bool,
}

impl LightAbilities {
    /// The colour that the light takes when it is asked for `color`.
    pub fn nearest(self, color: Color) -> Color {
        if self.has_colors && !self.can_dim { color.switched() } else { color }
    }
}

/// The characters that a client can define in the chip's own RAM.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GlyphFormat {
    pub slots: u32,
    pub width: u32,
    pub height: u32,
}

/// What a controller can do besides showing a frame. A zero or an empty list means that it cannot.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ChipFeatures {
    /// Through how many rows of dots the picture can be rolled.
    pub start_lines: u32,
    /// After how many cells of shift the rows are back where they began.
    pub shift_cells: u32,
    pub has_cursor: bool,
    pub has_user_glyphs: bool,
    pub has_rom_text: bool,
    pub has_row_reverse: bool,
    pub has_inverse: bool,
    pub has_all_on: bool,
    pub has_icons: bool,
    pub has_raw_segments: bool,
    /// The timer's frequencies and the watchdog's times. A figure's index is the chip's code for
    /// it.
    pub timer_hertz: &'static [u32],
    pub watchdog_milliseconds: &'static [u32],
}

impl ChipFeatures {
    pub const NONE: Self = Self {
        start_lines: 0,
        shift_cells: 0,
        has_cursor: false,
        has_user_glyphs: false,
        has_rom_text: false,
        has_row_reverse: false,
        has_inverse: false,
        has_all_on: false,
        has_icons: false,
        has_raw_segments: false,
        timer_hertz: &[],
        watchdog_milliseconds: &[],
    };
}

#[derive(Debug, Clone, PartialEq)]
pub struct Abilities {
    pub part: &'static str,
    pub kind: Kind,
    /// Dots, cells or digits, as the glass is mounted.
    pub size: (u32, u32),
    /// A dot that is on is lighter than one that is off.
    pub is_negative: bool,
    pub tones: Tones,
    /// Its corners cannot be seen.
    pub is_round: bool,
    pub paper: Option<PaperPace>,
    pub backlight: Option<LightAbilities>,
    pub has_contrast: bool,
    pub has_interrupt_line: bool,
    /// The columns and rows of the chip's own characters, or (0, 0) if it has none.
    pub text_grid: (u32, u32),
    pub glyphs: Option<GlyphFormat>,
    /// The number of columns in the chip's icon row, if it has one.
    pub icon_columns: u32,
    pub features: ChipFeatures,
}

impl Abilities {
    pub fn has_colors(&self) -> bool {
        self.backlight.is_some_and(|light| light.has_colors)
    }
}

/// Minutes after midnight, local time, between which the backlight is held down to `level`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Night {
    pub from: u32,
    pub to: u32,
    pub level: u32,
}

/// When the backlight is on, and its brightness and colour. On an OLED, also what spares its dots.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Dimming {
    pub level: Option<u32>,
    pub color: Option<Color>,
    pub timeout_seconds: Option<u32>,
    pub night: Option<Night>,
    pub pixel_shift_seconds: Option<u32>,
}

/// What the hardware keys of a panel's table say that matters for drawing on it.
#[derive(Debug, Clone)]
pub struct Description {
    pub name: String,
    pub location: Location,
    pub abilities: Abilities,
    pub dimming: Dimming,
    /// The contrast to start with, in percent.
    pub contrast: u32,
    /// The configured keys. An input device reports its own keys later, when it is opened.
    pub keys: Vec<String>,
}
