//! `lcdbus-runner`: runs the configuration's commands and fetches its URLs for lcdbusd, which may not.

mod action_lock;
mod catalog;
mod fetch;
mod guard;
mod guard_handle;
mod http;
mod job;
mod server;
mod user;

pub use server::main;
