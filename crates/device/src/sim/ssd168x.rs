//! The SSD1680 and SSD1683, from the makers' drivers and others' notes on the datasheets.

use base::frame::{Bitmap, Glass};
use base::{MILLISECOND, Nanos};

use super::clocked::Limits;
use super::context::Context;
use super::model::Model;
use super::paper_health::Health;
use super::rules::Rule;
use super::window::Window;
use super::write_only::{Received, WriteOnlyBus};
use crate::hardware::{Module, PaperChip, PaperGlass, Signal};
use crate::port::Pins;

/// The times below are stretched and shrunk by these rates, to span the makers' 2 to 4 s for a full update.
const RATES: [u64; 3] = [2, 3, 4];
const FULL_UPDATE: Nanos = 2666 * MILLISECOND;
const PARTIAL_UPDATE: Nanos = 400 * MILLISECOND;
const SHORT_WORK: Nanos = 4 * MILLISECOND;

/// What a chip does with its two RAMs once an update is over. That depends on its glass.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum RamHabit {
    Keep,
    Copy,
    Swap,
}

impl RamHabit {
    pub const ALL: [Self; 3] = [Self::Keep, Self::Copy, Self::Swap];
}

struct Registers {
    window: Window,
    rows: u32,
    counts_right_then_down: bool,
    sequence: u8,
    ignores_old_picture: bool,
    skips_eight_sources: bool,
}

impl Registers {
    fn after_reset((columns, rows): (u32, u32)) -> Self {
        let mut window = Window::default();
        (window.columns, window.rows) = ((0, columns - 1), (0, rows - 1));
        Self {
            window,
            rows,
            counts_right_then_down: true,
            sequence: 0xff,
            ignores_old_picture: false,
            skips_eight_sources: false,
        }
    }
}

pub struct Ssd168x {
    bus: WriteOnlyBus,
    bonding: PaperGlass,
    /// Bytes across, and rows.
    ram_size: (u32, u32),
    habit: RamHabit,
    registers: Registers,
    new_ram: Vec<u8>,
    old_ram: Vec<u8>,
    command: Option<u8>,
    parameters: Vec<u8>,
    is_asleep: bool,
    busy_until: Nanos,
    /// The black dots, as RAM lies.
    ink: Bitmap,
    /// What `ink` becomes at `busy_until`.
    coming: Option<Bitmap>,
    health: Health,
}

impl Ssd168x {
    pub fn new(
        bonding: &PaperGlass,
        module: &Module,
        habit: RamHabit,
        context: &mut Context,
    ) -> Self {
        let ram_size = if bonding.chip == PaperChip::Ssd1680 { (22, 296) } else { (50, 300) };
        let ram = vec![0; (ram_size.0 * ram_size.1) as usize];
        let mut chip = Self {
            bus: WriteOnlyBus::new(module, Limits::of_period(50), (0, 0)),
            bonding: bonding.clone(),
            ram_size,
            habit,
            registers: Registers::after_reset(ram_size),
            new_ram: ram.clone(),
            old_ram: ram,
            command: None,
            parameters: Vec::new(),
            is_asleep: false,
            busy_until: 0,
            ink: Bitmap::new(bonding.ram_size.0, bonding.ram_size.1),
            coming: None,
            health: Health::new(module.variant.paper.map_or(0, |pace| pace.full_every)),
        };
        chip.power_up(context);
        chip
    }

    /// A capture does not have BUSY, so its host is only held to the quickest chip's time.
    fn work_for(&mut self, nominal: Nanos, context: &Context) {
        let quickest = context.now + nominal * RATES[1] / RATES[2];
        self.busy_until =
            if context.is_capture { quickest } else { context.done_after(nominal, RATES) };
    }

    fn catch_up(&mut self, now: Nanos) {
        if let Some(ink) = self.coming.take_if(|_| now >= self.busy_until) {
            self.ink = ink;
        }
    }

    /// Gives true if that cut an update short, which leaves the glass in no known state.
    fn stop_work(&mut self, context: &mut Context) -> bool {
        self.catch_up(context.now);
        (self.busy_until, self.command) = (0, None);
        let was_updating = self.coming.take().is_some();
        if was_updating {
            self.health.cut_short();
            self.ink =
                Bitmap::from_fn(self.ink.width(), self.ink.height(), |_, _| context.random.bool());
        }
        was_updating
    }

    /// Waveshare's drivers rely on the registers outlasting the reset of a chip that is awake.
    fn reset(&mut self, context: &mut Context) {
        if self.stop_work(context) {
            context.violation(Rule::Harm, "a reset in the middle of an update");
        }
        if std::mem::take(&mut self.is_asleep) {
            self.registers = Registers::after_reset(self.ram_size);
        }
    }

    fn takes_bytes(&self, context: &mut Context) -> bool {
        let is_busy = self.is_asleep || context.now < self.busy_until;
        if is_busy {
            context.violation(Rule::WriteWhileBusy, "a byte while BUSY is high");
        }
        !is_busy
    }

    fn take_data(&mut self, byte: u8, context: &mut Context) {
        let (Some(command), registers) = (self.command, &mut self.registers) else { return };
        if let 0x24 | 0x26 = command {
            let (column, row) = registers.window.advance();
            let ram = if command == 0x24 { &mut self.new_ram } else { &mut self.old_ram };
            if column < self.ram_size.0 && row < self.ram_size.1 {
                ram[(row * self.ram_size.0 + column) as usize] = byte;
            }
            return;
        }
        self.parameters.push(byte);
        let word = |low: u8, high: u8| u32::from(u16::from_le_bytes([low, high & 1]));
        match (command, &self.parameters[..]) {
            (0x01, &[low, high]) => registers.rows = word(low, high) + 1,
            (0x10, &[mode]) if mode & 3 != 0 => {
                self.is_asleep = true;
                self.health.rest();
                if mode & 3 == 3 {
                    self.lose_ram(context);
                }
            }
            (0x11, &[mode]) => registers.counts_right_then_down = mode & 7 == 3,
            (0x21, &[options]) => registers.ignores_old_picture = options & 0x40 != 0,
            (0x21, &[_, sources]) => registers.skips_eight_sources = sources & 0x80 != 0,
            (0x22, &[sequence]) => registers.sequence = sequence,
            (0x44, &[first, last]) => registers.window.columns = (first.into(), last.into()),
            (0x45, &[a, b, c, d]) => registers.window.rows = (word(a, b), word(c, d)),
            (0x4e, &[column]) => registers.window.next.0 = column.into(),
            (0x4f, &[low, high]) => registers.window.next.1 = word(low, high),
            (_, [_, _, _, _, ..]) => self.command = None,
            _ => {}
        }
    }

    fn lose_ram(&mut self, context: &mut Context) {
        context.random.fill(&mut self.new_ram);
        context.random.fill(&mut self.old_ram);
    }

    /// A partial update drives only the dots in which the RAMs differ.
    fn driven(&self, is_full: bool) -> Bitmap {
        let Registers { rows, ignores_old_picture, skips_eight_sources, .. } = self.registers;
        let shift =
            8 * (i32::from(self.bonding.skips_eight_sources) - i32::from(skips_eight_sources));
        Bitmap::from_fn(self.ink.width(), self.ink.height(), |x, y| {
            let column = x + shift;
            if !(0..8 * self.ram_size.0 as i32).contains(&column) || y as u32 >= rows {
                return self.ink.get(x, y);
            }
            let at = (y * self.ram_size.0 as i32 + column / 8) as usize;
            let is_black = |ram: &[u8]| ram[at] << (column % 8) & 0x80 == 0;
            let (new, old) =
                (is_black(&self.new_ram), ignores_old_picture || is_black(&self.old_ram));
            if is_full || new != old { new } else { self.ink.get(x, y) }
        })
    }

    fn activate(&mut self, context: &mut Context) {
        let sequence = self.registers.sequence;
        let [booster_on, loads_waveform, is_partial, drives, booster_off] =
            [0x40, 0x10, 0x08, 0x04, 0x02].map(|bit| sequence & bit != 0);
        if booster_on && !booster_off {
            context.violation(Rule::Harm, "the booster is left on");
        }
        if !drives {
            return self.work_for(SHORT_WORK, context);
        }
        if is_partial && loads_waveform && !self.bonding.has_partial_waveform {
            context.violation(Rule::Harm, "a partial update of glass that has no waveform for one");
        }
        self.catch_up(context.now);
        self.health.update(!is_partial, context);
        let ink = self.driven(!is_partial);
        if is_partial && ink != self.driven(true) {
            context.violation(
                Rule::Harm,
                "the old RAM is not what the glass shows, which leaves a ghost",
            );
        }
        self.coming = Some(ink);
        self.work_for(if is_partial { PARTIAL_UPDATE } else { FULL_UPDATE }, context);
        match self.habit {
            RamHabit::Keep => {}
            RamHabit::Copy => self.old_ram.clone_from(&self.new_ram),
            RamHabit::Swap => std::mem::swap(&mut self.old_ram, &mut self.new_ram),
        }
    }
}

impl Model for Ssd168x {
    fn see(&mut self, before: Pins, now: Pins, context: &mut Context) {
        if !now.high(Signal::Power) {
            if before.high(Signal::Power) {
                self.power_up(context);
            }
            return;
        }
        match self.bus.see(before, now, context) {
            Some(Received::Reset) => self.reset(context),
            Some(Received::Instruction(byte)) if self.takes_bytes(context) => {
                self.execute(byte, context)
            }
            Some(Received::Data(byte)) if self.takes_bytes(context) => {
                self.take_data(byte, context)
            }
            _ => {}
        }
    }

    fn see_data(&mut self, bytes: &[u8], period: Nanos, context: &mut Context) -> bool {
        let passes = self.bus.passes_bytes(period);
        if passes && self.takes_bytes(context) {
            bytes.iter().for_each(|byte| self.take_data(*byte, context));
        }
        passes
    }

    fn output(&mut self, context: &mut Context) -> (u32, u32) {
        let is_busy = self.is_asleep || context.busy_stuck || context.now < self.busy_until;
        (Signal::Busy.bit(), if is_busy { Signal::Busy.bit() } else { 0 })
    }

    fn glass(&self, now: Nanos) -> Glass {
        let ink = self.coming.as_ref().filter(|_| now >= self.busy_until).unwrap_or(&self.ink);
        let (right, bottom) = (ink.width() as i32 - 1, ink.height() as i32 - 1);
        Glass::Dots(match self.bonding.quarter_turns {
            0 => ink.clone(),
            1 => Bitmap::from_fn(ink.height(), ink.width(), |x, y| ink.get(right - y, x)),
            2 => Bitmap::from_fn(ink.width(), ink.height(), |x, y| ink.get(right - x, bottom - y)),
            _ => Bitmap::from_fn(ink.height(), ink.width(), |x, y| ink.get(y, bottom - x)),
        })
    }

    /// The glass keeps its picture.
    fn power_up(&mut self, context: &mut Context) {
        self.stop_work(context);
        self.health.rest();
        (self.registers, self.is_asleep) = (Registers::after_reset(self.ram_size), false);
        self.bus.drop_bits();
        self.lose_ram(context);
    }

    fn execute(&mut self, command: u8, context: &mut Context) {
        if self.is_asleep || context.now < self.busy_until {
            return;
        }
        self.command = Some(command);
        self.parameters.clear();
        let programs = matches!(command, 0x08 | 0x2a | 0x30 | 0x36 | 0x39)
            || (self.bonding.chip == PaperChip::Ssd1683 && matches!(command, 0x16 | 0x17));
        match command {
            _ if programs => {
                context.violation(Rule::Harm, "a command that programs the chip for good")
            }
            0x03 | 0x04 | 0x2c | 0x32 | 0x3f => {
                context.violation(Rule::Harm, "a waveform or voltage that is not the chip's own")
            }
            0x1a => context.violation(Rule::Harm, "a temperature that the chip has not measured"),
            0x12 => {
                self.catch_up(context.now);
                self.registers = Registers::after_reset(self.ram_size);
                self.work_for(SHORT_WORK, context);
            }
            0x20 => self.activate(context),
            0x24 | 0x26 if !self.registers.counts_right_then_down => {
                context.violation(Rule::Forbidden, "an order of addresses that the model lacks")
            }
            0x01 | 0x0c | 0x10 | 0x11 | 0x18 | 0x21 | 0x22 | 0x24 | 0x26 | 0x37 | 0x3c | 0x44
            | 0x45 | 0x4e | 0x4f | 0x7f => {}
            _ => context.violation(Rule::Forbidden, "a command that the model does not know"),
        }
    }

    fn flip_ram(&mut self, context: &mut Context) {
        context.flip_one(&mut self.new_ram);
        context.flip_one(&mut self.old_ram);
    }

    fn finish(&mut self, context: &mut Context) {
        // The host of a capture that ends in an update may yet send the chip to sleep.
        if context.now >= self.busy_until {
            self.health.check_rest(context);
        }
        self.catch_up(Nanos::MAX);
    }

    fn notes(&self) -> Vec<String> {
        let is_white = self.coming.as_ref().unwrap_or(&self.ink).is_blank();
        let storage =
            (!is_white).then(|| "the glass is not white, as it must be for storage".into());
        let state = format!("the chip is {}", if self.is_asleep { "asleep" } else { "awake" });
        self.health.pace().into_iter().chain([state]).chain(storage).collect()
    }
}
