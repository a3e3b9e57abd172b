//! Layouts for graphic glass that choose their own sizes and places.

mod block;
mod cells;
mod columns;
mod gauge;
mod graph;
mod line;
mod menu;
mod message;
mod picture;
mod qr;
mod rows;
mod sheet;
mod split;
mod spread;
mod widget;

pub use widget::on_dots;
