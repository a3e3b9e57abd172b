//! A `[menu.NAME]` table: items whose texts and values are live, and which start actions.

use std::collections::HashMap;
use std::sync::Arc;

use base::options::{Diagnostics, Entry, Fields, Node, Value, fold};
use base::{limits, quoted};

use super::options::read_kind;
use super::{ItemKind, Menu, MenuItem, ROOT, Route};
use crate::expr::{Scope, parse_template};
use crate::page::{
    Action, ActionKind, BUILT_IN_MENU, Condition, Each, ITEM_LOCALS, NameScope, Names, Repeats,
    Template, as_table, local_problems,
};
use crate::reading::{LocalScope, Readings, Source, check_value, with_origins, without_locals};
use crate::value::MISSING;

/// A longer text is cut, so that live texts cannot take a menu over its limit.
const LONGEST_TEXT: usize = 200;

/// It stands between the id of a repeated item and what tells its repeats apart.
const REPEAT_MARK: char = '\0';

/// What choosing an item can give its action. An item that has none is inert.
pub enum Offer {
    /// A value of this kind, or none if the kind has none.
    Kind(ItemKind),
    Value(String),
}

#[derive(Debug, Clone)]
pub struct ConfiguredItem {
    /// The item as it is before its placeholders are filled in.
    pub item: MenuItem,
    text: Template,
    value: Option<Template>,
    when: Option<Condition>,
    each: Option<Each>,
    /// The list that gives its choices.
    choices: Option<Source>,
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

fn read_template(node: &Node, key: &str, scope: NameScope, diagnostics: &Diagnostics) -> Template {
    scope
        .template(node)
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
        let is_repeated = table.find("each").is_some();
        let scope = names.scope().with(if is_repeated { ITEM_LOCALS } else { &[] });
        let mut take_if_live = |key| {
            table
                .find(key)
                .is_some_and(|node| node.has_placeholder() || is_repeated)
                .then(|| table.take(key))
                .flatten()
        };
        let (value, choices) = (take_if_live("value"), take_if_live("choices"));
        let choices = choices.and_then(|node| {
            table.set("choices", Value::Text(MISSING.into()));
            let report = |problem| diagnostics.error(&node.location, format!("choices: {problem}"));
            scope.source(&node, "{source:modes}").map(|list| list.whole()).map_err(report).ok()
        });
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
                    .map(|node| read_template(node, "text", scope, diagnostics))
                    .unwrap_or_default(),
                value: value.map(|node| read_template(&node, "value", scope, diagnostics)),
                when: if is_repeated {
                    None
                } else {
                    fields.get("when", |node| scope.condition(node))
                },
                each: Each::read(fields, names.scope()),
                choices,
                set: fields.get("set", read_key),
                action: read_action(fields, names),
            };
            item.check(fields);
            item
        })
    }

    fn check(&self, fields: &Fields) {
        let kind = &self.item.kind;
        if self.each.is_some() && *kind != ItemKind::Action {
            fields.error(
                "kind",
                "an item with each is a plain one; remove its kind, or give choices a list instead",
            );
        } else if !kind.has_value()
            && self.each.is_none()
            && (self.set.is_some() || self.value.is_some())
        {
            fields.error(
                "set",
                "set and value need an item that has a value; add a kind, such as \"choice\"",
            );
        } else if kind.is_secret()
            && (self.set.is_some()
                || self.action.as_ref().is_some_and(|action| action.reveals_its_input()))
        {
            fields.error(
                "set",
                "any program can read a value; hand a secret only to a command or a message",
            );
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

    /// Its kind with its present choices. There is none while it has no choice.
    fn own_kind(&self, values: &Readings) -> Option<ItemKind> {
        let Some(list) = &self.choices else { return Some(self.item.kind.clone()) };
        let items = values.value(list).and_then(|list| list.items()).ok()?;
        let choices = Vec::from_iter(
            items
                .iter()
                .take(limits::REPEATS.most)
                .filter(|item| item.can_be_shown())
                .map(|item| item.shown().to_owned()),
        );
        (!choices.is_empty()).then_some(ItemKind::Choice { choices, index: 0 })
    }

    /// One menu item for each item of its list, with the value that it gives. An item's id comes from that
    /// value, so the cursor stays on it as the list changes.
    fn repeated(
        &self,
        each: &Each,
        values: &Readings,
        problems: &mut Vec<String>,
    ) -> Vec<(MenuItem, Option<Offer>)> {
        let with = |suffix: &str, text: String| MenuItem {
            id: format!("{}{REPEAT_MARK}{suffix}", self.item.id),
            text: shortened(text),
            ..self.item.clone()
        };
        let items = match each.repeats(values, problems) {
            Repeats::StandIn(text) => {
                return vec![(MenuItem { next: None, ..with("", text) }, None)];
            }
            Repeats::Items(items) => items,
        };
        let mut seen = HashMap::new();
        let repeat = |locals: &[_; 2]| {
            let (scope, template) =
                (LocalScope { outer: values, locals }, self.value.as_ref().unwrap_or(&self.text));
            problems.extend(
                [&self.text, template]
                    .into_iter()
                    .flat_map(|template| local_problems(template, &scope)),
            );
            let value = template.expand(&scope);
            let namesakes = seen
                .entry(base::digest::of_text(&value))
                .and_modify(|count| *count += 1)
                .or_insert(0);
            let id = format!("{:x}.{namesakes}", base::digest::of_text(&value));
            let is_whole = template
                .references()
                .all(|source| scope.value(source).is_ok_and(|value| value.can_be_shown()));
            (with(&id, self.text.expand(&scope)), is_whole.then_some(Offer::Value(value)))
        };
        items.iter().map(repeat).collect()
    }

    /// The menu item as it is now. `entered` is the value that a person has given it, while that still counts.
    fn single(
        &self,
        entered: Option<&str>,
        values: &Readings,
        problems: &mut Vec<String>,
    ) -> (MenuItem, Option<Offer>) {
        let (is_shown, own) = (self.shows(values, problems), self.own_kind(values));
        let kind = own.as_ref().and_then(|own| {
            entered.and_then(|value| own.with_value(value)).or_else(|| self.live_kind(own, values))
        });
        let mut text = shortened(self.text.expand(values));
        if kind.is_none() {
            text = format!("{text} {MISSING}");
        }
        let lacks = self
            .sources()
            .into_iter()
            .filter(|source| is_shown && kind.is_none() && !values.has_failed(source));
        problems.extend(lacks.filter_map(|source| values.warning(source)));
        problems.extend(self.text.references().filter_map(|source| values.why_not_shown(source)));
        let offer = if is_shown && kind.is_some() { own.map(Offer::Kind) } else { None };
        (
            MenuItem {
                text,
                kind: kind.unwrap_or(ItemKind::Action),
                is_hidden: !is_shown,
                ..self.item.clone()
            },
            offer,
        )
    }

    /// Its kind, with the value that it has now. There is none if that is not known, since a slider
    /// that stood at 0 for want of a reading would be wrong, and would do wrong at its first step.
    fn live_kind(&self, kind: &ItemKind, values: &Readings) -> Option<ItemKind> {
        let Some(template) = &self.value else { return Some(kind.clone()) };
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

    fn sources(&self) -> Vec<&Source> {
        let templates =
            self.text.references().chain(self.value.iter().flat_map(Template::references));
        let lists = self.each.iter().flat_map(Each::sources).chain(&self.choices);
        without_locals(
            templates.chain(self.when.iter().flat_map(Condition::references)).chain(lists),
        )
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
        let title = fields
            .node("title")
            .map(|node| read_template(node, "title", names.scope(), diagnostics));
        let mut menu = Self {
            name: name.into(),
            title: title.or_else(|| parse_template(name, &names.scope()).ok()).unwrap_or_default(),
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
        let id = id.split(REPEAT_MARK).next()?;
        self.items.iter().find(|item| item.item.id == id)
    }

    pub fn sources(&self) -> Vec<&Source> {
        with_origins(
            self.title.references().chain(self.items.iter().flat_map(ConfiguredItem::sources)),
        )
    }

    /// The menu as it is now, and the offers of its items by their ids. `entered` gives the value that a person has given an item, while that
    /// still counts.
    pub fn evaluate<'a>(
        &self,
        values: &Readings,
        entered: impl Fn(&ConfiguredItem) -> Option<&'a str>,
        problems: &mut Vec<String>,
    ) -> (Menu, HashMap<String, Offer>) {
        let (mut menu, mut offers) =
            (Menu::new(&shortened(self.title.expand(values))), HashMap::new());
        for item in &self.items {
            let failed = item
                .sources()
                .into_iter()
                .filter(|source| values.has_failed(source) || item.each.is_some());
            problems.extend(failed.filter_map(|source| values.warning(source)));
            let shown = match &item.each {
                Some(each) => item.repeated(each, values, problems),
                None => vec![item.single(entered(item), values, problems)],
            };
            for (shown, offer) in shown {
                offers.extend(offer.map(|offer| (shown.id.clone(), offer)));
                problems.extend(menu.add(shown).err().map(|error| error.to_string()));
            }
        }
        menu.open_at_only_item();
        (menu, offers)
    }
}

fn items_of<'a>(
    menus: &'a [ConfiguredMenu],
    action: &str,
) -> impl Iterator<Item = &'a ConfiguredItem> {
    let items = menus.iter().flat_map(|menu| &menu.items);
    items.filter(move |item| item.action.as_ref().is_some_and(|own| own.name == action))
}

/// Whether an action's value is a text even if it is all digits.
pub fn takes_text(menus: &[ConfiguredMenu], action: &str) -> bool {
    items_of(menus, action).any(|item| matches!(item.item.kind, ItemKind::Text { .. }))
}

/// Checks a value for an action against the items that start it. An action that no item gives a value
/// takes none.
pub fn check_action_value(
    menus: &[ConfiguredMenu],
    action: &str,
    value: Option<&str>,
) -> Result<(), String> {
    let items = items_of(menus, action);
    let (with_value, without): (Vec<&ConfiguredItem>, Vec<_>) =
        items.partition(|item| item.item.kind.has_value() || item.each.is_some());
    // Only lcdbusd knows what a list has now.
    let accepts =
        |item: &&ConfiguredItem, value: &str| match item.each.is_some() || item.choices.is_some() {
            true => !value.contains('\0') && limits::TEXT_BYTES.check(value.len()).is_ok(),
            false => item.item.kind.accepts(value),
        };
    match value {
        None if with_value.is_empty() || !without.is_empty() => Ok(()),
        None => Err(format!("action {action} needs a value; start it from its menu item")),
        Some(_) if with_value.is_empty() => {
            Err(format!("action {action} takes no value; give it a menu item that has one"))
        }
        Some(value) if with_value.iter().any(|item| accepts(item, value)) => Ok(()),
        // The value may be a secret.
        Some(_) => Err(format!(
            "the value is not one that the menu item of action {action} allows; enter another"
        )),
    }
}
