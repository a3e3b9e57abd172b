//! The top level of the configuration files: their panels and pages.

use std::sync::Arc;

use super::glyph::OwnGlyph;
use super::page::ImageReader;
use super::source::{NamedSource, Names};
use super::{Lcdproc, Page, Panel, board, panel, sharing};
use crate::base::{limits, quoted, suggest};
use crate::hardware::GpioApi;
use crate::options::{Diagnostics, Entry, Fields, Node, Parsed, Value, fold};

const MOST_SOURCES: usize = 128;
const MOST_GLYPHS: usize = 128;
const NO_PANEL: &str = "there is no panel at all; add one with sudo lcdbus add, or name the main file, which takes in conf.d";

/// What the files describe. It is valid only if `diagnostics` ends with no error.
pub fn describe(
    files: &[Node],
    read_image: ImageReader,
    diagnostics: &Diagnostics,
) -> (Vec<Panel>, Option<Lcdproc>) {
    let (mut gpio_api, mut panel_tables, mut page_tables) = (GpioApi::Auto, Vec::new(), Vec::new());
    let (mut source_tables, mut glyph_tables, mut lcdproc_table) = (Vec::new(), Vec::new(), None);
    for file in files {
        Fields::read(file, diagnostics, |top| {
            let apis = [("auto", GpioApi::Auto), ("v1", GpioApi::V1), ("v2", GpioApi::V2)];
            gpio_api = top.get("gpio_api", |node| node.choice(&apis)).unwrap_or(gpio_api);
            if let Some(first) = top.node("lcdproc").and_then(|table| lcdproc_table.replace(table))
            {
                top.error(
                    "lcdproc",
                    format!(
                        "there is an [lcdproc] table at {} already; remove one",
                        first.location
                    ),
                );
            }
            collect_named(top, "glyph", MOST_GLYPHS, &mut glyph_tables);
            collect_named(top, "source", MOST_SOURCES, &mut source_tables);
            collect_named(top, "panel", limits::PANELS.most, &mut panel_tables);
            collect_named(
                top,
                "page",
                limits::PANELS.most * limits::PANEL_SCREENS.most,
                &mut page_tables,
            );
        });
    }
    let read_glyph = |(number, entry): (usize, &Entry)| {
        Fields::read(&entry.node, diagnostics, |fields| OwnGlyph::read(fields, &entry.key, number))
    };
    let glyphs: Arc<[OwnGlyph]> = glyph_tables.into_iter().enumerate().map(read_glyph).collect();
    let mut defined = Names { sources: Vec::new(), glyphs: glyphs.clone() };
    // A source can name only earlier ones, so there is no loop.
    for entry in source_tables {
        let source = Fields::read(&entry.node, diagnostics, |fields| {
            NamedSource::read(fields, &entry.key, &defined)
        });
        defined.sources.push(source.into());
    }
    let read_panel = |entry: &&Entry| {
        Fields::read(&board::expand(&entry.node, diagnostics)?, diagnostics, |fields| {
            panel::read(fields, &entry.key, &entry.location, gpio_api)
        })
    };
    let drafts: Vec<panel::Draft> = panel_tables.iter().filter_map(read_panel).collect();
    sharing::check(&drafts, diagnostics);
    let mut panels: Vec<Panel> =
        drafts.into_iter().map(|draft| Panel { glyphs: glyphs.clone(), ..draft.panel }).collect();
    let names: Vec<&str> = panel_tables.iter().map(|entry| entry.key.as_str()).collect();
    for entry in page_tables {
        Fields::read(&entry.node, diagnostics, |fields| {
            let page = Page::read(fields, &entry.key, &defined, read_image);
            attach_page(fields, &page, &names, &mut panels)
        });
    }
    let lcdproc = lcdproc_table.and_then(|table| {
        Fields::read(table, diagnostics, |fields| {
            let named = panel_key(fields, &names, |node| find_panel(node, &names), String::from);
            Lcdproc::read(fields, named)
        })
    });
    (panels, lcdproc)
}

/// Gathers the `[kind.NAME]` tables of one file, refusing names that are unusable or taken.
fn collect_named<'a>(
    top: &mut Fields<'a>,
    kind: &'static str,
    most: usize,
    all: &mut Vec<&'a Entry>,
) {
    let Some(parent) = top.node(kind) else { return };
    let is_table = |node: &Node| matches!(node.value, Value::Table(_));
    if !is_table(parent) || !parent.entries().iter().all(|entry| is_table(&entry.node)) {
        return top.error(
            kind,
            format!("a {kind} needs a name; start it with a line like [{kind}.front]"),
        );
    }
    for entry in parent.entries() {
        let name = quoted(&entry.key);
        let plain = entry.key.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_');
        if all.len() == most {
            return top
                .diagnostics
                .error(&entry.location, format!("the limit is {most} {kind}s; remove some"));
        } else if !plain || !(1..=64).contains(&entry.key.len()) || entry.key.starts_with('-') {
            top.diagnostics.error(
                &entry.location,
                format!("{name} cannot name a {kind}; use up to 64 letters, digits, - and _"),
            );
        } else if let Some(first) = all.iter().find(|first| first.key == entry.key) {
            let message = format!(
                "{kind} {name} is described at {} already; keep all of it in one file, or rename one",
                first.location
            );
            top.diagnostics.error(&entry.location, message);
        } else if let Some(first) = all.iter().find(|first| fold(&first.key) == fold(&entry.key)) {
            let message = format!(
                "{kind} {name} collides with {} (at {}), since case does not count, and - equals _; rename one",
                quoted(&first.key),
                first.location
            );
            top.diagnostics.error(&entry.location, message);
        } else {
            all.push(entry);
        }
    }
}

/// Gives the name as its panel spells it.
fn find_panel(node: &Node, panel_names: &[&str]) -> Parsed<String> {
    let name = node.text()?;
    let found =
        panel_names.iter().find(|known| fold(known) == fold(&name)).map(|known| known.to_string());
    found.ok_or_else(|| match panel_names {
        [] => NO_PANEL.into(),
        _ => format!("there is no panel {}; {}", quoted(&name), suggest(&name, panel_names)),
    })
}

/// A table's `panel` key, which may be left out where there is just one panel.
fn panel_key<'a, T>(
    fields: &mut Fields,
    panel_names: &[&'a str],
    read: impl FnOnce(&Node) -> Parsed<T>,
    default: impl FnOnce(&'a str) -> T,
) -> Option<T> {
    match (fields.node("panel"), panel_names) {
        (None, [only]) => Some(default(only)),
        (None, []) => {
            fields.error("panel", NO_PANEL);
            None
        }
        _ => fields.require("panel", "\"front\"", read),
    }
}

fn attach_page(fields: &mut Fields, page: &Page, panel_names: &[&str], panels: &mut [Panel]) {
    let all = |node: &Node| node.items().iter().map(|node| find_panel(node, panel_names)).collect();
    let targets: Vec<String> =
        panel_key(fields, panel_names, all, |only| vec![only.into()]).unwrap_or_default();
    for panel in panels.iter_mut().filter(|panel| targets.contains(&panel.module.name)) {
        match limits::PANEL_SCREENS.check(panel.pages.len() + 1) {
            Ok(()) => panel.pages.push(page.clone()),
            Err(_) => fields.error(
                "panel",
                format!("the limit is {} pages a panel; remove some", limits::PANEL_SCREENS.most),
            ),
        }
    }
}
