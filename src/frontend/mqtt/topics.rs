//! The names of lcdbus's own topics, and its ids.

use crate::config::{ACTION_LEVEL, Mqtt, VALUE_LEVEL};
use crate::helpers::bridge_messages::READINGS_WAITING;

pub const ONLINE: &str = "online";
pub const OFFLINE: &str = "offline";

#[derive(Clone)]
pub struct Topics {
    prefix: String,
    discovery_prefix: Option<String>,
    /// Home Assistant's id for this machine. It comes from the machine's id if there is one, and so
    /// outlasts a new host name or prefix.
    pub device_id: String,
}

/// A topic that lcdbus has subscribed to for itself.
pub enum OwnTopic<'a> {
    /// `PREFIX/first/second/set`.
    Set(&'a str, &'a str),
    StateOf(&'a str),
    Status,
    HomeAssistantStatus,
    /// Where an lcdbusd says which one it is, to others that have the same prefix or machine id.
    Instance(Clash),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Clash {
    Prefix,
    MachineId,
}

/// Home Assistant knows a device by this figure, so the quotes are a part of its format.
fn digest(text: &str) -> u32 {
    base::digest::of_text(&format!("\"{text}\""))
}

/// machine-id(5) asks that the id itself is never sent anywhere.
fn machine_digest() -> Option<u32> {
    let read = |path| std::fs::read_to_string(path).ok().filter(|id| !id.trim().is_empty());
    let id = ["/etc/machine-id", "/var/lib/dbus/machine-id"].into_iter().find_map(read)?;
    Some(digest(id.trim()))
}

impl Topics {
    pub fn new(Mqtt { prefix, discovery, .. }: &Mqtt) -> Self {
        let machine = machine_digest().unwrap_or_else(|| digest(prefix));
        Self {
            prefix: prefix.clone(),
            discovery_prefix: discovery.clone(),
            device_id: format!("lcdbus{machine:08x}"),
        }
    }

    /// A broker throws out a client whose id another takes, and copies of one SD card differ only in
    /// their `instance`. Every broker must accept 23 letters and digits.
    pub fn client_id(&self, instance: &str) -> String {
        format!("{}{instance}", self.device_id)
    }

    /// The machine's id matters only to Home Assistant.
    pub fn instance(&self, clash: Clash) -> Option<String> {
        Some(match clash {
            Clash::Prefix => format!("{}/instance", self.prefix),
            Clash::MachineId => {
                format!("{}/lcdbus/{}", self.discovery_prefix.as_ref()?, self.device_id)
            }
        })
    }

    pub fn set_filter(&self) -> String {
        self.of_panel("+", "+/set")
    }

    /// How many messages of each of its own topics may wait in a flood. Of a text or a level, only the
    /// newest counts.
    pub fn rooms(&self) -> Vec<(String, usize)> {
        let queued = base::limits::QUEUED_NOTICES.most;
        vec![
            (self.of_panel(VALUE_LEVEL, "+/set"), READINGS_WAITING),
            (self.of_panel("+", "notify/set"), queued),
            (self.of_panel(ACTION_LEVEL, "+/set"), queued),
            (self.set_filter(), 1),
        ]
    }

    /// No source can have it, since it has a wildcard.
    pub fn unused_filter(&self) -> String {
        format!("{}/instance/+/unused", self.prefix)
    }

    pub fn status(&self) -> String {
        format!("{}/status", self.prefix)
    }

    pub fn of_panel(&self, panel: &str, rest: &str) -> String {
        format!("{}/{panel}/{rest}", self.prefix)
    }

    pub fn discovery(&self) -> Option<String> {
        Some(format!("{}/device/{}/config", self.discovery_prefix.as_ref()?, self.device_id))
    }

    fn home_assistant_status(&self) -> Option<String> {
        Some(format!("{}/status", self.discovery_prefix.as_ref()?))
    }

    /// The states that the broker has kept tell of panels that were removed while it was out of reach.
    pub fn own_filters(&self) -> impl Iterator<Item = String> {
        [self.set_filter(), self.of_panel("+", "state"), self.status()]
            .into_iter()
            .chain(self.instance(Clash::Prefix))
            .chain(self.instance(Clash::MachineId))
            .chain(self.home_assistant_status())
    }

    pub fn recognise<'a>(&self, topic: &'a str) -> Option<OwnTopic<'a>> {
        if self.home_assistant_status().as_deref() == Some(topic) {
            return Some(OwnTopic::HomeAssistantStatus);
        } else if self.instance(Clash::MachineId).as_deref() == Some(topic) {
            return Some(OwnTopic::Instance(Clash::MachineId));
        }
        let levels: Vec<&str> =
            topic.strip_prefix(&self.prefix)?.strip_prefix('/')?.split('/').collect();
        match levels[..] {
            [first, second, "set"] => Some(OwnTopic::Set(first, second)),
            [panel, "state"] => Some(OwnTopic::StateOf(panel)),
            ["status"] => Some(OwnTopic::Status),
            ["instance"] => Some(OwnTopic::Instance(Clash::Prefix)),
            _ => None,
        }
    }
}
