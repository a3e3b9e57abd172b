//! Decides who gets a key, and keeps the claims of clients that affect this.

use std::sync::Arc;

use base::key::Stroke;
use base::{Nanos, RequestError, key};

use super::keys::{ANY_KEY, Delivery, Input, KeyAction, Press, Trust, USUAL_BINDINGS};
use super::{Compositor, Effect, Screen};
use crate::menu::MenuOwner;
use crate::page::Action;

enum KeyReceiver {
    OpenMenu,
    Client {
        session: u64,
        screen: Option<u64>,
    },
    Action(Arc<Action>),
    Listeners(Vec<u64>),
    Notice,
    /// The page that shows is put aside for this long.
    Snooze(Nanos),
    Menu(MenuOwner),
    Panel(KeyAction),
}

impl Compositor {
    fn is_asked_for(&self, key: &str) -> bool {
        self.client_screens().any(|screen| screen.options.keys.iter().any(|own| own == key))
    }

    /// What a key means in a menu. A long `enter` means `back` on a panel that has no `back` key.
    fn meaning<'a>(&self, key: &'a str) -> &'a str {
        let stands_in =
            key.strip_prefix(key::LONG) == Some(key::ENTER) && !self.keys.layout().has_back;
        let has_nothing_to_delete = key == key::BACKSPACE
            && self.menus.open_owner().is_some()
            && !self.menus.is_typing(key);
        if stands_in || has_nothing_to_delete { key::BACK } else { key }
    }

    /// Who would get `key` now. With `by_name`, a screen that asks for every key with `*` does not
    /// count.
    fn receiver_of(&self, key: &str, by_name: bool) -> Option<KeyReceiver> {
        let meaning = self.meaning(key);
        let is_typed = self.menus.is_typing(key);
        if self.menus.open_owner().is_some() && (key::ALL.contains(&meaning) || is_typed) {
            return Some(KeyReceiver::OpenMenu);
        }
        if let Some((screen, owner)) =
            self.showing().and_then(|screen| Some((screen, screen.owner?)))
        {
            let is_named = |own: &String| own == key || (own == ANY_KEY && !by_name);
            if screen.options.keys.iter().any(is_named) || self.keys.claims.has(owner.session, key)
            {
                return Some(KeyReceiver::Client {
                    session: owner.session,
                    screen: screen.id.number(),
                });
            }
        }
        if let Some(session) = self.keys.claims.exclusive_claimant(key)
            && !self.is_asked_for(key)
        {
            return Some(KeyReceiver::Client { session, screen: None });
        }
        let bindings = self.showing().map_or(USUAL_BINDINGS, |screen| screen.options.bindings);
        let binding = bindings.iter().find(|binding| binding.0 == key).map(|binding| binding.1);
        let own_menu = self.showing().and_then(|screen| screen.id.number()).map(MenuOwner::Screen);
        let own_menu = own_menu
            .filter(|own| binding == Some(KeyAction::Menu) && self.menus.get(*own).is_some());
        let page = self.showing().and_then(|screen| Some(&screen.page.as_ref()?.page));
        let action = page.and_then(|page| page.on_key.of(key)).or(self.panel.on_key.of(key));
        // With the glass off, nobody could see what the key did.
        let for_the_glass = own_menu
            .map(KeyReceiver::Menu)
            .or(action.cloned().map(KeyReceiver::Action))
            .filter(|_| self.modes.power);
        for_the_glass.or_else(|| self.listeners_for(key, by_name)).or_else(|| match meaning {
            _ if !self.modes.power => None,
            key::BACK => page
                .and_then(|page| page.alert.snooze)
                .map(KeyReceiver::Snooze)
                .or(self.menus.for_menu_key().map(KeyReceiver::Menu)),
            _ if self.notice.is_some() => (key == key::ENTER).then_some(KeyReceiver::Notice),
            _ => binding.map(KeyReceiver::Panel),
        })
    }

    /// While a menu is open they hear nothing, since any key might tell of a secret.
    fn listeners_for(&self, key: &str, by_name: bool) -> Option<KeyReceiver> {
        let hears =
            |keys: &[String]| keys.iter().any(|own| own == key || (own == ANY_KEY && !by_name));
        let sessions = Vec::from_iter(
            self.keys.listeners.iter().filter(|(_, keys)| hears(keys)).map(|(session, _)| *session),
        );
        (!sessions.is_empty() && self.menus.open_owner().is_none())
            .then_some(KeyReceiver::Listeners(sessions))
    }

    /// A menu, or a client that takes the key, may be asking for a secret.
    fn is_public(&self, key: &str) -> bool {
        self.menus.open_owner().is_none()
            && !matches!(self.receiver_of(key, false), Some(KeyReceiver::Client { .. }))
    }

    fn act(&mut self, key: &str, is_repeat: bool, now: Nanos) {
        let receiver = self.receiver_of(key, false);
        let starts_actions =
            matches!(self.menus.open_owner(), Some(MenuOwner::Configured(_) | MenuOwner::Question));
        let only_moves = [key::UP, key::DOWN].contains(&key) || self.menus.is_at_a_value();
        match &receiver {
            Some(KeyReceiver::Action(action)) if is_repeat && !action.repeat => return,
            Some(KeyReceiver::OpenMenu) if is_repeat && starts_actions && !only_moves => return,
            _ => {}
        }
        // A report hides what the key would act on, so the key only takes it away.
        let needs_the_glass =
            !matches!(receiver, Some(KeyReceiver::Action(_) | KeyReceiver::Listeners(_)));
        if self.acting.report.take().is_some() && needs_the_glass {
            return;
        }
        let delivery = |session, screen| {
            Effect::Deliver(Delivery { session, screen, input: Input::Key(key.into()) })
        };
        match receiver {
            Some(KeyReceiver::OpenMenu) => {
                self.menus.press(self.meaning(key), self.keys.layout(), now)
            }
            Some(KeyReceiver::Client { session, screen }) => {
                self.effects.push(delivery(session, screen))
            }
            Some(KeyReceiver::Listeners(sessions)) => {
                self.effects.extend(sessions.into_iter().map(|session| delivery(session, None)))
            }
            Some(KeyReceiver::Action(action)) => self.start_by_key(action, is_repeat, now),
            Some(KeyReceiver::Notice) => self.notice = None,
            Some(KeyReceiver::Snooze(span)) => {
                let shown = self.visible().and_then(|id| self.screen_mut(id).ok());
                if let Some(view) = shown.and_then(|screen| screen.page.as_mut()) {
                    view.alert.snooze(now + span);
                }
            }
            Some(KeyReceiver::Menu(menu_owner)) => self.open_menu(menu_owner, None, now),
            Some(KeyReceiver::Panel(KeyAction::Menu)) => {
                if let Some(name) = self.panel.menu.clone() {
                    self.open_panel_menu(&name, now);
                }
            }
            Some(KeyReceiver::Panel(KeyAction::Hold)) => self.rotation.is_held ^= true,
            Some(KeyReceiver::Panel(turn)) => self.rotation.turn(turn == KeyAction::Next),
            None => {}
        }
        self.post_menu_events(now);
    }

    /// The scene must have been advanced to `now`, since who gets a key depends on what shows.
    #[must_use]
    pub fn press(&mut self, key: &str, stroke: Stroke, trust: Trust, now: Nanos) -> Vec<Effect> {
        // One remote key could have chosen what a later, local one confirms.
        self.acting.is_remote =
            trust == Trust::Remote || (self.acting.is_remote && self.menus.open_owner().is_some());
        let was_dark = self.dimmer.light_for_a_key(now);
        let only_wakes = was_dark && self.modes.power && self.panel.abilities.backlight.is_some();
        let long = format!("{}{key}", key::LONG);
        let key = match (stroke, key) {
            // Turning a knob clockwise moves down a list, but raises a value.
            (Stroke::Turn, key::DOWN) if self.menus.is_at_a_value() => key::UP,
            (Stroke::Turn, key::UP) if self.menus.is_at_a_value() => key::DOWN,
            _ => key,
        };
        let is_instant = matches!(stroke, Stroke::Tap | Stroke::Turn);
        let before = if is_instant { None } else { self.keys.down.remove(key) };
        let (acts, after) = match (stroke, before) {
            (Stroke::Tap | Stroke::Turn, _) => ((!only_wakes).then_some(key), None),
            (Stroke::Down, _) if only_wakes => (None, Some(Press::Spent)),
            (Stroke::Down, _) if self.receiver_of(&long, true).is_some() => {
                (None, Some(Press::Undecided))
            }
            (Stroke::Down, _) | (Stroke::Repeat, Some(Press::Acted)) => {
                (Some(key), Some(Press::Acted))
            }
            (Stroke::Long, Some(Press::Undecided)) => (Some(&*long), Some(Press::Spent)),
            (Stroke::Long, Some(Press::Acted)) => (
                matches!(
                    self.receiver_of(&long, false),
                    Some(KeyReceiver::Client { .. } | KeyReceiver::Listeners(_))
                )
                .then_some(&*long),
                before,
            ),
            (Stroke::Up, _) => ((before == Some(Press::Undecided)).then_some(key), None),
            (Stroke::Repeat | Stroke::Long, _) => (None, before),
        };
        self.keys.down.extend(after.map(|press| (key.into(), press)));
        let pressed = match (stroke, before) {
            (Stroke::Repeat, _) => None,
            (Stroke::Long, Some(Press::Acted)) => Some(&*long),
            _ => acts,
        };
        if let Some(pressed) = pressed.filter(|_| trust == Trust::Local && self.is_public(key)) {
            self.effects.push(Effect::PublicKey(pressed.into()));
        }
        if let Some(key) = acts {
            self.act(key, stroke == Stroke::Repeat, now);
        }
        std::mem::take(&mut self.effects)
    }

    pub fn claim_key(
        &mut self,
        session: u64,
        key: &str,
        is_exclusive: bool,
    ) -> Result<(), RequestError> {
        if is_exclusive && self.is_asked_for(key) {
            return Err(RequestError::Denied(
                "another program's screen has asked for that key; ask for it as shared".into(),
            ));
        }
        self.keys.claims.add(session, key, is_exclusive)
    }

    /// With no keys, the session stops listening.
    pub fn listen(&mut self, session: u64, keys: Vec<String>) {
        self.keys.listeners.retain(|(other, _)| *other != session);
        self.keys.listeners.extend((!keys.is_empty()).then_some((session, keys)));
    }

    pub fn release_key(&mut self, session: u64, key: &str) {
        self.keys.claims.release(session, Some(key));
    }

    pub fn knows_session(&self, session: u64) -> bool {
        self.client_screens().any(|screen| screen.was_opened_by(session))
            || self.keys.claims.is_any_of(session)
            || self.keys.listeners.iter().any(|(listener, _)| *listener == session)
            || self.menus.get(MenuOwner::Session(session)).is_some()
    }

    /// Forgets all that a client has asked for. Its screens close, unless they persist.
    pub fn forget_session(&mut self, session: u64) {
        let is_its = |screen: &Screen| screen.was_opened_by(session);
        self.close_screens(|screen| is_its(screen) && !screen.options.persist);
        for screen in self.screens.iter_mut().filter(|screen| is_its(screen)) {
            (screen.options.keys, screen.awaits_menu) = (Vec::new(), false);
            if let Some(number) = screen.id.number() {
                self.menus.remove(MenuOwner::Screen(number));
            }
        }
        self.keys.claims.release(session, None);
        self.listen(session, Vec::new());
        self.menus.remove(MenuOwner::Session(session));
    }
}
