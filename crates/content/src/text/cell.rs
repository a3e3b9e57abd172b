//! What one cell of a character panel holds: a character of the ROM, or a custom glyph.

use base::RequestError;
use base::frame::{Area, Bitmap, CharacterRom, Kind, Pattern, Symbol, font};

use super::character_set;
use super::plain_text::transliterate;
use crate::surface::Surface;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cell {
    Rom(u8),
    /// A character that needs a custom glyph. If none is free, the ROM character `stand_in` shows
    /// instead.
    Letter {
        pattern: Pattern,
        stand_in: u8,
    },
    Picture(Pattern),
}

impl Cell {
    pub const BLANK: Self = Self::Rom(b' ');

    pub fn of_character(c: char, rom: CharacterRom) -> Self {
        character_set::code_or_twin(rom, c).map(Self::Rom).unwrap_or_else(|| {
            let stand_in = Symbol::of(c)
                .map_or_else(|| transliterate(c), |symbol| symbol.stand_in)
                .chars()
                .next()
                .and_then(|plain| character_set::code(rom, plain))
                .unwrap_or(b'?');
            font::pattern(c)
                .map_or(Self::Rom(stand_in), |pattern| Self::Letter { pattern, stand_in })
        })
    }

    pub fn of_pattern(pattern: Pattern, rom: CharacterRom, height: i32) -> Self {
        let is_full = pattern[..height as usize].iter().all(|row| *row == 0x1f);
        match character_set::code(rom, '█') {
            _ if pattern == [0; 11] => Self::BLANK,
            Some(block) if is_full => Self::Rom(block),
            _ => Self::Picture(pattern),
        }
    }

    /// A user's glyph. If no slot is free it shows as a question mark, since a similar picture
    /// could mislead.
    pub fn of_users_glyph(pattern: Pattern, rom: CharacterRom, height: i32) -> Self {
        match Self::of_pattern(pattern, rom, height) {
            Self::Picture(pattern) => Self::Letter { pattern, stand_in: b'?' },
            in_rom => in_rom,
        }
    }

    pub fn custom(&self) -> Option<Pattern> {
        match self {
            Self::Rom(_) => None,
            Self::Letter { pattern, .. } | Self::Picture(pattern) => Some(*pattern),
        }
    }
}

/// Cuts dots into the patterns of whole cells, each with its column and row.
pub fn cut_into_cells<'a>(
    dots: &'a Bitmap,
    surface: &Surface,
) -> impl Iterator<Item = (i32, i32, Pattern)> + use<'a> {
    let (width, height) = surface.unit_dots();
    let cells = Area::new(
        0,
        0,
        dots.width().div_ceil(width as u32) as i32,
        dots.height().div_ceil(height as u32) as i32,
    );
    cells.points().map(move |(column, row)| {
        let line = |y: i32| {
            let dots =
                if y < height { dots.eight_dots(column * width, row * height + y) } else { 0 };
            dots >> (8 - width)
        };
        (column, row, std::array::from_fn(|y| line(y as i32)))
    })
}

/// Refuses dots that a character panel could not show exactly.
pub fn check_glyph_budget(dots: &Bitmap, surface: &Surface) -> Result<(), RequestError> {
    let Kind::Cells { rom, cell_height } = surface.kind else { return Ok(()) };
    let cells = cut_into_cells(dots, surface)
        .map(|(_, _, pattern)| Cell::of_pattern(pattern, rom, cell_height));
    let mut needed: Vec<Pattern> = cells.filter_map(|cell| cell.custom()).collect();
    needed.sort_unstable();
    needed.dedup();
    let slots = surface.glyph_slots();
    if needed.len() <= slots {
        return Ok(());
    }
    Err(RequestError::OverLimit(format!(
        "the picture needs {} different 5x{cell_height} cells, and this panel has {slots} custom glyphs; make it smaller, such as 20x{}",
        needed.len(),
        slots as i32 / 4 * cell_height
    )))
}
