//! The ST7567, from Sitronix's V1.0a datasheet and the 128x64 module's.
//! As an ST7565R or UC1701, it also has a static indicator, which takes a double command.

use base::Nanos;
use base::frame::{Bitmap, Glass};

use super::clocked::{self, Clocked, Shifter};
use super::context::Context;
use super::model::Model;
use super::rules::Rule;
use super::strobe::{self, ResetPin, Strobe};
use crate::hardware::{Bus, DotChip, Drive, Module, Signal};
use crate::port::Pins;

/// All at 3.3 V.
const PARALLEL: strobe::Limits = strobe::Limits {
    cycle: 240,
    write_pulse: 80,
    read_pulse: 140,
    gap: 80,
    address_setup: 0,
    address_hold: 10,
    data_setup: 40,
    data_hold: 10,
    read_valid: 70,
};
const INTEL: strobe::Limits = strobe::Limits { data_hold: 20, ..PARALLEL };
const SERIAL: clocked::Limits = clocked::Limits {
    period: 50,
    phase: 25,
    data_setup: 20,
    data_hold: 10,
    select_setup: 20,
    select_hold: 40,
    select_gap: 0,
};
const RESET_WIDTH: Nanos = 1_000;
const RESET_TAKES: Nanos = 1_000;
const LAST_COLUMN: usize = 0x83;

enum Interface {
    Motorola(Strobe),
    Intel { write: Strobe, read: Strobe },
    Serial(Clocked),
}

/// Set by a software reset as well as by the pin.
struct Addressing {
    page: usize,
    column: usize,
    start_line: usize,
    com_reverse: bool,
    ratio: u8,
    volume: u8,
    /// The column to go back to when read-modify-write ends.
    modifying: Option<usize>,
}

const ADDRESSING_AT_RESET: Addressing = Addressing {
    page: 0,
    column: 0,
    start_line: 0,
    com_reverse: false,
    ratio: 4,
    volume: 32,
    modifying: None,
};

/// Set by the pin only.
#[derive(Default)]
struct Switches {
    on: bool,
    inverse: bool,
    all_on: bool,
    seg_reverse: bool,
    bias_seventh: bool,
    booster_five: bool,
    power: u8,
    /// The first byte of a double command.
    opened: Option<u8>,
    /// Three states of an ST7567A: its extension set is open, it has allowed the duty to be set,
    /// and the duty is 1/33.
    extended: bool,
    takes_duty: bool,
    short_duty: bool,
}

pub struct St7567 {
    glass: Drive,
    size: (u32, u32),
    /// 32 rows on I2C, as on the ST7567A's modules.
    needs_short_duty: bool,
    select_tied: bool,
    interface: Interface,
    shifter: Shifter,
    reset: ResetPin,
    pins: Option<Pins>,
    addressing: Addressing,
    switches: Switches,
    /// By segment output, so a change of direction affects only later writes.
    ram: [[u8; 132]; 9],
    /// What the next read gives. It is loaded by the read before.
    output: Option<u8>,
}

impl St7567 {
    pub fn new(glass: &Drive, module: &Module, context: &mut Context) -> Self {
        let address = [Signal::Rs, Signal::Rw, Signal::Cs1];
        let interface = match module.bus {
            Bus::Motorola | Bus::I2c(..) => {
                Interface::Motorola(Strobe::new(Signal::E1, true, &address, PARALLEL))
            }
            Bus::Intel => Interface::Intel {
                write: Strobe::new(Signal::Wr, false, &address, INTEL),
                read: Strobe::new(Signal::Rd, false, &address, INTEL),
            },
            _ => Interface::Serial(Clocked::new(
                false,
                Signal::Data.bit() | Signal::Rs.bit(),
                SERIAL,
            )),
        };
        Self {
            glass: glass.clone(),
            size: module.size,
            needs_short_duty: matches!(module.bus, Bus::I2c(..)) && module.size.1 == 32,
            select_tied: !module.signals().contains(&Signal::Cs1),
            interface,
            shifter: Shifter::default(),
            reset: ResetPin::default(),
            pins: None,
            addressing: ADDRESSING_AT_RESET,
            switches: Switches::default(),
            ram: std::array::from_fn(|_| context.noise()),
            output: None,
        }
    }

    fn hard_reset(&mut self) {
        (self.addressing, self.switches, self.shifter) =
            (ADDRESSING_AT_RESET, Switches::default(), Shifter::default());
    }

    fn instruction(&mut self, byte: u8, context: &mut Context) {
        self.output = None;
        let (addressing, switches) = (&mut self.addressing, &mut self.switches);
        let (low, set) = (usize::from(byte & 0x0f), byte & 1 == 1);
        match (switches.opened.take(), byte) {
            (Some(0x81), _) => addressing.volume = byte & 0x3f,
            (Some(0xf8), _) => switches.booster_five = set,
            (Some(_), _) => {}
            (_, 0xfe | 0xff) if self.needs_short_duty => switches.extended = set,
            (_, 0x70..=0x7f) if switches.extended => switches.takes_duty = byte & 2 != 0,
            _ if switches.extended => {}
            (_, 0xd0..=0xd7) if switches.takes_duty => switches.short_duty = byte == 0xd6,
            (_, 0x00..=0x0f) => addressing.column = addressing.column & 0xf0 | low,
            (_, 0x10..=0x1f) => addressing.column = addressing.column & 0x0f | low << 4,
            (_, 0x20..=0x27) => addressing.ratio = byte & 7,
            (_, 0x28..=0x2f) => switches.power = byte & 7,
            (_, 0x40..=0x7f) => addressing.start_line = usize::from(byte & 0x3f),
            (_, 0x81 | 0xf8) => switches.opened = Some(byte),
            (_, 0xac | 0xad) if self.glass.chip != DotChip::St7567 => switches.opened = Some(byte),
            (_, 0xa0 | 0xa1) => switches.seg_reverse = set,
            (_, 0xa2 | 0xa3) => switches.bias_seventh = set,
            (_, 0xa4 | 0xa5) => switches.all_on = set,
            (_, 0xa6 | 0xa7) => switches.inverse = set,
            (_, 0xae | 0xaf) => switches.on = set,
            (_, 0xb0..=0xbf) => addressing.page = low,
            (_, 0xc0..=0xcf) => addressing.com_reverse = byte & 8 != 0,
            (_, 0xe0) => addressing.modifying = Some(addressing.column),
            (_, 0xee) => {
                addressing.column = addressing.modifying.take().unwrap_or(addressing.column)
            }
            (_, 0xe2) => *addressing = ADDRESSING_AT_RESET,
            (_, 0xfe | 0xff) => context.violation(Rule::Forbidden, "the test command"),
            _ => {}
        }
    }

    fn transfer(&mut self, written: Option<u8>, junk: u8) {
        let Addressing { page, column, modifying, .. } = self.addressing;
        let segment =
            if self.switches.seg_reverse { LAST_COLUMN.wrapping_sub(column) } else { column };
        self.output = None;
        if let Some(cell) = self.ram.get_mut(page).and_then(|page| page.get_mut(segment)) {
            match written {
                Some(byte) => *cell = byte,
                // The icon page has only D0.
                None if page == 8 => self.output = Some(*cell & 1 | junk & !1),
                None => self.output = Some(*cell),
            }
        }
        if column < LAST_COLUMN && (written.is_some() || modifying.is_none()) {
            self.addressing.column += 1;
        }
    }

    /// The pins at the end of a transfer, and the byte if it was a write.
    fn decode(
        &mut self,
        before: Pins,
        now: Pins,
        context: &mut Context,
    ) -> Option<(Pins, Option<u8>)> {
        let selected = !now.high(Signal::Cs1);
        let event = match &mut self.interface {
            Interface::Motorola(strobe) => {
                strobe.see(before, now, selected, now.high(Signal::Rw), context)
            }
            Interface::Intel { write, read } => write
                .see(before, now, selected, false, context)
                .or(read.see(before, now, selected, true, context)),
            Interface::Serial(clocked) => {
                let clocked::Event::Bit(pins) = clocked.see(before, now, context)? else {
                    self.shifter = Shifter::default();
                    return None;
                };
                return self.shifter.push(pins, 8).map(|byte| (pins, Some(byte as u8)));
            }
        };
        Some(match event? {
            strobe::Event::Write(pins) => (pins, Some(pins.levels as u8)),
            strobe::Event::Read { pins, .. } => (pins, None),
        })
    }
}

impl Model for St7567 {
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context) {
        self.pins = Some(now);
        let transfer = self.decode(before, now, context);
        if self.reset.see(before, now, RESET_WIDTH, context) {
            return self.hard_reset();
        }
        let Some((pins, written)) = transfer else { return };
        match written {
            _ if !context.allow(
                Rule::WriteWhileBusy,
                "time since reset",
                self.reset.rose,
                RESET_TAKES,
            ) => {}
            _ if pins.high(Signal::Rs) => self.transfer(written, context.junk),
            Some(byte) => self.instruction(byte, context),
            None => {}
        }
    }

    fn output(&mut self, context: &mut Context) -> (u32, u32) {
        let (Interface::Motorola(strobe) | Interface::Intel { read: strobe, .. }) = &self.interface
        else {
            return (0, 0);
        };
        if !strobe.answers(context) {
            return (0, 0);
        }
        let Some(pins) = self.pins else { return (0, 0) };
        let status = u8::from(self.switches.seg_reverse) << 6
            | u8::from(!self.switches.on) << 5
            | u8::from(!pins.high(Signal::Reset)) << 4;
        (
            0xff,
            if pins.high(Signal::Rs) { self.output.unwrap_or(context.junk) } else { status }.into(),
        )
    }

    /// The glass is bonded so that the configured directions and offset show it upright.
    fn glass(&self, _: Nanos) -> Glass {
        let (switches, bonded) = (&self.switches, &self.glass);
        let (width, height) = self.size;
        Glass::Dots(Bitmap::from_fn(width, height + u32::from(bonded.icon_row), |x, y| {
            let column = x as usize + bonded.column_offset as usize;
            let segment = if bonded.seg_reverse { LAST_COLUMN - column } else { column };
            let line = match y as usize {
                row if row == height as usize => 64,
                row if self.addressing.com_reverse == bonded.com_reverse => {
                    (row + self.addressing.start_line) % 64
                }
                row => (63 - row + self.addressing.start_line) % 64,
            };
            let dot = (self.ram[line / 8][segment] >> (line % 8) & 1 == 1) != switches.inverse;
            let is_driven = switches.power == 7 && switches.short_duty == self.needs_short_duty;
            switches.on && is_driven && (dot || switches.all_on)
        }))
    }

    fn power_up(&mut self, context: &mut Context) {
        self.hard_reset();
        self.ram.fill_with(|| context.noise());
    }

    fn execute(&mut self, instruction: u8, context: &mut Context) {
        self.instruction(instruction, context);
    }

    fn flip_ram(&mut self, context: &mut Context) {
        context.flip_one(self.ram.as_flattened_mut());
    }

    fn permanent_fault(&self) -> Option<&'static str> {
        (self.select_tied && self.shifter.count != 0)
            .then_some("the ST7567's bit counter slipped, with cs tied")
    }

    /// Only while the booster and bias are those that the glass was made for.
    fn contrast(&self) -> Option<String> {
        let suits = (self.switches.bias_seventh, self.switches.booster_five)
            == (self.glass.bias_seventh, self.glass.booster_five);
        let ratio = f64::from(6 + self.addressing.ratio) / 2.0;
        let volts = ratio * (1.0 - f64::from(63 - self.addressing.volume) / 162.0) * 2.1;
        suits.then(|| match self.glass.chip {
            // No source shows that the formula holds for it.
            DotChip::Uc1701 => format!("ratio {ratio:.1}, volume {}", self.addressing.volume),
            _ => format!("V0: {volts:.2} V"),
        })
    }
}
