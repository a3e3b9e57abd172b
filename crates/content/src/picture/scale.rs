//! An image file into dots, or into colours. Of dots, dark pixels are on, and transparent ones are always off.

use std::ops::Range;
use std::sync::Arc;

use base::RequestError;
use base::frame::{Area, Bitmap, Kind};
use image::RgbaImage;
use image::metadata::Orientation;

use super::animation::{self, AnimatedFile, Frame};
use super::file::{Picture, has_only_dots, memory_for_still};
use super::halftone::{Histogram, Patch, to_dots};
use super::jpeg::is_unfinished_jpeg;
use super::pixel_row::PixelRow;
use crate::surface::Surface;
use crate::text::check_glyph_budget;
use crate::view::{Dither, Fit, ImageStyle};

#[derive(Debug, Clone)]
pub struct Decoded {
    /// There is at least one.
    pub frames: Arc<[Frame]>,
    /// Set if the dots may not be what the picture showed.
    pub warning: Option<&'static str>,
}

impl Decoded {
    /// The first frame.
    pub fn dots(&self) -> &Bitmap {
        &self.frames[0].dots
    }

    pub fn is_animated(&self) -> bool {
        self.frames.len() > 1
    }

    /// A small file that gives the same dots, and the style with which it does.
    pub fn stored(&self) -> (Arc<Vec<u8>>, ImageStyle) {
        let colors = Vec::from_iter(
            self.frames.iter().filter_map(|frame| Some((frame.colors.as_deref()?, frame.stay))),
        );
        let file = if !colors.is_empty() {
            animation::to_png(&colors)
        } else if self.is_animated() {
            animation::to_stored(&self.frames)
        } else {
            self.dots().to_pbm()
        };
        (Arc::new(file), ImageStyle { animate: self.is_animated(), ..ImageStyle::default() })
    }
}

/// How to get from a pixel as seen to the pixel as stored: whether to swap the axes, then to flip
/// across, then to flip down.
fn turn(orientation: Orientation) -> (bool, bool, bool) {
    match orientation {
        Orientation::NoTransforms => (false, false, false),
        Orientation::FlipHorizontal => (false, true, false),
        Orientation::FlipVertical => (false, false, true),
        Orientation::Rotate180 => (false, true, true),
        Orientation::Rotate90 => (true, false, true),
        Orientation::Rotate270 => (true, true, false),
        Orientation::Rotate90FlipH => (true, false, false),
        Orientation::Rotate270FlipH => (true, true, true),
    }
}

/// Running totals for the pixels of one dot.
#[derive(Clone, Default)]
struct Sums {
    /// Red, green and blue, each weighted by alpha, and alpha itself.
    channels: [u64; 4],
    count: u32,
    darkest_and_lightest: Option<(u8, u8)>,
}

impl Sums {
    fn add(&mut self, pixels: &[[u8; 4]], histogram: &mut Histogram) {
        let (mut darkest, mut lightest) = self.darkest_and_lightest.unwrap_or((u8::MAX, 0));
        let mut sums = self.channels;
        for &[red, green, blue, alpha] in pixels {
            let (red, green, blue) = (u32::from(red), u32::from(green), u32::from(blue));
            let add = |sum: u64, part: u32| sum + u64::from(part * u32::from(alpha));
            sums = [add(sums[0], red), add(sums[1], green), add(sums[2], blue), add(sums[3], 1)];
            if alpha < 128 {
                histogram.transparent += 1;
            } else {
                let level = ((299 * red + 587 * green + 114 * blue) / 1000) as u8;
                histogram.opaque[usize::from(level)] += 1;
                (darkest, lightest) = (darkest.min(level), lightest.max(level));
            }
        }
        (self.channels, self.count) = (sums, self.count + pixels.len() as u32);
        self.darkest_and_lightest = (darkest <= lightest).then_some((darkest, lightest));
    }

    fn patch(&self) -> Option<Patch> {
        let [red, green, blue, alpha] = self.channels;
        let share = |sum: u64| (sum as f64 / (alpha.max(1) as f64 * 255.0)) as f32;
        (self.count > 0).then(|| Patch {
            cover: (alpha as f64 / (255.0 * f64::from(self.count))) as f32,
            lightness: ((299 * red + 587 * green + 114 * blue) as f64
                / (alpha.max(1) as f64 * 255_000.0)) as f32,
            tint: (share(red) - share(blue), share(green) - share(blue)),
            range: self.darkest_and_lightest.map(|(darkest, lightest)| {
                (f32::from(darkest) / 255.0, f32::from(lightest) / 255.0)
            }),
        })
    }
}

/// For each dot along one axis of the glass, the pixels that it covers as the picture is seen.
type Spans = Vec<Range<u32>>;

/// Adds each row up as it is decoded, so that the picture need never be held.
fn patches_of(
    picture: Picture,
    across: Spans,
    down: Spans,
    histogram: &mut Histogram,
) -> Result<Vec<Option<Patch>>, RequestError> {
    let ((is_swapped, flips_across, flips_down), width) = (turn(picture.orientation), across.len());
    let mut sums = vec![Sums::default(); width * down.len()];
    let stored = |spans: Spans, flips: bool, length: u32| -> Spans {
        spans
            .into_iter()
            .map(|span| if flips { length - span.end..length - span.start } else { span })
            .collect()
    };
    let (columns, rows) = if is_swapped { (down, across) } else { (across, down) };
    let (columns, rows) =
        (stored(columns, flips_across, picture.size.0), stored(rows, flips_down, picture.size.1));
    picture.read(&mut |PixelRow { y, first, step, pixels }| {
        let place = |x: u32| x.saturating_sub(first).div_ceil(step) as usize;
        for row in (0..rows.len()).filter(|row| rows[*row].contains(&y)) {
            for (column, span) in columns.iter().enumerate() {
                let sum =
                    &mut sums[if is_swapped { column * width + row } else { row * width + column }];
                sum.add(
                    pixels.get(place(span.start)..place(span.end)).unwrap_or_default(),
                    histogram,
                );
            }
        }
    })?;
    Ok(sums.iter().map(Sums::patch).collect())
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

/// The style that `Dither::PhotosOnly` comes to for a picture with these tones.
fn decided(style: &ImageStyle, tones: &Histogram, surface: &Surface) -> ImageStyle {
    match style.dither {
        Dither::PhotosOnly if tones.is_drawing() || tones.has_clear_ground() => {
            ImageStyle { dither: Dither::None, ..*style }
        }
        Dither::PhotosOnly => ImageStyle {
            dither: Dither::FloydSteinberg,
            invert: style.invert != surface.is_negative,
            ..*style
        },
        _ => *style,
    }
}

/// Turns one frame into dots, and says if they may be wrong. The first frame that is not plain leaves its
/// tones in `tones`, and later ones are judged by those, so that an animation does not flicker.
fn convert(
    picture: Picture,
    tones: &mut Option<Histogram>,
    (style, keeps_colors): (&ImageStyle, bool),
    area: Area,
    surface: &Surface,
) -> Result<(Frame, Option<&'static str>), RequestError> {
    let stored = (i64::from(picture.size.0), i64::from(picture.size.1));
    if stored.0 == 0 || stored.1 == 0 {
        return Err(RequestError::Invalid("the image has no pixels; export it again".into()));
    }
    let source = if turn(picture.orientation).0 { (stored.1, stored.0) } else { stored };
    let unit = surface.unit_dots();
    let (width, height) = (area.width * unit.0, area.height * unit.1);
    let mut room = (i64::from(width), i64::from(height));
    let on_cells = matches!(surface.kind, Kind::Cells { .. });
    if on_cells && scaled_size(source, room, style.fit) != source {
        // On a character panel, a picture that must be scaled anyway is scaled to as many cells as
        // there are custom glyphs.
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
    let spans = |dots: i32, room: i64, scaled: i64, source: i64| -> Spans {
        let span = |dot: i64| {
            let at = dot - centred(room, scaled);
            let start = at * source / scaled;
            let end = ((at + 1) * source / scaled).max(start + 1);
            if dot < room && (0..scaled).contains(&at) { start as u32..end as u32 } else { 0..0 }
        };
        (0..dots.into()).map(span).collect()
    };
    let (across, down) =
        (spans(width, room.0, scaled.0, source.0), spans(height, room.1, scaled.1, source.1));
    let mut histogram = Histogram { opaque: [0; 256], transparent: 0 };
    let patches = patches_of(picture, across, down, &mut histogram)?;
    let is_plain = histogram.is_plain();
    tones.take_if(|earlier| earlier.is_plain());
    let tones = tones.get_or_insert(histogram);
    if keeps_colors && (style.animate || !tones.is_silhouette()) {
        let pixel = |x: u32, y: u32| {
            image::Rgba(patches[(y * width as u32 + x) as usize].map_or([0; 4], Patch::rgba))
        };
        let colors = Some(RgbaImage::from_fn(width as u32, height as u32, pixel).into());
        return Ok((Frame { dots: Bitmap::new(0, 0).into(), colors, stay: 0 }, None));
    }
    let dots = to_dots(patches.clone(), tones, (width, height), &decided(style, tones, surface));
    check_glyph_budget(&dots, surface)?;
    let is_solid =
        dots.area().points().zip(&patches).all(|((x, y), patch)| patch.is_none() || dots.get(x, y));
    let warning = match (dots.is_blank(), is_solid) {
        _ if is_plain => None,
        (true, _) => Some("the image came out blank; try another threshold, dither or invert"),
        (_, true) => Some("the image came out solid; try another threshold, dither or invert"),
        _ => None,
    };
    Ok((Frame { dots: dots.into(), colors: None, stay: 0 }, warning))
}

/// The dots of all of `area`, which is in the glass's own unit.
pub fn decode_image(
    file: &[u8],
    style: &ImageStyle,
    area: Area,
    surface: &Surface,
) -> Result<Decoded, RequestError> {
    let (mut tones, mut warnings) = (None, Vec::new());
    let keeps_colors = surface.is_smooth() && !has_only_dots(file);
    let mut to_frame = |picture: Picture| {
        let (frame, warning) = convert(picture, &mut tones, (style, keeps_colors), area, surface)?;
        warnings.push(warning);
        Ok(frame)
    };
    let frames =
        if let Some(mut frames) = style.animate.then(|| animation::from_stored(file)).flatten() {
            let size = Area::new(
                0,
                0,
                area.width * surface.unit_dots().0,
                area.height * surface.unit_dots().1,
            );
            for frame in
                frames.iter_mut().filter(|frame| frame.dots.area() != size || !surface.is_graphic())
            {
                frame.dots = to_frame(Picture::open(&frame.dots.to_pbm(), style.fit)?)?.dots;
            }
            frames
        } else {
            // This refuses a file that is over a limit, animated or not.
            let first = Picture::open(file, style.fit)?;
            match if style.animate { AnimatedFile::open(file)? } else { None } {
                Some(animated) => animated.read(|image| to_frame(Picture::decoded(image)))?,
                None => vec![to_frame(first)?],
            }
        };
    let warning = if is_unfinished_jpeg(file) {
        Some("the JPEG has no end, so a part may be missing; copy or export it again")
    } else {
        // One blank frame among others is no fault.
        warnings.into_iter().reduce(Option::and).flatten()
    };
    Ok(Decoded { frames: frames.into(), warning })
}

/// How many bytes decoding takes at most. Refuses what is over a limit.
pub fn memory_to_decode(file: &[u8], style: &ImageStyle) -> Result<u64, RequestError> {
    let still = memory_for_still(file, style.fit)?;
    let animated = if style.animate { AnimatedFile::open(file)? } else { None };
    Ok(animated.map_or(still, |animated| animated.memory() + file.len() as u64))
}
