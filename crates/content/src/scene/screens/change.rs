//! What a client can do to a screen's content.

use base::frame::Bitmap;
use base::{RequestError, limits};
use image::RgbaImage;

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
    ColorPixels {
        x: u32,
        y: u32,
        colors: RgbaImage,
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

fn check_box(
    x: u32,
    y: u32,
    width: u32,
    height: u32,
    surface: &Surface,
) -> Result<(), RequestError> {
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
    Ok(())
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
        check_box(x, y, width, height, surface)?;
        let dots = Bitmap::from_bytes(width, height, bytes).ok_or_else(|| {
            let needed = width.div_ceil(8) * height;
            RequestError::Invalid(format!(
                "{width}x{height} dots take {needed} bytes, not {}; pad each row to whole bytes",
                bytes.len()
            ))
        })?;
        Ok(Self::Pixels { x, y, dots })
    }

    pub fn color_pixels(
        x: u32,
        y: u32,
        width: u32,
        height: u32,
        rgb: &[u8],
        surface: &Surface,
    ) -> Result<Self, RequestError> {
        if !surface.is_smooth() {
            return Err(RequestError::Unsupported(
                "this panel has neither colours nor greys; use SetPixels or SetImage".into(),
            ));
        }
        check_box(x, y, width, height, surface)?;
        let needed = 3 * (width * height) as usize;
        if rgb.len() != needed {
            return Err(RequestError::Invalid(format!(
                "{width}x{height} pixels take {needed} bytes, not {}; send red, green and blue for each",
                rgb.len()
            )));
        }
        let mut colors = RgbaImage::new(width, height);
        for (pixel, &[red, green, blue]) in
            colors.as_chunks_mut().0.iter_mut().zip(rgb.as_chunks().0)
        {
            *pixel = [red, green, blue, u8::MAX];
        }
        Ok(Self::ColorPixels { x, y, colors })
    }
}
