//! The rules that a model holds its host to, and the record of those broken.

use std::fmt;

use super::strobe::{Captured, Nibbles};
use crate::base::{Nanos, show_nanos};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    SetUp,
    Hold,
    Pulse,
    Cycle,
    WriteWhileBusy,
    BothDriving,
    SameCall,
    EarlyRead,
    ReadWithoutReadback,
    Forbidden,
    WrongRead,
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Self::SetUp => "set-up",
            Self::Hold => "hold",
            Self::Pulse => "pulse",
            Self::Cycle => "cycle",
            Self::WriteWhileBusy => "write while busy",
            Self::BothDriving => "both sides driving",
            Self::SameCall => "same call as a strobe",
            Self::EarlyRead => "early read",
            Self::ReadWithoutReadback => "read without readback",
            Self::Forbidden => "forbidden instruction",
            Self::WrongRead => "wrong read",
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Violation {
    pub rule: Rule,
    pub at: Nanos,
    pub what: &'static str,
    /// Measured and required, for a rule about time.
    pub times: Option<(Nanos, Nanos)>,
    /// Captured and expected, for a wrong read. Lines that were not compared are 0.
    pub data: Option<(u8, u8)>,
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} at {} ns: {}", self.rule.name(), self.at, self.what)?;
        if let Some((measured, required)) = self.times {
            write!(f, ": measured {}, required {}", show_nanos(measured), show_nanos(required))?;
        }
        self.data.map_or(Ok(()), |(captured, expected)| {
            write!(f, ": captured {captured:#04x}, expected {expected:#04x}")
        })
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Report {
    pub count: u64,
    /// The first few breaches of each rule.
    pub examples: Vec<Violation>,
}

impl Report {
    const EXAMPLES_PER_RULE: usize = 3;

    pub(super) fn record(&mut self, violation: Violation) {
        self.count += 1;
        if self.examples.iter().filter(|known| known.rule == violation.rule).count()
            < Self::EXAMPLES_PER_RULE
        {
            self.examples.push(violation);
        }
    }
}

impl super::Context {
    pub(super) fn violation(&mut self, rule: Rule, what: &'static str) {
        self.report.record(Violation { rule, at: self.now, what, times: None, data: None });
    }

    /// Whether `required` has passed since an earlier event. If not, the rule is broken.
    pub(super) fn allow(
        &mut self,
        rule: Rule,
        what: &'static str,
        since: Option<Nanos>,
        required: Nanos,
    ) -> bool {
        let short = since
            .map(|since| self.now.saturating_sub(since))
            .filter(|measured| *measured < required);
        if let Some(measured) = short {
            self.report.record(Violation {
                rule,
                at: self.now,
                what,
                times: Some((measured, required)),
                data: None,
            });
        }
        short.is_none()
    }
}

pub const FLAG: u8 = 0x80;

/// The span for which a chip is at work.
#[derive(Debug, Clone, Copy, Default)]
pub struct Busy {
    pub since: Option<Nanos>,
    pub until: Nanos,
    /// When the slowest chip allowed would be done.
    pub slowest: Nanos,
    /// The last look at the flag, in a capture, found it high.
    pub seen_high: bool,
}

impl Busy {
    pub(super) fn until(until: Nanos, context: &super::Context) -> Self {
        Self { since: Some(context.now), until, slowest: until, seen_high: false }
    }

    /// A busy chip loses what is written to it.
    pub(super) fn accepts(&self, context: &mut super::Context) -> bool {
        let required = self.until.saturating_sub(self.since.unwrap_or(0));
        context.allow(Rule::WriteWhileBusy, "time since the last instruction", self.since, required)
    }

    /// In a capture the flag follows a real chip's clock, and `believe` judges it.
    pub(super) fn flag(&self, context: &super::Context) -> u8 {
        match context.is_capture {
            true => context.junk & FLAG,
            false => u8::from(context.busy_stuck || context.now < self.until) << 7,
        }
    }

    /// The flag with an address counter, which means nothing until the chip has finished.
    pub(super) fn status(
        &self,
        address: Option<u8>,
        nibbles: &Nibbles,
        context: &super::Context,
    ) -> u8 {
        let first_half_was_busy = self.seen_high && !nibbles.at_start_of_byte();
        let finished = !first_half_was_busy && context.now >= self.until;
        self.flag(context) | address.filter(|_| finished).unwrap_or(context.junk) & !FLAG
    }

    /// Takes the chip's speed from the flag in a capture, as far as the datasheet allows.
    pub(super) fn believe(&mut self, captured: Option<Captured>, context: &mut super::Context) {
        let Some(Captured { byte: status, began }) = captured else { return };
        self.seen_high = status & FLAG != 0;
        if !self.seen_high {
            (self.until, self.slowest) =
                (self.until.min(context.now), self.slowest.min(context.now));
        } else if began > self.slowest {
            context.violation(Rule::WrongRead, "the busy flag is high, but the chip must be done");
        } else if began > self.until {
            self.until = self.slowest;
        }
    }
}
