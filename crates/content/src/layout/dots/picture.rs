//! A row that is a picture or a QR code, and takes the height that is left.

use std::sync::Arc;

use base::RequestError;
use base::frame::Area;

use super::block::{Block, Growth, Need, Setting};
use super::qr::{qr_mark, qr_side};
use super::sheet::{Label, Sheet};
use crate::layout::basic::picture_part;
use crate::layout::part::Part;
use crate::layout::rows::{Memo, Strip};
use crate::text::Phrase;
use crate::value::MISSING;
use crate::view::{Align, Ink};

const LOWEST_PICTURE: i32 = 16;

pub enum Subject<'a> {
    File(&'a Arc<Vec<u8>>),
    Code(&'a str),
}

pub struct PictureBlock<'a> {
    pub setting: &'a Setting<'a>,
    pub subject: Subject<'a>,
    pub invert: bool,
}

impl PictureBlock<'_> {
    /// Gives nothing, and notes why, if it cannot be drawn.
    fn part(&self, area: Area, memo: &mut Memo) -> Option<Part> {
        let surface = self.setting.surface;
        match self.subject {
            Subject::File(file) => Some(picture_part(
                &memo.picture(file, self.invert, area, surface)?,
                Ink::Text,
                area,
                surface,
            )),
            Subject::Code(text) => {
                // Readers want dark on light, whichever of the two a dot that is on may be.
                let side = area.width.min(area.height);
                let mark = qr_mark(
                    text,
                    self.invert != surface.is_negative,
                    area.centred(side, side),
                    surface,
                );
                mark.map(Part::Still).map_err(|error| memo.problems.push(error.to_string())).ok()
            }
        }
    }
}

impl Block for PictureBlock<'_> {
    fn need(&self, _: u32) -> Need {
        let height = self.setting.area.height;
        let side = if let Subject::Code(text) = self.subject { qr_side(text) } else { None };
        Need {
            width: 0,
            height: side.filter(|side| *side <= height).unwrap_or(LOWEST_PICTURE.min(height)),
        }
    }

    fn growth(&self) -> Growth {
        Growth::Fills
    }

    fn place(&self, strip: &Strip, sheet: &mut Sheet, memo: &mut Memo) -> Result<(), RequestError> {
        match self.part(strip.area, memo) {
            Some(part) => sheet.add(part),
            None => {
                let (dash, font) =
                    (Phrase::default().with_text(MISSING), self.setting.font.at_most(strip.size));
                sheet.centred_label(Label::new(&dash, &font, Align::Middle), strip.area);
            }
        }
        Ok(())
    }
}
