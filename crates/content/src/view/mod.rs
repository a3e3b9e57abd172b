//! What a screen shows, as a plain tree. It has no placeholder, and knows nothing of any glass.

mod ink;
mod menu;
mod row;
mod scale;
mod series;
mod style;
mod theme;
mod tile;
mod widget;

pub use ink::Ink;
pub use menu::{EditedText, MenuBody, MenuEntry, MenuList, MenuView, Slider};
pub use row::{Column, Gauge, Meter, Middle, Row, RowKind, RowLine, SplitPart, TableCell, Width};
pub use scale::Scale;
pub use series::Series;
pub use style::{Align, Dither, Fit, ImageStyle, Overflow, Pace, TextStyle};
pub use theme::Theme;
pub use tile::{Motion, Speed, Tile, TileKind};
pub use widget::{Shape, Widget};
