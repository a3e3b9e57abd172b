//! A panel's content, and everything else that it should be doing.

use std::sync::Arc;

use super::{Bitmap, Modes, Pixels, Segments};

/// A character cell's dots, top row first, with the leftmost dot in bit 4.
pub type Pattern = [u8; 11];

pub const CELL_WIDTH: u32 = 5;

/// The content of a panel, in the terms of its controller.
#[derive(Debug, Clone, PartialEq)]
pub enum Frame {
    Dots(Dots),
    Pixels(Arc<Pixels>),
    Cells(Cells),
    Segments(Segments),
}

#[derive(Debug, Clone, PartialEq)]
pub struct Dots {
    pub bitmap: Bitmap,
    /// Text that the ST7920 draws by itself, over the bitmap.
    pub rom_text: Option<Box<RomText>>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct RomText {
    /// Up to four rows of 32 half-width codes. A full-width character takes an even column and the next.
    pub rows: [[u8; 32]; 4],
    /// Four 16x16 glyphs, two bytes a row.
    pub glyphs: [[u8; 32]; 4],
}

impl Default for RomText {
    fn default() -> Self {
        Self { rows: [[b' '; 32]; 4], glyphs: [[0; 32]; 4] }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Cells {
    /// The character code of each cell, row by row.
    pub codes: Vec<Code>,
    /// The custom glyphs. A slot that no cell shows may hold anything.
    pub glyphs: [Option<Pattern>; 8],
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Code {
    Rom(u8),
    Custom(u8),
}

/// The frame and modes that a panel's driver should bring about.
#[derive(Debug, Clone, PartialEq)]
pub struct Target {
    pub frame: Frame,
    pub modes: Modes,
}
