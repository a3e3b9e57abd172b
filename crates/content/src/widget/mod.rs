//! Typed widgets, and how they are read from options.

mod glyph;
mod options;
mod row;
mod scale;
mod series;
mod shape;
mod slot;
mod tile;

pub use glyph::ConfiguredGlyph;
pub use options::{WidgetKind, row_table};
pub use row::{Column, RowContent};
pub use scale::Scale;
pub use series::Series;
pub use shape::{Align, Dither, Fit, ImageStyle, Overflow, Pace, Shape, TextStyle, Widget};
pub use slot::{Place, Slot};
pub use tile::{Motion, Speed, Tile, TileKind};
