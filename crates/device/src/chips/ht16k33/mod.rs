//! The HT16K33: sixteen bytes of LEDs, in sixteen steps of brightness.

pub mod spec;

use base::frame::{Frame, Modes, Target};

use super::driver::{Driver, Image, RamBlock, RamLayout, differs};
use crate::hardware::LedDigits;
use crate::hardware::segment_map::SegmentMap;
use crate::wire::{Action, Plan};

const STANDBY: u8 = 0x20;
const OSCILLATOR_ON: u8 = 0x21;
const DISPLAY: u8 = 0x80;
const LAST_ROW_DRIVES_LEDS: u8 = 0xa0;
const SET_BRIGHTNESS: u8 = 0xe0;

pub struct Ht16k33 {
    map: SegmentMap,
}

impl Ht16k33 {
    pub fn new(digits: &LedDigits) -> Self {
        Self { map: digits.map.clone() }
    }
}

impl Driver for Ht16k33 {
    fn layout(&self) -> RamLayout {
        let blocks = vec![RamBlock::bytes(0, spec::RAM_BYTES.into())];
        RamLayout { blocks, chips: 1, word: 1, seek_cost: 2, dummy_read: false }
    }

    fn start(&mut self, modes: &Modes, plan: &mut Plan) {
        self.reinitialise(modes, plan);
        plan.command(DISPLAY);
    }

    fn reinitialise(&mut self, _: &Modes, plan: &mut Plan) {
        plan.commands([OSCILLATOR_ON, LAST_ROW_DRIVES_LEDS]);
    }

    fn image(&self, target: &Target) -> Image {
        let Frame::Segments(segments) = &target.frame else { return Image::new() };
        vec![Some(self.map.ram(segments, spec::RAM_BYTES.into()))]
    }

    fn seek(&mut self, _: usize, offset: usize, plan: &mut Plan) {
        plan.instant(Action::Address(offset as u8));
    }

    fn set_modes(&mut self, before: Option<&Modes>, modes: &Modes, plan: &mut Plan) {
        if differs(before, modes, |modes| (modes.backlight, modes.power)) {
            plan.commands([
                SET_BRIGHTNESS | modes.brightness_step(15),
                DISPLAY | u8::from(modes.is_lit()),
            ]);
        }
    }

    /// Standby waits until now, since no source says that RAM can be written in it.
    fn stop(&mut self, modes: &Modes, plan: &mut Plan) {
        if !modes.is_lit() {
            plan.command(STANDBY);
        }
    }
}
