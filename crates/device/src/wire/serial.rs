//! The clocked serial buses, on GPIO lines or through spidev.

use base::{MICROSECOND, Nanos, SECOND};

use super::batch::{Batch, LONGEST_WAIT_WITHIN};
use super::bus::{Bus, Deadline};
use super::{Action, SharedLines, Step, Waits};
use crate::hardware::{Framing, Module, Signal, SpiPort, Wait};
use crate::port::{Devices, Result};

const SYNC_COMMAND: u32 = 0xf8;
const SYNC_DATA: u32 = 0xfa;
const MODE_COMMAND: u32 = 0b100;
const MODE_WRITE: u32 = 0b101;

/// A longer wait may be a reset or a clear, during which no bit is clocked in early.
const LONGEST_OVERLAP: Nanos = 200 * MICROSECOND;

/// An ST7920 takes 16 bits for each of its bytes. Its clock is slowed until they last as long as the
/// chip works, so that many can go in one message. On a bus that may run faster than it is asked to,
/// the bytes count for no time, and each goes by itself.
pub fn open_spi(
    module: &Module,
    port: &SpiPort,
    waits: &Waits,
    framing: Framing,
    devices: &dyn Devices,
) -> Result<Batch> {
    const PHASES_A_BYTE: Nanos = 32;
    let keeps_time = devices.spi_keeps_time(port);
    let is_paced =
        keeps_time && framing == Framing::SyncByte && waits[Wait::Write] <= LONGEST_WAIT_WITHIN;
    let phase = if is_paced { waits[Wait::Write].div_ceil(PHASES_A_BYTE) } else { 0 };
    let hertz = u64::from(port.hertz).min(SECOND / (2 * phase).max(1));
    let device = devices.spi(&module.name, &SpiPort { hertz: hertz as u32, ..port.clone() })?;
    Ok(Batch::new(device, if keeps_time { 8 * SECOND / hertz } else { 0 }))
}

pub struct Serial {
    framing: Framing,
    phase: Nanos,
    select_wait: Nanos,
    clock: u64,
    data: u64,
    rs: u64,
    select: u64,
    idle: u64,
    spi: Option<Batch>,
    /// On SPI, the bytes of the step that is being sent.
    step_bytes: Vec<u8>,
    selected: bool,
    in_data_run: bool,
    /// Where a latched bus's data go.
    register: u8,
}

impl Serial {
    pub fn new(
        module: &Module,
        waits: &Waits,
        framing: Framing,
        lines: &SharedLines,
        spi: Option<Batch>,
    ) -> Self {
        let mask = |signal| lines.mask(module, signal);
        Self {
            framing,
            phase: waits[Wait::Clock],
            select_wait: waits[Wait::Select],
            clock: mask(Signal::Clock),
            data: mask(Signal::Data),
            rs: mask(Signal::Rs),
            select: mask(Signal::Cs1),
            idle: lines.masks(module, module.idle_levels()),
            spi,
            step_bytes: Vec::new(),
            selected: false,
            in_data_run: false,
            register: 0,
        }
    }

    /// Moves a line that frames the bits, with quiet before and after.
    fn frame(&mut self, lines: &mut SharedLines, mask: u64, levels: u64) -> Result<()> {
        if (lines.levels() ^ levels) & mask != 0 {
            self.flush(lines)?;
            lines.settle(self.select_wait);
            lines.set(mask, levels)?;
            lines.settle(self.select_wait);
        }
        Ok(())
    }

    fn set_selected(&mut self, lines: &mut SharedLines, selected: bool) -> Result<()> {
        if self.selected != selected {
            self.flush(lines)?;
            // A shared clock may have been left at another panel's idle level.
            if (lines.levels() ^ self.idle) & self.clock != 0 {
                lines.settle(self.phase);
                lines.set(self.clock, self.idle)?;
            }
            self.frame(lines, self.select, if selected { !self.idle } else { self.idle })?;
            (self.selected, self.in_data_run) = (selected, false);
        }
        Ok(())
    }

    /// The top bit goes first. Data move with the falling clock, and the rising one is alone.
    fn shift(&mut self, lines: &mut SharedLines, bits: u32, count: u32) -> Result<()> {
        if self.spi.is_some() && count > 0 {
            self.step_bytes.push(bits as u8);
            return Ok(());
        }
        for bit in (0..count).rev() {
            lines.settle(self.phase);
            lines.set(self.clock | self.data, if bits >> bit & 1 == 1 { self.data } else { 0 })?;
            lines.settle(self.phase);
            lines.set(self.clock, self.clock)?;
        }
        Ok(())
    }

    fn flush(&mut self, lines: &mut SharedLines) -> Result<()> {
        if let Some(batch) = &mut self.spi {
            batch.flush(lines)?;
            lines.clock().wait(lines.clock().now(), self.select_wait);
        }
        Ok(())
    }
}

impl Bus for Serial {
    fn write(&mut self, lines: &mut SharedLines, step: &Step, gate: Deadline) -> Result<()> {
        let (byte, is_data) = step.action.payload();
        let gate = if self.is_holding_back() { Deadline::default() } else { gate };
        if self.framing != Framing::SyncByte || gate.span > LONGEST_OVERLAP {
            gate.pass(lines.clock());
        }
        if self.framing == Framing::Latched && !is_data {
            self.register = byte;
            return self.set_selected(lines, false);
        }
        // Leaving the chip deselected for a moment resets its bit counter.
        if matches!(step.action, Action::Resync(_))
            || (self.framing == Framing::ModeBits && !is_data)
        {
            self.set_selected(lines, false)?;
        }
        self.set_selected(lines, true)?;
        let bits = u32::from(byte);
        match (self.framing, step.action) {
            (Framing::RsLine, _) => {
                self.frame(lines, self.rs, if is_data { self.rs } else { 0 })?;
                if let (Some(block), Some(batch)) = (&step.block, &mut self.spi) {
                    batch.send(lines, block)?;
                    return self.flush(lines);
                }
                self.shift(lines, bits, 8)?;
            }
            (Framing::SyncByte, _) => {
                if !(std::mem::replace(&mut self.in_data_run, is_data) && is_data) {
                    self.shift(lines, if is_data { SYNC_DATA } else { SYNC_COMMAND }, 8)?;
                }
                self.shift(lines, bits & 0xf0, 8)?;
                // Only the byte's last bit, and the padding after it, wait for the chip.
                let low_half = bits << 4 & 0xf0;
                let late = if self.spi.is_some() { 8 } else { 5 };
                self.shift(lines, low_half >> late, 8 - late)?;
                gate.pass(lines.clock());
                self.shift(lines, low_half, late)?;
            }
            (Framing::Latched, _) => {
                self.shift(lines, self.register.into(), 8)?;
                self.shift(lines, bits, 8)?;
            }
            (Framing::ModeBits, Action::Data(nibble)) => {
                self.shift(lines, (nibble.reverse_bits() >> 4).into(), 4)?
            }
            (Framing::ModeBits, Action::Address(_)) => {
                self.shift(lines, MODE_WRITE << 6 | bits, 9)?
            }
            (Framing::ModeBits, _) => self.shift(lines, MODE_COMMAND << 9 | bits << 1, 12)?,
        }
        let Some(batch) = &mut self.spi else { return Ok(()) };
        if batch.bytes_until_ready() > self.step_bytes.len() {
            batch.flush(lines)?;
        }
        batch.push(lines, self.step_bytes.drain(..).as_slice(), step.busy)
    }

    fn is_holding_back(&self) -> bool {
        self.spi.as_ref().is_some_and(|batch| batch.header().is_some())
    }

    fn rest(&mut self, lines: &mut SharedLines) -> Result<()> {
        self.set_selected(lines, false)
    }
}
