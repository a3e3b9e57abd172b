//! The top level of the configuration files: their panels and pages.

use std::path::Path;
use std::sync::Arc;

use base::options::{Diagnostics, Fields, Location, Node, Parsed, collect_named, fold};
use base::{limits, quoted, suggest};
use content::font::Fonts;
use content::pages::{ImageReader, Locale, Names, Page};
use content::scene::{PanelKeys, PanelSettings};
use content::widget::ConfiguredGlyph;
use device::hardware::keypad::Keypad;
use device::hardware::{GpioApi, Module};
use device::wiring::{UsedLine, Wiring, read_panels};

use super::Lcdproc;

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

impl Panel {
    fn new(wiring: Wiring, keys: PanelKeys, glyphs: Arc<[ConfiguredGlyph]>, fonts: Fonts) -> Self {
        let settings = PanelSettings::new(wiring.description(), keys, glyphs, fonts);
        let Wiring { module, location, lines, keypad, .. } = wiring;
        Self { module, location, lines, keypad, settings }
    }
}

/// What the files describe. It is valid only if `diagnostics` ends with no error.
pub fn describe(
    files: &[Node],
    read_image: ImageReader,
    read_font: impl Fn(&Path) -> Parsed<Vec<u8>>,
    diagnostics: &Diagnostics,
) -> (Vec<Panel>, Option<Lcdproc>, Fonts) {
    let (mut gpio_api, mut panel_tables, mut page_tables) = (GpioApi::Auto, Vec::new(), Vec::new());
    let (mut source_tables, mut glyph_tables, mut lcdproc_table) = (Vec::new(), Vec::new(), None);
    let (mut font_tables, mut locale) = (Vec::new(), Locale::default());
    for file in files {
        Fields::read(file, diagnostics, |top| {
            gpio_api = top.get("gpio_api", |node| node.choice(&GpioApi::NAMES)).unwrap_or(gpio_api);
            locale = top.get("locale", |node| Locale::named(&node.text()?)).unwrap_or(locale);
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
            collect_named(top, "font", Fonts::MOST, &mut font_tables);
            collect_named(top, "glyph", Names::MOST_OF_A_KIND, &mut glyph_tables);
            collect_named(top, "source", Names::MOST_OF_A_KIND, &mut source_tables);
            collect_named(top, "panel", limits::PANELS.most, &mut panel_tables);
            collect_named(
                top,
                "page",
                limits::PANELS.most * limits::PANEL_SCREENS.most,
                &mut page_tables,
            );
        });
    }
    let defined = Names::read(&glyph_tables, &source_tables, locale, diagnostics);
    let fonts = Fonts::read(&font_tables, read_font, diagnostics);
    let mut panels: Vec<Panel> = read_panels(&panel_tables, gpio_api, diagnostics, PanelKeys::read)
        .into_iter()
        .map(|(wiring, keys)| Panel::new(wiring, keys, defined.glyphs.clone(), fonts.clone()))
        .collect();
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
    (panels, lcdproc, fonts)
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
