//! lcdbus drives small LCD modules from a Raspberry Pi, and serves them on D-Bus.
//!
//! The product's interfaces are its two commands and `io.lcdbus1`. This library is only their
//! shared body; docs/architecture.md says how its modules fit together.

// Only the tests' stand-in for the kernel needs it.
#![cfg_attr(not(test), forbid(unsafe_code))]

mod base;
mod chips;
mod cli;
mod config;
mod daemon;
mod frame;
mod frontend;
mod hardware;
mod host;
mod input;
mod menu;
mod options;
mod pages;
mod port;
mod render;
mod scene;
mod service;
mod sim;
#[cfg(test)]
mod testing;
mod widget;
mod wire;
mod wiring;
mod worker;

#[cfg(test)]
#[path = "../tests/support/fake_pi.rs"]
mod fake_pi;
#[cfg(test)]
#[path = "../tests/support/property.rs"]
mod property;

use std::process::ExitCode;

/// Runs `lcdbus` with the process's arguments.
pub fn command_line() -> ExitCode {
    cli::main()
}

/// Runs `lcdbusd` with the process's arguments.
pub fn daemon() -> ExitCode {
    daemon::main()
}

#[cfg(feature = "fuzz")]
#[doc(hidden)]
pub use frontend::lcdproc::exercise::Exercise;
