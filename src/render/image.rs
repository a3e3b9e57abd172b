//! An image file into dots. Dark pixels are on, and transparent ones are always off.

use std::io::Cursor;
use std::ops::Range;

use image::metadata::Orientation;
use image::{DynamicImage, GenericImageView, ImageDecoder, ImageError, ImageFormat, ImageReader};

use super::halftone::{Histogram, Patch, to_dots};
use super::{Kind, Surface, check_glyph_budget, xbm};
use crate::base::{RequestError, limits};
use crate::frame::{Area, Bitmap};
use crate::widget::{Fit, ImageStyle};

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
            "{error}; send a PNG, BMP, PBM, PGM, PPM, XBM, GIF, JPEG, WebP or ICO file"
        )),
        _ => RequestError::Invalid(format!(
            "the image is damaged or cut short ({error}); export it again"
        )),
    }
}

/// Reads the header only. The content tells the format, whatever the file was called.
fn open(file: &[u8]) -> Result<impl ImageDecoder, RequestError> {
    if is_svg(file) {
        return Err(RequestError::Unsupported(
            "the service does not draw SVG; send it with lcdbus image, or convert it to PNG".into(),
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

pub fn is_svg(file: &[u8]) -> bool {
    let start = crate::base::encoding::decode(&file[..file.len().min(4096)]).text;
    start.trim_start().starts_with('<') && (start.contains("<svg") || start.contains(":svg"))
}

/// How many bytes decoding takes at most. Refuses what is over a limit.
pub fn memory_to_decode(file: &[u8]) -> Result<u64, RequestError> {
    const PROGRESSIVE_FRAME: [u8; 2] = [0xff, 0xc2];
    limits::IMAGE_BYTES.check(file.len())?;
    if is_xbm(file) {
        return Ok(8 * file.len() as u64);
    }
    let decoder = open(file)?;
    let (bytes, (width, height)) = (decoder.total_bytes(), decoder.dimensions());
    let besides = match image::guess_format(file) {
        // Two bytes for each sample's coefficient, until the last scan.
        Ok(ImageFormat::Jpeg) if file.windows(2).any(|marker| marker == PROGRESSIVE_FRAME) => {
            2 * bytes
        }
        Ok(ImageFormat::WebP) => 5 * u64::from(width) * u64::from(height),
        // A frame may be far larger than the header says, and a byte of it holds up to 2,730 pixels.
        Ok(ImageFormat::Gif) => (file.len() as u64 * 2730 * 4).min(WORKING_MEMORY),
        _ => 0,
    };
    Ok(bytes + besides + 2 * file.len() as u64)
}

#[derive(Debug, Clone)]
pub struct Decoded {
    pub dots: Bitmap,
    /// Set if the dots have lost all that the picture showed.
    pub warning: Option<&'static str>,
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

    fn patch(&self, across: Range<i64>, down: Range<i64>, histogram: &mut Histogram) -> Patch {
        let (columns, rows) = if self.turn.0 { (down, across) } else { (across, down) };
        let stored = |at: i64, flipped: bool, length: u32| {
            if flipped { length - 1 - at as u32 } else { at as u32 }
        };
        let (mut sums, mut count, mut darkest, mut lightest) = ([0u64; 4], 0u64, u64::MAX, 0);
        for (x, y) in rows.flat_map(|y| columns.clone().map(move |x| (x, y))) {
            let (x, y) = (
                stored(x, self.turn.1, self.pixels.width()),
                stored(y, self.turn.2, self.pixels.height()),
            );
            let [red, green, blue, alpha] = self.pixels.get_pixel(x, y).0.map(u64::from);
            sums = [
                sums[0] + red * alpha,
                sums[1] + green * alpha,
                sums[2] + blue * alpha,
                sums[3] + alpha,
            ];
            count += 1;
            if alpha < 128 {
                histogram.transparent += 1;
                continue;
            }
            let level = (299 * red + 587 * green + 114 * blue) / 1000;
            histogram.opaque[level as usize] += 1;
            (darkest, lightest) = (darkest.min(level), lightest.max(level));
        }
        let share = |sum: u64| (sum as f64 / (sums[3].max(1) as f64 * 255.0)) as f32;
        Patch {
            cover: (sums[3] as f64 / (255 * count) as f64) as f32,
            lightness: ((299 * sums[0] + 587 * sums[1] + 114 * sums[2]) as f64
                / (sums[3].max(1) as f64 * 255_000.0)) as f32,
            tint: (share(sums[0]) - share(sums[2]), share(sums[1]) - share(sums[2])),
            range: (darkest <= lightest).then(|| (darkest as f32 / 255.0, lightest as f32 / 255.0)),
        }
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

/// The dots of all of `area`, which is in the glass's own unit.
pub fn decode(
    file: &[u8],
    style: &ImageStyle,
    area: Area,
    surface: &Surface,
) -> Result<Decoded, RequestError> {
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
    let mut histogram = Histogram { opaque: [0; 256], transparent: 0 };
    let patches = Area::new(0, 0, width, height).points().map(|(x, y)| {
        let (x, y) =
            Some((i64::from(x), i64::from(y))).filter(|(x, y)| *x < room.0 && *y < room.1)?;
        let (across, down) =
            (patch(x - left, scaled.0, source.0)?, patch(y - top, scaled.1, source.1)?);
        Some(picture.patch(across, down, &mut histogram))
    });
    let patches: Vec<Option<Patch>> = patches.collect();
    let dots = to_dots(patches.clone(), &histogram, (width, height), style);
    check_glyph_budget(&dots, surface)?;
    let is_solid =
        dots.area().points().zip(&patches).all(|((x, y), patch)| patch.is_none() || dots.get(x, y));
    let warning = match (dots.is_blank(), is_solid) {
        _ if histogram.is_plain() => None,
        (true, _) => Some("the image came out blank; try another threshold, dither or invert"),
        (_, true) => Some("the image came out solid; try another threshold, dither or invert"),
        _ => None,
    };
    Ok(Decoded { dots, warning })
}
