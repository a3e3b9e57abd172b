//! What lcdbusd and the MQTT bridge say to each other. The bridge only carries messages: what they
//! mean, and what they may do, is decided in lcdbusd.

use std::time::Duration;

use base::Nanos;
use serde::{Deserialize, Serialize};

/// A broker drops a client that is silent for 1.5 times this.
pub const KEEP_ALIVE: Duration = Duration::from_secs(30);
/// Conditions must see each message of a source's topic or of a value. Only in a flood that leaves
/// this many of one topic waiting is the oldest dropped.
pub const READINGS_WAITING: usize = 200;
/// The bridge's wait before it connects again doubles from a second up to this.
pub const SLOWEST_RETRY: Duration = Duration::from_secs(30);

/// The first thing that the bridge is told.
#[derive(Serialize, Deserialize)]
pub struct Setup {
    /// Of the login as lcdbusd has it. The bridge reads the login itself, from the configuration.
    pub login_digest: u32,
    pub client_id: String,
    /// The topic and payload that the broker publishes, retained, once the connection has ended.
    pub will: (String, String),
    /// Filters, each with how many messages of one of its topics may wait. The first that fits counts.
    pub rooms: Vec<(String, usize)>,
    /// A filter that is never subscribed to. Unsubscribing from it makes the broker answer, and does
    /// nothing else.
    pub unused_filter: String,
}

/// One that comes while there is no connection is dropped.
#[derive(Serialize, Deserialize)]
pub enum Request {
    Subscribe(String),
    Unsubscribe(String),
    Publish {
        topic: String,
        payload: Vec<u8>,
        retain: bool,
    },
    /// If the broker has not confirmed it by the `deadline`, which counts from the boot, the bridge
    /// drops the connection. So nothing is sent after lcdbusd has reported a failure.
    Exchange {
        exchange: Exchange,
        ticket: u64,
        deadline: Nanos,
    },
}

#[derive(Serialize, Deserialize)]
pub enum Exchange {
    Publish {
        topic: String,
        payload: Vec<u8>,
        retain: bool,
    },
    /// Subscribes to a filter again, so that the broker repeats what it retains. It is confirmed after
    /// those messages.
    Resubscribe(String),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Message {
    pub topic: String,
    /// There is none if the payload was over the limit.
    pub text: Option<String>,
    /// The broker had stored it before the subscription, so it may be of any age.
    pub is_retained: bool,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub enum BridgeEvent {
    /// The broker has accepted the bridge. It has kept no subscriptions, so lcdbusd must ask again.
    Connected,
    /// Why there is no connection. The bridge tries again by itself.
    Disconnected(String),
    Message(Message),
    SubscriptionRefused(String),
    /// The ticket of an exchange.
    Confirmed(u64),
    /// It comes about once in each keep-alive period, while the broker answers.
    Alive,
}
