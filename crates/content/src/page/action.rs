//! An `[action.NAME]` table: what a key or a menu item does.

use std::sync::Arc;

use base::key;
use base::options::{Fields, Node, Parsed, Value, choose};

use super::topic::Publication;
use crate::reading::{Command, Input, Source, check_value, with_origins};

/// What stands for the menu that `menu = true` gives a panel.
pub const BUILT_IN_MENU: &str = "built-in";

/// The keys of which an action needs one.
const KINDS: [&str; 5] = ["command", "publish", "set", "page", "menu"];

#[derive(Debug, Clone, PartialEq, Hash)]
pub enum ActionKind {
    Command(Command),
    Publish(Publication),
    /// Keys, each with the value that it gets.
    Set(Vec<(String, String)>),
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
    /// The commands of sources that run again after its own, however seldom they run otherwise.
    pub refresh: Vec<Command>,
}

/// The names of the tables that an action or a key can lead to.
#[derive(Default)]
pub struct Destinations {
    pub pages: Vec<String>,
    pub menus: Vec<String>,
}

fn one_of<'a>(kind: &str, node: &Node, known: impl Iterator<Item = &'a str>) -> Parsed<String> {
    let known: Vec<(&str, &str)> = known.map(|name| (name, name)).collect();
    match choose(&node.text()?, &known) {
        Ok(name) => Ok(name.into()),
        Err(_) if known.is_empty() => Err(format!("there is no {kind}; add a [{kind}.NAME] table")),
        Err(problem) => Err(format!("{kind} {problem}")),
    }
}

impl Destinations {
    pub fn page(&self, node: &Node) -> Parsed<String> {
        one_of("page", node, self.pages.iter().map(String::as_str).chain(["status"]))
    }

    pub fn menu(&self, node: &Node) -> Parsed<String> {
        one_of("menu", node, self.menus.iter().map(String::as_str).chain([BUILT_IN_MENU]))
    }
}

fn read_values(node: &Node) -> Parsed<Vec<(String, String)>> {
    if node.entries().is_empty() {
        return Err(node.expected("a table of values, such as { mode = \"eco\" }"));
    }
    let read = |entry: &base::options::Entry| {
        let text = if let Value::Flag(flag) = entry.node.value {
            flag.to_string()
        } else {
            entry.node.text()?
        };
        check_value(&entry.key, &text).map_err(|error| error.to_string())?;
        Ok((entry.key.clone(), text))
    };
    node.entries().iter().map(read).collect()
}

/// The commands behind the sources that `node` names.
fn read_refresh(node: &Node, sources: &[(String, Source)]) -> Parsed<Vec<Command>> {
    let known = Vec::from_iter(sources.iter().map(|(name, source)| (name.as_str(), source)));
    let mut commands = Vec::new();
    for name in node.items() {
        let (source, before) = (choose(&name.text()?, &known)?, commands.len());
        for origin in with_origins([source].into_iter()) {
            if let Source::Input(Input::Command { command, .. }) = origin
                && !command.is_followed()
            {
                commands.push(command.clone());
            }
        }
        if commands.len() == before {
            return Err(format!("{source} has no command to run again; remove it"));
        }
    }
    Ok(commands)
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
            refresh: Vec::new(),
        })
    }

    pub fn read(
        fields: &mut Fields,
        name: &str,
        destinations: &Destinations,
        sources: &[(String, Source)],
    ) -> Self {
        if KINDS.into_iter().filter(|key| fields.node(key).is_some()).count() != 1 {
            fields.error(
                "",
                format!("action {name} needs one thing to do; give one of {}", KINDS.join(", ")),
            );
        }
        let kinds = [
            Command::read(fields, false).map(ActionKind::Command),
            fields.table("publish", Publication::read).map(ActionKind::Publish),
            fields.get("set", read_values).map(ActionKind::Set),
            fields.get("page", |node| destinations.page(node)).map(ActionKind::Page),
            fields.get("menu", |node| destinations.menu(node)).map(ActionKind::Menu),
        ];
        let refresh = fields.get("refresh", |node| read_refresh(node, sources)).unwrap_or_default();
        if !refresh.is_empty() && fields.node("command").is_none() {
            fields.error("refresh", "refresh follows a command; remove it, or give the action one");
        }
        Self {
            name: name.into(),
            kind: kinds.into_iter().flatten().next().unwrap_or(ActionKind::Set(Vec::new())),
            confirm: fields.get("confirm", Node::text),
            remote: fields.flag("remote"),
            repeat: fields.flag("repeat"),
            quiet: fields.flag("quiet"),
            refresh,
        }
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
