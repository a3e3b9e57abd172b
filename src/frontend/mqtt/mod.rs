//! MQTT's topics and Home Assistant's discovery. The bridge carries the messages.

mod connection;
mod discovery;
mod inbound;
mod outbound;
mod retained;
mod server;
mod topics;
mod twins;
mod warnings;

pub use server::serve;
