//! How bright the backlight should be right now: by night, after a timeout, or for a key or an alert.

use base::frame::Dimming;
use base::{Nanos, SECOND};

use crate::layout::FrameTime;

/// The night is checked at least this often, in seconds, since the wall clock or its zone can be
/// set at any time. A Pi does that when it finds the network.
const CLOCK_CHECK: u32 = 10;
const DAY: u32 = 24 * 60 * 60;
/// A key or a menu lights a dark glass to this level at most, which can be read and does not dazzle.
const READING_LEVEL: u32 = 30;
/// Time to read a few pages.
const LIT_BY_A_KEY: Nanos = 30 * SECOND;

#[derive(Clone, Copy, PartialEq)]
pub enum Attention {
    Usual,
    /// A screen has set the light, so the timeout does not apply.
    Lit,
    /// A notice shows, which keeps the backlight awake.
    Notice,
    /// A menu or an action's report shows, which is never dark.
    Menu,
    /// An alert shows, which keeps the backlight awake and lifts the night's dimming.
    Alert,
}

pub struct Dimmer {
    pub rules: Dimming,
    woken: Nanos,
    held_awake: bool,
    lit_by_a_key_until: Nanos,
    /// Whether the level is 0, for whatever reason.
    is_dark: bool,
}

impl Dimmer {
    pub fn new(rules: Dimming, now: Nanos) -> Self {
        Self { rules, woken: now, held_awake: false, lit_by_a_key_until: 0, is_dark: false }
    }

    /// Starts the timeout again. It ends the light that a key gave, so that a new level shows at once.
    pub fn wake(&mut self, now: Nanos) {
        (self.woken, self.lit_by_a_key_until) = (now, 0);
    }

    /// Lights the glass for a person who has pressed a key. Tells whether it was dark.
    pub fn light_for_a_key(&mut self, now: Nanos) -> bool {
        let was_dark = std::mem::take(&mut self.is_dark);
        self.woken = now;
        if was_dark || now < self.lit_by_a_key_until {
            self.lit_by_a_key_until = now + LIT_BY_A_KEY;
        }
        was_dark
    }

    /// The level of an alert that has none of its own.
    pub fn alert_level(&self, chosen: u32) -> u32 {
        [chosen, self.rules.level.unwrap_or(0)].into_iter().find(|level| *level > 0).unwrap_or(100)
    }

    fn has_timed_out(&mut self, attention: Attention, frame_time: &mut FrameTime) -> bool {
        let holds = matches!(attention, Attention::Notice | Attention::Menu | Attention::Alert);
        if std::mem::replace(&mut self.held_awake, holds) || holds {
            self.woken = frame_time.now;
        }
        let (Some(timeout), Attention::Usual) = (self.rules.timeout_seconds, attention) else {
            return false;
        };
        let asleep_at = self.woken + Nanos::from(timeout) * SECOND;
        if asleep_at > frame_time.now {
            frame_time.wake_at(asleep_at);
        }
        asleep_at <= frame_time.now
    }

    /// The highest level that the time of day allows.
    fn ceiling(&self, second_of_day: &dyn Fn() -> u32, frame_time: &mut FrameTime) -> u32 {
        let Some(night) = self.rules.night else { return 100 };
        let second = second_of_day();
        let since = |minute: u32| (second + DAY - minute * 60) % DAY;
        let next_change = DAY - since(night.from).max(since(night.to));
        frame_time.wake_at(frame_time.now + Nanos::from(next_change.min(CLOCK_CHECK)) * SECOND);
        if since(night.from) < since(night.to) { night.level } else { 100 }
    }

    pub fn level(
        &mut self,
        chosen: u32,
        attention: Attention,
        second_of_day: &dyn Fn() -> u32,
        frame_time: &mut FrameTime,
    ) -> u32 {
        let level = if self.has_timed_out(attention, frame_time) {
            0
        } else {
            let ceiling = match attention {
                Attention::Alert => 100,
                _ => self.ceiling(second_of_day, frame_time),
            };
            let is_lit_by_a_key = frame_time.now < self.lit_by_a_key_until;
            if is_lit_by_a_key {
                frame_time.wake_at(self.lit_by_a_key_until);
            }
            match chosen.min(ceiling) {
                0 if is_lit_by_a_key || attention == Attention::Menu => reading_level(chosen),
                level => level,
            }
        };
        self.is_dark = level == 0;
        level
    }
}

fn reading_level(chosen: u32) -> u32 {
    if chosen == 0 { READING_LEVEL } else { chosen.min(READING_LEVEL) }
}
