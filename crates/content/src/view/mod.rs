//! What a screen shows, as a plain tree. It has no placeholder, and knows nothing of any glass.

mod ink;
mod menu;
mod options;
mod row;
mod scale;
mod series;
mod slot;
mod tile;
mod widget;

pub use ink::Ink;
pub use menu::{EditedText, MenuBody, MenuEntry, MenuList, MenuView, Slider};
pub use options::{WidgetKind, row_table};
pub use row::{Column, RowContent};
pub use scale::Scale;
pub use series::Series;
pub use slot::{Place, Slot};
pub use tile::{Motion, Speed, Tile, TileKind};
pub use widget::{Align, Dither, Fit, ImageStyle, Overflow, Pace, Shape, TextStyle, Widget};
