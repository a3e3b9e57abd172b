//! `lcdbus snapshot` and `lcdbus watch`.

use std::path::Path;
use std::time::Duration;

use base::frame::{Bitmap, Color, GlassColors, Pixels};
use content::paint::snapshot::Tint;

use super::client::{Client, Panel, no_panels};
use super::keyboard::Keyboard;
use super::output::{Outcome, emit, format_of, save};
use super::terminal::{Display, Terminal, View};
use crate::daemon::stop_request;

/// About as fast as the glass itself can change.
pub const LOOK_EVERY: Duration = Duration::from_millis(200);

async fn view(panel: &Panel) -> Outcome<View> {
    if panel.has_tones() {
        let pixels = Pixels::from_ppm(&panel.proxy.snapshot("ppm").await?);
        return Ok(View {
            dots: pixels.as_ref().map(Pixels::dots),
            pixels,
            text: Vec::new(),
            ..without_picture(panel)
        });
    }
    let text = match panel.text("kind") {
        "graphic" => Vec::new(),
        _ => String::from_utf8_lossy(&panel.proxy.snapshot("txt").await?)
            .lines()
            .map(Into::into)
            .collect(),
    };
    Ok(View {
        dots: Bitmap::from_pbm(&panel.proxy.snapshot("pbm").await?),
        text,
        ..without_picture(panel)
    })
}

fn without_picture(panel: &Panel) -> View {
    View {
        title: format!("{}: {} {}", panel.name(), panel.text("controller"), panel.size()),
        dots: None,
        pixels: None,
        text: vec![format!("{}: {}", panel.text("state"), panel.text("reason"))],
        has_cells: panel.text("kind") == "character",
        tint: Tint::of(
            panel.spec().map_or(GlassColors::GREY, |spec| spec.colors),
            panel.number("effective_backlight"),
            Color::parse(panel.text("effective_color")).ok(),
        ),
    }
}

/// A panel that is offline, or has just gone so, shows its reason.
pub async fn views(client: &Client, name: Option<&str>) -> Outcome<Vec<View>> {
    let mut views = Vec::new();
    for panel in client.one_or_all(name).await? {
        views.push(match view(&panel).await {
            Ok(view) => view,
            Err(failure) => match client.panel(panel.name()).await? {
                panel if panel.text("state") == "offline" => without_picture(&panel),
                _ => return Err(failure),
            },
        });
    }
    Ok(views)
}

pub async fn snapshot(
    client: &Client,
    name: &str,
    file: Option<&Path>,
    format: Option<String>,
) -> Outcome {
    let file = file.or(format.is_some().then_some(Path::new("-")));
    let format = match format {
        Some(format) => Some(format),
        None => file.map(format_of).transpose()?.map(|(_, ending)| ending),
    };
    let panel = client.panel(name).await?;
    match file.zip(format) {
        Some((file, ending)) => save(file, &panel.proxy.snapshot(&ending).await?),
        None => emit(Terminal::find().draw(&[view(&panel).await?]).concat().as_bytes()),
    }
}

pub async fn watch(client: &Client, name: Option<&str>) -> Outcome {
    if client.one_or_all(name).await?.is_empty() {
        return Err(no_panels().into());
    }
    let stop_request = stop_request()?;
    let mut display = Display::open()?;
    let mut keyboard = Keyboard::open(&display);
    let redraw = async {
        loop {
            display.show("", &views(client, name).await?)?;
            keyboard.press_within(LOOK_EVERY, client, name).await?;
        }
    };
    tokio::select! { () = stop_request => Ok(()), outcome = redraw => outcome }
}
