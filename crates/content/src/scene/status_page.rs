//! The page that `status_page = true` turns on, written as a user would write it.

use base::frame::Font;
use base::options::{Diagnostics, Fields};

use crate::page::{Names, Page};
use crate::surface::{Surface, TextFont};

const TITLE: &str = r#"{ left = "{hostname}", right = "{time}", title = true }"#;
const CPU: &str = r#"{ left = "CPU", bar = "{cpu}", right = "{cpu}%" }"#;
const MEMORY: &str = r#"{ left = "RAM", bar = "{memory}", right = "{memory}%" }"#;
const DISK: &str = r#"{ left = "Disk", bar = "{disk}", right = "{disk}%" }"#;
const ADDRESS: &str = r#"{ center = "{ip}" }"#;
const CLOCK: &str = r#"{ center = "{time}" }"#;
const LOAD: &str = r#"{ left = "Load {load}", right = "Up {uptime}" }"#;
const GRAPH_TITLE: &str = r#"{ left = "CPU", right = "{cpu}%", title = true }"#;
const GRAPH: &str = r#"{ graph = "{cpu}", min = 0, max = 100 }"#;

const LOW_VOLTAGE: &str =
    r#"{ icon = "warning", left = "Low voltage", marquee = true, when = "{undervoltage}" }"#;
const FAILED_UNITS: &str = r#"{ icon = "warning", left = "Failed units: {failed_units}", marquee = true, when = "{failed_units}" }"#;

/// These come first, and show only while something is wrong.
const WARNINGS: &[&str] = &[
    r#"{ left = "Warning", title = true, color = "warning", when = "{undervoltage} or {failed_units}" }"#,
    LOW_VOLTAGE,
    FAILED_UNITS,
];

/// Each title starts a sheet of its own.
const LARGE_GRAPHIC: &[&str] = &[
    TITLE,
    r#"{ left = "{ip}", right = "{temperature}°C", marquee = true }"#,
    CPU,
    MEMORY,
    DISK,
    r#"{ left = "{date:%A}", right = "{date:%-d %b}", title = true }"#,
    CLOCK,
    LOAD,
    GRAPH_TITLE,
    GRAPH,
];

const COLOUR: &[&str] = &[
    TITLE,
    r#"{ icon = "network", left = "{ip}", right = "{temperature}°", marquee = true }"#,
    r#"{ columns = [
        { label = "CPU", gauge = "{cpu}", text = "{cpu}%", warning = 80, bad = 95 },
        { label = "RAM", gauge = "{memory}", text = "{memory}%", warning = 80, bad = 95 },
        { label = "Disk", gauge = "{disk}", text = "{disk}%", warning = 80, bad = 95 },
    ] }"#,
    GRAPH,
];

/// One sheet, since a warning must not wait minutes for its turn. A clock would soon be wrong, and a
/// glass that has lost its power must show how old it is.
fn still_rows(height: i32) -> Vec<&'static str> {
    let title = r#"{ left = "{hostname}", right = "{temperature}°C", title = true }"#;
    let address = r#"{ left = "{ip}", right = "Up {uptime}" }"#;
    let updated = r#"{ right = "Updated {time:%a %-d %b, %H:%M}" }"#;
    let graph = (height >= 170).then_some(GRAPH);
    [title, LOW_VOLTAGE, FAILED_UNITS, address, CPU, MEMORY, DISK]
        .into_iter()
        .chain(graph)
        .chain([updated])
        .collect()
}

const NARROW_GRAPHIC: &[&str] = &[
    TITLE,
    ADDRESS,
    CPU,
    MEMORY,
    r#"{ left = "Up", right = "{uptime}", title = true }"#,
    CLOCK,
    r#"{ left = "Load", right = "{load}" }"#,
    GRAPH_TITLE,
    GRAPH,
    r#"{ left = "Disk {disk}%", right = "{temperature}°C", marquee = true }"#,
];

const LOW_GRAPHIC: &[&str] = &[
    r#"{ left = "{hostname}", right = "{temperature}°C", title = true, marquee = true }"#,
    ADDRESS,
    r#"{ left = "Up {uptime}", right = "Load {load}", title = true, marquee = true }"#,
    CLOCK,
    GRAPH_TITLE,
    GRAPH,
    r#"{ left = "RAM", right = "{memory}%", title = true }"#,
    DISK,
];

const WIDE: &[&str] = &[
    TITLE,
    r#"{ left = "{ip}" }"#,
    CPU,
    MEMORY,
    DISK,
    r#"{ left = "Up {uptime}", right = "{temperature}°C" }"#,
];

/// For a glass with no room for two texts side by side.
const NARROW: &[&str] = &[
    r#"{ right = "{time}", title = true }"#,
    r#"{ right = "{temperature}°C" }"#,
    r#"{ left = "{hostname}" }"#,
    r#"{ left = "{ip}" }"#,
    CPU,
    MEMORY,
];

const SHEET_MS: u32 = 6000;

/// A character panel with this many rows shows only those that fit, and turns no page.
const ENOUGH_ROWS: i32 = 4;

pub fn page(surface: &Surface, diagnostics: &Diagnostics) -> Page {
    let (rows, page_ms) = match (surface.is_graphic(), surface.area.width, surface.area.height) {
        (true, 200.., 200..) if surface.is_smooth() => (COLOUR, SHEET_MS),
        (true, 120.., 64..) => (LARGE_GRAPHIC, SHEET_MS),
        (true, 48.., 48..) => (NARROW_GRAPHIC, SHEET_MS),
        (true, 96.., 32..) => (LOW_GRAPHIC, SHEET_MS),
        (true, 96.., _) | (false, 16.., _) => (WIDE, 5000),
        _ => (NARROW, 4000),
    };
    let room = if !surface.is_graphic() && surface.area.height >= ENOUGH_ROWS {
        surface.area.height as usize
    } else {
        rows.len()
    };
    let rows = match surface.is_still() {
        true => still_rows(surface.area.height),
        false => [WARNINGS, &rows[..room.min(rows.len())]].concat(),
    };
    // A fixed font that suits the panel's texts may be too large for these rows.
    let font = if matches!(surface.text_font(None), Ok(TextFont::Fixed(font)) if font != Font::Normal)
    {
        "font = '6x10'"
    } else {
        ""
    };
    let table =
        format!("title = 'Status'\npage_ms = {page_ms}\nrows = [{}]\n{font}", rows.join(", "));
    let page = Fields::read(
        &base::options::parse("status_page", table.as_bytes(), diagnostics),
        diagnostics,
        |fields| {
            // No user's page can have this name.
            Page::read(fields, "status.0", &Names::default(), |_| Err("is not built in".into()))
        },
    );
    // The page is often covered for good, and should then cost nothing.
    Page { graphs_while_hidden: false, ..page }
}
