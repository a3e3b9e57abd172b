//! PC Screen Fonts, versions 1 and 2, as the Linux console uses them.

use base::options::Parsed;

use super::strike_builder::{GlyphBox, StrikeBuilder, damaged, dot};
use crate::font::typeface::Strike;

struct Header {
    length: usize,
    count: usize,
    glyph_bytes: usize,
    width: u32,
    height: u32,
    has_table: bool,
}

fn header(file: &[u8]) -> Option<Header> {
    const HAS_512_GLYPHS: u8 = 0x01;
    const HAS_TABLE_OR_SEQUENCES: u8 = 0x06;
    if let [0x36, 0x04, mode, height, ..] = *file {
        return Some(Header {
            length: 4,
            count: if mode & HAS_512_GLYPHS != 0 { 512 } else { 256 },
            glyph_bytes: height.into(),
            width: 8,
            height: height.into(),
            has_table: mode & HAS_TABLE_OR_SEQUENCES != 0,
        });
    }
    let word = |index: usize| file.as_chunks().0.get(index).copied().map(u32::from_le_bytes);
    Some(Header {
        length: word(2)? as usize,
        has_table: word(3)? & 1 != 0,
        count: word(4)? as usize,
        glyph_bytes: word(5)? as usize,
        height: word(6)?,
        width: word(7)?,
    })
}

/// Each glyph's characters. The sequences of several characters that may follow them are left out.
fn characters(table: &[u8], is_version_1: bool, count: usize) -> Vec<Vec<char>> {
    const MOST_FOR_A_GLYPH: usize = 256;
    if is_version_1 {
        let units: Vec<u16> = table.as_chunks().0.iter().copied().map(u16::from_le_bytes).collect();
        let entry = |entry: &[u16]| {
            let alone = entry.iter().take_while(|unit| **unit != 0xfffe).take(MOST_FOR_A_GLYPH);
            alone.filter_map(|unit| char::from_u32((*unit).into())).collect()
        };
        return units.split(|unit| *unit == 0xffff).take(count).map(entry).collect();
    }
    let entry = |entry: &[u8]| {
        let alone = entry.split(|byte| *byte == 0xfe).next().unwrap_or_default();
        alone.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).take(MOST_FOR_A_GLYPH).collect()
    };
    table.split(|byte| *byte == 0xff).take(count).map(entry).collect()
}

pub fn read(file: &[u8]) -> Parsed<Strike> {
    const MOST_GLYPHS: usize = 1 << 16;
    let header = header(file).ok_or_else(|| damaged("its header"))?;
    let row_bytes = header.width.div_ceil(8) as usize;
    let is_sane = (1..=256).contains(&header.width)
        && (1..=256).contains(&header.height)
        && header.count <= MOST_GLYPHS
        && header.glyph_bytes >= row_bytes * header.height as usize;
    let parts = header
        .count
        .checked_mul(header.glyph_bytes)
        .and_then(|bytes| file.get(header.length..)?.split_at_checked(bytes));
    let (true, Some((pictures, table))) = (is_sane, parts) else {
        return Err(damaged("its glyphs"));
    };
    let characters = if header.has_table {
        characters(table, file[0] == 0x36, header.count)
    } else {
        // Without a table, only ASCII is sure to be at its own code.
        (0..127u8).map(|code| if code >= b' ' { vec![code.into()] } else { Vec::new() }).collect()
    };
    if header.has_table && characters.len() < header.count {
        return Err(damaged("its table of characters"));
    }
    let glyphs = || pictures.chunks(header.glyph_bytes).zip(&characters);
    let (width, height) = (header.width as i32, header.height as i32);
    // The format has no baseline, so it is taken to lie under the letter H.
    let capital = glyphs().find(|(_, own)| own.contains(&'H')).map(|(rows, _)| rows);
    let last_row = capital
        .and_then(|rows| (0..height).rfind(|y| (0..width).any(|x| dot(rows, row_bytes, x, *y))));
    let top = -last_row.map_or(height * 3 / 4, |y| y + 1);
    let mut strike = StrikeBuilder::default();
    for (rows, own) in glyphs() {
        strike.add(own, GlyphBox { left: 0, top, width, height, advance: width }, |x, y| {
            dot(rows, row_bytes, x, y)
        })?;
    }
    strike.finish(Some(height))
}
