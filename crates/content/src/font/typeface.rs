//! A font in all the sizes that it has.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, LazyLock};

use base::frame::{Font, font};

use super::bitmap_face::BitmapFace;
use super::built_in;
use super::cache::Cache;
use super::face::{Face, Glyph};
use super::outline_face::{OutlineFace, OutlineFont};
use super::sized_font::{Fallback, SizedFont};

/// The sizes that an outline font can be asked for. No glass is more than 256 dots long.
pub const SIZES: std::ops::RangeInclusive<u32> = 4..=256;

/// A bitmap font's glyphs at one size.
pub struct Strike {
    pub size: u32,
    pub glyphs: HashMap<char, Arc<Glyph>>,
}

pub(super) enum Shapes {
    Outline(Arc<OutlineFont>),
    Bitmaps(Vec<Arc<Strike>>),
    /// Each with the whole number by which it is enlarged.
    Fixed(Vec<(Font, i32)>),
}

impl Shapes {
    fn sizes(&self) -> Arc<[u32]> {
        match self {
            Self::Outline(_) => SIZES.collect(),
            Self::Bitmaps(strikes) => strikes.iter().map(|strike| strike.size).collect(),
            Self::Fixed(fonts) => {
                fonts.iter().map(|(font, scale)| (font::cell(*font).1 * scale) as u32).collect()
            }
        }
    }
}

pub struct Typeface {
    shapes: Shapes,
    sizes: Arc<[u32]>,
    /// Of the file, so that a reload can tell whether it has changed.
    digest: u64,
    sized: Cache<u32, Arc<SizedFont>>,
}

/// DejaVu comes whole with the program, so it is always a valid font.
fn dejavu(file: &'static [u8], digest: u64) -> Arc<Typeface> {
    let font = skrifa::Font::new(file, 0).map(OutlineFont::built_in);
    Typeface::new(font.map_or(Shapes::Fixed(vec![(Font::Normal, 1)]), Shapes::Outline), digest)
}

pub static SANS: LazyLock<Arc<Typeface>> = LazyLock::new(|| dejavu(dejavu::sans::regular(), 0));
pub static SANS_BOLD: LazyLock<Arc<Typeface>> = LazyLock::new(|| dejavu(dejavu::sans::bold(), 1));

/// The fixed fonts as the sizes of one typeface, for a panel that names no font.
pub static FIXED_FAMILY: LazyLock<Arc<Typeface>> = LazyLock::new(|| {
    let plain = [Font::Tiny, Font::Small, Font::Normal, Font::Tall, Font::Large, Font::Huge]
        .map(|font| (font, 1));
    Typeface::new(Shapes::Fixed([&plain[..], &[(Font::Large, 2), (Font::Huge, 2)]].concat()), 2)
});

static EACH_FIXED: LazyLock<[Arc<Typeface>; 9]> = LazyLock::new(|| {
    Font::NAMES.map(|(_, font)| Typeface::new(Shapes::Fixed(vec![(font, 1)]), 3 + font as u64))
});

impl Typeface {
    pub(super) fn new(shapes: Shapes, digest: u64) -> Arc<Self> {
        Arc::new(Self { sizes: shapes.sizes(), shapes, digest, sized: Cache::new(16) })
    }

    pub fn fixed(font: Font) -> Arc<Self> {
        let index = Font::NAMES.iter().position(|known| known.1 == font);
        EACH_FIXED[index.unwrap_or(0)].clone()
    }

    pub fn is_outline(&self) -> bool {
        matches!(self.shapes, Shapes::Outline(_))
    }

    /// From the smallest up. There is at least one.
    pub fn sizes(&self) -> Arc<[u32]> {
        self.sizes.clone()
    }

    fn face(&self, size: u32) -> Arc<dyn Face> {
        let index = || self.sizes().iter().rposition(|own| *own <= size).unwrap_or(0);
        match &self.shapes {
            Shapes::Outline(font) => Arc::new(OutlineFace::new(font.clone(), size)),
            Shapes::Bitmaps(strikes) => {
                let strike = strikes[index()].clone();
                BitmapFace::shared(move |c| strike.glyphs.get(&c).map(|glyph| Glyph::clone(glyph)))
            }
            Shapes::Fixed(fonts) => built_in::fixed(fonts[index()].0, fonts[index()].1),
        }
    }

    /// `size` should be one of `sizes`.
    pub fn at(&self, size: u32) -> Arc<SizedFont> {
        self.sized.get_or_make(&size, || {
            let sans: Fallback = |size| SANS.face(size.clamp(*SIZES.start(), *SIZES.end()));
            let fallback = if matches!(self.shapes, Shapes::Fixed(_)) { None } else { Some(sans) };
            Arc::new(SizedFont::new(self.face(size), size, fallback))
        })
    }
}

impl PartialEq for Typeface {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest
    }
}

impl fmt::Debug for Typeface {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "typeface {:x}", self.digest)
    }
}
