//! The HT1621: 32 nibbles of segments, a time base and a watchdog.

pub mod spec;

use base::frame::{Frame, Modes, Target, Timer};

use super::driver::{Driver, Image, RamBlock, RamLayout, differs};
use crate::hardware::MultiplexedGlass;
use crate::wire::{Action, Plan};

const SYSTEM_OFF: u8 = 0x00;
const SYSTEM_ON: u8 = 0x01;
const LCD_OFF: u8 = 0x02;
const LCD_ON: u8 = 0x03;
const TIMER_OFF: u8 = 0x04;
const WATCHDOG_OFF: u8 = 0x05;
const TIMER_ON: u8 = 0x06;
const WATCHDOG_ON: u8 = 0x07;
const TONE_OFF: u8 = 0x08;
const CLEAR_TIMER: u8 = 0x0c;
const CLEAR_WATCHDOG: u8 = 0x0e;
const INTERNAL_CLOCK: u8 = 0x18;
const BIAS_AND_COMMONS: u8 = 0x20;
const IRQ_OFF: u8 = 0x80;
const IRQ_ON: u8 = 0x88;
const SET_RATE: u8 = 0xa0;
const NORMAL_MODE: u8 = 0xe3;

const NIBBLES: usize = 32;

pub struct Ht1621 {
    glass: MultiplexedGlass,
    /// The running timer. It is remembered so that a refresh does not restart the watchdog.
    timer: Timer,
}

impl Ht1621 {
    pub fn new(glass: &MultiplexedGlass) -> Self {
        Self { glass: glass.clone(), timer: Timer::Off }
    }

    fn set_timer(&mut self, timer: Timer, plan: &mut Plan) {
        let is_new = std::mem::replace(&mut self.timer, timer) != timer;
        let (rate, other_off, clear, on) = match timer {
            Timer::Off => {
                return plan.commands([IRQ_OFF, TIMER_OFF, WATCHDOG_OFF]);
            }
            Timer::Tick { rate } => (rate, WATCHDOG_OFF, CLEAR_TIMER, TIMER_ON),
            Timer::Watchdog { rate, .. } => (rate, TIMER_OFF, CLEAR_WATCHDOG, WATCHDOG_ON),
        };
        let commands = [
            Some(other_off),
            Some(SET_RATE | rate),
            is_new.then_some(clear),
            Some(on),
            Some(IRQ_ON),
        ];
        plan.commands(commands.into_iter().flatten());
    }
}

impl Driver for Ht1621 {
    fn layout(&self) -> RamLayout {
        let blocks = vec![RamBlock { chip: 0, length: NIBBLES, mask: 0x0f }];
        RamLayout { blocks, chips: 1, word: 1, seek_cost: 2, dummy_read: false }
    }

    fn start(&mut self, modes: &Modes, plan: &mut Plan) {
        self.timer = Timer::Off;
        plan.command(LCD_OFF);
        self.reinitialise(modes, plan);
    }

    /// The power-on reset can fail, so nothing is left at its default.
    fn reinitialise(&mut self, _: &Modes, plan: &mut Plan) {
        let drive =
            BIAS_AND_COMMONS | (self.glass.commons - 2) << 2 | u8::from(self.glass.bias_third);
        plan.commands([NORMAL_MODE, INTERNAL_CLOCK, drive, TONE_OFF]);
    }

    fn image(&self, target: &Target) -> Image {
        let Frame::Segments(segments) = &target.frame else { return Image::new() };
        let ram = self.glass.map.ram(segments, NIBBLES);
        vec![Some(ram.iter().map(|nibble| nibble & 0x0f).collect())]
    }

    fn seek(&mut self, _: usize, offset: usize, plan: &mut Plan) {
        plan.instant(Action::Address(offset as u8));
    }

    fn set_modes(&mut self, before: Option<&Modes>, modes: &Modes, plan: &mut Plan) {
        // The oscillator runs the timer as well as the glass.
        if differs(before, modes, |modes| (modes.power, modes.timer == Timer::Off)) {
            let order = match (modes.power, modes.timer) {
                (true, _) => [SYSTEM_ON, LCD_ON],
                (false, Timer::Off) => [LCD_OFF, SYSTEM_OFF],
                (false, _) => [LCD_OFF, SYSTEM_ON],
            };
            plan.commands(order);
        }
        if differs(before, modes, |modes| modes.timer) {
            self.set_timer(modes.timer, plan);
        }
    }
}
