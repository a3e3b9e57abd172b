//! A glass as those who draw on it see it.

use std::sync::Arc;

use crate::base::RequestError;
use crate::config::{OwnGlyph, Panel};
use crate::frame::{Area, Bitmap, CELL_WIDTH, Font, Orientation, font};
use crate::hardware::{CharacterRom, ChineseRom, Controller, RamBit};
use crate::widget::Pace;

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    /// `rom` is there when the controller's own characters can be used.
    Dots {
        rom: Option<ChineseRom>,
    },
    Cells {
        rom: CharacterRom,
        cell_height: i32,
    },
    /// `points` tells which digits have one.
    Segments {
        points: Vec<bool>,
        colon_after: Option<i32>,
        extras: Vec<(String, Vec<RamBit>)>,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct Surface {
    pub kind: Kind,
    /// In the glass's own unit, as mounted.
    pub area: Area,
    pub font: Font,
    pub pace: Pace,
    pub own_glyphs: Arc<[OwnGlyph]>,
}

impl Surface {
    pub fn new(Panel { module, font, pace, glyphs, .. }: &Panel) -> Self {
        let kind = match &module.controller {
            Controller::Ks0108(_) | Controller::St7567(_) => Kind::Dots { rom: None },
            Controller::St7920(rom) => {
                let upright =
                    Orientation { invert: false, ..module.orientation } == Orientation::default();
                Kind::Dots { rom: upright.then_some(*rom) }
            }
            Controller::St7066u(characters) => {
                Kind::Cells { rom: characters.rom, cell_height: characters.cell_height as i32 }
            }
            Controller::Ht1621(map) => {
                let colon_after = (!map.colon.is_empty()).then_some(map.colon_after as i32);
                Kind::Segments {
                    points: map.digits.iter().map(|digit| digit[7].is_some()).collect(),
                    colon_after,
                    extras: map.extras.clone(),
                }
            }
        };
        let (width, height) = (module.size.0 as i32, module.size.1 as i32);
        let (width, height) = if module.orientation.quarter_turns % 2 == 1 {
            (height, width)
        } else {
            (width, height)
        };
        Self {
            kind,
            area: Area::new(0, 0, width, height),
            font: font.unwrap_or(Font::Normal),
            pace: *pace,
            own_glyphs: glyphs.clone(),
        }
    }

    /// The dots that the configuration gives to a character.
    pub fn own_glyph(&self, c: char) -> Option<&Bitmap> {
        self.own_glyphs.iter().find(|glyph| glyph.character == Some(c)).map(|glyph| &glyph.dots)
    }

    pub fn kind_name(&self) -> &'static str {
        match self.kind {
            Kind::Dots { .. } => "graphic",
            Kind::Cells { .. } => "character",
            Kind::Segments { .. } => "segment",
        }
    }

    /// Dots in one unit.
    pub fn unit_dots(&self) -> (i32, i32) {
        match self.kind {
            Kind::Cells { cell_height, .. } => (CELL_WIDTH as i32, cell_height),
            _ => (1, 1),
        }
    }

    pub fn dots(&self) -> (u32, u32) {
        let (across, down) = self.unit_dots();
        ((self.area.width * across) as u32, (self.area.height * down) as u32)
    }

    /// Units that one character takes.
    pub fn text_cell(&self, font: Font) -> (i32, i32) {
        if matches!(self.kind, Kind::Dots { .. }) { font::cell(font) } else { (1, 1) }
    }

    /// Dots in one character cell. A digit of segments counts as a character panel's cell does.
    pub fn cell_dots(&self) -> (i32, i32) {
        match self.kind {
            Kind::Dots { .. } => font::cell(self.font),
            Kind::Cells { .. } => self.unit_dots(),
            Kind::Segments { .. } => (CELL_WIDTH as i32, 8),
        }
    }

    /// Columns and rows of text.
    pub fn text_grid(&self) -> (u32, u32) {
        let (width, height) = self.text_cell(self.font);
        ((self.area.width / width) as u32, (self.area.height / height) as u32)
    }

    /// Custom glyphs that a character panel can show at once.
    pub fn glyph_slots(&self) -> usize {
        match self.kind {
            Kind::Cells { cell_height: 9.., .. } => 4,
            // A module's maker chooses how much glyph RAM it has, and may leave it only six.
            Kind::Cells { rom: CharacterRom::St7032, .. } => 6,
            _ => 8,
        }
    }

    pub fn check_font(&self, font: Font) -> Result<(), RequestError> {
        match self.kind {
            Kind::Dots { rom: None } if font == Font::Rom => Err(RequestError::Unsupported(
                "the font \"rom\" needs an ST7920 that is neither rotated nor mirrored; use \"8x16\"".into(),
            )),
            _ => Ok(()),
        }
    }

    pub fn check_has_dots(&self) -> Result<(), RequestError> {
        match self.kind {
            Kind::Segments { .. } => {
                Err(self.cannot_show("images or dots", "use text, or raw segments"))
            }
            _ => Ok(()),
        }
    }

    pub fn cannot_show(&self, what: &str, instead: &str) -> RequestError {
        RequestError::Unsupported(format!(
            "a {} panel cannot show {what}; {instead}",
            self.kind_name()
        ))
    }
}
