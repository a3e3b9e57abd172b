//! What the model of each I2C chip provides.

use crate::hardware::Signal;
use crate::port::Pins;

/// The states of a controller's inner 8-bit bus as its I2C interface passes a byte on.
pub fn written(byte: u8, is_data: bool, pins: Pins) -> Vec<Pins> {
    let pins =
        Pins { levels: pins.levels & !0xff | u32::from(byte), ..pins }.with(Signal::Rs, is_data);
    vec![pins, pins.with(Signal::E1, true), pins]
}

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
