//! The facts about a glass that drawing needs. Its *unit* is a dot, a cell or a digit, by the kind
//! of glass.

use std::sync::Arc;

use base::RequestError;
use base::frame::{Abilities, Area, Bitmap, CELL_WIDTH, Font, Kind, font};

use crate::widget::{ConfiguredGlyph, Pace};

#[derive(Debug, Clone, PartialEq)]
pub struct Surface {
    pub kind: Kind,
    /// The whole glass as it is mounted, in its own unit.
    pub area: Area,
    pub font: Font,
    pub pace: Pace,
    /// Custom glyphs that a character panel can show at once.
    glyph_slots: usize,
    pub configured_glyphs: Arc<[ConfiguredGlyph]>,
}

impl Surface {
    pub fn new(
        glass: &Abilities,
        font: Option<Font>,
        pace: Pace,
        configured_glyphs: Arc<[ConfiguredGlyph]>,
    ) -> Self {
        Self {
            kind: glass.kind.clone(),
            area: Area::new(0, 0, glass.size.0 as i32, glass.size.1 as i32),
            font: font.unwrap_or(Font::Normal),
            pace,
            glyph_slots: glass.glyphs.map_or(0, |format| format.slots as usize),
            configured_glyphs,
        }
    }

    /// The dots that the configuration gives to a character.
    pub fn configured_glyph(&self, c: char) -> Option<&Bitmap> {
        self.configured_glyphs
            .iter()
            .find(|glyph| glyph.character == Some(c))
            .map(|glyph| &glyph.dots)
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

    pub fn glyph_slots(&self) -> usize {
        self.glyph_slots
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
