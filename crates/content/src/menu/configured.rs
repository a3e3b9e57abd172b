//! A `[menu.NAME]` table: items whose texts and values are live, and which start actions.

use std::sync::Arc;

use base::options::{Diagnostics, Entry, Fields, Node, Value, fold};
use base::{limits, quoted};

use super::options::read_kind;
use super::{ItemKind, Menu, MenuItem, ROOT, Route};
use crate::expr::parse_template;
use crate::page::{
    Action, ActionKind, BUILT_IN_MENU, Condition, Names, Template, as_table, read_condition,
};
use crate::reading::{Readings, Source, check_value, with_origins};
use crate::value::MISSING;

/// A longer text is cut, so that live texts cannot take a menu over its limit.
const LONGEST_TEXT: usize = 200;

#[derive(Debug, Clone)]
pub struct ConfiguredItem {
    /// The item as it is before its placeholders are filled in.
    pub item: MenuItem,
    text: Template,
    value: Option<Template>,
    when: Option<Condition>,
    /// The key of the value that it sets.
    pub set: Option<String>,
    pub action: Option<Arc<Action>>,
}

#[derive(Debug, Clone)]
pub struct ConfiguredMenu {
    pub name: String,
    title: Template,
    pub items: Vec<ConfiguredItem>,
}

/// Whether a program that is not root's can decide what a template says.
fn takes_outside_text(template: &Template) -> bool {
    let is_open = |source: &Source| matches!(source, Source::Value(_)) || source.topic().is_some();
    with_origins(template.references()).into_iter().any(is_open)
}

fn read_template(node: &Node, key: &str, names: &Names, diagnostics: &Diagnostics) -> Template {
    let parsed = node.text().and_then(|text| parse_template(&text, names));
    parsed
        .map_err(|problem| diagnostics.error(&node.location, format!("{key}: {problem}")))
        .unwrap_or_default()
}

fn read_action(fields: &mut Fields, names: &Names) -> Option<Arc<Action>> {
    let given = [
        fields.get("action", |node| Action::named(node, &names.actions)),
        fields
            .get("page", |node| names.destinations.page(node))
            .map(|page| Action::unnamed(ActionKind::Page(page))),
        fields
            .get("menu", |node| names.destinations.menu(node))
            .map(|menu| Action::unnamed(ActionKind::Menu(menu))),
    ];
    if given.iter().flatten().count() > 1 {
        fields.error("action", "an item does one thing; give only one of action, page and menu");
    }
    given.into_iter().flatten().next()
}

fn shortened(text: String) -> String {
    match text.char_indices().nth(LONGEST_TEXT) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text,
    }
}

impl ConfiguredItem {
    fn read(table: &Node, names: &Names, diagnostics: &Diagnostics) -> Self {
        let mut table = as_table(table, "text");
        let is_live = |node: &Node| matches!(&node.value, Value::Text(text) if text.contains('{'));
        let value = table.find("value").is_some_and(is_live).then(|| table.take("value")).flatten();
        Fields::read(&table, diagnostics, |fields| {
            let written = fields.require("text", "\"Restart\"", Node::text).unwrap_or_default();
            let (id, parent) = (
                fields.get("id", Node::text).unwrap_or_default(),
                fields.get("parent", Node::text).unwrap_or(ROOT.into()),
            );
            let next = fields.flag("close").then_some(Route::Quit);
            let read_key = |node: &Node| {
                node.text().and_then(|key| {
                    check_value(&key, "").map(|()| key).map_err(|error| error.to_string())
                })
            };
            let item = Self {
                item: MenuItem { next, ..MenuItem::new(&parent, &id, &written, read_kind(fields)) },
                text: fields
                    .node("text")
                    .map(|node| read_template(node, "text", names, diagnostics))
                    .unwrap_or_default(),
                value: value.map(|node| read_template(&node, "value", names, diagnostics)),
                when: fields
                    .node("when")
                    .and_then(|node| read_condition("when", node, names, diagnostics)),
                set: fields.get("set", read_key),
                action: read_action(fields, names),
            };
            item.check(fields);
            item
        })
    }

    fn check(&self, fields: &Fields) {
        let kind = &self.item.kind;
        if !kind.has_value() && (self.set.is_some() || self.value.is_some()) {
            fields.error(
                "set",
                "set and value need an item that has a value; add a kind, such as \"choice\"",
            );
        } else if kind.is_secret() && self.set.is_some() {
            fields.error("set", "any program can read a value; hand a secret to an action instead");
        }
        let Some(action) = &self.action else { return };
        if *kind == ItemKind::Submenu {
            fields.error("kind", "a submenu only holds the items that name it as their parent; remove its action, page or menu");
        } else if matches!(kind, ItemKind::Slider { .. }) && action.confirm.is_some() {
            fields.error(
                "action",
                "a slider acts at each step, so it cannot ask first; use kind = \"number\"",
            );
        } else if matches!(kind, ItemKind::Text { .. })
            && action.is_external()
            && self.value.as_ref().is_some_and(takes_outside_text)
        {
            let message = format!(
                "any program can fill in the text that action {} gets from {}; remove its value, or limit its characters",
                action.name,
                quoted(&self.item.text)
            );
            fields.diagnostics.warning(fields.location(""), message);
        }
    }

    pub fn shows(&self, values: &Readings, problems: &mut Vec<String>) -> bool {
        self.when.as_ref().is_none_or(|when| when.holds(values, problems))
    }

    /// Whether its value comes from a placeholder.
    pub fn is_live(&self) -> bool {
        self.value.is_some()
    }

    /// Its kind, with the value that it has now. There is none if that is not known, since a slider
    /// that stood at 0 for want of a reading would be wrong, and would do wrong at its first step.
    fn live_kind(&self, values: &Readings) -> Option<ItemKind> {
        let (kind, Some(template)) = (&self.item.kind, &self.value) else {
            return Some(self.item.kind.clone());
        };
        let missing = template.first_missing(values);
        let text = if missing.is_some() {
            MISSING.into()
        } else {
            template.value(values).text().to_owned()
        };
        let is_unset =
            missing.is_some_and(|source| !values.is_waiting(source) && !values.has_failed(source));
        match (kind, if missing.is_none() { kind.with_value(&text) } else { None }) {
            (_, Some(kind)) => Some(kind),
            (ItemKind::Choice { choices, .. }, None) => Some(ItemKind::Choice {
                choices: [&choices[..], &[shortened(text)]].concat(),
                index: choices.len(),
            }),
            (ItemKind::Text { .. } | ItemKind::Address(_), None) if is_unset => Some(kind.clone()),
            (_, None) => (is_unset && self.set.is_some()).then(|| kind.clone()),
        }
    }

    fn sources(&self) -> impl Iterator<Item = &Source> {
        let templates =
            self.text.references().chain(self.value.iter().flat_map(Template::references));
        templates.chain(self.when.iter().flat_map(Condition::references))
    }
}

impl ConfiguredMenu {
    fn read(fields: &mut Fields, name: &str, names: &Names) -> Self {
        let diagnostics = fields.diagnostics;
        if Node::from(Value::Text(name.into())).flag().is_ok() || fold(name) == fold(BUILT_IN_MENU)
        {
            fields.error(
                "",
                format!(
                    "{} has a meaning of its own for a panel's menu; choose another name",
                    quoted(name)
                ),
            );
        }
        let title =
            fields.node("title").map(|node| read_template(node, "title", names, diagnostics));
        let mut menu = Self {
            name: name.into(),
            title: title.or_else(|| parse_template(name, names).ok()).unwrap_or_default(),
            items: Vec::new(),
        };
        let list = |node: &Node| match node.items() {
            [] => Err(node.expected("at least one item")),
            items => limits::MENU_ITEMS
                .check(items.len())
                .map(|()| items.to_vec())
                .map_err(|error| error.to_string()),
        };
        let mut tree = Menu::new(name);
        for (index, table) in fields
            .require("items", "[{ text = \"Restart\", action = \"reboot\" }]", list)
            .iter()
            .flatten()
            .enumerate()
        {
            let mut item = ConfiguredItem::read(table, names, diagnostics);
            // A parent is named by its id, or else by its text.
            if item.item.id.is_empty() {
                item.item.id = if item.item.kind == ItemKind::Submenu {
                    item.item.text.clone()
                } else {
                    format!("#{index}")
                };
            }
            match tree.add(item.item.clone()) {
                Ok(()) => menu.items.push(item),
                Err(error) => diagnostics.error(&table.location, error.to_string()),
            }
        }
        menu
    }

    pub fn read_all(tables: &[&Entry], names: &Names, diagnostics: &Diagnostics) -> Arc<[Self]> {
        tables
            .iter()
            .map(|entry| {
                Fields::read(&entry.node, diagnostics, |fields| {
                    Self::read(fields, &entry.key, names)
                })
            })
            .collect()
    }

    pub fn item(&self, id: &str) -> Option<&ConfiguredItem> {
        self.items.iter().find(|item| item.item.id == id)
    }

    pub fn sources(&self) -> Vec<&Source> {
        with_origins(
            self.title.references().chain(self.items.iter().flat_map(ConfiguredItem::sources)),
        )
    }

    /// The menu as it is now. `entered` gives the value that a person has given an item, while that
    /// still counts.
    pub fn evaluate<'a>(
        &self,
        values: &Readings,
        entered: impl Fn(&ConfiguredItem) -> Option<&'a str>,
        problems: &mut Vec<String>,
    ) -> Menu {
        let mut menu = Menu::new(&shortened(self.title.expand(values)));
        for item in &self.items {
            let (is_shown, mut text) =
                (item.shows(values, problems), shortened(item.text.expand(values)));
            let kind = entered(item)
                .and_then(|value| item.item.kind.with_value(value))
                .or_else(|| item.live_kind(values));
            if kind.is_none() {
                text = format!("{text} {MISSING}");
            }
            let lacks = item
                .sources()
                .filter(|source| values.has_failed(source) || (is_shown && kind.is_none()))
                .filter_map(|source| values.warning(source));
            problems.extend(lacks);
            problems
                .extend(item.text.references().filter_map(|source| values.why_not_shown(source)));
            let added = menu.add(MenuItem {
                text,
                kind: kind.unwrap_or(ItemKind::Action),
                is_hidden: !is_shown,
                ..item.item.clone()
            });
            problems.extend(added.err().map(|error| error.to_string()));
        }
        menu.open_at_only_item();
        menu
    }
}

/// Checks a value for an action against the items that start it. An action that no item gives a value
/// takes none.
pub fn check_action_value(
    menus: &[ConfiguredMenu],
    action: &str,
    value: Option<&str>,
) -> Result<(), String> {
    let items = menus
        .iter()
        .flat_map(|menu| &menu.items)
        .filter(|item| item.action.as_ref().is_some_and(|own| own.name == action));
    let (with_value, without): (Vec<&ItemKind>, Vec<_>) =
        items.map(|item| &item.item.kind).partition(|kind| kind.has_value());
    match value {
        None if with_value.is_empty() || !without.is_empty() => Ok(()),
        None => Err(format!("action {action} needs a value; start it from its menu item")),
        Some(_) if with_value.is_empty() => {
            Err(format!("action {action} takes no value; give it a menu item that has one"))
        }
        Some(value) if with_value.iter().any(|kind| kind.accepts(value)) => Ok(()),
        // The value may be a secret.
        Some(_) => Err(format!(
            "the value is not one that the menu item of action {action} allows; enter another"
        )),
    }
}
