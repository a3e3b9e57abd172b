//! The message from which Home Assistant makes one device, with entities for each panel.
//!
//! Home Assistant drops an unknown key in silence. docs/evidence.md says how these were tried.

use base::key::LONG;
use serde_json::{Map, Value, json};

use super::topics::Topics;
use crate::config::Mqtt;

/// The kinds of entity that a panel can have.
const PLATFORMS: [&str; 7] =
    ["notify", "text", "light", "select", "binary_sensor", "event", "image"];

/// What decides a panel's entities.
#[derive(Clone, PartialEq)]
pub struct Offer {
    pub panel: String,
    pub has_backlight: bool,
    pub pages: Vec<String>,
    pub keys: Vec<String>,
}

/// A removed panel's state is an empty message, for which a bare expression makes Home Assistant log an error.
fn template(expression: &str) -> String {
    format!("{{% if value_json is defined %}}{{{{ {expression} }}}}{{% endif %}}")
}

/// Gives the end of the entity's name, and its keys. No template holds a user's text.
fn entity(
    platform: &str,
    offer: &Offer,
    settings: &Mqtt,
    topics: &Topics,
) -> Option<(&'static str, Value)> {
    let topic = |rest| topics.of_panel(&offer.panel, rest);
    Some(match platform {
        "notify" => ("notice", json!({ "command_topic": topic("notify/set") })),
        "text" => ("text", json!({ "command_topic": topic("text/set"), "max": 255 })),
        "light" if offer.has_backlight => (
            "backlight",
            json!({
                // Otherwise it would go off with the lights of its room.
                "entity_category": "config",
                "command_topic": topic("backlight/set"),
                "brightness_command_topic": topic("backlight/set"),
                "on_command_type": "brightness",
                "brightness_scale": 100,
                "payload_on": "100",
                "payload_off": "0",
                "state_topic": topic("state"),
                "state_value_template": template("100 if value_json.backlight > 0 else 0"),
                "brightness_state_topic": topic("state"),
                "brightness_value_template": template("value_json.backlight"),
            }),
        ),
        "select" if !offer.pages.is_empty() => (
            "page",
            json!({
                "command_topic": topic("page/set"),
                "options": offer.pages,
                "state_topic": topic("state"),
                "value_template": template("value_json.page"),
            }),
        ),
        "binary_sensor" => (
            "problem",
            json!({
                "device_class": "problem",
                "state_topic": topic("state"),
                "value_template": template("'OFF' if value_json.health == 'ok' else 'ON'"),
            }),
        ),
        "event" if settings.keys && !offer.keys.is_empty() => {
            let presses: Vec<String> =
                offer.keys.iter().flat_map(|key| [key.clone(), format!("{LONG}{key}")]).collect();
            (
                "key",
                json!({ "device_class": "button", "state_topic": topic("key"), "event_types": presses }),
            )
        }
        "image" if settings.snapshots => {
            ("glass", json!({ "image_topic": topic("snapshot"), "content_type": "image/png" }))
        }
        _ => return None,
    })
}

/// The payloads to send, in order. An entity is removed by naming it with nothing but its platform,
/// and then leaving it out. The first does that for all that a present or `removed` panel lacks.
pub fn announcements(
    offers: &[Offer],
    removed: &[String],
    settings: &Mqtt,
    topics: &Topics,
) -> Vec<String> {
    if offers.is_empty() {
        return vec![String::new()];
    }
    let (mut present, mut all) = (Map::new(), Map::new());
    for panel in offers.iter().map(|offer| &offer.panel).chain(removed) {
        for platform in PLATFORMS {
            let id = format!("{panel}_{platform}");
            let offer = offers.iter().find(|offer| offer.panel == *panel);
            let mut keys = json!({ "platform": platform });
            if let Some((name, more)) =
                offer.and_then(|offer| entity(platform, offer, settings, topics))
            {
                keys = more;
                keys["platform"] = platform.into();
                keys["name"] = format!("{panel} {name}").into();
                keys["unique_id"] = format!("{}_{id}", topics.device_id).into();
                present.insert(id.clone(), keys.clone());
            }
            all.insert(id, keys);
        }
    }
    let version = env!("CARGO_PKG_VERSION");
    let device = |components: Map<String, Value>| {
        json!({
            "device": {
                "identifiers": [topics.device_id],
                "name": settings.prefix.replace('/', " "),
                "model": "lcdbus",
                "sw_version": version,
            },
            "origin": { "name": "lcdbus", "sw_version": version },
            "availability_topic": topics.status(),
            "components": components,
        })
        .to_string()
    };
    let mut payloads = vec![device(all), device(present)];
    payloads.dedup();
    payloads
}
