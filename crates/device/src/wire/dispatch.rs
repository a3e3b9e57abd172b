//! Runs each step on a panel's bus, once its chip is ready.

use base::Nanos;

use super::bus::{Bus, Deadline};
use super::busy_line::BusyLine;
use super::pacer::Pacer;
use super::{
    Action, SharedLines, Step, Waits, command_first, control_byte, expander, parallel, serial,
    two_wire,
};
use crate::hardware::{self, I2cFraming, Module, Signal, Wait};
use crate::port::{Devices, Result};

/// One panel's way to its chips.
pub struct Wire {
    bus: Box<dyn Bus>,
    pacer: Pacer,
    reset: u64,
    busy: Option<BusyLine>,
}

impl Wire {
    /// Opens the panel's SPI or I2C device, if it has one. No pin moves.
    pub fn open(
        module: &Module,
        waits: &Waits,
        chips: u8,
        lines: &SharedLines,
        devices: &dyn Devices,
    ) -> Result<Self> {
        let bus: Box<dyn Bus> = match &module.bus {
            hardware::Bus::Motorola | hardware::Bus::Intel => {
                Box::new(parallel::Parallel::new(module, waits, lines))
            }
            hardware::Bus::Serial(framing) => {
                Box::new(serial::Serial::new(module, waits, *framing, lines, None))
            }
            hardware::Bus::TwoWire => Box::new(two_wire::TwoWire::new(module, waits, lines)),
            hardware::Bus::Spi(port, framing) => Box::new(serial::Serial::new(
                module,
                waits,
                *framing,
                lines,
                Some(serial::open_spi(module, port, waits, *framing, devices)?),
            )),
            hardware::Bus::Backpack(backpack) => Box::new(expander::Expander::new(
                backpack,
                devices.i2c(&module.name, &backpack.port)?,
            )),
            hardware::Bus::I2c(port, I2cFraming::ControlByte(control_bytes)) => Box::new(
                control_byte::ControlByte::new(devices.i2c(&module.name, port)?, *control_bytes),
            ),
            hardware::Bus::I2c(port, I2cFraming::CommandFirst) => {
                Box::new(command_first::CommandFirst::new(devices.i2c(&module.name, port)?))
            }
        };
        let polls = module.readback && waits[Wait::PollTimeout] > 0;
        let busy =
            module.line(Signal::Busy).map(|line| BusyLine::claim(line, module, waits, devices));
        Ok(Self {
            bus,
            busy: busy.transpose()?,
            pacer: Pacer::new(waits, chips, polls),
            reset: lines.mask(module, Signal::Reset),
        })
    }

    /// The earliest time at which running `step` is worth while.
    pub fn ready_at(&self, step: &Step) -> Nanos {
        if self.bus.is_holding_back() {
            return 0;
        }
        let chips = self.pacer.chips_of(step).map(|chip| self.pacer.ready_at(chip));
        chips.chain(self.busy.as_ref().map(|busy| busy.next_look)).max().unwrap_or(0)
    }

    /// Looks at the BUSY pin, if `step` is about that. If this gives false, ask again at `ready_at`.
    pub fn may_run(&mut self, lines: &mut SharedLines, step: &Step) -> Result<bool> {
        let (Action::AwaitIdle(_) | Action::ExpectBusy, Some(busy)) = (step.action, &mut self.busy)
        else {
            return Ok(true);
        };
        self.bus.rest(lines)?;
        lines.clock().wait(0, self.pacer.ready_at(step.chip).max(busy.next_look));
        match step.action {
            Action::AwaitIdle(limit) => busy.has_fallen(limit, lines.clock().now()),
            _ => busy.expect_high().map(|()| true),
        }
    }

    /// Runs one step after its chip has finished the last, and gives the byte if it read one.
    pub fn run(&mut self, lines: &mut SharedLines, step: &Step) -> Result<Option<u8>> {
        let mut gate = Deadline::default();
        for chip in self.pacer.chips_of(step) {
            gate.pass(lines.clock());
            gate = self.pacer.gate(chip, step, lines, self.bus.reader())?;
        }
        let mut byte = None;
        if step.action.writes() {
            self.bus.write(lines, step, gate)?;
        } else if let Action::Pause | Action::Reset { .. } = step.action {
            self.bus.rest(lines)?;
            gate.pass(lines.clock());
            if let Action::Reset { held } = step.action {
                lines.set(self.reset, if held { 0 } else { self.reset })?;
            }
        } else if let Some(reader) = self.bus.reader() {
            gate.pass(lines.clock());
            byte = Some(match step.action {
                Action::Echo(pattern) => reader.echo(lines, pattern)?,
                action => reader.read(lines, step.chip, action != Action::Status)?,
            });
        }
        self.pacer.begin(step, lines.clock());
        Ok(byte)
    }

    pub fn rest(&mut self, lines: &mut SharedLines) -> Result<()> {
        self.bus.rest(lines)
    }

    /// Whether a busy flag failed to fall since the last call. Polling then stays off until resumed.
    pub fn take_timeout(&mut self) -> bool {
        std::mem::take(&mut self.pacer.timed_out)
    }

    pub fn resume_polling(&mut self) {
        self.pacer.resume();
    }

    pub fn take_polls(&mut self) -> u64 {
        let looks = self.busy.as_mut().map_or(0, |busy| std::mem::take(&mut busy.looks));
        looks + std::mem::take(&mut self.pacer.polls)
    }
}
