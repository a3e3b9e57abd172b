//! What a client can do to a screen's content.

use base::frame::Bitmap;
use base::{RequestError, limits};

use super::Item;
use crate::layout::{ScreenLine, TextBlock};
use crate::picture::Decoded;
use crate::surface::Surface;
use crate::view::{TextStyle, Tile};

pub enum Change {
    Text(String),
    Line(u32, String),
    /// `Text` and `ScreenLine` after `laid_out` has done their slow part.
    LaidOutText(String, TextBlock),
    LaidOutLine(u32, String, ScreenLine),
    /// Replaces everything with a picture of the whole glass.
    Picture(Decoded),
    Pixels {
        x: u32,
        y: u32,
        dots: Bitmap,
    },
    /// Removes some widgets and then sets others. All of it happens, or none.
    Widgets {
        remove: Vec<String>,
        set: Vec<Item>,
    },
    /// Replaces all of the screen's tiles. Tiles lie over everything else.
    Tiles(Vec<Tile>),
    Clear,
}

pub(super) fn lay_out_text(text: &str, surface: &Surface) -> Result<TextBlock, RequestError> {
    TextBlock::new(text, &TextStyle::default(), surface.area, surface)
}

pub(super) fn check_row(row: u32, surface: &Surface) -> Result<(), RequestError> {
    let rows = surface.text_grid().1;
    if row < rows {
        return Ok(());
    }
    Err(RequestError::Invalid(format!(
        "there is no row {row}; rows count from 0, and the last is {}",
        rows.saturating_sub(1)
    )))
}

impl Change {
    /// Does the slow part of a change of text, so that applying it is quick.
    pub fn laid_out(self, surface: &Surface) -> Result<Self, RequestError> {
        Ok(match self {
            Self::Text(text) => {
                let block = lay_out_text(&text, surface)?;
                Self::LaidOutText(text, block)
            }
            Self::Line(row, text) => {
                limits::TEXT_BYTES.check(text.len())?;
                let line = ScreenLine::new(&text, surface);
                Self::LaidOutLine(row, text, line)
            }
            other => other,
        })
    }

    pub fn pixels(
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        bytes: &[u8],
        surface: &Surface,
    ) -> Result<Self, RequestError> {
        surface.check_has_dots()?;
        let (across, down) = surface.dots();
        if width == 0
            || height == 0
            || x.saturating_add(width) > across
            || y.saturating_add(height) > down
        {
            return Err(RequestError::Invalid(format!(
                "a box of {width}x{height} at {x},{y} is empty or leaves the panel; keep it within {across}x{down} dots"
            )));
        }
        let dots = Bitmap::from_bytes(width, height, bytes).ok_or_else(|| {
            let needed = width.div_ceil(8) * height;
            RequestError::Invalid(format!(
                "{width}x{height} dots take {needed} bytes, not {}; pad each row to whole bytes",
                bytes.len()
            ))
        })?;
        Ok(Self::Pixels { x, y, dots })
    }
}
