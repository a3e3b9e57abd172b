//! Finds the configuration files, and turns them into a checked description of the panels.

mod configuration;
mod conflicts;
mod describe;
mod files;
pub mod lcdd;
mod lcdproc;
mod leaving_out;
#[cfg(test)]
pub mod tests;

pub use configuration::Configuration;
pub use describe::Panel;
pub use files::{Files, read_limited};
pub use lcdproc::Lcdproc;

pub const DEFAULT_PATH: &str = "/etc/lcdbus/lcdbus.toml";
