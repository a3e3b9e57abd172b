//! The SSD1680 and SSD1683, on black and white e-paper.
//!
//! The commands below are all that is ever sent. None of them loads a waveform, sets a voltage or a
//! temperature, or programs the chip.

pub mod spec;

use base::frame::{Bitmap, Modes, Orientation};

use super::driver::{Driver, PaperDriver};
use crate::hardware::{PaperChip, PaperGlass, Wait};
use crate::wire::{Action, Plan};

const SET_ROW_COUNT: u8 = 0x01;
const DEEP_SLEEP: &[u8] = &[0x10, 0x01];
const COUNT_RIGHT_THEN_DOWN: &[u8] = &[0x11, 0x03];
const SOFTWARE_RESET: u8 = 0x12;
const USE_OWN_THERMOMETER: &[u8] = &[0x18, 0x80];
const ACTIVATE: u8 = 0x20;
const SET_RAM_OPTIONS: u8 = 0x21;
const SET_SEQUENCE: u8 = 0x22;
const WRITE_NEW_PICTURE: u8 = 0x24;
const WRITE_OLD_PICTURE: u8 = 0x26;
const SET_BORDER: u8 = 0x3c;
const SET_COLUMNS: u8 = 0x44;
const SET_ROWS: u8 = 0x45;
const GO_TO_FIRST_COLUMN: &[u8] = &[0x4e, 0];
const GO_TO_FIRST_ROW: &[u8] = &[0x4f, 0, 0];

/// The chip measures its temperature, loads its own waveform, drives the glass, and then turns its
/// booster off. So an update ends safely even if the host dies during it.
const FULL_SEQUENCE: u8 = 0xf7;
const PARTIAL_SEQUENCE: u8 = 0xff;
const WHITE_BORDER: u8 = 0x05;
const UNTOUCHED_BORDER: u8 = 0x80;
const IGNORE_OLD_PICTURE: u8 = 0x40;
const START_AT_NINTH_SOURCE: u8 = 0x80;

pub struct Ssd168x(pub PaperGlass);

impl Ssd168x {
    /// Only the reset pin ends deep sleep.
    fn wake(plan: &mut Plan) {
        plan.pulse_reset();
        plan.instant(Action::AwaitIdle(Wait::PollTimeout));
    }

    fn set_up(&self, is_full: bool, plan: &mut Plan) {
        let (columns, rows) = self.0.ram_size;
        let [low, high] = (rows as u16 - 1).to_le_bytes();
        plan.timed(Action::Command(SOFTWARE_RESET), Wait::Mode);
        plan.instant(Action::AwaitIdle(Wait::PollTimeout));
        plan.instruction(&[SET_ROW_COUNT, low, high, 0]);
        plan.instruction(COUNT_RIGHT_THEN_DOWN);
        plan.instruction(&[SET_COLUMNS, 0, columns.div_ceil(8) as u8 - 1]);
        plan.instruction(&[SET_ROWS, 0, 0, low, high]);
        plan.instruction(USE_OWN_THERMOMETER);
        plan.instruction(&[SET_BORDER, if is_full { WHITE_BORDER } else { UNTOUCHED_BORDER }]);
        if self.0.chip == PaperChip::Ssd1683 {
            plan.instruction(&[SET_RAM_OPTIONS, if is_full { IGNORE_OLD_PICTURE } else { 0 }, 0]);
        } else if self.0.skips_eight_sources {
            plan.instruction(&[SET_RAM_OPTIONS, 0, START_AT_NINTH_SOURCE]);
        }
    }

    /// A set bit is white.
    fn ram_bytes(&self, picture: &Bitmap) -> Vec<u8> {
        let turn = Orientation { quarter_turns: self.0.quarter_turns, ..Orientation::default() };
        picture.oriented(turn).bytes().iter().map(|byte| !byte).collect()
    }
}

impl PaperDriver for Ssd168x {
    /// Chips differ in what they leave in their RAMs after an update, so both are always written whole.
    fn update(&self, old: Option<&Bitmap>, new: &Bitmap, plan: &mut Plan) {
        let (old, new) = (old.map(|old| self.ram_bytes(old)), self.ram_bytes(new));
        Self::wake(plan);
        self.set_up(old.is_none(), plan);
        for (write, bytes) in
            [(WRITE_OLD_PICTURE, old.as_ref().unwrap_or(&new)), (WRITE_NEW_PICTURE, &new)]
        {
            plan.instruction(GO_TO_FIRST_COLUMN);
            plan.instruction(GO_TO_FIRST_ROW);
            plan.command(write);
            plan.bulk_data(bytes);
        }
        plan.instruction(&[
            SET_SEQUENCE,
            if old.is_none() { FULL_SEQUENCE } else { PARTIAL_SEQUENCE },
        ]);
        plan.timed(Action::Command(ACTIVATE), Wait::FirstPoll);
        plan.instant(Action::ExpectBusy);
        plan.instant(Action::AwaitIdle(Wait::Update));
        plan.instruction(DEEP_SLEEP);
    }

    fn probe(&self, plan: &mut Plan) {
        plan.timed(Action::Pause, Wait::PowerOn);
        Self::wake(plan);
        plan.instruction(DEEP_SLEEP);
    }

    fn force_sleep(&self, plan: &mut Plan) {
        plan.pulse_reset();
        plan.instruction(DEEP_SLEEP);
    }
}

/// Between updates the chip sleeps, and has nothing to set.
impl Driver for Ssd168x {
    fn paper(&self) -> Option<&dyn PaperDriver> {
        Some(self)
    }

    fn start(&mut self, _: &Modes, _: &mut Plan) {}

    fn reinitialise(&mut self, _: &Modes, _: &mut Plan) {}

    fn set_modes(&mut self, _: Option<&Modes>, _: &Modes, _: &mut Plan) {}
}
