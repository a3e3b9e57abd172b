//! The chips on a panel's I2C bus, byte by byte.

mod chip;
mod chips;
mod control_byte;
mod expander;

pub use chips::I2cChips;
