//! How a module is reached: GPIO lines alone, a spidev device or an I2C backpack.

use super::Signal;

#[derive(Debug, Clone, PartialEq)]
pub enum Bus {
    Motorola,
    Intel,
    Serial,
    Spi(SpiPort),
    I2c(Backpack),
}

#[derive(Debug, Clone, PartialEq)]
pub struct SpiPort {
    pub device: String,
    pub hertz: u32,
}

impl SpiPort {
    /// The 0 in /dev/spidev0.1.
    pub fn bus_number(&self) -> Option<u32> {
        self.device.strip_prefix("/dev/spidev")?.split('.').next()?.parse().ok()
    }

    /// /dev/spidev0.0 and /dev/spidev0.1 have the same clock and data wires.
    pub fn shares_wires_with(&self, other: &Self) -> bool {
        let bus = |port: &Self| {
            port.device.rsplit_once('.').map_or(port.device.clone(), |parts| parts.0.into())
        };
        bus(self) == bus(other)
    }
}

/// A PCF8574, and which of its outputs goes where.
#[derive(Debug, Clone, PartialEq)]
pub struct Backpack {
    pub device: String,
    pub address: u8,
    /// The output numbers of `Backpack::SIGNALS`, then of the backlight.
    pub outputs: [u8; 8],
    pub light_active_low: bool,
}

impl Backpack {
    pub const SIGNALS: [Signal; 7] =
        [Signal::Rs, Signal::Rw, Signal::E1, Signal::D4, Signal::D5, Signal::D6, Signal::D7];
}
