//! The KS0108: two to four chips of 64x64 dots, each in eight pages of vertical bytes.

pub mod spec;

use base::frame::{Frame, Modes, Target};

use super::driver::{Driver, Image, RamBlock, RamLayout, differs};
use crate::hardware::{Module, Selects, Signal};
use crate::wire::Plan;

const DISPLAY: u8 = 0x3e;
const SET_COLUMN: u8 = 0x40;
const SET_PAGE: u8 = 0xb8;
const SET_START_LINE: u8 = 0xc0;
const STATUS_OFF: u8 = 0x20;
const STATUS_RESET: u8 = 0x10;

const PAGES: usize = 8;
const COLUMNS: usize = 64;

pub struct Ks0108 {
    chips: u8,
    has_reset: bool,
}

impl Ks0108 {
    pub fn new(selects: &Selects, module: &Module) -> Self {
        Self { chips: selects.patterns.len() as u8, has_reset: module.has(Signal::Reset) }
    }

    /// The page and chip of each RAM block.
    fn places(&self) -> impl Iterator<Item = (usize, u8)> {
        (0..PAGES).flat_map(|page| (0..self.chips).map(move |chip| (page, chip)))
    }
}

impl Driver for Ks0108 {
    fn layout(&self) -> RamLayout {
        let blocks = self.places().map(|(_, chip)| RamBlock::bytes(chip, COLUMNS)).collect();
        RamLayout { blocks, chips: self.chips, word: 1, seek_cost: 2, dummy_read: true }
    }

    fn start(&mut self, _: &Modes, plan: &mut Plan) {
        if self.has_reset {
            plan.pulse_reset();
        }
        plan.for_each_chip(self.chips, |plan| plan.command(DISPLAY));
    }

    /// Nothing is needed: a transfer is always one whole byte, and the chip has no registers but
    /// its modes.
    fn reinitialise(&mut self, _: &Modes, _: &mut Plan) {}

    fn image(&self, target: &Target) -> Image {
        let Frame::Dots(dots) = &target.frame else { return Image::new() };
        let columns = |chip: u8| usize::from(chip) * COLUMNS..usize::from(chip + 1) * COLUMNS;
        self.places()
            .map(|(page, chip)| Some(dots.bitmap.page_bytes(page, columns(chip))))
            .collect()
    }

    fn seek(&mut self, block: usize, offset: usize, plan: &mut Plan) {
        plan.command(SET_PAGE | (block as u8 / self.chips));
        plan.command(SET_COLUMN | offset as u8);
    }

    fn set_modes(&mut self, before: Option<&Modes>, modes: &Modes, plan: &mut Plan) {
        plan.for_each_chip(self.chips, |plan| {
            if differs(before, modes, |modes| modes.start_line) {
                plan.command(SET_START_LINE | modes.start_line);
            }
            if differs(before, modes, |modes| modes.power) {
                plan.command(DISPLAY | u8::from(modes.power));
            }
        });
    }

    fn status(&self, modes: &Modes) -> Option<(u8, u8)> {
        Some((STATUS_OFF | STATUS_RESET, if modes.power { 0 } else { STATUS_OFF }))
    }
}
