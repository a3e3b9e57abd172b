//! Widgets written as `KEY=VALUE` words, turned into the options of a call.

use std::collections::HashMap;
use std::path::Path;

use base::options::{self, Diagnostics, Node};
use base::quoted;
use zbus::zvariant::Value;

use super::input;
use super::output::Outcome;
use super::proxies::{Bytes, CanvasProxy, Setting, WidgetUpdate};

/// The service reads numbers and flags from strings. It opens no file, so a row's `image` is read here.
fn to_bus(node: &Node) -> Outcome<Value<'static>> {
    let entry = |entry: &options::Entry| match (entry.key.as_str(), entry.node.text()) {
        ("image", Ok(path)) => Ok((entry.key.clone(), input::image(Path::new(&path))?.into())),
        _ => Ok((entry.key.clone(), to_bus(&entry.node)?)),
    };
    Ok(match &node.value {
        options::Value::Table(entries) => {
            entries.iter().map(entry).collect::<Outcome<HashMap<_, _>>>()?.into()
        }
        options::Value::List(items) => {
            items.iter().map(to_bus).collect::<Outcome<Vec<_>>>()?.into()
        }
        options::Value::Flag(on) => on.to_string().into(),
        _ => node.text().unwrap_or_default().into(),
    })
}

/// `pair` is a line of TOML.
fn rows(pair: &str) -> Outcome<Value<'static>> {
    let diagnostics = Diagnostics::default();
    let table = options::parse("rows", pair.as_bytes(), &diagnostics);
    diagnostics.finish().map_err(|errors| {
        format!("{errors}\nWrite it like 'rows=[{{ left = \"CPU\", right = \"5%\" }}]'")
    })?;
    to_bus(table.find("rows").unwrap_or(&table))
}

fn setting(pair: &str) -> Outcome<(&str, Setting<'_>)> {
    let (key, value) = pair
        .split_once('=')
        .ok_or_else(|| format!("{} is not KEY=VALUE; write it like x=10", quoted(pair)))?;
    Ok(match key {
        "file" => ("data", Setting::File(Bytes(input::image(Path::new(value))?))),
        "values" | "digits" | "ram" => (key, Setting::List(value.split(',').collect())),
        "rows" => (key, Setting::Tree(rows(pair)?)),
        _ => (key, Setting::Word(value)),
    })
}

pub fn update<'a>(
    id: String,
    kind: &'a str,
    pairs: impl Iterator<Item = &'a str>,
) -> Outcome<WidgetUpdate<'a>> {
    Ok((id, kind, pairs.map(setting).collect::<Outcome<_>>()?))
}

/// Sets widgets, each written as `kind|key=value|...`, in one call.
pub async fn set_widgets(canvas: &CanvasProxy<'_>, widgets: &[String]) -> Outcome {
    let updates = widgets.iter().enumerate().map(|(index, widget)| {
        let mut parts = widget.split('|');
        update(format!("w{index}"), parts.next().unwrap_or_default(), parts)
    });
    Ok(canvas.set_widgets(&updates.collect::<Outcome<Vec<_>>>()?).await?)
}
