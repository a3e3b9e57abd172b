//! Turns the messages on `PREFIX/…/set` into requests. None of them is trusted.

use std::sync::Arc;

use base::{RequestError, quoted, suggest};
use content::scene::{Feature, ScreenId};

use crate::config::{ACTION_LEVEL, VALUE_LEVEL};
use crate::helpers::bridge_messages::Message;
use crate::helpers::broker::text_of;
use crate::service::{PanelHandle, Permit, Service, Session};
use crate::state::Lifetime;

const NOTIFY: &str = "notify";
const PANEL_TOPICS: [&str; 4] = ["text", NOTIFY, "page", "backlight"];

pub struct Inbound {
    session: Arc<Session>,
    keeps_values: bool,
}

/// How long a message on a `set` topic has an effect, if it has a lasting one.
pub fn lifetime_of(levels: (&str, &str)) -> Option<Lifetime> {
    match levels {
        (VALUE_LEVEL, key) => Some(Lifetime::OfValue(key.into())),
        (ACTION_LEVEL, _) | (_, NOTIFY) => None,
        (_, "backlight") => Some(Lifetime::Always),
        _ => Some(Lifetime::UntilReboot),
    }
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
        // The payload stays out of the error, which anyone may read.
        "page" => permit.show_page(panel, text.trim()).map_err(|error| match error {
            RequestError::Invalid(_) => RequestError::Invalid(format!(
                "there is no page of that name; use one of {}",
                panel.page_names().join(", ")
            )),
            error => error,
        }),
        "backlight" => permit.set(panel, Feature::Backlight(percent(text)?)),
        _ => Err(unknown("topic", topic, &PANEL_TOPICS)),
    }
}

impl Inbound {
    pub fn new(service: &Arc<Service>, keeps_values: bool) -> Self {
        Self { session: Session::open(service.clone(), |_, _| {}), keeps_values }
    }

    async fn request(
        &self,
        levels: (&str, &str),
        text: &str,
        is_retained: bool,
    ) -> Result<(), RequestError> {
        let permit = self.session.enqueue(text.len())?.await;
        match levels {
            (VALUE_LEVEL, key) => {
                permit.set_value_from_mqtt(key, text.trim_end_matches(['\r', '\n']), self.keeps_values, is_retained)
            }
            (ACTION_LEVEL, _) if is_retained || text.is_empty() => Err(RequestError::Denied(
                "a retained or empty message starts no action; send a word such as PRESS, and clear what the broker retains with mosquitto_pub -r -n".into(),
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
    pub async fn take(&self, levels: (&str, &str), message: &Message) -> Result<(), String> {
        self.request(levels, text_of(message)?, message.is_retained)
            .await
            .map_err(|error| error.to_string())
    }
}
