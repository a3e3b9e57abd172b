//! `lcdbus-runner`: runs the configuration's commands for lcdbusd, which may not.

mod action_lock;
mod catalog;
mod guard;
mod job;
mod server;

pub use server::main;
