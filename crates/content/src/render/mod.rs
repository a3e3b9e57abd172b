//! Text, images and widgets into a frame, and a glass into a file. Pure functions only.

mod animation;
mod bar;
mod big_digits;
mod character_set;
pub mod design;
mod drawing;
mod frame_builder;
mod glyph_slots;
mod glyphs;
mod halftone;
mod icon;
mod image;
mod jpeg;
mod layout;
mod marquee;
mod motion;
mod narrow_digits;
mod phrase;
mod picture;
mod pixel_row;
mod plain_text;
mod rows;
mod segment_text;
mod shapes;
pub mod snapshot;
mod spelling;
mod surface;
#[cfg(test)]
mod tests;
mod text;
mod text_row;
mod tiles;
mod typeset;
mod wide_icons;
mod xbm;

pub use drawing::Drawing;
pub use frame_builder::{FrameBuilder, check_glyph_budget};
pub use glyph_slots::GlyphSlots;
pub use glyphs::ClientGlyphs;
pub use icon::Icon;
pub use image::{Decoded, decode as decode_image, memory_to_decode};
pub use motion::FrameTime;
pub use picture::{is_gzipped, is_svg};
pub use surface::{COST_OF_SHAPING, Surface, TextFont};
pub use text::{Line, TextBlock};
pub use tiles::draw_tiles;
