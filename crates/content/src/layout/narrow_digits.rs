//! Big digits that are two cells wide, for a time that is too long for the usual ones.
//!
//! They need at most eight custom glyphs, since the ROM's underscore and full stop serve as their
//! lower bars and their colons.

use base::frame::Area;

use crate::text::segment_text;
use crate::view::Align;

const A: u8 = 1;
const B: u8 = 1 << 1;
const C: u8 = 1 << 2;
const D: u8 = 1 << 3;
const E: u8 = 1 << 4;
const F: u8 = 1 << 5;
const G: u8 = 1 << 6;

/// The row on which a character ROM has its underscore.
const BOTTOM: usize = 6;

#[derive(Debug, Clone, PartialEq)]
pub enum Piece {
    Character(char),
    Dots([u8; 8]),
}

/// Each with its column and row.
pub type Pieces = Vec<((i32, i32), Piece)>;

/// One cell of a digit. `stroke` has the bits of its upright stroke, if it has one.
fn piece(stroke: u8, has_top: bool, has_bottom: bool) -> Piece {
    match (stroke, has_top, has_bottom) {
        (0, false, false) => Piece::Character(' '),
        (0, false, true) => Piece::Character('_'),
        _ => Piece::Dots(std::array::from_fn(|y| match y {
            0 if has_top => 0x1f,
            BOTTOM if has_bottom => 0x1f,
            ..=BOTTOM => stroke,
            _ => 0,
        })),
    }
}

fn digit(c: char, column: i32, row: i32, height: i32) -> Piece {
    // On two rows, a 7 has a serif, which spares a glyph.
    let lit = segment_text::shape(c) | if c == '7' && height == 2 { F } else { 0 };
    let (is_upper, is_left) = (row < height / 2, column == 0);
    let side = match (is_upper, is_left) {
        (true, true) => F,
        (true, false) => B,
        (false, true) => E,
        (false, false) => C,
    };
    let stroke = match (lit & side != 0, is_left) {
        (false, _) => 0,
        (true, true) => 0x18,
        (true, false) => 0x03,
    };
    let has_bottom = (row == height / 2 - 1 && lit & G != 0) || (row == height - 1 && lit & D != 0);
    piece(stroke, row == 0 && lit & A != 0, has_bottom)
}

/// Gives nothing unless `text` is a time, and fits.
pub fn cells(text: &str, align: Align, hides_colon: bool, area: Area) -> Option<Pieces> {
    let is_time = text.contains(':') && text.chars().all(|c| c.is_ascii_digit() || c == ':');
    let text = segment_text::spell(text, false);
    let (width, height) =
        (3 * segment_text::digit_count(&text) - 1, if area.height >= 4 { 4 } else { 2 });
    if !is_time || width > area.width || height > area.height {
        return None;
    }
    let (mut x, top) =
        (area.x + align.offset(area.width - width), area.y + (area.height - height) / 2);
    let mut cells = Vec::new();
    for c in text.chars() {
        if c != ':' {
            cells.extend(
                Area::new(0, 0, 2, height)
                    .points()
                    .map(|(column, row)| ((x + column, top + row), digit(c, column, row, height))),
            );
            x += 3;
        } else if !hides_colon && x <= area.right() {
            cells.extend(
                [height / 2 - 1, height / 2].map(|row| ((x - 1, top + row), Piece::Character('.'))),
            );
        }
    }
    Some(cells)
}
