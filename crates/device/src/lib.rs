//! Takes a frame to a module's pins, and brings its keys back. docs/architecture.md describes each folder.

// Only the tests' stand-in for the kernel needs it.
#![cfg_attr(not(test), forbid(unsafe_code))]

pub mod chips;
#[cfg(test)]
#[path = "../../../tests/support/fake_pi.rs"]
mod fake_pi;
pub mod hardware;
pub mod input;
pub mod port;
#[cfg(test)]
#[path = "../../../tests/support/property.rs"]
mod property;
pub mod sim;
mod wire;
pub mod wiring;
pub mod worker;
