//! What a scene asks of the program around it. The scene itself does no I/O.

use std::collections::HashSet;
use std::sync::Arc;

use super::input::Delivery;
use crate::page::Action;
use crate::reading::{Local, Source};
use crate::value::Value;

/// One start of an action.
#[derive(Clone)]
pub struct Run {
    pub action: Arc<Action>,
    /// What a person has entered.
    pub value: Option<String>,
    pub is_secret: bool,
    /// The value is a text even if it is all digits.
    pub is_text: bool,
    /// What the glass calls it.
    pub label: String,
    pub is_quiet: bool,
    /// It comes from a key that is being held, and not from a press.
    pub is_auto_repeat: bool,
}

/// The action's `done`, if it has one, or the last line of its error.
pub type ActionOutcome = Result<Option<String>, String>;

impl Run {
    /// What `{input}` stands for.
    pub fn locals(&self) -> Vec<(Local, Value)> {
        let value = |text: &String| {
            if self.is_text { Value::declared_text(text) } else { Value::new(text) }
        };
        Vec::from_iter(self.value.as_ref().map(|text| (Local::Input, value(text))))
    }
}

pub enum Effect {
    /// Tell a client of a key or of a menu's event.
    Deliver(Delivery),
    /// A person has pressed a key that cannot be part of a secret.
    PublicKey(String),
    /// A person has changed the backlight or contrast in the built-in menu.
    SaveLevels,
    /// `raised_alerts` gives another list.
    SaveAlerts,
    SetValue {
        key: String,
        text: String,
    },
    /// Start an action that sets values or reaches beyond lcdbus, and report its end to `action_ended`.
    Run(Run),
    /// From now on, read only these sources for this panel.
    NeedSources(HashSet<Source>),
    /// The last frame stays until a layout job has been run.
    RunLayoutJob,
    /// A new warning, for the log.
    Warn(String),
}
