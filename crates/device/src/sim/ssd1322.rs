//! The SSD1322 on a 256x64 glass, from what u8g2 and luma quote of its datasheet.

use base::frame::{Glass, Pixels};
use base::{MICROSECOND, Nanos};

use super::clocked::Limits;
use super::context::Context;
use super::model::Model;
use super::rules::Rule;
use super::window::Window;
use super::write_only::{Received, WriteOnlyBus};
use crate::hardware::Module;
use crate::port::Pins;

/// Each column address holds two bytes, or four dots.
const RAM_SIZE: (u32, u32) = (120, 128);
const BYTES_A_ROW: usize = 240;
/// The glass is bonded to the middle 256 of the chip's 480 segments.
const FIRST_DOT: usize = 112;

#[derive(Default, PartialEq)]
enum Display {
    AllOff,
    AllOn,
    #[default]
    Normal,
    Inverse,
}

/// The default is what a reset gives.
#[derive(Default)]
struct Registers {
    is_awake: bool,
    is_locked: bool,
    is_partial: bool,
    display: Display,
    remap: u8,
    has_dual_commons: bool,
    has_64_rows: bool,
    start_line: u8,
    offset: u8,
    current: u8,
    window: Window,
}

pub struct Ssd1322 {
    bus: WriteOnlyBus,
    registers: Registers,
    ram: Vec<u8>,
    command: Option<u8>,
    /// The bytes since that command, or since the last whole column.
    parameters: Vec<u8>,
}

impl Ssd1322 {
    pub fn new(module: &Module, context: &mut Context) -> Self {
        let mut chip = Self {
            bus: WriteOnlyBus::new(module, Limits::of_period(100), (2 * MICROSECOND, 0)),
            registers: Registers::default(),
            ram: vec![0; BYTES_A_ROW * RAM_SIZE.1 as usize],
            command: None,
            parameters: Vec::new(),
        };
        chip.power_up(context);
        chip
    }

    fn take_data(&mut self, byte: u8) {
        let Some(command) = self.command else { return };
        self.parameters.push(byte);
        let registers = &mut self.registers;
        match (command, &self.parameters[..]) {
            (0x5c, pair @ [_, _]) => {
                let (column, row) = registers.window.advance();
                if column < RAM_SIZE.0 && row < RAM_SIZE.1 {
                    self.ram[row as usize * BYTES_A_ROW + 2 * column as usize..][..2]
                        .copy_from_slice(pair);
                }
                self.parameters.clear();
            }
            (0x15, &[first, last]) => registers.window.columns = (first.into(), last.into()),
            (0x75, &[first, last]) => registers.window.rows = (first.into(), last.into()),
            (0xa0, &[remap, second]) => {
                (registers.remap, registers.has_dual_commons) = (remap, second & 0x10 != 0)
            }
            (0xa1, &[line]) => registers.start_line = line,
            (0xa2, &[offset]) => registers.offset = offset,
            (0xc1, &[current]) => registers.current = current,
            (0xca, &[last_row]) => registers.has_64_rows = last_row == 63,
            (0xfd, &[bits]) => registers.is_locked = bits & 0x04 != 0,
            (_, [_, _, _]) => self.command = None,
            _ => {}
        }
    }

    fn grey_at(&self, x: usize, y: usize) -> u8 {
        let Registers { remap, start_line, offset, .. } = self.registers;
        let x = if remap & 0x02 != 0 { 255 - x } else { x };
        // Without the nibble remap, each column's four dots are the other way round.
        let dot = FIRST_DOT + if remap & 0x04 != 0 { x } else { x ^ 3 };
        let y = if remap & 0x10 != 0 { y } else { 63 - y };
        let row = (y + usize::from(start_line) + usize::from(offset)) % RAM_SIZE.1 as usize;
        self.ram[row * BYTES_A_ROW + dot / 2] >> (4 - dot % 2 * 4) & 0x0f
    }
}

impl Model for Ssd1322 {
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context) {
        match self.bus.see(before, now, context) {
            Some(Received::Reset) => (self.registers, self.command) = (Registers::default(), None),
            Some(Received::Instruction(byte)) => self.execute(byte, context),
            Some(Received::Data(byte)) => self.take_data(byte),
            None => {}
        }
    }

    fn see_data(&mut self, bytes: &[u8], period: Nanos, _: &mut Context) -> bool {
        self.bus
            .passes_bytes(period)
            .then(|| bytes.iter().for_each(|byte| self.take_data(*byte)))
            .is_some()
    }

    /// A scan that this glass is not bonded for is shown as dark.
    fn glass(&self, _: Nanos) -> Glass {
        let Registers {
            is_awake,
            is_partial,
            has_dual_commons,
            has_64_rows,
            remap,
            ref display,
            ..
        } = self.registers;
        let shows = is_awake && !is_partial && has_dual_commons && has_64_rows && remap & 0x21 == 0;
        let grey = |x: i32, y: i32| match display {
            _ if !shows => 0,
            Display::AllOff => 0,
            Display::AllOn => 15,
            Display::Normal => self.grey_at(x as usize, y as usize),
            Display::Inverse => 15 - self.grey_at(x as usize, y as usize),
        };
        Glass::Pixels {
            pixels: Pixels::from_fn(256, 64, |x, y| [17 * grey(x, y); 3]),
            is_round: false,
        }
    }

    fn power_up(&mut self, context: &mut Context) {
        (self.registers, self.command) = (Registers::default(), None);
        self.bus.drop_bits();
        self.ram.fill_with(|| context.noise::<1>()[0]);
    }

    fn execute(&mut self, command: u8, context: &mut Context) {
        self.parameters.clear();
        self.command = (!self.registers.is_locked || command == 0xfd).then_some(command);
        let registers = &mut self.registers;
        match self.command {
            Some(0x5c) => {
                if !registers.window.lies_within(RAM_SIZE) {
                    context.violation(
                        Rule::Forbidden,
                        "a window that is empty, or reaches past the RAM",
                    );
                }
                registers.window.restart();
            }
            Some(0xa4) => registers.display = Display::AllOff,
            Some(0xa5) => registers.display = Display::AllOn,
            Some(0xa6) => registers.display = Display::Normal,
            Some(0xa7) => registers.display = Display::Inverse,
            Some(0xa8 | 0xa9) => registers.is_partial = command == 0xa8,
            Some(0xae | 0xaf) => registers.is_awake = command == 0xaf,
            None
            | Some(0x00 | 0x15 | 0x75 | 0xa0..=0xa2 | 0xab | 0xb1 | 0xb3..=0xb6 | 0xb8 | 0xb9) => {}
            Some(0xbb | 0xbe | 0xc1 | 0xc7 | 0xca | 0xd1 | 0xfd) => {}
            Some(_) => context.violation(Rule::Forbidden, "a command that the chip does not have"),
        }
    }

    fn flip_ram(&mut self, context: &mut Context) {
        context.flip_one(&mut self.ram);
    }

    fn contrast(&self) -> Option<String> {
        Some(format!("current: {} of 255", self.registers.current))
    }
}
