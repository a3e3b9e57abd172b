//! The TM1637's bus. A transfer is one command, or an address and its data, and each byte is acknowledged.

use base::Nanos;

use super::bus::{Bus, Deadline};
use super::{SharedLines, Step, Waits};
use crate::hardware::{Module, Signal, Wait};
use crate::port::{Error, Result};

const FIX: &str = "check the module's power, pins.clock and pins.data";
/// Eight bits and the acknowledgement.
const CLOCKS_A_BYTE: u32 = 9;

pub struct TwoWire {
    clock: u64,
    data: u64,
    /// A line that was let go rises through its pull-up.
    rise: Nanos,
    /// A line that was pulled low falls much sooner.
    fall: Nanos,
    is_open: bool,
}

impl TwoWire {
    pub fn new(module: &Module, waits: &Waits, lines: &SharedLines) -> Self {
        Self {
            clock: lines.mask(module, Signal::Clock),
            data: lines.mask(module, Signal::Data),
            rise: waits[Wait::Clock],
            fall: waits[Wait::Hold],
            is_open: false,
        }
    }

    /// Moves one line, and waits until it has got there.
    fn set(&self, lines: &mut SharedLines, line: u64, high: bool) -> Result<()> {
        if (lines.levels() & line != 0) != high {
            lines.set(line, if high { line } else { 0 })?;
            lines.settle(if high { self.rise } else { self.fall });
        }
        Ok(())
    }

    fn data_is_high(&self, lines: &mut SharedLines) -> Result<bool> {
        Ok(lines.get()? & self.data != 0)
    }

    /// Ends with the clock high.
    fn clock_out(&self, lines: &mut SharedLines, high: bool) -> Result<()> {
        self.set(lines, self.clock, false)?;
        self.set(lines, self.data, high)?;
        self.set(lines, self.clock, true)
    }

    /// A chip that was cut off in an acknowledgement holds the data line until it gets more clocks.
    /// A line that stays low has no pull-up, and would pass for an acknowledgement of everything.
    fn start(&mut self, lines: &mut SharedLines) -> Result<()> {
        lines.settle(self.rise);
        for _ in 0..CLOCKS_A_BYTE {
            if self.data_is_high(lines)? {
                self.is_open = true;
                return self.set(lines, self.data, false);
            }
            self.clock_out(lines, true)?;
        }
        Err(Error::failed("writing to the module", "its data line stays low", FIX))
    }
}

impl Bus for TwoWire {
    fn write(&mut self, lines: &mut SharedLines, step: &Step, gate: Deadline) -> Result<()> {
        let (byte, is_data) = step.action.payload();
        gate.pass(lines.clock());
        if !is_data {
            self.rest(lines)?;
            self.start(lines)?;
        }
        (0..8).try_for_each(|bit| self.clock_out(lines, byte >> bit & 1 == 1))?;
        self.clock_out(lines, true)?;
        if self.data_is_high(lines)? {
            return Err(Error::failed("writing to the module", "no acknowledgement", FIX));
        }
        // The chip lets go of the data line as the clock falls, and it has to rise again.
        self.set(lines, self.clock, false)?;
        lines.settle(self.rise);
        Ok(())
    }

    fn rest(&mut self, lines: &mut SharedLines) -> Result<()> {
        if std::mem::take(&mut self.is_open) {
            self.clock_out(lines, false)?;
            self.set(lines, self.data, true)?;
        }
        Ok(())
    }
}
