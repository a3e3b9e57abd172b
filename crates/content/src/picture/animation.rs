//! The frames of an animated picture: from its file, and as they are stored.

use std::io::Cursor;
use std::sync::Arc;

use base::frame::Bitmap;
use base::{MILLISECOND, Nanos, RequestError, limits};
use image::codecs::gif::GifDecoder;
use image::codecs::png::PngDecoder;
use image::codecs::webp::WebPDecoder;
use image::{AnimationDecoder, DynamicImage, ImageDecoder, ImageError, ImageFormat, RgbaImage};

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
    /// On colour and grey glass. `dots` is then empty.
    pub colors: Option<Arc<RgbaImage>>,
    pub stay: Nanos,
}

pub fn to_stored(frames: &[Frame]) -> Vec<u8> {
    let stored = |Frame { dots, stay, .. }: &Frame| {
        let header =
            format!("{STORED_FRAME}{}\n{} {}\n", stay / MILLISECOND, dots.width(), dots.height());
        [header.as_bytes(), dots.bytes()].concat()
    };
    frames.iter().flat_map(stored).collect()
}

/// Frames in colour as a PNG, which is animated if there are several.
pub fn to_png(frames: &[(&RgbaImage, Nanos)]) -> Vec<u8> {
    let (mut file, (width, height)) =
        (Vec::new(), frames.first().map_or((0, 0), |(first, _)| first.dimensions()));
    let mut encode = || -> Result<(), png::EncodingError> {
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_color(png::ColorType::Rgba);
        encoder.set_compression(png::Compression::Fast);
        if frames.len() > 1 {
            encoder.set_animated(frames.len() as u32, 0)?;
        }
        let mut writer = encoder.write_header()?;
        for (colors, stay) in frames {
            if frames.len() > 1 {
                writer
                    .set_frame_delay((stay / MILLISECOND).try_into().unwrap_or(u16::MAX), 1000)?;
            }
            writer.write_image_data(colors)?;
        }
        writer.finish()
    };
    // A file that is cut short is reported when it is read.
    let _ = encode();
    file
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
            colors: None,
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

    /// Hands each frame to `convert`. An animation that is over a limit is refused whole.
    pub fn read(
        self,
        mut convert: impl FnMut(DynamicImage) -> Result<Frame, RequestError>,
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
            let frame = Frame { stay, ..convert(frame.into_buffer().into())? };
            let kept_pixels = frame.colors.as_ref().map_or(0, |colors| colors.len() / 4);
            limits::COLOR_ANIMATION_PIXELS.check((frames.len() + 1) * kept_pixels)?;
            frames.push(frame);
        }
        if frames.is_empty() { Err(damaged("it has no frame")) } else { Ok(frames) }
    }
}
