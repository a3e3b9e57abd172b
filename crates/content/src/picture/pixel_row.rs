//! What every image decoder gives: rows of pixels, or an error.

use std::fmt::Display;

use base::RequestError;

/// The pixels of one row, or every `step`th of them from `first` on.
pub struct PixelRow<'a> {
    pub y: u32,
    pub first: u32,
    pub step: u32,
    /// Red, green, blue and alpha, by the pixel's place among those that the row has.
    pub pixel: &'a dyn Fn(u32) -> [u8; 4],
}

pub fn rgba(samples: &[u8]) -> [u8; 4] {
    match *samples {
        [grey] => [grey, grey, grey, 255],
        [grey, alpha] => [grey, grey, grey, alpha],
        [red, green, blue] => [red, green, blue, 255],
        _ => samples.try_into().unwrap_or_default(),
    }
}

pub fn damaged(cause: impl Display) -> RequestError {
    RequestError::Invalid(format!("the image is damaged or cut short ({cause}); export it again"))
}
