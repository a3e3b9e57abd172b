//! The I2C interface of the AiP31068, ST7032, ST7567S and the OLEDs, in front of their 8-bit bus.

use super::chip::{I2cChip, written};
use crate::port::Pins;

#[derive(Default)]
pub struct ControlByte {
    /// Bit 6 is RS. With bit 7, it covers one byte, and another control byte follows that.
    control: Option<u8>,
}

impl I2cChip for ControlByte {
    fn receive(&mut self, is_first: bool, byte: u8, pins: Pins) -> Vec<Pins> {
        let (false, Some(control)) = (is_first, self.control) else {
            self.control = Some(byte);
            return Vec::new();
        };
        self.control.take_if(|_| control & 0x80 != 0);
        written(byte, control & 0x40 != 0, pins)
    }
}
