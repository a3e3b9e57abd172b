//! One-bit pictures.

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
            let padded = Self { width, height, bytes: bytes.into() };
            Self::from_fn(width, height, |x, y| padded.get(x, y))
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
        inside.then(|| {
            (y as usize * self.width.div_ceil(8) as usize + x as usize / 8, 0x80 >> (x % 8))
        })
    }

    pub fn get(&self, x: i32, y: i32) -> bool {
        self.locate(x, y).is_some_and(|(index, bit)| self.bytes[index] & bit != 0)
    }

    pub fn set(&mut self, x: i32, y: i32, on: bool) {
        if let Some((index, bit)) = self.locate(x, y) {
            self.bytes[index] = if on { self.bytes[index] | bit } else { self.bytes[index] & !bit };
        }
    }

    pub fn fill(&mut self, area: Area, on: bool) {
        area.points().for_each(|(x, y)| self.set(x, y, on));
    }

    /// Copies all of `source`, lit dots and dark.
    pub fn paste(&mut self, source: &Self, left: i32, top: i32) {
        source.area().points().for_each(|(x, y)| self.set(left + x, top + y, source.get(x, y)));
    }

    /// Copies the dots of `source` that are on in `mask`, which has the same size.
    pub fn paste_masked(&mut self, source: &Self, mask: &Self, left: i32, top: i32) {
        if (left, top) == (0, 0) && source.area() == self.area() && mask.area() == self.area() {
            for ((byte, new), mask) in self.bytes.iter_mut().zip(&source.bytes).zip(&mask.bytes) {
                *byte = *byte & !mask | new & mask;
            }
            return;
        }
        for (x, y) in source.area().points().filter(|(x, y)| mask.get(*x, *y)) {
            self.set(left + x, top + y, source.get(x, y));
        }
    }

    /// The smallest area that holds every dot that is on. It is empty if none is.
    pub fn ink(&self) -> Area {
        let lit = self.area().points().filter(|(x, y)| self.get(*x, *y));
        lit.map(|(x, y)| Area::new(x, y, 1, 1))
            .reduce(Area::joined)
            .unwrap_or(Area::new(0, 0, 0, 0))
    }

    pub fn cropped(&self, area: Area) -> Self {
        Self::from_fn(area.width as u32, area.height as u32, |x, y| {
            self.get(area.x + x, area.y + y)
        })
    }

    pub fn enlarged(&self, scale: i32) -> Self {
        Self::from_fn(self.width * scale as u32, self.height * scale as u32, |x, y| {
            self.get(x / scale, y / scale)
        })
    }

    /// Eight dots downwards from the top of a page, the topmost in bit 0.
    pub fn page_byte(&self, page: usize, x: usize) -> u8 {
        (0..8)
            .fold(0, |byte, bit| byte | u8::from(self.get(x as i32, page as i32 * 8 + bit)) << bit)
    }

    fn turned_clockwise(self, quarters: u32) -> Self {
        (0..quarters).fold(self, |old, _| {
            Self::from_fn(old.height, old.width, |x, y| old.get(y, old.height as i32 - 1 - x))
        })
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
        let turned = self.clone().mirrored(how.mirror).turned_clockwise(how.quarter_turns);
        if how.invert {
            Self::from_fn(turned.width, turned.height, |x, y| !turned.get(x, y))
        } else {
            turned
        }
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
