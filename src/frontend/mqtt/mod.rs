//! MQTT's topics and Home Assistant's discovery. The bridge carries the messages.

mod discovery;
mod inbound;
mod outbound;
mod problems;
mod server;
mod topics;

pub use problems::NOT_CONNECTED;
pub use server::serve;
