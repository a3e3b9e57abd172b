//! The HT1621, from Holtek's Rev 1.30 datasheet, and the GDM0103's glass from the module's.

use base::frame::Glass;
use base::{Nanos, SECOND};

use super::clocked::{Clocked, Event, Limits, Shifter};
use super::context::Context;
use super::digits::{self, segment_bits};
use super::model::Model;
use super::rules::Rule;
use crate::hardware::segment_map::SegmentMap;
use crate::hardware::{MultiplexedGlass, Signal};
use crate::port::Pins;

/// At 3 V.
const LIMITS: Limits = Limits {
    period: 6_670,
    phase: 3_340,
    data_setup: 120,
    data_hold: 120,
    select_setup: 100,
    select_hold: 100,
    select_gap: 250,
};

/// The datasheet's RAM table: what D0 to D3 light at each address, as digit and segment.
/// `P` is the point after a digit, and `::` a dot of the colon.
#[rustfmt::skip]
const GDM0103: [&str; 17] = [
    "1F 1G 1E 1D", "1A 1B 1C 1P", "2F 2G 2E 2D", "2A 2B 2C 2P", "3F 3G 3E 3D", "3A 3B 3C 3P",
    "4F 4G 4E 4D", "4A 4B 4C 4P", "8A 8B 8C",    "8F 8G 8E 8D", "7A 7B 7C 7P", "7F 7G 7E 7D",
    "6A 6B 6C 6P", "6F 6G 6E 6D", "5A 5B 5C 5P", "5F 5G 5E 5D", ":: ::",
];

fn gdm0103() -> SegmentMap {
    let mut map =
        SegmentMap { digits: vec![[None; 8]; 8], colon_after: 4, ..SegmentMap::default() };
    for (address, row) in (0..).zip(GDM0103) {
        for (bit, name) in (0..).zip(row.split(' ')) {
            match name[..1].parse::<usize>() {
                Ok(digit) => {
                    map.digits[digit - 1][segment_bits(&name[1..]).trailing_zeros() as usize] =
                        Some((address, bit))
                }
                Err(_) => map.colon.push((address, bit)),
            }
        }
    }
    map
}

#[derive(Default)]
enum Phase {
    #[default]
    Mode,
    Command,
    Address,
    Data(usize),
    Ignoring,
}

#[derive(Default)]
struct Registers {
    running: bool,
    lcd_on: bool,
    /// A clock source that these modules do not have.
    clockless: bool,
    testing: bool,
    commons: u8,
    bias_third: bool,
    timer: bool,
    watchdog: bool,
    irq: bool,
    /// 7 minus the rate, so that the default is F128.
    slowness: u8,
    timer_cleared: Nanos,
    watchdog_cleared: Nanos,
}

pub struct Ht1621 {
    map: SegmentMap,
    /// The commons and the bias that the glass is made for.
    wanted_drive: (u8, bool),
    clocked: Clocked,
    shifter: Shifter,
    phase: Phase,
    registers: Registers,
    ram: [u8; 32],
}

impl Ht1621 {
    pub fn new(glass: &MultiplexedGlass, context: &mut Context) -> Self {
        if glass.is_gdm0103 {
            Self::for_glass(gdm0103(), (4, true), context)
        } else {
            Self::for_glass(glass.map.clone(), (glass.commons, glass.bias_third), context)
        }
    }

    fn for_glass(map: SegmentMap, wanted_drive: (u8, bool), context: &mut Context) -> Self {
        Self {
            map,
            wanted_drive,
            clocked: Clocked::new(false, Signal::Data.bit(), LIMITS),
            shifter: Shifter::default(),
            phase: Phase::Mode,
            registers: Registers::default(),
            ram: context.noise(),
        }
    }

    fn command(&mut self, byte: u8, context: &mut Context) {
        let registers = &mut self.registers;
        match byte {
            0x00 => (registers.running, registers.lcd_on) = (false, false),
            0x01 => registers.running = true,
            0x02 | 0x03 => registers.lcd_on = byte == 0x03,
            0x04 | 0x06 => registers.timer = byte == 0x06,
            0x05 | 0x07 => registers.watchdog = byte == 0x07,
            0x0c | 0x0d => {
                (registers.timer_cleared, registers.watchdog_cleared) = (context.now, context.now)
            }
            0x0e | 0x0f => registers.watchdog_cleared = context.now,
            0x14..=0x1f => registers.clockless = !(0x18..0x1c).contains(&byte),
            0x20..=0x2f => {
                (registers.commons, registers.bias_third) = (2 + (byte >> 2 & 3), byte & 1 == 1)
            }
            0x80..=0x9f => registers.irq = byte & 8 != 0,
            0xa0..=0xbf => registers.slowness = 7 - (byte & 7),
            0xe0 => {
                registers.testing = true;
                context.violation(Rule::Forbidden, "the test command");
            }
            0xe3 => registers.testing = false,
            _ => {}
        }
    }
}

impl Model for Ht1621 {
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context) {
        let pins = match self.clocked.see(before, now, context) {
            Some(Event::Bit(pins)) => pins,
            Some(Event::Deselected) => {
                return (self.phase, self.shifter) = (Phase::Mode, Shifter::default());
            }
            None => return,
        };
        let width = match self.phase {
            Phase::Mode => 3,
            Phase::Command => 9,
            Phase::Address => 6,
            Phase::Data(_) | Phase::Ignoring => 4,
        };
        let Some(word) = self.shifter.push(pins, width) else { return };
        match self.phase {
            Phase::Mode if word == 0b100 => self.phase = Phase::Command,
            Phase::Mode if word == 0b101 => self.phase = Phase::Address,
            Phase::Mode | Phase::Ignoring => self.phase = Phase::Ignoring,
            Phase::Command => self.command((word >> 1) as u8, context),
            Phase::Address => self.phase = Phase::Data(word as usize),
            Phase::Data(address) => {
                // D0 comes first.
                self.ram[address % 32] = (word as u8).reverse_bits() >> 4;
                self.phase = Phase::Data((address + 1) % 32);
            }
        }
    }

    /// /INT is open drain.
    fn output(&mut self, context: &mut Context) -> (u32, u32) {
        let registers = &self.registers;
        let period = SECOND / 128 * (1 << registers.slowness);
        let ticks = registers.timer
            && context.now.saturating_sub(registers.timer_cleared) % period >= period / 2;
        let bites = registers.watchdog
            && context.now.saturating_sub(registers.watchdog_cleared) >= 4 * period;
        let low = registers.irq && registers.running && !registers.clockless && (ticks || bites);
        (if low { Signal::Int.bit() } else { 0 }, 0)
    }

    fn glass(&self, _: Nanos) -> Glass {
        let registers = &self.registers;
        let suits = (registers.commons, registers.bias_third) == self.wanted_drive;
        let showing = registers.running
            && registers.lcd_on
            && suits
            && !registers.clockless
            && !registers.testing;
        digits::glass(&self.map, |(address, bit)| {
            showing && self.ram[usize::from(*address)] >> bit & 1 == 1
        })
    }

    fn power_up(&mut self, context: &mut Context) {
        *self = Self::for_glass(self.map.clone(), self.wanted_drive, context);
    }

    fn execute(&mut self, instruction: u8, context: &mut Context) {
        self.command(instruction, context);
    }

    fn flip_ram(&mut self, context: &mut Context) {
        context.flip_one(&mut self.ram);
    }
}
