//! Decides when a chip has finished: by its timed wait, or by its busy flag where that is sooner or safer.

use base::Nanos;

use super::bus::{Deadline, Reader};
use super::{Action, SharedLines, Step, Waits};
use crate::hardware::Wait;
use crate::port::{Clock, Result};

const BUSY_FLAG: u8 = 0x80;

/// Even where polling saves no time, this many steps are polled at first, then one in so many,
/// to notice a chip that is slower than its timed waits or has stopped answering.
const FIRST_SAMPLES: u64 = 16;
const SAMPLE_EVERY: u64 = 64;

#[derive(Clone, Copy, Default)]
struct Working {
    since: Nanos,
    busy: Nanos,
    pollable: bool,
    sampled: bool,
}

pub struct Pacer {
    waits: Waits,
    chips: Vec<Working>,
    may_poll: bool,
    suspended: bool,
    /// For each timed wait, how long the chip really takes.
    learned: Vec<(Nanos, Nanos)>,
    /// How long a poll takes, including turning the data lines to inputs and back.
    poll_cost: Option<Nanos>,
    /// The flag has been seen high after a timed wait would have ended.
    slow_chip: bool,
    pollable_steps: u64,
    pub timed_out: bool,
    pub polls: u64,
}

impl Pacer {
    pub fn new(waits: &Waits, chips: u8, may_poll: bool) -> Self {
        Self {
            waits: waits.clone(),
            chips: vec![Working::default(); chips.into()],
            may_poll,
            suspended: false,
            learned: Vec::new(),
            poll_cost: None,
            slow_chip: false,
            pollable_steps: 0,
            timed_out: false,
            polls: 0,
        }
    }

    pub fn resume(&mut self) {
        self.suspended = false;
    }

    pub fn chips_of(&self, step: &Step) -> std::ops::Range<u8> {
        match step.action {
            Action::Pause | Action::Reset { .. } => 0..self.chips.len() as u8,
            _ => step.chip..step.chip + 1,
        }
    }

    /// Notes that `step` has just latched.
    pub fn begin(&mut self, step: &Step, clock: &dyn Clock) {
        // Most steps on SPI and I2C have no wait, and reading the clock would be much of their cost.
        let now = if step.busy > 0 || self.may_poll { clock.now() } else { 0 };
        self.pollable_steps += u64::from(step.pollable);
        let sampled = self.pollable_steps <= FIRST_SAMPLES
            || self.pollable_steps.is_multiple_of(SAMPLE_EVERY);
        for chip in self.chips_of(step) {
            self.chips[usize::from(chip)] =
                Working { since: now, busy: step.busy, pollable: step.pollable, sampled };
        }
    }

    fn first_poll_after(&self, work: Working) -> Nanos {
        let learned =
            self.learned.iter().find(|known| known.0 == work.busy).map_or(0, |known| known.1);
        learned.max(self.waits[Wait::FirstPoll])
    }

    fn can_poll(&self, work: Working) -> bool {
        self.may_poll && !self.suspended && work.pollable
    }

    fn should_poll(&self, work: Working) -> bool {
        // Chips that are written in turn also take turns being polled.
        let cost =
            self.poll_cost.unwrap_or(0) * self.chips.len() as u64 + self.waits[Wait::AfterPoll];
        self.can_poll(work)
            && (self.slow_chip || work.sampled || self.first_poll_after(work) + cost < work.busy)
    }

    pub fn ready_at(&self, chip: u8) -> Nanos {
        let work = self.chips[usize::from(chip)];
        work.since + if self.should_poll(work) { self.first_poll_after(work) } else { work.busy }
    }

    /// Polls `chip` if that is called for, and gives what is left to wait before `next`.
    pub fn gate(
        &mut self,
        chip: u8,
        next: &Step,
        lines: &mut SharedLines,
        reader: Option<&mut dyn Reader>,
    ) -> Result<Deadline> {
        let work = self.chips[usize::from(chip)];
        let timed = Deadline { since: work.since, span: work.busy };
        // The end of every update is confirmed by the flag.
        let confirms = next.action == Action::Pause && self.can_poll(work);
        let reader = match reader {
            Some(reader) if confirms || self.should_poll(work) => reader,
            _ => return Ok(timed),
        };
        let expected = self.first_poll_after(work);
        lines.clock().wait(work.since, expected);
        let mut last_seen_busy = None;
        let began = loop {
            let began = lines.clock().now();
            self.polls += 1;
            if reader.read(lines, chip, false)? & BUSY_FLAG == 0 {
                break began;
            }
            // Judged by when the read began, so that a stalled thread is not taken for a stuck flag.
            let waited = began - work.since;
            if waited > self.waits[Wait::PollTimeout].max(work.busy) {
                (self.timed_out, self.suspended) = (true, true);
                return Ok(timed);
            }
            last_seen_busy = Some(waited);
            lines.clock().wait(began, waited / 16);
        };
        let fell = lines.clock().now();
        if next.action.writes() {
            reader.end_reading(lines)?;
            let cost = lines.clock().now() - began;
            if last_seen_busy.is_none() {
                self.poll_cost = Some(
                    self.poll_cost.map_or(cost, |known| (7 * known + cost.min(2 * known)) / 8),
                );
            }
        }
        self.learn(work.busy, expected, last_seen_busy);
        Ok(Deadline { since: fell, span: self.waits[Wait::AfterPoll] })
    }

    /// Learns how long the chip really takes. The estimate shrinks a little whenever the first poll
    /// finds the chip ready, and grows when it does not.
    fn learn(&mut self, timed: Nanos, expected: Nanos, last_seen_busy: Option<Nanos>) {
        self.slow_chip |= last_seen_busy.is_some_and(|waited| waited >= timed);
        let takes = last_seen_busy.map_or(expected - expected / 512, |waited| waited + waited / 32);
        self.learned.retain(|known| known.0 != timed);
        // One freak instruction must not slow thousands of others.
        self.learned.push((timed, takes.min(4 * timed)));
    }
}
