//! Text, images and widgets into a frame, and a glass into a file. Pure functions only.

mod character_set;
mod drawing;
mod frame_builder;
mod glyph_slots;
mod image;
mod layout;
mod noise;
mod plain_text;
mod segment_text;
mod shapes;
pub mod snapshot;
mod surface;
#[cfg(test)]
mod tests;
mod text;
mod user_glyphs;
mod xbm;

pub use drawing::Drawing;
pub use frame_builder::{FrameBuilder, check_glyph_budget};
pub use glyph_slots::GlyphSlots;
pub use image::{decode as decode_image, is_large as is_large_image};
pub use noise::noise;
pub use surface::{Kind, Surface};
pub use text::{FrameTime, TextBlock};
pub use user_glyphs::UserGlyphs;
