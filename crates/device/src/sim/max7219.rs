//! A chain of MAX7219s, from Maxim's datasheet.

use std::collections::VecDeque;

use base::Nanos;
use base::frame::{Bitmap, Glass};

use super::clocked::{Clocked, Event, Limits};
use super::context::Context;
use super::digits;
use super::model::Model;
use super::rules::Rule;
use crate::hardware::segment_map::SegmentMap;
use crate::hardware::{LedChain, MatrixWiring, Signal};
use crate::port::Pins;

const LIMITS: Limits = Limits {
    period: 100,
    phase: 50,
    data_setup: 25,
    data_hold: 0,
    select_setup: 25,
    select_hold: 0,
    select_gap: 50,
};
/// The chip's own font: 0 to 9, a dash, E, H, L, P and a blank.
const CODE_B: [u8; 16] = [
    0x7e, 0x30, 0x6d, 0x79, 0x33, 0x5b, 0x5f, 0x70, 0x7f, 0x7b, 0x01, 0x4f, 0x37, 0x0e, 0x67, 0x00,
];
const WORD_BITS: usize = 16;

/// One chip's registers, by their addresses.
#[derive(Clone, Copy, Default)]
struct Chip([u8; 16]);

impl Chip {
    /// The LEDs that are lit on one of the eight digit lines.
    fn lit(&self, digit: usize) -> u8 {
        let [.., decode, _, last_scanned, awake, _, _, test] = self.0;
        let value = self.0[1 + digit];
        if test & 1 == 1 {
            0xff
        } else if awake & 1 == 0 || digit > usize::from(last_scanned & 7) {
            0
        } else if decode >> digit & 1 == 1 {
            value & 0x80 | CODE_B[usize::from(value & 0x0f)]
        } else {
            value
        }
    }
}

pub struct Max7219 {
    matrix: Option<MatrixWiring>,
    clocked: Clocked,
    /// From the far end of the chain.
    chips: Vec<Chip>,
    shifted: VecDeque<bool>,
    bits_since_select: usize,
    /// A capture may begin in the middle of a message.
    has_seen_a_start: bool,
}

impl Max7219 {
    pub fn new(chain: &LedChain, context: &mut Context) -> Self {
        let mut model = Self {
            matrix: chain.matrix,
            clocked: Clocked::new(false, Signal::Data.bit(), LIMITS),
            chips: vec![Chip::default(); chain.chips],
            shifted: vec![false; chain.chips * WORD_BITS].into(),
            bits_since_select: 0,
            has_seen_a_start: false,
        };
        model.power_up(context);
        model
    }

    fn latch(&mut self, context: &mut Context) {
        if std::mem::take(&mut self.bits_since_select) < self.shifted.len() {
            context.violation(Rule::Forbidden, "a message that is shorter than the chain");
        }
        for (chip, bits) in
            self.chips.iter_mut().zip(self.shifted.make_contiguous().chunks(WORD_BITS))
        {
            let word = bits.iter().fold(0, |word, bit| word << 1 | usize::from(*bit));
            let (register, value) = (word >> 8 & 0x0f, word as u8);
            if register == 0x0b && value & 7 < 3 {
                context.violation(
                    Rule::Forbidden,
                    "a scan of three digits or fewer, which can overheat the chip",
                );
            }
            chip.0[register] = value;
        }
    }

    fn dots(&self, wiring: MatrixWiring) -> Bitmap {
        let mut dots = Bitmap::new(8 * self.chips.len() as u32, 8);
        for (block, chip) in (0..).zip(&self.chips) {
            for (digit, bit) in (0..8).flat_map(|digit| (0..8).map(move |bit| (digit, bit))) {
                let down = if wiring.reverses_registers { 7 - digit } else { digit };
                let across = if wiring.reverses_bits { bit } else { 7 - bit };
                let (x, y) =
                    if wiring.registers_are_columns { (down, across) } else { (across, down) };
                dots.set(8 * block + x, y, chip.lit(digit as usize) >> bit & 1 == 1);
            }
        }
        dots
    }
}

impl Model for Max7219 {
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context) {
        // The chain shifts whether it is selected or not.
        if now.high(Signal::Clock) && !before.high(Signal::Clock) {
            self.shifted.pop_front();
            self.shifted.push_back(before.high(Signal::Data));
        }
        if before.high(Signal::Cs1) && !now.high(Signal::Cs1) {
            self.has_seen_a_start = true;
        }
        match self.clocked.see(before, now, context) {
            Some(Event::Deselected) if context.is_capture && !self.has_seen_a_start => {
                self.bits_since_select = 0
            }
            Some(Event::Bit(_)) => self.bits_since_select += 1,
            Some(Event::Deselected) => self.latch(context),
            None => {}
        }
    }

    fn glass(&self, _: Nanos) -> Glass {
        if let Some(wiring) = self.matrix {
            return Glass::Dots(self.dots(wiring));
        }
        let from_the_left =
            SegmentMap::of_bytes(0..8 * self.chips.len() as u8, [6, 5, 4, 3, 2, 1, 0, 7]);
        digits::glass(&from_the_left, |(position, bit)| {
            let position = usize::from(*position);
            self.chips[position / 8].lit(7 - position % 8) >> bit & 1 == 1
        })
    }

    fn power_up(&mut self, context: &mut Context) {
        for chip in &mut self.chips {
            *chip = Chip::default();
            chip.0[1..=8].copy_from_slice(&context.noise::<8>());
        }
    }

    /// Noise upsets one chip of the chain.
    fn execute(&mut self, register: u8, context: &mut Context) {
        let chip = context.random.usize(..self.chips.len());
        self.chips[chip].0[usize::from(register & 0x0f)] = context.random.u8(..);
    }

    fn flip_ram(&mut self, context: &mut Context) {
        let chip = context.random.usize(..self.chips.len());
        context.flip_one(&mut self.chips[chip].0[1..=8]);
    }

    fn contrast(&self) -> Option<String> {
        self.chips.first().map(|chip| format!("brightness: {} of 15", chip.0[0x0a] & 0x0f))
    }
}
