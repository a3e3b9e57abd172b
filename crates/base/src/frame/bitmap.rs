//! One-bit pictures.

use std::ops::Range;

use embedded_graphics::primitives::{Line, PointsIter};

use super::Area;

/// How a picture is changed on its way to a graphic glass. The fields apply in this order.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Orientation {
    pub mirror: bool,
    pub quarter_turns: u32,
    pub invert: bool,
}

/// A one-bit picture. Rows are padded to whole bytes, with the leftmost dot in the top bit. Dots
/// outside the picture read as off, and writes to them are ignored.
#[derive(Clone, PartialEq)]
pub struct Bitmap {
    width: u32,
    height: u32,
    bytes: Vec<u8>,
}

impl Bitmap {
    pub fn new(width: u32, height: u32) -> Self {
        Self { width, height, bytes: vec![0; width.div_ceil(8) as usize * height as usize] }
    }

    pub fn from_fn(width: u32, height: u32, mut is_on: impl FnMut(i32, i32) -> bool) -> Self {
        let mut bitmap = Self::new(width, height);
        bitmap.area().points().for_each(|(x, y)| bitmap.set(x, y, is_on(x, y)));
        bitmap
    }

    /// Gives nothing unless `bytes` has exactly the right length.
    pub fn from_bytes(width: u32, height: u32, bytes: &[u8]) -> Option<Self> {
        (u64::from(width.div_ceil(8)) * u64::from(height) == bytes.len() as u64).then(|| {
            // Cropping clears the bits that pad each row.
            let padded = Self { width, height, bytes: bytes.into() };
            padded.cropped(padded.area())
        })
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

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn is_blank(&self) -> bool {
        self.bytes.iter().all(|byte| *byte == 0)
    }

    fn locate(&self, x: i32, y: i32) -> Option<(usize, u8)> {
        let inside = (x as u32) < self.width && (y as u32) < self.height;
        inside.then(|| (y as usize * self.row_length() + x as usize / 8, 0x80 >> (x % 8)))
    }

    pub fn get(&self, x: i32, y: i32) -> bool {
        self.locate(x, y).is_some_and(|(index, bit)| self.bytes[index] & bit != 0)
    }

    pub fn set(&mut self, x: i32, y: i32, on: bool) {
        if let Some((index, bit)) = self.locate(x, y) {
            self.bytes[index] = if on { self.bytes[index] | bit } else { self.bytes[index] & !bit };
        }
    }

    fn row_length(&self) -> usize {
        self.width.div_ceil(8) as usize
    }

    /// The bytes of a row. A row outside the picture has none.
    fn row(&self, y: i32) -> &[u8] {
        if (y as u32) < self.height {
            &self.bytes[y as usize * self.row_length()..][..self.row_length()]
        } else {
            &[]
        }
    }

    /// Eight dots rightwards from any point, the leftmost in the top bit.
    pub fn eight_dots(&self, x: i32, y: i32) -> u8 {
        let row = self.row(y);
        let byte = |index: i32| row.get(index as usize).copied().unwrap_or(0);
        let pair = u16::from_be_bytes([byte(x.div_euclid(8)), byte(x.div_euclid(8) + 1)]);
        (pair << x.rem_euclid(8) >> 8) as u8
    }

    /// Changes the dots of `area`, eight at a time. `change` gets a byte and the place of its leftmost
    /// dot, and gives the new byte. Dots of that byte outside `area` stay as they were.
    fn update(&mut self, area: Area, change: impl Fn(u8, i32, i32) -> u8) {
        let (area, row_length) = (area.within(self.area()), self.row_length());
        if area.is_empty() {
            return;
        }
        for column in area.x / 8..=(area.right() - 1) / 8 {
            let x = 8 * column;
            let inside = (0xff >> (area.x - x).max(0)) & (0xff << (x + 8 - area.right()).max(0));
            for y in area.y..area.bottom() {
                let byte = &mut self.bytes[y as usize * row_length + column as usize];
                *byte = *byte & !inside | change(*byte, x, y) & inside;
            }
        }
    }

    pub fn fill(&mut self, area: Area, on: bool) {
        self.update(area, |_, _, _| if on { 0xff } else { 0 });
    }

    /// Turns on a straight line of dots, both ends included.
    pub fn join(&mut self, from: (i32, i32), to: (i32, i32)) {
        Line::new(from.into(), to.into())
            .points()
            .for_each(|point| self.set(point.x, point.y, true));
    }

    pub fn invert(&mut self, area: Area) {
        self.update(area, |old, _, _| !old);
    }

    /// Copies all of `source`, lit dots and dark.
    pub fn paste(&mut self, source: &Self, left: i32, top: i32) {
        let area = Area { x: left, y: top, ..source.area() };
        self.update(area, |_, x, y| source.eight_dots(x - left, y - top));
    }

    /// Copies the dots of `source` that are on in `mask`, which has the same size.
    pub fn paste_masked(&mut self, source: &Self, mask: &Self, left: i32, top: i32) {
        let masked = |old: u8, new: u8, mask: u8| old & !mask | new & mask;
        if (left, top) == (0, 0) && source.area() == self.area() && mask.area() == self.area() {
            for ((byte, new), mask) in self.bytes.iter_mut().zip(&source.bytes).zip(&mask.bytes) {
                *byte = masked(*byte, *new, *mask);
            }
            return;
        }
        self.update(Area { x: left, y: top, ..source.area() }, |old, x, y| {
            masked(old, source.eight_dots(x - left, y - top), mask.eight_dots(x - left, y - top))
        });
    }

    /// Sets to `ink` the dots in `clip` that are under a lit dot of `shape`.
    pub fn stamp(&mut self, shape: &Self, (left, top): (i32, i32), clip: Area, ink: bool) {
        self.update(Area { x: left, y: top, ..shape.area() }.within(clip), |old, x, y| {
            let lit = shape.eight_dots(x - left, y - top);
            if ink { old | lit } else { old & !lit }
        });
    }

    /// The smallest area that holds every dot that is on. It is empty if none is.
    pub fn ink(&self) -> Area {
        let ink_of_row = |y: i32| {
            let (row, is_lit) = (self.row(y), |byte: &u8| *byte != 0);
            let (first, last) = (row.iter().position(is_lit)?, row.iter().rposition(is_lit)?);
            let left = 8 * first as i32 + row[first].leading_zeros() as i32;
            let right = 8 * (last as i32 + 1) - row[last].trailing_zeros() as i32;
            Some(Area::new(left, y, right - left, 1))
        };
        let rows = (0..self.height as i32).filter_map(ink_of_row);
        rows.reduce(Area::joined).unwrap_or(Area::new(0, 0, 0, 0))
    }

    pub fn cropped(&self, area: Area) -> Self {
        let mut part = Self::new(area.width as u32, area.height as u32);
        part.paste(self, -area.x, -area.y);
        part
    }

    pub fn enlarged(&self, scale: i32) -> Self {
        Self::from_fn(self.width * scale as u32, self.height * scale as u32, |x, y| {
            self.get(x / scale, y / scale)
        })
    }

    /// A byte for each of these columns: eight dots downwards from the top of a page, the topmost in
    /// bit 0.
    pub fn page_bytes(&self, page: usize, columns: Range<usize>) -> Vec<u8> {
        const LOW_BIT_OF_EACH_BYTE: u64 = 0x0101_0101_0101_0101;
        /// Multiplying by this moves the low bit of byte n to bit n of the top byte.
        const GATHER: u64 = 0x0102_0408_1020_4080;
        let mut bytes = vec![0; columns.len()];
        for (x, eight_columns) in columns.step_by(8).zip(bytes.chunks_mut(8)) {
            let row = |row: usize| self.eight_dots(x as i32, (8 * page + row) as i32);
            let square = u64::from_le_bytes(std::array::from_fn(row));
            for (column, byte) in eight_columns.iter_mut().enumerate() {
                let dots = square >> (7 - column) & LOW_BIT_OF_EACH_BYTE;
                *byte = (dots.wrapping_mul(GATHER) >> 56) as u8;
            }
        }
        bytes
    }

    fn turned_clockwise(self, quarters: u32) -> Self {
        let (right, bottom) = (self.width as i32 - 1, self.height as i32 - 1);
        let (mut turned, place): (_, &dyn Fn(i32, i32) -> (i32, i32)) = match quarters % 4 {
            0 => return self,
            1 => (Self::new(self.height, self.width), &|x, y| (bottom - y, x)),
            2 => (Self::new(self.width, self.height), &|x, y| (right - x, bottom - y)),
            _ => (Self::new(self.height, self.width), &|x, y| (y, right - x)),
        };
        for y in 0..=bottom {
            for (left, byte) in (0..).step_by(8).zip(self.row(y)).filter(|(_, byte)| **byte != 0) {
                for bit in (0..8).filter(|bit| byte & 0x80 >> bit != 0) {
                    let (x, y) = place(left + bit, y);
                    turned.set(x, y, true);
                }
            }
        }
        turned
    }

    fn mirrored(self, mirror: bool) -> Self {
        if mirror {
            Self::from_fn(self.width, self.height, |x, y| self.get(self.width as i32 - 1 - x, y))
        } else {
            self
        }
    }

    /// Applies an orientation, which gives the dots to send to the chip.
    pub fn oriented(&self, how: Orientation) -> Self {
        let mut turned = self.clone().mirrored(how.mirror).turned_clockwise(how.quarter_turns);
        if how.invert {
            turned.invert(turned.area());
        }
        turned
    }

    /// Turns the chip's dots into what a person sees on the mounted glass.
    pub fn as_mounted(&self, how: Orientation) -> Self {
        self.clone().turned_clockwise((4 - how.quarter_turns) % 4).mirrored(how.mirror)
    }

    /// One line of `#` and `.` for each row.
    pub fn art(&self) -> String {
        let row = |y| {
            (0..self.width as i32)
                .map(move |x| if self.get(x, y) { '#' } else { '.' })
                .chain(['\n'])
        };
        (0..self.height as i32).flat_map(row).collect()
    }

    pub fn to_pbm(&self) -> Vec<u8> {
        [format!("P4\n{} {}\n", self.width, self.height).as_bytes(), &self.bytes].concat()
    }

    /// Reads back what `to_pbm` wrote.
    pub fn from_pbm(file: &[u8]) -> Option<Self> {
        let mut parts = file.strip_prefix(b"P4\n")?.splitn(2, |byte| *byte == b'\n');
        let (width, height) = str::from_utf8(parts.next()?).ok()?.split_once(' ')?;
        Self::from_bytes(width.parse().ok()?, height.parse().ok()?, parts.next()?)
    }
}

impl std::fmt::Debug for Bitmap {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "\n{}", self.art())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each operation works on whole bytes, and must give what its description says of single dots.
    #[test]
    fn whole_bytes_give_what_single_dots_would() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut area = || {
                let (x, y) = (random.i32(-12..30), random.i32(-6..12));
                Area::new(x, y, random.i32(0..30), random.i32(0..12))
            };
            let (size, place, clip) = (area(), area(), area());
            let (ink, sparseness) = (random.bool(), random.u8(2..40));
            let mut noise = |Area { width, height, .. }| {
                Bitmap::from_fn(width as u32, height as u32, |_, _| random.u8(..sparseness) == 0)
            };
            let (old, source, mask) = (noise(size), noise(place), noise(place));
            let under = |other: &Bitmap, x, y| other.get(x - place.x, y - place.y);
            let check = |edit: &dyn Fn(&mut Bitmap), dot: &dyn Fn(i32, i32) -> Option<bool>| {
                let mut edited = old.clone();
                edit(&mut edited);
                let dot = |x, y| dot(x, y).unwrap_or(old.get(x, y));
                assert_eq!(edited, Bitmap::from_fn(old.width, old.height, dot));
            };
            check(&|dots| dots.fill(clip, ink), &|x, y| clip.contains(x, y).then_some(ink));
            check(&|dots| dots.invert(clip), &|x, y| clip.contains(x, y).then(|| !old.get(x, y)));
            check(&|dots| dots.paste(&source, place.x, place.y), &|x, y| {
                place.contains(x, y).then(|| under(&source, x, y))
            });
            check(&|dots| dots.paste_masked(&source, &mask, place.x, place.y), &|x, y| {
                under(&mask, x, y).then(|| under(&source, x, y))
            });
            check(&|dots| dots.stamp(&source, (place.x, place.y), clip, ink), &|x, y| {
                (under(&source, x, y) && clip.contains(x, y)).then_some(ink)
            });

            let (width, height) = (clip.width as u32, clip.height as u32);
            let part = Bitmap::from_fn(width, height, |x, y| old.get(clip.x + x, clip.y + y));
            assert_eq!(old.cropped(clip), part);

            let lit = old.area().points().filter(|(x, y)| old.get(*x, *y));
            let bounds = lit.map(|(x, y)| Area::new(x, y, 1, 1)).reduce(Area::joined);
            assert_eq!(old.ink(), bounds.unwrap_or(Area::new(0, 0, 0, 0)));

            let (page, columns) = (usize::from(ink), place.width as usize..31);
            let dot = |x: usize, bit: i32| u8::from(old.get(x as i32, 8 * page as i32 + bit));
            let bytes = columns.clone().map(|x| (0..8).map(|bit| dot(x, bit) << bit).sum());
            assert_eq!(old.page_bytes(page, columns), bytes.collect::<Vec<u8>>());
        }
    }

    #[test]
    fn a_quarter_turn_is_clockwise_and_mounting_undoes_it() {
        let picture = Bitmap::from_bytes(3, 2, &[0b1100_0000, 0b0000_0111]).unwrap();
        assert_eq!(picture.art(), "##.\n...\n");
        assert_eq!(
            picture.oriented(Orientation { quarter_turns: 1, ..Default::default() }).art(),
            ".#\n.#\n..\n"
        );
        assert_eq!(
            picture.oriented(Orientation { mirror: true, invert: true, quarter_turns: 0 }).art(),
            "#..\n###\n"
        );
        for (quarter_turns, mirror) in (0..4).flat_map(|turns| [(turns, false), (turns, true)]) {
            let how = Orientation { quarter_turns, mirror, invert: false };
            assert_eq!(picture.oriented(how).as_mounted(how), picture);
        }
    }
}
