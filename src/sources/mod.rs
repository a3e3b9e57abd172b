//! Reads the values of placeholders from this machine.

mod addresses;
mod feed;
mod file;
mod provider;
mod system;
mod systemd_units;

pub use feed::{Feed, period};
#[cfg(test)]
pub use provider::Answer;
pub use provider::{Outcomes, Provider};
pub use systemd_units::SystemdUnits;
