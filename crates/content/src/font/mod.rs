//! Fonts, and lines of text set in them.
//!
//! A `Typeface` is a font in all of its sizes. At one size it has a `Face`, which turns characters into
//! glyphs. A `SizedFont` adds the faces to fall back to, and sets a text as a `Line`.

mod bitmap_face;
mod built_in;
mod cache;
mod choice;
#[cfg(any(test, feature = "fuzz"))]
mod exercise;
mod face;
mod files;
mod fill;
mod icons;
mod line;
mod outline_face;
mod sample;
pub mod scripts;
mod sized_font;
mod smooth;
#[cfg(test)]
mod tests;
mod typeface;

pub use choice::{ConfiguredFont, FontChoice, FontName, Fonts};
#[cfg(any(test, feature = "fuzz"))]
pub use exercise::exercise;
pub use files::read_font;
pub use icons::{icon_coverage, icon_dots, lucide_character, lucide_names, nearest_symbol};
pub use line::Line;
pub use sample::sample;
pub use sized_font::SizedFont;
pub use smooth::coverage_of;
pub use typeface::Typeface;
