//! An action: what a key or a menu item does.

use std::sync::Arc;

use base::options::{Fields, Node, Parsed, Value};
use base::{key, limits};

use super::computed::Computed;
use super::destinations::one_of;
use crate::reading::{Command, Local, LocalScope, Source, without_locals};

/// An action's `publish` table.
#[derive(Debug, Clone, PartialEq, Hash)]
pub struct Publication {
    pub topic: String,
    /// Without one, it sends what a person has entered.
    pub payload: Option<String>,
    pub json: Option<Computed>,
    pub retain: bool,
}

impl Publication {
    /// `input` is what a person has entered.
    pub fn message(&self, input: Option<&str>, scope: &LocalScope) -> Result<String, String> {
        let Some(json) = &self.json else {
            return Ok(self.payload.as_deref().or(input).unwrap_or_default().into());
        };
        let message = json.json(scope)?;
        limits::PAYLOAD_BYTES
            .check(message.len())
            .map(|()| message)
            .map_err(|error| error.to_string())
    }
}

#[derive(Debug, Clone, PartialEq, Hash)]
pub enum ActionKind {
    Command(Command),
    Publish(Publication),
    /// Keys, each with the value that it gets.
    Set(Vec<(String, Computed)>),
    Page(String),
    Menu(String),
}

#[derive(Debug, Clone, PartialEq, Hash)]
pub struct Action {
    pub name: String,
    pub kind: ActionKind,
    /// The question that must be answered with Yes first.
    pub confirm: Option<String>,
    /// Programs may start it, and not only the panel's own keys and root.
    pub remote: bool,
    /// A key that is held starts it again and again.
    pub repeat: bool,
    /// Only its failure shows on the glass.
    pub quiet: bool,
    /// What shows once it has worked.
    pub done: Option<Computed>,
    /// The commands of sources that run again after its own, however seldom they run otherwise.
    pub refresh: Vec<Command>,
}

impl Action {
    /// For a menu item that says by itself what it does.
    pub fn unnamed(kind: ActionKind) -> Arc<Self> {
        Arc::new(Self {
            name: String::new(),
            kind,
            confirm: None,
            remote: true,
            repeat: false,
            quiet: true,
            done: None,
            refresh: Vec::new(),
        })
    }

    fn computed(&self) -> Vec<&Computed> {
        let of_kind = match &self.kind {
            ActionKind::Set(values) => values.iter().map(|(_, value)| value).collect(),
            ActionKind::Publish(publication) => Vec::from_iter(&publication.json),
            _ => Vec::new(),
        };
        of_kind.into_iter().chain(&self.done).collect()
    }

    /// The sources that it computes with.
    pub fn sources(&self) -> Vec<&Source> {
        without_locals(self.computed().into_iter().flat_map(Computed::references))
    }

    /// Whether the value that it is given would end up where programs can read it.
    pub fn reveals_its_input(&self) -> bool {
        let sets_it = matches!(&self.kind, ActionKind::Set(values) if values.iter().any(|(_, value)| value.uses(Local::Input)));
        sets_it || self.done.as_ref().is_some_and(|done| done.uses(Local::Input))
    }

    /// Whether it reaches beyond lcdbus, and so takes time, can fail, and needs a key that is trusted.
    pub fn is_external(&self) -> bool {
        matches!(self.kind, ActionKind::Command(_) | ActionKind::Publish(_))
    }

    pub fn named(node: &Node, all: &[Arc<Self>]) -> Parsed<Arc<Self>> {
        let name = one_of("action", node, all.iter().map(|action| action.name.as_str()))?;
        all.iter().find(|action| action.name == name).cloned().ok_or(name)
    }
}

/// An `on_key` table: the action of each key.
#[derive(Debug, Clone, Default)]
pub struct KeyActions(Vec<(String, Arc<Action>)>);

impl KeyActions {
    pub fn read(fields: &mut Fields, actions: &[Arc<Action>]) -> Self {
        let Some(table) = fields.node("on_key") else { return Self::default() };
        if !matches!(table.value, Value::Table(_)) {
            fields.error(
                "on_key",
                format!("on_key: {}", table.expected("a table such as { long-back = \"reboot\" }")),
            );
        }
        let read = |entry: &base::options::Entry| {
            let binding = key::named(&entry.key)
                .and_then(|key| Ok((key, Action::named(&entry.node, actions)?)));
            binding
                .map_err(|problem| {
                    fields.diagnostics.error(&entry.node.location, format!("on_key: {problem}"))
                })
                .ok()
        };
        Self(table.entries().iter().filter_map(read).collect())
    }

    pub fn of(&self, key: &str) -> Option<&Arc<Action>> {
        self.0.iter().find(|(own, _)| own == key).map(|(_, action)| action)
    }
}
