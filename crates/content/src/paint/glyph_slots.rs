//! Shares out a character panel's few custom glyphs, from one frame to the next.

use base::frame::{Cells, CharacterRom, Code, Pattern, Symbol, font};

use crate::text::{character_set, transliterate};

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

#[derive(Clone, Default)]
pub struct GlyphSlots {
    glyphs: [Option<Pattern>; 8],
    /// The frame in which each slot last showed.
    last_shown: [u64; 8],
    frames: u64,
}

impl GlyphSlots {
    fn slot_of(&self, pattern: &Pattern) -> Option<usize> {
        self.glyphs.iter().position(|held| held.as_ref() == Some(pattern))
    }

    /// Gives slots to the cells that need them. A glyph keeps its slot while it shows, and a new
    /// one takes the slot that has been unused longest.
    pub fn allot(&mut self, cells: &[Cell], slots: usize) -> Cells {
        self.frames += 1;
        // Cells with good stand-ins come last, since they lose least if the slots run out.
        let mut by_need: Vec<&Cell> = cells.iter().filter(|cell| cell.custom().is_some()).collect();
        by_need.sort_by_key(|cell| match cell {
            Cell::Picture(_) => 0,
            Cell::Letter { stand_in: b'?', .. } => 1,
            _ => 2,
        });
        let mut wanted: Vec<Pattern> = Vec::new();
        for pattern in by_need.into_iter().filter_map(Cell::custom) {
            if wanted.len() < slots && !wanted.contains(&pattern) {
                wanted.push(pattern);
            }
        }
        wanted.sort_by_key(|pattern| self.slot_of(pattern).is_none());
        for pattern in &wanted {
            let slot = self
                .slot_of(pattern)
                .or_else(|| (0..slots).min_by_key(|slot| self.last_shown[*slot]))
                .unwrap_or(0);
            (self.glyphs[slot], self.last_shown[slot]) = (Some(*pattern), self.frames);
        }
        let custom = |pattern: &Pattern| self.slot_of(pattern).map(|slot| Code::Custom(slot as u8));
        let code = |cell: &Cell| match cell {
            Cell::Rom(code) => Code::Rom(*code),
            Cell::Letter { pattern, stand_in } => custom(pattern).unwrap_or(Code::Rom(*stand_in)),
            Cell::Picture(pattern) => {
                let distance = |other: &&Pattern| {
                    other.iter().zip(pattern).map(|(a, b)| (a ^ b).count_ones()).sum::<u32>()
                };
                let nearest = wanted.iter().chain([&[0; 11]]).min_by_key(distance);
                nearest.and_then(custom).unwrap_or(Code::Rom(b' '))
            }
        };
        Cells { codes: cells.iter().map(code).collect(), glyphs: self.glyphs }
    }
}
