//! What the readers of bitmap fonts share: limits, character sets, and the error for a damaged file.

use std::collections::HashMap;
use std::sync::Arc;

use base::frame::Bitmap;
use base::options::Parsed;
use base::quoted;
use encoding_rs::Encoding;

use crate::font::face::Glyph;
use crate::font::typeface::{SIZES, Strike};

/// A file can name the same bytes for many glyphs, so its size does not bound their dots. Unifont has
/// 13 million.
const MOST_DOTS: usize = 64 << 20;
const MOST_GLYPHS: usize = 1 << 17;

pub fn damaged(cause: &str) -> String {
    format!("is damaged or cut short ({cause}); get the font again")
}

/// Where a glyph's picture lies, counted from the pen. `top` is negative above the baseline.
#[derive(Clone, Copy)]
pub struct GlyphBox {
    pub left: i32,
    pub top: i32,
    pub width: i32,
    pub height: i32,
    pub advance: i32,
}

/// Turns an X11 font's codes into characters.
pub struct Charset(Option<&'static Encoding>);

impl Charset {
    pub fn named(registry: &str, encoding: &str) -> Parsed<Self> {
        let label = format!("{registry}-{encoding}").to_lowercase();
        if ["iso10646", "iso646", "iso8859-1-", "unicode"]
            .iter()
            .any(|start| format!("{label}-").starts_with(start))
        {
            return Ok(Self(None));
        }
        let known =
            Encoding::for_label(label.as_bytes()).or(Encoding::for_label(encoding.as_bytes()));
        match known {
            Some(known) if known.is_single_byte() => Ok(Self(Some(known))),
            _ if ["jis", "gb", "ksc", "big5", "cns"]
                .iter()
                .any(|start| label.starts_with(start)) =>
            {
                Err(format!(
                    "has the character set {}; use the font's Unicode (ISO10646) version",
                    quoted(&label)
                ))
            }
            // Font editors write all kinds of names for a font whose codes are Unicode's.
            _ => Ok(Self(None)),
        }
    }

    pub fn character(&self, code: u32) -> Option<char> {
        let Some(encoding) = self.0 else { return char::from_u32(code) };
        encoding
            .decode_without_bom_handling_and_without_replacement(&[u8::try_from(code).ok()?])?
            .chars()
            .next()
    }
}

#[derive(Default)]
pub struct StrikeBuilder {
    glyphs: HashMap<char, Arc<Glyph>>,
    /// Of every strike that this has built.
    dots: usize,
    count: usize,
}

impl StrikeBuilder {
    /// One picture can serve several characters. The first glyph for a character wins.
    pub fn add(
        &mut self,
        characters: &[char],
        place: GlyphBox,
        is_on: impl Fn(i32, i32) -> bool,
    ) -> Parsed<()> {
        let GlyphBox { left, top, width, height, advance } = place;
        let reach = *SIZES.end() as i32;
        let is_sane = [width, height, advance].iter().all(|size| (0..=reach).contains(size))
            && [left, top].iter().all(|offset| (-reach..=reach).contains(offset));
        if !is_sane {
            return Err(format!(
                "has a glyph of over {reach} dots, or is damaged; use a smaller font"
            ));
        }
        self.dots += (width * height) as usize;
        self.count += characters.len().max(1);
        if self.dots > MOST_DOTS || self.count > MOST_GLYPHS {
            return Err(format!(
                "has over {MOST_GLYPHS} glyphs or {MOST_DOTS} dots; use a subset of it"
            ));
        }
        let glyph = Arc::new(Glyph::new(
            &Bitmap::from_fn(width as u32, height as u32, is_on),
            left,
            top,
            advance,
        ));
        for c in characters {
            self.glyphs.entry(*c).or_insert_with(|| glyph.clone());
        }
        Ok(())
    }

    /// Takes the glyphs so far. A file that states no size gets the height of its ink.
    pub fn finish(&mut self, size: Option<i32>) -> Parsed<Strike> {
        let glyphs = std::mem::take(&mut self.glyphs);
        let inks = glyphs.values().map(|glyph| glyph.ink()).filter(|ink| !ink.is_empty());
        let ink =
            inks.reduce(base::frame::Area::joined).ok_or_else(|| damaged("it has no glyphs"))?;
        let size = size.filter(|size| *size > 0).unwrap_or(ink.height) as u32;
        Ok(Strike { size: size.clamp(*SIZES.start(), *SIZES.end()), glyphs })
    }
}

/// One dot of a picture whose rows start `row_bytes` apart, with the leftmost dot in the top bit.
pub fn dot(rows: &[u8], row_bytes: usize, x: i32, y: i32) -> bool {
    rows.get(y as usize * row_bytes + x as usize / 8)
        .is_some_and(|byte| byte << (x % 8) & 0x80 != 0)
}
