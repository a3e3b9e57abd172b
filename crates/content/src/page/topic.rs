//! MQTT topics in the configuration. No reading but the host's name is ever a part of one.

use base::options::{Node, Parsed};

use super::placeholder::Names;

/// Far more than any device uses, and far less than the protocol's 65,535 bytes.
const LONGEST: usize = 1024;

const HOSTNAME: &str = "{hostname}";

/// Reads the name of one topic.
pub fn read_topic(node: &Node, names: &Names) -> Parsed<String> {
    let mut topic = node.text()?;
    if topic.contains(HOSTNAME) {
        topic = topic.replace(HOSTNAME, &names.hostname.replace(['/', '+', '#'], "_"));
        if !topic.contains('{') {
            names.note_live_text(node)?;
        }
    }
    if topic.contains(['+', '#']) {
        return Err("a wildcard could stand for many topics; name one in full".into());
    }
    if topic.is_empty() || topic.len() > LONGEST || topic.contains(char::is_control) {
        return Err(node.expected("a topic of up to 1 KiB, such as \"zigbee2mqtt/living\""));
    }
    Ok(topic)
}
