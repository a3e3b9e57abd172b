//! Digits of seven or fourteen segments, and their shape in dots.

use super::{Area, Bitmap};

/// Each digit has segments a to g in bits 0 to 6, and its point in bit 7.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Segments {
    pub digits: Vec<u8>,
    /// Empty on seven segments. On fourteen, g is the left half of the middle bar, and these are each
    /// digit's other seven: the bar's right half, then the upper three and the lower three from the left.
    pub inner: Vec<u8>,
    pub colon: bool,
    /// More bits to light, as one entry for each RAM address. They bypass the segment map.
    pub ram: Vec<u8>,
}

impl Segments {
    pub const MIDDLE_BAR: u8 = 0x40;
    pub const POINT: u8 = 0x80;

    /// What to light on a module that is mounted upside down. Its points are then above the digits,
    /// where they mean nothing, so they stay dark.
    pub fn upside_down(&self) -> Self {
        // Segments a, b and c change places with d, e and f.
        let ring = |digit: &u8| (digit & 0x07) << 3 | (digit >> 3) & 0x07;
        let mut digits: Vec<u8> =
            self.digits.iter().map(|digit| ring(digit) | digit & Self::MIDDLE_BAR).collect();
        let mut inner = self.inner.clone();
        // The halves of the middle bar change places, and the other six spokes reverse their order.
        for (digit, inner) in digits.iter_mut().zip(&mut inner) {
            let (left_half, right_half) = (*digit >> 6, *inner & 1);
            *digit = *digit & !Self::MIDDLE_BAR | right_half << 6;
            *inner = inner.reverse_bits() & 0x7e | left_half;
        }
        digits.reverse();
        inner.reverse();
        Self { digits, inner, ..self.clone() }
    }

    /// Draws a row of digits, each `height` dots tall.
    pub fn draw(&self, colon_after: u32, height: i32) -> Bitmap {
        let (width, stroke) = if self.inner.is_empty() {
            (height * 11 / 20, (height / 9).max(1))
        } else {
            (height * 13 / 20, (height / 14).max(1))
        };
        let (gap, colon_after) = (stroke * 3, colon_after as i32);
        let mut dots =
            Bitmap::new((self.digits.len() as i32 * (width + gap)) as u32, height as u32);
        for (index, digit) in (0..).zip(&self.digits) {
            let area = Area::new(index * (width + gap), 0, width, height);
            let inner = self.inner.get(index as usize);
            let outer = if inner.is_some() { digit & !Self::MIDDLE_BAR } else { *digit };
            digit_shapes(outer, area, stroke).for_each(|stripe| dots.fill(stripe, true));
            if let Some(inner) = inner {
                let spokes = inner << 1 | u8::from(digit & Self::MIDDLE_BAR != 0);
                spoke_shapes(spokes, area, stroke).for_each(|piece| dots.fill(piece, true));
            }
            dots.fill(
                Area::new(area.x + width + stroke, height - stroke, stroke, stroke),
                digit & Self::POINT != 0,
            );
        }
        if self.colon {
            for y in [height * 3 / 10, height * 7 / 10] {
                dots.fill(
                    Area::new(
                        colon_after * (width + gap) - 2 * stroke,
                        y - stroke / 2,
                        stroke,
                        stroke,
                    ),
                    true,
                );
            }
        }
        dots
    }
}

/// The stripes of dots that make a digit's lit segments, each `stroke` thick with pointed ends.
pub fn digit_shapes(segments: u8, area: Area, stroke: i32) -> impl Iterator<Item = Area> {
    let (right, middle, bottom) =
        (area.width - stroke, (area.height - stroke) / 2, area.height - stroke);
    let (across, upper, lower) = (area.width, middle + stroke, area.height - middle);
    // Each segment's x, y and length, and whether it is horizontal.
    let bars = [
        (0, 0, across, true),
        (right, 0, upper, false),
        (right, middle, lower, false),
        (0, bottom, across, true),
        (0, middle, lower, false),
        (0, 0, upper, false),
        (0, middle, across, true),
    ];
    let lit = bars.into_iter().enumerate().filter(move |(bit, _)| segments >> bit & 1 == 1);
    lit.flat_map(move |(_, (x, y, length, horizontal))| {
        (0..stroke).map(move |layer| {
            let inset = (2 * layer + 1 - stroke).abs() / 2 + stroke / 2 + 1;
            match horizontal {
                true => Area::new(area.x + x + inset, area.y + y + layer, length - 2 * inset, 1),
                false => Area::new(area.x + x + layer, area.y + y + inset, 1, length - 2 * inset),
            }
        })
    })
}

/// The dots of the eight segments that radiate from the middle of a fourteen-segment digit. Bit 0 is
/// the left half of the middle bar, and the rest are as in `Segments::inner`.
fn spoke_shapes(spokes: u8, area: Area, stroke: i32) -> impl Iterator<Item = Area> {
    const DIRECTIONS: [(i32, i32); 8] =
        [(-1, 0), (1, 0), (-1, -1), (0, -1), (1, -1), (-1, 1), (0, 1), (1, 1)];
    let middle = ((area.width - stroke) / 2, (area.height - stroke) / 2);
    let lit = (0..).zip(DIRECTIONS).filter(move |(bit, _)| spokes >> bit & 1 == 1);
    lit.flat_map(move |(_, (across, down))| {
        let is_diagonal = across != 0 && down != 0;
        let gap = if is_diagonal { stroke + 1 } else { stroke / 2 + 1 };
        let at = move |middle: i32, direction: i32, step: i32| {
            let length = middle - stroke - 1 - gap;
            middle + direction * (gap + (length * step + area.height / 2) / area.height)
        };
        (0..=area.height).map(move |step| {
            Area::new(
                area.x + at(middle.0, across, step),
                area.y + at(middle.1, down, step),
                stroke,
                stroke,
            )
        })
    })
}
