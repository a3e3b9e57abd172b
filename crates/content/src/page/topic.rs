//! MQTT topics in the configuration. A topic is never filled in or changed.

use base::limits;
use base::options::{Fields, Node, Parsed, Value};

/// Far more than any device uses, and far less than the protocol's 65,535 bytes.
const LONGEST: usize = 1024;

/// Reads the name of one topic.
pub fn read_topic(node: &Node) -> Parsed<String> {
    let topic = node.text()?;
    if topic.contains(['+', '#']) {
        return Err("a wildcard could stand for many topics; name one in full".into());
    }
    if topic.is_empty() || topic.len() > LONGEST || topic.contains(char::is_control) {
        return Err(node.expected("a topic of up to 1 KiB, such as \"zigbee2mqtt/living\""));
    }
    Ok(topic)
}

/// An action's `publish` table.
#[derive(Debug, Clone, PartialEq, Hash)]
pub struct Publication {
    pub topic: String,
    /// Without one, it sends what a person has entered.
    pub payload: Option<String>,
    pub retain: bool,
}

fn read_payload(node: &Node) -> Parsed<String> {
    let text = if let Value::Flag(flag) = node.value { flag.to_string() } else { node.text()? };
    limits::PAYLOAD_BYTES.check(text.len()).map_err(|error| error.to_string())?;
    Ok(text)
}

impl Publication {
    pub fn read(fields: &mut Fields) -> Self {
        let topic = fields.require("topic", "\"cmnd/lamp/POWER\"", read_topic).unwrap_or_default();
        let payload = fields.get("payload", read_payload);
        for (key, text) in
            [("topic", topic.as_str()), ("payload", payload.as_deref().unwrap_or(""))]
        {
            if text.contains("{value:") || text.contains("{source:") {
                let message = format!(
                    "a {key} takes no placeholders; with no payload, what is entered in a menu is sent"
                );
                fields.diagnostics.warning(fields.location(key), message);
            }
        }
        Self { topic, payload, retain: fields.flag("retain") }
    }
}
