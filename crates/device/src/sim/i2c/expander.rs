//! The PCF8574, and Microchip's MCP23008 and MCP23017, as wired on a backpack.

use super::chip::I2cChip;
use crate::hardware::{Backpack, Expander};
use crate::port::Pins;

/// A pin that is not `driven` keeps its level.
fn drive(wiring: &Backpack, driven: u16, levels: u16, pins: Pins) -> Vec<Pins> {
    let outputs = wiring.outputs.iter().filter(|(_, pin)| driven >> pin & 1 == 1);
    vec![outputs.fold(pins, |pins, (signal, pin)| pins.with(*signal, levels >> pin & 1 == 1))]
}

fn light(wiring: &Backpack, driven: u16, levels: u16) -> Option<Vec<u8>> {
    let lit = driven & if wiring.light_active_low { !levels } else { levels };
    let level = |pin: &u8| if lit >> pin & 1 == 1 { 255 } else { 0 };
    (!wiring.light.is_empty()).then(|| wiring.light.iter().map(level).collect())
}

pub struct Pcf8574 {
    wiring: Backpack,
    latch: u8,
}

impl Pcf8574 {
    pub fn new(wiring: &Backpack) -> Self {
        Self { wiring: wiring.clone(), latch: 0xff }
    }
}

impl I2cChip for Pcf8574 {
    fn receive(&mut self, _: bool, byte: u8, pins: Pins) -> Vec<Pins> {
        self.latch = byte;
        drive(&self.wiring, 0xff, byte.into(), pins)
    }

    fn light(&self) -> Option<Vec<u8>> {
        light(&self.wiring, 0xff, self.latch.into())
    }
}

const IODIR: usize = 0;
const IOCON: usize = 5;
const GPIO: usize = 9;
const OLAT: usize = 10;
const BANK: u8 = 0x80;
const SEQOP: u8 = 0x20;

pub struct Mcp230xx {
    wiring: Backpack,
    /// Each register, for ports A and B.
    registers: [[u8; 2]; 11],
    pointer: u8,
    #[cfg(test)]
    grounded: u16,
}

impl Mcp230xx {
    pub fn new(wiring: &Backpack) -> Self {
        let mut registers = [[0; 2]; 11];
        registers[IODIR] = [0xff; 2];
        Self {
            wiring: wiring.clone(),
            registers,
            pointer: 0,
            #[cfg(test)]
            grounded: 0,
        }
    }

    /// The register and port at the pointer, which then moves on.
    fn advance(&mut self) -> (usize, usize) {
        let (pointer, mode) = (self.pointer, self.registers[IOCON][0]);
        let is_paired = self.wiring.expander == Expander::Mcp23017 && mode & BANK == 0;
        self.pointer = match (is_paired, mode & SEQOP != 0) {
            (true, true) => pointer ^ 1,
            (true, false) => pointer.wrapping_add(1) % 22,
            (false, true) => pointer,
            (false, false) => pointer & 0xf0 | (((pointer & 0x0f) + 1) % 11),
        };
        let pointer = usize::from(pointer);
        if is_paired { (pointer / 2, pointer % 2) } else { (pointer % 16, pointer / 16) }
    }

    fn outputs(&self) -> (u16, u16) {
        (!u16::from_le_bytes(self.registers[IODIR]), u16::from_le_bytes(self.registers[OLAT]))
    }
}

impl I2cChip for Mcp230xx {
    /// An input without its pull-up floats, and here that reads low.
    #[cfg(test)]
    fn answer(&mut self) -> u8 {
        const IPOL: usize = 1;
        const GPPU: usize = 6;
        let (register, port) = self.advance();
        let value = |register: usize| self.registers[register][port];
        let inputs = (value(GPPU) & !self.grounded.to_le_bytes()[port]) ^ value(IPOL);
        match register {
            GPIO => inputs & value(IODIR) | value(OLAT) & !value(IODIR),
            _ => value(register),
        }
    }

    #[cfg(test)]
    fn hold(&mut self, keys: u16) {
        assert_eq!(self.outputs().0 & keys, 0, "a button would short an output");
        self.grounded = keys;
    }

    fn receive(&mut self, is_first: bool, byte: u8, pins: Pins) -> Vec<Pins> {
        if is_first {
            self.pointer = byte;
            return Vec::new();
        }
        match self.advance() {
            (IOCON, _) => self.registers[IOCON] = [byte; 2],
            (GPIO, port @ 0..2) => self.registers[OLAT][port] = byte,
            (register @ 0..11, port @ 0..2) => self.registers[register][port] = byte,
            _ => {}
        }
        let (driven, levels) = self.outputs();
        drive(&self.wiring, driven, levels, pins)
    }

    fn light(&self) -> Option<Vec<u8>> {
        let (driven, levels) = self.outputs();
        light(&self.wiring, driven, levels)
    }
}
