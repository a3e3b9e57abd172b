//! `lcdbus test --contrast`: each contrast in turn, with its value on the glass.

use std::time::Duration;

use super::client::{Client, Panel};
use super::output::{Outcome, print_line};
use super::proxies::Options;
use super::widgets::set_widgets;
use crate::daemon::stop_request;

/// Time for slow crystals to settle, and for a person to read a number.
const EACH_LEVEL: Duration = Duration::from_millis(700);
const STEP: usize = 5;

async fn sweep(panel: &Panel) -> Outcome {
    let options = Options::from([("priority", "alert".into()), ("dwell_ms", u32::MAX.into())]);
    let canvas = panel.create_screen("contrast", options).await?.proxy().await?;
    let kind =
        if panel.text("kind") == "graphic" { "digits|align=center" } else { "text|align=center" };
    for level in (0..=100).step_by(STEP) {
        set_widgets(&canvas, &[format!("{kind}|text={level}")]).await?;
        panel.proxy.set_contrast(level).await?;
        panel.sync().await?;
        print_line(level)?;
        tokio::time::sleep(EACH_LEVEL).await;
    }
    Ok(())
}

pub async fn run(client: &Client, name: &str) -> Outcome {
    let panel = client.panel(name).await?;
    let (before, stop_request) = (panel.number("contrast"), stop_request()?);
    // On a panel with no contrast control, this call fails with advice on what to do instead.
    panel.proxy.set_contrast(before).await?;
    print_line("Watch the glass, and note the number that is easiest to read.")?;
    let outcome =
        tokio::select! { outcome = sweep(&panel) => outcome, () = stop_request => Ok(()) };
    panel.proxy.set_contrast(before).await?;
    outcome?;
    print_line(format_args!(
        "The contrast is {before} again. Keep another with: lcdbus contrast {} NUMBER",
        panel.name()
    ))
}
