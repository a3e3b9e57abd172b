//! A parallel bus as a chip sees it: one strobe, the lines that address, and eight data lines.

use base::Nanos;

use super::context::Context;
use super::rules::Rule;
use crate::hardware::Signal;
use crate::port::{DataLines, Pins};

const DATA: u32 = 0xff;

/// A datasheet's minimums, in nanoseconds.
#[derive(Clone, Copy)]
pub struct Limits {
    pub cycle: Nanos,
    pub write_pulse: Nanos,
    pub read_pulse: Nanos,
    pub gap: Nanos,
    pub address_setup: Nanos,
    pub address_hold: Nanos,
    pub data_setup: Nanos,
    pub data_hold: Nanos,
    pub read_valid: Nanos,
}

pub enum Event {
    /// The pins as they were latched.
    Write(Pins),
    /// A read is over. A capture also holds the byte that the real chip gave.
    Read { pins: Pins, captured: Option<Captured> },
}

#[derive(Clone, Copy)]
pub struct Captured {
    pub byte: u8,
    /// When the strobe began. The chip may have latched its answer as early as that.
    pub began: Nanos,
}

pub struct Strobe {
    signal: Signal,
    active_high: bool,
    /// RS, R/W and the selects.
    address: u32,
    limits: Limits,
    began: Option<Nanos>,
    ended: Option<Nanos>,
    address_moved: Option<Nanos>,
    data_moved: Option<Nanos>,
    /// A pulse that the chip heeds is under way, and whether it is a read.
    pulse: Option<bool>,
    wrote_last: bool,
}

impl Strobe {
    pub fn new(signal: Signal, active_high: bool, address: &[Signal], limits: Limits) -> Self {
        let address = address.iter().fold(0, |mask, signal| mask | signal.bit());
        Self {
            signal,
            active_high,
            address,
            limits,
            began: None,
            ended: None,
            address_moved: None,
            data_moved: None,
            pulse: None,
            wrote_last: false,
        }
    }

    /// Whether the chip is driving the data lines for a host that samples them now.
    pub fn answers(&self, context: &mut Context) -> bool {
        self.pulse == Some(true)
            && context.allow(
                Rule::EarlyRead,
                "strobe to sampling",
                self.began,
                self.limits.read_valid,
            )
    }

    pub fn is_reading(&self) -> bool {
        self.pulse == Some(true)
    }

    /// `selected` and `reads` say what a pulse that began now would be.
    pub fn see(
        &mut self,
        before: Pins,
        now: Pins,
        selected: bool,
        reads: bool,
        context: &mut Context,
    ) -> Option<Event> {
        let moved = before.levels ^ now.levels;
        let edge = moved & self.signal.bit() != 0;
        let (address_moves, data_moves) = (moved & self.address != 0, moved & DATA != 0);
        let mut event = None;
        if edge && now.high(self.signal) == self.active_high && selected {
            self.begin(address_moves, context);
            self.pulse = Some(reads);
        } else if let Some(reading) = self.pulse.take_if(|_| edge) {
            event =
                Some(self.end(before, reading, address_moves || (data_moves && !reading), context));
        } else if self.pulse.is_some() {
            if address_moves {
                context.violation(Rule::Hold, "RS, R/W or a select moved during a strobe");
            }
        } else {
            if address_moves {
                context.allow(
                    Rule::Hold,
                    "strobe to a change of RS, R/W or select",
                    self.ended,
                    self.limits.address_hold,
                );
            }
            if data_moves && self.wrote_last {
                context.allow(
                    Rule::Hold,
                    "strobe to a change of data",
                    self.ended,
                    self.limits.data_hold,
                );
            }
        }
        if self.is_reading() && now.data_lines == DataLines::Driven {
            context.violation(Rule::BothDriving, "the host drives the data lines during a read");
        }
        if address_moves {
            self.address_moved = Some(context.now);
        }
        if data_moves || before.data_lines != now.data_lines {
            self.data_moved = Some(context.now);
        }
        event
    }

    fn begin(&mut self, address_moves: bool, context: &mut Context) {
        if address_moves {
            context
                .violation(Rule::SameCall, "RS, R/W or a select moved with the start of a strobe");
        } else {
            context.allow(
                Rule::SetUp,
                "RS, R/W or select to strobe",
                self.address_moved,
                self.limits.address_setup,
            );
        }
        context.allow(Rule::Cycle, "strobe to strobe", self.began, self.limits.cycle);
        context.allow(Rule::Pulse, "gap between strobes", self.ended, self.limits.gap);
        self.began = Some(context.now);
    }

    fn end(
        &mut self,
        pins: Pins,
        reading: bool,
        others_move: bool,
        context: &mut Context,
    ) -> Event {
        if others_move {
            context.violation(Rule::SameCall, "another line moved with a latching edge");
        }
        let width = if reading { self.limits.read_pulse } else { self.limits.write_pulse };
        context.allow(Rule::Pulse, "strobe width", self.began, width);
        (self.ended, self.wrote_last) = (Some(context.now), !reading);
        if reading {
            let began = if pins.data_lines == DataLines::Unknown { self.began } else { None };
            let captured = began.map(|began| Captured { byte: pins.levels as u8, began });
            return Event::Read { pins, captured };
        }
        if pins.data_lines == DataLines::Released {
            context.violation(Rule::SetUp, "nothing drives the data lines during a write");
        }
        context.allow(
            Rule::SetUp,
            "data to latching edge",
            self.data_moved,
            self.limits.data_setup,
        );
        Event::Write(pins)
    }
}

/// The 4-bit and 8-bit interface that the ST7066U and ST7920 have in common.
#[derive(Default)]
pub struct Nibbles {
    pub four_bit: bool,
    /// Reads and writes step the same counter.
    first: Option<u8>,
}

impl Nibbles {
    pub fn at_start_of_byte(&self) -> bool {
        self.first.is_none()
    }

    /// Counts one strobe, and gives the byte that it completes.
    pub fn strobe(&mut self, lines: u8) -> Option<u8> {
        match self.first.take() {
            _ if !self.four_bit => Some(lines),
            Some(high) => Some(high & 0xf0 | lines >> 4),
            None => {
                self.first = Some(lines);
                None
            }
        }
    }

    /// What the data lines carry when `byte` is read.
    pub fn present(&self, byte: u8) -> (u32, u32) {
        match self.first {
            _ if !self.four_bit => (DATA, byte.into()),
            None => (0xf0, byte.into()),
            Some(_) => (0xf0, u32::from(byte) << 4),
        }
    }
}

/// An active-low reset pin.
#[derive(Default)]
pub struct ResetPin {
    fell: Option<Nanos>,
    pub rose: Option<Nanos>,
}

impl ResetPin {
    /// Whether the chip is held in reset.
    pub fn see(&mut self, before: Pins, now: Pins, shortest: Nanos, context: &mut Context) -> bool {
        match (before.high(Signal::Reset), now.high(Signal::Reset)) {
            (true, false) => self.fell = Some(context.now),
            (false, true) => {
                context.allow(Rule::Pulse, "reset width", self.fell, shortest);
                self.rose = Some(context.now);
            }
            _ => {}
        }
        !now.high(Signal::Reset)
    }
}
