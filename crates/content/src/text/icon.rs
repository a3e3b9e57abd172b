//! An icon by its name: a built-in symbol, one of the Lucide set, or one of the user's own glyphs.

use std::sync::LazyLock;

use base::frame::{Bitmap, SYMBOLS, Symbol};
use base::options::fold;
use base::{RequestError, quoted};

use super::cell::check_glyph_budget;
use super::phrase::Phrase;
use crate::font::{icon_dots, lucide_character, lucide_names, nearest_symbol};
use crate::surface::{ConfiguredGlyph, Surface};

/// An icon of at least this many dots a side is drawn from its outline, and not from its 5x8
/// bitmap.
const SMALLEST_OUTLINE: i32 = 12;

#[derive(Clone, Copy)]
pub enum Icon<'a> {
    Own(&'a ConfiguredGlyph),
    BuiltIn(&'static Symbol),
    Lucide(char),
}

impl<'a> Icon<'a> {
    /// A user's own glyph wins over a built-in icon of the same name, and that over Lucide's.
    pub fn find(name: &str, glyphs: &'a [ConfiguredGlyph]) -> Option<Self> {
        let folded = fold(name);
        let own = glyphs.iter().find(|glyph| fold(&glyph.name) == folded).map(Self::Own);
        let is_called = |symbol: &&Symbol| {
            symbol
                .name
                .bytes()
                .map(|byte| if byte == b'-' { b'_' } else { byte })
                .eq(folded.bytes())
        };
        own.or_else(|| SYMBOLS.iter().find(is_called).map(Self::BuiltIn))
            .or_else(|| lucide_character(name).map(Self::Lucide))
    }

    pub fn named(name: &str, surface: &'a Surface) -> Result<Self, RequestError> {
        let glyphs = &surface.configured_glyphs;
        Self::find(name, glyphs).ok_or_else(|| {
            RequestError::Invalid(format!(
                "icon {} is not known; {}",
                quoted(name),
                Self::advice(name, glyphs)
            ))
        })
    }

    /// What to write in place of a name that is not known. It does not repeat that name.
    pub fn advice(name: &str, glyphs: &[ConfiguredGlyph]) -> String {
        static LUCIDE_NAMES: LazyLock<Vec<String>> = LazyLock::new(|| lucide_names().collect());
        let own = Vec::from_iter(
            glyphs
                .iter()
                .map(|glyph| glyph.name.as_str())
                .chain(SYMBOLS.iter().map(|symbol| symbol.name)),
        );
        let of_lucide =
            || base::nearest(name, &Vec::from_iter(LUCIDE_NAMES.iter().map(String::as_str)));
        match base::nearest(name, &own).or_else(of_lucide) {
            Some(meant) => format!("did you mean \"{meant}\"?"),
            None => {
                "give one of lcdbus's icons, such as \"warning\", or a name from lucide.dev/icons"
                    .into()
            }
        }
    }

    /// The character that shows it in a text. A glyph that is larger than a cell has none, and nor
    /// has a Lucide icon that is like none of ours.
    pub fn character(self) -> Option<char> {
        match self {
            Self::Own(glyph) => glyph.character,
            Self::BuiltIn(symbol) => Some(symbol.character()),
            Self::Lucide(character) => nearest_symbol(character).map(Symbol::character),
        }
    }

    pub fn phrase(self) -> Phrase {
        match self {
            Self::Own(glyph) => Phrase::of_picture(glyph.dots.clone()),
            Self::BuiltIn(symbol) => Phrase::default().with_text(&symbol.character().to_string()),
            Self::Lucide(character) => Phrase::default().with_text(&character.to_string()),
        }
    }

    /// `text` with the icon before it, for a glass that is not graphic. Segments have no icons.
    pub fn before(self, text: &str, surface: &Surface) -> String {
        match self.character() {
            _ if surface.has_digits() => text.into(),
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
            Self::Lucide(character) => Some((character, side)),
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
            Self::Lucide(character) => {
                (Bitmap::clone(&icon_dots(character, size.0.min(size.1))), size.1)
            }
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
