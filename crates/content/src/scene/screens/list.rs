//! All the screens of a panel, and the changes that clients make to them.

use base::options::fold;
use base::{Nanos, RequestError, SECOND, limits, printable, quoted, suggest};

use super::alert::{Alert, RaisedAlert};
use super::canvas::{Canvas, Content};
use super::change::Change;
use super::layout_job::{FinishedJob, LayoutJob, LayoutJobs};
use super::page::PageView;
use super::rotation::Rotation;
use super::scheduling::ScreenId;
use super::screen::{Light, Owner, Screen, ScreenOptions};
use crate::layout::{FrameTime, Mark};
use crate::page::{Page, Priority};
use crate::reading::Readings;
use crate::scene::input::KeyAction;
use crate::surface::Surface;

pub struct Screens {
    surface: Surface,
    /// The base screen comes first.
    all: Vec<Screen>,
    pages_made: u64,
    rotation: Rotation,
    jobs: LayoutJobs,
    /// The alerts that were up when they were last judged.
    raised: Vec<RaisedAlert>,
    /// Why parts of screens are hidden, for the log.
    unlogged: Vec<String>,
}

fn position_of_page(screens: &[Screen], name: &str) -> Result<usize, RequestError> {
    let position = |spell: fn(&Page) -> &str| {
        screens
            .iter()
            .position(|screen| screen.page().is_some_and(|page| fold(spell(page)) == fold(name)))
    };
    position(|page| &page.name).or(position(Page::plain_name)).ok_or_else(|| {
        let names = Vec::from_iter(screens.iter().filter_map(Screen::page).map(Page::plain_name));
        let advice =
            if names.is_empty() { "add a [page.NAME] table".into() } else { suggest(name, &names) };
        RequestError::Invalid(format!("there is no page {}; {advice}", quoted(name)))
    })
}

impl Screens {
    pub fn new(surface: &Surface, pages: &[Page], now: Nanos) -> Self {
        let mut screens = Self {
            surface: surface.clone(),
            all: vec![Screen::new(ScreenId::Base, "base", ScreenOptions::default(), now)],
            pages_made: 0,
            rotation: Rotation::default(),
            jobs: LayoutJobs::default(),
            raised: Vec::new(),
            unlogged: Vec::new(),
        };
        screens.make_pages(pages, now);
        screens
    }

    /// A page that was there before keeps its id, and so its place in the rotation.
    fn make_pages(&mut self, pages: &[Page], now: Nanos) {
        let old: Vec<Screen> = self.all.extract_if(.., |screen| screen.page.is_some()).collect();
        for page in pages {
            self.pages_made += 1;
            let namesake = old.iter().find(|old| old.name == page.name);
            let id = namesake.map_or(ScreenId::Page(self.pages_made), |old| old.id);
            let dwell = page.dwell_seconds.map(|seconds| Nanos::from(seconds) * SECOND);
            let options = ScreenOptions {
                priority: page.priority,
                dwell,
                light: page.backlight.map(Light::Level),
                ..ScreenOptions::default()
            };
            let page_view = Some(PageView::new(page, namesake.and_then(|old| old.page.as_ref())));
            self.all.push(Screen { page: page_view, ..Screen::new(id, &page.name, options, now) });
        }
    }

    /// Clients' screens stay, even on another glass.
    pub(crate) fn reconfigure(&mut self, surface: &Surface, pages: &[Page], now: Nanos) {
        self.make_pages(pages, now);
        if self.surface != *surface {
            self.surface = surface.clone();
            for index in 0..self.all.len() {
                self.set_content(index, self.all[index].canvas.content());
            }
        }
    }

    fn set_content(&mut self, index: usize, content: Content) {
        let (canvas, hidden) = Canvas::from_content(content, &self.surface);
        let screen = &mut self.all[index];
        screen.canvas = canvas;
        if let Some(first) = hidden.first() {
            let name = printable(&screen.name);
            self.unlogged.push(format!(
                "part of screen {name} is hidden, since it does not fit this glass: {first}"
            ));
        }
    }

    pub fn base(&self) -> &Canvas {
        &self.all[0].canvas
    }

    pub fn restore_base(&mut self, content: Content) {
        self.set_content(0, content);
    }

    /// Call it before the first `advance`.
    pub fn restore_alerts(&mut self, alerts: Vec<RaisedAlert>) {
        for view in self.all.iter_mut().flat_map(|screen| &mut screen.page) {
            if let Some(raised) = alerts.iter().find(|raised| raised.page == view.page.name) {
                view.alert = Alert::restored(raised);
            }
        }
        self.raised = alerts;
    }

    pub fn iter(&self) -> impl Iterator<Item = &Screen> {
        self.all.iter()
    }

    pub fn client_screens(&self) -> impl Iterator<Item = &Screen> {
        self.all.iter().filter(|screen| screen.owner.is_some())
    }

    fn index_of(&self, id: ScreenId) -> Result<usize, RequestError> {
        let index = self.all.iter().position(|screen| screen.id == id);
        index.ok_or_else(|| {
            RequestError::Unavailable("this screen has closed or expired; create another".into())
        })
    }

    pub fn screen(&self, id: ScreenId) -> Result<&Screen, RequestError> {
        Ok(&self.all[self.index_of(id)?])
    }

    fn screen_mut(&mut self, id: ScreenId) -> Result<&mut Screen, RequestError> {
        self.index_of(id).map(|index| &mut self.all[index])
    }

    pub fn edit_options(
        &mut self,
        id: ScreenId,
        edit: impl FnOnce(&mut ScreenOptions),
    ) -> Result<(), RequestError> {
        self.screen_mut(id).map(|screen| edit(&mut screen.options))
    }

    /// The screen whose turn it is, unless a notice or menu covers it.
    pub fn showing(&self) -> Option<&Screen> {
        self.screen(self.rotation.showing()?.0).ok()
    }

    /// The screen in view, and when it came into view.
    pub fn showing_since(&self) -> Option<(ScreenId, Nanos)> {
        self.rotation.showing()
    }

    fn shown_index(&self) -> Option<usize> {
        self.index_of(self.rotation.showing()?.0).ok()
    }

    /// Gives a client's persistent screen new options, so that a script can be run again.
    pub fn reopen_screen(
        &mut self,
        name: &str,
        options: &ScreenOptions,
        client: Owner,
        now: Nanos,
    ) -> Option<ScreenId> {
        let screen = self.all.iter_mut().find(|screen| {
            options.persist
                && screen.options.persist
                && screen.name == name
                && screen.belongs_to(client)
        })?;
        (screen.options, screen.created, screen.owner) = (options.clone(), now, Some(client));
        Some(screen.id)
    }

    pub fn open_screen(
        &mut self,
        id: ScreenId,
        name: &str,
        options: ScreenOptions,
        owner: Owner,
        now: Nanos,
    ) -> Result<(), RequestError> {
        limits::NAME_BYTES.check(name.len())?;
        limits::PANEL_SCREENS.check(self.client_screens().count() + 1)?;
        self.all.push(Screen { owner: Some(owner), ..Screen::new(id, name, options, now) });
        Ok(())
    }

    /// Closes each client's screen for which `goes` is true.
    pub fn close_screens(&mut self, goes: impl Fn(&Screen) -> bool) {
        self.all.retain(|screen| screen.owner.is_none() || !goes(screen));
    }

    /// Closes a session's screens. Those that persist only lose their keys and menus.
    pub(crate) fn forget_session(&mut self, session: u64) {
        self.close_screens(|screen| screen.was_opened_by(session) && !screen.options.persist);
        for screen in self.all.iter_mut().filter(|screen| screen.was_opened_by(session)) {
            (screen.options.keys, screen.awaits_menu) = (Vec::new(), false);
        }
    }

    pub fn draw(&mut self, id: ScreenId, change: Change, now: Nanos) -> Result<(), RequestError> {
        let (index, shown) = (self.index_of(id)?, self.shown_index());
        let screen = &mut self.all[index];
        screen.canvas.apply(change, &self.surface)?;
        screen.updated = Some(now);
        if shown != Some(index) {
            screen.canvas.release_layouts();
        }
        Ok(())
    }

    /// Closes a screen once it has shown for this much longer.
    pub fn limit_showing(
        &mut self,
        id: ScreenId,
        span: Nanos,
        now: Nanos,
    ) -> Result<(), RequestError> {
        let this_turn =
            self.rotation.showing().filter(|shown| shown.0 == id).map_or(0, |shown| now - shown.1);
        self.screen_mut(id)
            .map(|screen| screen.longest_showing = Some(screen.shown_before + this_turn + span))
    }

    /// Notes that a screen has been given a menu, or has lost it.
    pub(crate) fn note_menu(
        &mut self,
        id: ScreenId,
        has_menu: bool,
        now: Nanos,
    ) -> Result<(), RequestError> {
        let screen = self.screen_mut(id)?;
        (screen.awaits_menu, screen.is_only_a_menu, screen.menu_set_at) = (has_menu, has_menu, now);
        Ok(())
    }

    /// Notes that a screen's menu has opened or timed out. Gives the screen's owner.
    pub(crate) fn note_menu_event(&mut self, number: u64) -> Option<Owner> {
        let screen = self.screen_mut(ScreenId::Client(number)).ok()?;
        screen.awaits_menu = false;
        screen.owner
    }

    /// The screens whose menus are waiting to open and have `menu_expires`, and when each times out.
    pub(crate) fn menu_deadlines(&self, usual: Nanos) -> impl Iterator<Item = (u64, Nanos)> {
        let waiting =
            self.all.iter().filter(|screen| screen.awaits_menu && screen.options.menu_expires);
        waiting.filter_map(move |screen| {
            Some((
                screen.id.number()?,
                screen.menu_set_at + screen.options.menu_timeout.unwrap_or(usual),
            ))
        })
    }

    /// The number of the screen in view, if it has nothing but a menu that has yet to open.
    pub(crate) fn menu_to_open(&self) -> Option<u64> {
        self.showing()
            .filter(|screen| screen.awaits_menu && !screen.canvas.has_content())?
            .id
            .number()
    }

    /// Turns to a page, which then counts as high until `until`. An alert that was put aside comes back.
    pub(crate) fn show_page(&mut self, name: &str, until: Nanos) -> Result<(), RequestError> {
        let index = position_of_page(&self.all, name)?;
        let screen = &mut self.all[index];
        if !screen.page.as_mut().is_some_and(PageView::wake) {
            return Err(RequestError::Unavailable(format!(
                "page {} shows only while its when holds; try again then",
                screen.name
            )));
        }
        self.rotation.pick(screen.id, until);
        Ok(())
    }

    /// Puts the page in view aside.
    pub(crate) fn snooze(&mut self, until: Nanos) {
        if let Some(view) = self.shown_index().and_then(|index| self.all[index].page.as_mut()) {
            view.alert.snooze(until);
        }
    }

    pub(crate) fn toggle_hold(&mut self) {
        self.rotation.is_held ^= true;
    }

    fn frame_time(&self, now: Nanos) -> Option<FrameTime> {
        let shown_since = self.rotation.showing()?.1 - self.showing()?.shown_before;
        Some(FrameTime { shown_since, ..FrameTime::new(now, None, &self.surface) })
    }

    /// Turns to the next sheet of the screen in view, or the previous. If it has none, turns to another screen.
    pub(crate) fn turn(&mut self, is_forward: bool, now: Nanos) {
        let shown = self.shown_index().zip(self.frame_time(now));
        if shown
            .is_some_and(|(index, frame_time)| self.all[index].canvas.turn(is_forward, &frame_time))
        {
            self.rotation.restart_turn(now);
        } else {
            self.rotation.turn(is_forward);
        }
    }

    /// The alert pages that hold, whether or not they have been put aside.
    pub fn alerts(&self) -> impl Iterator<Item = &str> {
        let views = self.all.iter().flat_map(|screen| &screen.page);
        views
            .filter(|view| view.page.priority == Priority::Alert && view.alert.is_up())
            .map(|view| view.page.name.as_str())
    }

    /// The alerts that must outlast a restart.
    pub fn raised_alerts(&self) -> Vec<RaisedAlert> {
        let views = self.all.iter().flat_map(|screen| &screen.page);
        views.filter_map(|view| view.alert.raised(&view.page)).collect()
    }

    /// Each alert's name, with each thing that keeps it from being judged.
    pub fn alert_doubts(&self) -> impl Iterator<Item = (&str, &str)> {
        let views = self.all.iter().flat_map(|screen| &screen.page);
        views.flat_map(|view| view.alert.doubts.iter().map(|doubt| (&*view.page.name, &**doubt)))
    }

    /// Evaluates the pages' conditions. Tells whether an alert has come or gone.
    pub(crate) fn judge(&mut self, readings: &Readings, now: Nanos) -> bool {
        self.all
            .iter_mut()
            .flat_map(|screen| &mut screen.page)
            .for_each(|page| page.evaluate(readings, now));
        let raised = self.raised_alerts();
        std::mem::replace(&mut self.raised, raised) != self.raised
    }

    /// When the screen in view will have used up its `longest_showing`.
    fn showing_ends(&self) -> Option<(ScreenId, Nanos)> {
        let (id, since) = self.rotation.showing()?;
        let screen = self.screen(id).ok()?;
        Some((id, since + screen.longest_showing?.saturating_sub(screen.shown_before)))
    }

    /// Closes and hides the screens whose time is up.
    pub(crate) fn expire(&mut self, now: Nanos) {
        let used_up = self.showing_ends().filter(|ends| ends.1 <= now).map(|ends| ends.0);
        self.close_screens(|screen| {
            Some(screen.id) == used_up || screen.expires_at().is_some_and(|time| time <= now)
        });
        for screen in &mut self.all {
            screen.has_hidden = screen.hides_at().is_some_and(|time| time <= now);
        }
    }

    /// Decides which screen shows. Gives the time at which that may change.
    pub(crate) fn take_turns(&mut self, is_covered: bool, now: Nanos) -> Option<Nanos> {
        let candidates = Vec::from_iter(
            self.all
                .iter()
                .filter(|screen| screen.wants_to_show())
                .map(|screen| screen.candidate(&self.surface)),
        );
        let before = self.rotation.showing();
        let turn_ends = self.rotation.advance(&candidates, is_covered, now);
        if self.rotation.showing() != before
            && let Some((id, since)) = before
            && let Ok(hidden) = self.screen_mut(id)
        {
            hidden.shown_before += now - since;
            hidden.canvas.release_layouts();
        }
        let cannot_hold = |screen: &Screen| {
            screen.options.bindings.iter().all(|binding| binding.1 != KeyAction::Hold)
        };
        if self.rotation.is_held && self.showing().is_some_and(cannot_hold) {
            self.rotation.is_held = false;
            return self.take_turns(is_covered, now);
        }
        let deadlines = self.all.iter().flat_map(Screen::deadlines).filter(|time| *time > now);
        deadlines.chain(turn_ends).chain(self.showing_ends().map(|ends| ends.1)).min()
    }

    /// Brings the screen in view up to the readings. Gives true if it needs another frame at once.
    pub(crate) fn prepare(&mut self, readings: &Readings) -> bool {
        let shown = self.shown_index().map(|index| &mut self.all[index]);
        let needs_a_frame = self.jobs.prepare(shown, readings, &self.surface);
        if self.is_behind() {
            self.rotation.stop_clock();
        }
        needs_a_frame
    }

    /// From now on, a layout that costs more than `largest_inline` is left to a job.
    pub fn use_layout_jobs(&mut self, largest_inline: usize) {
        self.jobs.enable(largest_inline);
    }

    /// Whether the latest frame is an old one, since a job has to be run first.
    pub fn is_behind(&self) -> bool {
        self.jobs.is_behind()
    }

    /// The job that the screen in view is waiting for.
    pub fn take_layout_job(&mut self) -> Option<LayoutJob> {
        let index = self.shown_index()?;
        self.is_behind().then(|| self.jobs.start(&self.all[index], &self.surface))
    }

    pub fn finish_layout_job(&mut self, job: FinishedJob) {
        let shown = self.shown_index().map(|index| &mut self.all[index]);
        self.jobs.finish(job, shown, &self.surface);
    }

    pub(crate) fn warnings(&self, readings: &Readings) -> impl Iterator<Item = String> {
        let held =
            self.rotation.is_held.then(|| "the screens take no turns; press enter to go on".into());
        held.into_iter().chain(self.all.iter().flat_map(|screen| screen.warnings(readings)))
    }

    pub(crate) fn take_unlogged(&mut self) -> Vec<String> {
        std::mem::take(&mut self.unlogged)
    }

    /// Adds the marks of the screen in view.
    pub(crate) fn draw_shown(&mut self, marks: &mut Vec<Mark>, frame_time: &mut FrameTime) {
        if let Some((index, own)) = self.shown_index().zip(self.frame_time(frame_time.now)) {
            frame_time.shown_since = own.shown_since;
            self.all[index].draw(&self.surface, marks, frame_time);
        }
    }
}
