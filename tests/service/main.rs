//! The real binaries, each test on a private dbus-daemon.
#![allow(clippy::unwrap_used, clippy::panic, reason = "a failed step should fail its test")]

mod commands;
mod contract;
mod doctor;
mod images;
mod life;
mod limits;
mod released;
mod rig;
mod screens;
mod wirings;
