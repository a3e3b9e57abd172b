//! The page that `status_page = true` turns on, written as a user would write it.

use base::frame::Font;
use base::options::{Diagnostics, Fields};

use crate::pages::{Names, Page};
use crate::render::Surface;

const WIDE: [&str; 6] = [
    r#"{ left = "{hostname}", right = "{time}", title = true }"#,
    r#"{ left = "{ip}" }"#,
    r#"{ left = "CPU", bar = "{cpu}", right = "{cpu}%" }"#,
    r#"{ left = "RAM", bar = "{memory}", right = "{memory}%" }"#,
    r#"{ left = "Disk", bar = "{disk}", right = "{disk}%" }"#,
    r#"{ left = "Up {uptime}", right = "{temperature}°C" }"#,
];

/// For a glass with no room for two texts side by side.
const NARROW: [&str; 6] = [
    r#"{ right = "{time}", title = true }"#,
    r#"{ right = "{temperature}°C" }"#,
    r#"{ left = "{hostname}" }"#,
    r#"{ left = "{ip}" }"#,
    r#"{ left = "CPU", bar = "{cpu}", right = "{cpu}%" }"#,
    r#"{ left = "RAM", bar = "{memory}", right = "{memory}%" }"#,
];

/// A glass with room for this many rows shows only those that fit, and turns no page.
const ENOUGH_ROWS: usize = 4;

pub fn page(surface: &Surface, diagnostics: &Diagnostics) -> Page {
    let (width, height) = surface.text_cell(Font::Normal);
    let (rows, page_ms) =
        if surface.area.width / width >= 16 { (WIDE, 5000) } else { (NARROW, 4000) };
    let room = (surface.area.height / height) as usize;
    let rows =
        if room >= ENOUGH_ROWS { rows[..room.min(rows.len())].join(", ") } else { rows.join(", ") };
    let table = format!("title = 'Status'\nfont = '6x10'\npage_ms = {page_ms}\nrows = [{rows}]");
    Fields::read(
        &base::options::parse("status_page", table.as_bytes(), diagnostics),
        diagnostics,
        |fields| {
            // No user's page can have this name.
            Page::read(fields, "status.0", &Names::default(), |_| Err("is not built in".into()))
        },
    )
}
