//! The facts about one glass that layout needs.

mod facts;
mod glyph;

pub use facts::{COST_OF_SHAPING, Surface, TextFont};
pub use glyph::ConfiguredGlyph;
