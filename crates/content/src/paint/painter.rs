//! Chooses the painter for a glass.

use base::frame::{Cursor, Frame, Kind};

use super::cells::CellPainter;
use super::digits::paint_digits;
use super::dots::paint_dots;
use super::glyph_slots::GlyphSlots;
use crate::layout::Mark;
use crate::surface::Surface;
use crate::text::{ClientGlyphs, Glyphs};

/// Also gives the controller's own cursor, if a mark asks for it.
pub fn paint(
    marks: &[Mark],
    surface: &Surface,
    clients: &ClientGlyphs,
    slots: &mut GlyphSlots,
) -> (Frame, Option<Cursor>) {
    let glyphs = Glyphs { clients, surface };
    match surface.kind {
        Kind::Dots { rom } => (Frame::Dots(paint_dots(marks, rom, glyphs)), None),
        Kind::Cells { rom, cell_height } => {
            let CellPainter { cells, cursor, .. } =
                CellPainter::paint(marks, rom, cell_height, glyphs);
            (Frame::Cells(slots.allot(&cells, surface.glyph_slots())), cursor)
        }
        Kind::Segments { has_fourteen, .. } => {
            (Frame::Segments(paint_digits(marks, surface.area.width as usize, has_fourteen)), None)
        }
    }
}
