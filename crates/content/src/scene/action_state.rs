//! What a panel remembers of its configured menus and its actions.

use std::collections::HashMap;

use base::Nanos;

use super::effect::Run;
use super::notice::Notice;
use crate::menu::MenuOwner;

/// A value that a person has given an item.
pub struct Entered {
    pub text: String,
    /// The name of the action that has yet to end.
    pub awaits: Option<String>,
    pub until: Nanos,
}

#[derive(Default)]
pub struct Acting {
    /// The menus that `back` returns to, each with the item at which it was left.
    pub trail: Vec<(MenuOwner, String)>,
    /// What the open question is about.
    pub asked: Option<Run>,
    /// By the name of the menu and the id of the item.
    pub entered: HashMap<(String, String), Entered>,
    /// A key that is not trusted has been pressed since the menus were last closed.
    pub is_remote: bool,
    /// How an action is going. It covers even a menu.
    pub report: Option<Notice>,
    /// If the report says that an action is running: when it starts to give way to an alert.
    pub report_yields_at: Option<Nanos>,
    pub problems: Vec<String>,
}

impl Acting {
    pub fn next_change(&self) -> impl Iterator<Item = Nanos> {
        self.entered
            .values()
            .map(|entered| entered.until)
            .chain(self.report.as_ref().map(|report| report.end))
            .chain(self.report_yields_at)
    }
}
