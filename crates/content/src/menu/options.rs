//! A menu from the ids, kinds and options that a program sends.

use std::net::{IpAddr, Ipv4Addr};

use base::options::{Fields, Node, Parsed, choose, read_options};
use base::{RequestError, limits, quoted};

use super::{Check, ItemKind, Menu, MenuItem, ROOT, Range, Route, TextRules};

type KindReader = fn(&mut Fields) -> ItemKind;

const KINDS: [(&str, KindReader); 8] = [
    ("action", |_| ItemKind::Action),
    ("submenu", |_| ItemKind::Submenu),
    ("checkbox", |fields| ItemKind::Checkbox {
        value: if fields.flag("value") { Check::On } else { Check::Off },
        has_gray: false,
    }),
    ("choice", read_choice),
    ("slider", |fields| {
        let step = fields.get("step", read_step).unwrap_or(1.0);
        let range = read_range(fields, step);
        let step = Range::count(step, range.decimals).unwrap_or(1);
        ItemKind::Slider { range, step, ends: Default::default() }
    }),
    ("number", |fields| ItemKind::Number(read_range(fields, 1.0))),
    ("text", read_text),
    ("address", |fields| {
        let address = |node: &Node| {
            node.text()?
                .trim()
                .parse::<IpAddr>()
                .map_err(|_| node.expected("an IP address such as \"192.168.1.20\""))
        };
        ItemKind::Address(fields.get("value", address).unwrap_or(Ipv4Addr::UNSPECIFIED.into()))
    }),
];

/// An `f64` holds this many decimals exactly, even with ten digits before the point.
const MOST_DECIMALS: usize = 4;

fn decimals_of(number: f64) -> Option<usize> {
    (0..=MOST_DECIMALS).find(|decimals| Range::count(number, *decimals).is_some())
}

fn read_figure(node: &Node) -> Parsed<f64> {
    let allowed = f64::from(i32::MIN)..=f64::from(i32::MAX);
    match node.number() {
        Ok(number) if allowed.contains(&number) && decimals_of(number).is_some() => Ok(number),
        _ => Err(node.expected(&format!(
            "a number of up to two billion, with up to {MOST_DECIMALS} decimals"
        ))),
    }
}

fn read_step(node: &Node) -> Parsed<f64> {
    let step = read_figure(node)?;
    if Range::count(step, MOST_DECIMALS) > Some(0) {
        Ok(step)
    } else {
        Err(node.expected("a number above 0"))
    }
}

/// The range has as many decimals as the finest of its figures, or as `decimals` asks for.
fn read_range(fields: &mut Fields, step: f64) -> Range {
    let min = fields.get("min", read_figure).unwrap_or(0.0);
    let max = fields.get("max", read_figure).unwrap_or(100.0);
    let value = fields.get("value", read_figure).unwrap_or(0f64.min(max).max(min));
    if !(min..=max).contains(&value) {
        fields.error(
            "value",
            format!("the value is not from {min} to {max}; correct value, min or max"),
        );
    }
    let asked = fields.get("decimals", |node| node.whole(0..=MOST_DECIMALS as u32)).unwrap_or(0);
    let needed = [value, min, max, step].into_iter().filter_map(decimals_of);
    let decimals = needed.fold(asked as usize, usize::max);
    let [value, min, max] =
        [value, min, max].map(|number| Range::count(number, decimals).unwrap_or(0));
    Range { value, min, max, decimals }
}

fn read_choice(fields: &mut Fields) -> ItemKind {
    let list = |node: &Node| match node.items() {
        [] => Err(node.expected("at least one choice")),
        items => items.iter().map(Node::text).collect(),
    };
    let choices: Vec<String> =
        fields.require("choices", "[\"slow\", \"fast\"]", list).unwrap_or_default();
    let position = |node: &Node| {
        let position = choices.iter().position(|choice| node.text().as_ref() == Ok(choice));
        position.ok_or_else(|| node.expected("one of the choices"))
    };
    ItemKind::Choice { index: fields.get("value", position).unwrap_or(0), choices }
}

fn read_text(fields: &mut Fields) -> ItemKind {
    const USUAL_LENGTH: u32 = 32;
    let longest = TextRules::LONGEST as u32;
    let usual = || {
        [
            TextRules::CAPITALS,
            &TextRules::CAPITALS.to_lowercase(),
            TextRules::DIGITS,
            r#" .-_@!?#$%&*+/:=,;'"()[]{}<>\|^~`"#,
        ]
        .concat()
    };
    let rules = TextRules {
        min_length: fields.get("min_length", |node| node.whole(0..=longest)).unwrap_or(0) as usize,
        max_length: fields.get("max_length", |node| node.whole(1..=longest)).unwrap_or(USUAL_LENGTH)
            as usize,
        characters: fields.get("characters", Node::text).unwrap_or_else(usual),
        mask: fields.flag("secret").then_some('*'),
    };
    let value = fields.get("value", Node::text).unwrap_or_default();
    if rules.characters.is_empty() {
        fields.error("characters", "there are no characters to choose from; give some");
    } else if rules.min_length.max(value.chars().count()) > rules.max_length {
        fields.error(
            "max_length",
            format!("value or min_length is over max_length, {}; raise it", rules.max_length),
        );
    }
    ItemKind::Text { value, rules }
}

/// Reads an item's `kind`, and the options that go with it.
pub(super) fn read_kind(fields: &mut Fields) -> ItemKind {
    fields.get("kind", |node| node.choice(&KINDS)).map_or(ItemKind::Action, |read| read(fields))
}

fn read_item(id: &str, kind: &str, options: &Node) -> Result<MenuItem, RequestError> {
    let read_kind =
        choose(kind, &KINDS).map_err(|problem| RequestError::Invalid(format!("kind {problem}")))?;
    read_options(options, |fields| {
        let parent = fields.get("parent", Node::text).unwrap_or(ROOT.into());
        let text = fields.get("text", Node::text).unwrap_or(id.into());
        let next = fields.flag("close").then_some(Route::Quit);
        MenuItem { next, ..MenuItem::new(&parent, id, &text, read_kind(fields)) }
    })
}

impl Menu {
    pub fn from_options(
        title: &str,
        items: &[(String, String, Node)],
    ) -> Result<Self, RequestError> {
        limits::MENU_BYTES.check(title.len())?;
        limits::MENU_ITEMS.check(items.len())?;
        let mut menu = Self::new(title);
        for (id, kind, options) in items {
            let item = read_item(id, kind, options);
            menu.add(item.map_err(|error| {
                RequestError::Invalid(format!("menu item {}: {error}", quoted(id)))
            })?)?;
        }
        menu.open_at_only_item();
        Ok(menu)
    }
}
