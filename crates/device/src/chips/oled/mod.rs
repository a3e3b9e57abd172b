//! The SSD1306 and its relatives. All four are written page by page, the one way that suits each.

pub mod identify;
pub mod spec;

use base::frame::{Frame, Modes, Target};

use super::driver::{Driver, Image, RamBlock, RamLayout, differs};
use crate::hardware::{Module, OledChip, OledGlass, Signal, Wait};
use crate::wire::{Action, Plan};

const SET_COLUMN_LOW: u8 = 0x00;
const SET_COLUMN_HIGH: u8 = 0x10;
const PAGE_MODE: [u8; 2] = [0x20, 0x02];
const NO_FADE: [u8; 2] = [0x23, 0x00];
const STOP_SCROLLING: u8 = 0x2e;
const PUMP_AT_8_VOLTS: u8 = 0x32;
const START_LINE_0: u8 = 0x40;
const SET_BRIGHTNESS: u8 = 0x81;
const SSD1306_PUMP_ON: [u8; 2] = [0x8d, 0x14];
const SEG_DIRECTION: u8 = 0xa0;
const SHOW_RAM: u8 = 0xa4;
const NOT_INVERSE: u8 = 0xa6;
const SET_ROWS: u8 = 0xa8;
const SH1106_PUMP_ON: [u8; 2] = [0xad, 0x8b];
const EXTERNAL_SUPPLY: [u8; 2] = [0xad, 0x8e];
const OWN_CURRENT_REFERENCE: [u8; 2] = [0xad, 0x30];
const DISPLAY: u8 = 0xae;
const SET_PAGE: u8 = 0xb0;
const COM_DIRECTION: u8 = 0xc0;
const ROW_OFFSET_0: [u8; 2] = [0xd3, 0x00];
const SET_CLOCK: u8 = 0xd5;
const NO_ZOOM: [u8; 2] = [0xd6, 0x00];
const ONE_COLOR_LOW_POWER: [u8; 2] = [0xd8, 0x05];
const SET_PRECHARGE: u8 = 0xd9;
const SET_COM_PINS: u8 = 0xda;
const SET_IDLE_LEVEL: u8 = 0xdb;
const NOTHING: u8 = 0xe3;
const UNLOCK: [u8; 2] = [0xfd, 0x12];

/// No instruction has more arguments.
const MOST_ARGUMENTS: usize = 7;
/// With `deep_dimming`, levels up to this one get u8g2's dim pre-charge and idle level.
const DEEP_DIMMING_UP_TO: u32 = 25;
const DIM_PRECHARGE_AND_IDLE_LEVEL: (u8, u8) = (0xa1, 0x00);

pub struct Oled {
    glass: OledGlass,
    size: (u32, u32),
    on_i2c: bool,
    has_reset: bool,
}

impl Oled {
    pub fn new(glass: &OledGlass, module: &Module) -> Self {
        Self {
            glass: glass.clone(),
            size: module.size,
            on_i2c: module.bus.i2c_port().is_some(),
            has_reset: module.has(Signal::Reset),
        }
    }

    /// Satisfies an instruction that a cut transfer left waiting for its arguments.
    fn resync(&self, plan: &mut Plan) {
        plan.timed(Action::Resync(NOTHING), Wait::Write);
        plan.commands([NOTHING; MOST_ARGUMENTS - 1]);
        if self.glass.chip == OledChip::Ssd1309 {
            plan.commands(UNLOCK);
        }
    }

    /// Every fixed register that may be set while the glass is lit. A chip would obey the arguments of
    /// an instruction that it lacks, so each gets only its own.
    fn set_up(&self, plan: &mut Plan) {
        let glass = &self.glass;
        plan.commands([SET_CLOCK, if glass.chip == OledChip::Ssd1309 { 0xa0 } else { 0x80 }]);
        plan.commands([SET_ROWS, self.size.1 as u8 - 1]);
        plan.commands(ROW_OFFSET_0);
        plan.commands([START_LINE_0, SHOW_RAM, NOT_INVERSE]);
        plan.command(SEG_DIRECTION | u8::from(glass.seg_reverse));
        plan.command(COM_DIRECTION | u8::from(glass.com_reverse) << 3);
        plan.commands([
            SET_COM_PINS,
            0x02 | u8::from(glass.alternates_rows) << 4 | u8::from(glass.swaps_sides) << 5,
        ]);
        match glass.chip {
            OledChip::Sh1106 => return plan.command(PUMP_AT_8_VOLTS),
            // The 0.42 inch glass has no reference resistor.
            OledChip::Ssd1306 if self.size == (72, 40) => {
                plan.commands([OWN_CURRENT_REFERENCE, SSD1306_PUMP_ON].concat())
            }
            OledChip::Ssd1306 => plan.commands(SSD1306_PUMP_ON),
            OledChip::Ssd1305 => plan.commands([EXTERNAL_SUPPLY, ONE_COLOR_LOW_POWER].concat()),
            OledChip::Ssd1309 => {}
        }
        // Only the SSD1315 and later SSD1306s have these two. An earlier one passes over 23 and D6,
        // and takes each 00 as a column address, which the next write sets again.
        if glass.chip == OledChip::Ssd1306 {
            plan.commands([NO_FADE, NO_ZOOM].concat());
        }
        plan.commands(PAGE_MODE);
        plan.command(STOP_SCROLLING);
    }

    fn precharge_and_idle_level(&self, modes: &Modes) -> (u8, u8) {
        match self.glass.chip {
            _ if self.glass.dims_deeply && modes.backlight <= DEEP_DIMMING_UP_TO => {
                DIM_PRECHARGE_AND_IDLE_LEVEL
            }
            OledChip::Ssd1306 => (0xf1, 0x40),
            OledChip::Ssd1309 | OledChip::Ssd1305 => (0xf1, 0x34),
            OledChip::Sh1106 => (0x22, 0x35),
        }
    }
}

impl Driver for Oled {
    fn layout(&self) -> RamLayout {
        let blocks = vec![RamBlock::bytes(0, self.size.0 as usize); self.size.1 as usize / 8];
        // An address is three bytes. On I2C it also begins two messages, at two bytes each.
        let seek_cost = if self.on_i2c { 7 } else { 3 };
        RamLayout { blocks, chips: 1, word: 1, seek_cost, dummy_read: false }
    }

    fn start(&mut self, _: &Modes, plan: &mut Plan) {
        if self.has_reset {
            plan.pulse_reset();
        }
        self.resync(plan);
        plan.command(DISPLAY);
        self.set_up(plan);
        // An SH1106's pump may be switched only while the glass is dark.
        if self.glass.chip == OledChip::Sh1106 {
            plan.commands(SH1106_PUMP_ON);
        }
        plan.timed(Action::Pause, Wait::Supply);
    }

    fn reinitialise(&mut self, _: &Modes, plan: &mut Plan) {
        self.resync(plan);
        self.set_up(plan);
    }

    /// An SH1106's pump can be turned on again only with 100 ms of dark glass.
    fn needs_resets(&self) -> bool {
        self.glass.chip == OledChip::Sh1106
    }

    fn image(&self, target: &Target) -> Image {
        let Frame::Dots(dots) = &target.frame else { return Image::new() };
        let page = |page| Some(dots.bitmap.page_bytes(page, 0..self.size.0 as usize));
        (0..self.size.1 as usize / 8).map(page).collect()
    }

    fn seek(&mut self, page: usize, offset: usize, plan: &mut Plan) {
        let column = offset as u8 + self.glass.column_offset as u8;
        plan.commands([
            SET_PAGE | page as u8,
            SET_COLUMN_LOW | column & 0x0f,
            SET_COLUMN_HIGH | column >> 4,
        ]);
    }

    fn set_modes(&mut self, before: Option<&Modes>, modes: &Modes, plan: &mut Plan) {
        if differs(before, modes, |modes| self.precharge_and_idle_level(modes)) {
            let (precharge, idle_level) = self.precharge_and_idle_level(modes);
            plan.commands([SET_PRECHARGE, precharge, SET_IDLE_LEVEL, idle_level]);
        }
        if differs(before, modes, |modes| modes.backlight) {
            plan.commands([SET_BRIGHTNESS, modes.brightness_step(u8::MAX)]);
        }
        if differs(before, modes, Modes::is_lit) {
            plan.command(DISPLAY | u8::from(modes.is_lit()));
        }
    }
}
