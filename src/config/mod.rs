//! TOML into a checked description of the panels.

mod backpack;
mod board;
mod bus;
mod comparison;
mod condition;
mod condition_syntax;
mod describe;
mod glyph;
mod keypad;
mod lcdproc;
mod light;
mod line;
mod page;
mod panel;
mod pins;
mod recipe;
mod segment_map;
mod sharing;
mod source;
mod template;
#[cfg(test)]
pub mod tests;
mod toml_file;
mod variant;

pub use board::Board;
pub use describe::describe;
pub use glyph::OwnGlyph;
pub use lcdproc::Lcdproc;
pub use light::Dimming;
pub use page::{Page, PageWidget, Priority};
pub use panel::{Panel, UsedLine};
pub use recipe::clean_lines;
pub use source::{Input, Names, Source};
pub use template::Template;
pub use toml_file::parse;

pub const DEFAULT_PATH: &str = "/etc/lcdbus/lcdbus.toml";
