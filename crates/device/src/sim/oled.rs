//! The SSD1306 (and SSD1315), SSD1309, SSD1305 and SH1106, from the instruction tables of their
//! datasheets.

use base::frame::{Bitmap, Glass};
use base::{MILLISECOND, Nanos};

use super::clocked::Limits;
use super::context::Context;
use super::model::Model;
use super::rules::Rule;
use super::write_only::{Received, WriteOnlyBus};
use crate::hardware::OledChip::{self, Sh1106, Ssd1305, Ssd1306, Ssd1309};
use crate::hardware::{Module, OledGlass};
use crate::port::Pins;

/// At 3.3 V.
const FAST_SERIAL: Limits = Limits {
    period: 100,
    phase: 20,
    data_setup: 15,
    data_hold: 15,
    select_setup: 20,
    select_hold: 10,
    select_gap: 0,
};
const SLOW_SERIAL: Limits = Limits {
    period: 250,
    phase: 100,
    data_setup: 100,
    data_hold: 100,
    select_setup: 120,
    select_hold: 60,
    select_gap: 0,
};
const SH1106_PUMP_TAKES: Nanos = 100 * MILLISECOND;
const COM_LINES: usize = 64;

/// How many arguments an instruction takes, or nothing if the chip lacks it.
fn argument_count(chip: OledChip, instruction: u8) -> Option<usize> {
    Some(match (instruction, chip) {
        (
            0x00..=0x1f
            | 0x40..=0x7f
            | 0xa0
            | 0xa1
            | 0xa4..=0xa7
            | 0xae..=0xb7
            | 0xc0..=0xcf
            | 0xe3,
            _,
        ) => 0,
        (0x81 | 0xa8 | 0xd3 | 0xd5 | 0xd9..=0xdb, _) => 1,
        (0x30..=0x33, Sh1106) | (0xe0 | 0xee, Sh1106 | Ssd1305) | (0xac, Ssd1305) => 0,
        (0xad, Sh1106 | Ssd1305 | Ssd1306) => 1,
        (_, Sh1106) => return None,
        (0x2e | 0x2f, _) => 0,
        (0x20, _)
        | (0x23 | 0x8d | 0xd6, Ssd1306)
        | (0xdc | 0xfd, Ssd1309)
        | (0x82 | 0xd8, Ssd1305) => 1,
        (0x21 | 0x22 | 0xa3, _) => 2,
        (0xab, Ssd1305) => 3,
        (0x26 | 0x27 | 0x91..=0x93, Ssd1305) => 4,
        (0x29 | 0x2a, Ssd1305 | Ssd1306) => 5,
        (0x26 | 0x27, Ssd1306) => 6,
        (0x26 | 0x27 | 0x29 | 0x2a | 0x2c | 0x2d, Ssd1309) => 7,
        _ => return None,
    })
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Mode {
    Across,
    Down,
    #[default]
    Page,
}

/// Which of the chip's 64 row pins each COM line comes out on.
#[derive(Clone, Copy, Default)]
struct ComPins {
    alternates: bool,
    swaps_sides: bool,
}

impl ComPins {
    fn pin(self, com: usize) -> usize {
        let pin = if self.alternates { com / 2 + com % 2 * COM_LINES / 2 } else { com };
        pin ^ (usize::from(self.swaps_sides) * COM_LINES / 2)
    }
}

#[derive(Default)]
struct Registers {
    on: bool,
    pump: bool,
    /// When an SH1106's pump was last told to start.
    pump_started: Option<Nanos>,
    own_reference: bool,
    locked: bool,
    scrolling: bool,
    /// The glass fades out, once or again and again. The model shows its dark end.
    fading: bool,
    /// Each line of the upper half of RAM takes two rows.
    zoomed: bool,
    all_on: bool,
    inverse: bool,
    seg_reverse: bool,
    com_reverse: bool,
    com_pins: ComPins,
    rows: usize,
    start_line: usize,
    row_offset: usize,
    brightness: u8,
    mode: Mode,
    column: usize,
    page: usize,
    /// The first and last of each, for the modes other than page mode.
    columns: (usize, usize),
    pages: (usize, usize),
    /// An instruction and those of its arguments that have come.
    opened: Vec<u8>,
}

pub struct Oled {
    glass: OledGlass,
    size: (u32, u32),
    ram_columns: usize,
    bus: WriteOnlyBus,
    registers: Registers,
    /// By segment output, so a change of direction affects only later writes.
    ram: [[u8; 132]; 8],
}

impl Oled {
    pub fn new(glass: &OledGlass, module: &Module, context: &mut Context) -> Self {
        let (ram_columns, limits, reset_times) = match glass.chip {
            Ssd1306 | Ssd1309 => (128, FAST_SERIAL, (3_000, 0)),
            Ssd1305 => (132, SLOW_SERIAL, (3_000, 0)),
            Sh1106 => (132, SLOW_SERIAL, (10_000, 2_000)),
        };
        let mut oled = Self {
            glass: glass.clone(),
            size: module.size,
            ram_columns,
            bus: WriteOnlyBus::new(module, limits, reset_times),
            registers: Registers::default(),
            ram: [[0; 132]; 8],
        };
        oled.power_up(context);
        oled
    }

    fn reset(&mut self) {
        self.registers = Registers {
            // The SSD1309 and SSD1305 are fed from outside.
            pump: self.glass.chip != Ssd1306,
            com_pins: ComPins { alternates: true, swaps_sides: false },
            rows: COM_LINES,
            brightness: if self.ram_columns == 128 { 0x7f } else { 0x80 },
            columns: (0, self.ram_columns - 1),
            pages: (0, 7),
            ..Registers::default()
        };
    }

    fn take(&mut self, byte: u8, context: &mut Context) {
        let mut bytes = std::mem::take(&mut self.registers.opened);
        bytes.push(byte);
        match argument_count(self.glass.chip, bytes[0]) {
            _ if self.registers.locked && bytes[0] != 0xfd => {}
            None => context.violation(Rule::Forbidden, "an instruction that this chip lacks"),
            Some(count) if bytes.len() <= count => self.registers.opened = bytes,
            Some(_) => {
                self.point(&bytes, context);
                self.set_supply(&bytes, context);
                self.set_picture(&bytes, context);
            }
        }
    }

    fn point(&mut self, bytes: &[u8], context: &mut Context) {
        let (registers, last_column) = (&mut self.registers, self.ram_columns - 1);
        let is_for_page_mode = matches!(bytes[0], 0x00..=0x1f | 0xb0..=0xb7);
        let is_in_page_mode = registers.mode == Mode::Page;
        // The datasheet keeps them for page mode, but a real SSD1306 has been captured taking them.
        let is_tolerated = context.is_capture && registers.mode == Mode::Across;
        if (is_for_page_mode && !is_in_page_mode && !is_tolerated)
            || (matches!(bytes[0], 0x21 | 0x22) && is_in_page_mode)
        {
            context.violation(Rule::Forbidden, "an address that is meant for another mode");
        }
        let low = usize::from(bytes[0] & 0x0f);
        match *bytes {
            [0x00..=0x0f] => registers.column = registers.column & 0xf0 | low,
            [0x10..=0x1f] => registers.column = registers.column & 0x0f | low << 4,
            [0xb0..=0xb7] => registers.page = low,
            [0x20, mode] => {
                registers.mode =
                    [Mode::Across, Mode::Down, Mode::Page, registers.mode][usize::from(mode & 3)]
            }
            [0x21, first, last] => {
                registers.columns =
                    (usize::from(first).min(last_column), usize::from(last).min(last_column));
                registers.column = registers.columns.0;
            }
            [0x22, first, last] => {
                registers.pages = (usize::from(first & 7), usize::from(last & 7));
                registers.page = registers.pages.0;
            }
            _ => {}
        }
    }

    fn set_supply(&mut self, bytes: &[u8], context: &mut Context) {
        let registers = &mut self.registers;
        match (bytes, self.glass.chip) {
            ([0x8d, pump], _) => registers.pump = pump & 4 != 0,
            ([0xad, _], Sh1106) if registers.on => {
                context.violation(Rule::Forbidden, "the pump was switched while the glass was lit")
            }
            ([0xad, 0x8a], Sh1106) => registers.pump = false,
            ([0xad, 0x8b], Sh1106) => {
                (registers.pump, registers.pump_started) = (true, Some(context.now))
            }
            ([0xad, reference], Ssd1306) => registers.own_reference = reference & 0x10 != 0,
            ([0xae], _) => registers.on = false,
            ([0xaf | 0xac], _) => {
                context.allow(
                    Rule::SetUp,
                    "pump to display on",
                    registers.pump_started,
                    SH1106_PUMP_TAKES,
                );
                registers.on = true;
            }
            ([0x81, brightness], _) => registers.brightness = *brightness,
            ([0xd9, phases], _) if phases & 0x0f == 0 || phases >> 4 == 0 => {
                context.violation(Rule::Forbidden, "a pre-charge of no time")
            }
            ([0xfd, lock], _) => registers.locked = lock & 4 != 0,
            _ => {}
        }
    }

    fn set_picture(&mut self, bytes: &[u8], context: &mut Context) {
        let (registers, set) = (&mut self.registers, bytes[0] & 1 == 1);
        match *bytes {
            [0x2f] => {
                registers.scrolling = true;
                // Scrolling moves the RAM itself.
                self.ram.iter_mut().for_each(|page| page.rotate_left(1));
            }
            [0x2e] => registers.scrolling = false,
            [0x23, mode] => registers.fading = mode & 0x20 != 0,
            [0xd6, zoom] => registers.zoomed = zoom & 1 != 0,
            [line @ 0x40..=0x7f] => registers.start_line = usize::from(line & 0x3f),
            [0xa0 | 0xa1] => registers.seg_reverse = set,
            [0xa4 | 0xa5] => registers.all_on = set,
            [0xa6 | 0xa7] => registers.inverse = set,
            [0xa8, last] if last & 0x3f < 15 && self.glass.chip != Sh1106 => {
                context.violation(Rule::Forbidden, "fewer than 16 rows")
            }
            [0xa8, last] => registers.rows = usize::from(last & 0x3f) + 1,
            [direction @ 0xc0..=0xcf] => registers.com_reverse = direction & 8 != 0,
            [0xd3, offset] => registers.row_offset = usize::from(offset & 0x3f),
            [0xda, pins] => {
                registers.com_pins =
                    ComPins { alternates: pins & 0x10 != 0, swaps_sides: pins & 0x20 != 0 }
            }
            _ => {}
        }
    }

    fn write(&mut self, byte: u8) {
        let (registers, last) = (&mut self.registers, self.ram_columns - 1);
        let Registers { column, page, columns, pages, .. } = *registers;
        if registers.locked {
            return;
        }
        if column <= last && !registers.scrolling {
            self.ram[page][if registers.seg_reverse { last - column } else { column }] = byte;
        }
        let next = |at: usize, (first, last): (usize, usize)| {
            if at >= last { (first, true) } else { (at + 1, false) }
        };
        let ((next_column, ends_row), (next_page, ends_column)) =
            (next(column, columns), next(page, pages));
        (registers.column, registers.page) = match registers.mode {
            Mode::Page => ((column + 1).min(last + 1), page),
            Mode::Across => (next_column, if ends_row { next_page } else { page }),
            Mode::Down => (if ends_column { next_column } else { column }, next_page),
        };
    }

    /// The line of RAM that a row of the glass shows. It has none if its pin is not being scanned.
    fn line_of_row(&self, row: usize) -> Option<usize> {
        let (registers, bonded) = (&self.registers, &self.glass);
        let bonded_pins =
            ComPins { alternates: bonded.alternates_rows, swaps_sides: bonded.swaps_sides };
        let pin =
            bonded_pins.pin(if bonded.com_reverse { self.size.1 as usize - 1 - row } else { row });
        let com = (0..registers.rows).find(|com| registers.com_pins.pin(*com) == pin)?;
        let scanned = if registers.com_reverse { registers.rows - 1 - com } else { com };
        let scanned = if registers.zoomed { scanned / 2 } else { scanned };
        Some((scanned + registers.start_line + registers.row_offset) % COM_LINES)
    }
}

impl Model for Oled {
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context) {
        match self.bus.see(before, now, context) {
            Some(Received::Reset) => self.reset(),
            Some(Received::Instruction(byte)) => self.take(byte, context),
            Some(Received::Data(byte)) => self.write(byte),
            None => {}
        }
    }

    /// The glass is bonded so that the configured directions, offset and pins show it upright.
    fn glass(&self, _: Nanos) -> Glass {
        let registers = &self.registers;
        let has_reference = registers.own_reference || self.size != (72, 40);
        let is_lit = registers.on && registers.pump && has_reference && !registers.fading;
        let lines: Vec<_> = (0..self.size.1 as usize).map(|row| self.line_of_row(row)).collect();
        Glass::Dots(Bitmap::from_fn(self.size.0, self.size.1, |x, y| {
            let column = x as usize + self.glass.column_offset as usize;
            let segment =
                if self.glass.seg_reverse { self.ram_columns - 1 - column } else { column };
            let dot = |line: usize| {
                (self.ram[line / 8][segment] >> (line % 8) & 1 == 1) != registers.inverse
            };
            is_lit && lines[y as usize].is_some_and(|line| registers.all_on || dot(line))
        }))
    }

    fn power_up(&mut self, context: &mut Context) {
        self.reset();
        self.bus.drop_bits();
        self.ram.fill_with(|| context.noise());
    }

    fn execute(&mut self, instruction: u8, context: &mut Context) {
        self.take(instruction, context);
    }

    fn flip_ram(&mut self, context: &mut Context) {
        context.flip_one(self.ram.as_flattened_mut());
    }

    fn permanent_fault(&self) -> Option<&'static str> {
        (self.glass.chip == Sh1106 && !self.registers.pump)
            .then_some("the SH1106's pump was turned off, which only a start undoes")
    }

    fn contrast(&self) -> Option<String> {
        Some(format!("brightness: {} of 255", self.registers.brightness))
    }
}
