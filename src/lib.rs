//! lcdbus drives small LCD modules from a Raspberry Pi, and serves them on D-Bus.
//!
//! The product's interfaces are its two commands and `io.lcdbus1`. This library is only their
//! shared body; docs/architecture.md says how its modules fit together.

// Only the tests' stand-in for the kernel needs it.
#![cfg_attr(not(test), forbid(unsafe_code))]

mod base;
mod cli;
mod config;
mod controller;
mod daemon;
mod frame;
mod frontend;
mod hardware;
mod host;
mod input;
mod options;
mod port;
mod render;
mod scene;
mod service;
mod sim;
mod widget;
mod wire;
mod worker;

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
