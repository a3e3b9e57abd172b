//! The chips on a panel's I2C bus, byte by byte.

mod chip;
mod chips;
mod command_first;
mod control_byte;
mod expander;
mod leds;
#[cfg(test)]
mod touch;

pub use chips::I2cChips;
