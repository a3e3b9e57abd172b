//! A panel's keys: buttons, a knob, input devices, and keys that are read over I2C.

use base::{MILLISECOND, Nanos, key};

use super::{GpioChip, I2cPort, Line};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pull {
    Up,
    Down,
    None,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Button {
    pub key: String,
    pub line: Line,
    pub pull: Pull,
    pub active_high: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Encoder {
    /// A and B.
    pub lines: [Line; 2],
    pub pull: Pull,
    /// Changes of A or B from one detent to the next: 1, 2 or 4.
    pub transitions: i32,
    /// The level of both lines in a detent. If this is `None`, the knob is assumed to start in a
    /// detent.
    pub rests_high: Option<bool>,
    pub reverse: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum KeyChip {
    /// An MCP23008 or MCP23017 that also drives the display.
    Expander {
        ports: u8,
    },
    Cap1166,
}

#[derive(Debug, Clone, PartialEq)]
pub struct I2cKeys {
    pub chip: KeyChip,
    pub port: I2cPort,
    /// Each key, and its input of the chip.
    pub keys: Vec<(String, u8)>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct KeyTiming {
    /// A line counts once it has kept its level for this long.
    pub debounce: Nanos,
    pub long: Nanos,
    pub repeat_after: Nanos,
    pub repeat_every: Nanos,
    pub repeating: Vec<String>,
}

impl Default for KeyTiming {
    fn default() -> Self {
        Self {
            // Tactile switches are rated to bounce for 5 to 10 ms in all, and a tap lasts 30 or more.
            debounce: 10 * MILLISECOND,
            long: 800 * MILLISECOND,
            repeat_after: 500 * MILLISECOND,
            // The liquid crystal could not show each step of a faster repeat.
            repeat_every: 150 * MILLISECOND,
            repeating: [key::UP, key::DOWN, key::LEFT, key::RIGHT].map(String::from).into(),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Keypad {
    pub chip: GpioChip,
    pub buttons: Vec<Button>,
    pub encoder: Option<Encoder>,
    /// Input devices, each by its name or path.
    pub devices: Vec<String>,
    /// Keys of those devices that have a name of the user's choice, and their codes.
    pub renamed: Vec<(String, u16)>,
    pub i2c: Option<I2cKeys>,
    pub timing: KeyTiming,
}

impl Keypad {
    pub fn is_empty(&self) -> bool {
        self.devices.is_empty() && self.keys().is_empty()
    }

    /// The configured keys. An input device reports its own keys later, when it is opened.
    pub fn keys(&self) -> Vec<String> {
        let buttons = self.buttons.iter().map(|button| button.key.as_str());
        let knob = self.encoder.iter().flat_map(|_| [key::UP, key::DOWN]);
        let polled = self.i2c.iter().flat_map(|i2c| &i2c.keys).map(|key| key.0.as_str());
        let renamed = self.renamed.iter().map(|key| key.0.as_str());
        in_order(buttons.chain(knob).chain(polled).chain(renamed).map(String::from).collect())
    }
}

/// Sorts keys and drops repeats. lcdbus's own keys come first, and then the shortest names.
pub fn in_order(mut keys: Vec<String>) -> Vec<String> {
    let rank = |name: &str| key::ALL.iter().position(|own| *own == name).unwrap_or(usize::MAX);
    keys.sort_by(|a, b| (rank(a), a.len(), a).cmp(&(rank(b), b.len(), b)));
    keys.dedup();
    keys
}
