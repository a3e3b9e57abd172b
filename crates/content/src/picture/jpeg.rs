//! Decodes a JPEG, at a half, a quarter or an eighth of its size if it is large.

use std::io::{Chain, Read};

use base::{RequestError, limits};
use image::metadata::Orientation;
use jpeg_decoder::{CodingProcess, Decoder, ImageInfo};

use super::pixel_row::{PixelRow, damaged, rgba};

const END_MARKER: &[u8] = &[0xff, 0xd9];

/// Skips a JPEG's headers.
fn from_first_scan(file: &[u8]) -> Option<&[u8]> {
    const START_OF_SCAN: u8 = 0xda;
    const PADDING: u8 = 0xff;
    let mut rest = file.strip_prefix(&[0xff, 0xd8])?;
    while let [0xff, marker, high, low, ..] = *rest
        && ![START_OF_SCAN, PADDING].contains(&marker)
    {
        rest = rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default();
    }
    Some(rest)
}

/// The decoder makes up whatever a JPEG lacks and reports nothing, so the end is checked here.
pub fn is_unfinished_jpeg(file: &[u8]) -> bool {
    // A thumbnail among the headers has an end marker of its own.
    from_first_scan(file).is_some_and(|scans| !scans.windows(2).any(|pair| pair == END_MARKER))
}

fn has_several_scans(file: &[u8], info: ImageInfo) -> bool {
    let components_in_first = from_first_scan(file).and_then(|scan| scan.get(4));
    info.coding_process != CodingProcess::DctSequential
        || components_in_first.map(|count| usize::from(*count))
            != Some(info.pixel_format.pixel_bytes())
}

/// The largest reduction that still leaves far more pixels than any glass has dots.
fn divisor(info: ImageInfo) -> u16 {
    const LARGEST_WHOLE: usize = 3_000_000;
    const ENOUGH_PIXELS: usize = 1_000_000;
    const WIDEST_GLASS: u16 = 400;
    let pixels = usize::from(info.width) * usize::from(info.height);
    if pixels < LARGEST_WHOLE {
        return 1;
    }
    let covers_glass = |by: &u16| info.width.min(info.height) / by >= WIDEST_GLASS;
    let is_worthwhile = |by: &u16| pixels / usize::from(by * by / 4) > ENOUGH_PIXELS;
    [2, 4, 8].into_iter().filter(covers_glass).take_while(is_worthwhile).last().unwrap_or(1)
}

fn from_inks([cyan, magenta, yellow, black]: [u8; 4]) -> [u8; 4] {
    let light = |ink: u8| (u32::from(!ink) * u32::from(!black) / 255) as u8;
    [light(cyan), light(magenta), light(yellow), 255]
}

/// A JPEG whose headers have been read.
pub struct Jpeg<'a> {
    decoder: Decoder<Chain<&'a [u8], &'static [u8]>>,
    components: usize,
    /// The size of the picture that `read` gives, after any reduction.
    pub size: (u32, u32),
    /// The most that decoding takes, besides the file.
    pub memory: u64,
}

impl<'a> Jpeg<'a> {
    pub fn open(file: &'a [u8], may_reduce: bool) -> Result<Self, RequestError> {
        // Some cameras leave out the end marker.
        let mut decoder = Decoder::new(file.chain(END_MARKER));
        decoder.read_info().map_err(damaged)?;
        let info = decoder.info().ok_or_else(|| damaged("it has no frame"))?;
        if info.coding_process == CodingProcess::Lossless {
            return Err(RequestError::Invalid(
                "this is a lossless JPEG; export it as a usual JPEG or a PNG".into(),
            ));
        }
        let pixels = usize::from(info.width) * usize::from(info.height);
        limits::IMAGE_PIXELS.check(pixels)?;
        let by = if may_reduce { divisor(info) } else { 1 };
        let (width, height) = match by {
            1 => (info.width, info.height),
            _ => decoder.scale(info.width / by, info.height / by).map_err(damaged)?,
        };
        let components = info.pixel_format.pixel_bytes();
        // Each component is decoded into a plane of its own, and the planes are then merged.
        let planes = u64::from(width) * u64::from(height) * components as u64;
        let merged = if components > 1 { planes } else { 0 };
        // Until the last scan, two bytes are kept for each sample at the full size.
        let coefficients = if has_several_scans(file, info) { 2 * components * pixels } else { 0 };
        let memory = planes + merged + coefficients as u64;
        Ok(Self { decoder, components, size: (width.into(), height.into()), memory })
    }

    pub fn orientation(&self) -> Orientation {
        let exif = self.decoder.exif_data();
        exif.and_then(Orientation::from_exif_chunk).unwrap_or(Orientation::NoTransforms)
    }

    pub fn read(mut self, take: &mut dyn FnMut(PixelRow)) -> Result<(), RequestError> {
        // Without rayon the decoder queues rows for threads of its own, without bound. With the
        // global pool, its threads would stay for good.
        let pool =
            rayon_core::ThreadPoolBuilder::new().num_threads(1).build().map_err(|error| {
                RequestError::Unavailable(format!(
                    "cannot start a thread: {error}; raise TasksMax or free memory"
                ))
            })?;
        let bytes = pool.install(|| self.decoder.decode()).map_err(damaged)?;
        for (y, row) in (0..).zip(bytes.chunks(self.size.0 as usize * self.components)) {
            let mut pixels = rgba(row, self.components);
            if self.components == 4 {
                pixels.iter_mut().for_each(|pixel| *pixel = from_inks(*pixel));
            }
            take(PixelRow { y, first: 0, step: 1, pixels: &pixels });
        }
        Ok(())
    }
}
