//! The CAP1166, which senses six touch keys.

use super::chip::I2cChip;
use crate::port::Pins;

pub struct Cap1166 {
    registers: [u8; 256],
    pointer: u8,
    touched: u8,
}

impl Cap1166 {
    pub fn new() -> Self {
        let mut registers = [0; 256];
        // Its inputs and their interrupts start enabled, and it gives its product number.
        (registers[0x21], registers[0x27], registers[0xfd]) = (0x3f, 0x3f, 0x51);
        Self { registers, pointer: 0, touched: 0 }
    }
}

impl I2cChip for Cap1166 {
    fn receive(&mut self, is_first: bool, byte: u8, _: Pins) -> Vec<Pins> {
        if is_first {
            self.pointer = byte;
        } else {
            self.registers[usize::from(self.pointer)] = byte;
            // Clearing the interrupt forgets the touches that have ended.
            if self.pointer == 0 && byte & 1 == 0 {
                self.registers[3] = self.touched;
            }
            self.pointer = self.pointer.wrapping_add(1);
        }
        Vec::new()
    }

    fn answer(&mut self) -> u8 {
        self.registers[usize::from(self.pointer)]
    }

    fn hold(&mut self, keys: u16) {
        let before = std::mem::replace(&mut self.touched, keys as u8 & self.registers[0x21]);
        self.registers[3] |= self.touched;
        self.registers[0] |= u8::from(self.touched & !before & self.registers[0x27] != 0);
    }
}
