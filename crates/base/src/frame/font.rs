//! The shapes of characters: the X11 fixed faces from embedded-graphics, and GNU Unifont.

use std::collections::HashMap;
use std::sync::LazyLock;

use embedded_graphics::image::GetPixel;
use embedded_graphics::mono_font::mapping::{self, StrGlyphMapping};
use embedded_graphics::mono_font::{self, MonoFont};
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::{OriginDimensions, Point};
use unicode_normalization::UnicodeNormalization;

use super::accents::{self, squeeze};
use super::{Bitmap, CELL_WIDTH, Pattern, SYMBOLS, Symbol};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Font {
    Tiny,
    Small,
    Normal,
    Tall,
    Bold,
    Large,
    Huge,
    Unifont,
    /// The ST7920's own character generator.
    Rom,
}

impl Font {
    #[rustfmt::skip]
    pub const NAMES: [(&'static str, Font); 9] = [
        ("4x6", Font::Tiny), ("5x8", Font::Small), ("6x10", Font::Normal), ("6x13", Font::Tall),
        ("7x13-bold", Font::Bold), ("9x15", Font::Large), ("10x20", Font::Huge), ("8x16", Font::Unifont),
        ("rom", Font::Rom),
    ];
}

macro_rules! character_sets {
    ($($set:ident $map:ident),*) => {
        [$((&mapping::$map, {
            use mono_font::$set::*;
            [&FONT_4X6, &FONT_5X8, &FONT_6X10, &FONT_6X13, &FONT_7X13_BOLD, &FONT_9X15, &FONT_10X20]
        })),*]
    };
}

/// The character sets of the fixed fonts. Each has its faces in the order of `Font`.
const SETS: [(&StrGlyphMapping, [&MonoFont; 7]); 11] = character_sets!(
    iso_8859_1 ISO_8859_1, iso_8859_2 ISO_8859_2, iso_8859_9 ISO_8859_9, iso_8859_15 ISO_8859_15,
    iso_8859_5 ISO_8859_5, iso_8859_7 ISO_8859_7, iso_8859_13 ISO_8859_13, iso_8859_16 ISO_8859_16,
    iso_8859_3 ISO_8859_3, iso_8859_4 ISO_8859_4, iso_8859_14 ISO_8859_14
);

/// The first set that has each character, and its position there.
static POSITIONS: LazyLock<HashMap<char, (u8, u8)>> = LazyLock::new(|| {
    let sets = SETS.iter().enumerate().rev();
    let all = sets.flat_map(|(set, (map, _))| {
        map.chars().zip(0..).map(move |(c, index)| (c, (set as u8, index)))
    });
    all.filter(|(c, _)| !c.is_control()).collect()
});

/// One character's dots, with the leftmost of each row in the top bit.
#[derive(Clone, Copy)]
pub struct Glyph {
    pub width: i32,
    pub height: i32,
    rows: [u16; 20],
}

impl Glyph {
    pub fn from_fn(width: i32, height: i32, is_on: impl Fn(i32, i32) -> bool) -> Self {
        let row = |y: usize| {
            (0..width)
                .filter(|x| (y as i32) < height && is_on(*x, y as i32))
                .fold(0, |row, x| row | 0x8000 >> x)
        };
        Self { width, height, rows: std::array::from_fn(row) }
    }

    pub fn get(&self, x: i32, y: i32) -> bool {
        (0..self.width).contains(&x)
            && self.rows.get(y as usize).is_some_and(|row| row << x & 0x8000 != 0)
    }
}

/// Width and height of a half-width character.
pub fn cell(font: Font) -> (i32, i32) {
    SETS[0].1.get(font as usize).map_or((8, 16), |face| {
        (face.character_size.width as i32, face.character_size.height as i32)
    })
}

/// Splits a character into a letter that the fixed faces have and the accents to put on it. A lone
/// accent gets a space as its letter.
fn accented(c: char) -> Option<(char, Vec<char>)> {
    let mut marks: Vec<char> = std::iter::once(c).nfd().collect();
    let base = if accents::is_known(c) { ' ' } else { marks.remove(0) };
    let base =
        if base == 'i' && marks.iter().any(|mark| accents::is_above(*mark)) { 'ı' } else { base };
    (POSITIONS.contains_key(&base) && marks.iter().all(|mark| accents::is_known(*mark)))
        .then_some((base, marks))
}

const EM_DASH: char = '—';

/// Whether a fixed face can draw a character. They all have the same letters.
pub fn is_fixed(font: Font, c: char) -> bool {
    POSITIONS.contains_key(&c)
        || c == EM_DASH
        || accented(c).is_some()
        || (font != Font::Tiny && Symbol::of(c).is_some())
}

/// Rows from the top of a cell down to the baseline.
pub fn ascent(font: Font) -> usize {
    SETS[0].1.get(font as usize).map_or(14, |face| face.baseline as usize + 1)
}

/// A picture of up to 5x8 dots as a character, as large as fits.
pub fn from_picture(font: Font, dots: &Bitmap) -> Glyph {
    let (width, height) = cell(font);
    let scale = (width / 5).min(height / 8).max(1);
    let (left, top) = (
        (width - 5 * scale).max(0) / 2,
        (ascent(font) as i32 - 7 * scale).min(height - 8 * scale).max(0),
    );
    Glyph::from_fn(width, height, |x, y| {
        x >= left && y >= top && dots.get((x - left) / scale, (y - top) / scale)
    })
}

pub fn unifont_width(c: char) -> Option<i32> {
    unifont::get_glyph(c).map(|glyph| glyph.get_width() as i32)
}

/// Replacement glyphs. The small faces draw a full stop like a plus sign, which is hard to read in
/// a number. Each entry has the font, the character, its first row, and its rows with the leftmost
/// dot in bit 4.
#[rustfmt::skip]
const REDRAWN: [(Font, char, i32, &[u8]); 10] = [
    (Font::Small,  '.', 5, &[0x0c, 0x0c]),
    (Font::Small,  '%', 2, &[0x12, 0x04, 0x0c, 0x08, 0x12]),
    (Font::Normal, '.', 6, &[0x0c, 0x0c]),
    (Font::Normal, ':', 2, &[0x0c, 0x0c, 0x00, 0x0c, 0x0c]),
    (Font::Normal, ';', 2, &[0x0c, 0x0c, 0x00, 0x0c, 0x04, 0x08]),
    (Font::Normal, '%', 1, &[0x18, 0x19, 0x02, 0x04, 0x08, 0x13, 0x03]),
    (Font::Tall,   '.', 9, &[0x0c, 0x0c]),
    (Font::Tall,   ':', 4, &[0x0c, 0x0c, 0x00, 0x00, 0x00, 0x0c, 0x0c]),
    (Font::Bold,   '.', 9, &[0x06, 0x06]),
    (Font::Bold,   ':', 4, &[0x06, 0x06, 0x00, 0x00, 0x00, 0x06, 0x06]),
];

pub fn glyph(font: Font, c: char) -> Option<Glyph> {
    if matches!(font, Font::Unifont | Font::Rom) {
        let Some(glyph) = unifont::get_glyph(c) else {
            let dots = Symbol::of(c)?.large(15);
            return Some(Glyph::from_fn(16, 16, |x, y| dots.get(x, y)));
        };
        return Some(Glyph::from_fn(glyph.get_width() as i32, 16, |x, y| {
            glyph.get_pixel(x as usize, y as usize)
        }));
    }
    let (width, height) = cell(font);
    if c == EM_DASH {
        let hyphen = glyph(font, '-')?;
        return Some(Glyph::from_fn(width, height, |_, y| (0..width).any(|x| hyphen.get(x, y))));
    }
    if let Some((_, _, top, rows)) = REDRAWN.iter().find(|own| (own.0, own.1) == (font, c)) {
        return Some(Glyph::from_fn(width, height, |x, y| {
            rows.get((y - top) as usize).is_some_and(|row| row << x & 0x10 != 0)
        }));
    }
    let Some(&(set, index)) = POSITIONS.get(&c) else {
        if let Some(symbol) = Symbol::of(c) {
            return Some(from_picture(font, &symbol.small()));
        }
        let (base, marks) = accented(c)?;
        let mut letter = glyph(font, base)?;
        accents::add(&mut letter.rows[..height as usize], &marks, width, ascent(font));
        return Some(letter);
    };
    let sheet = &SETS[usize::from(set)].1[font as usize].image;
    let across = sheet.size().width as i32 / width;
    let (left, top) = (i32::from(index) % across * width, i32::from(index) / across * height);
    Some(Glyph::from_fn(width, height, |x, y| {
        sheet.pixel(Point::new(left + x, top + y)) == Some(BinaryColor::On)
    }))
}

/// The 6x10 face has the 5x7 capitals of a character ROM, with a row above and two below.
fn squeezed(c: char, rows_to_baseline: usize) -> Option<Pattern> {
    let mut rows: Vec<u16> =
        glyph(Font::Normal, c)?.rows[..10].iter().map(|row| row >> 11).collect();
    let below = rows.split_off(8);
    squeeze(&mut rows, rows_to_baseline);
    rows.extend(below.into_iter().filter(|row| *row != 0));
    squeeze(&mut rows, 8);
    Some(pattern_of(&rows.iter().map(|row| *row as u8).collect::<Vec<_>>()))
}

/// Squeezing would give these letters the dots of others: Â and ġ.
const REDRAWN_PATTERNS: [(char, [u8; 8]); 2] = [
    ('Å', [0x04, 0x0a, 0x04, 0x0e, 0x11, 0x1f, 0x11, 0x00]),
    ('ĝ', [0x04, 0x0a, 0x0f, 0x11, 0x11, 0x0f, 0x01, 0x0e]),
];

static PATTERNS: LazyLock<HashMap<char, Pattern>> = LazyLock::new(|| {
    // An accented capital also uses the cursor's row if it would otherwise look like its small
    // letter.
    let from_face = |c: &char| {
        let small =
            c.to_lowercase().next().filter(|small| small != c).and_then(|small| squeezed(small, 7));
        Some((
            *c,
            squeezed(*c, 7).filter(|usual| Some(*usual) != small).or_else(|| squeezed(*c, 8))?,
        ))
    };
    let symbols = SYMBOLS.iter().map(|symbol| (symbol.character(), pattern_of(&symbol.rows)));
    let redrawn = REDRAWN_PATTERNS.iter().map(|(c, rows)| (*c, pattern_of(rows)));
    POSITIONS.keys().filter_map(from_face).chain(symbols).chain(redrawn).collect()
});

pub fn pattern_of(rows: &[u8]) -> Pattern {
    std::array::from_fn(|y| rows.get(y).map_or(0, |row| row & 0x1f))
}

/// A character in a 5x8 cell.
pub fn pattern(c: char) -> Option<Pattern> {
    PATTERNS.get(&Symbol::of(c).map_or(c, Symbol::character)).copied()
}

/// Any character in a 5x8 cell, however crudely.
pub fn rough_pattern(c: char) -> Pattern {
    pattern(c).unwrap_or_else(|| {
        let Some(glyph) = glyph(Font::Unifont, c) else { return [0; 11] };
        let column = |x: i32| x * (glyph.width - 1) / CELL_WIDTH as i32 + 1;
        let is_on = |x: i32, y: i32| {
            (column(x)..column(x + 1)).any(|x| glyph.get(x, 2 * y + 1) || glyph.get(x, 2 * y + 2))
        };
        pattern_of(
            &(0..7)
                .map(|y| (0..5).fold(0, |row, x| row << 1 | u8::from(is_on(x, y))))
                .collect::<Vec<u8>>(),
        )
    })
}

/// The character that a pattern looks like. Where several do, the one with the lowest code.
pub fn recognise(shape: &Pattern) -> Option<char> {
    static LOWEST: LazyLock<HashMap<Pattern, char>> = LazyLock::new(|| {
        let mut lowest = HashMap::new();
        for (c, shape) in PATTERNS.iter() {
            lowest
                .entry(*shape)
                .and_modify(|known: &mut char| *known = (*known).min(*c))
                .or_insert(*c);
        }
        lowest
    });
    LOWEST.get(shape).copied()
}
