//! When a panel is refreshed, reset or retried, and how far a repair goes.

use std::time::Duration;

use base::{Backoff, Nanos, SECOND};

use crate::chips::Painter;
use crate::hardware::Module;

/// A reset blanks the glass for a moment, so a chip that needs them gets only one an hour.
const USUAL_RESET_SECONDS: u32 = 3600;

/// A back-off, and the time on the panel's clock at which its wait ends.
pub struct Retry {
    backoff: Backoff,
    pub at: Nanos,
}

impl Retry {
    const FIRST_WAIT: Duration = Duration::from_secs(1);
    /// A module that is plugged in again should light up before its user gives up on it.
    const LONGEST_WAIT: Duration = Duration::from_secs(8);
    /// Each attempt to poll a stuck busy flag costs a time-out, and timed writes work meanwhile.
    const LONGEST_WAIT_TO_POLL: Duration = Duration::from_secs(60);

    fn up_to(longest: Duration) -> Self {
        Self { backoff: Backoff::new(Self::FIRST_WAIT, longest), at: 0 }
    }

    pub fn fail(&mut self, now: Nanos) {
        self.at = now + self.backoff.fail().as_nanos() as Nanos;
    }

    /// Counts a failure, but lets the next attempt come at once.
    pub fn fail_without_waiting(&mut self) {
        self.backoff.fail();
    }

    pub fn is_failing(&self) -> bool {
        self.backoff.is_failing()
    }

    pub fn reset(&mut self) {
        self.backoff.reset();
        self.at = 0;
    }
}

impl Default for Retry {
    fn default() -> Self {
        Self::up_to(Self::LONGEST_WAIT)
    }
}

/// The next piece of a refresh.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RefreshStep {
    Reinitialise,
    Slice(usize),
}

pub struct Healing {
    period: Option<Nanos>,
    due: Option<Nanos>,
    reset_period: Option<Nanos>,
    /// When the chip is next started afresh.
    pub reset_at: Option<Nanos>,
    step: Option<RefreshStep>,
    /// How often each slice has read back wrong in this refresh.
    strikes: Vec<u8>,
    polling: Retry,
    timed_out_this_round: bool,
}

impl Healing {
    pub fn new(module: &Module, painter: &Painter) -> Self {
        let period = |seconds: u32| (seconds > 0).then_some(Nanos::from(seconds) * SECOND);
        let resets_unasked = painter.needs_resets() && module.refresh_seconds > 0;
        let reset_seconds = module.reset_seconds.or(resets_unasked.then_some(USUAL_RESET_SECONDS));
        Self {
            period: period(module.refresh_seconds),
            due: None,
            reset_period: reset_seconds.and_then(period),
            reset_at: None,
            step: None,
            strikes: vec![0; painter.slices()],
            polling: Retry::up_to(Retry::LONGEST_WAIT_TO_POLL),
            timed_out_this_round: false,
        }
    }

    pub fn note_reset(&mut self, now: Nanos) {
        self.reset_at = self.reset_period.map(|period| now + period);
    }

    /// The whole panel is about to be written, which is as good as a refresh.
    pub fn start_over(&mut self, now: Nanos) {
        self.step = None;
        self.schedule(now);
    }

    fn schedule(&mut self, now: Nanos) {
        let poll_retry = self.flag_is_stuck().then_some(self.polling.at);
        self.due = self.period.map(|period| now + period).into_iter().chain(poll_retry).min();
    }

    pub fn due(&self) -> Option<Nanos> {
        if self.step.is_some() { Some(0) } else { self.due }
    }

    pub fn next_step(&mut self, now: Nanos) -> Option<RefreshStep> {
        if self.step.is_none() && self.due.is_some_and(|due| due <= now) {
            (self.step, self.timed_out_this_round) = (Some(RefreshStep::Reinitialise), false);
            self.strikes.fill(0);
        }
        self.step
    }

    /// Moves on from a step that went well. Gives true if that ended the refresh.
    pub fn passed(&mut self, step: RefreshStep, now: Nanos) -> bool {
        let next = match step {
            RefreshStep::Reinitialise => 0,
            RefreshStep::Slice(slice) => slice + 1,
        };
        self.step = (next < self.strikes.len()).then_some(RefreshStep::Slice(next));
        if self.step.is_none() {
            if !self.timed_out_this_round {
                self.polling.reset();
            }
            self.schedule(now);
        }
        self.step.is_none()
    }

    /// Handles a slice that read back wrong. The first time, it is repaired and read again. The
    /// second time, the refresh starts over in case the bus was out of step. Gives true if even
    /// that has failed.
    pub fn gives_up_on(&mut self, slice: usize) -> bool {
        self.strikes[slice] += 1;
        if self.strikes[slice] == 2 {
            self.step = Some(RefreshStep::Reinitialise);
        }
        self.strikes[slice] > 3
    }

    /// The busy flag did not fall. A refresh tries polling again, after getting back in step.
    pub fn flag_timed_out(&mut self, now: Nanos) {
        self.timed_out_this_round = true;
        self.polling.fail(now);
        self.due = self.due.into_iter().chain([self.polling.at]).min();
    }

    pub fn flag_is_stuck(&self) -> bool {
        self.polling.is_failing()
    }
}
