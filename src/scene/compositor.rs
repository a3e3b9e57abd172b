//! Everything that competes for one panel, and the frame that comes of it.

use super::dimming::{Attention, Dimmer};
use super::keys::{KeyAction, Keys};
use super::menu::{Holder, Menus};
use super::page::PageView;
use super::rotation::{Candidate, Rotation};
use super::screen::USUAL_DWELL;
use super::warnings::Warnings;
use super::{
    Canvas, Change, Content, Feature, Light, Owner, Screen, ScreenId, ScreenOptions, SourceValues,
    features,
};
use crate::base::{MILLISECOND, Nanos, RequestError, SECOND, limits, printable};
use crate::config::{Page, Panel, Priority, Source};
use crate::frame::{Color, Modes, Target};
use crate::render::{FrameBuilder, FrameTime, GlyphSlots, Kind, Surface, UserGlyphs, draw_tiles};
use crate::widget::{Align, Overflow, TextStyle};

/// A message that covers every screen for a while.
pub(super) struct Notice {
    canvas: Canvas,
    start: Nanos,
    end: Nanos,
}

fn lay_out_notice(text: &str, surface: &Surface) -> Result<Canvas, RequestError> {
    let align =
        if matches!(surface.kind, Kind::Dots { .. }) { Align::Middle } else { Align::Start };
    Canvas::with_text(text, &TextStyle { align, valign: align, ..TextStyle::default() }, surface)
}

pub struct Compositor {
    pub panel: Panel,
    pub surface: Surface,
    /// As clients set them. Night and timeout may hold the backlight lower.
    pub modes: Modes,
    pub glyphs: UserGlyphs,
    pub warnings: Warnings,
    pub keys: Keys,
    pub menus: Menus,
    /// The base screen comes first.
    pub(super) screens: Vec<Screen>,
    pages_made: u64,
    pub(super) rotation: Rotation,
    pub(super) notice: Option<Notice>,
    /// As of the last frame.
    shows_menu: bool,
    glyph_slots: GlyphSlots,
    pub(super) dimmer: Dimmer,
}

impl Compositor {
    pub fn new(panel: Panel, now: Nanos) -> Self {
        let backlight = panel.dimming.level.unwrap_or(100);
        let mut compositor = Self {
            surface: Surface::new(&panel),
            modes: Modes {
                backlight,
                color: panel.dimming.color,
                contrast: panel.contrast,
                ..Modes::default()
            },
            glyphs: UserGlyphs::default(),
            screens: vec![Screen::new(ScreenId::Base, "base", ScreenOptions::default(), now)],
            warnings: Warnings::default(),
            keys: Keys { present: panel.keypad.keys(), ..Keys::default() },
            menus: Menus::default(),
            pages_made: 0,
            rotation: Rotation::default(),
            notice: None,
            shows_menu: false,
            glyph_slots: GlyphSlots::default(),
            dimmer: Dimmer::new(panel.dimming.clone(), now),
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
            let page_view = Some(PageView::new(page));
            self.screens
                .push(Screen { page: page_view, ..Screen::new(id, &page.name, options, now) });
        }
    }

    /// Applies a changed description. Screens and settings stay, even on another glass.
    pub fn reconfigure(&mut self, panel: Panel, now: Nanos) {
        let old = std::mem::replace(&mut self.panel, panel);
        let Panel { module, dimming, contrast, .. } = &self.panel;
        if dimming.level != old.dimming.level {
            self.modes.backlight = dimming.level.unwrap_or(100);
        }
        if dimming.color != old.dimming.color || !module.has_colors() {
            self.modes.color = dimming.color;
        }
        if *contrast != old.contrast {
            self.modes.contrast = *contrast;
        }
        if self.panel.keypad != old.keypad {
            (self.keys.present, self.keys.problems) = (self.panel.keypad.keys(), Vec::new());
        }
        self.dimmer.rules = dimming.clone();
        let old_surface = std::mem::replace(&mut self.surface, Surface::new(&self.panel));
        features::drop_unsupported(
            &mut self.modes,
            &mut self.glyphs,
            &old.module,
            module,
            &self.surface,
        );
        self.make_pages(now);
        if self.surface != old_surface {
            self.glyph_slots = GlyphSlots::default();
            for index in 0..self.screens.len() {
                self.set_content(index, self.screens[index].canvas.content());
            }
            self.notice = self.notice.take().and_then(|notice| {
                let canvas = lay_out_notice(&notice.canvas.content().text, &self.surface).ok()?;
                Some(Notice { canvas, ..notice })
            });
        }
    }

    fn set_content(&mut self, index: usize, content: Content) {
        let (canvas, hidden) = Canvas::from_content(content, &self.surface);
        let screen = &mut self.screens[index];
        screen.canvas = canvas;
        if let Some(first) = hidden.first() {
            let (panel, name) = (&self.panel.module.name, printable(&screen.name));
            log::warn!(
                "panel {panel}: part of screen {name} is hidden, since it does not fit this glass: {first}"
            );
        }
    }

    pub fn base(&self) -> &Canvas {
        &self.screens[0].canvas
    }

    pub fn restore_base(&mut self, content: Content) {
        self.set_content(0, content);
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

    pub fn screen_mut(&mut self, id: ScreenId) -> Result<&mut Screen, RequestError> {
        self.index_of(id).map(|index| &mut self.screens[index])
    }

    /// The screen whose turn it is, unless a notice or menu covers it.
    pub(super) fn showing(&self) -> Option<&Screen> {
        self.screen(self.rotation.showing()?.0).ok()
    }

    /// The sources whose values somebody would see now.
    pub fn needed_sources(&self) -> impl Iterator<Item = &Source> {
        let shown =
            self.showing().filter(|_| self.modes.power).and_then(|screen| screen.page.as_ref());
        let for_menu =
            (self.menus.open_holder() == Some(Holder::BuiltIn)).then_some(&Source::Addresses);
        let always = self.panel.pages.iter().flat_map(Page::sources_while_hidden);
        always.chain(shown.into_iter().flat_map(|view| view.page.sources())).chain(for_menu)
    }

    /// The screen that is on the glass.
    pub fn visible(&self) -> Option<ScreenId> {
        match self.menus.open_holder() {
            Some(Holder::Screen(number)) => Some(ScreenId::Client(number)),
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

    /// Closes those of the clients' screens that `goes` picks.
    pub fn close_screens(&mut self, goes: impl Fn(&Screen) -> bool) {
        let closed = self.screens.extract_if(.., |screen| screen.owner.is_some() && goes(screen));
        closed
            .filter_map(|screen| screen.id.number())
            .for_each(|number| self.menus.remove(Holder::Screen(number)));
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
        feature.apply(&mut self.modes, &mut self.glyphs, &self.panel.module, &self.surface)?;
        if wakes {
            self.dimmer.wake(now);
        }
        Ok(())
    }

    /// Replaces any earlier notice. Without a time, it stays until all of it has shown.
    pub fn notify(
        &mut self,
        text: &str,
        milliseconds: u32,
        now: Nanos,
    ) -> Result<(), RequestError> {
        let canvas = lay_out_notice(text, &self.surface)?;
        let stay = if milliseconds == 0 {
            canvas.round().max(USUAL_DWELL)
        } else {
            Nanos::from(milliseconds) * MILLISECOND
        };
        self.notice = Some(Notice { canvas, start: now, end: now + stay });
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

    /// When the screen that shows will have shown for as long as it may.
    fn showing_ends(&self) -> Option<(ScreenId, Nanos)> {
        let (id, since) = self.rotation.showing()?;
        let screen = self.screen(id).ok()?;
        Some((id, since + screen.longest_showing?.saturating_sub(screen.shown_before)))
    }

    /// The colour that the backlight takes while a screen asks for `own`.
    fn shown_color(&self, own: Option<Color>) -> Option<Color> {
        let backlight = self.panel.module.backlight.as_ref()?;
        own.filter(|_| backlight.has_colors())
            .or(self.modes.color)
            .map(|color| backlight.nearest(color))
    }

    /// What to leave on the glass when the panel stops.
    pub fn goodbye(&mut self) -> Target {
        let mut builder = FrameBuilder::new(&self.surface, &self.glyphs);
        let style = TextStyle { overflow: Overflow::Cut, ..TextStyle::default() };
        let mut canvas =
            Canvas::with_text(&self.panel.goodbye, &style, &self.surface).unwrap_or_default();
        canvas.draw(
            &self.surface,
            &mut builder,
            &mut FrameTime { now: 0, shown_since: 0, next_change: None },
        );
        let power = canvas.has_content();
        let backlight = if power { self.modes.backlight } else { 0 };
        Target {
            frame: builder.into_frame(&mut self.glyph_slots),
            modes: Modes {
                power,
                backlight,
                color: self.shown_color(None),
                contrast: self.modes.contrast,
                ..Modes::default()
            },
        }
    }

    /// Ends what has expired, and decides what shows. Gives the time at which that may change.
    fn schedule(&mut self, source_values: &SourceValues, now: Nanos) -> Option<Nanos> {
        let used_up = self.showing_ends().filter(|ends| ends.1 <= now).map(|ends| ends.0);
        self.close_screens(|screen| {
            Some(screen.id) == used_up || screen.expires_at().is_some_and(|time| time <= now)
        });
        // A notice waits behind a menu.
        if let Some(notice) = self.notice.as_mut().filter(|_| self.shows_menu) {
            (notice.start, notice.end) = (now, now + (notice.end - notice.start));
        }
        self.schedule_menus(source_values, now);
        self.notice.take_if(|notice| notice.end <= now);
        self.screens
            .iter_mut()
            .flat_map(|screen| &mut screen.page)
            .for_each(|page| page.evaluate(source_values));
        let candidate = |screen: &Screen| Candidate {
            id: screen.id,
            priority: screen.options.priority,
            dwell: screen.dwell(),
            waits: screen.options.waits,
            stands_alone: screen.options.stands_alone,
        };
        let candidates: Vec<Candidate> =
            self.screens.iter().filter(|screen| screen.wants_to_show()).map(candidate).collect();
        let before = self.rotation.showing();
        let is_covered = self.notice.is_some() || self.menus.open_holder().is_some();
        let turn_ends = self.rotation.advance(&candidates, is_covered, now);
        if let Some((id, since)) = before.filter(|_| self.rotation.showing() != before)
            && let Ok(hidden) = self.screen_mut(id)
        {
            hidden.shown_before += now - since;
            hidden.canvas.release_layouts();
        }
        if let Some(screen) = self.showing() {
            let can_hold =
                screen.options.bindings.iter().any(|binding| binding.1 == KeyAction::Hold);
            let opens = screen
                .id
                .number()
                .filter(|_| screen.awaits_menu && !screen.canvas.has_content() && self.modes.power);
            // Either changes what was just decided, and can do so only once.
            if opens.is_some() || (self.rotation.is_held && !can_hold) {
                self.rotation.is_held &= can_hold;
                opens
                    .into_iter()
                    .for_each(|number| self.open_menu(Holder::Screen(number), None, now));
                return self.schedule(source_values, now);
            }
        }
        let deadlines =
            self.screens.iter().flat_map(|screen| [screen.expires_at(), screen.stale_at()]);
        let notice_ends = self.notice.as_ref().map(|notice| notice.end);
        let others = [
            turn_ends,
            notice_ends,
            self.showing_ends().map(|ends| ends.1),
            self.menus.times().map(|times| times.1),
        ];
        deadlines.flatten().filter(|time| *time > now).chain(others.into_iter().flatten()).min()
    }

    /// What the panel should be doing now, and when that will change by itself.
    pub fn compose(
        &mut self,
        source_values: &SourceValues,
        now: Nanos,
        second_of_day: &dyn Fn() -> u32,
    ) -> (Target, Option<Nanos>) {
        let scheduled = self.schedule(source_values, now);
        let mut frame_time = FrameTime { now, shown_since: now, next_change: scheduled };
        let mut builder = FrameBuilder::new(&self.surface, &self.glyphs);
        let (mut attention, mut level, mut color) = (Attention::Usual, self.modes.backlight, None);
        let menu = self.menus.tiles(self.keys.layout(), &self.surface).zip(self.menus.times());
        self.shows_menu = menu.is_some();
        if let Some((tiles, (last_key, _))) = menu {
            (attention, frame_time.shown_since) = (Attention::Notice, last_key);
            draw_tiles(&tiles, &self.surface, &mut builder, &mut frame_time);
        } else if let Some(notice) = &mut self.notice {
            (attention, frame_time.shown_since) = (Attention::Notice, notice.start);
            notice.canvas.draw(&self.surface, &mut builder, &mut frame_time);
        } else if let Some((id, since)) = self.rotation.showing()
            && let Some(screen) = self.screens.iter_mut().find(|screen| screen.id == id)
        {
            if let Some(page) = &mut screen.page {
                page.fill(&mut screen.canvas, source_values, &self.surface);
            }
            if let Some(light) = screen.options.light {
                attention = Attention::Lit;
                level = match light {
                    Light::Level(own) => own,
                    Light::Pulsed(period) if frame_time.beats(since, period / 8) % 8 == 7 => 0,
                    Light::On | Light::Pulsed(_) => level,
                };
            }
            color = screen.options.color;
            if screen.options.priority >= Priority::Alert {
                attention = Attention::Alert;
            }
            frame_time.shown_since = since - screen.shown_before;
            screen.draw(&self.surface, &mut builder, &mut frame_time);
        }
        let backlight = if self.modes.power {
            self.dimmer.level(level, attention, second_of_day, &mut frame_time)
        } else {
            // Nobody sees an animation on a glass that is off.
            frame_time.next_change = scheduled;
            0
        };
        let warnings = self.screens.iter().flat_map(|screen| screen.warnings(source_values));
        let held =
            self.rotation.is_held.then(|| "the screens take no turns; press enter to go on".into());
        self.warnings.replace(
            &self.panel.module.name,
            self.keys.problems.iter().cloned().chain(held).chain(warnings),
        );
        let cursor = builder.cursor.or(self.modes.cursor);
        let frame = builder.into_frame(&mut self.glyph_slots);
        let modes =
            Modes { backlight, cursor, color: self.shown_color(color), ..self.modes.clone() };
        (Target { frame, modes }, frame_time.next_change)
    }
}
