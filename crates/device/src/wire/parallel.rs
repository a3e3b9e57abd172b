//! The 6800 and 8080 buses, on four or eight data lines.

use base::Nanos;

use super::bus::{Bus, Deadline, Reader};
use super::{Action, SharedLines, Step, Waits};
use crate::hardware::{self, Module, Signal, Wait};
use crate::port::Result;

/// How one chip of a module is reached.
struct Route {
    write_strobe: u64,
    read_strobe: u64,
    select_levels: u64,
}

pub struct Parallel {
    waits: Waits,
    data: [u64; 8],
    four_bit: bool,
    rs: u64,
    rw: u64,
    selects: u64,
    idle: u64,
    routes: Vec<Route>,
    readback: bool,
    strobed_at: Nanos,
}

impl Parallel {
    pub fn new(module: &Module, waits: &Waits, lines: &SharedLines) -> Self {
        let mask = |signal| lines.mask(module, signal);
        let selecting = |pattern: u8| lines.masks(module, u32::from(pattern) << Signal::Cs1 as u32);
        let enabled_by = |enable, pattern| Route {
            write_strobe: mask(enable),
            read_strobe: mask(enable),
            select_levels: selecting(pattern),
        };
        let chip_selects = &module.variant.chip_selects;
        let routes = if !chip_selects.is_empty() {
            chip_selects.iter().map(|pattern| enabled_by(Signal::E1, *pattern)).collect()
        } else if module.bus == hardware::Bus::Intel {
            let (write_strobe, read_strobe) = (mask(Signal::Wr), mask(Signal::Rd));
            vec![Route { write_strobe, read_strobe, select_levels: 0 }]
        } else {
            Signal::ENABLES.map(|enable| enabled_by(enable, 0)).into()
        };
        Self {
            waits: waits.clone(),
            data: Signal::DATA_BUS.map(mask),
            four_bit: module.four_bit(),
            rs: mask(Signal::Rs),
            rw: mask(Signal::Rw),
            selects: selecting(0b1111),
            idle: lines.masks(module, module.idle_levels()),
            routes,
            readback: module.readback,
            strobed_at: 0,
        }
    }

    fn spread(&self, byte: u8) -> u64 {
        self.data
            .iter()
            .enumerate()
            .filter(|(bit, _)| byte >> bit & 1 == 1)
            .fold(0, |levels, (_, mask)| levels | mask)
    }

    fn collect(&self, levels: u64) -> u8 {
        self.data.iter().rev().fold(0, |byte, mask| byte << 1 | u8::from(levels & mask != 0))
    }

    /// The lines that must not move in the same call as a strobe, and their levels for one chip.
    fn address(&self, chip: u8, rs: bool, reads: bool) -> (u64, u64) {
        let levels = if rs { self.rs } else { 0 } | if reads { self.rw } else { 0 };
        (self.rs | self.rw | self.selects, levels | self.routes[usize::from(chip)].select_levels)
    }

    /// Starts a pulse, moving the lines in `with` in the same call.
    fn begin_pulse(
        &mut self,
        lines: &mut SharedLines,
        strobe: u64,
        with: (u64, u64),
    ) -> Result<()> {
        lines.settle(self.waits[Wait::Setup]);
        lines.clock().wait(self.strobed_at, self.waits[Wait::Cycle]);
        lines.set(strobe | with.0, strobe & !self.idle | with.1)?;
        self.strobed_at = lines.changed_at();
        Ok(())
    }

    /// The latching edge, alone in its call.
    fn end_pulse(&mut self, lines: &mut SharedLines, strobe: u64) -> Result<()> {
        lines.settle(self.waits[Wait::Pulse]);
        let width = lines.clock().now().saturating_sub(self.strobed_at);
        lines.set(strobe, self.idle)?;
        // A pulse that ran long must not eat the gap before the next.
        self.strobed_at = lines.changed_at().saturating_sub(width.min(self.waits[Wait::Pulse]));
        lines.settle(self.waits[Wait::Hold]);
        Ok(())
    }
}

impl Reader for Parallel {
    fn read(&mut self, lines: &mut SharedLines, chip: u8, rs: bool) -> Result<u8> {
        lines.set_direction(true)?;
        let (mask, levels) = self.address(chip, rs, true);
        lines.set(mask, levels)?;
        let strobe = self.routes[usize::from(chip)].read_strobe;
        let mut byte = 0;
        for shift in [0, 4].into_iter().take(if self.four_bit { 2 } else { 1 }) {
            self.begin_pulse(lines, strobe, (0, 0))?;
            lines.settle(self.waits[Wait::Read]);
            byte |= self.collect(lines.get()?) >> shift;
            self.end_pulse(lines, strobe)?;
        }
        Ok(byte)
    }

    fn end_reading(&mut self, lines: &mut SharedLines) -> Result<()> {
        if lines.is_released() {
            lines.set(self.rw, 0)?;
            lines.settle(self.waits[Wait::Read]);
            lines.set_direction(false)?;
        }
        Ok(())
    }

    fn echo(&mut self, lines: &mut SharedLines, pattern: u8) -> Result<u8> {
        self.end_reading(lines)?;
        let mut byte = 0;
        for shift in [0, 4].into_iter().take(if self.four_bit { 2 } else { 1 }) {
            lines.set(self.spread(0xff), self.spread(pattern << shift))?;
            lines.settle(self.waits[Wait::Cycle]);
            byte |= self.collect(lines.get()?) >> shift;
        }
        Ok(byte)
    }
}

impl Bus for Parallel {
    fn write(&mut self, lines: &mut SharedLines, step: &Step, gate: Deadline) -> Result<()> {
        self.end_reading(lines)?;
        let (byte, rs) = step.action.payload();
        let (mask, levels) = self.address(step.chip, rs, false);
        let all_data = self.spread(0xff);
        if (lines.levels() ^ levels) & mask != 0 {
            lines.set(mask | all_data, levels | self.spread(byte))?;
        }
        gate.pass(lines.clock());
        let strobe = self.routes[usize::from(step.chip)].write_strobe;
        let strobes =
            if self.four_bit && !matches!(step.action, Action::Resync(_)) { 2 } else { 1 };
        for part in [byte, byte << 4].into_iter().take(strobes) {
            self.begin_pulse(lines, strobe, (all_data, self.spread(part)))?;
            self.end_pulse(lines, strobe)?;
        }
        Ok(())
    }

    fn rest(&mut self, lines: &mut SharedLines) -> Result<()> {
        self.end_reading(lines)?;
        lines.set(self.selects, self.idle)
    }

    fn reader(&mut self) -> Option<&mut dyn Reader> {
        self.readback.then_some(self)
    }
}
