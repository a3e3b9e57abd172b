//! The names of a module's pins, and of the GPIO lines that they are wired to.

use std::fmt;

/// A pin of a module. Its number is its bit in a set of levels, so D0 to D7 make the low byte.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[rustfmt::skip]
pub enum Signal {
    D0, D1, D2, D3, D4, D5, D6, D7, Rs, Rw, E1, E2, Wr, Rd, Cs1, Cs2, Cs3, Cs4, Reset, Clock, Data, Int,
    Busy, Power,
}

use Signal::*;

impl Signal {
    pub const DATA_BUS: [Signal; 8] = [D0, D1, D2, D3, D4, D5, D6, D7];
    pub const ENABLES: [Signal; 2] = [E1, E2];
    pub const SELECTS: [Signal; 4] = [Cs1, Cs2, Cs3, Cs4];
    #[rustfmt::skip]
    pub const NAMES: [(&'static str, Signal); 24] = [
        ("d0", D0), ("d1", D1), ("d2", D2), ("d3", D3), ("d4", D4), ("d5", D5), ("d6", D6), ("d7", D7),
        ("rs", Rs), ("rw", Rw), ("e1", E1), ("e2", E2), ("wr", Wr), ("rd", Rd),
        ("cs1", Cs1), ("cs2", Cs2), ("cs3", Cs3), ("cs4", Cs4), ("reset", Reset), ("clock", Clock), ("data", Data), ("int", Int),
        ("busy", Busy), ("power", Power),
    ];

    pub const fn bit(self) -> u32 {
        1 << self as u32
    }

    pub fn on_data_bus(self) -> bool {
        self <= D7
    }

    /// The module drives it, and the host only ever reads it.
    pub fn is_input(self) -> bool {
        matches!(self, Int | Busy)
    }

    pub fn is_strobe(self) -> bool {
        matches!(self, E1 | E2 | Wr | Rd)
    }

    /// At their idle levels, these keep a module from listening to the bus and from driving it.
    pub fn gates_the_bus(self) -> bool {
        self.is_strobe() || matches!(self, Rw | Cs1 | Cs2 | Cs3 | Cs4)
    }

    /// The name on a module that has the `wired` signals: a lone enable or select has no number.
    pub fn name(self, wired: &[Signal]) -> &'static str {
        match self {
            E1 if !wired.contains(&E2) => "e",
            Cs1 if !wired.contains(&Cs2) => "cs",
            _ => Self::NAMES[self as usize].0,
        }
    }
}

/// A line of a GPIO chip.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Line {
    Offset(u32),
    Named(String),
}

/// Header pin of each BCM line on the 40-pin header.
const HEADER_PINS: [u8; 28] = [
    27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18,
    22, 37, 13,
];

impl Line {
    /// The number in "GPIO17" or "BCM 17".
    pub fn bcm_number(name: &str) -> Option<u32> {
        let name = name.trim().to_lowercase();
        let digits = name.strip_prefix("gpio").or_else(|| name.strip_prefix("bcm"))?;
        digits.trim_start_matches([' ', '_', '-']).parse().ok()
    }

    pub fn header_pin(&self) -> Option<u8> {
        match self {
            Self::Offset(offset) => HEADER_PINS.get(*offset as usize).copied(),
            Self::Named(_) => None,
        }
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Offset(offset) => write!(f, "line {offset}"),
            Self::Named(name) => write!(f, "line {}", base::quoted(name)),
        }
    }
}

/// The GPIO chip that a panel is wired to.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum GpioChip {
    Header,
    Label(String),
    Path(String),
}

impl GpioChip {
    /// The label of the header's chip on each Pi, and how many lines it has.
    pub const PI_LABELS: [(&'static str, u32); 3] =
        [("pinctrl-bcm2835", 54), ("pinctrl-bcm2711", 58), ("pinctrl-rp1", 54)];

    pub fn line_count(&self) -> Option<u32> {
        let fits =
            |label: &str| *self == Self::Header || matches!(self, Self::Label(own) if own == label);
        Self::PI_LABELS.iter().filter(|(label, _)| fits(label)).map(|(_, count)| *count).max()
    }

    pub fn is_pi(&self) -> bool {
        self.line_count().is_some()
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self == other || (self.is_pi() && other.is_pi())
    }
}

impl fmt::Display for GpioChip {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Header => f.write_str("the Pi's GPIO chip"),
            Self::Label(name) | Self::Path(name) => {
                write!(f, "GPIO chip {}", base::printable(name))
            }
        }
    }
}
