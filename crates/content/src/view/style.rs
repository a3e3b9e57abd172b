//! How texts and images are set in their areas.

use super::ink::Ink;
use crate::font::FontName;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Align {
    /// At the start, except that a text whose size is chosen to fill the glass is centred.
    #[default]
    Unset,
    Start,
    Middle,
    End,
}

impl Align {
    pub fn or(self, usual: Self) -> Self {
        if self == Self::Unset { usual } else { self }
    }

    /// Where something goes when `spare` units are left over.
    pub fn offset(self, spare: i32) -> i32 {
        match self {
            Self::Unset | Self::Start => 0,
            Self::Middle => spare / 2,
            Self::End => spare,
        }
    }
}

/// What becomes of text that does not fit.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Overflow {
    /// Lines wrap, and pages turn.
    #[default]
    Wrap,
    /// Lines slide sideways, and pages turn.
    Marquee,
    /// Lines wrap, and only the last rows show, as in a log.
    Tail,
    /// Lines wrap, and a mark shows where the rest was left out.
    Cut,
}

/// How fast text moves. A figure that is `None` is taken from the panel.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Pace {
    pub marquee_ms: Option<u32>,
    pub page_ms: Option<u32>,
    /// A marquee moves by dots and loops, on glass that can show that.
    pub is_smooth: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct TextStyle {
    pub font: Option<FontName>,
    pub align: Align,
    pub valign: Align,
    pub overflow: Overflow,
    pub invert: bool,
    pub ink: Ink,
    pub pace: Pace,
    pub blink_colon: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Fit {
    /// Scale down, and never up.
    #[default]
    Shrink,
    Contain,
    Cover,
    Stretch,
    None,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Dither {
    #[default]
    None,
    Bayer,
    FloydSteinberg,
    /// A photo is dithered, and keeps its light and dark on any glass. A drawing is left as it is.
    PhotosOnly,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct ImageStyle {
    pub fit: Fit,
    pub dither: Dither,
    /// Pixels darker than this percentage of white are on. If this is `None`, it is chosen from the
    /// picture.
    pub threshold: Option<u32>,
    pub animate: bool,
    pub invert: bool,
}

impl ImageStyle {
    pub const OF_A_ROW: Self = Self {
        fit: Fit::Contain,
        dither: Dither::PhotosOnly,
        threshold: None,
        animate: false,
        invert: false,
    };
}
