//! The `lcdbus-mqtt` process, which has the network so that lcdbusd need not.

mod backlog;
mod bridge;
mod connection;
mod failure;
mod packet_limit;
mod resolver;
mod transport;

pub use bridge::main;
