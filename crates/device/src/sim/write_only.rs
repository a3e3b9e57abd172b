//! The input of a chip that is only ever written to: a serial bus with RS, or the bytes of its I2C.

use base::Nanos;

use super::clocked::{Clocked, Event, Limits, Shifter};
use super::context::Context;
use super::rules::Rule;
use super::strobe::ResetPin;
use crate::hardware::{Module, Signal};
use crate::port::Pins;

#[derive(Clone, Copy)]
pub enum Received {
    Instruction(u8),
    Data(u8),
    Reset,
}

impl Received {
    fn byte(byte: u8, pins: Pins) -> Self {
        if pins.high(Signal::Rs) { Self::Data(byte) } else { Self::Instruction(byte) }
    }

    /// The byte that a chip's I2C interface has just passed on, if it has.
    pub fn from_i2c(before: Pins, now: Pins) -> Option<Self> {
        (before.high(Signal::E1) && !now.high(Signal::E1))
            .then(|| Self::byte(before.levels as u8, before))
    }
}

pub struct WriteOnlyBus {
    /// Absent on I2C.
    serial: Option<Clocked>,
    shifter: Shifter,
    shortest_period: Nanos,
    reset: ResetPin,
    /// The shortest reset pulse, and how long the chip takes after it.
    reset_times: (Nanos, Nanos),
}

impl WriteOnlyBus {
    pub fn new(module: &Module, limits: Limits, reset_times: (Nanos, Nanos)) -> Self {
        let serial = || Clocked::new(false, Signal::Data.bit() | Signal::Rs.bit(), limits);
        Self {
            serial: module.bus.i2c_port().is_none().then(serial),
            shifter: Shifter::default(),
            shortest_period: limits.period,
            reset: ResetPin::default(),
            reset_times,
        }
    }

    pub fn see(&mut self, before: Pins, now: Pins, context: &mut Context) -> Option<Received> {
        let received = match self.serial.as_mut().map(|serial| serial.see(before, now, context)) {
            None => Received::from_i2c(before, now),
            Some(Some(Event::Bit(pins))) => {
                self.shifter.push(pins, 8).map(|byte| Received::byte(byte as u8, pins))
            }
            Some(Some(Event::Deselected)) => {
                self.drop_bits();
                None
            }
            Some(None) => None,
        };
        if self.reset.see(before, now, self.reset_times.0, context) {
            self.drop_bits();
            return Some(Received::Reset);
        }
        received.filter(|_| {
            context.allow(
                Rule::WriteWhileBusy,
                "time since reset",
                self.reset.rose,
                self.reset_times.1,
            )
        })
    }

    pub fn is_in_step(&self) -> bool {
        self.shifter.count == 0
    }

    /// Whether whole bytes at this clock would come through as they are. A fault needs their edges.
    pub fn passes_bytes(&self, period: Nanos) -> bool {
        self.is_in_step() && period >= self.shortest_period
    }

    /// Forgets a byte that was half received.
    pub fn drop_bits(&mut self) {
        self.shifter = Shifter::default();
    }
}
