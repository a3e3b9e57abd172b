//! Icons that take two cells of a fixed font, and so have room for their outlines.
//!
//! In a laid-out row, each is a private-use character.

use base::frame::{Bitmap, ELLIPSIS, Font, SYMBOLS, Symbol, font};

const FIRST: u32 = 0xf_0000;
const WARNING: char = '⚠';

/// The side of a symbol's outline in this font, if it has one there.
fn side(font: Font, symbol: &Symbol) -> Option<i32> {
    match (font, symbol.character()) {
        // These two join or follow their neighbours, and are right as they are.
        (_, '█' | ELLIPSIS) => None,
        (Font::Huge, _) => Some(15),
        (Font::Large, _) => Some(13),
        // No triangle with a mark inside fits one small cell.
        (Font::Tall | Font::Bold, WARNING) => Some(11),
        (Font::Normal, WARNING) => Some(9),
        (Font::Small, WARNING) => Some(7),
        _ => None,
    }
}

fn symbol_of(c: char) -> Option<&'static Symbol> {
    SYMBOLS.get((c as u32).checked_sub(FIRST)? as usize)
}

pub fn is_wide(c: char) -> bool {
    symbol_of(c).is_some()
}

/// An icon takes the place of a space that follows it, so the rest of the text keeps its columns.
/// `is_users` tells whether the configuration has its own glyph for a character.
pub fn widen(text: &str, font: Font, is_users: impl Fn(char) -> bool) -> String {
    let wide = |c: char| {
        let symbol = Symbol::of(c).filter(|symbol| side(font, symbol).is_some() && !is_users(c))?;
        char::from_u32(FIRST + SYMBOLS.iter().position(|known| known.name == symbol.name)? as u32)
    };
    let (mut widened, mut rest) = (String::new(), text.chars().peekable());
    while let Some(c) = rest.next() {
        let icon = wide(c);
        if icon.is_some() {
            rest.next_if_eq(&' ');
        }
        widened.push(icon.unwrap_or(c));
    }
    widened
}

/// Both cells of a wide icon.
pub fn dots(c: char, font: Font) -> Option<Bitmap> {
    let (symbol, (width, height)) = (symbol_of(c)?, font::cell(font));
    let side = side(font, symbol)?;
    let mut dots = Bitmap::new(2 * width as u32, height as u32);
    dots.paste(
        &symbol.large(side as u32),
        (2 * width - side) / 4,
        (font::ascent(font) as i32 + 1 - side).clamp(0, height - side),
    );
    Some(dots)
}
