//! Pictures in colour.

use super::{Area, Bitmap, Color, Orientation};

/// Red, green and blue.
pub type Rgb = [u8; 3];

/// A pixel that is at least this light counts as a dot that is on. A theme's texts and figures do, and
/// an alert's red ground does not.
const LIGHTNESS_OF_A_DOT: u8 = 112;

/// How much of each pixel of `area` a shape covers, from 0 to 255, row by row.
#[derive(Debug, Clone, PartialEq)]
pub struct Coverage {
    pub area: Area,
    pub shares: Vec<u8>,
}

impl Coverage {
    /// Each square of `side` dots becomes one pixel.
    pub fn of_dots(dots: &Bitmap, side: i32) -> Self {
        let area = Area::new(0, 0, dots.width() as i32 / side, dots.height() as i32 / side);
        let share = |(x, y): (i32, i32)| {
            let lit = Area::new(x * side, y * side, side, side)
                .points()
                .filter(|(x, y)| dots.get(*x, *y));
            (255 * lit.count() as i32 / (side * side)) as u8
        };
        Self { area, shares: area.points().map(share).collect() }
    }
}

#[derive(Clone, PartialEq, Eq)]
pub struct Pixels {
    width: u32,
    height: u32,
    /// Row by row.
    pixels: Vec<Rgb>,
}

impl Pixels {
    pub fn black(width: u32, height: u32) -> Self {
        Self { width, height, pixels: vec![[0; 3]; width as usize * height as usize] }
    }

    pub fn from_fn(width: u32, height: u32, mut pixel: impl FnMut(i32, i32) -> Rgb) -> Self {
        let mut pixels = Self::black(width, height);
        pixels.update(pixels.area(), |_, x, y| pixel(x, y));
        pixels
    }

    pub fn width(&self) -> u32 {
        self.width
    }

    pub fn height(&self) -> u32 {
        self.height
    }

    pub fn area(&self) -> Area {
        Area::new(0, 0, self.width as i32, self.height as i32)
    }

    /// The rows of the part of `area` that lies in the picture.
    pub fn rows(&self, area: Area) -> impl Iterator<Item = &[Rgb]> {
        let area = area.within(self.area());
        let rows = self
            .pixels
            .chunks_exact(self.width.max(1) as usize)
            .skip(area.y as usize)
            .take(area.height as usize);
        rows.filter_map(move |row| row.get(area.x as usize..area.right() as usize))
    }

    fn rows_mut(&mut self, area: Area) -> impl Iterator<Item = &mut [Rgb]> {
        let area = area.within(self.area());
        let rows = self
            .pixels
            .chunks_exact_mut(self.width.max(1) as usize)
            .skip(area.y as usize)
            .take(area.height as usize);
        rows.filter_map(move |row| row.get_mut(area.x as usize..area.right() as usize))
    }

    /// A pixel outside the picture is black.
    pub fn get(&self, x: i32, y: i32) -> Rgb {
        if self.area().contains(x, y) {
            self.pixels[(y * self.width as i32 + x) as usize]
        } else {
            [0; 3]
        }
    }

    /// `change` gets each pixel of `area` with its place, and gives the new one.
    pub fn update(&mut self, area: Area, mut change: impl FnMut(Rgb, i32, i32) -> Rgb) {
        let area = area.within(self.area());
        for (y, row) in (area.y..).zip(self.rows_mut(area)) {
            for (x, pixel) in (area.x..).zip(row) {
                *pixel = change(*pixel, x, y);
            }
        }
    }

    pub fn fill(&mut self, area: Area, color: Color) {
        self.rows_mut(area).for_each(|row| row.fill(color.0));
    }

    /// Paints a shape that is moved by `left` and `top`, as far as it lies in `clip`.
    pub fn blend(&mut self, shape: &Coverage, (left, top): (i32, i32), clip: Area, color: Color) {
        let placed = Area { x: shape.area.x + left, y: shape.area.y + top, ..shape.area };
        let area = placed.within(clip).within(self.area());
        if area.is_empty() {
            return;
        }
        let rows =
            shape.shares.chunks_exact(placed.width as usize).skip((area.y - placed.y) as usize);
        for (row, shares) in self.rows_mut(area).zip(rows) {
            for (pixel, share) in row.iter_mut().zip(&shares[(area.x - placed.x) as usize..]) {
                if *share > 0 {
                    *pixel = Color(*pixel).mixed(color, *share).0;
                }
            }
        }
    }

    fn turned_clockwise(self, quarters: u32) -> Self {
        let (right, bottom) = (self.width as i32 - 1, self.height as i32 - 1);
        match quarters % 4 {
            0 => self,
            1 => Self::from_fn(self.height, self.width, |x, y| self.get(y, bottom - x)),
            2 => Self::from_fn(self.width, self.height, |x, y| self.get(right - x, bottom - y)),
            _ => Self::from_fn(self.height, self.width, |x, y| self.get(right - y, x)),
        }
    }

    fn mirrored(mut self, mirror: bool) -> Self {
        if mirror {
            self.rows_mut(self.area()).for_each(<[Rgb]>::reverse);
        }
        self
    }

    /// Applies an orientation, which gives the pixels to send to the chip.
    pub fn oriented(&self, how: Orientation) -> Self {
        let mut turned = self.clone().mirrored(how.mirror).turned_clockwise(how.quarter_turns);
        if how.invert {
            turned.pixels.as_flattened_mut().iter_mut().for_each(|level| *level = !*level);
        }
        turned
    }

    /// Turns the chip's pixels into what a person sees on the mounted glass.
    pub fn as_mounted(&self, how: Orientation) -> Self {
        self.clone().turned_clockwise(4 - how.quarter_turns).mirrored(how.mirror)
    }

    /// The light pixels.
    pub fn dots(&self) -> Bitmap {
        Bitmap::from_fn(self.width, self.height, |x, y| {
            Color(self.get(x, y)).lightness() >= LIGHTNESS_OF_A_DOT
        })
    }

    pub fn to_ppm(&self) -> Vec<u8> {
        [
            format!("P6\n{} {}\n255\n", self.width, self.height).as_bytes(),
            self.pixels.as_flattened(),
        ]
        .concat()
    }

    /// Reads back what `to_ppm` wrote.
    pub fn from_ppm(file: &[u8]) -> Option<Self> {
        let mut parts = file.strip_prefix(b"P6\n")?.splitn(3, |byte| *byte == b'\n');
        let (width, height) = str::from_utf8(parts.next()?).ok()?.split_once(' ')?;
        let (width, height, pixels): (u32, u32, &[Rgb]) =
            (width.parse().ok()?, height.parse().ok()?, parts.nth(1)?.as_chunks().0);
        (pixels.len() as u64 == u64::from(width) * u64::from(height)).then(|| Self {
            width,
            height,
            pixels: pixels.into(),
        })
    }
}

impl std::fmt::Debug for Pixels {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}x{} pixels", self.width, self.height)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pixels_turn_as_dots_do_and_mounting_undoes_it() {
        let picture = Pixels::from_fn(5, 3, |x, y| [if x * y % 3 == 1 { 255 } else { 0 }; 3]);
        for (quarter_turns, mirror) in (0..4).flat_map(|turns| [(turns, false), (turns, true)]) {
            let how = Orientation { quarter_turns, mirror, invert: false };
            assert_eq!(picture.oriented(how).dots(), picture.dots().oriented(how));
            assert_eq!(picture.oriented(how).as_mounted(how), picture);
        }
        assert_eq!(Pixels::from_ppm(&picture.to_ppm()), Some(picture));
    }
}
