//! Marks into a frame, and a glass into a file.

mod cells;
mod digits;
mod dots;
mod glyph_slots;
mod painter;
mod raster;
pub mod snapshot;

#[cfg(test)]
pub use cells::CellPainter;
pub use glyph_slots::GlyphSlots;
pub use painter::paint;
