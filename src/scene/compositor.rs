//! Everything that competes for one panel, and the choice among it.

use super::dimming::{Attention, Dimmer};
use super::page::PageView;
use super::screen::USUAL_DWELL;
use super::{Canvas, Change, Client, Feature, Screen, ScreenId, ScreenOptions, SourceValues};
use crate::base::{MILLISECOND, Nanos, RequestError, SECOND, limits};
use crate::config::{Panel, Priority};
use crate::frame::{Area, Font, Modes, Target};
use crate::render::{FrameBuilder, FrameTime, GlyphSlots, Kind, Surface, TextBlock, UserGlyphs};
use crate::widget::{Align, Overflow, TextStyle};

/// Of every three of these, a stale screen without room for a tag spends one on the word.
const STALE_BEAT: Nanos = SECOND;

pub struct Compositor {
    pub panel: Panel,
    pub surface: Surface,
    /// As clients set them. Night and timeout may hold the backlight lower.
    pub modes: Modes,
    pub(super) glyphs: UserGlyphs,
    /// The base screen comes first.
    screens: Vec<Screen>,
    last_id: ScreenId,
    /// The screen whose turn it is, and since when.
    turn: Option<(ScreenId, Nanos)>,
    /// A notice, with its start and end.
    notice: Option<(Canvas, Nanos, Nanos)>,
    glyph_slots: GlyphSlots,
    dimmer: Dimmer,
    closed: bool,
}

impl Compositor {
    pub fn new(panel: Panel, now: Nanos) -> Self {
        let mut compositor = Self {
            surface: Surface::new(&panel.module, panel.font),
            modes: Modes {
                backlight: panel.dimming.level.unwrap_or(100),
                contrast: panel.contrast,
                ..Modes::default()
            },
            glyphs: UserGlyphs::default(),
            screens: vec![Screen::new(Screen::BASE, "base", ScreenOptions::default(), now)],
            last_id: Screen::BASE,
            turn: None,
            notice: None,
            glyph_slots: GlyphSlots::default(),
            dimmer: Dimmer::new(panel.dimming.clone(), now),
            closed: false,
            panel: panel.clone(),
        };
        compositor.reconfigure(panel, now);
        compositor
    }

    /// Takes on a changed description of the same glass. Clients' screens stay.
    pub fn reconfigure(&mut self, panel: Panel, now: Nanos) {
        if panel.dimming.level != self.panel.dimming.level {
            self.modes.backlight = panel.dimming.level.unwrap_or(100);
        }
        if panel.contrast != self.panel.contrast {
            self.modes.contrast = panel.contrast;
        }
        self.dimmer.rules = panel.dimming.clone();
        let old_pages: Vec<Screen> =
            self.screens.extract_if(.., |screen| screen.page.is_some()).collect();
        for page in &panel.pages {
            let dwell =
                page.dwell_seconds.map_or(USUAL_DWELL, |seconds| Nanos::from(seconds) * SECOND);
            let options =
                ScreenOptions { priority: page.priority, dwell, ..ScreenOptions::default() };
            let old = old_pages.iter().find(|old| old.name == page.name);
            let id = old.map_or_else(|| self.next_id(), |old| old.id);
            let took_part = old.is_some_and(|old| old.took_part);
            self.screens.push(Screen {
                page: Some(PageView::new(page)),
                took_part,
                ..Screen::new(id, &page.name, options, now)
            });
        }
        self.panel = panel;
    }

    fn next_id(&mut self) -> ScreenId {
        self.last_id += 1;
        self.last_id
    }

    pub fn base(&self) -> &Canvas {
        &self.screens[0].canvas
    }

    pub(super) fn base_mut(&mut self) -> &mut Canvas {
        &mut self.screens[0].canvas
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

    /// The screen that is on the glass.
    pub fn visible(&self) -> Option<ScreenId> {
        self.turn.filter(|_| self.notice.is_none()).map(|turn| turn.0)
    }

    /// `held` is how many screens the client has on all panels. Asking again for a persistent
    /// screen by its name gives the same one, with the new options, so that a script can be rerun.
    pub fn create_screen(
        &mut self,
        name: &str,
        options: ScreenOptions,
        client: &Client,
        held: usize,
        now: Nanos,
    ) -> Result<ScreenId, RequestError> {
        limits::NAME_BYTES.check(name.len())?;
        let is_same = |screen: &&mut Screen| {
            options.persist
                && screen.options.persist
                && screen.name == name
                && screen.belongs_to(client)
        };
        if let Some(screen) = self.screens.iter_mut().find(is_same) {
            (screen.options, screen.created) = (options, now);
            return Ok(screen.id);
        }
        limits::CLIENT_SCREENS.check(held + 1)?;
        limits::PANEL_SCREENS.check(self.client_screens().count() + 1)?;
        let id = self.next_id();
        self.screens
            .push(Screen { owner: Some(client.clone()), ..Screen::new(id, name, options, now) });
        Ok(id)
    }

    pub fn close_screens(&mut self, goes: impl Fn(&Screen) -> bool) {
        self.screens.retain(|screen| screen.owner.is_none() || !goes(screen));
    }

    pub fn draw(&mut self, id: ScreenId, change: Change, now: Nanos) -> Result<(), RequestError> {
        let index = self.index_of(id)?;
        let screen = &mut self.screens[index];
        screen.canvas.apply(change, &self.surface, now).map(|()| screen.updated = now)
    }

    pub fn set(&mut self, feature: Feature, now: Nanos) -> Result<(), RequestError> {
        let wakes = matches!(feature, Feature::Backlight(_) | Feature::Power(true));
        feature.apply(&mut self.modes, &mut self.glyphs, &self.panel.module, &self.surface)?;
        if wakes {
            self.dimmer.wake(now);
        }
        Ok(())
    }

    /// Covers the panel, in place of any earlier notice. Without a time, it stays as long as a screen would.
    pub fn notify(
        &mut self,
        text: &str,
        milliseconds: u32,
        now: Nanos,
    ) -> Result<(), RequestError> {
        let centred = if matches!(self.surface.kind, Kind::Dots { .. }) {
            Align::Middle
        } else {
            Align::Start
        };
        let canvas = Canvas::with_text(
            text,
            &TextStyle { align: centred, valign: centred, ..TextStyle::default() },
            &self.surface,
        )?;
        let stay =
            if milliseconds == 0 { USUAL_DWELL } else { Nanos::from(milliseconds) * MILLISECOND };
        self.notice = Some((canvas, now, now + stay));
        Ok(())
    }

    /// From now on the panel shows only its goodbye.
    pub fn close(&mut self) {
        self.closed = true;
    }

    /// The highest priority shows. Among equals a newcomer goes first, and then they rotate.
    fn choose(&mut self, source_values: &SourceValues, frame_time: &mut FrameTime) {
        let takes_part = |screen: &Screen| match &screen.page {
            Some(page) => page.applies(source_values),
            None => screen.owner.is_some() || screen.canvas.has_content(),
        };
        let running: Vec<bool> = self.screens.iter().map(takes_part).collect();
        let runners = || {
            self.screens.iter().zip(&running).filter(|(_, runs)| **runs).map(|(screen, _)| screen)
        };
        let top = runners().map(|screen| screen.options.priority).max();
        let equals: Vec<&Screen> =
            runners().filter(|screen| Some(screen.options.priority) == top).collect();
        let current = self.turn.and_then(|(id, since)| {
            Some((equals.iter().position(|screen| screen.id == id)?, since))
        });
        let (index, since) = match (equals.iter().position(|screen| !screen.took_part), current) {
            (Some(newcomer), _) => (newcomer, frame_time.now),
            (None, Some((index, since)))
                if equals.len() > 1 && since + equals[index].options.dwell <= frame_time.now =>
            {
                ((index + 1) % equals.len(), frame_time.now)
            }
            (None, Some(current)) => current,
            (None, None) => (0, frame_time.now),
        };
        self.turn = equals.get(index).map(|screen| (screen.id, since));
        if equals.len() > 1 {
            frame_time.wake_at(since + equals[index].options.dwell);
        }
        self.screens.iter_mut().zip(running).for_each(|(screen, runs)| screen.took_part = runs);
    }

    fn draw_screen(
        screen: &Screen,
        surface: &Surface,
        builder: &mut FrameBuilder,
        frame_time: &mut FrameTime,
    ) {
        let Some(stale_since) = screen.stale_at().filter(|_| screen.is_stale(frame_time.now))
        else {
            return screen.canvas.draw(builder, frame_time);
        };
        let has_room = matches!(surface.kind, Kind::Dots { .. });
        if has_room || !frame_time.beats(stale_since, STALE_BEAT).is_multiple_of(3) {
            screen.canvas.draw(builder, frame_time);
            if !has_room {
                return;
            }
        }
        let style = TextStyle {
            font: Some(Font::Small),
            align: Align::Middle,
            valign: Align::End,
            overflow: Overflow::Marquee,
            invert: has_room,
        };
        let width = surface.area.width.min(29);
        let area = if has_room {
            Area::new(surface.area.width - width, 0, width, 9)
        } else {
            Area { height: 1, ..surface.area }
        };
        TextBlock::new("STALE", &style, area, surface)
            .iter()
            .for_each(|tag| tag.draw(builder, frame_time));
    }

    fn goodbye(&mut self) -> Target {
        let mut builder = FrameBuilder::new(&self.surface, &self.glyphs);
        let canvas = Canvas::with_text(&self.panel.goodbye, &TextStyle::default(), &self.surface)
            .unwrap_or_default();
        canvas.draw(&mut builder, &mut FrameTime { now: 0, shown_since: 0, next_change: None });
        let power = canvas.has_content();
        let backlight = if power { self.modes.backlight } else { 0 };
        Target {
            frame: builder.into_frame(&mut self.glyph_slots),
            modes: Modes { power, backlight, contrast: self.modes.contrast, ..Modes::default() },
        }
    }

    /// What the panel should be doing now, and when that will change by itself.
    pub fn compose(
        &mut self,
        source_values: &SourceValues,
        now: Nanos,
        second_of_day: &dyn Fn() -> u32,
    ) -> (Target, Option<Nanos>) {
        if self.closed {
            return (self.goodbye(), None);
        }
        let mut frame_time = FrameTime { now, shown_since: now, next_change: None };
        self.close_screens(|screen| screen.expires_at().is_some_and(|time| time <= now));
        if self.notice.take_if(|notice| notice.2 <= now).is_some() {
            self.turn = self.turn.map(|(id, _)| (id, now));
        }
        let deadlines = self
            .screens
            .iter()
            .flat_map(|screen| [screen.expires_at(), screen.stale_at()])
            .flatten();
        deadlines.filter(|time| *time > now).for_each(|time| frame_time.wake_at(time));
        if self.notice.is_none() {
            self.choose(source_values, &mut frame_time);
        }
        let without_animation = frame_time.next_change;
        let mut builder = FrameBuilder::new(&self.surface, &self.glyphs);
        let mut attention = Attention::Usual;
        if let Some((canvas, start, _)) = &self.notice {
            (attention, frame_time.shown_since) = (Attention::Notice, *start);
            canvas.draw(&mut builder, &mut frame_time);
        } else if let Some((id, since)) = self.turn
            && let Some(screen) = self.screens.iter_mut().find(|screen| screen.id == id)
        {
            screen
                .page
                .iter_mut()
                .for_each(|page| page.fill(&mut screen.canvas, source_values, &self.surface, now));
            frame_time.shown_since = since;
            attention = if screen.options.priority == Priority::Alert {
                Attention::Alert
            } else {
                attention
            };
            Self::draw_screen(screen, &self.surface, &mut builder, &mut frame_time);
        }
        if !self.modes.power {
            frame_time.next_change = without_animation;
        }
        self.notice.iter().for_each(|notice| frame_time.wake_at(notice.2));
        let backlight = if self.modes.power {
            self.dimmer.level(self.modes.backlight, attention, second_of_day, &mut frame_time)
        } else {
            0
        };
        let target = Target {
            frame: builder.into_frame(&mut self.glyph_slots),
            modes: Modes { backlight, ..self.modes.clone() },
        };
        (target, frame_time.next_change)
    }
}
