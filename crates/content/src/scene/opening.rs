//! When a panel's menus open and close, and which client is told of their events.

use base::options::fold;
use base::{Nanos, RequestError, SECOND, quoted, suggest};

use super::keys::{Delivery, Input};
use super::page::PageView;
use super::{Compositor, Effect, Feature, Screen, ScreenId};
use crate::menu::{BuiltIn, Closing, Menu, MenuEvent, MenuOwner, PanelState};
use crate::page::Page;
use crate::reading::{Readings, Source};

impl Compositor {
    /// Sets a screen's menu. If the screen has nothing else to show, the menu opens by itself.
    pub fn set_screen_menu(
        &mut self,
        number: u64,
        menu: Menu,
        now: Nanos,
    ) -> Result<(), RequestError> {
        let screen = self.screen_mut(ScreenId::Client(number))?;
        (screen.awaits_menu, screen.is_only_a_menu) = (!menu.is_empty(), !menu.is_empty());
        screen.menu_set_at = now;
        self.menus.put(MenuOwner::Screen(number), menu);
        Ok(())
    }

    /// Changes a session's own menu, which belongs to no screen. If `edit` fails, it stays as it was.
    pub fn edit_session_menu<T>(
        &mut self,
        session: u64,
        title: &str,
        edit: impl FnOnce(&mut Menu) -> Result<T, RequestError>,
    ) -> Result<T, RequestError> {
        let menu_owner = MenuOwner::Session(session);
        let mut menu = self.menus.get(menu_owner).cloned().unwrap_or_else(|| Menu::new(title));
        let result = edit(&mut menu)?;
        self.menus.put(menu_owner, menu);
        Ok(result)
    }

    /// Opens a session's own menu, unless that would take the keys from another program.
    pub fn open_session_menu(
        &mut self,
        session: u64,
        place: &str,
        now: Nanos,
    ) -> Result<(), RequestError> {
        let is_in_use = matches!(
            self.menus.open_owner(),
            Some(
                MenuOwner::Screen(_)
                    | MenuOwner::BuiltIn
                    | MenuOwner::Configured(_)
                    | MenuOwner::Question
            )
        ) || self.showing().is_some_and(|screen| !screen.options.keys.is_empty());
        if is_in_use {
            return Err(RequestError::Unavailable(
                "another program is using the keys; try again later".into(),
            ));
        }
        self.open_menu(MenuOwner::Session(session), Some(place), now);
        Ok(())
    }

    /// For a glass that shows nothing, on which no key may choose an item.
    pub fn close_menu(&mut self) {
        self.menus.close(Closing::Idle);
    }

    pub(super) fn menu_timeout(&self) -> Nanos {
        Nanos::from(self.panel.menu_timeout_seconds) * SECOND
    }

    /// Turns to a page, which then counts as high for as long as a menu would stay open. An alert that
    /// was put aside comes back.
    pub fn show_page(&mut self, name: &str, now: Nanos) -> Result<(), RequestError> {
        let until = now + self.menu_timeout();
        let names: Vec<&str> = self.panel.pages.iter().map(Page::plain_name).collect();
        let is_called = |screen: &Screen, exactly: bool| {
            screen.page.as_ref().is_some_and(|view| {
                fold(if exactly { &view.page.name } else { view.page.plain_name() }) == fold(name)
            })
        };
        let position = |exactly| self.screens.iter().position(|screen| is_called(screen, exactly));
        let Some(index) = position(true).or(position(false)) else {
            let advice = if names.is_empty() {
                "add a [page.NAME] table".into()
            } else {
                suggest(name, &names)
            };
            return Err(RequestError::Invalid(format!(
                "there is no page {}; {advice}",
                quoted(name)
            )));
        };
        let screen = &mut self.screens[index];
        if !screen.page.as_mut().is_some_and(PageView::wake) {
            return Err(RequestError::Unavailable(format!(
                "page {} shows only while its when holds; try again then",
                screen.name
            )));
        }
        self.rotation.pick(screen.id, until);
        Ok(())
    }

    fn update_built_in_menu(&mut self, addresses: Option<&str>) {
        let abilities = &self.panel.abilities;
        let pages = self
            .screens
            .iter()
            .filter(|screen| screen.wants_to_show())
            .flat_map(|screen| &screen.page);
        let state = PanelState {
            pages: pages.map(|view| (view.page.name.as_str(), view.page.title.as_str())).collect(),
            addresses,
            contrast: abilities.has_contrast.then_some(self.modes.contrast),
            backlight: abilities.backlight.map(|light| (self.modes.backlight, light.can_dim)),
        };
        match BuiltIn::menu(&state) {
            Ok(menu) => self.menus.put(MenuOwner::BuiltIn, menu),
            Err(_) => self.menus.remove(MenuOwner::BuiltIn),
        }
    }

    pub(super) fn open_menu(&mut self, menu_owner: MenuOwner, place: Option<&str>, now: Nanos) {
        let own_timeout = match menu_owner {
            MenuOwner::Screen(number) => self
                .screen(ScreenId::Client(number))
                .ok()
                .and_then(|screen| screen.options.menu_timeout),
            MenuOwner::BuiltIn => {
                self.update_built_in_menu(None);
                None
            }
            MenuOwner::Configured(index) => {
                // The next `advance` fills in the values, before anything is drawn.
                let unfilled = self
                    .panel
                    .menus
                    .get(index)
                    .map(|menu| menu.filled(&Readings::default(), |_| None, &mut Vec::new()));
                self.menus.put(menu_owner, unfilled.unwrap_or(Menu::new("")));
                None
            }
            _ => None,
        };
        self.menus.open(menu_owner, place, own_timeout.unwrap_or(self.menu_timeout()), now);
    }

    fn act_on_own_menu(&mut self, menu_owner: MenuOwner, event: MenuEvent, now: Nanos) {
        match (menu_owner, event) {
            (MenuOwner::Question, MenuEvent::Selected(id)) => self.answer(&id, now),
            (MenuOwner::Question, MenuEvent::Closed(how)) => self.dismiss_question(how, now),
            (_, MenuEvent::Closed(Closing::Back)) => self.retrace(now),
            (MenuOwner::Configured(index), event) => self.use_item(index, event, now),
            (MenuOwner::BuiltIn, event) => {
                let level = match BuiltIn::asked_by(event) {
                    Some(BuiltIn::Contrast(level)) => Feature::Contrast(level),
                    Some(BuiltIn::Backlight(level)) => Feature::Backlight(level),
                    // The page may have stopped applying since the menu listed it.
                    Some(BuiltIn::ShowPage(name)) => return drop(self.show_page(&name, now)),
                    None => return,
                };
                if self.set(level, now).is_ok() {
                    self.effects.push(Effect::SaveLevels);
                }
            }
            _ => {}
        }
    }

    /// Turns the menus' events into deliveries to their clients, and acts on those of lcdbus's own.
    pub(super) fn post_menu_events(&mut self, now: Nanos) {
        for (menu_owner, event) in self.menus.take_events() {
            let (session, screen) = match menu_owner {
                MenuOwner::Session(session) => (Some(session), None),
                MenuOwner::Screen(number) => {
                    let screen = self.screen_mut(ScreenId::Client(number)).ok();
                    let owner = screen.and_then(|screen| {
                        screen.awaits_menu = false;
                        screen.owner
                    });
                    (owner.map(|owner| owner.session), Some(number))
                }
                MenuOwner::BuiltIn | MenuOwner::Configured(_) | MenuOwner::Question => {
                    self.act_on_own_menu(menu_owner, event, now);
                    continue;
                }
                MenuOwner::Overview => continue,
            };
            if let Some(session) = session {
                self.effects.push(Effect::Deliver(Delivery {
                    session,
                    screen,
                    input: Input::Menu(event),
                }));
            }
        }
    }

    /// The screens whose menus are waiting to open and have `menu_expires`, and when each times
    /// out.
    pub(super) fn menu_deadlines(&self) -> impl Iterator<Item = (u64, Nanos)> {
        let waiting =
            self.screens.iter().filter(|screen| screen.awaits_menu && screen.options.menu_expires);
        waiting.filter_map(|screen| {
            let number = screen.id.number()?;
            let timeout = screen.options.menu_timeout.unwrap_or(self.menu_timeout());
            let is_open = self.menus.open_owner() == Some(MenuOwner::Screen(number));
            (!is_open).then_some((number, screen.menu_set_at + timeout))
        })
    }

    /// Closes a menu that has been left alone, and keeps the built-in one up to date.
    pub(super) fn schedule_menus(&mut self, readings: &Readings, now: Nanos) {
        if !self.modes.power || self.menus.times().is_some_and(|(_, closes)| closes <= now) {
            self.menus.close(Closing::Idle);
        } else if self.menus.open_owner() == Some(MenuOwner::BuiltIn) {
            self.update_built_in_menu(
                readings.get(&Source::Addresses).map(|reading| reading.value.shown()),
            );
        }
        self.update_configured_menu(readings, now);
        self.post_menu_events(now);
        let overdue: Vec<_> = self.menu_deadlines().filter(|(_, time)| *time <= now).collect();
        for (number, _) in overdue {
            self.menus.time_out_unopened(MenuOwner::Screen(number));
        }
        self.post_menu_events(now);
        self.menus.watch_cursor(self.keys.layout(), now);
    }
}
