//! The PCD8544, from Philips's datasheet of 1999.

use base::Nanos;
use base::frame::{Bitmap, Glass};

use super::clocked::Limits;
use super::context::Context;
use super::model::Model;
use super::rules::Rule;
use super::write_only::{Received, WriteOnlyBus};
use crate::hardware::Module;
use crate::port::Pins;

const LIMITS: Limits = Limits {
    period: 250,
    phase: 100,
    data_setup: 100,
    data_hold: 100,
    select_setup: 60,
    select_hold: 100,
    select_gap: 100,
};
const SHORTEST_RESET: Nanos = 100;
const MOST_VOLTS: f64 = 8.5;
const COLUMNS: usize = 84;
const PAGES: usize = 6;

/// The default is what a reset gives.
#[derive(Default)]
struct Registers {
    powered: bool,
    downwards: bool,
    extended: bool,
    /// The bits D and E of display control.
    shows_ram: bool,
    inverts: bool,
    vop: u8,
    column: usize,
    page: usize,
}

pub struct Pcd8544 {
    bus: WriteOnlyBus,
    registers: Registers,
    was_ever_reset: bool,
    ram: [[u8; COLUMNS]; PAGES],
}

impl Pcd8544 {
    pub fn new(module: &Module, context: &mut Context) -> Self {
        Self {
            bus: WriteOnlyBus::new(module, LIMITS, (SHORTEST_RESET, 0)),
            registers: Registers::default(),
            was_ever_reset: context.is_capture,
            ram: std::array::from_fn(|_| context.noise()),
        }
    }

    fn volts(&self) -> f64 {
        3.06 + 0.06 * f64::from(self.registers.vop)
    }

    fn write(&mut self, byte: u8) {
        let Registers { column, page, downwards, .. } = self.registers;
        self.ram[page][column] = byte;
        let (next_column, next_page) = ((column + 1) % COLUMNS, (page + 1) % PAGES);
        (self.registers.column, self.registers.page) = if downwards {
            (if next_page == 0 { next_column } else { column }, next_page)
        } else {
            (next_column, if next_column == 0 { next_page } else { page })
        };
    }
}

impl Model for Pcd8544 {
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context) {
        match self.bus.see(before, now, context) {
            Some(Received::Reset) => {
                (self.registers, self.was_ever_reset) = (Registers::default(), true)
            }
            Some(_) if !self.was_ever_reset => {
                context.violation(Rule::Forbidden, "a write before the first reset")
            }
            Some(Received::Instruction(byte)) => self.execute(byte, context),
            Some(Received::Data(byte)) => self.write(byte),
            None => {}
        }
    }

    fn glass(&self, _: Nanos) -> Glass {
        let Registers { powered, shows_ram, inverts, vop, .. } = self.registers;
        Glass::Dots(Bitmap::from_fn(COLUMNS as u32, 8 * PAGES as u32, |x, y| {
            let dot = self.ram[y as usize / 8][x as usize] >> (y % 8) & 1 == 1;
            powered && vop > 0 && (dot && shows_ram) != inverts
        }))
    }

    /// Without a reset, every register is unknown.
    fn power_up(&mut self, context: &mut Context) {
        let [bits, vop] = context.noise();
        let [powered, downwards, extended, shows_ram, inverts] =
            [1, 2, 4, 8, 16].map(|bit| bits & bit != 0);
        self.registers = Registers {
            powered,
            downwards,
            extended,
            shows_ram,
            inverts,
            vop: vop & 0x7f,
            column: 0,
            page: 0,
        };
        self.bus.drop_bits();
        self.ram.fill_with(|| context.noise());
    }

    fn execute(&mut self, byte: u8, context: &mut Context) {
        let (registers, has) = (&mut self.registers, |bit: u8| byte & bit != 0);
        match (byte, registers.extended) {
            (0x20..=0x27, _) => {
                (registers.powered, registers.downwards, registers.extended) =
                    (!has(4), has(2), has(1))
            }
            (0x08 | 0x09 | 0x0c | 0x0d, false) => {
                (registers.shows_ram, registers.inverts) = (has(4), has(1))
            }
            (0x40..=0x45, false) => registers.page = usize::from(byte & 7),
            (0x80..=0xd3, false) => registers.column = usize::from(byte & 0x7f),
            (0x80.., true) => {
                registers.vop = byte & 0x7f;
                if self.volts() > MOST_VOLTS {
                    context.violation(Rule::Forbidden, "a VOP of more than 8.5 V");
                }
            }
            (0x00, _) | (0x04..=0x07 | 0x10..=0x17, true) => {}
            _ => context
                .violation(Rule::Forbidden, "a reserved instruction, or an address past the RAM"),
        }
    }

    fn flip_ram(&mut self, context: &mut Context) {
        context.flip_one(self.ram.as_flattened_mut());
    }

    fn contrast(&self) -> Option<String> {
        Some(format!("VOP: {:.2} V", self.volts()))
    }
}
