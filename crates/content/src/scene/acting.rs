//! Starts the actions of keys and configured menus, asks first where they say so, and shows how they went.

use std::sync::Arc;

use base::{MILLISECOND, Nanos, SECOND};

use super::action_state::{Acting, Entered};
use super::effect::Run;
use super::notice::{Notice, NoticeLayout};
use super::{Compositor, Effect};
use crate::menu::{
    Closing, ConfiguredItem, ItemKind, Menu, MenuEvent, MenuItem, MenuOwner, ROOT, Route,
};
use crate::page::{Action, ActionKind, Priority};
use crate::reading::Readings;

/// An item shows what a person has entered for this long after its action, while its source catches up.
const CATCHING_UP: Nanos = 2 * SECOND;
/// Long enough to read one word.
const SUCCESS_MS: u32 = 1500;
/// No action may take longer.
const RUNNING_MS: u32 = 3_600_000;
const YES: &str = "yes";

impl Compositor {
    pub(super) fn menu_named(&self, name: &str) -> MenuOwner {
        self.panel
            .menus
            .iter()
            .position(|menu| menu.name == name)
            .map_or(MenuOwner::BuiltIn, MenuOwner::Configured)
    }

    /// Gives the open menu of the configuration its present texts and values.
    pub(super) fn update_configured_menu(&mut self, values: &Readings, now: Nanos) {
        self.acting.report.take_if(|report| report.end <= now);
        self.acting.problems.clear();
        let Some(owner @ MenuOwner::Configured(index)) = self.menus.open_owner() else { return };
        let (Some(menu), Acting { entered, problems, .. }) =
            (self.panel.menus.get(index), &mut self.acting)
        else {
            return;
        };
        let entered = |item: &ConfiguredItem| {
            let entered = entered.get(&(menu.name.clone(), item.item.id.clone()))?;
            (!item.is_live() || entered.awaits.is_some() || now < entered.until)
                .then_some(entered.text.as_str())
        };
        self.menus.put(owner, menu.filled(values, entered, problems));
        self.menus.restart_if_untouched();
    }

    /// After a reload, an open menu's items may do other things than its person has read.
    pub(super) fn close_configured_menus(&mut self) {
        if matches!(self.menus.open_owner(), Some(MenuOwner::Configured(_) | MenuOwner::Question)) {
            self.menus.close(Closing::Withdrawn);
        }
        self.acting.entered.clear();
        (self.acting.trail, self.acting.asked, self.acting.report) = (Vec::new(), None, None);
    }

    fn report(&mut self, text: &str, milliseconds: u32, now: Nanos) {
        let layout = NoticeLayout::new(text, &self.surface).ok();
        self.acting.report = layout.map(|layout| Notice::new(layout, milliseconds, now));
        self.acting.report_yields_at = None;
    }

    /// An action may run for an hour, so its report makes way for an alert once it has been read. So
    /// does the menu under it, which nobody has touched since.
    pub(super) fn uncover_alert(&mut self, now: Nanos) {
        let has_alert = self
            .screens
            .iter()
            .any(|screen| screen.priority() >= Priority::Alert && screen.wants_to_show());
        let has_been_read = self.acting.report_yields_at.is_some_and(|time| time <= now);
        if has_alert && has_been_read && self.acting.report.take().is_some() {
            self.menus.close(Closing::Idle);
            self.post_menu_events(now);
        }
    }

    /// `outcome` has the last line of the action's error, if it failed.
    pub fn action_ended(
        &mut self,
        run: &Run,
        outcome: Result<(), String>,
        is_last: bool,
        now: Nanos,
    ) {
        self.acting.entered.retain(|_, entered| {
            let is_its =
                entered.awaits.take_if(|name| is_last && *name == run.action.name).is_some();
            if is_its {
                entered.until = now + CATCHING_UP;
            }
            !(is_its && outcome.is_err())
        });
        match outcome {
            Err(error) => self.report(&format!("Failed: {error}"), 0, now),
            Ok(()) if !run.is_quiet => {
                // MQTT 3.1.1 acknowledges even a message that the broker's rules throw away.
                let word =
                    if let ActionKind::Publish(_) = run.action.kind { "sent" } else { "done" };
                self.report(&format!("{}: {word}", run.label), SUCCESS_MS, now)
            }
            Ok(()) => {}
        }
    }

    /// Opens a menu over the one that is open. `from` is the item to which `back` then returns.
    fn go_to_menu(&mut self, owner: MenuOwner, from: Option<(MenuOwner, String)>, now: Nanos) {
        match (self.acting.trail.iter().position(|(earlier, _)| *earlier == owner), from) {
            (Some(place), _) => self.acting.trail.truncate(place),
            (None, Some(from)) if self.menus.open_owner() == Some(from.0) => {
                self.acting.trail.push(from)
            }
            (None, _) => self.acting.trail.clear(),
        }
        self.open_menu(owner, None, now);
    }

    pub(super) fn open_panel_menu(&mut self, name: &str, now: Nanos) {
        self.go_to_menu(self.menu_named(name), None, now);
    }

    /// Returns to the menu from which the one that has just closed was opened.
    pub(super) fn retrace(&mut self, now: Nanos) {
        if let Some((owner, item)) = self.acting.trail.pop() {
            self.menus.open_at_row(owner, &item, self.menu_timeout(), now);
        }
    }

    fn carry_out(&mut self, run: Run, from: Option<(MenuOwner, String)>, now: Nanos) {
        if run.action.is_external() && self.acting.is_remote && !run.action.remote {
            let name = &run.action.name;
            self.effects.push(Effect::Warn(format!(
                "a program's key may not start action {name}; give it remote = true to allow that"
            )));
            return self.action_ended(
                &run,
                Err("only the panel's own keys may do this".into()),
                true,
                now,
            );
        }
        match &run.action.kind {
            ActionKind::Set(values) => self
                .effects
                .extend(values.iter().cloned().map(|(key, text)| Effect::SetValue { key, text })),
            ActionKind::Menu(name) => self.go_to_menu(self.menu_named(name), from, now),
            ActionKind::Page(name) => match self.show_page(name, now) {
                Ok(()) => self.menus.close(Closing::Done),
                Err(error) => self.report(&format!("Failed: {error}"), 0, now),
            },
            ActionKind::Command(_) | ActionKind::Publish(_) => {
                if !run.is_quiet {
                    self.report(&format!("{}: running…", run.label), RUNNING_MS, now);
                    self.acting.report_yields_at =
                        Some(now + Nanos::from(SUCCESS_MS) * MILLISECOND);
                }
                self.effects.push(Effect::Run(run));
            }
        }
    }

    fn start(&mut self, run: Run, from: Option<(MenuOwner, String)>, now: Nanos) {
        let Some(question) = run.action.confirm.clone() else {
            return self.carry_out(run, from, now);
        };
        let mut menu = Menu::new(&question);
        for (id, text) in [("no", "No"), (YES, "Yes")] {
            // Two short items are within every limit.
            let _ = menu.add(MenuItem {
                next: Some(Route::Close),
                ..MenuItem::new(ROOT, id, text, ItemKind::Action)
            });
        }
        self.menus.put(MenuOwner::Question, menu);
        self.go_to_menu(MenuOwner::Question, from, now);
        self.acting.asked = Some(run);
    }

    pub(super) fn start_by_key(&mut self, action: Arc<Action>, is_auto_repeat: bool, now: Nanos) {
        let run = Run {
            label: action.name.clone(),
            value: None,
            is_secret: false,
            is_quiet: action.quiet,
            is_auto_repeat,
            action,
        };
        self.start(run, None, now);
    }

    pub(super) fn answer(&mut self, id: &str, now: Nanos) {
        let Some(run) = self.acting.asked.take() else { return };
        self.retrace(now);
        if id == YES {
            self.carry_out(run, None, now);
        } else {
            self.forget_entered_for(&run);
        }
    }

    /// A question that closes with no answer counts as No.
    pub(super) fn dismiss_question(&mut self, how: Closing, now: Nanos) {
        if self.menus.open_owner() != Some(MenuOwner::Question)
            && let Some(run) = self.acting.asked.take()
        {
            self.forget_entered_for(&run);
            if how == Closing::Back {
                self.retrace(now);
            }
        }
    }

    fn forget_entered_for(&mut self, run: &Run) {
        self.acting.entered.retain(|_, entered| entered.awaits.as_ref() != Some(&run.action.name));
    }

    /// Acts on what a person has done in a menu of the configuration.
    pub(super) fn use_item(&mut self, index: usize, event: MenuEvent, now: Nanos) {
        let (id, value) = match event {
            MenuEvent::Selected(id) => (id, None),
            MenuEvent::Changed(id, kind) => (id, Some(kind.value())),
            MenuEvent::Stepped { id, range, .. } => (id, Some(range.spell(range.value))),
            _ => return,
        };
        let (owner, menus) = (MenuOwner::Configured(index), self.panel.menus.clone());
        let Some((menu, item)) = menus.get(index).and_then(|menu| Some((menu, menu.item(&id)?)))
        else {
            return;
        };
        let shown = self
            .menus
            .get(owner)
            .and_then(|menu| menu.item(&id).ok())
            .filter(|shown| !shown.is_hidden);
        let kind = &item.item.kind;
        // An item whose value is not known is inert, and so is a choice that is not one of its own.
        let is_usable =
            value.as_ref().map_or(!kind.has_value(), |value| kind.with_value(value).is_some());
        let Some(label) = shown.filter(|_| is_usable).map(|shown| shown.text.clone()) else {
            return;
        };
        if let Some(text) = value.clone().filter(|_| !kind.is_secret()) {
            let awaits = item
                .action
                .as_ref()
                .filter(|action| action.is_external())
                .map(|action| action.name.clone());
            self.effects
                .extend(item.set.clone().map(|key| Effect::SetValue { key, text: text.clone() }));
            self.acting.entered.insert(
                (menu.name.clone(), id.clone()),
                Entered { text, awaits, until: now + CATCHING_UP },
            );
        }
        if let Some(action) = item.action.clone() {
            // A slider or a choice shows its new value, and a report would be in the way of the next step.
            let is_quiet =
                action.quiet || matches!(kind, ItemKind::Slider { .. } | ItemKind::Choice { .. });
            self.start(
                Run {
                    action,
                    value,
                    is_secret: kind.is_secret(),
                    label,
                    is_quiet,
                    is_auto_repeat: false,
                },
                Some((owner, id)),
                now,
            );
        }
    }
}
