//! An image file into dots. Dark pixels are on, and transparent ones are always off.

use std::io::Cursor;

use image::metadata::Orientation;
use image::{DynamicImage, GenericImageView, ImageDecoder, ImageError, ImageReader};

use super::{Kind, Surface, check_glyph_budget, xbm};
use crate::base::{RequestError, limits};
use crate::frame::{Area, Bitmap};
use crate::widget::{Dither, Fit, ImageStyle};

/// What a decoder may take besides the pixels. A GIF's may hold one more frame of the largest size.
const WORKING_MEMORY: u64 = 128 << 20;
/// A PNG's unpacks colour profiles and comments along with the header, and needs only two rows.
const PNG_WORKING_MEMORY: u64 = 8 << 20;

fn explain(error: ImageError) -> RequestError {
    match error {
        ImageError::Limits(_) => limits::IMAGE_PIXELS
            .check(usize::MAX)
            .err()
            .unwrap_or(RequestError::OverLimit(error.to_string())),
        ImageError::Unsupported(_) => RequestError::Invalid(format!(
            "{error}; send a PNG, BMP, PBM, PGM, PPM, XBM, GIF or JPEG file"
        )),
        _ => RequestError::Invalid(format!(
            "the image is damaged or cut short ({error}); export it again"
        )),
    }
}

/// Reads the header only. The content tells the format, whatever the file was called.
fn open(file: &[u8]) -> Result<impl ImageDecoder, RequestError> {
    let mut reader = ImageReader::new(Cursor::new(file))
        .with_guessed_format()
        .map_err(|error| explain(error.into()))?;
    let mut bounds = image::Limits::default();
    let is_png = reader.format() == Some(image::ImageFormat::Png);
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

/// Whether decoding takes enough memory that it should wait its turn. Refuses what is over a limit.
pub fn is_large(file: &[u8]) -> Result<bool, RequestError> {
    const LARGE_BYTES: u64 = 1 << 20;
    limits::IMAGE_BYTES.check(file.len())?;
    // A GIF's frame may be far larger than its header says.
    let hidden_size = file.starts_with(b"GIF") && file.len() > 4096;
    Ok((!is_xbm(file) && open(file)?.total_bytes() > LARGE_BYTES)
        || file.len() as u64 > LARGE_BYTES
        || hidden_size)
}

/// A decoded image, seen the way its EXIF orientation asks.
struct Picture {
    pixels: DynamicImage,
    /// Axes swapped, then flipped across, then flipped down, from what is seen to what is stored.
    turn: (bool, bool, bool),
}

impl Picture {
    fn read(file: &[u8]) -> Result<Self, RequestError> {
        limits::IMAGE_BYTES.check(file.len())?;
        if is_xbm(file) {
            return Ok(Self { pixels: xbm::decode(file)?, turn: (false, false, false) });
        }
        let mut decoder = open(file)?;
        let turn = match decoder.orientation().unwrap_or(Orientation::NoTransforms) {
            Orientation::NoTransforms => (false, false, false),
            Orientation::FlipHorizontal => (false, true, false),
            Orientation::FlipVertical => (false, false, true),
            Orientation::Rotate180 => (false, true, true),
            Orientation::Rotate90 => (true, false, true),
            Orientation::Rotate270 => (true, true, false),
            Orientation::Rotate90FlipH => (true, false, false),
            Orientation::Rotate270FlipH => (true, true, true),
        };
        let pixels = DynamicImage::from_decoder(decoder).map_err(explain)?;
        if pixels.width() == 0 || pixels.height() == 0 {
            return Err(RequestError::Invalid("the image has no pixels; export it again".into()));
        }
        Ok(Self { pixels, turn })
    }

    fn size(&self) -> (i64, i64) {
        let (width, height) = (self.pixels.width().into(), self.pixels.height().into());
        if self.turn.0 { (height, width) } else { (width, height) }
    }

    /// The mean lightness of a patch from 0 to 1, or nothing if it is mostly transparent.
    fn lightness(&self, across: std::ops::Range<i64>, down: std::ops::Range<i64>) -> Option<f32> {
        let (columns, rows) = if self.turn.0 { (down, across) } else { (across, down) };
        let stored = |at: i64, flipped: bool, length: u32| {
            if flipped { length - 1 - at as u32 } else { at as u32 }
        };
        let (mut light, mut cover, mut count) = (0u64, 0u64, 0u64);
        for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
            let (x, y) = (
                stored(x, self.turn.1, self.pixels.width()),
                stored(y, self.turn.2, self.pixels.height()),
            );
            let [red, green, blue, alpha] = self.pixels.get_pixel(x, y).0.map(u64::from);
            light += (299 * red + 587 * green + 114 * blue) * alpha;
            (cover, count) = (cover + alpha, count + 1);
        }
        (2 * cover >= 255 * count).then(|| (light as f64 / (cover as f64 * 255_000.0)) as f32)
    }
}

fn scaled_size(source: (i64, i64), room: (i64, i64), fit: Fit) -> (i64, i64) {
    let by_width = (room.0, ((source.1 * room.0 + source.0 / 2) / source.0).max(1));
    let by_height = (((source.0 * room.1 + source.1 / 2) / source.1).max(1), room.1);
    let (inside, outside) = if source.0 * room.1 > source.1 * room.0 {
        (by_width, by_height)
    } else {
        (by_height, by_width)
    };
    match fit {
        Fit::None => source,
        Fit::Shrink if source.0 <= room.0 && source.1 <= room.1 => source,
        Fit::Shrink | Fit::Contain => inside,
        Fit::Cover => outside,
        Fit::Stretch => room,
    }
}

fn to_dots(mut lightness: Vec<Option<f32>>, width: i32, height: i32, style: &ImageStyle) -> Bitmap {
    const BAYER: [[u8; 4]; 4] = [[0, 8, 2, 10], [12, 4, 14, 6], [3, 11, 1, 9], [15, 7, 13, 5]];
    let threshold = style.threshold as f32 / 100.0;
    Bitmap::from_fn(width as u32, height as u32, |x, y| {
        let Some(level) = lightness[(y * width + x) as usize] else { return false };
        let bayer = (f32::from(BAYER[y as usize % 4][x as usize % 4]) + 0.5) / 16.0 - 0.5;
        let dark = level < threshold + if style.dither == Dither::Bayer { bayer } else { 0.0 };
        if style.dither == Dither::FloydSteinberg {
            // Shifted, so that the threshold still makes the whole picture lighter or darker.
            let error = level - threshold + if dark { 0.5 } else { -0.5 };
            for (right, down, sixteenths) in [(1, 0, 7.0), (-1, 1, 3.0), (0, 1, 5.0), (1, 1, 1.0)] {
                let neighbour = lightness
                    .get_mut(((y + down) * width + x + right) as usize)
                    .filter(|_| (0..width).contains(&(x + right)));
                neighbour
                    .into_iter()
                    .flatten()
                    .for_each(|level| *level += error * sixteenths / 16.0);
            }
        }
        dark != style.invert
    })
}

/// The dots of all of `area`, which is in the glass's own unit.
pub fn decode(
    file: &[u8],
    style: &ImageStyle,
    area: Area,
    surface: &Surface,
) -> Result<Bitmap, RequestError> {
    let picture = Picture::read(file)?;
    let (source, unit) = (picture.size(), surface.unit_dots());
    let (width, height) = (area.width * unit.0, area.height * unit.1);
    let mut room = (i64::from(width), i64::from(height));
    let on_cells = matches!(surface.kind, Kind::Cells { .. });
    if on_cells && scaled_size(source, room, style.fit) != source {
        // A picture that is scaled anyway is scaled to as many cells as there are glyphs.
        let rows = area.height.min(surface.glyph_slots() as i32 / 4);
        room = (
            (area.width.min(surface.glyph_slots() as i32 / rows) * unit.0).into(),
            (rows * unit.1).into(),
        );
    }
    let scaled = scaled_size(source, room, style.fit);
    let centred = |room: i64, scaled: i64| {
        if style.fit == Fit::None || (on_cells && scaled <= room) { 0 } else { (room - scaled) / 2 }
    };
    let (left, top) = (centred(room.0, scaled.0), centred(room.1, scaled.1));
    let patch = |at: i64, scaled: i64, source: i64| {
        let start = at * source / scaled;
        (0..scaled).contains(&at).then(|| start..((at + 1) * source / scaled).max(start + 1))
    };
    let lightness = Area::new(0, 0, width, height).points().map(|(x, y)| {
        let (x, y) =
            Some((i64::from(x), i64::from(y))).filter(|(x, y)| *x < room.0 && *y < room.1)?;
        picture.lightness(patch(x - left, scaled.0, source.0)?, patch(y - top, scaled.1, source.1)?)
    });
    let dots = to_dots(lightness.collect(), width, height, style);
    check_glyph_budget(&dots, surface).map(|()| dots)
}
