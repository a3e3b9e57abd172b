//! The frames of an animated picture: from its file, and as they are stored.

use std::io::Cursor;
use std::sync::Arc;

use base::frame::Bitmap;
use base::{MILLISECOND, Nanos, RequestError, limits};
use image::codecs::gif::GifDecoder;
use image::codecs::png::PngDecoder;
use image::codecs::webp::WebPDecoder;
use image::{AnimationDecoder, DynamicImage, ImageDecoder, ImageError, ImageFormat};

use super::file::explain;
use super::pixel_row::damaged;

/// A decoder holds a canvas, the one before it, a frame and its result, each of four bytes a pixel, and
/// its own working memory.
const BYTES_FOR_A_PIXEL: u64 = 24;
/// Files whose frames have no delay, or one of 10 ms, are made for browsers, which show them this long.
const USUAL_DELAY: Nanos = 100 * MILLISECOND;

/// An animation is stored as one PBM file for each frame, one after the other. A comment in each gives
/// the version of this format, and the frame's time in milliseconds.
const STORED_FRAME: &str = "P4\n# lcdbus frame 1 ";

const LONGEST_GLASS: u32 = 512;

#[derive(Debug, Clone, PartialEq)]
pub struct Frame {
    pub dots: Arc<Bitmap>,
    pub stay: Nanos,
}

pub fn to_stored(frames: &[Frame]) -> Vec<u8> {
    let stored = |Frame { dots, stay }: &Frame| {
        let header =
            format!("{STORED_FRAME}{}\n{} {}\n", stay / MILLISECOND, dots.width(), dots.height());
        [header.as_bytes(), dots.bytes()].concat()
    };
    frames.iter().flat_map(stored).collect()
}

/// Gives nothing unless `to_stored` could have written `file`.
pub fn from_stored(mut file: &[u8]) -> Option<Vec<Frame>> {
    let mut frames = Vec::new();
    while frames.is_empty() || !file.is_empty() {
        let mut parts =
            file.strip_prefix(STORED_FRAME.as_bytes())?.splitn(4, u8::is_ascii_whitespace);
        let mut number =
            || str::from_utf8(parts.next()?).ok()?.parse::<u32>().ok().filter(|number| *number > 0);
        let (milliseconds, width, height) = (number()?, number()?, number()?);
        let length =
            (width.max(height) <= LONGEST_GLASS).then(|| (width.div_ceil(8) * height) as usize)?;
        let bytes;
        (bytes, file) = parts.next()?.split_at_checked(length)?;
        frames.push(Frame {
            dots: Bitmap::from_bytes(width, height, bytes)?.into(),
            stay: Nanos::from(milliseconds) * MILLISECOND,
        });
        limits::ANIMATION_FRAMES.check(frames.len()).ok()?;
    }
    Some(frames)
}

/// An animated GIF, PNG or WebP whose header has been read.
pub struct AnimatedFile<'a> {
    pixels: u64,
    frames: image::Frames<'a>,
}

impl<'a> AnimatedFile<'a> {
    /// Gives nothing for a file that cannot have several frames.
    pub fn open(file: &'a [u8]) -> Result<Option<Self>, RequestError> {
        fn bounded(decoder: &mut impl ImageDecoder) -> Result<u64, ImageError> {
            let (width, height) = decoder.dimensions();
            let (pixels, mut bounds) =
                (u64::from(width) * u64::from(height), image::Limits::default());
            bounds.max_alloc =
                Some(AnimatedFile::memory_for(pixels.min(limits::IMAGE_PIXELS.most as u64)));
            decoder.set_limits(bounds).map(|()| pixels)
        }
        let open = || -> Result<_, ImageError> {
            Ok(match image::guess_format(file) {
                Ok(ImageFormat::Gif) => {
                    let mut decoder = GifDecoder::new(Cursor::new(file))?;
                    Some((bounded(&mut decoder)?, decoder.into_frames()))
                }
                Ok(ImageFormat::Png) => {
                    let mut decoder = PngDecoder::new(Cursor::new(file))?;
                    if decoder.is_apng()? {
                        Some((bounded(&mut decoder)?, decoder.apng()?.into_frames()))
                    } else {
                        None
                    }
                }
                Ok(ImageFormat::WebP) => {
                    let mut decoder = WebPDecoder::new(Cursor::new(file))?;
                    if decoder.has_animation() {
                        Some((bounded(&mut decoder)?, decoder.into_frames()))
                    } else {
                        None
                    }
                }
                _ => None,
            })
        };
        Ok(open().map_err(explain)?.map(|(pixels, frames)| Self { pixels, frames }))
    }

    fn memory_for(pixels: u64) -> u64 {
        BYTES_FOR_A_PIXEL * pixels + (1 << 20)
    }

    /// The most that decoding takes, besides the file.
    pub fn memory(&self) -> u64 {
        Self::memory_for(self.pixels)
    }

    /// Hands each frame to `to_dots`. An animation that is over a limit is refused whole.
    pub fn read(
        self,
        mut to_dots: impl FnMut(DynamicImage) -> Result<Bitmap, RequestError>,
    ) -> Result<Vec<Frame>, RequestError> {
        let mut frames = Vec::new();
        for frame in self.frames {
            limits::ANIMATION_FRAMES.check(frames.len() + 1)?;
            limits::ANIMATION_PIXELS
                .check((frames.len() + 1).saturating_mul(self.pixels as usize))?;
            let frame = frame.map_err(explain)?;
            let milliseconds =
                std::time::Duration::from(frame.delay()).as_millis().min(u32::MAX.into()) as Nanos;
            let stay = if milliseconds > 10 { milliseconds * MILLISECOND } else { USUAL_DELAY };
            frames.push(Frame { dots: to_dots(frame.into_buffer().into())?.into(), stay });
        }
        if frames.is_empty() { Err(damaged("it has no frame")) } else { Ok(frames) }
    }
}
