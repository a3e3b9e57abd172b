//! Widgets written as `KEY=VALUE` words, turned into the options of a call.

use std::path::Path;

use super::input;
use super::output::Outcome;
use super::proxies::{Bytes, CanvasProxy, Setting, WidgetUpdate};
use crate::base::{limits, quoted};

fn setting(pair: &str) -> Outcome<(&str, Setting<'_>)> {
    let (key, value) = pair
        .split_once('=')
        .ok_or_else(|| format!("{} is not KEY=VALUE; write it like x=10", quoted(pair)))?;
    Ok(match key {
        "file" => {
            ("data", Setting::File(Bytes(input::file(Path::new(value), &limits::IMAGE_BYTES)?)))
        }
        "values" | "digits" | "ram" => (key, Setting::List(value.split(',').collect())),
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
