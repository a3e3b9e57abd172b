//! The PCD8544 of the Nokia 5110: 84 columns in six pages, and two sets of instructions.

pub mod spec;

use base::frame::{Frame, Modes, Target};

use super::driver::{Driver, Image, RamBlock, RamLayout, differs};
use crate::hardware::{NokiaGlass, Wait};
use crate::wire::{Action, Plan};

const NOTHING: u8 = 0x00;
const FUNCTION_SET: u8 = 0x20;
const POWER_DOWN: u8 = 0x04;
const EXTENDED: u8 = 0x01;

const BLANK: u8 = 0x08;
const NORMAL: u8 = 0x0c;
const SET_PAGE: u8 = 0x40;
const SET_COLUMN: u8 = 0x80;

// These three are in the extended set.
const FIRST_TEMPERATURE_CURVE: u8 = 0x04;
const SET_BIAS: u8 = 0x10;
const SET_VOP: u8 = 0x80;

/// 8.5 V, the most that the datasheet allows. It is what a contrast of 100 percent gives.
const HIGHEST_VOP: u32 = 90;
const COLUMNS: usize = 84;
const PAGES: usize = 6;

pub struct Pcd8544 {
    bias: u8,
}

impl Pcd8544 {
    pub fn new(glass: &NokiaGlass) -> Self {
        Self { bias: glass.bias }
    }

    /// Ends in the basic set.
    fn set_drive(&self, modes: &Modes, plan: &mut Plan) {
        let basic = FUNCTION_SET | if modes.power { 0 } else { POWER_DOWN };
        let vop = ((modes.contrast.min(100) * HIGHEST_VOP + 50) / 100) as u8;
        plan.commands([
            basic | EXTENDED,
            FIRST_TEMPERATURE_CURVE,
            SET_BIAS | self.bias,
            SET_VOP | vop,
            basic,
        ]);
    }
}

impl Driver for Pcd8544 {
    fn layout(&self) -> RamLayout {
        // The chip's pointer runs on from one page to the next.
        let blocks = vec![RamBlock::bytes(0, COLUMNS * PAGES)];
        RamLayout { blocks, chips: 1, word: 1, seek_cost: 2, dummy_read: false }
    }

    fn start(&mut self, modes: &Modes, plan: &mut Plan) {
        plan.pulse_reset();
        self.reinitialise(modes, plan);
    }

    fn reinitialise(&mut self, modes: &Modes, plan: &mut Plan) {
        plan.timed(Action::Resync(NOTHING), Wait::Write);
        self.set_drive(modes, plan);
    }

    /// The chip reaches its power-down current only with an empty RAM.
    fn image(&self, target: &Target) -> Image {
        let Frame::Dots(dots) = &target.frame else { return Image::new() };
        let bytes = |page| {
            if target.modes.power {
                dots.bitmap.page_bytes(page, 0..COLUMNS)
            } else {
                vec![0; COLUMNS]
            }
        };
        vec![Some((0..PAGES).flat_map(bytes).collect())]
    }

    fn seek(&mut self, _: usize, offset: usize, plan: &mut Plan) {
        let (page, column) = (offset / COLUMNS, offset % COLUMNS);
        plan.commands([SET_PAGE | page as u8, SET_COLUMN | column as u8]);
    }

    fn set_modes(&mut self, before: Option<&Modes>, modes: &Modes, plan: &mut Plan) {
        if differs(before, modes, |modes| (modes.contrast, modes.power)) {
            self.set_drive(modes, plan);
            plan.command(if modes.power { NORMAL } else { BLANK });
        }
    }
}
