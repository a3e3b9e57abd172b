//! The GPIO lines of panels that share some, as one word of levels.

use std::sync::Arc;

use base::Nanos;

use crate::hardware::{Line, Module, Signal};
use crate::port::{Claim, Clock, Devices, Error, Lines, Result};

/// One claim with the kernel. Each call on it sets all of its lines.
struct LineRequest {
    lines: Box<dyn Lines>,
    /// Which bit of the shared lines each of its own is.
    bits: Vec<u32>,
    mask: u64,
}

fn bits_of(mask: u64) -> impl Iterator<Item = u32> {
    (0..u64::BITS).filter(move |bit| mask >> bit & 1 == 1)
}

fn gather(bits: &[u32], levels: u64) -> u64 {
    bits.iter().rev().fold(0, |packed, bit| packed << 1 | levels >> bit & 1)
}

pub struct SharedLines {
    clock: Arc<dyn Clock>,
    /// Strobes come first, then R/W, since the kernel claims lines in this order: a module
    /// that a crash left in mid-read stops driving before anything drives against it.
    lines: Vec<Line>,
    /// Lines that are always outputs.
    fixed: Option<LineRequest>,
    /// Data lines that some panel reads. Turning them round must not disturb the others.
    readable: Option<LineRequest>,
    released: bool,
    levels: u64,
    changed_at: Nanos,
    pub calls: u64,
    /// Those sent on SPI and I2C, with the addresses.
    pub bytes: u64,
}

impl SharedLines {
    /// Numbers the lines, and claims none.
    pub fn new<'a>(modules: impl Iterator<Item = &'a Module>, clock: Arc<dyn Clock>) -> Self {
        let mut pins: Vec<&(Signal, Line)> = modules.flat_map(Module::outputs).collect();
        pins.sort_by_key(|(signal, _)| {
            (!signal.is_strobe(), *signal != Signal::Rw, signal.on_data_bus())
        });
        let mut lines = Vec::new();
        for (_, line) in pins {
            if !lines.contains(line) {
                lines.push(line.clone());
            }
        }
        Self {
            clock,
            lines,
            fixed: None,
            readable: None,
            released: false,
            levels: 0,
            changed_at: 0,
            calls: 0,
            bytes: 0,
        }
    }

    pub fn clock(&self) -> &dyn Clock {
        &*self.clock
    }

    fn mask_of(&self, line: &Line) -> u64 {
        self.lines
            .iter()
            .position(|known| known == line)
            .and_then(|bit| 1u64.checked_shl(bit as u32))
            .unwrap_or(0)
    }

    /// A signal's bit, or 0 if it is tied.
    pub fn mask(&self, module: &Module, signal: Signal) -> u64 {
        module.line(signal).map_or(0, |line| self.mask_of(line))
    }

    /// The bits of those of a module's signals that are set in `signals`.
    pub fn masks(&self, module: &Module, signals: u32) -> u64 {
        module
            .outputs()
            .filter(|pin| signals & pin.0.bit() != 0)
            .fold(0, |mask, pin| mask | self.mask_of(&pin.1))
    }

    /// Checks the lines that a module needs beyond those already held.
    pub fn check_free(&self, module: &Module, devices: &dyn Devices) -> Result<()> {
        if self.lines.len() > 64 {
            return Err(Error::TooManyLines);
        }
        let held =
            self.fixed.iter().chain(&self.readable).fold(0, |mask, request| mask | request.mask);
        let needed: Vec<Line> = module
            .outputs()
            .map(|pin| pin.1.clone())
            .filter(|line| self.mask_of(line) & held == 0)
            .collect();
        if needed.is_empty() {
            Ok(())
        } else {
            devices.check_free(&module.chip, module.gpio_api, &needed)
        }
    }

    pub fn is_claimed(&self) -> bool {
        self.fixed.is_some() || self.readable.is_some()
    }

    pub fn release(&mut self) {
        (self.fixed, self.readable) = (None, None);
    }

    fn lines_in(&self, mask: u64) -> Vec<Line> {
        bits_of(mask).map(|bit| self.lines[bit as usize].clone()).collect()
    }

    /// Claims the lines of these modules afresh, at their idle levels.
    ///
    /// `bystanders` are wired to the same lines but cannot start. With a floating strobe, one could
    /// drive the bus against the Pi, so as many of their gating lines as are free are held idle too.
    pub fn claim(
        &mut self,
        modules: &[&Module],
        bystanders: &[&Module],
        devices: &dyn Devices,
    ) -> Result<()> {
        self.release();
        let Some(first) = modules.first() else { return Ok(()) };
        let union = |signals: &dyn Fn(&Module) -> u32| {
            modules.iter().fold(0, |mask, module| mask | self.masks(module, signals(module)))
        };
        let (mut all, read) = (union(&|_| u32::MAX), union(&Module::read_signals));
        let mut levels = union(&Module::idle_levels);
        for bystander in bystanders {
            for (_, line) in bystander.outputs().filter(|pin| pin.0.gates_the_bus()) {
                let bit = self.mask_of(line) & !all;
                let is_free = |module: &Module| {
                    devices.check_free(&module.chip, first.gpio_api, &self.lines_in(all | bit))
                };
                if is_free(bystander).and(is_free(first)).is_ok() {
                    all |= bit;
                    levels |= bit & self.masks(bystander, bystander.idle_levels());
                }
            }
        }
        (self.levels, self.released) = (levels, false);
        let request = |mask: u64| -> Result<Option<LineRequest>> {
            if mask == 0 {
                return Ok(None);
            }
            let bits: Vec<u32> = bits_of(mask).collect();
            let claim = Claim {
                chip: &first.chip,
                api: first.gpio_api,
                lines: &self.lines_in(mask),
                levels: Some(gather(&bits, self.levels)),
                reads: read != 0,
                // An open-drain panel shares no line, so it is alone here.
                open_drain: first.is_open_drain(),
            };
            Ok(Some(LineRequest { lines: devices.claim(&claim)?, bits, mask }))
        };
        let fixed = request(all & !read)?;
        (self.fixed, self.readable) = (fixed, request(read)?);
        self.note_change()
    }

    /// Starts the time from which waits count, once the pins are known to have moved.
    fn note_change(&mut self) -> Result<()> {
        // Both requests are on one chip, so a read through either will do.
        let mut requests = self.fixed.iter_mut().chain(&mut self.readable);
        if let Some(request) = requests.find(|request| request.lines.posts_writes()) {
            self.calls += 1;
            request.lines.read_back()?;
        }
        self.changed_at = self.clock.now();
        Ok(())
    }

    pub fn levels(&self) -> u64 {
        self.levels
    }

    /// When the latest change was known to be on the pins.
    pub fn changed_at(&self) -> Nanos {
        self.changed_at
    }

    /// Waits until nothing has moved for `span`.
    pub fn settle(&self, span: Nanos) {
        self.clock.wait(self.changed_at, span);
    }

    /// Moves the lines in `mask`, with no call if they are already there. The `readable` lines go
    /// first.
    pub fn set(&mut self, mask: u64, levels: u64) -> Result<()> {
        let moved = (self.levels ^ levels) & mask;
        self.levels ^= moved;
        let calls_before = self.calls;
        let readable = if self.released { None } else { self.readable.as_mut() };
        for request in
            readable.into_iter().chain(&mut self.fixed).filter(|request| request.mask & moved != 0)
        {
            self.calls += 1;
            request.lines.set(gather(&request.bits, self.levels))?;
        }
        if self.calls > calls_before { self.note_change() } else { Ok(()) }
    }

    pub fn is_released(&self) -> bool {
        self.released
    }

    /// Makes the `readable` lines inputs, or outputs again.
    pub fn set_direction(&mut self, released: bool) -> Result<()> {
        if let Some(request) = self.readable.as_mut()
            && self.released != released
        {
            self.calls += 1;
            request.lines.set_direction((!released).then(|| gather(&request.bits, self.levels)))?;
            self.released = released;
            self.note_change()?;
        }
        Ok(())
    }

    /// The levels on the `readable` lines.
    pub fn get(&mut self) -> Result<u64> {
        let Some(request) = &mut self.readable else { return Ok(0) };
        self.calls += 1;
        let packed = request.lines.get()?;
        Ok(request
            .bits
            .iter()
            .enumerate()
            .fold(0, |levels, (index, bit)| levels | (packed >> index & 1) << bit))
    }
}
