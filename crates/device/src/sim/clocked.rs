//! A clocked serial bus as a chip sees it. All three serial chips sample as the clock rises.

use base::Nanos;

use super::context::Context;
use super::rules::Rule;
use crate::hardware::Signal;
use crate::port::Pins;

/// A datasheet's minimums, in nanoseconds.
#[derive(Clone, Copy)]
pub struct Limits {
    pub period: Nanos,
    pub phase: Nanos,
    pub data_setup: Nanos,
    pub data_hold: Nanos,
    pub select_setup: Nanos,
    pub select_hold: Nanos,
    pub select_gap: Nanos,
}

pub enum Event {
    /// The pins as they were sampled.
    Bit(Pins),
    Deselected,
}

pub struct Clocked {
    select_high: bool,
    /// Data, and RS where the chip samples that too.
    sampled: u32,
    limits: Limits,
    rose: Option<Nanos>,
    fell: Option<Nanos>,
    data_moved: Option<Nanos>,
    select_moved: Option<Nanos>,
}

impl Clocked {
    pub fn new(select_high: bool, sampled: u32, limits: Limits) -> Self {
        Self {
            select_high,
            sampled,
            limits,
            rose: None,
            fell: None,
            data_moved: None,
            select_moved: None,
        }
    }

    pub fn see(&mut self, before: Pins, now: Pins, context: &mut Context) -> Option<Event> {
        let moved = before.levels ^ now.levels;
        let selected = now.high(Signal::Cs1) == self.select_high;
        let clock = (moved & Signal::Clock.bit() != 0).then(|| now.high(Signal::Clock));
        let (limits, mut event) = (self.limits, None);
        if moved & Signal::Cs1.bit() != 0 {
            if clock == Some(true) {
                context.violation(Rule::SameCall, "the select moved with a rising clock");
            } else if selected {
                context.allow(
                    Rule::Pulse,
                    "gap between selects",
                    self.select_moved,
                    limits.select_gap,
                );
            } else {
                context.allow(Rule::Hold, "clock to deselect", self.rose, limits.select_hold);
            }
            (self.select_moved, self.rose, self.fell) = (Some(context.now), None, None);
            event = (!selected).then_some(Event::Deselected);
        } else if selected && clock == Some(true) {
            if moved & self.sampled != 0 {
                context.violation(Rule::SameCall, "data moved with a rising clock");
            }
            context.allow(Rule::SetUp, "select to clock", self.select_moved, limits.select_setup);
            context.allow(Rule::SetUp, "data to clock", self.data_moved, limits.data_setup);
            context.allow(Rule::Pulse, "clock low", self.fell, limits.phase);
            context.allow(Rule::Cycle, "clock period", self.rose, limits.period);
            self.rose = Some(context.now);
            event = Some(Event::Bit(before));
        } else if selected {
            if clock == Some(false) {
                context.allow(Rule::Pulse, "clock high", self.rose, limits.phase);
                self.fell = Some(context.now);
            }
            if moved & self.sampled != 0 {
                context.allow(Rule::Hold, "clock to a change of data", self.rose, limits.data_hold);
            }
        }
        if moved & self.sampled != 0 {
            self.data_moved = Some(context.now);
        }
        event
    }
}

impl Limits {
    /// For a chip of which only the rated clock is known. Each other time is taken to be a third of its period.
    pub const fn of_period(period: Nanos) -> Self {
        let part = period / 3;
        Self {
            period,
            phase: part,
            data_setup: part,
            data_hold: part,
            select_setup: part,
            select_hold: part,
            select_gap: part,
        }
    }
}

/// Gathers bits, the first into the top.
#[derive(Default)]
pub struct Shifter {
    bits: u32,
    pub count: u32,
}

impl Shifter {
    /// Gives the word once it has `width` bits, and starts on the next.
    pub fn push(&mut self, pins: Pins, width: u32) -> Option<u32> {
        self.bits = self.bits << 1 | u32::from(pins.high(Signal::Data));
        self.count += 1;
        (self.count >= width).then(|| std::mem::take(self).bits)
    }
}
