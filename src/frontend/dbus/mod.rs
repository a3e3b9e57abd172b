//! `io.lcdbus1`. systemd/io.lcdbus1.xml is its contract.
//!
//! zbus carries and encodes the messages, and `server` routes them. Objects are looked up in the
//! service for each call, so there is no second copy of its state to keep in step.

mod connection;
mod contract;
mod error;
mod methods;
mod object;
mod options;
mod server;
mod signals;
mod standard;

pub use connection::{check_name_is_free, is_served, open_bus, take_name};
pub use server::serve;

pub const BUS_NAME: &str = "io.lcdbus1";
pub const ROOT_PATH: &str = "/io/lcdbus1";
