//! A view into a drawing, which gives the marks to paint at each moment.

mod big_digits;
pub mod dots;
mod drawing;
pub mod grid_menu;
mod marquee;
mod motion;
mod narrow_digits;
mod sections;
mod table;
#[cfg(test)]
mod tests;
mod text_block;
mod tiles;
mod widget;

pub use dots::sections;
pub use drawing::Drawing;
pub use motion::{Cycle, FrameTime};
pub use narrow_digits::{Piece, Pieces};
pub use text_block::{ScreenLine, TextBlock};
pub use tiles::draw_tiles;
