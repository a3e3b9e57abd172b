//! The I2C interface of the HT16K33. A message's first byte is a command, and any others are data.

use super::chip::{I2cChip, written};
use crate::port::Pins;

pub struct CommandFirst;

impl I2cChip for CommandFirst {
    fn receive(&mut self, is_first: bool, byte: u8, pins: Pins) -> Vec<Pins> {
        written(byte, !is_first, pins)
    }
}
