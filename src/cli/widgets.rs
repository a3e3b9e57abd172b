//! Widgets written as `KEY=VALUE` words, turned into the options of a call.

use std::collections::HashMap;
use std::path::Path;

use base::options::{Diagnostics, Entry};
use base::quoted;
use content::widget::row_table;

use super::input;
use super::output::Outcome;
use super::proxies::{Bytes, CanvasProxy, Setting, WidgetUpdate};

/// `pair` is a line of TOML.
fn rows(pair: &str) -> Outcome<Vec<HashMap<String, String>>> {
    let diagnostics = Diagnostics::default();
    let table = base::options::parse("rows", pair.as_bytes(), &diagnostics);
    diagnostics.finish().map_err(|errors| {
        format!("{errors}\nWrite it like 'rows=[{{ left = \"CPU\", right = \"5%\" }}]'")
    })?;
    let word = |Entry { key, node, .. }: &Entry| {
        Ok((key.clone(), node.text().or_else(|_| node.flag().map(|on| on.to_string()))?))
    };
    let rows = table.find("rows").into_iter().flat_map(|rows| rows.items());
    Ok(rows
        .map(|row| row_table(row).entries().iter().map(word).collect())
        .collect::<Result<_, String>>()?)
}

fn setting(pair: &str) -> Outcome<(&str, Setting<'_>)> {
    let (key, value) = pair
        .split_once('=')
        .ok_or_else(|| format!("{} is not KEY=VALUE; write it like x=10", quoted(pair)))?;
    Ok(match key {
        "file" => ("data", Setting::File(Bytes(input::image(Path::new(value))?))),
        "values" | "digits" | "ram" => (key, Setting::List(value.split(',').collect())),
        "rows" => (key, Setting::Tables(rows(pair)?)),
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
