//! Finds the configuration files, and turns them into a checked description of the panels.

mod configuration;
mod conflicts;
mod describe;
mod files;
pub mod lcdd;
mod lcdproc;
mod leaving_out;
mod mqtt;
#[cfg(test)]
pub mod tests;

pub use configuration::Configuration;
pub use describe::Panel;
pub use files::{Files, read_limited, read_stored};
pub use lcdproc::Lcdproc;
pub use mqtt::{ACTION_LEVEL, Login, Mqtt, VALUE_LEVEL};

pub const DEFAULT_PATH: &str = "/etc/lcdbus/lcdbus.toml";
