//! The ST7920: a picture of up to 256x32, or that folded into 128x64, with its own text laid over it by XOR.

pub mod spec;

use base::frame::{Frame, Modes, RomText, Target};

use super::driver::{Driver, Image, RamBlock, RamLayout, differs};
use crate::hardware::{Module, Signal, Wait};
use crate::wire::{Action, Plan};

const FUNCTION: u8 = 0x20;
// DL, RE and G. One function set may change only one of them.
const EIGHT_BIT: u8 = 0x10;
const EXTENDED: u8 = 0x04;
const GRAPHICS: u8 = 0x02;
const SET_ADDRESS: u8 = 0x80;
// Instructions of the basic set, with RE clear.
const CLEAR: u8 = 0x01;
const HOME: u8 = 0x02;
const ENTRY_INCREMENT: u8 = 0x06;
const DISPLAY: u8 = 0x08;
const SET_GLYPH_ADDRESS: u8 = 0x40;
// Instructions of the extended set, with RE set.
const STANDBY: u8 = 0x01;
const SCROLL_LOCK: u8 = 0x02;
const SCROLL_UNLOCK: u8 = 0x03;
const SET_SCROLL: u8 = 0x40;

/// The RAM blocks are four glyphs, four lines of text, and then 64 rows of dots.
const FIRST_LINE: usize = 4;
const FIRST_ROW: usize = 8;
const GLYPH_BYTES: usize = 32;

/// What is known of the chip's function bits before a resynchronisation.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Reset,
    /// As this driver left them, unless noise has changed them.
    Running,
    Unknown,
}

pub struct St7920 {
    /// The width in bytes of dots, which is also the width in half-width characters.
    width: usize,
    height: usize,
    four_bit: bool,
    has_reset: bool,
    extended: bool,
    graphics: bool,
}

impl St7920 {
    pub fn new(module: &Module) -> Self {
        Self {
            width: module.size.0 as usize / 8,
            height: module.size.1 as usize,
            four_bit: module.four_bit(),
            has_reset: module.has(Signal::Reset),
            extended: false,
            graphics: false,
        }
    }

    /// The rows of the glass that one row of RAM holds, from the left.
    fn rows_in(&self, row: usize) -> impl Iterator<Item = usize> {
        (0..self.height).step_by(32).map(move |fold| (row + fold) % self.height)
    }

    fn function(&self) -> u8 {
        FUNCTION
            | if self.four_bit { 0 } else { EIGHT_BIT }
            | if self.extended { EXTENDED } else { 0 }
            | if self.graphics { GRAPHICS } else { 0 }
    }

    fn use_extended_set(&mut self, extended: bool, plan: &mut Plan) {
        if std::mem::replace(&mut self.extended, extended) != extended {
            plan.command(self.function());
        }
    }

    /// Gets back in step, and ends with RE clear. While RE may be set, 0x01 could mean standby and
    /// 0x06 could reverse a line for good.
    fn resync(&mut self, from: Origin, plan: &mut Plan) {
        self.extended = false;
        let basic = self.function();
        // 0x34 differs by one bit from 0x30, the state after power-up, and is at most one from 0x34
        // or 0x36, the states after any plan.
        let first = if from == Origin::Unknown { basic | EXTENDED } else { basic };
        let (strobes, last) = if self.four_bit {
            // Two strobes of the nibble 3 make 0x33, which sets both DL and G. Only one may change
            // at a time, so G is set beforehand.
            let mut steps = vec![first, basic, basic | GRAPHICS];
            steps.dedup();
            let lead_in = if from == Origin::Reset { [].iter() } else { steps.iter() };
            let nibbles = lead_in.flat_map(|step| [*step, step << 4]);
            let widen = [FUNCTION | EIGHT_BIT; 3];
            (nibbles.chain(widen).chain([FUNCTION]).collect(), [basic | GRAPHICS, basic])
        } else {
            (vec![first, basic, basic], [basic; 2])
        };
        for (index, strobe) in strobes.iter().enumerate() {
            // A strobe may complete the instruction that the one before it began.
            let wait = match index.checked_sub(1).map(|before| strobes[before] >> 4) {
                None => Wait::Clear,
                Some(0) => Wait::Home,
                Some(_) => Wait::Mode,
            };
            plan.timed(Action::Resync(*strobe), wait);
        }
        for byte in last {
            plan.timed(Action::Command(byte), Wait::Mode);
        }
    }
}

impl Driver for St7920 {
    fn layout(&self) -> RamLayout {
        let mut blocks = vec![RamBlock::bytes(0, GLYPH_BYTES); FIRST_LINE];
        blocks.resize(FIRST_ROW + 64, RamBlock::bytes(0, self.width * self.height / 32));
        RamLayout { blocks, chips: 1, word: 2, seek_cost: 2, dummy_read: true }
    }

    fn start(&mut self, _: &Modes, plan: &mut Plan) {
        if self.has_reset {
            plan.pulse_reset();
        }
        self.graphics = false;
        self.resync(if self.has_reset { Origin::Reset } else { Origin::Unknown }, plan);
        plan.command(DISPLAY);
        plan.pollable(Action::Command(CLEAR), Wait::Clear);
        plan.command(ENTRY_INCREMENT);
        self.use_extended_set(true, plan);
        plan.command(self.function());
        plan.command(SCROLL_LOCK);
    }

    fn reinitialise(&mut self, _: &Modes, plan: &mut Plan) {
        self.resync(Origin::Running, plan);
        plan.command(ENTRY_INCREMENT);
        // Undoes a stray display shift.
        plan.pollable(Action::Command(HOME), Wait::Home);
    }

    /// A real chip shows the noise in its RAM as soon as G is set, so it gets the picture first. Some
    /// printer panels emulate the chip, and take dots only while G is set.
    fn may_drop_ram_before(&self, modes: &Modes) -> bool {
        modes.power && !self.graphics
    }

    /// The reverse instruction is a toggle that cannot be read, so only the reset pin undoes it.
    fn needs_resets(&self) -> bool {
        self.has_reset
    }

    /// Each 32 rows of the glass scroll by themselves through 64 rows of RAM. So every row of RAM
    /// holds whichever dots would be there if the whole picture rolled.
    fn image(&self, target: &Target) -> Image {
        let Frame::Dots(dots) = &target.frame else { return Image::new() };
        let modes = &target.modes;
        let blank = RomText::default();
        let text = dots.rom_text.as_deref().unwrap_or(&blank);
        let showing = |row: usize| (row + 64 - usize::from(modes.start_line)) % 64 < 32;
        let is_used = |slot: usize| {
            text.rows.as_flattened().chunks(2).any(|word| word == [0, 2 * slot as u8])
        };
        let glyphs = (0..4).map(|slot| is_used(slot).then(|| text.glyphs[slot].into()));
        let lines = (0..4).map(|line| {
            (showing(line * 16) || showing(line * 16 + 15)).then(|| {
                self.rows_in(line * 16)
                    .flat_map(|y| &text.rows[y / 16][..self.width])
                    .copied()
                    .collect()
            })
        });
        // The chip's reverse instruction is a toggle that cannot be read back or safely repeated,
        // so the dots are inverted instead.
        let dots_of = |y: usize| {
            let flip = if modes.reversed_rows >> (y / 16) & 1 == 1 { 0xff } else { 0 };
            dots.bitmap.bytes()[y * self.width..][..self.width].iter().map(move |byte| byte ^ flip)
        };
        let rows =
            (0..64).map(|row| showing(row).then(|| self.rows_in(row).flat_map(dots_of).collect()));
        glyphs.chain(lines).chain(rows).collect()
    }

    fn seek(&mut self, block: usize, offset: usize, plan: &mut Plan) {
        let word = (block % 4 * 16 + offset / 2) as u8;
        self.use_extended_set(block >= FIRST_ROW, plan);
        match block {
            0..FIRST_LINE => plan.command(SET_GLYPH_ADDRESS | word),
            FIRST_LINE..FIRST_ROW => plan.command(SET_ADDRESS | word),
            _ => {
                plan.command(SET_ADDRESS | (block - FIRST_ROW) as u8);
                plan.command(SET_ADDRESS | word & 0x0f);
            }
        }
    }

    fn set_modes(&mut self, before: Option<&Modes>, modes: &Modes, plan: &mut Plan) {
        if differs(before, modes, |modes| (modes.power, modes.cursor)) {
            self.use_extended_set(false, plan);
            let cursor = modes
                .cursor
                .map_or(0, |cursor| u8::from(cursor.underline) << 1 | u8::from(cursor.blink));
            plan.command(DISPLAY | u8::from(modes.power) << 2 | cursor);
        }
        if differs(before, modes, |modes| (modes.power, modes.start_line)) {
            self.use_extended_set(true, plan);
            self.graphics = modes.power;
            // Glyph addresses work only while scrolling is locked.
            plan.commands([
                self.function(),
                SCROLL_UNLOCK,
                SET_SCROLL | modes.start_line,
                SCROLL_LOCK,
            ]);
        }
        if let Some(cursor) = modes.cursor
            && modes.power
        {
            let (row, column) = (cursor.row as usize, cursor.column as usize);
            // The copy of the row whose bottom line is on the glass at this scroll.
            let on_left = (row * 16 + 15 + 64 - usize::from(modes.start_line)) % 64 < 32;
            let (line, offset) = if on_left {
                (row, column)
            } else {
                ((row + 2) % 4, column + if self.height == 64 { self.width } else { 0 })
            };
            self.seek(FIRST_LINE + line, offset, plan);
        }
        // The chip always rests with RE set, so that the next start knows where to begin.
        self.use_extended_set(true, plan);
        if !modes.power {
            // Any other instruction ends standby, so this comes last in every plan.
            plan.command(STANDBY);
        }
    }
}
