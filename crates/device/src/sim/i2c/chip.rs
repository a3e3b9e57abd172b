//! What the model of each I2C chip provides.

use crate::port::Pins;

pub trait I2cChip: Send {
    /// Takes one byte of a message. Gives each state that the controller's pins go through.
    fn receive(&mut self, is_first: bool, byte: u8, pins: Pins) -> Vec<Pins>;

    /// Gives the byte that a read would.
    #[cfg(test)]
    fn answer(&mut self) -> u8 {
        panic!("this chip must never be read")
    }

    /// Holds down the keys on these inputs, and no others.
    #[cfg(test)]
    fn hold(&mut self, _keys: u16) {}

    /// The level of each output of a backlight on this chip.
    fn light(&self) -> Option<Vec<u8>> {
        None
    }
}
