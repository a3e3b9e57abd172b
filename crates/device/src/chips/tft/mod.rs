//! The ST7789, ST7735S, ILI9341 and GC9A01. They share the instructions of MIPI DCS, and differ in their tuning.

pub mod spec;
mod tuning;

use base::frame::{Area, Modes, Rgb};

use super::driver::{Driver, PixelRam, differs};
use crate::hardware::{Module, Signal, TftChip, TftGlass, Wait};
use crate::wire::{Action, Plan};

const SOFTWARE_RESET: u8 = 0x01;
const SLEEP: u8 = 0x10;
const WAKE: u8 = 0x11;
/// Ends partial display and scrolling.
const NORMAL_MODE: u8 = 0x13;
const INVERSION_OFF: u8 = 0x20;
const INVERSION_ON: u8 = 0x21;
const DISPLAY_OFF: u8 = 0x28;
const DISPLAY_ON: u8 = 0x29;
const SET_COLUMNS: u8 = 0x2a;
const SET_ROWS: u8 = 0x2b;
const WRITE_RAM: u8 = 0x2c;
const MEMORY_ACCESS: u8 = 0x36;
const IDLE_OFF: u8 = 0x38;
const PIXEL_FORMAT: u8 = 0x3a;

// The bits of MEMORY_ACCESS.
const MIRROR_ROWS: u8 = 0x80;
const MIRROR_COLUMNS: u8 = 0x40;
const SWAP_AXES: u8 = 0x20;
const BGR: u8 = 0x08;

/// The columns and rows of RAM. An ST7735S's pins choose the square one for square glass.
fn ram_size(chip: TftChip, glass_size: (u32, u32)) -> (u32, u32) {
    match chip {
        TftChip::St7789 | TftChip::Ili9341 => (240, 320),
        TftChip::St7735 if glass_size == (128, 128) => (132, 132),
        TftChip::St7735 => (132, 162),
        TftChip::Gc9a01 => (240, 240),
    }
}

fn swapped_if<T>(swaps: bool, (first, second): (T, T)) -> (T, T) {
    if swaps { (second, first) } else { (first, second) }
}

pub struct Tft {
    glass: TftGlass,
    /// The address of the picture's top left corner.
    origin: (i32, i32),
    has_reset_pin: bool,
    has_select: bool,
}

impl Tft {
    pub fn new(glass: &TftGlass, module: &Module) -> Self {
        let (ram, size) =
            (ram_size(glass.chip, module.size), swapped_if(glass.swaps_axes, module.size));
        // Mirroring spans the whole RAM, and not only the part that shows.
        let first = |is_mirrored: bool, ram: u32, size: u32, offset: u32| {
            (if is_mirrored { ram.saturating_sub(size + offset) } else { offset }) as i32
        };
        let column = first(glass.mirrors.0, ram.0, size.0, glass.offset.0);
        let row = first(glass.mirrors.1, ram.1, size.1, glass.offset.1);
        Self {
            glass: glass.clone(),
            origin: swapped_if(glass.swaps_axes, (column, row)),
            has_reset_pin: module.has(Signal::Reset),
            has_select: module.signals().contains(&Signal::Cs1),
        }
    }

    fn set_up(&self, after_waking: Wait, plan: &mut Plan) {
        let TftGlass { chip, swaps_axes, mirrors, is_bgr, needs_inversion, tuning, .. } =
            self.glass;
        tuning.iter().for_each(|instruction| plan.instruction(instruction));
        let bits = [
            (mirrors.1, MIRROR_ROWS),
            (mirrors.0, MIRROR_COLUMNS),
            (swaps_axes, SWAP_AXES),
            (is_bgr, BGR),
        ];
        plan.instruction(&[
            MEMORY_ACCESS,
            bits.iter().filter(|(is_set, _)| *is_set).map(|(_, bit)| bit).sum(),
        ]);
        // The high nibble is for a parallel RGB bus, and an ILI9341 reserves 0 there.
        plan.instruction(&[PIXEL_FORMAT, if chip == TftChip::Ili9341 { 0x55 } else { 0x05 }]);
        plan.commands([
            if needs_inversion { INVERSION_ON } else { INVERSION_OFF },
            NORMAL_MODE,
            IDLE_OFF,
        ]);
        plan.timed(Action::Command(WAKE), after_waking);
    }
}

impl PixelRam for Tft {
    fn column_step(&self) -> i32 {
        1
    }

    fn open_window(&self, area: Area, plan: &mut Plan) {
        let (left, top) = (self.origin.0 + area.x, self.origin.1 + area.y);
        for (command, first, count) in
            [(SET_COLUMNS, left, area.width), (SET_ROWS, top, area.height)]
        {
            let [first, last] =
                [first, first + count - 1].map(|address| (address as u16).to_be_bytes());
            plan.instruction(&[command, first[0], first[1], last[0], last[1]]);
        }
        plan.command(WRITE_RAM);
    }

    fn encode(&self, row: &[Rgb], bytes: &mut Vec<u8>) {
        let nearest = |level: u8, highest: u16| (u16::from(level) * highest + 127) / 255;
        let start = bytes.len();
        bytes.resize(start + 2 * row.len(), 0);
        for (pair, &[red, green, blue]) in bytes[start..].as_chunks_mut().0.iter_mut().zip(row) {
            *pair = (nearest(red, 31) << 11 | nearest(green, 63) << 5 | nearest(blue, 31))
                .to_be_bytes();
        }
    }
}

impl Driver for Tft {
    fn pixel_ram(&self) -> Option<&dyn PixelRam> {
        Some(self)
    }

    fn start(&mut self, _: &Modes, plan: &mut Plan) {
        if self.has_reset_pin {
            plan.pulse_reset();
        } else {
            plan.timed(Action::Command(SOFTWARE_RESET), Wait::Reset);
        }
        self.set_up(Wait::Supply, plan);
    }

    /// Waking does nothing to a chip that is awake, so frames are held up only for the shortest wait.
    fn reinitialise(&mut self, _: &Modes, plan: &mut Plan) {
        self.set_up(Wait::Mode, plan);
    }

    fn set_modes(&mut self, before: Option<&Modes>, modes: &Modes, plan: &mut Plan) {
        if differs(before, modes, |modes| modes.power) {
            plan.command(if modes.power { DISPLAY_ON } else { DISPLAY_OFF });
        }
    }

    /// With no select, nothing else brings the chip's count of bits back into step.
    fn needs_resets(&self) -> bool {
        !self.has_select
    }

    fn stop(&mut self, modes: &Modes, plan: &mut Plan) {
        if !modes.power {
            plan.timed(Action::Pause, Wait::PowerOff);
            plan.timed(Action::Command(SLEEP), Wait::Mode);
        }
    }
}
