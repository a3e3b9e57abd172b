//! Seven-segment digits drawn in dots, for the digits widget and for LCDproc's big numbers.

use base::frame::{Area, Bitmap, Kind, digit_shapes};

use crate::surface::Surface;
use crate::text::{plain_text, segment_text};
use crate::view::Align;

/// On a character panel, a horizontal segment is a band this thick at the top or bottom of its cells.
const BAND: i32 = 2;
/// On a character panel, the side of a point or of one dot of a colon.
const MARK_SIDE: i32 = 3;
/// A lower digit would be no larger than plain text.
const LOWEST: i32 = 9;

/// The size and stroke of big digits, in dots.
#[derive(Clone, Copy)]
struct DigitStyle {
    width: i32,
    height: i32,
    stroke: i32,
    /// The height of a cell, on a character panel. Digits there are made of few different cells.
    cell_height: Option<i32>,
}

impl DigitStyle {
    fn on_cells(width: i32, height: i32, (cell_width, cell_height): (i32, i32)) -> Self {
        Self { width, height, stroke: cell_width, cell_height: Some(cell_height) }
    }

    /// Where the upper half of a digit on cells ends.
    fn waist(self, cell_height: i32) -> i32 {
        self.height / cell_height / 2 * cell_height
    }

    /// Segments a to g.
    fn cell_segments(self, x: i32, y: i32, cell_height: i32) -> [Area; 7] {
        let Self { width, height, stroke, .. } = self;
        let (waist, right) = (self.waist(cell_height), x + width - stroke);
        [
            Area::new(x, y, width, BAND),
            Area::new(right, y, stroke, waist),
            Area::new(right, y + waist, stroke, height - waist),
            Area::new(x, y + height - BAND, width, BAND),
            Area::new(x, y + waist, stroke, height - waist),
            Area::new(x, y, stroke, waist),
            Area::new(x, y + waist - BAND, width, BAND),
        ]
    }

    fn mark(self, mark: char, x: i32, y: i32) -> Vec<Area> {
        let (left, side) =
            if self.cell_height.is_some() { (x + 1, MARK_SIDE) } else { (x, self.stroke) };
        let tops = match (mark, self.cell_height) {
            ('.', _) => vec![self.height - side],
            (_, Some(cell)) => {
                vec![self.waist(cell) - cell + MARK_SIDE, self.waist(cell) + MARK_SIDE]
            }
            (_, None) => vec![self.height * 3 / 10 - side / 2, self.height * 7 / 10 - side / 2],
        };
        tops.into_iter().map(|top| Area::new(left, y + top, side, side)).collect()
    }

    /// Draws a digit, a point or a colon from its top left corner.
    fn draw(self, dots: &mut Bitmap, c: char, x: i32, y: i32) {
        let lit = segment_text::shape(c);
        let areas = if segment_text::is_mark(c) {
            self.mark(c, x, y)
        } else if let Some(cell_height) = self.cell_height {
            let segments = self.cell_segments(x, y, cell_height);
            (0..7).filter(|bit| lit >> bit & 1 == 1).map(|bit| segments[bit]).collect()
        } else {
            digit_shapes(lit, Area::new(x, y, self.width, self.height), self.stroke).collect()
        };
        for area in areas {
            dots.fill(area, true);
        }
    }

    /// Between two digits.
    fn gap(self) -> i32 {
        if self.cell_height.is_some() { self.stroke } else { self.stroke.max(2) }
    }

    /// On cells, a point or colon stands in the gap after its digit, and takes no room of its own.
    fn advance(self, c: char) -> i32 {
        match (segment_text::is_mark(c), self.cell_height) {
            (false, _) => self.width + self.gap(),
            (true, Some(_)) => 0,
            (true, None) => self.stroke + self.gap(),
        }
    }

    fn length(self, row: &str) -> i32 {
        row.chars().map(|c| self.advance(c)).sum::<i32>() - self.gap()
    }
}

/// A row of digits as tall as the area allows. Gives nothing if they cannot fit.
pub fn row(
    text: &str,
    align: Align,
    hides_colon: bool,
    area: Area,
    surface: &Surface,
) -> Option<Bitmap> {
    let row = segment_text::spell(&plain_text::one_line(text), false);
    let unit = surface.unit_dots();
    let (width, height) = (area.width * unit.0, area.height * unit.1);
    // Each digit is at least a dot wide, and this spares measuring a long text at every size.
    if segment_text::digit_count(&row) > width {
        return None;
    }
    let fits = |style: &DigitStyle| style.length(&row) <= width;
    let style = if !matches!(surface.kind, Kind::Cells { .. }) {
        let of_height = |height: i32| DigitStyle {
            width: height * 11 / 20,
            height,
            stroke: height / 8,
            cell_height: None,
        };
        (LOWEST..=height).rev().map(of_height).find(fits)?
    } else if area.height > 1 {
        Some(DigitStyle::on_cells(3 * unit.0, height, unit)).filter(fits)?
    } else {
        return None;
    };
    let mut dots = Bitmap::new(width as u32, height as u32);
    let mut x = align.offset((width - style.length(&row)) / unit.0) * unit.0;
    for c in row.chars() {
        let left = if style.advance(c) == 0 { x - style.gap() } else { x };
        if !(hides_colon && c == ':') {
            style.draw(&mut dots, c, left, (height - style.height) / 2);
        }
        x += style.advance(c);
    }
    Some(dots)
}

/// One digit or colon of a given size, for a caller that places each by itself.
pub fn single(c: char, Area { width, height, .. }: Area, surface: &Surface) -> Bitmap {
    let cell = surface.cell_dots();
    let style = if matches!(surface.kind, Kind::Cells { .. }) {
        DigitStyle::on_cells(width, height, cell)
    } else {
        // Half a cell parts it from the next digit, and a tall area must not make it look thin.
        DigitStyle {
            width: width - cell.0 / 2,
            height: height.min(cell.0 * 13 / 2),
            stroke: (cell.0 + 1) / 2,
            cell_height: None,
        }
    };
    let mut dots = Bitmap::new(width as u32, height as u32);
    style.draw(&mut dots, c, 0, (height - style.height) / 2);
    dots
}
