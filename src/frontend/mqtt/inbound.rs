//! Turns the messages on `PREFIX/…/set` into requests. None of them is trusted.

use std::collections::HashMap;
use std::sync::Arc;

use base::{RequestError, limits, quoted, suggest};
use content::pages::digest;
use content::scene::{Feature, ScreenId};

use crate::config::{ACTION_LEVEL, VALUE_LEVEL};
use crate::helpers::bridge_messages::Message;
use crate::helpers::broker::text_of;
use crate::service::{PanelHandle, Permit, Service, Session};

const NOTIFY: &str = "notify";
const PANEL_TOPICS: [&str; 4] = ["text", NOTIFY, "page", "backlight"];
/// Room for every value and every panel's topics.
const MOST_REMEMBERED: usize = 2 * limits::VALUES.most;

pub struct Inbound {
    session: Arc<Session>,
    /// The digest of the latest text that each topic had accepted.
    accepted: HashMap<String, u32>,
}

fn percent(text: &str) -> Result<u32, RequestError> {
    let amount = base::number::number(text.trim().trim_end_matches('%'));
    match amount.filter(|amount| (0.0..=100.0).contains(amount)) {
        Some(amount) => Ok(amount.round() as u32),
        None => Err(RequestError::Invalid("it is not a percent; send 0 to 100".into())),
    }
}

fn unknown(kind: &str, name: &str, known: &[&str]) -> RequestError {
    RequestError::Invalid(format!("there is no {kind} {}; {}", quoted(name), suggest(name, known)))
}

async fn on_panel(
    permit: &Permit,
    panel: &PanelHandle,
    topic: &str,
    text: &str,
) -> Result<(), RequestError> {
    match topic {
        "text" => permit.draw_text(panel, ScreenId::Base, None, text).await,
        // An empty message is what deleting a retained one looks like.
        _ if text.is_empty() => Ok(()),
        NOTIFY => permit.queue_notice(panel, text, 0),
        "page" => permit.show_page(panel, text.trim()),
        "backlight" => permit.set(panel, Feature::Backlight(percent(text)?)),
        _ => Err(unknown("topic", topic, &PANEL_TOPICS)),
    }
}

impl Inbound {
    pub fn new(service: &Arc<Service>) -> Self {
        Self { session: Session::open(service.clone(), |_, _| {}), accepted: HashMap::new() }
    }

    async fn request(
        &self,
        levels: (&str, &str),
        text: &str,
        is_retained: bool,
        keep: bool,
    ) -> Result<(), RequestError> {
        let permit = self.session.enqueue(text.len())?.await;
        match levels {
            (VALUE_LEVEL, key) => {
                permit.set_value_from_mqtt(key, text.trim_end_matches(['\r', '\n']), keep, is_retained)
            }
            (ACTION_LEVEL, _) if is_retained || text.is_empty() => Err(RequestError::Denied(
                "a retained or empty message starts no action; send a word such as PRESS, and do not retain it".into(),
            )),
            (ACTION_LEVEL, name) => permit.start_action(name, text.trim_end_matches(['\r', '\n'])),
            (_, NOTIFY) if is_retained => Ok(()),
            (name, topic) => {
                let panels = self.session.service.panels.all();
                let names: Vec<&str> = panels.iter().map(|panel| panel.name.as_str()).collect();
                let panel = panels.iter().find(|panel| panel.name == name);
                on_panel(&permit, panel.ok_or_else(|| unknown("panel", name, &names))?, topic, text).await
            }
        }
    }

    /// `levels` are the two that stand between the prefix and `set`.
    pub async fn take(
        &mut self,
        levels: (&str, &str),
        message: &Message,
        keep_values: bool,
    ) -> Result<(), String> {
        let text = text_of(message)?;
        // The broker repeats a retained message at each connection, and that must not undo what has
        // been set here since.
        if message.is_retained && self.accepted.get(&message.topic) == Some(&digest(&text)) {
            return Ok(());
        }
        self.request(levels, text, message.is_retained, keep_values)
            .await
            .map_err(|error| error.to_string())?;
        if self.accepted.len() >= MOST_REMEMBERED {
            self.accepted.clear();
        }
        if levels.0 != ACTION_LEVEL {
            self.accepted.insert(message.topic.clone(), digest(&text));
        }
        Ok(())
    }
}
