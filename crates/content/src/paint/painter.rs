//! Chooses the painter for a glass.

use base::frame::{Cursor, Frame, Kind};

use super::cells::CellPainter;
use super::color::ColorPainter;
use super::digits::paint_digits;
use super::dots::paint_dots;
use super::glyph_slots::GlyphSlots;
use crate::layout::Mark;
use crate::surface::Surface;
use crate::text::{ClientGlyphs, Glyphs};
use crate::view::Theme;

/// Paints one glass's frames. Between them it remembers the custom glyphs in use, and the last colour frame.
#[derive(Clone, Default)]
pub struct Painter {
    slots: GlyphSlots,
    color: ColorPainter,
}

impl Painter {
    /// Also gives the controller's own cursor, if a mark asks for it.
    pub fn paint(
        &mut self,
        marks: &[Mark],
        theme: Theme,
        surface: &Surface,
        clients: &ClientGlyphs,
    ) -> (Frame, Option<Cursor>) {
        let glyphs = Glyphs { clients, surface };
        match surface.kind {
            Kind::Dots { .. } if surface.is_smooth() => {
                (Frame::Pixels(self.color.paint(marks, theme, glyphs)), None)
            }
            Kind::Dots { rom } => (Frame::Dots(paint_dots(marks, rom, glyphs)), None),
            Kind::Cells { rom, cell_height } => {
                let CellPainter { cells, cursor, .. } =
                    CellPainter::paint(marks, rom, cell_height, glyphs);
                (Frame::Cells(self.slots.allot(&cells, surface.glyph_slots())), cursor)
            }
            Kind::Segments { has_fourteen, .. } => (
                Frame::Segments(paint_digits(marks, surface.area.width as usize, has_fourteen)),
                None,
            ),
        }
    }
}
