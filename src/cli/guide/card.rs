//! What the guide draws.

use base::frame::{
    Abilities, Area, Bitmap, Cells, Code, Dots, Font, Frame, Kind, Orientation, Pixels, Segments,
    Tones, font,
};

/// Each of its eight turnings and mirrorings looks different.
pub fn letter_f() -> Bitmap {
    Bitmap::from_fn(3, 5, |x, y| x == 0 || y == 0 || (x, y) == (1, 2))
}

pub fn orientations() -> [Orientation; 8] {
    std::array::from_fn(|index| Orientation {
        mirror: index >= 4,
        quarter_turns: index as u32 % 4,
        invert: false,
    })
}

/// The F as large as it is drawn on this glass.
pub fn large_f((width, height): (u32, u32)) -> Bitmap {
    letter_f().enlarged((width.min(height) as i32 / 12).max(1))
}

pub fn dots(bitmap: Bitmap) -> Frame {
    Frame::Dots(Dots { bitmap, rom_text: None })
}

fn border_and_f(glass: &Abilities) -> Frame {
    let ((width, height), letter) = (glass.size, large_f(glass.size));
    let place = Area::new(0, 0, width as i32, height as i32)
        .centred(letter.width() as i32, letter.height() as i32);
    let is_border =
        |x: i32, y: i32| x == 0 || y == 0 || x + 1 == width as i32 || y + 1 == height as i32;
    let is_letter = |x: i32, y: i32| letter.get(x - place.x, y - place.y);
    if glass.tones == Tones::Two {
        return dots(Bitmap::from_fn(width, height, |x, y| is_border(x, y) || is_letter(x, y)));
    }
    let pixel = |x, y| match (is_border(x, y), is_letter(x, y)) {
        (false, true) if glass.tones == Tones::Rgb => [255, 0, 0],
        (false, false) => [0; 3],
        _ => [255; 3],
    };
    Frame::Pixels(Pixels::from_fn(width, height, pixel).into())
}

pub fn text_row(row: u32, columns: u32) -> String {
    let letters = ('a'..='z').cycle().take(columns.saturating_sub(1) as usize);
    (row + 1).to_string().chars().chain(letters).collect()
}

/// Segments a to g of the digits 1 to 9 and 0, over and over.
pub fn counting(digits: u32) -> Vec<u8> {
    const ONE_TO_TEN: [u8; 10] = [0x06, 0x5b, 0x4f, 0x66, 0x6d, 0x7d, 0x07, 0x7f, 0x6f, 0x3f];
    ONE_TO_TEN.into_iter().cycle().take(digits as usize).collect()
}

pub fn frame(glass: &Abilities) -> Frame {
    let (width, height) = glass.size;
    match glass.kind {
        Kind::Dots { .. } => border_and_f(glass),
        Kind::Cells { .. } => {
            let codes =
                (0..height).flat_map(|row| text_row(row, width).into_bytes()).map(Code::Rom);
            Frame::Cells(Cells { codes: codes.collect(), glyphs: [None; 8] })
        }
        Kind::Segments { has_fourteen, .. } => {
            let digits = counting(width);
            // On fourteen segments, the middle bar has two halves.
            let right_halves = digits.iter().filter(|_| has_fourteen).map(|digit| digit >> 6);
            Frame::Segments(Segments {
                inner: right_halves.collect(),
                digits,
                ..Segments::default()
            })
        }
    }
}

pub fn description(glass: &Abilities) -> String {
    match glass.kind {
        Kind::Dots { .. } if glass.tones == Tones::Rgb => {
            "an upright red F on black, and a thin white line along each of the four edges".into()
        }
        Kind::Dots { .. } => {
            "a clear, upright F, and a thin line along each of the four edges".into()
        }
        Kind::Cells { .. } => format!(
            "{} from edge to edge, and the other rows numbered in order",
            text_row(0, glass.size.0)
        ),
        Kind::Segments { .. } => "digits that count up from 1 at the left, across all of it".into(),
    }
}

/// For one chip of a KS0108.
pub fn numbered_strip(number: usize) -> Bitmap {
    let mut strip = Bitmap::new(64, 64);
    for (index, glyph) in
        (0..).zip(format!("No {number}").chars().filter_map(|c| font::glyph(Font::Huge, c)))
    {
        Area::new(0, 0, 10, 20)
            .points()
            .for_each(|(x, y)| strip.set(7 + 10 * index + x, 22 + y, glyph.get(x, y)));
    }
    strip
}
