//! One `[source.NAME]` table. Its keys become filters on its input.

use std::ops::RangeInclusive;
use std::sync::Arc;

use base::options::{Fields, Node, Parsed};
use base::{Nanos, SECOND, limits};

use super::each::read_selection;
use super::placeholder::{Names, absolute, filtered, implied};
use super::topic::read_topic;
use crate::expr::filters::{Argument, Function, Map, number, pick, text};
use crate::expr::{Chain, Expr};
use crate::reading::{Command, Definition, Input, Recent, Source};

/// The keys of which a source needs one.
const INPUTS: [&str; 7] = ["file", "from", "formula", "command", "mqtt", "url", "each"];

type PickerReader = fn(&Argument) -> Parsed<Function>;

const PICKERS: [(&str, PickerReader); 4] =
    [("pattern", pick::pattern), ("line", pick::line), ("key", pick::key), ("json", pick::json)];

fn read_formula(node: &Node, names: &Names) -> Parsed<Expr<Source>> {
    let formula = names.scope().formula(node)?;
    if formula.references().is_empty() {
        return Err(
            "it has no placeholder, so it never changes; write it like \"{value:a} * 2\"".into()
        );
    }
    Ok(formula)
}

fn read_period(fields: &mut Fields) -> u32 {
    fields.get("every_seconds", |node| node.whole(1..=86_400)).unwrap_or(2)
}

fn read_command(fields: &mut Fields, name: &str) -> Option<Input> {
    fields.node("command")?;
    let is_followed = fields.flag("follow");
    if is_followed && fields.node("every_seconds").is_some() {
        fields.error(
            "every_seconds",
            "a command that is followed is not run again and again; remove every_seconds or follow",
        );
    }
    let every_seconds = read_period(fields);
    Some(Input::Command {
        table: name.into(),
        command: Command::read(fields, is_followed)?,
        every_seconds,
    })
}

fn read_url(fields: &mut Fields, name: &str) -> Option<Input> {
    const USUAL_PERIOD: u32 = 60;
    fields.node("url")?;
    let every_seconds =
        fields.get("every_seconds", |node| node.whole(1..=86_400)).unwrap_or(USUAL_PERIOD);
    Some(Input::Command {
        table: name.into(),
        command: Command::read_fetch(fields)?,
        every_seconds,
    })
}

/// A network fails now and then, so what a URL gave stands for three of its periods.
fn usual_expiry(input: &Expr<Source>) -> Option<Nanos> {
    match input {
        Expr::Reference(Source::Input(Input::Command { command, every_seconds, .. }))
            if command.fetch.is_some() =>
        {
            Some(3 * Nanos::from(*every_seconds) * SECOND)
        }
        _ => None,
    }
}

fn read_recent(fields: &mut Fields) -> Option<Recent> {
    let (count, is_kept) = (
        fields.get("recent", |node| node.whole(1..=limits::REPEATS.most as u32)),
        fields.flag("keep"),
    );
    if is_kept && fields.node("recent").is_none() {
        fields.error("keep", "keep is for a list of recent values; add recent = 4, or keep a value with lcdbus set --keep");
    }
    Some(Recent { count: count? as usize, is_kept })
}

fn read_input(fields: &mut Fields, name: &str, names: &Names) -> Expr<Source> {
    if INPUTS.into_iter().filter(|key| fields.node(key).is_some()).count() != 1 {
        fields.error(
            "file",
            format!(
                "source {name} needs one input; give one of {}, as in file = \"/path\"",
                INPUTS.join(", ")
            ),
        );
    }
    let from =
        fields.get("from", |node| names.scope().source(node, "{value:tank}")).map(Expr::Reference);
    let worked_out = from.or(fields.get("formula", |node| read_formula(node, names)));
    let topic = fields.get("mqtt", |node| read_topic(node, names)).map(Input::Topic);
    worked_out.unwrap_or_else(|| {
        let input = topic
            .or_else(|| read_command(fields, name))
            .or_else(|| read_url(fields, name))
            .unwrap_or_else(|| Input::File {
                path: fields
                    .get("file", |node| absolute(Some(&node.text()?), "\"/run/door\""))
                    .unwrap_or_default(),
                every_seconds: read_period(fields),
            });
        Expr::Reference(Source::Input(input))
    })
}

fn read_picker(fields: &mut Fields) -> Option<Function> {
    let read = |(key, read): (&'static str, PickerReader)| {
        fields.get(key, |node| read(&Argument::plain(&node.text()?)))
    };
    let mut pickers: Vec<Function> = PICKERS.into_iter().filter_map(read).collect();
    if pickers.len() > 1 {
        fields.error("pattern", "give only one of pattern, line, key and json; a second source can take this one as its from");
    }
    pickers.pop()
}

fn read_range(node: &Node) -> Parsed<RangeInclusive<f64>> {
    match node.items() {
        [least, most] if least.number()? <= most.number()? => Ok(least.number()?..=most.number()?),
        _ => Err(node.expected("the least and the greatest value, such as [-40, 80]")),
    }
}

fn read_definition(fields: &mut Fields, name: &str, names: &Names) -> Definition {
    let input = read_input(fields, name, names);
    if let Some(list) = read_selection(fields, names.scope(), false) {
        return list;
    }
    let (picker, recent) = (read_picker(fields), read_recent(fields));
    let (is_formula, is_rate) = (fields.node("formula").is_some(), fields.flag("rate"));
    let (scale, offset) = (fields.get("scale", Node::number), fields.get("offset", Node::number));
    let decimals = fields.get("decimals", |node| node.whole(0..=9));
    let (valid, width) =
        (fields.get("valid", read_range), fields.get("width", |node| node.whole(0..=64)));
    let own_names = fields.get("names", Map::read).map(Arc::new);
    let seconds = |node: &Node| Ok(Nanos::from(node.whole(1..=366 * 86_400)?) * SECOND);
    let (missing, expires_after) = (
        fields.get("missing", Node::text),
        fields.get("expire_seconds", seconds).or(usual_expiry(&input)),
    );

    let calculates =
        is_formula || is_rate || scale.is_some() || offset.is_some() || decimals.is_some();
    let whole_text = (picker.is_none() && !calculates && valid.is_none() && recent.is_none())
        .then(|| input.clone());
    let expr = match picker {
        _ if is_formula => input,
        Some(picker) => {
            filtered(input, implied(pick::in_value_or_name(picker, !calculates)), names.locale)
        }
        None => filtered(input, implied(pick::first_line()), names.locale),
    };
    let (scale, offset) = (scale.unwrap_or(1.0), offset.unwrap_or(0.0));
    let calls = [
        calculates.then(|| number::calculate(scale, offset, decimals, is_rate)),
        valid.map(number::valid),
        own_names.clone().map(|map| map.naming(!calculates)),
        width.map(|width| text::pad_to(width as usize)),
    ];
    let finish =
        Chain { calls: calls.into_iter().flatten().map(implied).collect(), locale: names.locale };
    Definition {
        recent,
        is_rate,
        missing,
        expires_after,
        whole_text,
        names: own_names,
        ..Definition::new(expr, finish)
    }
}

pub fn read_source(fields: &mut Fields, name: &str, names: &Names) -> Source {
    let definition = read_definition(fields, name, names);
    // A flag has no text, so `reverse` must be told apart.
    let order = if definition.selection.as_ref().is_some_and(|selection| selection.is_reversed) {
        " reversed"
    } else {
        ""
    };
    let settings = format!("{} {}{order}", fields.canonical_text(), names.locale.name());
    Source::derived(format!("source:{name}"), &settings, definition)
}
