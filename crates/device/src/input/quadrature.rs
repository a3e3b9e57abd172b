//! A rotary encoder's two lines into steps.
//!
//! Every transition is counted, so a bounce or a part step that comes back adds up to nothing.

use base::Nanos;

use crate::hardware::keypad::Encoder;

pub struct Quadrature {
    levels: [bool; 2],
    transitions: i32,
    sign: i32,
    /// Transitions from the detent that was last reported.
    offset: i32,
    debounce: Nanos,
    moved: Nanos,
}

/// The position within one cycle. It goes up by one with each transition while A leads B.
fn phase([a, b]: [bool; 2]) -> i32 {
    match (a, b) {
        (true, true) => 0,
        (false, true) => 1,
        (false, false) => 2,
        (true, false) => 3,
    }
}

/// The shortest way from one phase to another.
fn distance(from: [bool; 2], to: [bool; 2]) -> i32 {
    (phase(to) - phase(from) + 1).rem_euclid(4) - 1
}

impl Quadrature {
    pub fn new(encoder: &Encoder, levels: [bool; 2], debounce: Nanos) -> Self {
        let rest = encoder.rests_high.unwrap_or(levels[0] || levels[1]);
        Self {
            levels,
            transitions: encoder.transitions,
            sign: if encoder.reverse { -1 } else { 1 },
            offset: distance([rest; 2], levels) % encoder.transitions,
            debounce,
            moved: 0,
        }
    }

    pub fn due(&self) -> Option<Nanos> {
        (self.offset.abs() >= self.transitions).then_some(self.moved + self.debounce)
    }

    fn take(&mut self, steps: i32) -> i32 {
        self.offset -= steps * self.transitions;
        steps * self.sign
    }

    /// Tells the decoder that the lines have not moved up to the time `at`. Gives the steps, which
    /// are positive while A leads B.
    pub fn settle(&mut self, at: Nanos) -> i32 {
        if self.due().is_some_and(|due| due <= at) { self.take(self.offset.signum()) } else { 0 }
    }

    pub fn see(&mut self, line: usize, is_high: bool, at: Nanos) -> i32 {
        let (settled, before) = (self.settle(at), self.levels);
        (self.levels[line], self.moved) = (is_high, at);
        self.offset += distance(before, self.levels);
        // With one transition a detent, a bounce looks like a step. So the newest is held back.
        let is_sure = self.offset.abs() >= self.transitions.max(2);
        settled + if is_sure { self.take(self.offset.signum()) } else { 0 }
    }
}
