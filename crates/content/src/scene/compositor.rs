//! Everything that competes for one panel, and the changes that clients make to it.

use std::collections::VecDeque;

use base::frame::{Color, Frame, Modes};
use base::{Nanos, RequestError, SECOND, limits, printable};

use super::action_state::Acting;
use super::alert::{Alert, RaisedAlert};
use super::dimming::Dimmer;
use super::keys::Keys;
use super::layout_job::LayoutJobs;
use super::level_follower::LevelFollower;
use super::notice::{Notice, NoticeLayout, QueuedNotice};
use super::page::PageView;
use super::pixel_shift::PixelShift;
use super::rotation::Rotation;
use super::warnings::Warnings;
use super::{
    Canvas, Change, Content, Effect, Feature, Light, Owner, PanelSettings, Screen, ScreenId,
    ScreenOptions, features,
};
use crate::menu::{MenuOwner, Menus};
use crate::paint::GlyphSlots;
use crate::surface::Surface;
use crate::text::ClientGlyphs;

pub struct Compositor {
    pub(super) panel: PanelSettings,
    pub(super) surface: Surface,
    /// The modes as clients set them. Night and timeout may hold the real backlight lower.
    pub(super) modes: Modes,
    pub(super) glyphs: ClientGlyphs,
    pub(super) warnings: Warnings,
    pub(super) keys: Keys,
    pub(super) menus: Menus,
    pub(super) acting: Acting,
    pub(super) layout_jobs: LayoutJobs,
    /// The base screen comes first.
    pub(super) screens: Vec<Screen>,
    pages_made: u64,
    pub(super) rotation: Rotation,
    pub(super) notice: Option<Notice>,
    queued_notices: VecDeque<QueuedNotice>,
    /// Whether a menu was open at the last `advance`.
    pub(super) shows_menu: bool,
    /// The latest frame, which stays on the glass while a layout job runs.
    pub(super) frame: Option<Frame>,
    /// Whether `frame` has a menu or an action's report.
    pub(super) frame_is_private: bool,
    /// If `frame` has a character of a secret: the same frame without it.
    pub(super) concealed_frame: Option<Frame>,
    pub(super) glyph_slots: GlyphSlots,
    pub(super) dimmer: Dimmer,
    pub(super) level_follower: LevelFollower,
    /// The alerts that were up at the last `SaveAlerts`.
    pub(super) saved_alerts: Vec<RaisedAlert>,
    pub(super) pixel_shift: PixelShift,
    pub(super) effective_backlight: u32,
    pub(super) effective_color: Option<Color>,
    pub(super) next_advance: Option<Nanos>,
    /// The screen, menu and power for which the needed sources were last given.
    pub(super) sources_announced_for: Option<(Option<ScreenId>, Option<MenuOwner>, bool)>,
    /// The effects that the next `advance` or `press` will give.
    pub(super) effects: Vec<Effect>,
}

impl Compositor {
    pub fn new(panel: PanelSettings, now: Nanos) -> Self {
        let backlight = panel.dimming.level.unwrap_or(100);
        let mut compositor = Self {
            surface: panel.surface.clone(),
            modes: Modes {
                backlight,
                color: panel.dimming.color,
                contrast: panel.contrast,
                ..Modes::default()
            },
            glyphs: ClientGlyphs::default(),
            screens: vec![Screen::new(ScreenId::Base, "base", ScreenOptions::default(), now)],
            warnings: Warnings::default(),
            keys: Keys { present: panel.keys.clone(), ..Keys::default() },
            menus: Menus::default(),
            acting: Acting::default(),
            layout_jobs: LayoutJobs::default(),
            frame: None,
            frame_is_private: false,
            concealed_frame: None,
            pages_made: 0,
            rotation: Rotation::default(),
            notice: None,
            queued_notices: VecDeque::new(),
            shows_menu: false,
            glyph_slots: GlyphSlots::default(),
            dimmer: Dimmer::new(panel.dimming.clone(), now),
            level_follower: LevelFollower::default(),
            saved_alerts: Vec::new(),
            pixel_shift: PixelShift::new(now),
            effective_backlight: 0,
            effective_color: None,
            next_advance: None,
            sources_announced_for: None,
            effects: Vec::new(),
            panel,
        };
        compositor.make_pages(now);
        compositor
    }

    /// A page that was there before keeps its id, and so its place in the rotation.
    fn make_pages(&mut self, now: Nanos) {
        let old: Vec<Screen> =
            self.screens.extract_if(.., |screen| screen.page.is_some()).collect();
        for page in &self.panel.pages {
            self.pages_made += 1;
            let namesake = old.iter().find(|old| old.name == page.name);
            let id = namesake.map_or(ScreenId::Page(self.pages_made), |old| old.id);
            let dwell = page.dwell_seconds.map(|seconds| Nanos::from(seconds) * SECOND);
            let options = ScreenOptions {
                priority: page.priority,
                dwell,
                color: page.color,
                light: page.backlight.map(Light::Level),
                ..ScreenOptions::default()
            };
            let page_view = Some(PageView::new(page, namesake.and_then(|old| old.page.as_ref())));
            self.screens
                .push(Screen { page: page_view, ..Screen::new(id, &page.name, options, now) });
        }
    }

    /// Applies a changed description. Screens and settings stay, even on another glass.
    pub fn reconfigure(&mut self, panel: PanelSettings, now: Nanos) {
        let old = std::mem::replace(&mut self.panel, panel);
        let PanelSettings { abilities, dimming, contrast, .. } = &self.panel;
        if dimming.level != old.dimming.level {
            self.modes.backlight = dimming.level.unwrap_or(100);
        }
        if dimming.color != old.dimming.color || !abilities.has_colors() {
            self.modes.color = dimming.color;
        }
        if *contrast != old.contrast {
            self.modes.contrast = *contrast;
        }
        self.sources_announced_for = None;
        self.dimmer.rules = dimming.clone();
        let old_surface = std::mem::replace(&mut self.surface, self.panel.surface.clone());
        features::drop_unsupported(&mut self.modes, &mut self.glyphs, &old.abilities, abilities);
        self.make_pages(now);
        self.close_configured_menus();
        if self.surface != old_surface {
            (self.glyph_slots, self.frame) = (GlyphSlots::default(), None);
            for index in 0..self.screens.len() {
                self.set_content(index, self.screens[index].canvas.content());
            }
            self.notice = self.notice.take().and_then(|notice| {
                let layout = NoticeLayout::new(&notice.layout.text, &self.surface).ok()?;
                Some(Notice { layout, ..notice })
            });
        }
    }

    fn set_content(&mut self, index: usize, content: Content) {
        let (canvas, hidden) = Canvas::from_content(content, &self.surface);
        let screen = &mut self.screens[index];
        screen.canvas = canvas;
        if let Some(first) = hidden.first() {
            let name = printable(&screen.name);
            self.effects.push(Effect::Warn(format!(
                "part of screen {name} is hidden, since it does not fit this glass: {first}"
            )));
        }
    }

    pub fn base(&self) -> &Canvas {
        &self.screens[0].canvas
    }

    pub fn restore_base(&mut self, content: Content) {
        self.set_content(0, content);
    }

    /// Call it before the first `advance`.
    pub fn restore_alerts(&mut self, alerts: Vec<RaisedAlert>) {
        for view in self.screens.iter_mut().flat_map(|screen| &mut screen.page) {
            if let Some(raised) = alerts.iter().find(|raised| raised.page == view.page.name) {
                view.alert = Alert::restored(raised);
            }
        }
        self.saved_alerts = alerts;
    }

    pub fn client_screens(&self) -> impl Iterator<Item = &Screen> {
        self.screens.iter().filter(|screen| screen.owner.is_some())
    }

    fn index_of(&self, id: ScreenId) -> Result<usize, RequestError> {
        let index = self.screens.iter().position(|screen| screen.id == id);
        index.ok_or_else(|| {
            RequestError::Unavailable("this screen has closed or expired; create another".into())
        })
    }

    pub fn screen(&self, id: ScreenId) -> Result<&Screen, RequestError> {
        Ok(&self.screens[self.index_of(id)?])
    }

    pub fn edit_options(
        &mut self,
        id: ScreenId,
        edit: impl FnOnce(&mut ScreenOptions),
    ) -> Result<(), RequestError> {
        self.screen_mut(id).map(|screen| edit(&mut screen.options))
    }

    pub(super) fn screen_mut(&mut self, id: ScreenId) -> Result<&mut Screen, RequestError> {
        self.index_of(id).map(|index| &mut self.screens[index])
    }

    /// The screen whose turn it is, unless a notice or menu covers it.
    pub(super) fn showing(&self) -> Option<&Screen> {
        self.screen(self.rotation.showing()?.0).ok()
    }

    /// The screen that is on the glass.
    pub fn visible(&self) -> Option<ScreenId> {
        match self.menus.open_owner() {
            Some(MenuOwner::Screen(number)) => Some(ScreenId::Client(number)),
            _ => self.rotation.showing().map(|(id, _)| id),
        }
    }

    /// Gives a client's persistent screen new options, so that a script can be run again.
    pub fn reopen_screen(
        &mut self,
        name: &str,
        options: &ScreenOptions,
        client: Owner,
        now: Nanos,
    ) -> Option<ScreenId> {
        let screen = self.screens.iter_mut().find(|screen| {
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
        self.screens.push(Screen { owner: Some(owner), ..Screen::new(id, name, options, now) });
        Ok(())
    }

    /// Closes each client's screen for which `goes` is true.
    pub fn close_screens(&mut self, goes: impl Fn(&Screen) -> bool) {
        let closed = self.screens.extract_if(.., |screen| screen.owner.is_some() && goes(screen));
        for number in closed.filter_map(|screen| screen.id.number()) {
            self.menus.remove(MenuOwner::Screen(number));
        }
    }

    pub fn draw(&mut self, id: ScreenId, change: Change, now: Nanos) -> Result<(), RequestError> {
        let (index, is_visible) = (self.index_of(id)?, self.visible() == Some(id));
        let screen = &mut self.screens[index];
        screen.canvas.apply(change, &self.surface)?;
        screen.updated = Some(now);
        if !is_visible {
            screen.canvas.release_layouts();
        }
        Ok(())
    }

    pub fn set(&mut self, feature: Feature, now: Nanos) -> Result<(), RequestError> {
        let wakes =
            matches!(feature, Feature::Backlight(_) | Feature::Color(_) | Feature::Power(true));
        let sets_level = matches!(feature, Feature::Backlight(_));
        feature.apply(&mut self.modes, &mut self.glyphs, &self.panel)?;
        if sets_level {
            self.level_follower.give_way();
        }
        if wakes {
            self.dimmer.wake(now);
        }
        Ok(())
    }

    /// Replaces the notice that shows. Those that are queued follow it.
    pub fn notify(&mut self, layout: NoticeLayout, milliseconds: u32, now: Nanos) {
        self.notice = Some(Notice::new(layout, milliseconds, now));
    }

    /// Shows a notice once the earlier ones have ended.
    pub fn queue_notice(&mut self, text: &str, milliseconds: u32) -> Result<(), RequestError> {
        limits::QUEUED_NOTICE_BYTES.check(text.len())?;
        limits::QUEUED_NOTICES.check(self.queued_notices.len() + 1)?;
        self.queued_notices.push_back(QueuedNotice { text: text.into(), milliseconds });
        Ok(())
    }

    /// Ends the notice whose time is up, and starts the next.
    pub(super) fn turn_notices(&mut self, now: Nanos) {
        self.notice.take_if(|notice| notice.end <= now);
        while self.notice.is_none()
            && let Some(QueuedNotice { text, milliseconds }) = self.queued_notices.pop_front()
        {
            match NoticeLayout::new(&text, &self.surface) {
                Ok(layout) => self.notify(layout, milliseconds, now),
                Err(error) => self
                    .effects
                    .push(Effect::Warn(format!("a queued notice was not shown: {error}"))),
            }
        }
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

    /// Takes the keys that the panel has now, and why any input does not work.
    pub fn set_inputs(&mut self, keys: Vec<String>, problems: Vec<String>) {
        self.keys.present = keys;
        self.keys.problems = problems;
    }

    /// Why a front end cannot serve this panel. The latest for each `subject` is listed among the warnings.
    pub fn set_front_end_problem(&mut self, subject: &'static str, problem: Option<String>) {
        match problem {
            Some(problem) => self.warnings.of_front_ends.insert(subject, problem),
            None => self.warnings.of_front_ends.remove(subject),
        };
    }
}
