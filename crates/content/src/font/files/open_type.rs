//! TrueType and OpenType files, which hold outlines or, as OTB, bitmaps.

use std::sync::Arc;

use base::options::Parsed;
use skrifa::font::glyph::bitmap::Pixels;
use skrifa::raw::FontRef;

use super::strike_builder::{GlyphBox, StrikeBuilder, damaged};
use crate::font::face::Face;
use crate::font::outline_face::{OutlineFace, OutlineFont};
use crate::font::typeface::Shapes;

/// A damaged table of characters can claim billions of them.
const MOST_CHARACTERS: usize = 1 << 17;
const MOST_STRIKES: usize = 32;

/// The libraries take a table that is cut off as absent, which would silently lose glyphs.
fn is_whole(file: &[u8]) -> bool {
    FontRef::from_index(file, 0).is_ok_and(|font| {
        let mut tables = font.table_directory().table_records().iter();
        tables
            .all(|table| u64::from(table.offset()) + u64::from(table.length()) <= file.len() as u64)
    })
}

fn read_bitmaps(font: &skrifa::Font) -> Parsed<Shapes> {
    let (mut builder, mut strikes) = (StrikeBuilder::default(), Vec::new());
    for strike in font.bitmap_strikes().iter().take(MOST_STRIKES) {
        for (code, id) in font.charmap().unicodes().take(MOST_CHARACTERS) {
            let Some(glyph) = strike.get(id) else { continue };
            let Pixels::Mask(mask) = glyph.pixels() else {
                return Err("has only colour pictures; use a font with outlines".into());
            };
            let (width, height) = (glyph.width() as i32, glyph.height() as i32);
            let advance = glyph.h_advance().map_or(width, |advance| advance as i32);
            let place = GlyphBox {
                left: glyph.inner_x_bearing(),
                top: -glyph.inner_y_bearing(),
                width,
                height,
                advance,
            };
            let is_on =
                |x: i32, y: i32| mask.pixel(x as u32, y as u32).is_some_and(|cover| cover >= 128);
            builder.add(char::from_u32(code).as_slice(), place, is_on)?;
        }
        strikes.push(Arc::new(builder.finish(Some(strike.ppem().into()))?));
    }
    if strikes.is_empty() {
        return Err(damaged("none of its characters can be drawn"));
    }
    strikes.sort_by_key(|strike| strike.size);
    Ok(Shapes::Bitmaps(strikes))
}

/// A collection gives its first font.
pub fn read(file: Vec<u8>) -> Parsed<Shapes> {
    const TRIED_CHARACTERS: usize = 128;
    if !is_whole(&file) {
        return Err(damaged("its list of tables"));
    }
    let font = skrifa::Font::new(file, 0).ok_or_else(|| damaged("its header"))?;
    let outlines = OutlineFont::new(font.clone());
    let face = OutlineFace::new(outlines.clone(), 16);
    let mut first_glyphs = font.charmap().unicodes().take(TRIED_CHARACTERS);
    let has_outlines = first_glyphs.any(|(_, id)| {
        id.to_u32() != 0 && face.glyph(id.to_u32()).is_some_and(|glyph| !glyph.dots.is_blank())
    });
    if has_outlines { Ok(Shapes::Outline(outlines)) } else { read_bitmaps(&font) }
}
