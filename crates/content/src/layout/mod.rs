//! A view into a drawing, which gives the marks to paint at each moment.
//!
//! `widget` chooses among `dots`, `cells` and `digits`. What those have no way of their own for is in
//! `any_glass`.

mod animation;
mod any_glass;
mod basic;
mod big_digits;
mod cells;
mod digits;
mod dots;
mod drawing;
mod grid_menu;
mod mark;
mod marquee;
mod motion;
mod narrow_digits;
mod part;
mod rows;
#[cfg(test)]
mod tests;
mod text_block;
mod tiles;
mod widget;

pub use drawing::Drawing;
pub use mark::{ARC_SWEEP, Bar, BarStyle, Figure, GraphStyle, Mark, arc_thickness};
pub use motion::FrameTime;
pub use narrow_digits::Piece;
pub use rows::Remembered;
pub use text_block::{ScreenLine, TextBlock};
pub use tiles::draw_tiles;
