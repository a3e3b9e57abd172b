//! The ST7066U and HD44780, from the 8x2 module's datasheet and Hitachi's.
//! The AiP31068 and ST7032 differ from it as their drivers show.

use base::Nanos;
use base::frame::{Bitmap, CharacterRom, Glass, Pattern, font};

use super::busy::Busy;
use super::character_rom::character;
use super::context::Context;
use super::model::Model;
use super::rules::Rule;
use super::strobe::{Event, Limits, Nibbles, Strobe};
use crate::hardware::{CharacterChip, Characters, Signal};
use crate::port::Pins;

const LIMITS: Limits = Limits {
    cycle: 1200,
    write_pulse: 140,
    read_pulse: 140,
    gap: 0,
    address_setup: 0,
    address_hold: 10,
    data_setup: 40,
    data_hold: 10,
    read_valid: 100,
};
const KILOHERTZ: [u64; 3] = [190, 270, 350];
const INSTRUCTION: Nanos = 39_000;
const TRANSFER: Nanos = 43_000;
const CLEAR_OR_HOME: Nanos = 1_530_000;
const ST7032_INSTRUCTION: Nanos = 27_000;
const ST7032_CLEAR: Nanos = 1_200_000;
/// The flag falls half a clock before the chip will take the next write.
const FLAG_LEAD: Nanos = 1_850;
/// Sitronix wants this long between an instruction and the first look at the flag.
const FLAG_UNREADY: Nanos = 80_000;
/// The address counter moves after the flag falls: at worst a 61 µs transfer, then t_ADD.
const ADDRESS_SETTLED: Nanos = 69_000;
const POWER_UP: Nanos = 40_000_000;
const BLINK_PHASE: Nanos = 379_000_000;

/// What an ST7032 has beyond the ST7066U's registers.
#[derive(Default)]
struct Supply {
    /// IS: instructions 10 to 7F are for this.
    is_addressed: bool,
    contrast: u8,
    booster: bool,
    follower: bool,
}

impl Supply {
    fn instruction(&mut self, byte: u8) {
        match byte {
            0x50..=0x5f => {
                (self.contrast, self.booster) =
                    (self.contrast & 0x0f | (byte & 3) << 4, byte & 4 != 0)
            }
            0x60..=0x6f => self.follower = byte & 8 != 0,
            0x70..=0x7f => self.contrast = self.contrast & 0x30 | byte & 0x0f,
            _ => {}
        }
    }
}

struct ChipState {
    part: CharacterChip,
    supply: Supply,
    nibbles: Nibbles,
    /// In the order of one-line mode. The second of two lines starts at 40.
    ddram: [u8; 80],
    cgram: [u8; 64],
    address: u8,
    in_cgram: bool,
    /// Loaded by setting an address or by a read, but not by a write.
    output: Option<u8>,
    two_lines: bool,
    tall: bool,
    /// D, C and B.
    display: u8,
    increment: bool,
    shifts_on_write: bool,
    shift: usize,
    busy: Busy,
}

impl ChipState {
    fn new(part: CharacterChip, context: &mut Context) -> Self {
        Self {
            part,
            supply: Supply::default(),
            nibbles: Nibbles::default(),
            ddram: context.noise(),
            cgram: context.noise(),
            address: 0,
            in_cgram: false,
            output: None,
            two_lines: false,
            tall: false,
            display: 0,
            increment: true,
            shifts_on_write: false,
            shift: 0,
            busy: Busy::default(),
        }
    }

    fn is_st7032(&self) -> bool {
        matches!(self.part, CharacterChip::St7032 { .. })
    }

    fn has_voltage(&self) -> bool {
        match self.part {
            CharacterChip::St7032 { booster } => {
                self.supply.follower && self.supply.booster == booster
            }
            _ => true,
        }
    }

    fn start_work(&mut self, takes: Nanos, context: &Context) {
        let takes = match takes {
            CLEAR_OR_HOME if self.is_st7032() => ST7032_CLEAR,
            _ if self.is_st7032() => ST7032_INSTRUCTION,
            _ => takes,
        };
        self.busy = Busy::start(takes, KILOHERTZ, context);
    }

    fn line_length(&self) -> usize {
        if self.two_lines { 40 } else { 80 }
    }

    fn index_of(&self, address: u8) -> Option<usize> {
        let (line, position) =
            if self.two_lines { (address / 0x40, address % 0x40) } else { (0, address) };
        (usize::from(position) < self.line_length()).then_some(usize::from(line * 40 + position))
    }

    fn cell(&mut self) -> Option<&mut u8> {
        match self.in_cgram {
            true => self.cgram.get_mut(usize::from(self.address)),
            false => self.index_of(self.address).map(|index| &mut self.ddram[index]),
        }
    }

    fn load(&mut self) {
        self.output = self.cell().copied();
    }

    fn step(&mut self, forwards: bool) {
        let plain = self.address.wrapping_add(if forwards { 1 } else { 0xff });
        self.address = match self.index_of(self.address) {
            _ if self.in_cgram => plain & 0x3f,
            Some(index) => match (index + if forwards { 1 } else { 79 }) as u8 % 80 {
                next @ 40.. if self.two_lines => next - 40 + 0x40,
                next => next,
            },
            None => plain & 0x7f,
        };
    }

    fn shift_display(&mut self, leftwards: bool) {
        self.shift = (self.shift + if leftwards { 1 } else { 79 }) % 80;
    }

    /// Gives the time that it takes.
    fn instruction(&mut self, byte: u8) -> Nanos {
        let bit = |n: u8| byte >> n & 1 == 1;
        match byte {
            0x00 => {}
            0x10..=0x1f | 0x40..=0x7f if self.supply.is_addressed => self.supply.instruction(byte),
            0x01..=0x03 => {
                if byte == 0x01 {
                    (self.ddram, self.increment) = ([b' '; 80], true);
                }
                (self.address, self.in_cgram, self.shift, self.output) = (0, false, 0, None);
                return CLEAR_OR_HOME;
            }
            0x04..=0x07 => (self.increment, self.shifts_on_write) = (bit(1), bit(0)),
            0x08..=0x0f => self.display = byte & 7,
            0x10..=0x17 => {
                self.step(bit(2));
                self.load();
            }
            0x18..=0x1f => self.shift_display(!bit(2)),
            0x20..=0x3f => {
                // I2C carries whole bytes, whatever DL says.
                self.nibbles.four_bit = !bit(4) && self.part == CharacterChip::St7066u;
                self.supply.is_addressed = bit(0) && self.is_st7032();
                (self.two_lines, self.tall) = (bit(3), bit(2));
            }
            _ => {
                (self.in_cgram, self.address) =
                    if bit(7) { (false, byte & 0x7f) } else { (true, byte & 0x3f) };
                self.load();
            }
        }
        INSTRUCTION
    }

    fn transfer(&mut self, written: Option<u8>) -> Nanos {
        if let (Some(byte), Some(cell)) = (written, self.cell()) {
            *cell = byte;
        }
        self.step(self.increment);
        self.output = None;
        match written {
            None => self.load(),
            Some(_) if self.shifts_on_write && !self.in_cgram => self.shift_display(self.increment),
            Some(_) => {}
        }
        TRANSFER
    }

    fn strobed(&mut self, event: Event, context: &mut Context) {
        let (pins, writes) = match event {
            Event::Write(pins) => (pins, true),
            Event::Read { pins, .. } if pins.high(Signal::Rs) => (pins, false),
            Event::Read { pins, captured } => {
                if self.nibbles.at_start_of_byte() {
                    self.busy.believe(captured, context);
                }
                self.nibbles.strobe(pins.levels as u8);
                return;
            }
        };
        let Some(byte) =
            self.busy.accepts(context).then(|| self.nibbles.strobe(pins.levels as u8)).flatten()
        else {
            return;
        };
        let takes = if pins.high(Signal::Rs) {
            self.transfer(writes.then_some(byte))
        } else {
            self.instruction(byte)
        };
        self.start_work(takes, context);
    }
}

pub struct St7066u {
    characters: Characters,
    size: (u32, u32),
    pins: Option<Pins>,
    chips: Vec<(Strobe, ChipState)>,
}

impl St7066u {
    pub fn new(characters: &Characters, size: (u32, u32), context: &mut Context) -> Self {
        let enables = &Signal::ENABLES[..if size.0 * size.1 > 80 { 2 } else { 1 }];
        let chip = |enable: &Signal| {
            (
                Strobe::new(*enable, true, &[Signal::Rs, Signal::Rw], LIMITS),
                ChipState::new(characters.chip, context),
            )
        };
        Self {
            characters: characters.clone(),
            size,
            pins: None,
            chips: enables.iter().map(chip).collect(),
        }
    }

    /// How the glass is bonded: a cell's chip, its line there, and its place along that line.
    fn bonding(&self, row: usize, column: usize) -> (usize, usize, usize) {
        let columns = self.size.0 as usize;
        let (piece, along) = if self.characters.split {
            (column / (columns / 2), column % (columns / 2))
        } else {
            (row, column)
        };
        let chip = if self.chips.len() == 2 { row / 2 } else { 0 };
        match &self.characters.row_addresses {
            Some(starts) if starts.len() == 1 => (chip, 0, usize::from(starts[0]) + along),
            Some(starts) => {
                (chip, usize::from(starts[piece] >> 6), usize::from(starts[piece] & 0x3f) + along)
            }
            None => {
                (chip, piece % 2, if piece >= 2 && chip == 0 { columns + along } else { along })
            }
        }
    }

    fn cell(&self, row: usize, column: usize, now: Nanos) -> (char, Pattern) {
        let (chip, line, position) = self.bonding(row, column);
        let chip = &self.chips[chip].1;
        if chip.display & 4 == 0 || !chip.has_voltage() || (line == 1 && !chip.two_lines) {
            return (' ', [0; 11]);
        }
        let index = line * 40 + (position + chip.shift) % chip.line_length();
        let height = if chip.tall && !chip.two_lines { 11 } else { 8 };
        let (name, mut dots) = match usize::from(chip.ddram[index]) {
            code @ 0..16 if code < 6 || self.characters.rom != CharacterRom::St7032 => {
                let start = if height == 11 { (code & 6) * 8 } else { (code & 7) * 8 };
                let dots = font::pattern_of(&chip.cgram[start..start + height]);
                (font::recognise(&dots).unwrap_or('▒'), dots)
            }
            code => match character(self.characters.rom, code as u8) {
                '█' => ('█', font::pattern_of(&[0x1f; 11][..height])),
                name => (name, font::rough_pattern(name)),
            },
        };
        if !chip.in_cgram && chip.index_of(chip.address) == Some(index) {
            if chip.display & 2 != 0 {
                dots[height - 1] = 0x1f;
            }
            if chip.display & 1 != 0 && (now / BLINK_PHASE).is_multiple_of(2) {
                dots[..height].fill(0x1f);
            }
        }
        (name, dots)
    }
}

impl Model for St7066u {
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context) {
        self.pins = Some(now);
        for (strobe, chip) in &mut self.chips {
            if let Some(event) = strobe.see(before, now, true, now.high(Signal::Rw), context) {
                chip.strobed(event, context);
            }
        }
        if self.chips.iter().filter(|(strobe, _)| strobe.is_reading()).count() > 1 {
            context.violation(Rule::BothDriving, "two chips answer one read");
        }
    }

    fn output(&mut self, context: &mut Context) -> (u32, u32) {
        let Some((_, chip)) = self.chips.iter().find(|(strobe, _)| strobe.answers(context)) else {
            return (0, 0);
        };
        if self.pins.is_some_and(|pins| pins.high(Signal::Rs)) {
            return chip.nibbles.present(chip.output.unwrap_or(context.junk));
        }
        context.allow(
            Rule::EarlyRead,
            "instruction to the first look at the busy flag",
            chip.busy.since,
            FLAG_UNREADY,
        );
        let early = Busy { until: chip.busy.until.saturating_sub(FLAG_LEAD), ..chip.busy };
        let settled = chip.busy.since.is_none_or(|since| context.now >= since + ADDRESS_SETTLED);
        chip.nibbles.present(early.status(settled.then_some(chip.address), &chip.nibbles, context))
    }

    fn glass(&self, now: Nanos) -> Glass {
        let (columns, height) = (self.size.0 as usize, self.characters.cell_height as usize);
        let cells: Vec<Vec<(char, Pattern)>> = (0..self.size.1 as usize)
            .map(|row| (0..columns).map(|column| self.cell(row, column, now)).collect())
            .collect();
        let dots = Bitmap::from_fn(self.size.0 * 5, self.size.1 * height as u32, |x, y| {
            cells[y as usize / height][x as usize / 5].1[y as usize % height] & 0x10 >> (x % 5) != 0
        });
        Glass::Cells {
            dots,
            rows: cells.iter().map(|row| row.iter().map(|cell| cell.0).collect()).collect(),
        }
    }

    fn power_up(&mut self, context: &mut Context) {
        for (_, chip) in &mut self.chips {
            *chip = ChipState {
                busy: Busy::until(context.now + POWER_UP, context),
                ..ChipState::new(chip.part, context)
            };
        }
    }

    fn execute(&mut self, instruction: u8, context: &mut Context) {
        let index = context.random.usize(..self.chips.len());
        let chip = &mut self.chips[index].1;
        let takes = chip.instruction(instruction);
        chip.start_work(takes, context);
    }

    fn contrast(&self) -> Option<String> {
        let chip = &self.chips[0].1;
        chip.is_st7032().then(|| format!("contrast: {} of 63", chip.supply.contrast))
    }

    fn flip_ram(&mut self, context: &mut Context) {
        let index = context.random.usize(..self.chips.len());
        context.flip_one(&mut self.chips[index].1.ddram);
        context.flip_one(&mut self.chips[index].1.cgram);
    }
}
