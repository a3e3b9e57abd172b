//! Two to four KS0108B side by side, from Samsung's datasheet and the 192x64 module's.

use base::Nanos;
use base::frame::{Bitmap, Glass};

use super::busy::Busy;
use super::context::Context;
use super::model::Model;
use super::rules::Rule;
use super::strobe::{Event, Limits, ResetPin, Strobe};
use crate::hardware::{Selects, Signal};
use crate::port::Pins;

const LIMITS: Limits = Limits {
    cycle: 1000,
    write_pulse: 450,
    read_pulse: 450,
    gap: 450,
    address_setup: 140,
    address_hold: 10,
    data_setup: 200,
    data_hold: 10,
    read_valid: 320,
};
const RESET_WIDTH: Nanos = 1_000;
/// The slowest clock allowed, Samsung's test condition, and a quick one.
const KILOHERTZ: [u64; 3] = [50, 250, 400];
/// Three clocks at 250 kHz, the longest that an instruction takes.
const BUSY: Nanos = 12_000;

#[derive(Clone)]
struct ChipState {
    ram: [[u8; 64]; 8],
    page: usize,
    column: usize,
    start_line: usize,
    on: bool,
    /// What the next read gives. It is loaded by the read before.
    output: Option<u8>,
    busy: Busy,
}

impl ChipState {
    fn new(context: &mut Context) -> Self {
        let [page, column] = context.noise();
        let ram = std::array::from_fn(|_| context.noise());
        Self {
            ram,
            page: usize::from(page % 8),
            column: usize::from(column % 64),
            start_line: 0,
            on: false,
            output: None,
            busy: Busy::default(),
        }
    }

    fn instruction(&mut self, byte: u8) {
        let low = usize::from(byte & 0x3f);
        self.output = None;
        match byte {
            0x3e | 0x3f => self.on = byte == 0x3f,
            0x40..=0x7f => self.column = low,
            0xb8..=0xbf => self.page = low & 7,
            0xc0..=0xff => self.start_line = low,
            _ => {}
        }
    }

    /// Moves a byte between the RAM and the input or output register.
    fn transfer(&mut self, written: Option<u8>) {
        match written {
            Some(byte) => (self.ram[self.page][self.column], self.output) = (byte, None),
            None => self.output = Some(self.ram[self.page][self.column]),
        }
        self.column = (self.column + 1) % 64;
    }
}

pub struct Ks0108 {
    selects: Selects,
    strobe: Strobe,
    reset: ResetPin,
    pins: Option<Pins>,
    chips: Vec<ChipState>,
}

impl Ks0108 {
    pub fn new(selects: &Selects, context: &mut Context) -> Self {
        let address = [Signal::Rs, Signal::Rw, Signal::Cs1, Signal::Cs2, Signal::Cs3, Signal::Cs4];
        Self {
            selects: selects.clone(),
            strobe: Strobe::new(Signal::E1, true, &address, LIMITS),
            reset: ResetPin::default(),
            pins: None,
            chips: selects.patterns.iter().map(|_| ChipState::new(context)).collect(),
        }
    }

    fn selected(&self, pins: Pins) -> impl Iterator<Item = usize> + use<> {
        let levels = (pins.levels >> Signal::Cs1 as u32) as u8 & 15;
        let heeded = |chip: usize| if self.selects.line_per_chip { 1 << chip } else { 15 };
        let chosen: [bool; 4] = std::array::from_fn(|chip| {
            self.selects
                .patterns
                .get(chip)
                .is_some_and(|pattern| (pattern ^ levels) & heeded(chip) == 0)
        });
        (0..4).filter(move |chip| chosen[*chip])
    }
}

impl Model for Ks0108 {
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context) {
        self.pins = Some(now);
        let in_reset = self.reset.see(before, now, RESET_WIDTH, context);
        if in_reset {
            self.chips.iter_mut().for_each(|chip| (chip.on, chip.start_line) = (false, 0));
        }
        let count = self.selected(now).count();
        let event = self.strobe.see(before, now, count > 0, now.high(Signal::Rw), context);
        if self.strobe.is_reading() && count > 1 {
            context.violation(Rule::BothDriving, "two chips answer one read");
        }
        let (pins, written) = match event {
            Some(Event::Write(_)) if in_reset => {
                return context.violation(Rule::WriteWhileBusy, "a write during reset");
            }
            Some(Event::Write(pins)) => (pins, Some(pins.levels as u8)),
            Some(Event::Read { pins, .. }) if pins.high(Signal::Rs) => (pins, None),
            Some(Event::Read { pins, captured }) => {
                return self
                    .selected(pins)
                    .for_each(|index| self.chips[index].busy.believe(captured, context));
            }
            None => return,
        };
        for index in self.selected(pins) {
            let chip = &mut self.chips[index];
            if chip.busy.accepts(context) {
                match written {
                    Some(byte) if !pins.high(Signal::Rs) => chip.instruction(byte),
                    _ => chip.transfer(written),
                }
                chip.busy = Busy::start(BUSY, KILOHERTZ, context);
            }
        }
    }

    fn output(&mut self, context: &mut Context) -> (u32, u32) {
        if !self.strobe.answers(context) {
            return (0, 0);
        }
        let Some(pins) = self.pins else { return (0, 0) };
        let Some(chip) = self.selected(pins).next().map(|index| &self.chips[index]) else {
            return (0, 0);
        };
        let status = chip.busy.flag(context)
            | u8::from(!chip.on) << 5
            | u8::from(!pins.high(Signal::Reset)) << 4;
        (
            0xff,
            if pins.high(Signal::Rs) { chip.output.unwrap_or(context.junk) } else { status }.into(),
        )
    }

    fn glass(&self, _: Nanos) -> Glass {
        Glass::Dots(Bitmap::from_fn(self.chips.len() as u32 * 64, 64, |x, y| {
            let chip = &self.chips[x as usize / 64];
            let line = (y as usize + chip.start_line) % 64;
            chip.on && chip.ram[line / 8][x as usize % 64] >> (line % 8) & 1 == 1
        }))
    }

    fn power_up(&mut self, context: &mut Context) {
        self.chips.fill_with(|| ChipState::new(context));
    }

    fn execute(&mut self, instruction: u8, context: &mut Context) {
        let index = context.random.usize(..self.chips.len());
        self.chips[index].instruction(instruction);
    }

    fn flip_ram(&mut self, context: &mut Context) {
        let index = context.random.usize(..self.chips.len());
        context.flip_one(self.chips[index].ram.as_flattened_mut());
    }
}
