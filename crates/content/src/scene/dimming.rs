//! How bright the backlight should be right now: by night, after a timeout, or for an alert.

use base::frame::Dimming;
use base::{Nanos, SECOND};

use crate::render::FrameTime;

/// The night is checked at least this often, in seconds, since the wall clock or its zone can be
/// set at any time. A Pi does that when it finds the network.
const CLOCK_CHECK: u32 = 10;
const DAY: u32 = 24 * 60 * 60;

#[derive(Clone, Copy, PartialEq)]
pub enum Attention {
    Usual,
    /// A screen has set the light, so the timeout does not apply.
    Lit,
    /// A notice or menu shows, which keeps the backlight awake.
    Notice,
    /// An alert shows, which keeps the backlight awake and lifts the night's dimming.
    Alert,
}

pub struct Dimmer {
    pub rules: Dimming,
    woken: Nanos,
    held_awake: bool,
    /// Whether the timeout has turned the backlight off.
    pub is_asleep: bool,
}

impl Dimmer {
    pub fn new(rules: Dimming, now: Nanos) -> Self {
        Self { rules, woken: now, held_awake: false, is_asleep: false }
    }

    pub fn wake(&mut self, now: Nanos) {
        (self.woken, self.is_asleep) = (now, false);
    }

    pub fn level(
        &mut self,
        chosen: u32,
        attention: Attention,
        second_of_day: &dyn Fn() -> u32,
        frame_time: &mut FrameTime,
    ) -> u32 {
        self.is_asleep = false;
        let holds = matches!(attention, Attention::Notice | Attention::Alert);
        if std::mem::replace(&mut self.held_awake, holds) || holds {
            self.wake(frame_time.now);
        }
        if let Some(timeout) = self.rules.timeout_seconds
            && attention == Attention::Usual
        {
            let asleep_at = self.woken + Nanos::from(timeout) * SECOND;
            if asleep_at <= frame_time.now {
                self.is_asleep = true;
                return 0;
            }
            frame_time.wake_at(asleep_at);
        }
        if attention == Attention::Alert {
            return chosen;
        }
        let Some(night) = self.rules.night else {
            return chosen;
        };
        let second = second_of_day();
        let since = |minute: u32| (second + DAY - minute * 60) % DAY;
        let next_change = DAY - since(night.from).max(since(night.to));
        frame_time.wake_at(frame_time.now + Nanos::from(next_change.min(CLOCK_CHECK)) * SECOND);
        if since(night.from) < since(night.to) { chosen.min(night.level) } else { chosen }
    }
}
