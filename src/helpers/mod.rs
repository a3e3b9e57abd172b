//! lcdbusd's side of its helper processes, and the messages that pass between them.

pub mod bridge_messages;
pub mod broker;
mod connection;
mod decoding;
mod link;
mod runner;
pub mod runner_messages;
mod tls;

pub use connection::{Helpers, RESTART_BACKOFF, configuration_path, from_standard_input};
pub use decoding::{decode_and_warn, document_of};
pub use link::{Incoming, Outgoing};
pub use runner::{Job, Runner};
pub use tls::{certificate_problem, tls_provider};
