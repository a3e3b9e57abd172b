//! Typed widgets, and how they are read from options.

mod options;
mod row;
mod scale;
mod series;
mod slot;
mod tile;
mod widget;

pub use options::{WidgetKind, row_table};
pub use row::{Column, RowContent};
pub use scale::Scale;
pub use series::Series;
pub use slot::{Place, Slot};
pub use tile::{Motion, Speed, Tile, TileKind};
pub use widget::{Align, Dither, Fit, ImageStyle, Overflow, Pace, Shape, TextStyle, Widget};
