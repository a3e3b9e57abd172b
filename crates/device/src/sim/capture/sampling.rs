//! How often a capture was sampled, and whether that can account for the rules that it seems to break.

use base::{Nanos, SECOND};

use crate::sim::rules::{Report, Rule, Violation};

/// At 10 MHz or more, the edges of any driver on a Pi fall into samples of their own.
const FINE_ENOUGH: Nanos = 100;

#[derive(Default)]
pub struct Sampling {
    stated: Option<Nanos>,
    /// The greatest span of which every edge's time is a multiple.
    step: Nanos,
}

impl Sampling {
    /// sigrok writes a comment such as "Acquisition with 6/8 channels at 500 kHz".
    pub fn read_comment(&mut self, comment: &str) {
        let [.., "at", number, unit] = Vec::from_iter(comment.split_whitespace())[..] else {
            return;
        };
        let scale =
            [("Hz", 1.0), ("kHz", 1e3), ("MHz", 1e6)].into_iter().find(|known| known.0 == unit);
        let hertz = number.parse::<f64>().ok().zip(scale).map(|(number, scale)| number * scale.1);
        self.stated =
            hertz.filter(|hertz| *hertz >= 1.0).map(|hertz| (SECOND as f64 / hertz) as Nanos);
    }

    pub fn note_edge(&mut self, mut at: Nanos) {
        while at > 0 {
            (self.step, at) = (at, self.step % at);
        }
    }

    /// A capture that has merged some edges may have lost others, so none of its faults can be trusted.
    pub fn doubt(&self, report: &Report) -> Option<String> {
        let period = self.step.max(self.stated.unwrap_or(0));
        let may_be_unreal = |violation: &Violation| match (violation.rule, violation.times) {
            (Rule::SameCall, _) => true,
            (Rule::SetUp | Rule::Hold | Rule::Pulse | Rule::Cycle, Some((measured, required))) => {
                measured + period > required
            }
            _ => false,
        };
        (period > FINE_ENOUGH && report.examples.iter().any(may_be_unreal)).then(|| {
            let rate = match SECOND as f64 / period as f64 {
                hertz if hertz < 1e6 => format!("{} kHz", (hertz / 100.0).round() / 10.0),
                hertz => format!("{} MHz", (hertz / 1e5).round() / 10.0),
            };
            format!("the capture's sample rate of {rate} is too low to tell its edges apart, so no rule can be judged and the picture may be wrong; capture again at 10 MHz or more")
        })
    }
}
