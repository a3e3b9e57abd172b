//! When a panel is refreshed or retried, and how far a repair goes.

use base::{Nanos, SECOND};

/// Doubles a wait after each failure.
#[derive(Default)]
pub struct Backoff {
    pub failures: u32,
    pub until: Nanos,
}

impl Backoff {
    const LONGEST_RETRY: Nanos = 8 * SECOND;

    pub fn fail(&mut self, now: Nanos) {
        self.fail_up_to(now, Self::LONGEST_RETRY);
    }

    fn fail_up_to(&mut self, now: Nanos, longest: Nanos) {
        self.until = now + (SECOND << self.failures.min(8)).min(longest);
        self.failures = self.failures.saturating_add(1);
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
    step: Option<RefreshStep>,
    /// How often each slice has read back wrong in this refresh.
    strikes: Vec<u8>,
    polling: Backoff,
    timed_out_this_round: bool,
}

impl Healing {
    const LONGEST_POLL_RETRY: Nanos = 60 * SECOND;

    pub fn new(refresh_seconds: u32, slices: usize) -> Self {
        let period = (refresh_seconds > 0).then_some(u64::from(refresh_seconds) * SECOND);
        Self {
            period,
            due: None,
            step: None,
            strikes: vec![0; slices],
            polling: Backoff::default(),
            timed_out_this_round: false,
        }
    }

    /// The whole panel is about to be written, which is as good as a refresh.
    pub fn start_over(&mut self, now: Nanos) {
        self.step = None;
        self.schedule(now);
    }

    fn schedule(&mut self, now: Nanos) {
        let poll_retry = self.flag_is_stuck().then_some(self.polling.until);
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
                self.polling = Backoff::default();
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
        self.polling.fail_up_to(now, Self::LONGEST_POLL_RETRY);
        self.due = self.due.into_iter().chain([self.polling.until]).min();
    }

    pub fn flag_is_stuck(&self) -> bool {
        self.polling.failures > 0
    }
}
