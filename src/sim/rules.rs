//! The rules that a model holds its host to, and the record of those broken.

use std::fmt;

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
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Breach {
    pub rule: Rule,
    pub at: Nanos,
    pub what: &'static str,
    /// Measured and required, for a rule about time.
    pub times: Option<(Nanos, Nanos)>,
}

impl fmt::Display for Breach {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} at {} ns: {}", self.rule.name(), self.at, self.what)?;
        match self.times {
            Some((measured, required)) => {
                write!(f, ": measured {}, required {}", show_nanos(measured), show_nanos(required))
            }
            None => Ok(()),
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Report {
    pub count: u64,
    /// The first few breaches of each rule.
    pub examples: Vec<Breach>,
}

impl Report {
    const EXAMPLES_PER_RULE: usize = 3;

    fn record(&mut self, breach: Breach) {
        self.count += 1;
        if self.examples.iter().filter(|known| known.rule == breach.rule).count()
            < Self::EXAMPLES_PER_RULE
        {
            self.examples.push(breach);
        }
    }
}

impl super::Context {
    pub(super) fn breach(&mut self, rule: Rule, what: &'static str) {
        self.report.record(Breach { rule, at: self.now, what, times: None });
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
            self.report.record(Breach {
                rule,
                at: self.now,
                what,
                times: Some((measured, required)),
            });
        }
        short.is_none()
    }
}

/// The span for which a chip is at work.
#[derive(Debug, Clone, Copy, Default)]
pub struct Busy {
    pub since: Option<Nanos>,
    pub until: Nanos,
}

impl Busy {
    pub(super) fn until(until: Nanos, context: &super::Context) -> Self {
        Self { since: Some(context.now), until }
    }

    /// A busy chip loses what is written to it.
    pub(super) fn accepts(&self, context: &mut super::Context) -> bool {
        let required = self.until.saturating_sub(self.since.unwrap_or(0));
        context.allow(Rule::WriteWhileBusy, "time since the last instruction", self.since, required)
    }

    pub(super) fn flag(&self, context: &super::Context) -> u8 {
        u8::from(context.busy_stuck || context.now < self.until) << 7
    }

    /// A capture of a real chip shows its flag low. That chip was quicker than the model.
    pub(super) fn believe(&mut self, captured: Option<u8>, context: &super::Context) {
        if captured.is_some_and(|status| status & 0x80 == 0) {
            self.until = self.until.min(context.now);
        }
    }
}
