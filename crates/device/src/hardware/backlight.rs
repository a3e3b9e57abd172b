//! What switches, dims and colours a backlight.

use super::{I2cPort, Line, Pwm};

#[derive(Debug, Clone, PartialEq)]
pub enum Lamp {
    Line {
        line: Line,
        active_low: bool,
    },
    Pwm(Pwm),
    /// A name under /sys/class/backlight or /sys/class/leds.
    Device(String),
}

/// A chip on I2C that dims red, green and blue.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum LedDriver {
    Sn3218,
    Pca9633,
    GroveV5,
    DfrobotV2,
}

impl LedDriver {
    pub const NAMES: [(&'static str, Self); 4] = [
        ("sn3218", Self::Sn3218),
        ("pca9633", Self::Pca9633),
        ("grove-v5", Self::GroveV5),
        ("dfrobot-v2", Self::DfrobotV2),
    ];
}

#[derive(Debug, Clone, PartialEq)]
pub enum Backlight {
    /// One lamp, or three for red, green and blue.
    Lamps(Vec<Lamp>),
    /// Pins of the panel's own expander.
    Backpack {
        has_colors: bool,
    },
    Driver(LedDriver, I2cPort),
    /// The glass lights itself, and its controller sets the brightness.
    Glass,
}

impl Backlight {
    pub fn has_colors(&self) -> bool {
        match self {
            Self::Lamps(lamps) => lamps.len() > 1,
            Self::Backpack { has_colors } => *has_colors,
            Self::Driver(..) => true,
            Self::Glass => false,
        }
    }

    pub fn can_dim(&self) -> bool {
        match self {
            Self::Lamps(lamps) => !lamps.iter().any(|lamp| matches!(lamp, Lamp::Line { .. })),
            Self::Backpack { .. } => false,
            Self::Driver(..) | Self::Glass => true,
        }
    }
}
