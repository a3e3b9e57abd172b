//! What is read from and saved to this machine.

mod configuration;
mod conflicts;
mod levels;
mod screen_file;
pub mod sources;
mod state_file;
mod systemd_units;
#[cfg(test)]
mod tests;

pub use configuration::{Configuration, read_limited};
pub use levels::{Levels, LevelsFile};
pub use screen_file::ScreenFile;
pub use systemd_units::SystemdUnits;
