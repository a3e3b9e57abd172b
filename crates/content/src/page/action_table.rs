//! Reads an `[action.NAME]` table.

use base::options::{Diagnostics, Fields, Node, Parsed, choose};

use super::action::{Action, ActionKind, Publication};
use super::computed::Computed;
use super::computed_reader::{read_json, read_text, read_value};
use super::placeholder::{NameScope, Names};
use super::topic::read_topic;
use crate::reading::{Command, Input, Local, Source, check_value, with_origins};

/// The keys of which an action needs one.
const KINDS: [&str; 5] = ["command", "publish", "set", "page", "menu"];

fn read_values(
    node: &Node,
    scope: NameScope,
    diagnostics: &Diagnostics,
) -> Parsed<Vec<(String, Computed)>> {
    if node.entries().is_empty() {
        return Err(node.expected("a table of values, such as { mode = \"eco\" }"));
    }
    let read = |entry: &base::options::Entry| {
        check_value(&entry.key, &entry.node.text().unwrap_or_default())
            .map_err(|error| error.to_string())?;
        Ok((entry.key.clone(), read_value(&entry.node, scope, diagnostics)?))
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
            return Err(format!("{source} has no command or URL to read again; remove it"));
        }
    }
    Ok(commands)
}

fn read_payload(node: &Node) -> Parsed<String> {
    let text = if let base::options::Value::Flag(flag) = node.value {
        flag.to_string()
    } else {
        node.text()?
    };
    base::limits::PAYLOAD_BYTES.check(text.len()).map_err(|error| error.to_string())?;
    Ok(text)
}

fn read_publication(fields: &mut Fields, scope: NameScope) -> Publication {
    let topic = fields
        .require("topic", "\"cmnd/lamp/POWER\"", |node| read_topic(node, scope.names))
        .unwrap_or_default();
    let payload = fields.get("payload", read_payload);
    let json = fields.get("json", |node| read_json(node, scope));
    if payload.is_some() && json.is_some() {
        fields.error("json", "a message has one content; give payload or json");
    }
    Publication { topic, payload, json, retain: fields.flag("retain") }
}

pub fn read_action(fields: &mut Fields, name: &str, names: &Names) -> Action {
    let (Names { destinations, sources, .. }, diagnostics) = (names, fields.diagnostics);
    let scope = names.scope().with(&[Local::Input]);
    let done_scope = if fields.node("command").is_some() {
        scope.with(&[Local::Input, Local::Output])
    } else {
        scope
    };
    if KINDS.into_iter().filter(|key| fields.node(key).is_some()).count() != 1 {
        fields.error(
            "",
            format!("action {name} needs one thing to do; give one of {}", KINDS.join(", ")),
        );
    }
    let kinds = [
        Command::read(fields, false).map(ActionKind::Command),
        fields.table("publish", |fields| read_publication(fields, scope)).map(ActionKind::Publish),
        fields.get("set", |node| read_values(node, scope, diagnostics)).map(ActionKind::Set),
        fields.get("page", |node| destinations.page(node)).map(ActionKind::Page),
        fields.get("menu", |node| destinations.menu(node)).map(ActionKind::Menu),
    ];
    let refresh = fields.get("refresh", |node| read_refresh(node, sources)).unwrap_or_default();
    if !refresh.is_empty() && ["page", "menu"].iter().any(|key| fields.node(key).is_some()) {
        fields.error("refresh", "refresh follows a command, publish or set; remove it");
    }
    Action {
        name: name.into(),
        kind: kinds.into_iter().flatten().next().unwrap_or(ActionKind::Set(Vec::new())),
        confirm: fields.get("confirm", Node::text),
        remote: fields.flag("remote"),
        repeat: fields.flag("repeat"),
        quiet: fields.flag("quiet"),
        done: fields.get("done", |node| read_text(node, done_scope)),
        refresh,
    }
}
