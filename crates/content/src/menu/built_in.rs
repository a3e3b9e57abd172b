//! The menu that `menu = true` gives a panel.

use base::RequestError;

use super::{ItemKind, Menu, MenuEvent, MenuItem, ROOT, Range, Route};

const PAGES: &str = "pages";
const ADDRESSES: &str = "addresses";
const CONTRAST: &str = "contrast";
const BACKLIGHT: &str = "backlight";

/// What the menu is made from. A level is absent where the panel has none.
pub struct PanelState<'a> {
    /// The name and the title of each.
    pub pages: Vec<(&'a str, &'a str)>,
    /// The machine's IP addresses, separated by spaces.
    pub addresses: Option<&'a str>,
    pub contrast: Option<u32>,
    /// The backlight's level, and whether it can dim.
    pub backlight: Option<(u32, bool)>,
}

/// What a person has asked of the panel.
pub enum BuiltIn {
    ShowPage(String),
    Contrast(u32),
    Backlight(u32),
}

impl BuiltIn {
    pub fn menu(state: &PanelState) -> Result<Menu, RequestError> {
        const MOST_ADDRESSES: usize = 16;
        let mut menu = Menu::new("Menu");
        if !state.pages.is_empty() {
            menu.add(MenuItem::new(ROOT, PAGES, "Pages", ItemKind::Submenu))?;
        }
        for (name, title) in &state.pages {
            let item = MenuItem::new(PAGES, &format!("{PAGES}/{name}"), title, ItemKind::Action);
            menu.add(MenuItem { next: Some(Route::Quit), ..item })?;
        }
        menu.add(MenuItem::new(ROOT, ADDRESSES, "Addresses", ItemKind::Submenu))?;
        for (index, address) in
            state.addresses.unwrap_or("none").split(' ').take(MOST_ADDRESSES).enumerate()
        {
            menu.add(MenuItem::new(ADDRESSES, &index.to_string(), address, ItemKind::Action))?;
        }
        let slider = |level: u32, step| ItemKind::Slider {
            range: Range { value: level.into(), ..Range::default() },
            step,
            ends: Default::default(),
        };
        if let Some(level) = state.contrast {
            menu.add(MenuItem::new(ROOT, CONTRAST, "Contrast", slider(level, 2)))?;
        }
        if let Some((level, can_dim)) = state.backlight {
            menu.add(MenuItem::new(
                ROOT,
                BACKLIGHT,
                "Backlight",
                slider(level, if can_dim { 5 } else { 100 }),
            ))?;
        }
        Ok(menu)
    }

    pub fn asked_by(event: MenuEvent) -> Option<Self> {
        match event {
            MenuEvent::Selected(id) => {
                Some(Self::ShowPage(id.strip_prefix(PAGES)?.strip_prefix('/')?.into()))
            }
            MenuEvent::Stepped { id, range, .. } if id == CONTRAST => {
                Some(Self::Contrast(range.value as u32))
            }
            MenuEvent::Stepped { range, .. } => Some(Self::Backlight(range.value as u32)),
            _ => None,
        }
    }
}
