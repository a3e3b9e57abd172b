//! What is read from and saved to this machine.

mod addresses;
mod configuration;
mod conflicts;
mod disks;
mod journal;
pub mod lcdd;
mod levels;
mod local_time;
mod memory;
mod screen_file;
pub mod sources;
mod state_file;
mod systemd_units;
#[cfg(test)]
mod tests;

pub use configuration::{Configuration, read_limited};
pub use levels::{Levels, LevelsFile};
pub use memory::{Reservation, has_room_for};
pub use screen_file::ScreenFile;
pub use systemd_units::SystemdUnits;
