//! The page language: placeholders, conditions and sources, and the values that they have.

mod comparison;
mod condition;
mod condition_syntax;
mod page;
mod recipe;
mod source;
mod source_values;
mod template;

pub use page::{ImageReader, Page, PageWidget, Priority};
pub use recipe::clean_lines;
pub use source::{Input, Names, Source};
pub use source_values::SourceValues;
pub use template::Template;
