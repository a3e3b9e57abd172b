//! Picture files into dots or colours: decoding, scaling and dithering.

mod animation;
mod file;
mod halftone;
mod jpeg;
mod pixel_row;
mod scale;
mod xbm;

pub use animation::{Frame, to_png};
pub use file::{Picture, is_binary_picture, is_gzipped, is_svg};
pub use scale::{Decoded, decode_image, memory_to_decode};
