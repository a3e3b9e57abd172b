//! Reads the values of placeholders from this machine.

mod addresses;
mod reader;
mod systemd_units;

pub use reader::{SourceReader, may_block, period};
pub use systemd_units::SystemdUnits;
