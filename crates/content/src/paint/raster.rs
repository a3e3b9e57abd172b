//! The looks of the widgets that are not text, icons or images. Sizes are in dots, even on a character panel.

use base::RequestError;
use base::frame::{Area, Bitmap};
use embedded_graphics::prelude::{Point, PointsIter};
use embedded_graphics::primitives::Line;
use qrcodegen::{QrCode, QrCodeEcc};

use super::one_bit::check_glyph_budget;
use crate::surface::Surface;

pub type Size = (i32, i32);

pub fn blank((width, height): Size) -> Bitmap {
    Bitmap::new(width as u32, height as u32)
}

/// Rounds a fraction to a number of `steps`. Only 0 gives none of them, and only 1 gives all.
pub fn share(fraction: f64, steps: i32) -> i32 {
    let rounded = (fraction * f64::from(steps)).round() as i32;
    rounded.min(steps - i32::from(fraction < 1.0)).max(i32::from(fraction > 0.0))
}

fn join(dots: &mut Bitmap, from: (i32, i32), to: (i32, i32)) {
    Line::new(Point::from(from), Point::from(to))
        .points()
        .for_each(|point| dots.set(point.x, point.y, true));
}

pub fn frame(size: Size, fill: bool) -> Bitmap {
    let mut dots = blank(size);
    dots.fill(dots.area(), true);
    dots.fill(dots.area().inset(1), fill);
    dots
}

/// Draws values spread over the width, with no line across a gap.
pub fn sparkline(fractions: &[Option<f64>], fill: bool, (width, height): Size) -> Bitmap {
    let mut dots = blank((width, height));
    // A lone value is a level line.
    let fractions = fractions.repeat(if fractions.len() == 1 { 2 } else { 1 });
    let point = |(index, fraction): (i32, &Option<f64>)| {
        let x = index * (width - 1) / (fractions.len() as i32 - 1).max(1);
        Some((x, ((1.0 - (*fraction)?) * f64::from(height - 1)).round() as i32))
    };
    let points: Vec<Option<(i32, i32)>> = (0..).zip(&fractions).map(point).collect();
    for (from, to) in points.iter().zip(points.iter().skip(1).chain([&None])) {
        if let Some(from) = *from {
            join(&mut dots, from, to.unwrap_or(from));
        }
    }
    if fill {
        for (x, y) in dots.area().points() {
            dots.set(x, y, dots.get(x, y) || dots.get(x, y - 1));
        }
    }
    dots
}

/// A graph for a character panel: one column of cells for each value. A cell has only as many
/// heights as there are custom glyphs.
pub fn columns(fractions: &[Option<f64>], (width, height): Size, surface: &Surface) -> Bitmap {
    let mut dots = blank((width, height));
    let (cell_width, cell_height) = surface.unit_dots();
    let levels = surface.glyph_slots() as i32;
    for (x, fraction) in (0..width / cell_width).rev().zip(fractions.iter().rev()) {
        let Some(fraction) = fraction else { continue };
        let tall = share(*fraction, height / cell_height * levels).max(1) * cell_height / levels;
        dots.fill(Area::new(x * cell_width, height - tall, cell_width, tall), true);
    }
    dots
}

pub fn line(rising: bool, area: Area, surface: &Surface) -> Result<Bitmap, RequestError> {
    let (across, down) = surface.unit_dots();
    let mut dots = blank((area.width * across, area.height * down));
    let (right, bottom) = (dots.width() as i32 - 1, dots.height() as i32 - 1);
    match (area.width, area.height) {
        (_, 1) => join(&mut dots, (0, bottom / 2), (right, bottom / 2)),
        (1, _) => join(&mut dots, (right / 2, 0), (right / 2, bottom)),
        _ if rising => join(&mut dots, (0, bottom), (right, 0)),
        _ => join(&mut dots, (0, 0), (right, bottom)),
    }
    check_glyph_budget(&dots, surface).map(|()| dots)
}

/// A box for a character panel. It is drawn in ASCII, since its corners and sides would take all
/// eight custom glyphs.
pub fn character_box(area: Area) -> String {
    let character = |(x, y): (i32, i32)| {
        let mark = match (x == 0 || x == area.width - 1, y == 0 || y == area.height - 1) {
            (true, true) => '+',
            (true, false) => '|',
            (false, true) => '-',
            (false, false) => ' ',
        };
        [Some(mark), (x == area.width - 1).then_some('\n')]
    };
    Area::new(0, 0, area.width, area.height).points().flat_map(character).flatten().collect()
}

/// Draws a QR code, centred, with a whole number of dots for each module and a clear margin.
pub fn qr_code(text: &str, invert: bool, (width, height): Size) -> Result<Bitmap, RequestError> {
    // The standard asks for four modules. The glass beyond the dots supplies the rest.
    const MARGIN: i32 = 1;
    let side = width.min(height);
    let too_long = |needs: &str| {
        RequestError::Invalid(format!(
            "the QR code needs {needs} dots a side, and its area has {side}; shorten the text or enlarge the widget"
        ))
    };
    let code = QrCode::encode_text(text, QrCodeEcc::Low).map_err(|_| too_long("over 177"))?;
    let scale = side / (code.size() + 2 * MARGIN);
    if scale == 0 {
        return Err(too_long(&(code.size() + 2 * MARGIN).to_string()));
    }
    let (left, top) = ((width - code.size() * scale) / 2, (height - code.size() * scale) / 2);
    Ok(Bitmap::from_fn(width as u32, height as u32, |x, y| {
        code.get_module((x - left).div_euclid(scale), (y - top).div_euclid(scale)) != invert
    }))
}

pub const LEFT_SIDE: u8 = 0x30;
pub const RIGHT_SIDE: u8 = 0x06;
/// Segments d, g and a.
const LEVELS: [u8; 3] = [0x08, 0x40, 0x01];

pub fn stack(levels: i32) -> u8 {
    LEVELS.iter().take(levels as usize).sum()
}

pub fn segment_sparkline(fractions: &[Option<f64>], fill: bool) -> Vec<u8> {
    let level = |fraction: &f64| (fraction * 2.0).round() as usize;
    let shape = |fraction: &f64| {
        if fill { stack(level(fraction) as i32 + 1) } else { LEVELS[level(fraction)] }
    };
    fractions.iter().map(|fraction| fraction.as_ref().map_or(0, shape)).collect()
}

pub fn segment_box(fill: bool, digits: i32) -> Vec<u8> {
    let sides = |digit: i32| if digit == 0 { LEFT_SIDE } else { 0 } | if digit == digits - 1 { RIGHT_SIDE } else { 0 };
    (0..digits)
        .map(|digit| if fill { 0x7f } else { LEVELS[0] | LEVELS[2] | sides(digit) })
        .collect()
}
