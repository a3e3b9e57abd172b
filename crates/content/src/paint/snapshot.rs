//! A glass as a file: a PNG that looks like it, its bare dots, or its text.

use std::io::Cursor;

use base::RequestError;
use base::frame::{
    Area, Bitmap, CELL_WIDTH, Color, Font, Glass, GlassColors, Pixels, Technology, font,
};
use base::options::choose;
use image::{ImageFormat, Rgb, RgbImage, imageops};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Format {
    Png,
    Pbm,
    Ppm,
    Text,
}

impl Format {
    pub fn named(name: &str) -> Result<Self, RequestError> {
        choose(
            name,
            &[("png", Self::Png), ("pbm", Self::Pbm), ("ppm", Self::Ppm), ("txt", Self::Text)],
        )
        .map_err(|problem| RequestError::Invalid(format!("format {problem}")))
    }
}

/// The colours of a module's glass as it is lit now.
#[derive(Clone, Copy)]
pub struct Tint {
    pub ground: [u8; 3],
    pub ink: [u8; 3],
    pub technology: Technology,
}

impl Tint {
    /// A backlight that has a colour of its own replaces the glass's `usual` ones. On glass that
    /// lights itself, that colour is the ink's.
    pub fn of(usual: GlassColors, backlight: u32, color: Option<Color>) -> Self {
        const UNLIT: [u8; 3] = [150, 156, 150];
        let lit = color.map(|color| color.0).filter(|rgb| backlight > 0 && *rgb != [0; 3]);
        let (ground, ink) = match color {
            Some(color) if usual.technology.lights_itself() => (usual.ground, color.0),
            Some(_) => (lit.map_or(UNLIT, |rgb| mix(UNLIT, rgb, 70)), [16, 18, 22]),
            None => (usual.ground, usual.ink),
        };
        let dim = |colour: [u8; 3]| mix([0; 3], colour, 60 + backlight.min(100) * 40 / 100);
        Self { ground: dim(ground), ink: dim(ink), technology: usual.technology }
    }

    /// A dot that is off still shows faintly, except on an OLED or e-paper.
    fn dot(self, on: bool) -> Rgb<u8> {
        let faintly =
            if matches!(self.technology, Technology::Oled | Technology::Paper) { 0 } else { 7 };
        Rgb(if on { self.ink } else { mix(self.ground, self.ink, faintly) })
    }
}

fn mix(from: [u8; 3], to: [u8; 3], percent: u32) -> [u8; 3] {
    std::array::from_fn(|channel| {
        ((u32::from(from[channel]) * (100 - percent) + u32::from(to[channel]) * percent) / 100)
            as u8
    })
}

const BEZEL: i32 = 8;
const BEZEL_COLOUR: [u8; 3] = [14, 15, 17];
const MARGIN: i32 = 16;
const EDGE: i32 = BEZEL + MARGIN;

fn paint(image: &mut RgbImage, area: Area, colour: Rgb<u8>) {
    area.points().for_each(|(x, y)| {
        if let Some(pixel) = image.get_pixel_mut_checked(x as u32, y as u32) {
            *pixel = colour;
        }
    });
}

fn write(image: &mut RgbImage, text: &str, (left, top): (i32, i32), colour: Rgb<u8>) {
    for (index, glyph) in (0..).zip(text.chars().filter_map(|c| font::glyph(Font::Large, c))) {
        let dots = Area::new(0, 0, glyph.width, glyph.height).points();
        for (x, y) in dots.filter(|(x, y)| glyph.get(*x, *y)) {
            paint(image, Area::new(left + index * glyph.width + x, top + y, 1, 1), colour);
        }
    }
}

/// An empty glass in its bezel, with room for this many pixels.
fn framed(width: i32, height: i32, tint: Tint) -> RgbImage {
    let whole = Area::new(0, 0, width + 2 * (BEZEL + MARGIN), height + 2 * (BEZEL + MARGIN));
    let mut image =
        RgbImage::from_pixel(whole.width as u32, whole.height as u32, Rgb(BEZEL_COLOUR));
    paint(&mut image, whole.inset(BEZEL), Rgb(tint.ground));
    image
}

fn portray_leds(dots: &Bitmap, tint: Tint) -> RgbImage {
    const PITCH: i32 = 14;
    const DIAMETER: i32 = 11;
    let is_inside = |(x, y): &(i32, i32)| {
        (2 * x + 1 - PITCH).pow(2) + (2 * y + 1 - PITCH).pow(2) <= DIAMETER.pow(2)
    };
    let mut image = framed(dots.area().width * PITCH, dots.area().height * PITCH, tint);
    for (column, row) in dots.area().points() {
        for (x, y) in Area::new(0, 0, PITCH, PITCH).points().filter(is_inside) {
            let pixel = Area::new(EDGE + column * PITCH + x, EDGE + row * PITCH + y, 1, 1);
            paint(&mut image, pixel, tint.dot(dots.get(column, row)));
        }
    }
    image
}

/// The tint's ink is the glass's white.
fn portray_pixels(pixels: &Pixels, is_round: bool, tint: Tint) -> RgbImage {
    let (Area { width, height, .. }, scale) =
        (pixels.area(), (512 / pixels.width().max(1)).clamp(2, 4));
    let is_on_the_glass = |x: i32, y: i32| {
        !is_round
            || (2 * x + 1 - width).pow(2) + (2 * y + 1 - height).pow(2) <= width.min(height).pow(2)
    };
    let pixel = |x: u32, y: u32| {
        let [x, y] = [x, y].map(|at| (at as i32 - BEZEL).div_euclid(scale as i32));
        let level =
            |at: usize| (u32::from(pixels.get(x, y)[at]) * u32::from(tint.ink[at]) / 255) as u8;
        Rgb(if pixels.area().contains(x, y) && is_on_the_glass(x, y) {
            [0, 1, 2].map(level)
        } else {
            BEZEL_COLOUR
        })
    };
    RgbImage::from_fn(
        pixels.width() * scale + 2 * BEZEL as u32,
        pixels.height() * scale + 2 * BEZEL as u32,
        pixel,
    )
}

fn portray(glass: &Glass, tint: Tint) -> RgbImage {
    if let Glass::Pixels { pixels, is_round } = glass {
        return portray_pixels(pixels, *is_round, tint);
    }
    if let Glass::Segments { lit, all, colon_after, extras, .. } = glass {
        const DIGIT_PIXELS: i32 = 72;
        let (lit, all) =
            (lit.draw(*colon_after, DIGIT_PIXELS), all.draw(*colon_after, DIGIT_PIXELS));
        let line = font::cell(Font::Large).1 + 2;
        let height = DIGIT_PIXELS + extras.len() as i32 * line;
        let mut image =
            framed(all.ink().right().max(all.width() as i32 - DIGIT_PIXELS / 3), height, tint);
        for (x, y) in all.area().points().filter(|(x, y)| all.get(*x, *y)) {
            paint(&mut image, Area::new(EDGE + x, EDGE + y, 1, 1), tint.dot(lit.get(x, y)));
        }
        for (index, (name, is_lit)) in (0..).zip(extras) {
            write(
                &mut image,
                name,
                (EDGE, EDGE + DIGIT_PIXELS + 6 + index * line),
                tint.dot(*is_lit),
            );
        }
        return image;
    }
    let dots = glass.dots();
    if tint.technology == Technology::Led {
        return portray_leds(&dots, tint);
    }
    let is_paper = tint.technology == Technology::Paper;
    // The pitch of a dot, and the dots between one gap and the next.
    let (pitch, cell) = match glass {
        Glass::Cells { rows, .. } => {
            (7, (CELL_WIDTH as i32, dots.height() as i32 / rows.len().max(1) as i32))
        }
        _ if is_paper => (3, (i32::MAX, i32::MAX)),
        _ => (4, (i32::MAX, i32::MAX)),
    };
    let place = |x: i32, y: i32| ((x + x / cell.0) * pitch, (y + y / cell.1) * pitch);
    let (right, bottom) = place(dots.width() as i32 - 1, dots.height() as i32 - 1);
    let mut image = framed(right + pitch, bottom + pitch, tint);
    for (x, y) in dots.area().points() {
        let ((left, top), Rgb(colour)) = (place(x, y), tint.dot(dots.get(x, y)));
        // The gap between dots is drawn faintly. The real one is much thinner than a pixel, and a
        // bold one stops QR readers. E-paper has none.
        paint(
            &mut image,
            Area::new(EDGE + left, EDGE + top, pitch, pitch),
            Rgb(mix(tint.ground, colour, if is_paper { 100 } else { 85 })),
        );
        paint(&mut image, Area::new(EDGE + left, EDGE + top, pitch - 1, pitch - 1), Rgb(colour));
    }
    image
}

fn png(image: &RgbImage) -> Result<Vec<u8>, RequestError> {
    let mut file = Cursor::new(Vec::new());
    let written = image.write_to(&mut file, ImageFormat::Png);
    written.map(|()| file.into_inner()).map_err(|error| {
        RequestError::Unavailable(format!("cannot make the PNG: {error}; ask for pbm"))
    })
}

/// A dot that is on is white.
fn to_ppm(glass: &Glass) -> Vec<u8> {
    if let Glass::Pixels { pixels, .. } = glass {
        return pixels.to_ppm();
    }
    let dots = glass.dots();
    Pixels::from_fn(dots.width(), dots.height(), |x, y| [255 * u8::from(dots.get(x, y)); 3])
        .to_ppm()
}

pub fn encode(glass: &Glass, format: Format, tint: Tint) -> Result<Vec<u8>, RequestError> {
    match format {
        Format::Png => png(&portray(glass, tint)),
        Format::Pbm => Ok(glass.dots().to_pbm()),
        Format::Ppm => Ok(to_ppm(glass)),
        Format::Text => Ok(glass.text().into_bytes()),
    }
}

/// Arranges captioned PNG snapshots in rows on one PNG.
pub fn montage(rows: &[Vec<(String, Vec<u8>)>]) -> Result<Vec<u8>, RequestError> {
    const GAP: u32 = 24;
    const CAPTION: u32 = 26;
    let open = |(caption, file): &(String, Vec<u8>)| match image::load_from_memory(file) {
        Ok(picture) => Ok((caption.clone(), picture.into_rgb8())),
        Err(error) => Err(RequestError::Invalid(format!(
            "the snapshot of {caption} is not a PNG: {error}; take it again"
        ))),
    };
    let rows = rows
        .iter()
        .map(|row| row.iter().map(open).collect())
        .collect::<Result<Vec<Vec<_>>, _>>()?;
    let width_of = |row: &[(String, RgbImage)]| row.iter().map(|item| item.1.width()).sum::<u32>();
    let height_of = |row: &[(String, RgbImage)]| {
        row.iter().map(|item| item.1.height()).max().unwrap_or(0) + CAPTION + GAP
    };
    let width =
        rows.iter().map(|row| width_of(row) + GAP * (row.len() as u32 + 1)).max().unwrap_or(GAP);
    let mut builder = RgbImage::from_pixel(
        width,
        rows.iter().map(|row| height_of(row)).sum::<u32>() + GAP / 2,
        Rgb([44, 47, 53]),
    );
    let mut top = GAP;
    for row in &rows {
        let gap = (width - width_of(row)) / (row.len() as u32 + 1);
        let mut left = gap;
        for (caption, picture) in row {
            imageops::replace(&mut builder, picture, left.into(), top.into());
            let corner = (left as i32, (top + picture.height()) as i32 + 8);
            write(&mut builder, caption, corner, Rgb([214, 219, 226]));
            left += picture.width() + gap;
        }
        top += height_of(row);
    }
    png(&builder)
}
