//! The ST7920, from Sitronix's V4.0 datasheet and the G12864A's.

use base::Nanos;
use base::frame::font::{self, Glyph};
use base::frame::{Bitmap, ChineseRom, Font, Glass};

use super::busy::Busy;
use super::clocked::{self, Clocked, Shifter};
use super::context::Context;
use super::model::Model;
use super::rules::Rule;
use super::strobe::{self, Nibbles, ResetPin, Strobe};
use crate::hardware::{Bus, Module, Signal};
use crate::port::Pins;

const PARALLEL: strobe::Limits = strobe::Limits {
    cycle: 1200,
    write_pulse: 140,
    read_pulse: 140,
    gap: 0,
    address_setup: 10,
    address_hold: 20,
    data_setup: 40,
    data_hold: 20,
    read_valid: 190,
};
const SERIAL: clocked::Limits = clocked::Limits {
    period: 400,
    phase: 200,
    data_setup: 40,
    data_hold: 40,
    select_setup: 60,
    select_hold: 60,
    select_gap: 0,
};
const RESET_WIDTH: Nanos = 10_000;
const KILOHERTZ: [u64; 3] = [470, 540, 590];
const INSTRUCTION: Nanos = 72_000;
const CLEAR: Nanos = 1_600_000;
const POWER_UP: Nanos = 40_000_000;
const BLINK_PHASE: Nanos = 400_000_000;
const DL: u8 = 0x10;
const DL_RE_G: u8 = 0x16;
const FUNCTION_AT_RESET: u8 = 0x30;
const TWO_CHANGES: &str = "one function set changed two of DL, RE and G";

#[derive(Clone, Copy, PartialEq)]
enum Ram {
    Text,
    Glyphs,
    Graphics,
}

/// All that a reset sets.
#[derive(Default)]
struct Registers {
    nibbles: Nibbles,
    extended: bool,
    graphics: bool,
    /// The last function set, if there was one.
    function: Option<u8>,
    /// The last function set changed two bits at once. A capture may still make up for that by
    /// repeating it.
    must_repeat: bool,
    /// The last strobe switched the bus to four bits.
    has_just_narrowed: bool,
    /// D, C and B.
    display: u8,
    decrement: bool,
    shifts_on_write: bool,
    shift: usize,
    scroll_enabled: bool,
    scroll: usize,
    /// One bit for each line of text RAM.
    reversed: u8,
    standby: bool,
    word: usize,
    low_byte: bool,
    vertical: usize,
    awaits_horizontal: bool,
    /// What the next read gives. It is loaded by the read before.
    output: Option<u8>,
}

enum Serial {
    /// Waiting for five ones.
    Lost,
    Header,
    Payload {
        data: bool,
    },
}

pub struct St7920 {
    rom: ChineseRom,
    size: (u32, u32),
    strobe: Option<Strobe>,
    /// D0 to D3 are not wired.
    four_wires: bool,
    clocked: Clocked,
    serial: Serial,
    shifter: Shifter,
    ones: u32,
    reset: ResetPin,
    rs: bool,
    registers: Registers,
    ram: Ram,
    text: [u8; 128],
    glyphs: [u8; 128],
    graphics: [u8; 2048],
    busy: Busy,
}

impl St7920 {
    pub fn new(rom: ChineseRom, module: &Module, context: &mut Context) -> Self {
        Self {
            rom,
            size: module.size,
            strobe: (module.bus == Bus::Motorola)
                .then(|| Strobe::new(Signal::E1, true, &[Signal::Rs, Signal::Rw], PARALLEL)),
            four_wires: module.four_bit(),
            clocked: Clocked::new(true, Signal::Data.bit(), SERIAL),
            serial: Serial::Lost,
            shifter: Shifter::default(),
            ones: 0,
            reset: ResetPin::default(),
            rs: false,
            registers: Registers::default(),
            ram: Ram::Text,
            text: context.noise(),
            glyphs: context.noise(),
            graphics: context.noise(),
            busy: Busy::default(),
        }
    }

    fn point_at(&mut self, ram: Ram, word: u8) {
        (self.ram, self.registers.word, self.registers.low_byte) = (ram, word.into(), false);
        self.registers.output = None;
    }

    /// One instruction changes only one of DL, RE and G, and G only while RE is set.
    fn function_set(&mut self, byte: u8, context: &mut Context) {
        let registers = &mut self.registers;
        // In 8-bit mode on four wires, RE and G come from pins that the host does not drive.
        let chosen = if self.four_wires && !registers.nibbles.four_bit { DL } else { DL_RE_G };
        let before = registers.function.replace(byte).unwrap_or(FUNCTION_AT_RESET);
        if ((before ^ byte) & chosen).count_ones() > 1 {
            if context.is_capture {
                registers.must_repeat = true;
            } else {
                context.violation(Rule::Forbidden, TWO_CHANGES);
            }
        }
        let (four_bit, extended) = (byte & 0x10 == 0, byte & 4 != 0);
        if registers.nibbles.four_bit != four_bit {
            (registers.nibbles.four_bit, registers.has_just_narrowed) = (four_bit, four_bit);
        } else if registers.extended != extended {
            registers.extended = extended;
        } else if extended {
            registers.graphics = byte & 2 != 0;
        }
    }

    fn instruction(&mut self, byte: u8, context: &mut Context) -> Nanos {
        let registers = &mut self.registers;
        let horizontal = std::mem::take(&mut registers.awaits_horizontal);
        registers.standby = false;
        match (registers.extended, byte) {
            (_, 0x20..=0x3f) => self.function_set(byte, context),
            (false, 0x01..=0x03) => {
                registers.shift = 0;
                self.point_at(Ram::Text, 0);
                if byte == 0x01 {
                    (self.text, self.registers.decrement) = ([b' '; 128], false);
                    return CLEAR;
                }
            }
            (false, 0x04..=0x07) => {
                (registers.decrement, registers.shifts_on_write) = (byte & 2 == 0, byte & 1 == 1)
            }
            (false, 0x08..=0x0f) => registers.display = byte & 7,
            (false, 0x10..=0x17) => {
                registers.word = (registers.word + if byte & 4 != 0 { 1 } else { 63 }) % 64
            }
            (false, 0x18..=0x1f) => {
                registers.shift = (registers.shift + if byte & 4 != 0 { 15 } else { 1 }) % 16
            }
            (false, 0x40..=0x7f) if !registers.scroll_enabled => {
                self.point_at(Ram::Glyphs, byte & 0x3f)
            }
            (false, 0x80..) => self.point_at(Ram::Text, byte & 0x3f),
            (true, 0x01) => registers.standby = true,
            (true, 0x02..=0x03) => registers.scroll_enabled = byte == 0x03,
            (true, 0x04..=0x07) => registers.reversed ^= 1 << (byte & 3),
            (true, 0x40..=0x7f) if registers.scroll_enabled => {
                registers.scroll = usize::from(byte & 0x3f)
            }
            (true, 0x40..=0x7f) => {
                context.violation(Rule::Forbidden, "a scroll address without SR")
            }
            (true, 0x80..) if horizontal => self.point_at(Ram::Graphics, byte & 0x0f),
            (true, 0x80..) => {
                (registers.vertical, registers.awaits_horizontal) = (usize::from(byte & 0x3f), true)
            }
            _ => {}
        }
        INSTRUCTION
    }

    fn transfer(&mut self, written: Option<u8>) -> Nanos {
        let registers = &mut self.registers;
        let (words, row) = match self.ram {
            Ram::Text => (64, &mut self.text[..]),
            Ram::Glyphs => (64, &mut self.glyphs[..]),
            Ram::Graphics => (16, &mut self.graphics[registers.vertical * 32..]),
        };
        let cell = &mut row[registers.word % words * 2 + usize::from(registers.low_byte)];
        match written {
            Some(byte) => (*cell, registers.output) = (byte, None),
            None => registers.output = Some(*cell),
        }
        (registers.low_byte, registers.awaits_horizontal, registers.standby) =
            (!registers.low_byte, false, false);
        if !registers.low_byte {
            registers.word =
                (registers.word + if registers.decrement { words - 1 } else { 1 }) % words;
            if registers.shifts_on_write && written.is_some() && self.ram == Ram::Text {
                registers.shift = (registers.shift + if registers.decrement { 15 } else { 1 }) % 16;
            }
        }
        INSTRUCTION
    }

    /// `byte` is absent for a read.
    fn run(&mut self, data: bool, byte: Option<u8>, context: &mut Context) {
        if std::mem::take(&mut self.registers.must_repeat)
            && (data || byte != self.registers.function)
        {
            context.violation(Rule::Forbidden, TWO_CHANGES);
        }
        let takes = match byte {
            Some(byte) if !data => self.instruction(byte, context),
            _ => self.transfer(byte),
        };
        self.busy = Busy::start(takes, KILOHERTZ, context);
    }

    fn strobed(&mut self, event: strobe::Event, context: &mut Context) {
        let (pins, writes) = match event {
            strobe::Event::Write(pins) => (pins, true),
            strobe::Event::Read { pins, captured } => {
                if !pins.high(Signal::Rs) && self.registers.nibbles.at_start_of_byte() {
                    self.busy.believe(captured, context);
                }
                (pins, false)
            }
        };
        let reads_status = !writes && !pins.high(Signal::Rs);
        // The datasheet's own start sends both halves of its first function set, and counts on the chip
        // being too busy for the second.
        let is_spare_half =
            std::mem::take(&mut self.registers.has_just_narrowed) && pins.levels & 0xf0 != 0x20;
        if context.is_capture && writes && is_spare_half && context.now < self.busy.until {
            return;
        }
        if reads_status || self.busy.accepts(context) {
            let byte = self.registers.nibbles.strobe(pins.levels as u8);
            if byte.is_some() && !reads_status {
                self.run(pins.high(Signal::Rs), if writes { byte } else { None }, context);
            }
        }
    }

    fn clocked_in(&mut self, pins: Pins, context: &mut Context) {
        self.ones = if pins.high(Signal::Data) { self.ones.saturating_add(1) } else { 0 };
        if self.ones == 5 {
            return (self.serial, self.shifter) = (Serial::Header, Shifter::default());
        }
        match self.serial {
            Serial::Lost => {}
            Serial::Header => match self.shifter.push(pins, 3) {
                Some(header @ 0..4) => self.serial = Serial::Payload { data: header & 2 != 0 },
                Some(_) => {
                    context.violation(Rule::Forbidden, "the serial bus cannot read");
                    self.serial = Serial::Lost;
                }
                None => {}
            },
            Serial::Payload { data } => {
                if let Some(halves) = self.shifter.push(pins, 16)
                    && self.busy.accepts(context)
                {
                    self.run(data, Some((halves >> 8 & 0xf0 | halves >> 4 & 0x0f) as u8), context);
                }
            }
        }
    }

    /// The 16x16 dots of one word of text RAM.
    fn draw_word(&self, high: u8, low: u8) -> Glyph {
        let half = |code: u8| match code {
            0x20..0x7f => font::glyph(Font::Unifont, code.into()),
            _ => font::glyph(
                Font::Unifont,
                "  ☻♥♦♣♠•◘○◙♂♀♪♫☼►◄↕‼¶§▬↨↑↓→←∟↔▲▼".chars().nth(code.into()).unwrap_or('⌂'),
            ),
        };
        let encoding =
            if self.rom == ChineseRom::Big5 { encoding_rs::BIG5 } else { encoding_rs::GBK };
        let (left, right) = match high {
            0 => {
                let rows = &self.glyphs[usize::from(low & 6) * 16..];
                return Glyph::from_fn(16, 16, |x, y| {
                    rows[(y * 2 + x / 8) as usize] & 0x80 >> (x % 8) != 0
                });
            }
            0x80.. => {
                let name = encoding.decode_without_bom_handling(&[high, low]).0.chars().next();
                (name.and_then(|name| font::glyph(Font::Unifont, name)), None)
            }
            _ => (half(high), half(low)),
        };
        Glyph::from_fn(16, 16, |x, y| {
            left.is_some_and(|left| left.get(x, y))
                || right.is_some_and(|right| right.get(x - 8, y))
        })
    }
}

impl Model for St7920 {
    fn is_selected_high(&self) -> bool {
        true
    }

    fn see(&mut self, before: Pins, now: Pins, context: &mut Context) {
        self.rs = now.high(Signal::Rs);
        if self.reset.see(before, now, RESET_WIDTH, context) {
            return (self.registers, self.serial) = (Registers::default(), Serial::Lost);
        }
        match &mut self.strobe {
            Some(strobe) => {
                if let Some(event) = strobe.see(before, now, true, now.high(Signal::Rw), context) {
                    self.strobed(event, context);
                }
            }
            None => match self.clocked.see(before, now, context) {
                Some(clocked::Event::Bit(pins)) => self.clocked_in(pins, context),
                Some(clocked::Event::Deselected) => (self.serial, self.ones) = (Serial::Lost, 0),
                None => {}
            },
        }
    }

    fn output(&mut self, context: &mut Context) -> (u32, u32) {
        if !self.strobe.as_ref().is_some_and(|strobe| strobe.answers(context)) {
            return (0, 0);
        }
        let address = (self.ram != Ram::Graphics).then_some(self.registers.word as u8);
        self.registers.nibbles.present(match self.rs {
            true => self.registers.output.unwrap_or(context.junk),
            false => self.busy.status(address, &self.registers.nibbles, context),
        })
    }

    /// The chip drives 256x32 dots. On a glass of 64 rows, the right half is folded under the left.
    fn glass(&self, now: Nanos) -> Glass {
        let registers = &self.registers;
        let words: Vec<Glyph> =
            self.text.chunks(2).map(|word| self.draw_word(word[0], word[1])).collect();
        Glass::Dots(Bitmap::from_fn(self.size.0, self.size.1, |x, y| {
            let (across, down) =
                (x as usize + y as usize / 32 * 128, (y as usize % 32 + registers.scroll) % 64);
            let word = down / 16 * 16 + (across / 16 + registers.shift) % 16;
            let blinks = registers.display & 1 != 0 && (now / BLINK_PHASE).is_multiple_of(2);
            let at_cursor = self.ram == Ram::Text && word == registers.word;
            let cursor = at_cursor && (blinks || (registers.display & 2 != 0 && down % 16 == 15));
            let text = words[word].get(across as i32 % 16, down as i32 % 16) || cursor;
            let picture = registers.graphics
                && self.graphics[down * 32 + across / 8] & 0x80 >> (across % 8) != 0;
            registers.display & 4 != 0
                && !registers.standby
                && text ^ picture ^ (registers.reversed >> (down / 16) & 1 == 1)
        }))
    }

    fn power_up(&mut self, context: &mut Context) {
        (self.registers, self.ram) = (Registers::default(), Ram::Text);
        (self.serial, self.ones) = (Serial::Lost, 0);
        (self.text, self.glyphs, self.graphics) =
            (context.noise(), context.noise(), context.noise());
        self.busy = Busy::until(context.now + POWER_UP, context);
    }

    fn execute(&mut self, instruction: u8, context: &mut Context) {
        self.run(false, Some(instruction), context);
    }

    fn flip_ram(&mut self, context: &mut Context) {
        context.flip_one(&mut self.text);
        context.flip_one(&mut self.glyphs);
        context.flip_one(&mut self.graphics);
    }

    fn permanent_fault(&self) -> Option<&'static str> {
        (self.registers.reversed != 0).then_some("the ST7920's reverse line was toggled")
    }
}
