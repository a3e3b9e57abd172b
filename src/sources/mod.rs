//! Reads the values of placeholders from this machine, and from the MQTT broker.

mod addresses;
mod battery;
mod command;
mod feed;
mod file;
mod file_content;
mod hwmon;
mod kernel_file;
mod network;
mod provider;
mod raid;
mod system;
mod systemd_units;
mod topic;
mod undervoltage;

pub use feed::{Feed, SourceContext, period};
#[cfg(test)]
pub use provider::Answer;
pub use provider::{Outcomes, Provider, each_outcome};
pub use systemd_units::Systemd;
