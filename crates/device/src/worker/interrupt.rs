//! Watches an HT1621's /INT while its timer or watchdog runs.

use base::frame::Timer;
use base::{Nanos, SECOND};

use crate::hardware::{Module, Signal};
use crate::port::{Claim, Devices, Lines, Result};

#[derive(Default)]
pub struct Interrupt {
    line: Option<Box<dyn Lines>>,
    period: Nanos,
    pub due: Option<Nanos>,
    was_low: bool,
}

impl Interrupt {
    /// /INT stays low for half a tick or more, so four looks a tick cannot miss it.
    const LOOKS_PER_TICK: u64 = 4;

    pub fn follow(&mut self, timer: Timer, module: &Module, devices: &dyn Devices) -> Result<()> {
        let (Timer::Tick { rate } | Timer::Watchdog { rate, .. }, Some(line)) =
            (timer, module.line(Signal::Int))
        else {
            *self = Self::default();
            return Ok(());
        };
        if self.line.is_none() {
            self.line = Some(devices.claim(&Claim::input(line, module))?);
        }
        (self.period, self.due) = ((SECOND >> rate) / Self::LOOKS_PER_TICK, Some(0));
        Ok(())
    }

    /// Whether /INT has fallen since the last look.
    pub fn has_fallen(&mut self, now: Nanos) -> Result<bool> {
        let is_due = self.due.is_some_and(|due| due <= now);
        let (true, Some(line)) = (is_due, &mut self.line) else {
            return Ok(false);
        };
        self.due = Some(now + self.period);
        let is_low = line.get()? == 0;
        Ok(!std::mem::replace(&mut self.was_low, is_low) && is_low)
    }
}
