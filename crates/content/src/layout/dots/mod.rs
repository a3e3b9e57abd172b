//! Layouts for graphic glass that choose their own sizes and places.

mod graph;
mod menu;
mod message;
mod pagination;
mod placing;
mod qr;
mod row;
mod sheet;
mod spread;
mod widget;

pub use widget::on_dots;
