//! X11's Portable Compiled Format: a list of tables, each with its own byte order and padding.

use base::options::Parsed;

use super::strike_builder::{Charset, GlyphBox, StrikeBuilder, damaged};
use crate::font::typeface::Strike;

const PROPERTIES: u32 = 0x01;
const METRICS: u32 = 0x04;
const BITMAPS: u32 = 0x08;
const ENCODINGS: u32 = 0x20;

// Bits of a table's format word.
const BIG_ENDIAN: u32 = 0x04;
const TOP_BIT_FIRST: u32 = 0x08;
const SHORT_METRICS: u32 = 0x100;

/// One table, after its format word. Every read gives nothing past the end of the file.
#[derive(Clone, Copy)]
struct Table<'a> {
    format: u32,
    bytes: &'a [u8],
}

impl<'a> Table<'a> {
    fn find(file: &'a [u8], kind: u32) -> Option<Self> {
        let list = Table { format: 0, bytes: file };
        let entries = (0..list.number(4, 4)?.min(64) as usize).map(|index| 8 + 16 * index);
        let entry = entries.into_iter().find(|entry| list.number(*entry, 4) == Some(kind))?;
        let (format, bytes) =
            file.get(list.number(entry + 12, 4)? as usize..)?.split_first_chunk()?;
        Some(Self { format: u32::from_le_bytes(*format), bytes })
    }

    fn number(self, at: usize, length: usize) -> Option<u32> {
        let bytes = self.bytes.get(at..)?.get(..length)?;
        let add = |number: u32, byte: &u8| number << 8 | u32::from(*byte);
        Some(if self.format & BIG_ENDIAN != 0 {
            bytes.iter().fold(0, add)
        } else {
            bytes.iter().rev().fold(0, add)
        })
    }

    /// The count at its start. It is no more than the file is long, so sums with it cannot overflow.
    fn count(self, length: usize) -> Option<usize> {
        Some(self.number(0, length)? as usize).filter(|count| *count <= self.bytes.len())
    }

    fn string(self, at: usize) -> Option<&'a str> {
        const LONGEST: usize = 256;
        let rest = self.bytes.get(at..)?;
        str::from_utf8(rest[..rest.len().min(LONGEST)].split(|byte| *byte == 0).next()?).ok()
    }

    /// A property's value as a number, and as the string that this number may point at.
    fn property(self, name: &str) -> Option<(u32, Option<&'a str>)> {
        let count = self.count(4)?;
        let strings = (4 + 9 * count).next_multiple_of(4) + 4;
        let string = |offset: u32| self.string(strings.checked_add(offset as usize)?);
        let entry = (0..count)
            .map(|index| 4 + 9 * index)
            .find(|entry| self.number(*entry, 4).and_then(string) == Some(name))?;
        let value = self.number(entry + 5, 4)?;
        Some((value, string(value)))
    }

    fn metrics(self, glyph: usize) -> Option<GlyphBox> {
        let field = |index: usize| {
            if self.format & SHORT_METRICS != 0 {
                Some(self.number(2 + 5 * glyph + index, 1)? as i32 - 0x80)
            } else {
                Some(i32::from(self.number(4 + 12 * glyph + 2 * index, 2)? as i16))
            }
        };
        let (left, right, advance, ascent, descent) =
            (field(0)?, field(1)?, field(2)?, field(3)?, field(4)?);
        Some(GlyphBox {
            left,
            top: -ascent,
            width: right - left,
            height: ascent + descent,
            advance,
        })
    }

    /// Tells for any dot of a glyph whether it is on.
    fn picture(self, glyph: usize, place: GlyphBox) -> Option<impl Fn(i32, i32) -> bool> {
        // The offsets are followed by the size of the pictures in each of four paddings.
        let pictures = self.bytes.get(4 + 4 * self.count(4)? + 16..)?;
        let (padding, unit) = (1 << (self.format & 3), 1usize << (self.format >> 4 & 3));
        let row_bytes = usize::try_from(place.width).ok()?.div_ceil(8).next_multiple_of(padding);
        let length = row_bytes.checked_mul(place.height.try_into().ok()?)?;
        let rows = pictures.get(self.number(4 + 4 * glyph, 4)? as usize..)?.get(..length)?;
        let is_top_bit_first = self.format & TOP_BIT_FIRST != 0;
        // If the orders of bits and bytes differ, the bytes of each unit are reversed.
        let swap = if is_top_bit_first == (self.format & BIG_ENDIAN != 0) { 0 } else { unit - 1 };
        Some(move |x: i32, y: i32| {
            let bit = if is_top_bit_first { 7 - x % 8 } else { x % 8 };
            rows.get((y as usize * row_bytes + x as usize / 8) ^ swap)
                .is_some_and(|byte| byte >> bit & 1 == 1)
        })
    }

    /// Each code that has a glyph, with that glyph's number.
    fn encodings(self) -> Option<Vec<(u32, usize)>> {
        const NO_GLYPH: u32 = 0xffff;
        let range =
            |at: usize| Some(self.number(at, 2)?.min(255)..=self.number(at + 2, 2)?.min(255));
        let (low_bytes, high_bytes) = (range(0)?, range(4)?);
        let codes = high_bytes.flat_map(|high| low_bytes.clone().map(move |low| high << 8 | low));
        let mut found = Vec::new();
        for (index, code) in codes.enumerate() {
            let glyph = self.number(10 + 2 * index, 2)?;
            if glyph != NO_GLYPH {
                found.push((code, glyph as usize));
            }
        }
        Some(found)
    }
}

pub fn read(file: &[u8]) -> Parsed<Strike> {
    let table = |kind| Table::find(file, kind).ok_or_else(|| damaged("its list of tables"));
    let (properties, metrics, bitmaps) = (table(PROPERTIES)?, table(METRICS)?, table(BITMAPS)?);
    let text = |name| properties.property(name).and_then(|(_, text)| text).unwrap_or_default();
    let charset = Charset::named(text("CHARSET_REGISTRY"), text("CHARSET_ENCODING"))?;
    let mut strike = StrikeBuilder::default();
    for (code, glyph) in table(ENCODINGS)?.encodings().ok_or_else(|| damaged("its encodings"))? {
        let place = metrics.metrics(glyph).ok_or_else(|| damaged("its metrics"))?;
        let is_on = bitmaps.picture(glyph, place).ok_or_else(|| damaged("its bitmaps"))?;
        strike.add(charset.character(code).as_slice(), place, is_on)?;
    }
    strike.finish(properties.property("PIXEL_SIZE").map(|(size, _)| size as i32))
}
