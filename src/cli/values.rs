//! `lcdbus set` and `lcdbus get`.

use std::ffi::OsString;

use base::{printable, quoted};
use serde_json::json;

use super::client::Client;
use super::input;
use super::output::{Outcome, print_line};

pub async fn set(
    client: &Client,
    key: &str,
    value: OsString,
    expire_ms: Option<u32>,
    keep: bool,
) -> Outcome {
    let (manager, value) = (client.manager().await?, input::text(value, Vec::new())?);
    let value = value.trim_end_matches(['\r', '\n']);
    if keep {
        manager.set_kept_value(key, value).await?;
    } else {
        manager.set_expiring_value(key, value, expire_ms.unwrap_or(0)).await?;
    }
    for panel in client.panels().await?.iter().filter(|panel| panel.text("state") != "offline") {
        panel.sync().await?;
    }
    Ok(())
}

/// A value that is asked for by its key is printed exactly, for scripts.
pub async fn get(client: &Client, key: Option<&str>, json: bool) -> Outcome {
    let values = client.manager().await?.get_values().await?;
    match key.map(|key| (key, values.get(key))) {
        None if json => print_line(json!(values)),
        None => values
            .iter()
            .try_for_each(|(key, value)| print_line(printable(&format!("{key}={value}")))),
        Some((_, Some(value))) if json => print_line(json!(value)),
        Some((_, Some(value))) => print_line(value),
        Some((key, None)) => {
            Err(format!("{} is not set, or has expired; use lcdbus set", quoted(key)).into())
        }
    }
}
