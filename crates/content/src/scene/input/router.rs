//! Decides what each stroke of a key means, and who gets it.

use std::collections::HashMap;
use std::sync::Arc;

use base::key::{self, Stroke};
use base::{Nanos, RequestError};

use super::claims::{ANY_KEY, Claims, KeyAction, USUAL_BINDINGS};
use crate::menu::{KeyLayout, MenuOwner};
use crate::page::Action;
use crate::scene::overlays::Overlays;
use crate::scene::screens::{Screen, Screens};
use crate::scene::settings::PanelSettings;

pub enum KeyReceiver {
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

/// What has become of a key that is down.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Press {
    Acted,
    /// The key's long press means something else, so the key acts only if it is released before that.
    Undecided,
    Spent,
}

/// What decides who gets a key, besides the claims on it.
#[derive(Clone, Copy)]
pub struct KeyContext<'a> {
    pub panel: &'a PanelSettings,
    pub screens: &'a Screens,
    pub overlays: &'a Overlays,
    pub is_on: bool,
}

#[derive(Default)]
pub struct Keys {
    /// The keys that the panel is known to have.
    present: Vec<String>,
    /// Why an input does not work.
    problems: Vec<String>,
    claims: Claims,
    /// Sessions, each with the keys that it hears if no menu, screen or action takes them.
    listeners: Vec<(u64, Vec<String>)>,
    down: HashMap<String, Press>,
}

fn is_asked_for(key: &str, screens: &Screens) -> bool {
    screens.client_screens().any(|screen| screen.options().keys.iter().any(|own| own == key))
}

/// With `by_name`, a `*` does not count.
fn includes(keys: &[String], key: &str, by_name: bool) -> bool {
    keys.iter().any(|own| own == key || (own == ANY_KEY && !by_name))
}

impl Keys {
    pub fn present(&self) -> &[String] {
        &self.present
    }

    pub fn problems(&self) -> &[String] {
        &self.problems
    }

    /// Takes the keys that the panel has now, and why any input does not work.
    pub fn set_inputs(&mut self, keys: Vec<String>, problems: Vec<String>) {
        (self.present, self.problems) = (keys, problems);
    }

    /// A panel with no keys of its own is worked from a terminal, so it counts as having every key.
    pub(crate) fn layout(&self) -> KeyLayout {
        let has = |key: &str| self.present.is_empty() || self.present.iter().any(|own| own == key);
        KeyLayout { has_right: has(key::RIGHT), has_back: has(key::BACK) }
    }

    pub fn claim_key(
        &mut self,
        session: u64,
        key: &str,
        is_exclusive: bool,
        screens: &Screens,
    ) -> Result<(), RequestError> {
        if is_exclusive && is_asked_for(key, screens) {
            return Err(RequestError::Denied(
                "another program's screen has asked for that key; ask for it as shared".into(),
            ));
        }
        self.claims.add(session, key, is_exclusive)
    }

    /// With no keys, the session stops listening.
    pub fn listen(&mut self, session: u64, keys: Vec<String>) {
        self.listeners.retain(|(other, _)| *other != session);
        self.listeners.extend((!keys.is_empty()).then_some((session, keys)));
    }

    pub fn release_key(&mut self, session: u64, key: &str) {
        self.claims.release(session, Some(key));
    }

    pub(crate) fn knows_session(&self, session: u64) -> bool {
        self.claims.is_any_of(session)
            || self.listeners.iter().any(|(listener, _)| *listener == session)
    }

    pub(crate) fn forget_session(&mut self, session: u64) {
        self.claims.release(session, None);
        self.listen(session, Vec::new());
    }

    /// What a key means in a menu. A long `enter` means `back` on a panel that has no `back` key.
    pub(crate) fn meaning<'a>(&self, key: &'a str, scene: KeyContext) -> &'a str {
        let stands_in = key.strip_prefix(key::LONG) == Some(key::ENTER) && !self.layout().has_back;
        let has_nothing_to_delete = key == key::BACKSPACE
            && scene.overlays.menus().open_owner().is_some()
            && !scene.overlays.menus().is_typing(key);
        if stands_in || has_nothing_to_delete { key::BACK } else { key }
    }

    /// The client whose screen in view, or whose claim, takes `key`.
    fn client_for(&self, key: &str, by_name: bool, screens: &Screens) -> Option<KeyReceiver> {
        let of_screen = screens.showing().and_then(|screen| {
            let session = screen.owner()?.session;
            let takes =
                includes(&screen.options().keys, key, by_name) || self.claims.has(session, key);
            takes.then_some(KeyReceiver::Client { session, screen: screen.id().number() })
        });
        of_screen.or_else(|| {
            let session = self.claims.exclusive_claimant(key)?;
            (!is_asked_for(key, screens)).then_some(KeyReceiver::Client { session, screen: None })
        })
    }

    /// While a menu is open they hear nothing, since any key might tell of a secret.
    fn listeners_for(&self, key: &str, by_name: bool, scene: KeyContext) -> Option<KeyReceiver> {
        let sessions = Vec::from_iter(
            self.listeners
                .iter()
                .filter(|(_, keys)| includes(keys, key, by_name))
                .map(|(session, _)| *session),
        );
        (!sessions.is_empty() && !scene.overlays.has_menu())
            .then_some(KeyReceiver::Listeners(sessions))
    }

    /// Who would get `key` now. With `by_name`, one who asks for every key with `*` does not count.
    pub(crate) fn receiver_of(
        &self,
        key: &str,
        by_name: bool,
        scene: KeyContext,
    ) -> Option<KeyReceiver> {
        let (meaning, menus, shown) =
            (self.meaning(key, scene), scene.overlays.menus(), scene.screens.showing());
        if scene.overlays.has_menu() && (key::ALL.contains(&meaning) || menus.is_typing(key)) {
            return Some(KeyReceiver::OpenMenu);
        } else if let Some(client) = self.client_for(key, by_name, scene.screens) {
            return Some(client);
        } else if !scene.is_on {
            // With the glass off, nobody could see what the key did.
            return self.listeners_for(key, by_name, scene);
        }
        let bindings = shown.map_or(USUAL_BINDINGS, |screen| screen.options().bindings);
        let binding = bindings.iter().find(|binding| binding.0 == key).map(|binding| binding.1);
        let own_menu = shown.and_then(|screen| screen.id().number()).map(MenuOwner::Screen);
        let own_menu =
            own_menu.filter(|own| binding == Some(KeyAction::Menu) && menus.get(*own).is_some());
        let page = shown.and_then(Screen::page);
        let action = page.and_then(|page| page.on_key.of(key)).or(scene.panel.on_key.of(key));
        let configured =
            own_menu.map(KeyReceiver::Menu).or(action.cloned().map(KeyReceiver::Action));
        configured.or_else(|| self.listeners_for(key, by_name, scene)).or_else(|| match meaning {
            key::BACK => page
                .and_then(|page| page.alert.snooze)
                .map(KeyReceiver::Snooze)
                .or(menus.for_menu_key().map(KeyReceiver::Menu)),
            _ if scene.overlays.has_notice() => (key == key::ENTER).then_some(KeyReceiver::Notice),
            _ => binding.map(KeyReceiver::Panel),
        })
    }

    /// Follows a key from its press to its release. Gives the key that acts now, if any, and the key that
    /// anyone may hear of. With `only_wakes`, a press does nothing but light the glass.
    pub(crate) fn interpret(
        &mut self,
        key: &str,
        stroke: Stroke,
        only_wakes: bool,
        scene: KeyContext,
    ) -> [Option<String>; 2] {
        let long = format!("{}{key}", key::LONG);
        let key = match (stroke, key) {
            // Turning a knob clockwise moves down a list, but raises a value.
            (Stroke::Turn, key::DOWN) if scene.overlays.menus().is_at_a_value() => key::UP,
            (Stroke::Turn, key::UP) if scene.overlays.menus().is_at_a_value() => key::DOWN,
            _ => key,
        };
        let is_instant = matches!(stroke, Stroke::Tap | Stroke::Turn);
        let before = if is_instant { None } else { self.down.remove(key) };
        let (acts, after) = match (stroke, before) {
            (Stroke::Tap | Stroke::Turn, _) => ((!only_wakes).then_some(key), None),
            (Stroke::Down, _) if only_wakes => (None, Some(Press::Spent)),
            (Stroke::Down, _) if self.receiver_of(&long, true, scene).is_some() => {
                (None, Some(Press::Undecided))
            }
            (Stroke::Down, _) | (Stroke::Repeat, Some(Press::Acted)) => {
                (Some(key), Some(Press::Acted))
            }
            (Stroke::Long, Some(Press::Undecided)) => (Some(&*long), Some(Press::Spent)),
            (Stroke::Long, Some(Press::Acted)) => (
                matches!(
                    self.receiver_of(&long, false, scene),
                    Some(KeyReceiver::Client { .. } | KeyReceiver::Listeners(_))
                )
                .then_some(&*long),
                before,
            ),
            (Stroke::Up, _) => ((before == Some(Press::Undecided)).then_some(key), None),
            (Stroke::Repeat | Stroke::Long, _) => (None, before),
        };
        self.down.extend(after.map(|press| (key.into(), press)));
        let pressed = match (stroke, before) {
            (Stroke::Repeat, _) => None,
            (Stroke::Long, Some(Press::Acted)) => Some(&*long),
            _ => acts,
        };
        // A menu, or a client that takes the key, may be asking for a secret.
        let is_public =
            !scene.overlays.has_menu() && self.client_for(key, false, scene.screens).is_none();
        [acts, if is_public { pressed } else { None }].map(|key| key.map(String::from))
    }
}
