//! The commands that change what a panel shows. Each ends once the glass is up to date.

use std::ffi::OsString;
use std::path::Path;

use base::printable;
use serde_json::json;
use zbus::zvariant::Value;

use super::arguments::{ImageStyle, Target};
use super::client::{Client, ListedScreen, Object, Panel};
use super::input::{self, Tail};
use super::output::{Failure, Outcome, print_error, print_line};
use super::proxies::{Bytes, CanvasProxy, Options, ScreenProxy};
use super::widgets::update;

fn given<'a, const N: usize>(options: [(&'a str, Option<Value<'a>>); N]) -> Options<'a> {
    options.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
}

async fn screen_of(panel: &Panel, target: &Target) -> Outcome<Object> {
    let Some(name) = &target.screen else { return Ok(panel.object.clone()) };
    let options = given([
        ("persist", Some(true.into())),
        ("wait_for_content", Some(true.into())),
        ("priority", target.priority.as_ref().map(Value::from)),
        ("dwell_ms", target.dwell_ms.map(Value::from)),
        ("expire_ms", target.expire_ms.map(Value::from)),
        ("color", target.color.as_ref().map(Value::from)),
        ("hide_ms", target.hide_ms.map(Value::from)),
        ("stale_ms", target.stale_ms.map(Value::from)),
    ]);
    panel.create_screen(name, options).await
}

fn screens_named<'a>(panel: &'a Panel, name: &str) -> impl Iterator<Item = &'a ListedScreen> {
    let name = printable(name);
    panel.screens.iter().filter(move |screen| screen.properties["name"] == name)
}

async fn close(screen: &Object) -> Outcome {
    Ok(screen.proxy::<ScreenProxy>().await?.close().await?)
}

/// Runs `paint` on the chosen screen, then waits for the glass.
async fn on_screen<E>(
    client: &Client,
    target: &Target,
    paint: impl AsyncFnOnce(&CanvasProxy) -> Result<(), E>,
) -> Outcome
where
    Failure: From<E>,
{
    let panel = client.panel(&target.panel).await?;
    let screen = screen_of(&panel, target).await?;
    let is_new =
        target.screen.is_some() && panel.screens.iter().all(|old| old.object.path != screen.path);
    let painted = paint(&screen.proxy().await?).await;
    if painted.is_err() && is_new {
        close(&screen).await?;
    }
    painted?;
    panel.sync().await
}

pub async fn text(client: &Client, target: &Target, text: &str) -> Outcome {
    on_screen(client, target, async |canvas| canvas.set_text(text).await).await
}

pub async fn follow(
    client: &Client,
    target: &Target,
    first: OsString,
    more: Vec<OsString>,
) -> Outcome {
    if first != "-" || !more.is_empty() {
        return Err(Failure::from("--follow reads standard input; give - as the text".to_owned())
            .with_status(Failure::USAGE));
    }
    on_screen(client, target, follow_input).await
}

async fn follow_input(canvas: &CanvasProxy<'_>) -> Outcome {
    canvas.clear().await?;
    let mut tail = Tail::default();
    // This read may block, since nothing else needs the thread meanwhile.
    while let Some(text) = tail.read_more(&mut std::io::stdin())? {
        let (text, overflow) = input::newest_frame(&text)
            .map_or((&*text, "overflow=tail"), |frame| (frame, "overflow=wrap"));
        let pairs = [&format!("text={text}"), overflow, "font=fixed"];
        canvas.set_widgets(&[update("log".into(), "text", pairs.into_iter())?]).await?;
    }
    Ok(())
}

pub async fn line(
    client: &Client,
    target: &Target,
    row: u32,
    first: OsString,
    more: Vec<OsString>,
) -> Outcome {
    let text = input::text(first, more)?;
    on_screen(client, target, async |canvas| canvas.set_line(row, &text).await).await
}

pub async fn image(client: &Client, target: &Target, file: &Path, style: &ImageStyle) -> Outcome {
    let bytes = input::image(file)?;
    let options = given([
        ("fit", style.fit.as_ref().map(Value::from)),
        ("dither", style.dither.as_ref().map(Value::from)),
        ("threshold", style.threshold.map(Value::from)),
        ("animate", style.animate.then_some(true.into())),
        ("invert", Some(style.invert.into())),
    ]);
    on_screen(client, target, async |canvas| {
        canvas.set_image(Bytes(bytes), options).await?;
        print_warnings(canvas).await
    })
    .await
}

/// Prints the service's warnings about the screen's images.
async fn print_warnings(canvas: &CanvasProxy<'_>) -> zbus::Result<()> {
    for warning in canvas.get_warnings().await? {
        print_error(format_args!("lcdbus: {warning}"));
    }
    Ok(())
}

pub async fn widget(
    client: &Client,
    target: &Target,
    id: &str,
    kind: &str,
    pairs: &[String],
) -> Outcome {
    let kind = if kind == "none" { "" } else { kind };
    let updates = [update(id.into(), kind, pairs.iter().map(String::as_str))?];
    on_screen(client, target, async |canvas| {
        canvas.set_widgets(&updates).await?;
        print_warnings(canvas).await
    })
    .await
}

/// Several users may each have a screen of one name, so this closes all of them that the caller may
/// close.
pub async fn clear(client: &Client, target: &Target) -> Outcome {
    let Some(name) = &target.screen else {
        return on_screen(client, target, async |canvas| canvas.clear().await).await;
    };
    let (panel, mut outcomes) = (client.panel(&target.panel).await?, Vec::new());
    for screen in screens_named(&panel, name) {
        outcomes.push(close(&screen.object).await);
    }
    outcomes.into_iter().reduce(Result::or).transpose()?;
    panel.sync().await
}

pub enum Setting {
    Backlight(Option<u32>),
    Color(Option<String>),
    Contrast(Option<u32>),
    Power(Option<bool>),
}

/// Without a new value, it prints the current one.
pub async fn setting(client: &Client, name: &str, setting: Setting, json: bool) -> Outcome {
    let panel = client.panel(name).await?;
    let key = match setting {
        Setting::Backlight(_) => "backlight",
        Setting::Color(_) => "color",
        Setting::Contrast(_) => "contrast",
        Setting::Power(_) => "power",
    };
    match (setting, &panel.properties[key]) {
        (Setting::Backlight(Some(level)), _) => panel.proxy.set_backlight(level).await?,
        (Setting::Color(Some(color)), _) => panel.proxy.set_color(&color).await?,
        (Setting::Contrast(Some(level)), _) => panel.proxy.set_contrast(level).await?,
        (Setting::Power(Some(on)), _) => panel.proxy.set_power(on).await?,
        (_, current) if json => return print_line(json!({ key: current })),
        (_, serde_json::Value::Bool(on)) => return print_line(if *on { "on" } else { "off" }),
        (_, serde_json::Value::String(text)) if text.is_empty() => return print_line("none"),
        (_, serde_json::Value::String(text)) => return print_line(text),
        (_, current) => return print_line(current),
    }
    panel.sync().await?;
    let panel = client.panel(name).await?;
    if let Some(fault) = panel.fault(if key == "color" { "backlight" } else { key }) {
        return Err(fault.to_owned().into());
    }
    match panel.text("reason") {
        "" => Ok(()),
        reason => {
            print_error(format_args!("lcdbus: the panel is degraded: {reason}"));
            Ok(())
        }
    }
}

pub async fn notify(
    client: &Client,
    name: &str,
    text: &str,
    milliseconds: u32,
    queue: bool,
) -> Outcome {
    let panel = client.panel(name).await?;
    if queue {
        return Ok(panel.proxy.queue_notice(text, milliseconds).await?);
    }
    panel.proxy.notify(text, milliseconds).await?;
    panel.sync().await
}

pub async fn page(client: &Client, name: &str, page: &str) -> Outcome {
    let panel = client.panel(name).await?;
    panel.proxy.show_page(page).await?;
    panel.sync().await
}
