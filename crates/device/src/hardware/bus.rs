//! How a module is reached: GPIO lines alone, a spidev device, or I2C.

use std::fmt;

use super::Signal;

#[derive(Debug, Clone, PartialEq)]
pub enum Bus {
    Motorola,
    Intel,
    Serial(Framing),
    TwoWire,
    Spi(SpiPort, Framing),
    Backpack(Backpack),
    /// The controller has an I2C interface of its own.
    I2c(I2cPort, I2cFraming),
}

impl Bus {
    pub fn i2c_port(&self) -> Option<&I2cPort> {
        match self {
            Self::Backpack(Backpack { port, .. }) | Self::I2c(port, _) => Some(port),
            _ => None,
        }
    }
}

/// How a controller tells commands from data on a serial bus.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Framing {
    /// Eight bits, with RS on a line of its own.
    RsLine,
    /// The ST7920's sync byte, then each nibble padded to a byte.
    SyncByte,
    /// The HT1621's three mode bits after each select.
    ModeBits,
    /// A register and a value for each chip of a chain. All of them act as the select ends.
    Latched,
}

/// How a controller tells commands from data on I2C.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum I2cFraming {
    ControlByte(ControlBytes),
    /// A message is one command, or an address in RAM and then data.
    CommandFirst,
}

/// The first byte of an I2C message, which says what the rest of it holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ControlBytes {
    pub instructions: u8,
    pub data: u8,
}

#[derive(Debug, Clone, PartialEq)]
pub struct SpiPort {
    pub device: String,
    pub hertz: u32,
    /// Mode 3, and not mode 0.
    pub clock_rests_high: bool,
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

#[derive(Debug, Clone, PartialEq)]
pub struct I2cPort {
    pub device: String,
    pub address: u8,
}

impl I2cPort {
    /// The bus on lines 2 and 3 of a Pi.
    pub const HEADER: &str = "/dev/i2c-1";

    pub fn on_header(address: u8) -> Self {
        Self { device: Self::HEADER.into(), address }
    }
}

impl fmt::Display for I2cPort {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:#04x} on {}", self.address, self.device)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Expander {
    Pcf8574,
    Mcp23008,
    Mcp23017,
}

impl Expander {
    pub const NAMES: [(&'static str, Self); 3] =
        [("pcf8574", Self::Pcf8574), ("mcp23008", Self::Mcp23008), ("mcp23017", Self::Mcp23017)];

    /// Each port has eight pins. Those of an MCP23017's port B are numbered 8 to 15.
    pub fn ports(self) -> usize {
        if self == Self::Mcp23017 { 2 } else { 1 }
    }
}

/// An I2C expander in front of a 4-bit bus, and which of its pins goes where.
#[derive(Debug, Clone, PartialEq)]
pub struct Backpack {
    pub port: I2cPort,
    pub expander: Expander,
    pub outputs: Vec<(Signal, u8)>,
    /// The backlight's pin, or those of its red, green and blue.
    pub light: Vec<u8>,
    pub light_active_low: bool,
}
