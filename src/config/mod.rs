//! Finds the configuration files, and turns them into a checked description of the panels.

mod configuration;
mod conflicts;
mod describe;
pub mod lcdd;
mod lcdproc;
#[cfg(test)]
pub mod tests;

pub use configuration::{Configuration, read_limited};
pub use describe::Panel;
pub use lcdproc::Lcdproc;

pub const DEFAULT_PATH: &str = "/etc/lcdbus/lcdbus.toml";
