//! What each kind of bus provides.

use base::Nanos;

use super::{SharedLines, Step};
use crate::port::{Clock, Result};

/// A wait that must be over before a step may latch. What comes before the latch may go sooner.
#[derive(Debug, Clone, Copy, Default)]
pub struct Deadline {
    pub since: Nanos,
    pub span: Nanos,
}

impl Deadline {
    pub fn pass(self, clock: &dyn Clock) {
        clock.wait(self.since, self.span);
    }
}

pub trait Bus: Send {
    /// Returns once the step has latched. A bus may instead hold the step back for a later message,
    /// and then keeps its wait itself.
    fn write(&mut self, lines: &mut SharedLines, step: &Step, gate: Deadline) -> Result<()>;
    /// Whether a message is being gathered, which giving the shared lines away would cut short.
    fn is_holding_back(&self) -> bool {
        false
    }

    /// Sends what was held back, and leaves the shared lines fit for another panel.
    fn rest(&mut self, lines: &mut SharedLines) -> Result<()>;
    /// The reading side, which exists only with `readback = true`.
    fn reader(&mut self) -> Option<&mut dyn Reader> {
        None
    }
}

/// A bus that can read its chips.
pub trait Reader {
    /// Reads RAM (`rs`) or the status. The data lines stay inputs until `end_reading`.
    fn read(&mut self, lines: &mut SharedLines, chip: u8, rs: bool) -> Result<u8>;
    /// R/W falls, and the chip or level shifter gets time to let go, before the host drives again.
    fn end_reading(&mut self, lines: &mut SharedLines) -> Result<()>;
    /// Drives the data lines without a strobe, and reads what they really carry.
    fn echo(&mut self, lines: &mut SharedLines, pattern: u8) -> Result<u8>;
}
