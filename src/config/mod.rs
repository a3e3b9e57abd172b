//! Finds the configuration files, and turns them into a checked description of the panels.

mod configuration;
mod conflicts;
mod describe;
mod files;
mod for_helpers;
pub mod lcdd;
mod lcdproc;
mod leaving_out;
mod mqtt;
#[cfg(test)]
pub mod tests;
mod trust;

pub use configuration::Configuration;
pub use describe::Panel;
pub use files::{read_limited, read_own, read_stored};
pub use for_helpers::{Commands, read_login};
pub use lcdproc::Lcdproc;
pub use mqtt::{ACTION_LEVEL, Login, Mqtt, VALUE_LEVEL};

pub const DEFAULT_PATH: &str = "/etc/lcdbus/lcdbus.toml";
