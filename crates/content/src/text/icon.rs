//! An icon by its name: a built-in symbol, or one of the user's own glyphs.

use base::RequestError;
use base::frame::{Bitmap, SYMBOLS, Symbol};
use base::options::choose;

use super::cell::check_glyph_budget;
use super::phrase::Phrase;
use crate::surface::{ConfiguredGlyph, Surface};

/// An icon of at least this many dots a side is drawn from its outline, and not from its 5x8
/// bitmap.
const SMALLEST_OUTLINE: i32 = 12;

#[derive(Clone, Copy)]
pub enum Icon<'a> {
    Own(&'a ConfiguredGlyph),
    BuiltIn(&'static Symbol),
}

impl<'a> Icon<'a> {
    /// A user's own glyph wins over a built-in icon of the same name.
    pub fn named(name: &str, surface: &'a Surface) -> Result<Self, RequestError> {
        choose(name, &Self::all(surface))
            .map_err(|problem| RequestError::Invalid(format!("icon {problem}")))
    }

    fn all(surface: &'a Surface) -> Vec<(&'a str, Self)> {
        let own = surface.configured_glyphs.iter().map(|glyph| (&*glyph.name, Self::Own(glyph)));
        own.chain(SYMBOLS.iter().map(|symbol| (symbol.name, Self::BuiltIn(symbol)))).collect()
    }

    /// What to write in place of a name that is not known. It does not repeat that name.
    pub fn advice(name: &str, surface: &'a Surface) -> String {
        base::suggest(name, &Vec::from_iter(Self::all(surface).into_iter().map(|icon| icon.0)))
    }

    /// The character that shows it in a text. A glyph that is larger than a cell has none.
    pub fn character(self) -> Option<char> {
        match self {
            Self::Own(glyph) => glyph.character,
            Self::BuiltIn(symbol) => Some(symbol.character()),
        }
    }

    pub fn phrase(self) -> Phrase {
        match self {
            Self::Own(glyph) => Phrase::of_picture(glyph.dots.clone()),
            Self::BuiltIn(symbol) => Phrase::default().with_text(&symbol.character().to_string()),
        }
    }

    /// `text` with the icon before it, for a glass that is not graphic. Segments have no icons.
    pub fn before(self, text: &str, surface: &Surface) -> String {
        match self.character().filter(|_| surface.check_has_dots().is_ok()) {
            Some(icon) if text.is_empty() => icon.into(),
            Some(icon) => format!("{icon} {text}"),
            None => text.into(),
        }
    }

    /// The width and height of a user's glyph.
    pub fn own_size(self) -> Option<(i32, i32)> {
        let Self::Own(glyph) = self else { return None };
        Some((glyph.dots.width() as i32, glyph.dots.height() as i32))
    }

    /// A built-in icon can have any size, but a glyph cannot shrink.
    pub fn check_fits(self, size: (i32, i32)) -> Result<(), RequestError> {
        match self {
            Self::Own(ConfiguredGlyph { name, dots, .. })
                if dots.width() as i32 > size.0 || dots.height() as i32 > size.1 =>
            {
                let (width, height) = (dots.width(), dots.height());
                Err(RequestError::Invalid(format!(
                    "the glyph {name} is {width}x{height} dots, and its widget is smaller; enlarge the widget"
                )))
            }
            _ => Ok(()),
        }
    }

    /// The character of its outline and the side to draw that at, if there is room for it in `size`.
    pub fn outline(self, size: (i32, i32)) -> Option<(char, i32)> {
        let side = size.0.min(size.1);
        match self {
            Self::BuiltIn(symbol) if side >= SMALLEST_OUTLINE => Some((symbol.character(), side)),
            // Five dots are too few for a triangle with a mark inside.
            Self::BuiltIn(symbol) if symbol.name == "warning" && side >= 7 => {
                Some((symbol.character(), (side - 1) | 1))
            }
            _ => None,
        }
    }

    /// Its own dots, as large as fits `size`, from the top left corner.
    pub fn enlarged(self, size: (i32, i32), surface: &Surface) -> Result<Bitmap, RequestError> {
        self.check_fits(size)?;
        let (dots, tall) = match self {
            Self::BuiltIn(symbol) => (symbol.small(), 7),
            Self::Own(glyph) => (glyph.dots.clone(), glyph.dots.height() as i32),
        };
        let scale = if surface.is_graphic() {
            (size.0 / dots.width() as i32).min(size.1 / tall).max(1)
        } else {
            1
        };
        let scaled =
            Bitmap::from_fn(size.0 as u32, size.1 as u32, |x, y| dots.get(x / scale, y / scale));
        check_glyph_budget(&scaled, surface).map(|()| scaled)
    }
}
