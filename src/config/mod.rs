//! TOML into a checked description of the panels.

mod bus;
mod describe;
mod light;
mod line;
mod page;
mod panel;
mod pins;
mod segment_map;
mod sharing;
mod template;
#[cfg(test)]
pub mod tests;
mod toml_file;
mod variant;

pub use describe::describe;
pub use light::Dimming;
pub use page::{Page, PageWidget, Priority};
pub use panel::{Panel, UsedLine};
pub use template::Source;
pub use toml_file::parse;

pub const DEFAULT_PATH: &str = "/etc/lcdbus/lcdbus.toml";
