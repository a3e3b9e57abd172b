//! The page that `status_page = true` turns on, written as a user would write it.

use crate::config::{self, Names, Page};
use crate::frame::Font;
use crate::options::{Diagnostics, Fields};
use crate::render::Surface;

const WIDE: &str = r#"
font = "6x10"
page_ms = 5000
rows = [
  { left = "{hostname}", right = "{time}", title = true },
  { left = "{ip}" },
  { left = "CPU", bar = "{cpu}", right = "{cpu}%" },
  { left = "RAM", bar = "{memory}", right = "{memory}%" },
  { left = "Disk", bar = "{disk}", right = "{disk}%" },
  { left = "Up {uptime}", right = "{temperature}°C" },
]"#;

/// For a glass with no room for two texts side by side.
const NARROW: &str = r#"
font = "6x10"
page_ms = 4000
rows = [
  { right = "{time}", title = true },
  { right = "{temperature}°C" },
  { left = "{hostname}" },
  { left = "{ip}" },
  { left = "CPU", bar = "{cpu}", right = "{cpu}%" },
  { left = "RAM", bar = "{memory}", right = "{memory}%" },
]"#;

pub fn page(surface: &Surface, diagnostics: &Diagnostics) -> Page {
    let table =
        if surface.area.width / surface.text_cell(Font::Normal).0 >= 16 { WIDE } else { NARROW };
    Fields::read(
        &config::parse("status_page", table.as_bytes(), diagnostics),
        diagnostics,
        |fields| {
            // No user's page can have this name.
            Page::read(fields, "status.0", &Names::default(), |_| Err("is not built in".into()))
        },
    )
}
