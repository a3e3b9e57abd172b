//! The commands that change what a panel shows. Each ends once the glass is up to date.

use std::ffi::OsString;
use std::path::Path;

use serde_json::json;
use zbus::zvariant::Value;

use super::arguments::{ImageStyle, Place};
use super::client::{Bytes, Client, Object, Options, Panel, snake_case};
use super::input::{self, Tail};
use super::output::{Failure, Outcome, print_error, print_line};
use super::widgets::Update;
use crate::base::limits;

fn given<'a, const N: usize>(options: [(&'a str, Option<Value<'a>>); N]) -> Options<'a> {
    options.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
}

async fn screen_of(panel: &Panel, place: &Place) -> Outcome<Object> {
    let Some(name) = &place.screen else { return Ok(panel.object.clone()) };
    let options = given([
        ("persist", Some(true.into())),
        ("priority", place.priority.as_ref().map(Value::from)),
        ("dwell_ms", place.dwell_ms.map(Value::from)),
        ("expire_ms", place.expire_ms.map(Value::from)),
        ("stale_ms", place.stale_ms.map(Value::from)),
    ]);
    panel.create_screen(name, options).await
}

/// Runs `paint` on the chosen screen, then waits for the glass.
async fn on_screen(
    client: &Client,
    place: &Place,
    paint: impl AsyncFnOnce(&Object) -> Outcome,
) -> Outcome {
    let panel = client.panel(&place.panel).await?;
    let is_new = place
        .screen
        .as_ref()
        .is_some_and(|name| panel.screens.iter().all(|screen| screen["name"] != *name));
    let screen = screen_of(&panel, place).await?;
    let painted = paint(&screen).await;
    if painted.is_err() && is_new {
        screen.tell("Screen", "Close", &()).await?;
    }
    painted?;
    panel.sync().await
}

pub async fn text(
    client: &Client,
    place: &Place,
    first: OsString,
    more: Vec<OsString>,
    follow: bool,
) -> Outcome {
    if follow && (first != "-" || !more.is_empty()) {
        return Err(Failure::from("--follow reads standard input; give - as the text".to_owned())
            .with_status(Failure::USAGE));
    } else if follow {
        return on_screen(client, place, follow_input).await;
    }
    let text = input::text(first, more)?;
    on_screen(client, place, async |screen| screen.tell("Canvas", "SetText", &text).await).await
}

async fn follow_input(screen: &Object) -> Outcome {
    screen.tell("Canvas", "Clear", &()).await?;
    let mut tail = Tail::default();
    // Nothing else needs this thread while it waits for input.
    while let Some(text) = tail.read_more(&mut std::io::stdin())? {
        let options = Options::from([("text", text.into()), ("overflow", "tail".into())]);
        screen.tell("Canvas", "SetWidget", &("log", "text", options)).await?;
    }
    Ok(())
}

pub async fn line(
    client: &Client,
    place: &Place,
    row: u32,
    first: OsString,
    more: Vec<OsString>,
) -> Outcome {
    let text = input::text(first, more)?;
    on_screen(client, place, async |screen| screen.tell("Canvas", "SetLine", &(row, text)).await)
        .await
}

pub async fn image(client: &Client, place: &Place, file: &Path, style: &ImageStyle) -> Outcome {
    let bytes = input::file(file, &limits::IMAGE_BYTES)?;
    let options = given([
        ("fit", style.fit.as_ref().map(Value::from)),
        ("dither", style.dither.as_ref().map(Value::from)),
        ("threshold", style.threshold.map(Value::from)),
        ("invert", Some(style.invert.into())),
    ]);
    on_screen(client, place, async |screen| {
        screen.tell("Canvas", "SetImage", &(Bytes(bytes), options)).await
    })
    .await
}

pub async fn widget(
    client: &Client,
    place: &Place,
    id: &str,
    kind: &str,
    pairs: &[String],
) -> Outcome {
    let (mut update, kind) = (Update::default(), if kind == "none" { "" } else { kind });
    update.add(id.into(), kind, pairs.iter().map(String::as_str))?;
    on_screen(client, place, async |screen| update.send(screen).await).await
}

pub async fn clear(client: &Client, place: &Place) -> Outcome {
    let (interface, method) =
        if place.screen.is_some() { ("Screen", "Close") } else { ("Canvas", "Clear") };
    on_screen(client, place, async |screen| screen.tell(interface, method, &()).await).await
}

/// Sets `Backlight`, `Contrast` or `Power`, or prints it.
pub async fn setting(
    client: &Client,
    name: &str,
    property: &str,
    value: Option<Value<'_>>,
    json: bool,
) -> Outcome {
    let (panel, key, method) =
        (client.panel(name).await?, snake_case(property), format!("Set{property}"));
    match (value, &panel.properties[&key]) {
        (Some(Value::Bool(on)), _) => panel.object.tell("Panel", &method, &on).await?,
        (Some(Value::U32(level)), _) => panel.object.tell("Panel", &method, &level).await?,
        (_, current) if json => return print_line(json!({ &key: current })),
        (_, serde_json::Value::Bool(on)) => return print_line(if *on { "on" } else { "off" }),
        (_, current) => return print_line(current),
    }
    panel.sync().await?;
    match client.panel(name).await?.text("reason") {
        reason if reason.starts_with(&key) => Err(reason.to_owned().into()),
        "" => Ok(()),
        reason => {
            print_error(format_args!("lcdbus: the panel is degraded: {reason}"));
            Ok(())
        }
    }
}

pub async fn notify(client: &Client, name: &str, text: OsString, milliseconds: u32) -> Outcome {
    let (text, panel) = (input::text(text, Vec::new())?, client.panel(name).await?);
    panel.object.tell("Panel", "Notify", &(text, milliseconds)).await?;
    panel.sync().await
}

pub async fn set_value(client: &Client, key: &str, value: OsString) -> Outcome {
    let value = input::text(value, Vec::new())?;
    client
        .manager()
        .tell("Manager", "SetValue", &(key, value.trim_end_matches(['\r', '\n'])))
        .await?;
    for panel in client.panels().await?.iter().filter(|panel| panel.text("state") != "offline") {
        panel.sync().await?;
    }
    Ok(())
}
