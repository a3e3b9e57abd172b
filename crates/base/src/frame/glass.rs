use super::{Area, Bitmap, Pixels, Segments};

/// How a glass makes its picture.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Technology {
    Lcd,
    /// Its dots light themselves, and wear as they do.
    Oled,
    Led,
    Paper,
}

impl Technology {
    pub fn lights_itself(self) -> bool {
        matches!(self, Self::Oled | Self::Led)
    }
}

/// The colours of a module's glass at its brightest.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GlassColors {
    pub ground: [u8; 3],
    pub ink: [u8; 3],
    pub technology: Technology,
}

impl GlassColors {
    pub const YELLOW_GREEN: Self = Self::lcd([166, 200, 62], [24, 42, 20]);
    pub const WHITE_ON_BLUE: Self = Self::lcd([28, 62, 196], [232, 240, 255]);
    pub const GREY: Self = Self::lcd([206, 216, 218], [22, 28, 34]);
    pub const GREY_GREEN: Self = Self::lcd([168, 186, 160], [26, 34, 30]);
    pub const FULL_COLOR: Self = Self::lcd([0; 3], [255; 3]);
    pub const WHITE_OLED: Self =
        Self { ground: [2, 3, 6], ink: [214, 240, 255], technology: Technology::Oled };
    pub const PAPER: Self =
        Self { ground: [228, 227, 218], ink: [26, 26, 30], technology: Technology::Paper };
    pub const RED_LED: Self =
        Self { ground: [20, 12, 12], ink: [255, 56, 36], technology: Technology::Led };

    /// Whether the ink is lighter than the ground.
    pub fn is_negative(self) -> bool {
        let lightness = |rgb: [u8; 3]| rgb.map(u32::from).iter().sum::<u32>();
        lightness(self.ink) > lightness(self.ground)
    }

    const fn lcd(ground: [u8; 3], ink: [u8; 3]) -> Self {
        Self { ground, ink, technology: Technology::Lcd }
    }
}

/// What someone looking at a panel sees.
#[derive(Debug, Clone, PartialEq)]
pub enum Glass {
    Dots(Bitmap),
    Pixels {
        pixels: Pixels,
        is_round: bool,
    },
    /// `dots` has no gaps between the cells.
    Cells {
        dots: Bitmap,
        rows: Vec<String>,
    },
    /// `all` is the glass with every segment lit.
    Segments {
        lit: Segments,
        all: Segments,
        colon_after: u32,
        reading: String,
        /// The named segments beside the digits, and whether each is lit.
        extras: Vec<(String, bool)>,
    },
}

impl Glass {
    /// Tall enough for segments two dots thick.
    const DIGIT_DOTS: i32 = 20;

    pub fn dots(&self) -> Bitmap {
        match self {
            Self::Dots(dots) | Self::Cells { dots, .. } => dots.clone(),
            Self::Pixels { pixels, .. } => pixels.dots(),
            Self::Segments { lit, colon_after, extras, .. } => {
                with_marks(lit.draw(*colon_after, Self::DIGIT_DOTS), extras)
            }
        }
    }

    pub fn text(&self) -> String {
        match self {
            Self::Dots(_) | Self::Pixels { .. } => self.dots().art(),
            Self::Cells { rows, .. } => rows.iter().map(|row| format!("{row}\n")).collect(),
            Self::Segments { reading, .. } => format!("{reading}\n"),
        }
    }
}

/// The shapes of extra segments are not known, so each is a square under the digits.
fn with_marks(digits: Bitmap, extras: &[(String, bool)]) -> Bitmap {
    const SIDE: i32 = 4;
    const PITCH: i32 = 6;
    let across = (digits.width() as i32 / PITCH).max(1);
    let rows = (extras.len() as u32).div_ceil(across as u32);
    let mut dots = Bitmap::new(digits.width(), digits.height() + rows * PITCH as u32);
    dots.paste(&digits, 0, 0);
    for (index, (_, is_lit)) in (0..).zip(extras) {
        let top = digits.height() as i32 + (index / across + 1) * PITCH - SIDE;
        dots.fill(Area::new(index % across * PITCH, top, SIDE, SIDE), *is_lit);
    }
    dots
}
