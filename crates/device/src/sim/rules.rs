//! The rules that a model holds its host to, and the record of those broken.

use std::fmt;

use base::{Nanos, show_nanos};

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
    Harm,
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
            Self::Harm => "harm to the glass",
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
    /// The first few breaches of each rule, and one of each kind of harm.
    pub examples: Vec<Violation>,
}

impl Report {
    const EXAMPLES_PER_RULE: usize = 3;

    pub(super) fn record(&mut self, violation: Violation) {
        self.count += 1;
        let of_rule = || self.examples.iter().filter(|known| known.rule == violation.rule);
        let is_new_harm =
            violation.rule == Rule::Harm && of_rule().all(|known| known.what != violation.what);
        if of_rule().count() < Self::EXAMPLES_PER_RULE || is_new_harm {
            self.examples.push(violation);
        }
    }
}
