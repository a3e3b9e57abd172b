//! What every image decoder gives: rows of pixels, or an error.

use std::fmt::Display;

use base::RequestError;

/// The pixels of one row, or every `step`th of them from `first` on.
pub struct PixelRow<'a> {
    pub y: u32,
    pub first: u32,
    pub step: u32,
    /// Red, green, blue and alpha.
    pub pixels: &'a [[u8; 4]],
}

/// A row of samples, of which `channels` make one pixel.
pub fn rgba(samples: &[u8], channels: usize) -> Vec<[u8; 4]> {
    fn each<const N: usize>(samples: &[u8], widen: impl Fn([u8; N]) -> [u8; 4]) -> Vec<[u8; 4]> {
        samples.as_chunks().0.iter().map(|pixel| widen(*pixel)).collect()
    }
    match channels {
        1 => each(samples, |[grey]| [grey, grey, grey, 255]),
        2 => each(samples, |[grey, alpha]| [grey, grey, grey, alpha]),
        3 => each(samples, |[red, green, blue]| [red, green, blue, 255]),
        _ => samples.as_chunks().0.to_vec(),
    }
}

pub fn damaged(cause: impl Display) -> RequestError {
    RequestError::Invalid(format!("the image is damaged or cut short ({cause}); export it again"))
}
