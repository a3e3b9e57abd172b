//! Marks into a frame, and a glass into a file.

mod bar;
mod glyph_slots;
mod one_bit;
pub mod raster;
pub mod snapshot;

pub use bar::Bar;
pub use glyph_slots::{Cell, GlyphSlots};
pub use one_bit::{FrameBuilder, check_glyph_budget};
pub use raster::Size;
