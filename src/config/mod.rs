//! TOML into a checked description of the panels.

mod describe;
mod lcdproc;
#[cfg(test)]
pub mod tests;

pub use describe::{Panel, describe};
pub use lcdproc::Lcdproc;

pub const DEFAULT_PATH: &str = "/etc/lcdbus/lcdbus.toml";
