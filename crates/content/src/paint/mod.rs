//! Marks into a frame, and a glass into a file.

mod cells;
mod color;
mod digits;
mod dots;
mod glyph_slots;
mod painter;
mod raster;
mod shapes;
pub mod snapshot;

#[cfg(test)]
pub use cells::CellPainter;
pub use painter::Painter;
