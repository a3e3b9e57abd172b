//! The table of controllers: their names, default sizes, buses and pins.

use super::Signal::{self, *};
use super::Wait::{self, *};
use super::{CharacterChip, DotChip};

#[derive(Debug, Clone, Copy)]
pub enum Family {
    Ks0108,
    St7066u(CharacterChip),
    St7920,
    St7567(DotChip),
    Ht1621,
}

impl Family {
    /// The part whose instructions its members take.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ks0108 => "ks0108",
            Self::St7066u(_) => "st7066u",
            Self::St7920 => "st7920",
            Self::St7567(_) => "st7567",
            Self::Ht1621 => "ht1621",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum BusKind {
    /// RS, R/W and an enable that latches as it falls.
    Motorola,
    /// Separate write and read strobes, both active low.
    Intel,
    Serial,
    Spi,
    Backpack,
    I2c,
}

#[derive(Debug, PartialEq)]
pub struct BusRow {
    pub name: &'static str,
    pub kind: BusKind,
    /// How many parallel data lines may be wired.
    pub widths: &'static [usize],
    pub needs: &'static [Signal],
    pub may_have: &'static [Signal],
    /// Names printed on modules that mean something else on this bus.
    pub aliases: &'static [(&'static str, &'static str)],
}

pub struct Row {
    /// Part numbers, without their letter suffixes. The first is the name that is reported.
    pub parts: &'static [&'static str],
    pub size: (u32, u32),
    pub buses: &'static [BusRow],
    pub waits: &'static [Wait],
    pub family: Family,
}

const fn bus(
    name: &'static str,
    kind: BusKind,
    widths: &'static [usize],
    needs: &'static [Signal],
    may_have: &'static [Signal],
) -> BusRow {
    BusRow { name, kind, widths, needs, may_have, aliases: &[] }
}

const ST7920_SERIAL_NAMES: &[(&str, &str)] = &[("rs", "cs"), ("rw", "data"), ("e", "clock")];

const OWN_I2C: BusRow = bus("i2c", BusKind::I2c, &[], &[], &[]);
const ST7567_SERIAL: BusRow =
    bus("serial", BusKind::Serial, &[], &[Signal::Clock, Data, Rs], &[Cs1, Signal::Reset]);
const ST7567_SPI: BusRow = bus("spi", BusKind::Spi, &[], &[Rs], &[Cs1, Signal::Reset]);
#[rustfmt::skip]
const ST7567_WAITS: &[Wait] = &[
    Setup, Pulse, Cycle, Hold, Read, Wait::Clock, Select, Write, PowerOn, ResetPulse, Wait::Reset, Supply, PowerOff,
];

#[rustfmt::skip]
pub static ROWS: [Row; 9] = [
    Row {
        parts: &["ks0108", "s6b0108", "hd61202", "nt7108"],
        size: (192, 64),
        buses: &[bus("parallel", BusKind::Motorola, &[8], &[Rs, E1, Cs1], &[Cs2, Cs3, Cs4, Rw, Signal::Reset])],
        waits: &[Setup, Pulse, Cycle, Hold, Read, Write, PowerOn, ResetPulse, Wait::Reset, PollTimeout],
        family: Family::Ks0108,
    },
    Row {
        parts: &["st7066u", "hd44780", "st7066", "ks0066", "splc780"],
        size: (8, 2),
        buses: &[
            bus("parallel", BusKind::Motorola, &[4, 8], &[Rs, E1], &[E2, Rw]),
            bus("i2c", BusKind::Backpack, &[], &[], &[]),
        ],
        waits: &[Setup, Pulse, Cycle, Hold, Read, Write, Clear, Home, PowerOn, Resync, Mode, FirstPoll, AfterPoll, PollTimeout],
        family: Family::St7066u(CharacterChip::St7066u),
    },
    Row {
        parts: &["aip31068"],
        size: (16, 2),
        buses: &[OWN_I2C],
        waits: &[Write, Clear, Home, PowerOn, Resync, Mode],
        family: Family::St7066u(CharacterChip::Aip31068),
    },
    Row {
        parts: &["st7032"],
        size: (16, 2),
        buses: &[OWN_I2C],
        waits: &[Write, Clear, Home, PowerOn, Resync, Mode, Supply],
        family: Family::St7066u(CharacterChip::St7032 { booster: true }),
    },
    Row {
        parts: &["st7920"],
        size: (128, 64),
        buses: &[
            bus("parallel", BusKind::Motorola, &[4, 8], &[Rs, E1], &[Rw, Signal::Reset]),
            BusRow { aliases: ST7920_SERIAL_NAMES, ..bus("serial", BusKind::Serial, &[], &[Signal::Clock, Data], &[Cs1, Signal::Reset]) },
            BusRow { aliases: ST7920_SERIAL_NAMES, ..bus("spi", BusKind::Spi, &[], &[], &[Cs1, Signal::Reset]) },
        ],
        waits: &[Setup, Pulse, Cycle, Hold, Read, Wait::Clock, Select, Write, Switch, Clear, Home, PowerOn, ResetPulse, Wait::Reset, Mode, PollTimeout],
        family: Family::St7920,
    },
    Row {
        parts: &["st7567"],
        size: (128, 64),
        buses: &[
            ST7567_SERIAL,
            ST7567_SPI,
            bus("6800", BusKind::Motorola, &[8], &[Rs, E1], &[Rw, Cs1, Signal::Reset]),
            bus("8080", BusKind::Intel, &[8], &[Rs, Wr], &[Rd, Cs1, Signal::Reset]),
            OWN_I2C,
        ],
        waits: ST7567_WAITS,
        family: Family::St7567(DotChip::St7567),
    },
    Row {
        parts: &["st7565r", "st7565"],
        size: (128, 64),
        buses: &[ST7567_SERIAL, ST7567_SPI],
        waits: ST7567_WAITS,
        family: Family::St7567(DotChip::St7565r),
    },
    Row {
        parts: &["uc1701"],
        size: (128, 64),
        buses: &[ST7567_SERIAL, ST7567_SPI],
        waits: ST7567_WAITS,
        family: Family::St7567(DotChip::Uc1701),
    },
    Row {
        parts: &["ht1621"],
        size: (8, 1),
        buses: &[BusRow { aliases: &[("wr", "clock")], ..bus("serial", BusKind::Serial, &[], &[Signal::Clock, Data, Cs1], &[Int]) }],
        waits: &[Wait::Clock, Select, PowerOn],
        family: Family::Ht1621,
    },
];

/// Finds a controller by its part number as printed, such as `KS0108B` or `ST7066U-0A`.
pub fn find(printed: &str) -> Option<&'static Row> {
    let part = printed.to_lowercase().replace(' ', "");
    let is_it = |known: &&str| {
        part.strip_prefix(known)
            .is_some_and(|suffix| !suffix.starts_with(|c: char| c.is_ascii_digit()))
    };
    ROWS.iter().find(|row| row.parts.iter().any(is_it))
}

/// The family of a part that lcdbus reports. It names the panel's own D-Bus interface.
pub fn family_of(part: &str) -> &str {
    find(part).map_or(part, |row| row.family.name())
}
