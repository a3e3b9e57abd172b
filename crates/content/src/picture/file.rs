//! An image file into rows of pixels, in as little memory as its format allows.

use std::io::Cursor;

use base::{RequestError, limits};
use image::metadata::Orientation;
use image::{DynamicImage, GenericImageView, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::jpeg::Jpeg;
use super::pixel_row::{PixelRow, damaged, rgba};
use super::xbm;
use crate::view::Fit;

/// The most that a decoder may allocate besides the pixels. A GIF's decoder may hold one more frame
/// of the largest size.
const WORKING_MEMORY: u64 = 128 << 20;
/// The same for a PNG. Its decoder needs only two rows, but unpacks colour profiles and comments
/// with the header.
const PNG_WORKING_MEMORY: u64 = 8 << 20;

pub fn explain(error: ImageError) -> RequestError {
    match error {
        ImageError::Limits(_) => limits::IMAGE_PIXELS
            .check(usize::MAX)
            .err()
            .unwrap_or(RequestError::OverLimit(error.to_string())),
        ImageError::Unsupported(_) => RequestError::Invalid(format!(
            "{error}; send a PNG, BMP, PBM, PGM, PPM, XBM, GIF, JPEG, WebP or ICO file"
        )),
        _ => damaged(error),
    }
}

/// Reads the header only. The content tells the format, whatever the file was called.
fn open(file: &[u8]) -> Result<impl ImageDecoder, RequestError> {
    if is_svg(file) || is_gzipped(file) {
        return Err(RequestError::Unsupported(
            "the service does not draw SVG or gzip files; send it with lcdbus image, or convert it to PNG".into(),
        ));
    }
    let mut reader = ImageReader::new(Cursor::new(file))
        .with_guessed_format()
        .map_err(|error| explain(error.into()))?;
    let mut bounds = image::Limits::default();
    let is_png = reader.format() == Some(ImageFormat::Png);
    bounds.max_alloc = Some(if is_png { PNG_WORKING_MEMORY } else { WORKING_MEMORY });
    reader.limits(bounds);
    let decoder = reader.into_decoder().map_err(explain)?;
    let (width, height) = decoder.dimensions();
    limits::IMAGE_PIXELS.check((width as usize).saturating_mul(height as usize))?;
    Ok(decoder)
}

fn is_xbm(file: &[u8]) -> bool {
    image::guess_format(file).is_err() && xbm::is_xbm(file)
}

/// Whether its format has only dots that are on and off.
pub fn has_only_dots(file: &[u8]) -> bool {
    file.starts_with(b"P1") || file.starts_with(b"P4") || is_xbm(file)
}

/// Whether bytes are a picture that is no text. A text may start as some formats do, as "BMW" does.
pub fn is_binary_picture(file: &[u8]) -> bool {
    match image::guess_format(file) {
        Ok(ImageFormat::Pnm) => {
            file.get(2).is_some_and(u8::is_ascii_whitespace) && str::from_utf8(file).is_err()
        }
        format => format.is_ok() && file.iter().take(64).any(|byte| *byte == 0),
    }
}

pub fn is_gzipped(file: &[u8]) -> bool {
    file.starts_with(&[0x1f, 0x8b])
}

/// Recognises an SVG file. Its first tag may follow a comment of any length, and its text may be
/// UTF-16.
pub fn is_svg(file: &[u8]) -> bool {
    let start = base::encoding::decode(&file[..file.len().min(4096)]).text;
    let holds = |name: &[u8]| file.windows(name.len()).any(|part| part == name);
    start.trim_start().starts_with('<') && (holds(b"svg") || holds(b"s\0v\0g"))
}

/// Finds an ICO file's best picture, if that is a PNG. The ICO decoder itself takes only PNGs that
/// are RGBA.
fn png_in_icon(file: &[u8]) -> Option<&[u8]> {
    let number =
        |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, byte| sum << 8 | usize::from(*byte));
    let (count, entries) = file.strip_prefix(&[0, 0, 1, 0])?.split_at_checked(2)?;
    // A side of 256 is written as 0.
    let side = |byte: u8| usize::from(byte.wrapping_sub(1)) + 1;
    let depth_and_area = |entry: &&[u8]| (number(&entry[6..8]), side(entry[0]) * side(entry[1]));
    let best = entries.chunks_exact(16).take(number(count)).max_by_key(depth_and_area)?;
    let picture = file.get(number(&best[12..16])..)?;
    picture.starts_with(b"\x89PNG").then_some(picture)
}

fn read_png(file: &[u8], take: &mut dyn FnMut(PixelRow)) -> Result<(), png::DecodingError> {
    /// Adam7's passes: the first column and the step across, then the same down.
    const INTERLACED: [[u32; 4]; 7] = [
        [0, 8, 0, 8],
        [4, 8, 0, 8],
        [0, 4, 4, 8],
        [2, 4, 0, 4],
        [0, 2, 2, 4],
        [1, 2, 0, 2],
        [0, 1, 1, 2],
    ];
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_ignore_iccp_chunk(true);
    decoder.set_ignore_text_chunk(true);
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let ((width, height), samples) = (reader.info().size(), reader.output_color_type().0.samples());
    let passes = if reader.info().interlaced { &INTERLACED[..] } else { &[[0, 1, 0, 1]] };
    for &[first, step, top, down] in passes.iter().filter(|pass| pass[0] < width) {
        for y in (top..height).step_by(down as usize) {
            let row = reader
                .next_row()?
                .ok_or(std::io::Error::from(std::io::ErrorKind::UnexpectedEof))?;
            take(PixelRow { y, first, step, pixels: &rgba(row.data(), samples) });
        }
    }
    Ok(())
}

/// The WebP decoder's bytes for each pixel, besides the result. They hold a lossy frame's planes
/// and its alpha, which is decoded as a separate picture. An animation also needs a frame and a
/// canvas.
fn webp_working_bytes(file: &[u8]) -> u64 {
    const ANIMATED: u8 = 0x02;
    let has_flags = file.get(12..16) == Some(b"VP8X");
    if has_flags && file.get(20).is_some_and(|flags| flags & ANIMATED != 0) { 15 } else { 7 }
}

/// The pixels of a GIF's first frame, which may be far larger than the header says.
fn pixels_of_gif_frame(file: &[u8]) -> u64 {
    let Ok(mut decoder) = gif::Decoder::new(file) else { return 0 };
    let frame = decoder.next_frame_info().ok().flatten();
    frame.map_or(0, |frame| u64::from(frame.width) * u64::from(frame.height))
}

enum Pixels<'a> {
    Png(&'a [u8]),
    Jpeg(Box<Jpeg<'a>>),
    /// A decoder that gives the whole picture at once.
    Whole(Box<dyn ImageDecoder + 'a>),
    Decoded(DynamicImage),
}

/// An image file whose header has been read.
pub struct Picture<'a> {
    /// The size of the picture that `read` gives.
    pub size: (u32, u32),
    pub orientation: Orientation,
    /// The most that decoding takes, besides the file.
    memory: u64,
    pixels: Pixels<'a>,
}

impl<'a> Picture<'a> {
    pub fn decoded(image: DynamicImage) -> Self {
        Self {
            size: image.dimensions(),
            orientation: Orientation::NoTransforms,
            memory: 0,
            pixels: Pixels::Decoded(image),
        }
    }

    /// Reads the header, and refuses a picture that is over a limit.
    pub fn open(file: &'a [u8], fit: Fit) -> Result<Self, RequestError> {
        limits::IMAGE_BYTES.check(file.len())?;
        if is_xbm(file) {
            return xbm::decode(file).map(Self::decoded);
        }
        let file = png_in_icon(file).unwrap_or(file);
        let format = image::guess_format(file).ok();
        if format == Some(ImageFormat::Jpeg) {
            let jpeg = Jpeg::open(file, fit != Fit::None)?;
            return Ok(Self {
                size: jpeg.size,
                orientation: jpeg.orientation(),
                memory: jpeg.memory,
                pixels: Pixels::Jpeg(Box::new(jpeg)),
            });
        }
        let mut decoder = open(file)?;
        let (bytes, size) = (decoder.total_bytes(), decoder.dimensions());
        let pixels = u64::from(size.0) * u64::from(size.1);
        let memory = match format {
            Some(ImageFormat::Png) => PNG_WORKING_MEMORY.min(4 * bytes),
            Some(ImageFormat::WebP) => bytes + webp_working_bytes(file) * pixels,
            Some(ImageFormat::Gif) => bytes + (5 * pixels_of_gif_frame(file)).min(WORKING_MEMORY),
            _ => bytes,
        };
        let memory = memory + size_of::<[u8; 4]>() as u64 * u64::from(size.0);
        let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
        let pixels = if format == Some(ImageFormat::Png) {
            Pixels::Png(file)
        } else {
            Pixels::Whole(Box::new(decoder))
        };
        Ok(Self { size, orientation, memory, pixels })
    }

    pub fn read(self, take: &mut dyn FnMut(PixelRow)) -> Result<(), RequestError> {
        let image = match self.pixels {
            Pixels::Png(file) => return read_png(file, take).map_err(damaged),
            Pixels::Jpeg(jpeg) => return jpeg.read(take),
            Pixels::Whole(decoder) => DynamicImage::from_decoder(decoder).map_err(explain)?,
            Pixels::Decoded(image) => image,
        };
        for y in 0..image.height() {
            let row = Vec::from_iter((0..image.width()).map(|x| image.get_pixel(x, y).0));
            take(PixelRow { y, first: 0, step: 1, pixels: &row });
        }
        Ok(())
    }
}

/// How many bytes decoding one picture takes at most. Refuses what is over a limit.
pub fn memory_for_still(file: &[u8], fit: Fit) -> Result<u64, RequestError> {
    limits::IMAGE_BYTES.check(file.len())?;
    // An XBM has no header that states its size. Other formats count their file again, since some
    // decoders copy it.
    Ok(if is_xbm(file) {
        8 * file.len() as u64
    } else {
        Picture::open(file, fit)?.memory + file.len() as u64
    })
}
