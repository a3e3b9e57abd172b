//! The `font` option, and the typeface and sizes that it stands for.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use base::frame::Font;
use base::options::{Diagnostics, Entry, Fields, Node, Parsed, choose, fold, name_of};
use base::{limits, quoted};

use super::files::read_font;
use super::sized_font::SizedFont;
use super::typeface::{FIXED_FAMILY, SANS, SANS_BOLD, SIZES, Typeface};

/// The word for the fixed font of a panel's text grid.
const GRID: &str = "fixed";

/// A font as a user names it.
#[derive(Debug, Clone, PartialEq)]
pub enum FontName {
    Fixed(Font),
    Grid,
    /// The size is the em, in dots.
    Named(Arc<str>, Option<u32>),
}

impl FontName {
    /// Reads "NAME" or "NAME SIZE". Whether there is such a font is found out when it is used.
    pub fn parse(text: &str) -> Parsed<Self> {
        limits::NAME_BYTES.check(text.len()).map_err(|error| error.to_string())?;
        let split = text.trim().rsplit_once(char::is_whitespace);
        let (name, size) = match split {
            Some((name, size)) if size.starts_with(|c: char| c.is_ascii_digit()) => {
                (name, Some(size))
            }
            _ => (text, None),
        };
        let read_size = |size: &str| {
            size.trim_end_matches("px").parse().ok().filter(|size| SIZES.contains(size)).ok_or_else(
                || {
                    format!(
                        "{} is not a font size; give {} to {} dots, as in \"sans 12\"",
                        quoted(size),
                        SIZES.start(),
                        SIZES.end()
                    )
                },
            )
        };
        let size = size.map(read_size).transpose()?;
        let fixed = choose(name, &Font::NAMES).ok().map(Self::Fixed);
        match (fixed.or((fold(name) == GRID).then_some(Self::Grid)), size) {
            (Some(fixed), None) => Ok(fixed),
            (Some(fixed), Some(_)) => {
                Err(format!("the font {fixed} has only one size; leave the size out, or use sans"))
            }
            (None, _) => Ok(Self::Named(name.trim().into(), size)),
        }
    }

    pub fn read(node: &Node) -> Parsed<Self> {
        Self::parse(&node.text()?)
    }
}

impl fmt::Display for FontName {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Fixed(font) => f.write_str(name_of(&Font::NAMES, font)),
            Self::Grid => f.write_str(GRID),
            Self::Named(name, None) => f.write_str(name),
            Self::Named(name, Some(size)) => write!(f, "{name} {size}"),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct ConfiguredFont {
    pub name: String,
    pub file: PathBuf,
    pub typeface: Arc<Typeface>,
}

/// The `[font.NAME]` tables.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Fonts(pub Arc<[ConfiguredFont]>);

impl Fonts {
    pub const MOST: usize = 16;

    /// The error of `read_file` completes a sentence that begins with the file's path. A font that cannot
    /// be used keeps its name, so that its users cause no further errors.
    pub fn read(
        tables: &[&Entry],
        read_file: impl Fn(&Path) -> Parsed<Vec<u8>>,
        diagnostics: &Diagnostics,
    ) -> Self {
        let load = |node: &Node| {
            let file = node.path()?;
            let typeface = read_file(&file)
                .and_then(read_font)
                .map_err(|problem| format!("{} {problem}", file.display()))?;
            Ok((file, typeface))
        };
        let read = |entry: &&Entry| {
            if Self::built_in().any(|name| fold(name) == fold(&entry.key)) {
                diagnostics.error(
                    &entry.location,
                    format!("the font {} is built in; choose another name", entry.key),
                );
            }
            let loaded = Fields::read(&entry.node, diagnostics, |fields| {
                fields.require("file", "\"/usr/share/fonts/shop.ttf\"", load)
            });
            let (file, typeface) = loaded.unwrap_or_else(|| (PathBuf::new(), SANS.clone()));
            ConfiguredFont { name: entry.key.clone(), file, typeface }
        };
        Self(tables.iter().map(read).collect())
    }

    /// The names that need no table.
    pub fn built_in() -> impl Iterator<Item = &'static str> {
        ["sans", "sans-bold"].into_iter().chain(Font::NAMES.map(|(name, _)| name)).chain([GRID])
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        Self::built_in()
            .map(|name| name as &str)
            .chain(self.0.iter().map(|font| font.name.as_str()))
    }

    /// `grid` is the panel's fixed font.
    pub fn find(&self, name: &FontName, grid: Font) -> Parsed<FontChoice> {
        let (name, size) = match name {
            FontName::Fixed(font) => return Ok(FontChoice::any_size(Typeface::fixed(*font))),
            FontName::Grid => return Ok(FontChoice::any_size(Typeface::fixed(grid))),
            FontName::Named(name, size) => (name, *size),
        };
        let known: Vec<(&str, &str)> = self.names().map(|name| (name, name)).collect();
        let typeface = match choose(name, &known)? {
            "sans" => SANS.clone(),
            "sans-bold" => SANS_BOLD.clone(),
            own => self
                .0
                .iter()
                .find(|font| font.name == own)
                .map_or(Typeface::fixed(grid), |font| font.typeface.clone()),
        };
        FontChoice::any_size(typeface).with_size(name, size)
    }

    /// The name and the file of each font. A built-in one has no file.
    pub fn list(&self) -> Vec<(String, String)> {
        let configured = self
            .0
            .iter()
            .map(|font| (font.name.clone(), base::printable(&font.file.to_string_lossy())));
        Self::built_in().map(|name| (name.into(), String::new())).chain(configured).collect()
    }
}

/// A typeface, and the sizes that a layout may pick from.
#[derive(Clone)]
pub struct FontChoice {
    typeface: Arc<Typeface>,
    /// From the smallest up. There is at least one.
    sizes: Arc<[u32]>,
    /// The user has given the size.
    pub is_sized: bool,
}

impl FontChoice {
    /// Below this, an outline font's letters clog, so a layout turns pages instead.
    pub const SMALLEST_READABLE: u32 = 10;
    /// The smallest size that is clean, for text that has to fit as much as it can.
    pub const USUAL: u32 = 11;

    pub fn any_size(typeface: Arc<Typeface>) -> Self {
        Self { sizes: typeface.sizes(), typeface, is_sized: false }
    }

    /// `name` is for the error.
    pub fn with_size(self, name: &str, size: Option<u32>) -> Parsed<Self> {
        match size {
            None => Ok(self),
            Some(size) if self.sizes.contains(&size) => {
                Ok(Self { sizes: [size].into(), is_sized: true, ..self })
            }
            Some(size) => Err(format!(
                "{} is a bitmap font with no size {size}; give one of {:?}, or none",
                quoted(name),
                self.sizes
            )),
        }
    }

    pub fn fixed_family() -> Self {
        Self::any_size(FIXED_FAMILY.clone())
    }

    pub fn sans_bold() -> Self {
        Self::any_size(SANS_BOLD.clone())
    }

    pub fn sizes(&self) -> &[u32] {
        &self.sizes
    }

    pub fn is_outline(&self) -> bool {
        self.typeface.is_outline()
    }

    /// The same sizes in bold, if the typeface has a bold.
    pub fn bold(&self) -> Self {
        let is_sans = self.typeface.is_outline() && Arc::ptr_eq(&self.typeface, &SANS);
        if is_sans { Self { typeface: SANS_BOLD.clone(), ..self.clone() } } else { self.clone() }
    }

    /// The largest size up to `size`, or else the smallest.
    pub fn at_most(&self, size: u32) -> Arc<SizedFont> {
        let count = self.sizes.partition_point(|own| *own <= size);
        self.typeface.at(self.sizes[count.saturating_sub(1)])
    }

    /// `at_most(size)` if `fits` holds for it. Otherwise the font is made smaller, even if the user gave
    /// its size, and a font that has no size small enough gives way to `sans`.
    pub fn shrunk(&self, size: u32, fits: impl Fn(&Arc<SizedFont>) -> bool) -> Arc<SizedFont> {
        let wanted = self.at_most(size);
        if fits(&wanted) {
            return wanted;
        }
        let smaller = |typeface: &Arc<Typeface>| {
            Self::any_size(typeface.clone()).largest(0, wanted.size, &fits)
        };
        smaller(&self.typeface)
            .or_else(|| smaller(&SANS))
            .unwrap_or_else(|| SANS.at(*SIZES.start()))
    }

    /// The largest size for which `fits` holds, from `at_most(least)` up to `most`. Text is taken to
    /// grow with its size, so only a few sizes are tried.
    pub fn largest(
        &self,
        least: u32,
        most: u32,
        fits: impl Fn(&Arc<SizedFont>) -> bool,
    ) -> Option<Arc<SizedFont>> {
        let mut best = Some(self.at_most(least)).filter(&fits)?;
        let mut untried = &self.sizes[self.sizes.partition_point(|own| *own <= best.size)..];
        untried = &untried[..untried.partition_point(|own| *own <= most)];
        while let Some(size) = untried.get(untried.len() / 3) {
            let (font, index) = (self.typeface.at(*size), untried.len() / 3);
            if fits(&font) {
                (best, untried) = (font, &untried[index + 1..]);
            } else {
                untried = &untried[..index];
            }
        }
        Some(best)
    }
}
