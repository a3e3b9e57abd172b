//! The BUSY pin of a chip that works for seconds. The thread serves other panels between looks.

use base::Nanos;

use super::Waits;
use crate::hardware::{Line, Module, Wait};
use crate::port::{Claim, Devices, Error, Lines, Result};

/// Wake-ups are most of an update's CPU time, so looks are at least this share of the wait's limit apart.
/// For an update that is 50 ms, a sixth of the quickest one.
const SHARE_OF_LIMIT: Nanos = 200;
/// The looks grow further apart, so that a long wait runs over by an eighth at most.
const SHARE_OF_TIME_WAITED: Nanos = 8;

pub struct BusyLine {
    line: Box<dyn Lines>,
    waits: Waits,
    first_seen_high: Option<Nanos>,
    pub next_look: Nanos,
    pub looks: u64,
}

impl BusyLine {
    pub fn claim(
        line: &Line,
        module: &Module,
        waits: &Waits,
        devices: &dyn Devices,
    ) -> Result<Self> {
        let line = devices.claim(&Claim::input(line, module))?;
        Ok(Self { line, waits: waits.clone(), first_seen_high: None, next_look: 0, looks: 0 })
    }

    fn is_high(&mut self) -> Result<bool> {
        self.looks += 1;
        Ok(self.line.get()? != 0)
    }

    pub fn expect_high(&mut self) -> Result<()> {
        if self.is_high()? { Ok(()) } else { Err(Error::NeverBusy) }
    }

    /// `now` was read before the look, so that a stalled thread is not taken for a stuck line.
    pub fn has_fallen(&mut self, limit: Wait, now: Nanos) -> Result<bool> {
        let since = self.first_seen_high.take().unwrap_or(now);
        if !self.is_high()? {
            return Ok(true);
        }
        let deadline = since + self.waits[limit];
        if now >= deadline {
            return Err(Error::StillBusy);
        }
        self.first_seen_high = Some(since);
        let gap = (self.waits[limit] / SHARE_OF_LIMIT).max((now - since) / SHARE_OF_TIME_WAITED);
        self.next_look = deadline.min(now + gap);
        Ok(false)
    }
}
