//! Which of a panel's menus, notices and screens shows now, and the frame that comes of it.

use base::Nanos;
use base::frame::{Color, Modes, Target};

use super::dimming::Attention;
use super::keys::KeyAction;
use super::scheduling::Candidate;
use super::{Canvas, Compositor, Light, Screen, ScreenId};
use crate::menu::Holder;
use crate::pages::{Priority, SourceValues};
use crate::render::{FrameBuilder, FrameTime, draw_tiles};
use crate::widget::{Overflow, TextStyle};

impl Compositor {
    /// When the screen that shows will have shown for as long as it may.
    fn showing_ends(&self) -> Option<(ScreenId, Nanos)> {
        let (id, since) = self.rotation.showing()?;
        let screen = self.screen(id).ok()?;
        Some((id, since + screen.longest_showing?.saturating_sub(screen.shown_before)))
    }

    /// The colour that the backlight takes while a screen asks for `own`.
    fn shown_color(&self, own: Option<Color>) -> Option<Color> {
        let backlight = self.panel.abilities.backlight?;
        own.filter(|_| backlight.has_colors)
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
        let candidates: Vec<Candidate> = self
            .screens
            .iter()
            .filter(|screen| screen.wants_to_show())
            .map(Screen::candidate)
            .collect();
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
            self.menu_deadlines().map(|(_, time)| time).min(),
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
        if self.prepare_showing(source_values) {
            frame_time.wake_at(now);
        }
        let is_behind = self.is_behind();
        if is_behind {
            self.rotation.stop_clock();
        }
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
            if !is_behind {
                screen.draw(&self.surface, &mut builder, &mut frame_time);
            }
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
            &self.panel.name,
            self.keys.problems.iter().cloned().chain(held).chain(warnings),
        );
        let cursor = builder.cursor.or(self.modes.cursor);
        let frame = match self.frame.take() {
            Some(latest) if is_behind => latest,
            _ => builder.into_frame(&mut self.glyph_slots),
        };
        self.frame = Some(frame.clone());
        let modes =
            Modes { backlight, cursor, color: self.shown_color(color), ..self.modes.clone() };
        (Target { frame, modes }, frame_time.next_change)
    }
}
