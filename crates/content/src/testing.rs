//! A panel from TOML, and its glass as the chip's model shows it, for tests.

use std::sync::Arc;

use base::frame::{Glass, Target};
use base::options::{ConfigErrors, Diagnostic, Diagnostics, Fields, collect_named, parse};
use device::hardware::{GpioApi, Module};
use device::wiring::read_panels;
use device::worker::preview;

use crate::menu::ConfiguredMenu;
use crate::page::{Names, Page, Tables};
use crate::scene::{PanelKeys, PanelSettings, check_panel};

pub struct TestPanel {
    pub settings: PanelSettings,
    pub warnings: Vec<Diagnostic>,
    module: Arc<Module>,
}

impl TestPanel {
    /// `keys` are those of the panel `p`, in which `DATA` stands for eight data lines. Tables of pages,
    /// sources and glyphs may follow. Keys for the top of the file go before a line `[panel.p]`.
    pub fn read(keys: &str) -> Result<Self, ConfigErrors> {
        Self::read_resized(keys, None)
    }

    /// A graphic glass of any size, even one that no chip has. `glass` does not work for it.
    pub fn of_dots(size: (u32, u32), keys: &str) -> Self {
        let keys = format!(
            "controller = 'st7567'\npins = {{ clock = 1, data = 2, rs = 3, cs = 4 }}\n{keys}"
        );
        Self::read_resized(&keys, Some(size)).unwrap_or_else(|errors| panic!("{errors}"))
    }

    fn read_resized(keys: &str, size: Option<(u32, u32)>) -> Result<Self, ConfigErrors> {
        let (top, keys) = keys.split_once("[panel.p]\n").unwrap_or(("", keys));
        let text = format!(
            "{top}[panel.p]\n{}",
            keys.replace("DATA", "data = [16, 19, 20, 21, 22, 23, 24, 25]")
        );
        let diagnostics = Diagnostics::default();
        let file = parse("t.toml", text.as_bytes(), &diagnostics);
        let (mut tables, mut panels) = (Tables::default(), Vec::new());
        Fields::read(&file, &diagnostics, |top| {
            tables.collect(top);
            collect_named(top, "panel", 1, &mut panels);
        });
        let names = Names::read(&tables, &diagnostics);
        let menus = ConfiguredMenu::read_all(&tables.menus, &names, &diagnostics);
        let Some((wiring, keys)) = read_panels(&panels, GpioApi::Auto, &diagnostics, |fields| {
            PanelKeys::read(fields, &names)
        })
        .pop() else {
            return Err(diagnostics.finish().unwrap_err());
        };
        let mut description = wiring.description();
        description.abilities.size = size.unwrap_or(description.abilities.size);
        let mut settings =
            PanelSettings::new(description, keys, names.glyphs.clone(), Default::default(), menus);
        for page in &tables.pages {
            let read = |fields: &mut Fields| {
                Page::read(fields, &page.key, &names, |_| Err("is not there".into()))
            };
            settings.pages.push(Fields::read(&page.node, &diagnostics, read));
        }
        check_panel(&mut settings, &diagnostics);
        Ok(Self { settings, warnings: diagnostics.finish()?, module: wiring.module })
    }

    pub fn new(keys: &str) -> Self {
        Self::read(keys).unwrap_or_else(|errors| panic!("{errors}"))
    }

    pub fn glass(&self, target: &Target) -> Glass {
        preview(&self.module, target).unwrap()
    }
}
