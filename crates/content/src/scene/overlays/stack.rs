//! The overlays of a panel, from the top: an action's report, a menu, and a notice.

use std::sync::Arc;

use base::{Nanos, RequestError};

use super::actions::Actions;
use super::menus::{OverlayContext, PanelMenus, menu_named};
use super::notice::Notices;
use crate::layout::{Drawing, FrameTime, Mark};
use crate::menu::{Audience, BuiltIn, Closing, KeyLayout, Menu, MenuEvent, MenuOwner, Menus};
use crate::page::{Action, Priority};
use crate::reading::Readings;
use crate::scene::effect::{ActionOutcome, Effect, Run};
use crate::scene::features::Feature;
use crate::scene::input::{Delivery, Input, Trust};
use crate::scene::screens::{Screen, ScreenId};
use crate::surface::Surface;
use crate::view::{Shape, Widget};

#[derive(Default)]
pub struct Overlays {
    actions: Actions,
    menus: PanelMenus,
    notices: Notices,
    /// Whether a menu was open at the last `advance`.
    had_menu: bool,
    /// What a person has set in the built-in menu.
    asked_levels: Vec<Feature>,
}

impl Overlays {
    pub fn menus(&self) -> &Menus {
        &self.menus.all
    }

    pub fn notices(&mut self) -> &mut Notices {
        &mut self.notices
    }

    pub fn has_notice(&self) -> bool {
        self.notices.end().is_some()
    }

    pub fn has_menu(&self) -> bool {
        self.menus.all.open_owner().is_some()
    }

    pub fn has_report(&self) -> bool {
        self.actions.has_report()
    }

    /// A menu may hold a secret, and a report what a command has written.
    pub fn are_private(&self) -> bool {
        self.has_menu() || self.has_report()
    }

    pub(crate) fn problems(&self) -> &[String] {
        self.menus.problems()
    }

    pub(crate) fn take_asked_levels(&mut self) -> Vec<Feature> {
        std::mem::take(&mut self.asked_levels)
    }

    /// An empty menu takes its owner's away.
    pub(crate) fn put_menu(&mut self, owner: MenuOwner, menu: Menu) {
        self.menus.all.put(owner, menu);
    }

    /// Changes a session's own menu, which belongs to no screen. If `edit` fails, it stays as it was.
    pub fn edit_session_menu<T>(
        &mut self,
        session: u64,
        title: &str,
        edit: impl FnOnce(&mut Menu) -> Result<T, RequestError>,
    ) -> Result<T, RequestError> {
        let menu_owner = MenuOwner::Session(session);
        let mut menu = self.menus.all.get(menu_owner).cloned().unwrap_or_else(|| Menu::new(title));
        let result = edit(&mut menu)?;
        self.menus.all.put(menu_owner, menu);
        Ok(result)
    }

    /// For a glass that shows nothing, on which no key may choose an item.
    pub fn close_menu(&mut self) {
        self.menus.all.close(Closing::Idle);
    }

    pub(crate) fn open_menu(
        &mut self,
        owner: MenuOwner,
        place: Option<&str>,
        context: &OverlayContext,
    ) {
        self.menus.open(owner, place, context);
    }

    pub(crate) fn open_panel_menu(&mut self, context: &OverlayContext) {
        if let Some(name) = &context.panel.menu {
            self.menus.go_to(menu_named(name, context.panel), None, context);
        }
    }

    pub(crate) fn reconfigure(&mut self, new_surface: Option<&Surface>) {
        self.menus.close_configured();
        self.actions.forget();
        new_surface.into_iter().for_each(|surface| self.notices.lay_out_again(surface));
    }

    pub(crate) fn note_key(&mut self, trust: Trust) {
        self.actions.note_key(trust, self.has_menu());
    }

    /// Tells whether there was one.
    pub(crate) fn dismiss_report(&mut self) -> bool {
        self.actions.dismiss_report()
    }

    pub(crate) fn press_in_menu(&mut self, key: &str, layout: KeyLayout, now: Nanos) {
        self.menus.all.press(key, layout, now);
    }

    pub(crate) fn start_by_key(
        &mut self,
        action: Arc<Action>,
        is_auto_repeat: bool,
        context: &mut OverlayContext,
    ) {
        let run = Run {
            label: action.name.clone(),
            value: None,
            is_secret: false,
            is_text: false,
            is_quiet: action.quiet,
            is_auto_repeat,
            action,
        };
        self.actions.start(run, None, &mut self.menus, context);
    }

    pub(crate) fn action_ended(
        &mut self,
        run: &Run,
        outcome: ActionOutcome,
        is_last: bool,
        context: &OverlayContext,
    ) {
        if is_last {
            self.menus.note_end_of(&run.action.name, outcome.is_ok(), context.now);
        }
        self.actions.report_end(run, outcome, context);
    }

    fn use_built_in_menu(&mut self, event: MenuEvent, context: &mut OverlayContext) {
        match BuiltIn::asked_by(event) {
            Some(BuiltIn::Contrast(level)) => self.asked_levels.push(Feature::Contrast(level)),
            Some(BuiltIn::Backlight(level)) => self.asked_levels.push(Feature::Backlight(level)),
            // The page may have stopped applying since the menu listed it.
            Some(BuiltIn::ShowPage(name)) => {
                drop(context.screens.show_page(&name, context.now + context.panel.menu_timeout()))
            }
            None => {}
        }
    }

    /// Turns the menus' events into deliveries to their clients, and acts on those of lcdbus's own.
    pub(crate) fn post_menu_events(&mut self, context: &mut OverlayContext) {
        let delivery = |session, screen, event| {
            Effect::Deliver(Delivery { session, screen, input: Input::Menu(event) })
        };
        for (owner, event) in self.menus.all.take_events() {
            match (owner, event) {
                (MenuOwner::Session(session), event) => {
                    context.effects.push(delivery(session, None, event))
                }
                (MenuOwner::Screen(number), event) => {
                    let owner = context.screens.note_menu_event(number);
                    context
                        .effects
                        .extend(owner.map(|owner| delivery(owner.session, Some(number), event)));
                }
                (MenuOwner::Overview, _) => {}
                (MenuOwner::Question, event) => {
                    self.actions.answer(event, &mut self.menus, context)
                }
                (_, MenuEvent::Closed(Closing::Back)) => self.menus.retrace(context),
                (MenuOwner::Configured(index), event) => {
                    self.actions.use_item(index, event, &mut self.menus, context)
                }
                (MenuOwner::BuiltIn, event) => self.use_built_in_menu(event, context),
            }
        }
    }

    /// The menus that are waiting to open and have `menu_expires`, and when each times out.
    fn menu_deadlines(&self, context: &OverlayContext) -> Vec<(MenuOwner, Nanos)> {
        let all = context
            .screens
            .menu_deadlines(context.panel.menu_timeout())
            .map(|(number, time)| (MenuOwner::Screen(number), time));
        all.filter(|(owner, _)| self.menus.all.open_owner() != Some(*owner)).collect()
    }

    /// Ends what has had its time, and keeps the open menu up to date.
    pub(crate) fn advance(
        &mut self,
        readings: &Readings,
        layout: KeyLayout,
        context: &mut OverlayContext,
    ) {
        let now = context.now;
        self.menus
            .all
            .retain_screens(|number| context.screens.screen(ScreenId::Client(number)).is_ok());
        // A notice's time does not run while a menu covers it.
        if self.had_menu {
            self.notices.restart(now);
        }
        if !context.modes.power || self.menus.all.times().is_some_and(|(_, closes)| closes <= now) {
            self.close_menu();
        }
        self.actions.expire_report(now);
        self.menus.update(readings, context);
        self.post_menu_events(context);
        for (owner, _) in self.menu_deadlines(context).into_iter().filter(|(_, time)| *time <= now)
        {
            self.menus.all.time_out_unopened(owner);
        }
        self.post_menu_events(context);
        self.menus.all.watch_cursor(layout, now);
        self.notices.advance(&context.panel.surface, context.effects, now);
        self.had_menu = self.has_menu();
    }

    /// Nobody has touched the menu under a report, so that makes way too.
    pub(crate) fn uncover_alert(&mut self, context: &mut OverlayContext) {
        let is_alert =
            |screen: &Screen| screen.priority() >= Priority::Alert && screen.wants_to_show();
        if self.actions.report_may_yield(context.now) && context.screens.iter().any(is_alert) {
            self.actions.dismiss_report();
            self.close_menu();
            self.post_menu_events(context);
        }
    }

    /// When they will next change by themselves.
    pub(crate) fn next_change(&self, context: &OverlayContext) -> Option<Nanos> {
        let passing = self
            .actions
            .deadlines()
            .chain(self.menus.deadlines())
            .filter(|time| *time > context.now);
        let unopened = self.menu_deadlines(context).into_iter().map(|(_, time)| time);
        passing
            .chain(unopened)
            .chain(self.notices.end())
            .chain(self.menus.all.times().map(|times| times.1))
            .min()
    }

    /// Adds the marks of the topmost. Tells whether there is one.
    pub(crate) fn draw(
        &mut self,
        audience: Audience,
        layout: KeyLayout,
        surface: &Surface,
        marks: &mut Vec<Mark>,
        frame_time: &mut FrameTime,
    ) -> bool {
        if let Some(report) = self.actions.report() {
            report.draw(marks, frame_time);
        } else if let Some((view, last_key)) = self.menus.all.view(audience, layout) {
            let mut drawing =
                Drawing::new(&Widget::new(Shape::Menu(view)), surface).unwrap_or_default();
            // What slides starts again at each key.
            frame_time.shown_since = last_key;
            drawing.run_from_the_start();
            drawing.draw(marks, frame_time);
        } else if let Some(notice) = self.notices.current() {
            notice.draw(marks, frame_time);
        }
        self.are_private() || self.has_notice()
    }
}
