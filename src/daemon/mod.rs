//! The `lcdbusd` process: flags, logging, signals and systemd.

pub mod logging;
mod process;
mod runtime;
mod systemd;

pub use process::{Arguments, main};
pub use runtime::{block_on, listen, stop_request};
pub use systemd::systemd_folder;
