//! Layouts for graphic glass that choose their own sizes and places.

mod graph;
pub mod menu;
mod message;
mod pagination;
mod placing;
mod row;
mod sheet;
mod spread;

pub use message::icon_and_text;
pub use message::notice;
pub use pagination::sections;
pub use pagination::sheets;
pub use sheet::{Label, Sheet, usual_size};
pub use spread::{draw_title_bar, title_bar_height};
