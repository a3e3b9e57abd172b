//! `lcdbus list` and `lcdbus status`.

use std::collections::BTreeMap;

use base::frame::PaperPace;
use serde_json::json;

use super::client::{Client, ListedScreen, Panel, no_panels};
use super::output::{Outcome, print_line, table};

pub async fn list(client: &Client, json: bool) -> Outcome {
    let panels = client.panels().await?;
    if json {
        return print_line(json!(panels.iter().map(|panel| &panel.properties).collect::<Vec<_>>()));
    } else if panels.is_empty() {
        return print_line(no_panels());
    }
    let row = |panel: &Panel| {
        let state =
            [panel.text("state"), panel.text("reason")].join(": ").trim_end_matches(": ").into();
        vec![
            panel.name().into(),
            panel.text("controller").into(),
            panel.text("kind").into(),
            panel.size(),
            state,
        ]
    };
    let heading = ["PANEL", "CONTROLLER", "KIND", "SIZE", "STATE"].map(String::from).into();
    table(&std::iter::once(heading).chain(panels.iter().map(row)).collect::<Vec<_>>())
}

fn describe_origin((name, origin, age): &(String, String, i64)) -> String {
    let age = match age {
        ..0 => return format!("{name} from before the last boot"),
        0..120 => format!("{age} s"),
        120..7200 => format!("{} min", age / 60),
        _ => format!("{} h", age / 3600),
    };
    format!("{name} came {age} ago, from {origin}")
}

fn describe_update(due_in_ms: Option<&u64>, allowance: u64) -> String {
    let newest = match due_in_ms {
        Some(wait) => format!("the newest frame will show in {} s", wait.div_ceil(1000)),
        None => "no frame waits".into(),
    };
    format!("{newest}; {allowance} of {} prompt updates are left", PaperPace::ALLOWANCE)
}

fn describe(
    panel: &Panel,
    counts: &BTreeMap<String, u64>,
    origins: &[(String, String, i64)],
    command_errors: &BTreeMap<String, String>,
) -> Vec<Vec<String>> {
    let level = |name: &str| {
        if panel.can(name) { format!("{}%", panel.number(name)) } else { "not wired".into() }
    };
    let dimmed = Some(panel.number("effective_backlight"))
        .filter(|now| panel.can("backlight") && *now != panel.number("backlight"));
    let counted = |names: &[&str]| {
        names
            .iter()
            .map(|name| format!("{} {name}", panel.properties[*name]))
            .collect::<Vec<_>>()
            .join(", ")
    };
    let simulated = if panel.can("simulated") { ", simulated" } else { "" };
    let color = match (panel.text("color"), panel.text("effective_color")) {
        (set, now) if set != now => format!("{set} ({now} just now)"),
        (set, _) => set.into(),
    };
    let mut rows = vec![
        (
            "module",
            format!(
                "{}, {} {}{simulated}",
                panel.text("controller"),
                panel.text("kind"),
                panel.size()
            ),
        ),
        ("text", format!("{} columns, {} rows", panel.number("columns"), panel.number("rows"))),
        ("state", panel.text("state").into()),
        ("reason", panel.text("reason").into()),
        ("showing", panel.text("showing").into()),
        (
            "update",
            counts
                .get("allowance")
                .map_or(String::new(), |left| describe_update(counts.get("next_update_ms"), *left)),
        ),
        ("alerts", panel.list("alerts").collect::<Vec<_>>().join(" ")),
        ("power", if panel.properties["power"] == true { "on" } else { "off" }.into()),
        (
            "backlight",
            level("backlight") + &dimmed.map_or(String::new(), |now| format!(" ({now}% just now)")),
        ),
        ("color", color),
        ("contrast", level("contrast")),
        ("keys", panel.list("keys").collect::<Vec<_>>().join(" ")),
        ("readback", if panel.can("readback") { "on" } else { "off" }.into()),
        ("health", counted(&["repairs", "timeouts", "errors"])),
        (
            "traffic",
            counts
                .iter()
                .filter(|(name, _)| !["allowance", "next_update_ms"].contains(&name.as_str()))
                .map(|(name, count)| format!("{count} {}", name.replace('_', " ")))
                .collect::<Vec<_>>()
                .join(", "),
        ),
    ];
    rows.extend(origins.iter().map(|origin| ("value", describe_origin(origin))));
    rows.extend(panel.list("warnings").map(|warning| ("warning", warning.into())));
    rows.extend(
        command_errors.iter().map(|(source, line)| ("stderr", format!("{source}: {line}"))),
    );
    rows.extend(panel.screens.iter().map(|ListedScreen { properties: screen, .. }| {
        let marks = ["visible", "stale"]
            .iter()
            .filter(|mark| screen[**mark] == true)
            .map(|mark| format!(", {mark}"));
        let text = |key: &str| screen[key].as_str().unwrap_or_default();
        ("screen", format!("{} ({}{})", text("name"), text("priority"), marks.collect::<String>()))
    }));
    rows.into_iter()
        .filter(|row| !row.1.is_empty())
        .map(|(label, value)| vec![format!("  {label}"), value])
        .collect()
}

/// As JSON: an object for one named panel, and a list for all.
pub async fn status(client: &Client, name: Option<&str>, json: bool) -> Outcome {
    let mut objects = Vec::new();
    for panel in client.one_or_all(name).await? {
        let counts = panel.proxy.get_statistics().await?;
        // A user who may not draw may still see the rest.
        let origins = panel.proxy.get_origins().await.unwrap_or_default();
        let command_errors = panel.proxy.get_command_errors().await.unwrap_or_default();
        if !json {
            print_line(format_args!(
                "{}{}",
                if objects.is_empty() { "" } else { "\n" },
                panel.name()
            ))?;
            table(&describe(&panel, &counts, &origins, &command_errors))?;
        }
        let screens: Vec<_> = panel.screens.iter().map(|screen| &screen.properties).collect();
        let origin = |(name, origin, age): &(String, String, i64)| json!({ "name": name, "origin": origin, "age_seconds": u64::try_from(*age).ok() });
        let origins: Vec<_> = origins.iter().map(origin).collect();
        let mut object = panel.properties;
        object.extend(counts.into_iter().map(|(name, count)| (name, json!(count))).chain([
            ("screens".into(), json!(screens)),
            ("origins".into(), json!(origins)),
            ("command_errors".into(), json!(command_errors)),
        ]));
        objects.push(object);
    }
    match (json, name) {
        (true, Some(_)) => print_line(json!(objects.first())),
        (true, None) => print_line(json!(objects)),
        _ if objects.is_empty() => print_line(no_panels()),
        _ => Ok(()),
    }
}
