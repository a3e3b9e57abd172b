//! The ST7567: 132 columns in eight pages and an icon row, with its own supply for the glass.
//! The ST7565R and UC1701 take the same instructions.

pub mod spec;

use base::frame::{Frame, Modes, Target};

use super::driver::{Driver, Image, RamBlock, RamLayout, differs};
use crate::hardware::{Bus, DotChip, Drive, Module, Signal, Wait};
use crate::wire::{Action, Plan};

const SET_COLUMN_LOW: u8 = 0x00;
const SET_COLUMN_HIGH: u8 = 0x10;
const REGULATION_RATIO: u8 = 0x20;
const BOOSTER_ON: u8 = 0x2c;
const BOOSTER_AND_REGULATOR_ON: u8 = 0x2e;
const ALL_SUPPLIES_ON: u8 = 0x2f;
const SET_START_LINE: u8 = 0x40;
const SET_VOLUME: u8 = 0x81;
const SEG_DIRECTION: u8 = 0xa0;
const BIAS: u8 = 0xa2;
const ALL_DOTS: u8 = 0xa4;
const INVERSE: u8 = 0xa6;
const INDICATOR_OFF: [u8; 2] = [0xac, 0x00];
const DISPLAY: u8 = 0xae;
const SET_PAGE: u8 = 0xb0;
const COM_DIRECTION: u8 = 0xc0;
const SOFT_RESET: u8 = 0xe2;
const END_MODIFY: u8 = 0xee;
const SET_BOOSTER: u8 = 0xf8;
/// The bytes that its maker's driver sends to an ST7567A with 32 rows, to set a duty of 1/33.
const LOW_GLASS_DUTY: [u8; 6] = [0xff, 0x72, 0xfe, 0xd6, 0x90, 0x9d];

const STATUS_MIRRORED: u8 = 0x40;
const STATUS_OFF: u8 = 0x20;
const STATUS_RESET: u8 = 0x10;

/// The page of each RAM block. The icon row is page 8, and comes first since only its D0 holds
/// anything.
const PAGES: [usize; 9] = [8, 0, 1, 2, 3, 4, 5, 6, 7];

pub struct St7567 {
    drive: Drive,
    width: usize,
    height: usize,
    on_i2c: bool,
    has_reset: bool,
    /// It is serial, and has no select that would clear its bit counter.
    can_slip: bool,
}

impl St7567 {
    pub fn new(drive: &Drive, module: &Module) -> Self {
        Self {
            drive: drive.clone(),
            width: module.size.0 as usize,
            height: module.size.1 as usize,
            on_i2c: matches!(module.bus, Bus::I2c(..)),
            has_reset: module.has(Signal::Reset),
            can_slip: module.has(Signal::Clock) && !module.has(Signal::Cs1),
        }
    }

    /// Gets back in step. If noise began a two-byte command, the chip takes the first byte here as
    /// its value, which is the lowest voltage.
    fn resync(plan: &mut Plan) {
        plan.timed(Action::Resync(SET_COLUMN_LOW), Wait::Write);
    }

    /// Every fixed register but the supplies.
    fn set_drive(&self, modes: &Modes, plan: &mut Plan) {
        let drive = &self.drive;
        Self::resync(plan);
        if self.on_i2c && self.height == 32 {
            plan.commands(LOW_GLASS_DUTY);
        }
        plan.command(END_MODIFY);
        plan.command(BIAS | u8::from(drive.bias_seventh));
        plan.command(SEG_DIRECTION | u8::from(drive.seg_reverse));
        plan.command(COM_DIRECTION | u8::from(drive.com_reverse) << 3);
        // The volume goes first, so that a high ratio never meets the reset volume.
        self.set_volume(modes, plan);
        plan.command(REGULATION_RATIO | drive.ratio_step);
        plan.command(SET_BOOSTER);
        plan.command(drive.booster_five.into());
        if drive.chip != DotChip::St7567 {
            plan.commands(INDICATOR_OFF);
        }
    }

    fn set_volume(&self, modes: &Modes, plan: &mut Plan) {
        plan.command(SET_VOLUME);
        plan.command(self.drive.volume(modes.contrast));
    }
}

impl Driver for St7567 {
    fn layout(&self) -> RamLayout {
        let blocks = PAGES.map(|page| RamBlock {
            chip: 0,
            length: self.width,
            mask: if page == 8 { 1 } else { 0xff },
        });
        RamLayout { blocks: blocks.into(), chips: 1, word: 1, seek_cost: 3, dummy_read: true }
    }

    fn start(&mut self, modes: &Modes, plan: &mut Plan) {
        if self.has_reset {
            plan.pulse_reset();
        } else {
            Self::resync(plan);
            plan.command(DISPLAY);
            plan.timed(Action::Command(SOFT_RESET), Wait::Reset);
        }
        self.set_drive(modes, plan);
        if plan.wait(Wait::Supply) > 0 {
            plan.timed(Action::Command(BOOSTER_ON), Wait::Supply);
            plan.timed(Action::Command(BOOSTER_AND_REGULATOR_ON), Wait::Supply);
        }
        plan.timed(Action::Command(ALL_SUPPLIES_ON), Wait::Supply);
    }

    fn reinitialise(&mut self, modes: &Modes, plan: &mut Plan) {
        self.set_drive(modes, plan);
        plan.command(ALL_SUPPLIES_ON);
    }

    /// Without a select, only a reset brings the serial bit counter back to zero.
    fn abandon_transfer(&self, plan: &mut Plan) {
        if self.needs_resets() {
            plan.pulse_reset();
        }
    }

    fn needs_resets(&self) -> bool {
        self.can_slip && self.has_reset
    }

    /// The start line rolls through all 64 rows of RAM, so those past a low glass repeat its picture.
    fn image(&self, target: &Target) -> Image {
        let Frame::Dots(dots) = &target.frame else { return Image::new() };
        let bytes = |page| match page {
            8 => (0..self.width).map(|x| target.modes.icons[x / 8] >> (7 - x % 8) & 1).collect(),
            _ => dots.bitmap.page_bytes(page % (self.height / 8), 0..self.width),
        };
        let is_seen =
            |page: usize| page == 8 || page * 8 < self.height || target.modes.start_line > 0;
        PAGES.map(|page| is_seen(page).then(|| bytes(page))).into()
    }

    fn seek(&mut self, block: usize, offset: usize, plan: &mut Plan) {
        let column = offset as u8 + self.drive.column_offset as u8;
        plan.command(SET_PAGE | PAGES[block] as u8);
        plan.command(SET_COLUMN_HIGH | column >> 4);
        plan.command(SET_COLUMN_LOW | column & 0x0f);
    }

    fn set_modes(&mut self, before: Option<&Modes>, modes: &Modes, plan: &mut Plan) {
        if before.is_some_and(|before| before.contrast != modes.contrast) {
            self.set_volume(modes, plan);
        }
        if differs(before, modes, |modes| (modes.start_line, modes.inverse)) {
            plan.command(SET_START_LINE | modes.start_line);
            plan.command(INVERSE | u8::from(modes.inverse));
        }
        // Display off and then all dots on is power save. Waking goes the other way round.
        if differs(before, modes, |modes| (modes.power, modes.all_on)) {
            let order = if modes.power {
                [ALL_DOTS | u8::from(modes.all_on), DISPLAY | 1]
            } else {
                [DISPLAY, ALL_DOTS | 1]
            };
            plan.commands(order);
        }
    }

    fn status(&self, modes: &Modes) -> Option<(u8, u8)> {
        let mirrored = if self.drive.seg_reverse { STATUS_MIRRORED } else { 0 };
        Some((
            STATUS_MIRRORED | STATUS_OFF | STATUS_RESET,
            mirrored | if modes.power { 0 } else { STATUS_OFF },
        ))
    }

    fn stop(&mut self, modes: &Modes, plan: &mut Plan) {
        if !modes.power {
            plan.timed(Action::Pause, Wait::PowerOff);
        }
    }
}
