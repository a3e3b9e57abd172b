//! The chips that dim colour backlights. Each is a file of registers.

use super::chip::I2cChip;
use crate::hardware::LedDriver;
use crate::port::Pins;

pub struct Leds {
    part: LedDriver,
    registers: [u8; 256],
    /// An SN3218's outputs follow its registers only when register 16 is written.
    applied: [u8; 256],
    pointer: u8,
}

impl Leds {
    pub fn new(part: LedDriver) -> Self {
        let mut registers = [0; 256];
        // A PCA9633 starts asleep.
        registers[0] = if part == LedDriver::Pca9633 { 0x11 } else { 0 };
        Self { part, registers, applied: registers, pointer: 0 }
    }

    /// Output 0 is at register 01, and each of registers 13 to 15 enables six.
    fn sn3218(&self, output: usize) -> u8 {
        let is_on =
            self.registers[0] & 1 == 1 && self.applied[0x13 + output / 6] >> (output % 6) & 1 == 1;
        if is_on { self.applied[1 + output] } else { 0 }
    }

    /// Register 08 has two bits for each output: off, on, or dimmed.
    fn pca9633(&self, output: usize) -> u8 {
        match self.registers[8] >> (2 * output) & 3 {
            1 => 255,
            2.. if self.registers[0] & 0x10 == 0 => self.registers[2 + output],
            _ => 0,
        }
    }
}

impl I2cChip for Leds {
    fn receive(&mut self, is_first: bool, byte: u8, _: Pins) -> Vec<Pins> {
        match (self.part, self.pointer, byte) {
            _ if is_first => self.pointer = byte,
            (LedDriver::GroveV5, 0x00, 0x07) => *self = Self::new(self.part),
            (LedDriver::Sn3218, 0x16, _) => self.applied = self.registers,
            (part, pointer, _) => {
                self.registers[usize::from(pointer)] = byte;
                // Only the SN3218's driver shows that the pointer moves on.
                self.pointer = pointer.wrapping_add((part == LedDriver::Sn3218).into());
            }
        }
        Vec::new()
    }

    /// The GFX HAT has six zones, which come from the left.
    fn light(&self) -> Option<Vec<u8>> {
        let zone = |blue: usize| [blue + 2, blue + 1, blue].map(|output| self.sn3218(output));
        let grove = |output: usize| {
            self.registers[6 + output] * u8::from(self.registers[4] >> (2 * output) & 3 == 1)
        };
        Some(match self.part {
            LedDriver::Sn3218 => [6, 3, 0, 15, 12, 9].map(zone).concat(),
            LedDriver::Pca9633 => [2, 1, 0].map(|output| self.pca9633(output)).into(),
            LedDriver::GroveV5 => [0, 1, 2].map(grove).into(),
            LedDriver::DfrobotV2 => self.registers[1..4].into(),
        })
    }
}
