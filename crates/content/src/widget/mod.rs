//! Typed widgets, and how they are read from options.

mod glyph;
mod options;
mod shape;
mod tile;

pub use glyph::ConfiguredGlyph;
pub use options::{WidgetKind, row_table};
pub use shape::{
    Align, Dither, Fit, ImageStyle, MISSING, Overflow, Pace, RowContent, Scale, Shape, Slot,
    TextStyle, Widget,
};
pub use tile::{Motion, Speed, Tile, TileKind};
