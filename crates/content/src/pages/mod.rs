//! The page language: placeholders, conditions and sources, and the values that they have.

mod comparison;
mod comparison_parser;
mod condition;
mod condition_parser;
#[cfg(any(test, feature = "fuzz"))]
mod exercise;
mod locale;
mod page;
mod pattern;
mod pick;
mod placeholder;
mod reading;
mod recipe;
mod source;
mod source_table;
mod source_values;
mod template;
#[cfg(test)]
mod tests;
mod tokens;
mod units;

#[cfg(any(test, feature = "fuzz"))]
pub use exercise::exercise;
pub use locale::Locale;
pub use page::{ImageReader, Page, PageWidget, Priority};
pub use pick::clean_lines;
pub use placeholder::Names;
pub use reading::{NoValue, Outcome, Reading};
pub use source::{Input, Source};
pub use source_values::{SourceValues, UsedSources};
pub use template::Template;
