//! The ST7066U and HD44780: up to 80 characters and eight custom glyphs on each chip.
//! The AiP31068 and ST7032 take the same instructions over I2C.

pub mod spec;

use base::frame::{Code, Frame, Modes, Target};

use super::driver::{Driver, Image, RamBlock, RamLayout, Shadow, differs};
use crate::hardware::{CharacterChip, Characters, Module, Wait};
use crate::wire::{Action, Plan};

const CLEAR: u8 = 0x01;
const HOME: u8 = 0x02;
const ENTRY_INCREMENT: u8 = 0x06;
const DISPLAY: u8 = 0x08;
const SHIFT_LEFT: u8 = 0x18;
const SHIFT_RIGHT: u8 = 0x1c;
const FUNCTION: u8 = 0x20;
const EIGHT_BIT: u8 = 0x10;
const SET_GLYPH_ADDRESS: u8 = 0x40;
const SET_TEXT_ADDRESS: u8 = 0x80;
// On an ST7032, this bit of a function set gives 10 to 7F the meanings below.
const SECOND_SET: u8 = 0x01;
const USUAL_BIAS_AND_CLOCK: u8 = 0x14;
const CONTRAST_HIGH: u8 = 0x50;
const BOOSTER_ON: u8 = 0x04;
const FOLLOWER_ON: u8 = 0x6c;
const CONTRAST_LOW: u8 = 0x70;

const SECOND_LINE: u8 = 0x40;
const GLYPH_BYTES: usize = 64;

pub struct St7066u {
    chip: CharacterChip,
    columns: usize,
    chips: u8,
    four_bit: bool,
    tall: bool,
    /// The chip and address at which each row starts, or each half of a split row.
    pieces: Vec<(u8, u8)>,
    piece_length: usize,
}

impl St7066u {
    pub fn new(characters: &Characters, module: &Module) -> Self {
        let (columns, rows) = (module.size.0 as usize, module.size.1 as usize);
        let chips = if columns * rows > 80 { 2 } else { 1 };
        let (count, piece_length) =
            if characters.split { (2, columns / 2) } else { (rows, columns) };
        let run_on = if chips == 2 { 0 } else { columns as u8 };
        let usual = [0, SECOND_LINE, run_on, SECOND_LINE + run_on];
        let addresses = characters.row_addresses.as_deref().unwrap_or(&usual[..count]);
        let pieces = (0..)
            .zip(addresses)
            .map(|(piece, address)| (piece / 2 * (chips - 1), *address))
            .collect();
        Self {
            chip: characters.chip,
            columns,
            chips,
            four_bit: module.four_bit(),
            tall: characters.cell_height > 8,
            pieces,
            piece_length,
        }
    }

    fn lines(&self) -> usize {
        self.pieces.len().min(2)
    }

    fn line_length(&self) -> usize {
        80 / self.lines()
    }

    /// Tall glyphs take two slots each.
    fn glyph_stride(&self) -> usize {
        if self.tall { 16 } else { 8 }
    }

    /// The index of a RAM block. Blocks are ordered by kind and then by chip; the kinds are the
    /// glyphs, and then each line of text.
    fn block(&self, kind: usize, chip: u8) -> usize {
        kind * usize::from(self.chips) + usize::from(chip)
    }

    /// The chip and text address of a cell, counted row by row.
    fn locate(&self, cell: usize) -> (u8, u8) {
        let (chip, start) = self.pieces[cell / self.piece_length];
        (chip, start + (cell % self.piece_length) as u8)
    }

    fn shift(&self, from: u8, to: u8, plan: &mut Plan) {
        let length = self.line_length();
        let leftwards = (usize::from(to) + length - usize::from(from) % length) % length;
        let (count, command) = if leftwards <= length / 2 {
            (leftwards, SHIFT_LEFT)
        } else {
            (length - leftwards, SHIFT_RIGHT)
        };
        (0..count).for_each(|_| plan.command(command));
    }

    /// The function set that the chip is left in. Drivers for the AiP31068 choose 4 bits, though
    /// its I2C carries whole bytes.
    fn function(&self) -> u8 {
        let is_narrow = self.four_bit || self.chip == CharacterChip::Aip31068;
        let width = if is_narrow { 0 } else { EIGHT_BIT };
        FUNCTION | width | u8::from(self.lines() == 2) << 3 | u8::from(self.tall) << 2
    }

    /// Three function sets reach 8-bit mode from either mode and either half of a byte.
    fn resync(&self, plan: &mut Plan) {
        let function = self.function();
        let widest = if self.four_bit { function | EIGHT_BIT } else { function };
        for wait in [Wait::Resync, Wait::Mode, Wait::Mode] {
            plan.timed(Action::Resync(widest), wait);
        }
        if self.four_bit {
            plan.timed(Action::Resync(function), Wait::Mode);
        }
        plan.command(function);
    }

    /// Sets up an ST7032's supply for the glass. `settle` follows its last step.
    fn set_contrast(&self, modes: &Modes, settle: Wait, plan: &mut Plan) {
        let CharacterChip::St7032 { booster } = self.chip else { return };
        let contrast = ((modes.contrast.min(100) * 63 + 50) / 100) as u8;
        plan.command(self.function() | SECOND_SET);
        plan.command(USUAL_BIAS_AND_CLOCK);
        plan.command(CONTRAST_LOW | contrast & 0x0f);
        plan.command(CONTRAST_HIGH | if booster { BOOSTER_ON } else { 0 } | contrast >> 4);
        plan.timed(Action::Command(FOLLOWER_ON), settle);
        plan.command(self.function());
    }
}

impl Driver for St7066u {
    fn layout(&self) -> RamLayout {
        let glyphs = (0..self.chips).map(|chip| RamBlock { chip, length: GLYPH_BYTES, mask: 0x1f });
        let text = (0..self.lines())
            .flat_map(|_| 0..self.chips)
            .map(|chip| RamBlock::bytes(chip, self.line_length()));
        RamLayout {
            blocks: glyphs.chain(text).collect(),
            chips: self.chips,
            word: 1,
            seek_cost: 1,
            dummy_read: false,
        }
    }

    fn start(&mut self, modes: &Modes, plan: &mut Plan) {
        plan.for_each_chip(self.chips, |plan| {
            self.resync(plan);
            self.set_contrast(modes, Wait::Supply, plan);
            plan.command(DISPLAY);
            plan.pollable(Action::Command(CLEAR), Wait::Clear);
            plan.command(ENTRY_INCREMENT);
        });
    }

    fn reinitialise(&mut self, _: &Modes, plan: &mut Plan) {
        plan.for_each_chip(self.chips, |plan| {
            self.resync(plan);
            plan.command(ENTRY_INCREMENT);
            // The only instruction besides Clear that brings the display shift to a known value.
            plan.pollable(Action::Command(HOME), Wait::Home);
        });
    }

    fn image(&self, target: &Target) -> Image {
        let Frame::Cells(cells) = &target.frame else { return Image::new() };
        let mut glyphs = vec![0; GLYPH_BYTES];
        for (slot, pattern) in glyphs.chunks_mut(self.glyph_stride()).zip(&cells.glyphs) {
            slot.iter_mut().zip(pattern.iter().flatten()).for_each(|(byte, row)| *byte = *row);
        }
        let mut image = vec![Some(glyphs); self.chips.into()];
        image.resize(self.block(1 + self.lines(), 0), Some(vec![b' '; self.line_length()]));
        for (cell, code) in cells.codes.iter().enumerate() {
            let (chip, address) = self.locate(cell);
            let (line, position) = if self.lines() == 2 {
                (address / SECOND_LINE, address % SECOND_LINE)
            } else {
                (0, address)
            };
            if let Some(text) = &mut image[self.block(1 + usize::from(line), chip)] {
                text[usize::from(position)] = match *code {
                    Code::Rom(code) => code,
                    Code::Custom(slot) => slot << u8::from(self.tall),
                };
            }
        }
        image
    }

    /// A cell that shows a glyph which is about to change is rewritten, or blanked, before it does.
    fn detour(&self, shadow: &Shadow, wanted: &Image) -> Option<Image> {
        let chips = usize::from(self.chips);
        let changes = |chip: usize, code: u8| {
            let start = usize::from(code) * 8;
            let rows = start..start + self.glyph_stride();
            let old_and_new = shadow[chip]
                .get(rows.clone())
                .zip(wanted[chip].as_ref().and_then(|glyphs| glyphs.get(rows)));
            old_and_new.is_some_and(|(old, new)| {
                old.iter().zip(new).any(|(old, new)| old.is_some_and(|old| old != *new))
            })
        };
        let passing = |(index, text): (usize, &Option<Vec<u8>>)| {
            let changes = |code: u8| changes(index % chips, code);
            let is_text = index >= chips;
            if !is_text || !shadow[index].iter().flatten().any(|old| changes(*old)) {
                return None;
            }
            let text = text.as_ref()?;
            let cell = |(old, new): (&Option<u8>, &u8)| {
                if changes(*new) { old.filter(|old| !changes(*old)).unwrap_or(b' ') } else { *new }
            };
            Some(shadow[index].iter().zip(text).map(cell).collect())
        };
        Some(wanted.iter().enumerate().map(passing).collect())
    }

    fn seek(&mut self, block: usize, offset: usize, plan: &mut Plan) {
        plan.command(match (block / usize::from(self.chips)) as u8 {
            0 => SET_GLYPH_ADDRESS | offset as u8,
            kind => SET_TEXT_ADDRESS | ((kind - 1) * SECOND_LINE + offset as u8),
        });
    }

    fn set_modes(&mut self, before: Option<&Modes>, modes: &Modes, plan: &mut Plan) {
        if differs(before, modes, |modes| modes.contrast) {
            self.set_contrast(modes, Wait::Write, plan);
        }
        let cursor = modes.cursor.map(|cursor| {
            (self.locate(cursor.row as usize * self.columns + cursor.column as usize), cursor)
        });
        plan.for_each_chip(self.chips, |plan| {
            self.shift(before.map_or(0, |before| before.shift), modes.shift, plan);
            let mut display = DISPLAY | u8::from(modes.power) << 2;
            // The cursor is wherever the address counter is, and every write moves that.
            if let Some(((_, address), cursor)) =
                cursor.filter(|((chip, _), _)| *chip == plan.chip())
            {
                plan.command(SET_TEXT_ADDRESS | address);
                display |= u8::from(cursor.underline) << 1 | u8::from(cursor.blink);
            }
            if differs(before, modes, |modes| (modes.power, modes.cursor)) {
                plan.command(display);
            }
        });
    }
}
