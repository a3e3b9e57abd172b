//! The HT16K33, from Holtek's table of commands.

use base::Nanos;
use base::frame::Glass;

use super::context::Context;
use super::digits;
use super::model::Model;
use super::rules::Rule;
use super::write_only::Received;
use crate::hardware::LedDigits;
use crate::hardware::segment_map::SegmentMap;
use crate::port::Pins;

#[derive(Default)]
struct Registers {
    running: bool,
    on: bool,
    blinks: bool,
    brightness: u8,
    /// Where data go. Only an address command may be followed by any.
    address: Option<usize>,
}

pub struct Ht16k33 {
    map: SegmentMap,
    registers: Registers,
    ram: [u8; 16],
}

impl Ht16k33 {
    pub fn new(glass: &LedDigits, context: &mut Context) -> Self {
        let mut chip =
            Self { map: digits::map_of(glass), registers: Registers::default(), ram: [0; 16] };
        chip.power_up(context);
        chip
    }
}

impl Model for Ht16k33 {
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context) {
        match (Received::from_i2c(before, now), self.registers.address) {
            (Some(Received::Instruction(byte)), _) => self.execute(byte, context),
            (Some(Received::Data(_)), None) => {
                context.violation(Rule::Forbidden, "a second command in one message")
            }
            (Some(Received::Data(_)), _) if !self.registers.running => {
                context.violation(Rule::Forbidden, "a write to RAM in standby")
            }
            (Some(Received::Data(byte)), Some(address)) => {
                self.ram[address] = byte;
                self.registers.address = Some((address + 1) % self.ram.len());
            }
            _ => {}
        }
    }

    /// A glass that blinks is shown in its dark half.
    fn glass(&self, _: Nanos) -> Glass {
        let showing = self.registers.running && self.registers.on && !self.registers.blinks;
        digits::glass(&self.map, |(address, bit)| {
            showing && self.ram[usize::from(*address)] >> bit & 1 == 1
        })
    }

    fn power_up(&mut self, context: &mut Context) {
        self.registers = Registers { brightness: 15, ..Registers::default() };
        self.ram = context.noise();
    }

    fn execute(&mut self, byte: u8, context: &mut Context) {
        let registers = &mut self.registers;
        registers.address = None;
        match byte >> 4 {
            0x0 => registers.address = Some(byte.into()),
            0x2 => registers.running = byte & 1 == 1,
            0x8 => (registers.on, registers.blinks) = (byte & 1 == 1, byte & 6 != 0),
            0xe => registers.brightness = byte & 0x0f,
            // The keys, and the interrupt pin.
            0x4 | 0x6 | 0xa => {}
            _ => context
                .violation(Rule::Forbidden, "a command that the chip lacks, or its test mode"),
        }
    }

    fn flip_ram(&mut self, context: &mut Context) {
        context.flip_one(&mut self.ram);
    }

    fn contrast(&self) -> Option<String> {
        Some(format!("brightness: {} of 15", self.registers.brightness))
    }
}
