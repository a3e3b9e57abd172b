//! Opens a panel's menus, keeps them up to date, and remembers the way back.

use std::collections::HashMap;

use base::frame::Modes;
use base::{Nanos, SECOND};

use crate::menu::{
    BuiltIn, Closing, ConfiguredItem, ConfiguredMenu, Menu, MenuOwner, Menus, Offer, PanelState,
};
use crate::reading::{Readings, Source};
use crate::scene::effect::Effect;
use crate::scene::screens::{Screen, ScreenId, Screens};
use crate::scene::settings::PanelSettings;

/// An item shows what a person has entered for this long after its action, while its source catches up.
const CATCHING_UP: Nanos = 2 * SECOND;

/// What overlays need of the rest of their scene.
pub struct OverlayContext<'a> {
    pub panel: &'a PanelSettings,
    pub modes: &'a Modes,
    pub screens: &'a mut Screens,
    pub effects: &'a mut Vec<Effect>,
    pub now: Nanos,
}

/// A menu, and the id of one of its items.
pub type MenuSpot = (MenuOwner, String);

/// A value that a person has given an item.
struct Entered {
    text: String,
    /// The name of the action that has yet to end.
    awaits: Option<String>,
    until: Nanos,
}

#[derive(Default)]
pub struct PanelMenus {
    pub all: Menus,
    /// The menus that `back` returns to, each with the item at which it was left.
    trail: Vec<MenuSpot>,
    /// By the name of the menu and the id of the item.
    entered: HashMap<(String, String), Entered>,
    problems: Vec<String>,
    /// Those of the open menu of the configuration, as a person last saw it.
    offers: HashMap<String, Offer>,
}

pub fn menu_named(name: &str, panel: &PanelSettings) -> MenuOwner {
    panel
        .menus
        .iter()
        .position(|menu| menu.name == name)
        .map_or(MenuOwner::BuiltIn, MenuOwner::Configured)
}

impl PanelMenus {
    pub fn problems(&self) -> &[String] {
        &self.problems
    }

    pub fn offer(&self, id: &str) -> Option<&Offer> {
        self.offers.get(id)
    }

    fn update_built_in(
        &mut self,
        addresses: Option<&str>,
        OverlayContext { panel, modes, screens, .. }: &OverlayContext,
    ) {
        let pages = screens.iter().filter(|screen| screen.wants_to_show()).filter_map(Screen::page);
        let state = PanelState {
            pages: pages.map(|page| (page.name.as_str(), page.title.as_str())).collect(),
            addresses,
            contrast: panel.abilities.has_contrast.then_some(modes.contrast),
            backlight: panel.abilities.backlight.map(|light| (modes.backlight, light.can_dim)),
        };
        self.all.put(MenuOwner::BuiltIn, BuiltIn::menu(&state).unwrap_or(Menu::new("")));
    }

    /// Gives an open menu of lcdbus's own its present texts and values.
    pub fn update(&mut self, readings: &Readings, context: &OverlayContext) {
        self.problems.clear();
        match self.all.open_owner() {
            Some(MenuOwner::BuiltIn) => self.update_built_in(
                readings.get(&Source::Addresses).map(|reading| reading.value.shown()),
                context,
            ),
            Some(owner @ MenuOwner::Configured(index)) => {
                let Some(menu) = context.panel.menus.get(index) else { return };
                let entered = |item: &ConfiguredItem| {
                    let entered = self.entered.get(&(menu.name.clone(), item.item.id.clone()))?;
                    (!item.is_live() || entered.awaits.is_some() || context.now < entered.until)
                        .then_some(entered.text.as_str())
                };
                let (shown, offers) = menu.evaluate(readings, entered, &mut self.problems);
                self.offers = offers;
                self.all.put(owner, shown);
                self.all.restart_if_untouched();
            }
            _ => {}
        }
    }

    pub fn open(&mut self, owner: MenuOwner, place: Option<&str>, context: &OverlayContext) {
        let mut timeout = None;
        match owner {
            MenuOwner::Screen(number) => {
                timeout = context
                    .screens
                    .screen(ScreenId::Client(number))
                    .ok()
                    .and_then(|screen| screen.options().menu_timeout);
            }
            MenuOwner::BuiltIn => self.update_built_in(None, context),
            MenuOwner::Configured(index) => {
                // The next `update` fills in the values, before anything is drawn.
                let evaluate = |menu: &ConfiguredMenu| {
                    menu.evaluate(&Readings::default(), |_| None, &mut Vec::new()).0
                };
                self.all.put(owner, context.panel.menus.get(index).map_or(Menu::new(""), evaluate));
            }
            _ => {}
        }
        self.all.open(owner, place, timeout.unwrap_or(context.panel.menu_timeout()), context.now);
    }

    /// Opens a menu over the one that is open. `from` is the item to which `back` then returns.
    pub fn go_to(&mut self, owner: MenuOwner, from: Option<MenuSpot>, context: &OverlayContext) {
        match (self.trail.iter().position(|(earlier, _)| *earlier == owner), from) {
            (Some(place), _) => self.trail.truncate(place),
            (None, Some(from)) if self.all.open_owner() == Some(from.0) => self.trail.push(from),
            (None, _) => self.trail.clear(),
        }
        self.open(owner, None, context);
    }

    /// Returns to the menu from which the one that has just closed was opened.
    pub fn retrace(&mut self, context: &OverlayContext) {
        if let Some((owner, item)) = self.trail.pop() {
            self.all.open_at_row(owner, &item, context.panel.menu_timeout(), context.now);
        }
    }

    /// After a reload, an open menu's items may do other things than its person has read.
    pub fn close_configured(&mut self) {
        if self.all.starts_actions() {
            self.all.close(Closing::Withdrawn);
        }
        self.entered.clear();
        self.trail.clear();
    }

    /// `awaits` is the name of the action that the value has been given to.
    pub fn note_entered(
        &mut self,
        menu: &str,
        id: &str,
        text: String,
        awaits: Option<String>,
        now: Nanos,
    ) {
        self.entered
            .insert((menu.into(), id.into()), Entered { text, awaits, until: now + CATCHING_UP });
    }

    /// The values that were given to `action` show a little longer if it has worked.
    pub fn note_end_of(&mut self, action: &str, has_worked: bool, now: Nanos) {
        self.entered.retain(|_, entered| {
            let is_its = entered.awaits.take_if(|name| name == action).is_some();
            if is_its {
                entered.until = now + CATCHING_UP;
            }
            !is_its || has_worked
        });
    }

    /// When each value that was entered gives way to its reading.
    pub fn deadlines(&self) -> impl Iterator<Item = Nanos> {
        self.entered.values().map(|entered| entered.until)
    }
}
