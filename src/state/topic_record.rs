//! What has come on an MQTT topic, so that a message which the broker repeats does not pass for new.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Sighting {
    /// Of the payload.
    pub digest: u32,
    /// When it first came, in milliseconds since 1970. Only the wall clock can count across a reboot.
    pub at: i64,
}

/// A record lasts as long as what its message did. Once that has gone, the broker's copy is welcome.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Lifetime {
    UntilReboot,
    /// Over a reboot if the value with this key is kept.
    OfValue(String),
    Always,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TopicRecord {
    /// What the broker was last known to retain.
    pub retained: Option<Sighting>,
    /// The newest message that has come since. The broker does not say whether it retains that.
    pub live: Option<Sighting>,
    pub lifetime: Lifetime,
}

impl TopicRecord {
    pub fn latest(&self) -> Option<i64> {
        self.live.or(self.retained).map(|sighting| sighting.at)
    }
}
