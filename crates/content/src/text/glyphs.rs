//! The dots of a character. A client's glyph comes first, then one from the configuration, then the font's.

use base::frame::font::{self, Glyph};
use base::frame::{CharacterRom, Font};

use super::cell::{Cell, cut_into_cells};
use crate::surface::Surface;

/// What clients have given to `SetGlyph`, in the chip's own format. The characters from U+E000 show them.
#[derive(Clone, Default, PartialEq)]
pub struct ClientGlyphs(pub [Option<Vec<u8>>; 8]);

impl ClientGlyphs {
    pub fn slot(c: char) -> Option<usize> {
        ('\u{e000}'..='\u{e007}').contains(&c).then(|| c as usize - 0xe000)
    }

    pub fn of(&self, c: char) -> Option<&[u8]> {
        self.0[Self::slot(c)?].as_deref()
    }
}

/// Every glyph that a panel can show.
#[derive(Clone, Copy)]
pub struct Glyphs<'a> {
    pub clients: &'a ClientGlyphs,
    pub surface: &'a Surface,
}

impl Glyphs<'_> {
    /// For a graphic panel, where a client's glyph has 16x16 dots.
    pub fn in_font(self, c: char, font: Font) -> Option<Glyph> {
        if let Some(rows) = self.clients.of(c) {
            let is_on = |x: i32, y: i32| {
                rows.get((y * 2 + x / 8) as usize).is_some_and(|row| row << (x % 8) & 0x80 != 0)
            };
            Some(Glyph::from_fn(16, 16, is_on))
        } else if let Some(dots) = self.surface.configured_glyph(c) {
            Some(font::from_picture(font, dots))
        } else {
            font::glyph(font, c).or_else(|| font::glyph(font, '?'))
        }
    }

    /// For a character panel.
    pub fn in_cell(self, c: char, rom: CharacterRom, cell_height: i32) -> Cell {
        let configured =
            || Some(cut_into_cells(self.surface.configured_glyph(c)?, self.surface).next()?.2);
        match self.clients.of(c).map(font::pattern_of).or_else(configured) {
            Some(pattern) => Cell::of_users_glyph(pattern, rom, cell_height),
            None => Cell::of_character(c, rom),
        }
    }
}
