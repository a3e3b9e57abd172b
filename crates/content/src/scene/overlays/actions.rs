//! Starts the actions of keys and configured menus, asks first where they say so, and shows how they went.

use base::{MILLISECOND, Nanos};

use super::menus::{MenuSpot, OverlayContext, PanelMenus, menu_named};
use super::notice::{Notice, NoticeLayout};
use crate::menu::{Closing, ItemKind, Menu, MenuEvent, MenuItem, MenuOwner, Offer, ROOT, Route};
use crate::page::{Action, ActionKind};
use crate::scene::effect::{ActionOutcome, Effect, Run};
use crate::scene::input::Trust;

/// Long enough to read one word.
const SUCCESS_MS: u32 = 1500;
/// No action may take longer.
const RUNNING_MS: u32 = 3_600_000;
const YES: &str = "yes";

#[derive(Default)]
pub struct Actions {
    /// The run that waits for the user to answer its confirmation.
    asked: Option<Run>,
    /// A key that is not trusted has been pressed since the menus were last closed.
    is_remote: bool,
    /// How an action is going. It covers even a menu.
    report: Option<Notice>,
    /// If the report says that an action is running: when it starts to give way to an alert.
    report_yields_at: Option<Nanos>,
}

impl Actions {
    pub fn report(&mut self) -> Option<&mut Notice> {
        self.report.as_mut()
    }

    pub fn has_report(&self) -> bool {
        self.report.is_some()
    }

    /// Tells whether there was one.
    pub fn dismiss_report(&mut self) -> bool {
        self.report.take().is_some()
    }

    pub fn expire_report(&mut self, now: Nanos) {
        self.report.take_if(|report| report.end() <= now);
    }

    /// An action may run for an hour, so its report makes way for an alert once it has been read.
    pub fn report_may_yield(&self, now: Nanos) -> bool {
        self.has_report() && self.report_yields_at.is_some_and(|time| time <= now)
    }

    pub fn deadlines(&self) -> impl Iterator<Item = Nanos> {
        self.report.as_ref().map(Notice::end).into_iter().chain(self.report_yields_at)
    }

    /// One remote key could have chosen what a later, local one confirms.
    pub fn note_key(&mut self, trust: Trust, is_in_a_menu: bool) {
        self.is_remote = trust == Trust::Remote || (self.is_remote && is_in_a_menu);
    }

    pub fn forget(&mut self) {
        (self.asked, self.report) = (None, None);
    }

    fn tell(&mut self, text: &str, milliseconds: u32, context: &OverlayContext) {
        let layout = NoticeLayout::new(text, &context.panel.surface).ok();
        self.report = layout.map(|layout| Notice::new(layout, milliseconds, context.now));
        self.report_yields_at = None;
    }

    pub fn report_end(&mut self, run: &Run, outcome: ActionOutcome, context: &OverlayContext) {
        match outcome {
            Err(error) => self.tell(&format!("Failed: {error}"), 0, context),
            Ok(Some(text)) if !run.is_quiet => self.tell(&text, 0, context),
            Ok(_) if run.is_quiet || !run.action.is_external() => {}
            Ok(_) => {
                // MQTT 3.1.1 acknowledges even a message that the broker's rules throw away.
                let word =
                    if let ActionKind::Publish(_) = run.action.kind { "sent" } else { "done" };
                self.tell(&format!("{}: {word}", run.label), SUCCESS_MS, context)
            }
        }
    }

    fn carry_out(
        &mut self,
        run: Run,
        from: Option<MenuSpot>,
        menus: &mut PanelMenus,
        context: &mut OverlayContext,
    ) {
        let Action { name, kind, remote, .. } = &*run.action;
        match kind {
            _ if run.action.is_external() && self.is_remote && !remote => {
                context.effects.push(Effect::Warn(format!("a program's key may not start action {name}; give it remote = true to allow that")));
                menus.note_end_of(name, false, context.now);
                self.report_end(&run, Err("only the panel's own keys may do this".into()), context);
            }
            ActionKind::Set(_) => context.effects.push(Effect::Run(run)),
            ActionKind::Menu(name) => menus.go_to(menu_named(name, context.panel), from, context),
            ActionKind::Page(name) => {
                match context.screens.show_page(name, context.now + context.panel.menu_timeout()) {
                    Ok(()) => menus.all.close(Closing::Done),
                    Err(error) => self.report_end(&run, Err(error.to_string()), context),
                }
            }
            ActionKind::Command(_) | ActionKind::Publish(_) => {
                if !run.is_quiet {
                    self.tell(&format!("{}: running…", run.label), RUNNING_MS, context);
                    self.report_yields_at =
                        Some(context.now + Nanos::from(SUCCESS_MS) * MILLISECOND);
                }
                context.effects.push(Effect::Run(run));
            }
        }
    }

    pub fn start(
        &mut self,
        run: Run,
        from: Option<MenuSpot>,
        menus: &mut PanelMenus,
        context: &mut OverlayContext,
    ) {
        let Some(question) = &run.action.confirm else {
            return self.carry_out(run, from, menus, context);
        };
        let mut menu = Menu::new(question);
        for (id, text) in [("no", "No"), (YES, "Yes")] {
            // Two short items are within every limit.
            let _ = menu.add(MenuItem {
                next: Some(Route::Close),
                ..MenuItem::new(ROOT, id, text, ItemKind::Action)
            });
        }
        menus.all.put(MenuOwner::Question, menu);
        menus.go_to(MenuOwner::Question, from, context);
        self.asked = Some(run);
    }

    /// A question that closes with no answer counts as No.
    pub fn answer(
        &mut self,
        event: MenuEvent,
        menus: &mut PanelMenus,
        context: &mut OverlayContext,
    ) {
        let (is_yes, goes_back) = match event {
            MenuEvent::Selected(id) => (id == YES, true),
            MenuEvent::Closed(how) if menus.all.open_owner() != Some(MenuOwner::Question) => {
                (false, how == Closing::Back)
            }
            _ => return,
        };
        let Some(run) = self.asked.take() else { return };
        if goes_back {
            menus.retrace(context);
        }
        if is_yes {
            self.carry_out(run, None, menus, context);
        } else {
            menus.note_end_of(&run.action.name, false, context.now);
        }
    }

    /// Acts on what a person has done in a menu of the configuration.
    pub fn use_item(
        &mut self,
        index: usize,
        event: MenuEvent,
        menus: &mut PanelMenus,
        context: &mut OverlayContext,
    ) {
        let (id, value) = match event {
            MenuEvent::Selected(id) => (id, None),
            MenuEvent::Changed(id, kind) => (id, Some(kind.value())),
            MenuEvent::Stepped { id, range, .. } => (id, Some(range.spell(range.value))),
            _ => return,
        };
        let owner = MenuOwner::Configured(index);
        let Some((menu, item)) =
            context.panel.menus.get(index).and_then(|menu| Some((menu, menu.item(&id)?)))
        else {
            return;
        };
        let Some(shown) = menus.all.get(owner).and_then(|menu| menu.item(&id).ok()) else { return };
        let (kind, label) = (&item.item.kind, shown.text.clone());
        // An item whose value is not known is inert, and so is a choice that is not one of its own.
        let value = match (menus.offer(&id), value) {
            (Some(Offer::Value(own)), None) => Some(own.clone()),
            (Some(Offer::Kind(kind)), value)
                if value
                    .as_ref()
                    .map_or(!kind.has_value(), |value| kind.with_value(value).is_some()) =>
            {
                value
            }
            _ => return,
        };
        if let (Some(text), false) = (value.clone(), kind.is_secret()) {
            let awaits = item
                .action
                .as_ref()
                .filter(|action| action.is_external())
                .map(|action| action.name.clone());
            context
                .effects
                .extend(item.set.clone().map(|key| Effect::SetValue { key, text: text.clone() }));
            if kind.has_value() {
                menus.note_entered(&menu.name, &id, text, awaits, context.now);
            }
        }
        if let Some(action) = item.action.clone() {
            // A slider or a choice shows its new value, and a report would be in the way of the next step.
            let is_quiet =
                action.quiet || matches!(kind, ItemKind::Slider { .. } | ItemKind::Choice { .. });
            let run = Run {
                action,
                value,
                is_secret: kind.is_secret(),
                is_text: matches!(kind, ItemKind::Text { .. }),
                label,
                is_quiet,
                is_auto_repeat: false,
            };
            self.start(run, Some((owner, id)), menus, context);
        }
    }
}
