//! The SSD1322: an OLED of 256x64 dots in 16 greys.

pub mod spec;

use base::frame::{Area, Color, Modes, Rgb};

use super::driver::{Driver, PixelRam, differs};
use crate::wire::Plan;

const SET_COLUMNS: u8 = 0x15;
const WRITE_RAM: u8 = 0x5c;
const SET_ROWS: u8 = 0x75;
const SLEEP: u8 = 0xae;
const WAKE: u8 = 0xaf;
const SET_CURRENT: u8 = 0xc1;
const UNLOCK: &[u8] = &[0xfd, 0x12];

/// u8g2's current, which a level of 100 gives.
const HIGHEST_CURRENT: u8 = 0x9f;
/// An address of RAM holds four dots, and the glass starts at this one.
const FIRST_COLUMN: i32 = 0x1c;

/// u8g2's values, with luma's orientation.
const SETTINGS: [&[u8]; 15] = [
    &[0xb3, 0x91],       // The clock
    &[0xca, 0x3f],       // 64 rows
    &[0xa2, 0x00],       // No offset
    &[0xa1, 0x00],       // The start line
    &[0xa0, 0x14, 0x11], // The orientation, and the left dot in the high nibble
    &[0xab, 0x01],       // The chip's own regulator
    &[0xb4, 0xa0, 0xfd], // The segments' low voltage
    &[0xc7, 0x0f],       // The master current
    &[0xb9],             // Linear greys
    &[0xb1, 0xe2],       // The phases
    &[0xbb, 0x1f],       // The pre-charge voltage
    &[0xb6, 0x08],       // The second pre-charge
    &[0xbe, 0x07],       // The idle rows' voltage
    &[0xa6],             // Neither inverse, nor all on or off
    &[0xa9],             // No partial display
];

pub struct Ssd1322;

impl PixelRam for Ssd1322 {
    fn column_step(&self) -> i32 {
        4
    }

    fn open_window(&self, area: Area, plan: &mut Plan) {
        let [first, end] =
            [area.x, area.right()].map(|x| (FIRST_COLUMN + x / self.column_step()) as u8);
        plan.instruction(&[SET_COLUMNS, first, end - 1]);
        plan.instruction(&[SET_ROWS, area.y as u8, (area.bottom() - 1) as u8]);
        plan.command(WRITE_RAM);
    }

    fn encode(&self, row: &[Rgb], bytes: &mut Vec<u8>) {
        let grey = |pixel: Rgb| ((u16::from(Color(pixel).lightness()) * 15 + 127) / 255) as u8;
        bytes.extend(row.as_chunks().0.iter().map(|&[left, right]| grey(left) << 4 | grey(right)));
    }
}

impl Driver for Ssd1322 {
    fn pixel_ram(&self) -> Option<&dyn PixelRam> {
        Some(self)
    }

    fn start(&mut self, modes: &Modes, plan: &mut Plan) {
        plan.pulse_reset();
        plan.instruction(UNLOCK);
        plan.command(SLEEP);
        self.reinitialise(modes, plan);
    }

    fn reinitialise(&mut self, _: &Modes, plan: &mut Plan) {
        [UNLOCK].iter().chain(&SETTINGS).for_each(|instruction| plan.instruction(instruction));
    }

    fn set_modes(&mut self, before: Option<&Modes>, modes: &Modes, plan: &mut Plan) {
        if differs(before, modes, |modes| modes.brightness_step(HIGHEST_CURRENT)) {
            plan.instruction(&[SET_CURRENT, modes.brightness_step(HIGHEST_CURRENT)]);
        }
        if differs(before, modes, Modes::is_lit) {
            plan.command(if modes.is_lit() { WAKE } else { SLEEP });
        }
    }
}
