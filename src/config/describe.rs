//! The top level of the configuration files: their panels and pages.

use std::path::Path;
use std::sync::Arc;

use base::options::{Diagnostics, Fields, Location, Node, Parsed, collect_named, fold};
use base::{limits, quoted, suggest};
use content::font::Fonts;
use content::menu::ConfiguredMenu;
use content::page::{ImageReader, Names, Page, Tables};
use content::scene::{PanelKeys, PanelSettings};
use device::hardware::keypad::Keypad;
use device::hardware::{GpioApi, Module};
use device::wiring::{UsedLine, Wiring, read_panels};

use super::Lcdproc;
use super::mqtt::{Mqtt, warn_of_topics};

const NO_PANEL: &str = "there is no panel at all; add one with sudo lcdbus add, or name the main file, which takes in conf.d";

/// One `[panel.NAME]` table: its hardware, and what its scene needs to know.
#[derive(Debug, Clone)]
pub struct Panel {
    pub module: Arc<Module>,
    pub location: Location,
    pub lines: Vec<UsedLine>,
    pub keypad: Keypad,
    pub settings: PanelSettings,
}

pub struct Description {
    pub panels: Vec<Panel>,
    pub lcdproc: Option<Lcdproc>,
    pub mqtt: Option<Mqtt>,
    pub fonts: Fonts,
    pub names: Names,
    pub menus: Arc<[ConfiguredMenu]>,
}

/// Finds a table of which all the files together may have only one.
fn collect_single<'a>(top: &mut Fields<'a>, key: &'static str, found: &mut Option<&'a Node>) {
    if let Some(first) = top.node(key).and_then(|table| found.replace(table)) {
        top.error(
            key,
            format!("there is an [{key}] table at {} already; remove one", first.location),
        );
    }
}

/// What the files describe. It is valid only if `diagnostics` ends with no error.
pub fn describe(
    files: &[Node],
    read_image: ImageReader,
    read_font: impl Fn(&Path) -> Parsed<Vec<u8>>,
    diagnostics: &Diagnostics,
) -> Description {
    let (mut gpio_api, mut lcdproc_table, mut mqtt_table) = (GpioApi::Auto, None, None);
    let (mut tables, mut panel_tables, mut font_tables) =
        (Tables::new(crate::host::hostname()), Vec::new(), Vec::new());
    for file in files {
        Fields::read(file, diagnostics, |top| {
            gpio_api = top.get("gpio_api", |node| node.choice(&GpioApi::NAMES)).unwrap_or(gpio_api);
            collect_single(top, "lcdproc", &mut lcdproc_table);
            collect_single(top, "mqtt", &mut mqtt_table);
            collect_named(top, "font", Fonts::MOST, &mut font_tables);
            collect_named(top, "panel", limits::PANELS.most, &mut panel_tables);
            tables.collect(top);
        });
    }
    let defined = Names::read(&tables, diagnostics);
    let menus = ConfiguredMenu::read_all(&tables.menus, &defined, diagnostics);
    let fonts = Fonts::read(&font_tables, read_font, diagnostics);
    let panel = |(wiring, keys): (Wiring, PanelKeys)| {
        let settings = PanelSettings::new(
            wiring.description(),
            keys,
            defined.glyphs.clone(),
            fonts.clone(),
            menus.clone(),
        );
        let Wiring { module, location, lines, keypad, .. } = wiring;
        Panel { module, location, lines, keypad, settings }
    };
    let wirings = read_panels(&panel_tables, gpio_api, diagnostics, |fields| {
        PanelKeys::read(fields, &defined)
    });
    let mut panels: Vec<Panel> = wirings.into_iter().map(panel).collect();
    let names: Vec<&str> = panel_tables.iter().map(|entry| entry.key.as_str()).collect();
    for entry in &tables.pages {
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
    if mqtt_table.is_none() {
        warn_of_topics(files, diagnostics);
    }
    let mqtt = mqtt_table.and_then(|table| {
        Fields::read(table, diagnostics, |fields| Mqtt::read(fields, &names, &defined))
    });
    // What has an error may not have been read to its end.
    if diagnostics.count() == 0 {
        files.iter().for_each(|file| defined.warn_of_idle_placeholders("", file, diagnostics));
    }
    Description { panels, lcdproc, mqtt, fonts, names: defined, menus }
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
        match limits::PANEL_SCREENS.check(panel.settings.pages.len() + 1) {
            Ok(()) => panel.settings.pages.push(page.clone()),
            Err(_) => fields.error(
                "panel",
                format!("the limit is {} pages a panel; remove some", limits::PANEL_SCREENS.most),
            ),
        }
    }
}
