//! The conditions that a model works in, and where it reports broken rules.

use base::Nanos;

use super::rules::{Report, Rule, Violation};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Oscillator {
    Slowest,
    Nominal,
    Fastest,
}

/// What every model works in: its conditions, and where it reports.
pub struct Context {
    pub now: Nanos,
    pub report: Report,
    pub random: fastrand::Rng,
    pub oscillator: Oscillator,
    pub busy_stuck: bool,
    /// The pins come from a capture. docs/evidence.md lists the rules that this relaxes.
    pub is_capture: bool,
    /// What a chip answers where its datasheet promises nothing.
    pub junk: u8,
    /// Applied by XOR to all that is random, so that a twin can differ in every such bit.
    pub inversion: u8,
}

impl Context {
    /// When an instruction ends that takes `nominal` at the middle one of three clock rates.
    pub fn done_after(&self, nominal: Nanos, kilohertz: [u64; 3]) -> Nanos {
        self.now + nominal * kilohertz[1] / kilohertz[self.oscillator as usize]
    }

    pub fn noise<const N: usize>(&mut self) -> [u8; N] {
        std::array::from_fn(|_| self.random.u8(..) ^ self.inversion)
    }

    pub fn flip_one(&mut self, ram: &mut [u8]) {
        ram[self.random.usize(..ram.len())] ^= 1 << self.random.u8(..8);
    }

    pub fn violation(&mut self, rule: Rule, what: &'static str) {
        self.report.record(Violation { rule, at: self.now, what, times: None, data: None });
    }

    /// Whether `required` has passed since an earlier event. If not, the rule is broken.
    pub fn allow(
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
