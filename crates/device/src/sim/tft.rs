//! The ST7789, ST7735S, ILI9341 and GC9A01, from what several drivers quote of their datasheets.
//!
//! Voltages and gamma are taken, but do not change the picture. A command that comes too soon is reported
//! and still obeyed, since the makers' drivers show that real chips do that.

use base::frame::{Glass, Pixels, Rgb};
use base::{MICROSECOND, MILLISECOND, Nanos};

use super::clocked::Limits;
use super::context::Context;
use super::model::Model;
use super::rules::Rule;
use super::window::Window;
use super::write_only::{Received, WriteOnlyBus};
use crate::hardware::{Module, Signal, TftChip, TftGlass};
use crate::port::Pins;

const SHORTEST_RESET: Nanos = 10 * MICROSECOND;
/// After a reset or a change of sleep: until any command, and until the next such change.
const BEFORE_A_COMMAND: Nanos = 5 * MILLISECOND;
const BEFORE_ANOTHER_CHANGE: Nanos = 120 * MILLISECOND;

/// The default is what a reset gives.
#[derive(Default)]
struct Registers {
    is_awake: bool,
    is_on: bool,
    is_inverted: bool,
    is_partial: bool,
    has_eight_colours: bool,
    has_16_bits: bool,
    madctl: u8,
    /// A GC9A01's second way of mirroring its columns.
    reverses_sources: bool,
    window: Window,
}

pub struct Tft {
    bus: WriteOnlyBus,
    bonded: TftGlass,
    size: (u32, u32),
    is_round: bool,
    has_select: bool,
    ram_size: (u32, u32),
    ram: Vec<Rgb>,
    registers: Registers,
    command: u8,
    /// The bytes since that command, or since the last whole pixel.
    parameters: Vec<u8>,
    /// When it was last reset, woken or put to sleep.
    changed_at: Option<Nanos>,
}

impl Tft {
    pub fn new(bonded: &TftGlass, module: &Module, context: &mut Context) -> Self {
        let (period, ram_size) = match bonded.chip {
            TftChip::St7789 => (16, (240, 320)),
            TftChip::St7735 => (66, (132, if module.size == (128, 128) { 132 } else { 162 })),
            TftChip::Ili9341 => (100, (240, 320)),
            // Its rating is not confirmed. This lets Waveshare's 40 MHz through.
            TftChip::Gc9a01 => (24, (240, 240)),
        };
        Self {
            bus: WriteOnlyBus::new(module, Limits::of_period(period), (SHORTEST_RESET, 0)),
            bonded: bonded.clone(),
            size: module.size,
            is_round: module.variant.is_round,
            has_select: module.signals().contains(&Signal::Cs1),
            ram_size,
            ram: (0..ram_size.0 * ram_size.1).map(|_| context.noise()).collect(),
            registers: Registers::default(),
            command: 0,
            parameters: Vec::new(),
            changed_at: None,
        }
    }

    fn reset(&mut self) {
        (self.registers, self.command) = (Registers::default(), 0);
    }

    fn note_change(&mut self, context: &mut Context) {
        context.allow(
            Rule::WriteWhileBusy,
            "time between resets, waking and sleep",
            self.changed_at,
            BEFORE_ANOTHER_CHANGE,
        );
        self.changed_at = Some(context.now);
    }

    /// Whether the chip has a command beyond those of DCS, which does not program its one-time memory.
    fn is_harmless_extension(&self, command: u8) -> bool {
        match self.bonded.chip {
            TftChip::St7789 => (0xb0..=0xe9).contains(&command),
            TftChip::St7735 => matches!(command, 0xb1..=0xc7 | 0xe0 | 0xe1 | 0xf0 | 0xf6),
            TftChip::Ili9341 => matches!(command, 0xb0..=0xcf | 0xe0..=0xf7),
            TftChip::Gc9a01 => command >= 0x60,
        }
    }

    fn has_bit(&self, bit: u8) -> bool {
        self.registers.madctl & bit != 0
    }

    fn write_pixel(&mut self, pixel: Rgb) {
        let ((x, y), (width, height)) = (self.registers.window.advance(), self.ram_size);
        let (column, row) = if self.has_bit(0x20) { (y, x) } else { (x, y) };
        if column < width && row < height {
            let column = if self.has_bit(0x40) { width - 1 - column } else { column };
            let row = if self.has_bit(0x80) { height - 1 - row } else { row };
            self.ram[(row * width + column) as usize] = pixel;
        }
    }

    fn take_data(&mut self, byte: u8, context: &mut Context) {
        const MOST_PARAMETERS: usize = 16;
        if self.parameters.len() < MOST_PARAMETERS {
            self.parameters.push(byte);
        }
        let word = |high: u8, low: u8| u32::from(high) << 8 | u32::from(low);
        let level =
            |bits: u32, highest: u32| (((bits & highest) * 255 + highest / 2) / highest) as u8;
        let registers = &mut self.registers;
        match (self.command, &self.parameters[..]) {
            (0x2c | 0x3c, &[high, low]) if registers.has_16_bits => {
                let bits = word(high, low);
                self.parameters.clear();
                self.write_pixel([level(bits >> 11, 31), level(bits >> 5, 63), level(bits, 31)]);
            }
            (0x2c | 0x3c, &[red, green, blue]) => {
                self.parameters.clear();
                self.write_pixel([red, green, blue].map(|byte| level(u32::from(byte) >> 2, 63)));
            }
            (0x2a, &[a, b, c, d]) => registers.window.columns = (word(a, b), word(c, d)),
            (0x2b, &[a, b, c, d]) => registers.window.rows = (word(a, b), word(c, d)),
            (0x36, &[bits]) => registers.madctl = bits,
            (0x3a, &[format]) if matches!(format & 7, 5 | 6) => {
                registers.has_16_bits = format & 7 == 5
            }
            (0x3a, [_]) => {
                context.violation(Rule::Forbidden, "a pixel format of neither 16 nor 18 bits")
            }
            (0xb6, &[_, bits]) if self.bonded.chip == TftChip::Gc9a01 => {
                registers.reverses_sources = bits & 0x20 != 0
            }
            _ => {}
        }
    }

    /// The place in RAM that drives a pixel of the upright glass.
    fn pixel_at(&self, x: u32, y: u32) -> Rgb {
        let (TftGlass { swaps_axes, mirrors, offset, .. }, (width, height)) =
            (&self.bonded, self.size);
        let ((column, columns), (row, rows)) =
            if *swaps_axes { ((y, height), (x, width)) } else { ((x, width), (y, height)) };
        let column = offset.0 + if mirrors.0 { columns - 1 - column } else { column };
        let row = offset.1 + if mirrors.1 { rows - 1 - row } else { row };
        let column =
            if self.registers.reverses_sources { self.ram_size.0 - 1 - column } else { column };
        self.ram[(row * self.ram_size.0 + column) as usize]
    }
}

impl Model for Tft {
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context) {
        if !before.high(Signal::Reset) && now.high(Signal::Reset) {
            self.changed_at = Some(context.now);
        }
        match self.bus.see(before, now, context) {
            Some(Received::Reset) => self.reset(),
            Some(Received::Instruction(byte)) => {
                context.allow(
                    Rule::WriteWhileBusy,
                    "time since a reset, waking or sleep",
                    self.changed_at,
                    BEFORE_A_COMMAND,
                );
                self.execute(byte, context);
            }
            Some(Received::Data(byte)) => self.take_data(byte, context),
            None => {}
        }
    }

    fn see_data(&mut self, bytes: &[u8], period: Nanos, context: &mut Context) -> bool {
        self.bus
            .passes_bytes(period)
            .then(|| bytes.iter().for_each(|byte| self.take_data(*byte, context)))
            .is_some()
    }

    fn glass(&self, _: Nanos) -> Glass {
        let Registers { is_awake, is_on, is_inverted, is_partial, has_eight_colours, .. } =
            self.registers;
        let pixel = |x: i32, y: i32| {
            let mut pixel = self.pixel_at(x as u32, y as u32);
            if self.has_bit(0x08) != self.bonded.is_bgr {
                pixel.reverse();
            }
            let level = |level: u8| if has_eight_colours { (level >> 7) * 255 } else { level };
            pixel.map(|own| {
                if is_inverted == self.bonded.needs_inversion { level(own) } else { !level(own) }
            })
        };
        let (width, height) = self.size;
        let pixels = if is_awake && is_on && !is_partial {
            Pixels::from_fn(width, height, pixel)
        } else {
            Pixels::black(width, height)
        };
        Glass::Pixels { pixels, is_round: self.is_round }
    }

    fn power_up(&mut self, context: &mut Context) {
        self.reset();
        self.bus.drop_bits();
        self.changed_at = None;
        self.ram.fill_with(|| context.noise());
    }

    fn execute(&mut self, command: u8, context: &mut Context) {
        self.command = command;
        self.parameters.clear();
        let is_odd = command & 1 == 1;
        match command {
            0x01 => {
                self.note_change(context);
                self.reset();
            }
            0x10 | 0x11 if self.registers.is_awake != is_odd => {
                self.note_change(context);
                self.registers.is_awake = is_odd;
            }
            0x12 | 0x13 => self.registers.is_partial = !is_odd,
            0x20 | 0x21 => self.registers.is_inverted = is_odd,
            0x28 | 0x29 => self.registers.is_on = is_odd,
            0x38 | 0x39 => self.registers.has_eight_colours = is_odd,
            0x2c => {
                let (width, height) = self.ram_size;
                if !self.registers.window.lies_within(if self.has_bit(0x20) {
                    (height, width)
                } else {
                    (width, height)
                }) {
                    context.violation(
                        Rule::Forbidden,
                        "a window that is empty, or reaches past the RAM",
                    );
                }
                self.registers.window.restart();
            }
            0x00 | 0x10 | 0x11 | 0x26 | 0x2a | 0x2b | 0x34..=0x36 | 0x3a | 0x3c => {}
            _ if self.is_harmless_extension(command) => {}
            _ => context.violation(
                Rule::Forbidden,
                "a command that the model does not know, or that programs the chip",
            ),
        }
    }

    fn flip_ram(&mut self, context: &mut Context) {
        context.flip_one(self.ram.as_flattened_mut());
    }

    fn permanent_fault(&self) -> Option<&'static str> {
        (!self.has_select && !self.bus.is_in_step())
            .then_some("with no select, its count of bits is out of step")
    }
}
