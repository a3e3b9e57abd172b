//! lcdbus drives small LCD modules from a Raspberry Pi, and serves them on D-Bus.
//!
//! The product's interfaces are its two commands and `io.lcdbus1`. This library is only their
//! shared body; docs/architecture.md says how its modules fit together.

mod cli;
mod config;
mod daemon;
#[cfg(test)]
#[path = "../tests/support/fake_pi.rs"]
#[allow(dead_code, reason = "the device crate's tests use the rest")]
mod fake_pi;
mod frontend;
mod helpers;
mod host;
mod mqtt;
#[cfg(test)]
#[path = "../tests/support/property.rs"]
mod property;
mod runner;
mod service;
mod sources;
mod state;

use std::process::ExitCode;

/// Runs `lcdbus` with the process's arguments.
pub fn command_line() -> ExitCode {
    cli::main()
}

/// Runs `lcdbusd` with the process's arguments.
pub fn daemon() -> ExitCode {
    daemon::main()
}

/// Runs `lcdbus-runner` with the process's arguments.
#[doc(hidden)]
pub fn runner() -> ExitCode {
    runner::main()
}

/// Runs `lcdbus-mqtt`.
#[doc(hidden)]
pub fn mqtt_bridge() -> ExitCode {
    mqtt::main()
}

#[cfg(feature = "fuzz")]
#[doc(hidden)]
pub use frontend::lcdproc::exercise::Exercise;
