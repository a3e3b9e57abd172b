//! Who has asked for which keys, what a key does if nobody has, and what a client is told.

use base::{RequestError, key, limits};

use crate::menu::MenuEvent;

/// In a screen's list of keys, this stands for every key.
pub const ANY_KEY: &str = "*";

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum KeyAction {
    Next,
    Previous,
    /// Pauses the rotation, or resumes it.
    Hold,
    /// Opens the screen's own menu, or else the built-in one.
    Menu,
}

/// What the keys that nobody has asked for do while a screen shows.
pub type Bindings = &'static [(&'static str, KeyAction)];

pub const USUAL_BINDINGS: Bindings =
    &[(key::DOWN, KeyAction::Next), (key::UP, KeyAction::Previous), (key::ENTER, KeyAction::Menu)];

/// Whether a key may start an action that reaches beyond lcdbus.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Trust {
    /// It comes from the panel's own inputs, or from root.
    Local,
    Remote,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Input {
    Key(String),
    Menu(MenuEvent),
}

/// A key or a menu's event, which only one client may learn of.
pub struct Delivery {
    pub session: u64,
    /// The screen that asked for the key. It is `None` if the client claimed the key for all times, or listens for it.
    pub screen: Option<u64>,
    pub input: Input,
}

struct Claim {
    session: u64,
    key: String,
    is_exclusive: bool,
}

/// Keys that clients have claimed for their whole session. A shared claim applies while any of that
/// client's screens shows.
#[derive(Default)]
pub struct Claims(Vec<Claim>);

impl Claims {
    pub fn add(&mut self, session: u64, key: &str, is_exclusive: bool) -> Result<(), RequestError> {
        let is_own = |claim: &Claim| claim.session == session && claim.key == key;
        let rivals = |claim: &Claim| {
            claim.session != session && claim.key == key && (is_exclusive || claim.is_exclusive)
        };
        let denied = |reason: &str| Err(RequestError::Denied(reason.into()));
        if key == key::BACK {
            return denied("that key opens the menus; use another");
        } else if is_exclusive && key::ALL.contains(&key) {
            return denied("menus need that key too; ask for it as shared");
        } else if self.0.iter().any(rivals) {
            return denied(
                "another client holds that key, and one of you wants it alone; use another",
            );
        }
        limits::KEYS.check(
            self.0.iter().filter(|claim| claim.session == session && !is_own(claim)).count() + 1,
        )?;
        self.0.retain(|claim| !is_own(claim));
        self.0.push(Claim { session, key: key.into(), is_exclusive });
        Ok(())
    }

    /// Releases one key, or all of the session's keys if `key` is `None`.
    pub fn release(&mut self, session: u64, key: Option<&str>) {
        self.0.retain(|claim| claim.session != session || key.is_some_and(|key| key != claim.key));
    }

    pub fn is_any_of(&self, session: u64) -> bool {
        self.0.iter().any(|claim| claim.session == session)
    }

    pub fn has(&self, session: u64, key: &str) -> bool {
        self.0.iter().any(|claim| claim.session == session && claim.key == key)
    }

    pub fn exclusive_claimant(&self, key: &str) -> Option<u64> {
        self.0
            .iter()
            .find(|claim| claim.is_exclusive && claim.key == key)
            .map(|claim| claim.session)
    }
}
