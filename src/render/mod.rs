//! Text, images and widgets into a frame, and a glass into a file. Pure functions only.

mod allotment;
mod character_set;
mod drawing;
mod image;
mod layout;
mod noise;
mod plain_text;
pub mod portrait;
mod segment_text;
mod shapes;
mod sheet;
mod surface;
#[cfg(test)]
mod tests;
mod text;
mod xbm;

pub use allotment::Allotment;
pub use drawing::Drawing;
pub use image::{decode as decode_image, is_large as is_large_image};
pub use noise::noise;
pub use sheet::{Sheet, UserGlyphs, check_glyph_budget};
pub use surface::{Kind, Surface};
pub use text::{Moment, TextBlock};
