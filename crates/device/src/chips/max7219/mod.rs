//! A chain of MAX7219s, each with eight digits or an 8x8 block of dots.
//!
//! A short message would leave stale words in the far chips, so each one sets a register in all of them.

pub mod spec;

use base::frame::{Bitmap, Frame, Modes, Segments, Target};

use super::driver::{Driver, Image, RamBlock, RamLayout, differs};
use crate::hardware::{LedChain, MatrixWiring};
use crate::wire::{Action, Plan};

const FIRST_DIGIT: u8 = 0x01;
const DECODE: u8 = 0x09;
const BRIGHTNESS: u8 = 0x0a;
const LAST_DIGIT_SCANNED: u8 = 0x0b;
const AWAKE: u8 = 0x0c;
const DISPLAY_TEST: u8 = 0x0f;

const REGISTERS: usize = 8;

pub struct Max7219 {
    chain: LedChain,
}

/// The first register is the rightmost digit, and segment a is the bit below the point.
fn digit_byte(segments: &Segments, chip: usize, register: usize) -> u8 {
    let digit = segments.digits.get(chip * REGISTERS + REGISTERS - 1 - register).unwrap_or(&0);
    digit & Segments::POINT | digit.reverse_bits() >> 1
}

fn matrix_byte(dots: &Bitmap, wiring: MatrixWiring, chip: usize, register: usize) -> u8 {
    let line = if wiring.reverses_registers { 7 - register } else { register } as i32;
    let byte = (0..8).fold(0u8, |byte, along| {
        let (x, y) = if wiring.registers_are_columns { (line, along) } else { (along, line) };
        byte << 1 | u8::from(dots.get(8 * chip as i32 + x, y))
    });
    if wiring.reverses_bits { byte.reverse_bits() } else { byte }
}

impl Max7219 {
    pub fn new(chain: &LedChain) -> Self {
        Self { chain: chain.clone() }
    }

    fn set_in_all(&self, register: u8, value: u8, plan: &mut Plan) {
        plan.instant(Action::Address(register));
        (0..self.chain.chips).for_each(|_| plan.data(value));
    }
}

impl Driver for Max7219 {
    fn layout(&self) -> RamLayout {
        let chips = self.chain.chips;
        RamLayout {
            blocks: vec![RamBlock::bytes(0, chips); REGISTERS],
            chips: 1,
            word: chips,
            seek_cost: 0,
            dummy_read: false,
        }
    }

    fn start(&mut self, modes: &Modes, plan: &mut Plan) {
        self.set_in_all(AWAKE, 0, plan);
        self.reinitialise(modes, plan);
    }

    fn reinitialise(&mut self, _: &Modes, plan: &mut Plan) {
        self.set_in_all(DISPLAY_TEST, 0, plan);
        self.set_in_all(LAST_DIGIT_SCANNED, 7, plan);
        self.set_in_all(DECODE, 0, plan);
    }

    fn image(&self, target: &Target) -> Image {
        let byte = |chip, register| match (&target.frame, self.chain.matrix) {
            (Frame::Dots(dots), Some(wiring)) => matrix_byte(&dots.bitmap, wiring, chip, register),
            (Frame::Segments(segments), None) => digit_byte(segments, chip, register),
            _ => 0,
        };
        (0..REGISTERS)
            .map(|register| Some((0..self.chain.chips).map(|chip| byte(chip, register)).collect()))
            .collect()
    }

    fn seek(&mut self, register: usize, _: usize, plan: &mut Plan) {
        plan.instant(Action::Address(FIRST_DIGIT + register as u8));
    }

    fn set_modes(&mut self, before: Option<&Modes>, modes: &Modes, plan: &mut Plan) {
        if differs(before, modes, |modes| modes.backlight) {
            self.set_in_all(BRIGHTNESS, modes.brightness_step(15), plan);
        }
        if differs(before, modes, Modes::is_lit) {
            self.set_in_all(AWAKE, modes.is_lit().into(), plan);
        }
    }
}
