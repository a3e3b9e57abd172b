//! A chip's busy time, and its busy flag.

use base::Nanos;

use super::context::Context;
use super::rules::Rule;
use super::strobe::{Captured, Nibbles};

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
    pub fn until(until: Nanos, context: &Context) -> Self {
        Self { since: Some(context.now), until, slowest: until, seen_high: false }
    }

    /// Work that starts now, and takes `nominal` at the middle one of three clock rates.
    pub fn start(nominal: Nanos, kilohertz: [u64; 3], context: &Context) -> Self {
        let slowest = context.now + nominal * kilohertz[1] / kilohertz[0];
        Self { slowest, ..Self::until(context.done_after(nominal, kilohertz), context) }
    }

    /// A busy chip loses what is written to it.
    pub fn accepts(&self, context: &mut Context) -> bool {
        let required = self.until.saturating_sub(self.since.unwrap_or(0));
        context.allow(Rule::WriteWhileBusy, "time since the last instruction", self.since, required)
    }

    /// The busy flag. In a capture it follows a real chip's clock, and `believe` checks it instead.
    pub fn flag(&self, context: &Context) -> u8 {
        match context.is_capture {
            true => context.junk & FLAG,
            false => u8::from(context.busy_stuck || context.now < self.until) << 7,
        }
    }

    /// The flag with an address counter, which means nothing until the chip has finished.
    pub fn status(&self, address: Option<u8>, nibbles: &Nibbles, context: &Context) -> u8 {
        let first_half_was_busy = self.seen_high && !nibbles.at_start_of_byte();
        let finished = !first_half_was_busy && context.now >= self.until;
        let counter = if finished { address.unwrap_or(context.junk) } else { context.junk };
        self.flag(context) | counter & !FLAG
    }

    /// Takes the chip's speed from the flag in a capture, as far as the datasheet allows.
    pub fn believe(&mut self, captured: Option<Captured>, context: &mut Context) {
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
