//! What the model of each I2C chip provides.

use crate::port::Pins;

pub trait I2cChip: Send {
    /// Takes one byte of a message. Gives each state that the controller's pins go through.
    fn receive(&mut self, is_first: bool, byte: u8, pins: Pins) -> Vec<Pins>;

    /// The level of each output of a backlight on this chip.
    fn light(&self) -> Option<Vec<u8>> {
        None
    }
}
