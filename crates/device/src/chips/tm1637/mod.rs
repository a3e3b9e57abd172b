//! The TM1637: six digits of LEDs, in eight steps of brightness.

pub mod spec;

use base::frame::{Frame, Modes, Target};

use super::driver::{Driver, Image, RamBlock, RamLayout};
use crate::hardware::LedDigits;
use crate::hardware::segment_map::SegmentMap;
use crate::wire::{Action, Plan};

const WRITE_AND_MOVE_ON: u8 = 0x40;
const DISPLAY_OFF: u8 = 0x80;
const DISPLAY_ON: u8 = 0x88;
const SET_ADDRESS: u8 = 0xc0;

pub struct Tm1637 {
    map: SegmentMap,
}

impl Tm1637 {
    pub fn new(digits: &LedDigits) -> Self {
        Self { map: digits.map.clone() }
    }
}

impl Driver for Tm1637 {
    fn layout(&self) -> RamLayout {
        let blocks = vec![RamBlock::bytes(0, spec::RAM_BYTES.into())];
        RamLayout { blocks, chips: 1, word: 1, seek_cost: 2, dummy_read: false }
    }

    fn start(&mut self, _: &Modes, plan: &mut Plan) {
        plan.command(DISPLAY_OFF);
    }

    /// Each transfer begins afresh, and each update sets both of the chip's registers.
    fn reinitialise(&mut self, _: &Modes, _: &mut Plan) {}

    fn image(&self, target: &Target) -> Image {
        let Frame::Segments(segments) = &target.frame else { return Image::new() };
        vec![Some(self.map.ram(segments, spec::RAM_BYTES.into()))]
    }

    fn seek(&mut self, _: usize, offset: usize, plan: &mut Plan) {
        plan.command(WRITE_AND_MOVE_ON);
        plan.instant(Action::Address(SET_ADDRESS | offset as u8));
    }

    /// The datasheet's flow ends every update with this command, and so does every other driver.
    fn set_modes(&mut self, _: Option<&Modes>, modes: &Modes, plan: &mut Plan) {
        plan.command(if modes.is_lit() {
            DISPLAY_ON | modes.brightness_step(7)
        } else {
            DISPLAY_OFF
        });
    }
}
