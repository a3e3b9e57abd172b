//! Brings a scene up to a moment: what has expired, what shows, how it is lit, and what is wrong.

use base::Nanos;
use base::frame::Color;

use super::dimming::Attention;
use super::keys::KeyAction;
use super::scheduling::Candidate;
use super::{Compositor, Effect, Light, Screen, ScreenId};
use crate::layout::FrameTime;
use crate::menu::{ConfiguredMenu, MenuOwner};
use crate::page::Priority;
use crate::reading::{Readings, Source};

impl Compositor {
    /// When the screen in view will have used up its `longest_showing`.
    fn showing_ends(&self) -> Option<(ScreenId, Nanos)> {
        let (id, since) = self.rotation.showing()?;
        let screen = self.screen(id).ok()?;
        Some((id, since + screen.longest_showing?.saturating_sub(screen.shown_before)))
    }

    /// Evaluates the pages' conditions. Call it for each reading, so that they see those that come
    /// between two frames too. Tells whether an alert has come or gone.
    pub fn judge(&mut self, readings: &Readings, now: Nanos) -> bool {
        for page in self.screens.iter_mut().flat_map(|screen| &mut screen.page) {
            page.evaluate(readings, now);
        }
        let raised = self.raised_alerts();
        let has_changed = raised != self.saved_alerts;
        if has_changed {
            self.saved_alerts = raised;
            self.effects.push(Effect::SaveAlerts);
        }
        has_changed
    }

    /// Ends what has expired, and decides what shows. Gives the time at which that may change.
    fn schedule(&mut self, readings: &Readings, now: Nanos) -> Option<Nanos> {
        let used_up = self.showing_ends().filter(|ends| ends.1 <= now).map(|ends| ends.0);
        self.close_screens(|screen| {
            Some(screen.id) == used_up || screen.expires_at().is_some_and(|time| time <= now)
        });
        // A notice's time does not run while a menu covers it.
        if self.shows_menu
            && let Some(notice) = &mut self.notice
        {
            (notice.start, notice.end) = (now, now + (notice.end - notice.start));
        }
        self.schedule_menus(readings, now);
        self.turn_notices(now);
        for screen in &mut self.screens {
            screen.has_hidden = screen.hides_at().is_some_and(|time| time <= now);
        }
        self.judge(readings, now);
        self.uncover_alert(now);
        let candidates: Vec<Candidate> = self
            .screens
            .iter()
            .filter(|screen| screen.wants_to_show())
            .map(Screen::candidate)
            .collect();
        let before = self.rotation.showing();
        let is_covered = self.notice.is_some() || self.menus.open_owner().is_some();
        let turn_ends = self.rotation.advance(&candidates, is_covered, now);
        if self.rotation.showing() != before
            && let Some((id, since)) = before
            && let Ok(hidden) = self.screen_mut(id)
        {
            hidden.shown_before += now - since;
            hidden.canvas.release_layouts();
        }
        if let Some(screen) = self.showing() {
            let can_hold =
                screen.options.bindings.iter().any(|binding| binding.1 == KeyAction::Hold);
            let shows_only_a_menu =
                screen.awaits_menu && !screen.canvas.has_content() && self.modes.power;
            let menu_to_open = if shows_only_a_menu { screen.id.number() } else { None };
            // Opening a menu or ending a hold changes what shows, so schedule again. Neither can repeat.
            if menu_to_open.is_some() || (self.rotation.is_held && !can_hold) {
                self.rotation.is_held &= can_hold;
                if let Some(number) = menu_to_open {
                    self.open_menu(MenuOwner::Screen(number), None, now);
                }
                return self.schedule(readings, now);
            }
        }
        let deadlines = self.screens.iter().flat_map(|screen| {
            [
                screen.expires_at(),
                screen.stale_at(),
                screen.hides_at(),
                screen.page.as_ref().and_then(|page| page.changes_at),
            ]
        });
        let notice_ends = self.notice.as_ref().map(|notice| notice.end);
        let others = [
            turn_ends,
            notice_ends,
            self.showing_ends().map(|ends| ends.1),
            self.menus.times().map(|times| times.1),
            self.menu_deadlines().map(|(_, time)| time).min(),
        ];
        deadlines
            .flatten()
            .chain(self.acting.next_change())
            .filter(|time| *time > now)
            .chain(others.into_iter().flatten())
            .min()
    }

    /// The colour that the backlight takes while a screen asks for `own`.
    pub(super) fn shown_color(&self, own: Option<Color>) -> Option<Color> {
        let backlight = self.panel.abilities.backlight?;
        let color = if backlight.has_colors { own.or(self.modes.color) } else { self.modes.color };
        color.map(|color| backlight.nearest(color))
    }

    /// Works out the backlight, and asks `frame_time` for the moment at which that will change.
    fn light(&mut self, second_of_day: &dyn Fn() -> u32, frame_time: &mut FrameTime) {
        let shown = self.showing().filter(|_| self.acting.report.is_none());
        let (light, color) =
            shown.map_or((None, None), |screen| (screen.options.light, screen.options.color));
        let attention = match shown {
            _ if self.shows_menu || self.acting.report.is_some() => Attention::Menu,
            Some(screen) if screen.options.priority >= Priority::Alert => Attention::Alert,
            _ if self.notice.is_some() => Attention::Notice,
            _ if light.is_some() => Attention::Lit,
            _ => Attention::Usual,
        };
        let usual = self.level_follower.level().unwrap_or(self.modes.backlight);
        let chosen = match (light, shown.and_then(|screen| screen.options.backlight)) {
            (Some(Light::Level(own)), _) | (_, Some(own)) => own,
            _ if attention == Attention::Alert => self.dimmer.alert_level(usual),
            _ => usual,
        };
        self.effective_color = self.shown_color(color);
        self.effective_backlight = 0;
        if !self.modes.power {
            return;
        }
        let level = self.dimmer.level(chosen, attention, second_of_day, frame_time);
        let is_between_pulses = match (light, self.rotation.showing()) {
            (Some(Light::Pulsed(period)), Some((_, since))) => {
                frame_time.beats(since, period / 8) % 8 == 7
            }
            _ => false,
        };
        if !is_between_pulses {
            self.effective_backlight = level;
        }
    }

    fn collect_warnings(&mut self, readings: &Readings) {
        let of_screens = self.screens.iter().flat_map(|screen| screen.warnings(readings));
        let held =
            self.rotation.is_held.then(|| "the screens take no turns; press enter to go on".into());
        let all = self
            .panel
            .left_out
            .iter()
            .chain(&self.keys.problems)
            .chain(&self.acting.problems)
            .chain(&self.level_follower.problems)
            .cloned()
            .chain(held)
            .chain(of_screens);
        self.effects.extend(self.warnings.replace(all).into_iter().map(Effect::Warn));
    }

    /// The sources whose values somebody would see now.
    pub fn needed_sources(&self) -> impl Iterator<Item = &Source> {
        let shown = if self.modes.power {
            self.showing().and_then(|screen| screen.page.as_ref())
        } else {
            None
        };
        let for_menu = match self.menus.open_owner() {
            Some(MenuOwner::BuiltIn) => vec![&Source::Addresses],
            Some(MenuOwner::Configured(index)) => {
                self.panel.menus.get(index).map(ConfiguredMenu::sources).unwrap_or_default()
            }
            _ => Vec::new(),
        };
        let always = self.panel.sources_always_needed();
        always.chain(shown.into_iter().flat_map(|view| view.page.sources())).chain(for_menu)
    }

    fn announce_needed_sources(&mut self) {
        let view = (self.visible(), self.menus.open_owner(), self.modes.power);
        if self.sources_announced_for.replace(view) != Some(view) {
            self.effects.push(Effect::NeedSources(self.needed_sources().cloned().collect()));
        }
    }

    /// Brings the scene up to `now`, without drawing. Call it after any change, and again at
    /// `next_advance`. The result includes the effects of the changes made since the last call.
    #[must_use]
    pub fn advance(
        &mut self,
        readings: &Readings,
        now: Nanos,
        second_of_day: &dyn Fn() -> u32,
    ) -> Vec<Effect> {
        let next_change = self.schedule(readings, now);
        let mut frame_time = FrameTime { now, shown_since: now, next_change };
        self.shows_menu = self.menus.open_owner().is_some();
        if self.prepare_showing(readings) {
            frame_time.wake_at(now);
        }
        if self.is_behind() {
            self.rotation.stop_clock();
            self.effects.push(Effect::RunLayoutJob);
        }
        self.level_follower.follow(self.panel.backlight_level.as_ref(), readings);
        self.light(second_of_day, &mut frame_time);
        self.collect_warnings(readings);
        self.announce_needed_sources();
        self.next_advance = frame_time.next_change;
        std::mem::take(&mut self.effects)
    }

    /// When the scene will next change by itself, apart from what only moves on the glass.
    pub fn next_advance(&self) -> Option<Nanos> {
        self.next_advance
    }
}
