//! The fixed fonts, Unifont and the icons, as faces.

use std::sync::Arc;

use base::frame::{Area, Bitmap, Coverage, ELLIPSIS, Font, font};

use super::bitmap_face::BitmapFace;
use super::face::{Face, Glyph};
use super::icons::{icon_coverage, icon_dots, is_lucide, nearest_symbol};

/// An icon's outline cannot be made out on fewer dots a side, so its 5x8 picture is used.
const SMALLEST_OUTLINE: i32 = 9;

fn from_fixed(fixed: Font, c: char, scale: i32) -> Option<Glyph> {
    let glyph = font::glyph(fixed, c)?;
    let dots = Bitmap::from_fn(glyph.width as u32, glyph.height as u32, |x, y| glyph.get(x, y));
    Some(Glyph::new(
        &dots.enlarged(scale),
        0,
        -(font::ascent(fixed) as i32) * scale,
        glyph.width * scale,
    ))
}

pub fn fixed(fixed: Font, scale: i32) -> Arc<dyn Face> {
    let has_all = matches!(fixed, Font::Unifont | Font::Rom);
    BitmapFace::shared(move |c| {
        if has_all || c == ELLIPSIS || font::is_fixed(fixed, c) {
            from_fixed(fixed, c, scale)
        } else {
            None
        }
    })
}

/// Unifont has 16 rows, so it is enlarged by a whole number to come near `size`.
pub fn unifont(size: u32) -> Arc<dyn Face> {
    let scale = ((size as i32 + 2) / 16).max(1);
    BitmapFace::shared(move |c| from_fixed(Font::Unifont, c, scale))
}

/// The icons, a little taller than capitals of this height.
pub fn icons(capital_height: i32) -> Arc<dyn Face> {
    // An odd side keeps symmetrical shapes sharp.
    let side = (capital_height * 9 / 8) | 1;
    let side = if capital_height >= 7 { side.max(SMALLEST_OUTLINE) } else { side };
    // An icon's square, counted from the pen.
    let square = move |c| {
        // Lucide's icons have a margin of their own, and need more dots for their thin strokes.
        let (side, gap) =
            if is_lucide(c) { ((side * 6 / 5) | 1, 0) } else { (side, (side / 10).max(1)) };
        let side =
            if is_lucide(c) && nearest_symbol(c).is_some() && side < 13 { side - 2 } else { side };
        Area::new(gap, -(capital_height + side) / 2, side, side)
    };
    let look_up = move |c| match nearest_symbol(c) {
        symbol if c == ELLIPSIS || (symbol.is_none() && !is_lucide(c)) => None,
        Some(symbol) if side < SMALLEST_OUTLINE => Some(Glyph::new(&symbol.small(), 0, -7, 6)),
        _ => {
            let Area { x, y, width, .. } = square(c);
            Some(Glyph::new(&icon_dots(c, width), x, y, width + 2 * x))
        }
    };
    let look_up_smooth = move |c| {
        (side >= SMALLEST_OUTLINE).then(|| Coverage {
            area: square(c),
            shares: icon_coverage(c, square(c).width).shares.clone(),
        })
    };
    BitmapFace::with_smooth_glyphs(look_up, look_up_smooth)
}

/// Pictures that stand for characters. Those of up to 5x8 dots are enlarged to suit capitals of this height.
pub fn pictures(pictures: Vec<(char, Bitmap)>, capital_height: i32) -> Arc<dyn Face> {
    let scale = (capital_height / 7).max(1);
    BitmapFace::shared(move |c| {
        let (_, dots) = pictures.iter().find(|picture| picture.0 == c)?;
        let (width, height) = (dots.width() as i32, dots.height() as i32);
        if width > 5 || height > 8 {
            return Some(Glyph::new(dots, 0, -(capital_height + height) / 2, width));
        }
        Some(Glyph::new(&dots.enlarged(scale), scale, -7 * scale, 7 * scale))
    })
}
