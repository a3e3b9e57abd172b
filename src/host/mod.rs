//! Facts of this machine that several parts need: its clocks, disks and memory, and threads for slow work.

mod blocking;
pub mod clock;
pub mod disks;
mod kernel_file;
mod memory;

pub use blocking::{Reads, run_blocking};
pub use kernel_file::{read_kernel_file, read_optional_file, read_optional_folder};
pub use memory::{Reservation, has_room_for};

pub fn hostname() -> String {
    nix::unistd::gethostname().unwrap_or_default().to_string_lossy().into_owned()
}
