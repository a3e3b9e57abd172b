//! Shares out a character panel's few custom glyphs, from one frame to the next.

use base::frame::{Cells, Code, Pattern};

use crate::text::Cell;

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
