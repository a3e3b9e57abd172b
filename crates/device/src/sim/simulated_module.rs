//! One simulated module: a model, the pins that are tied on its board, and its faults.

use std::sync::Arc;

use base::Nanos;
use base::frame::Glass;
use parking_lot::Mutex;

use super::I2cChips;
use super::context::{Context, Oscillator};
use super::fault::{Countdown, Fault};
use super::ht16k33::Ht16k33;
use super::ht1621::Ht1621;
use super::ks0108::Ks0108;
use super::max7219::Max7219;
use super::model::Model;
use super::oled::Oled;
use super::pcd8544::Pcd8544;
use super::rules::{Report, Rule, Violation};
use super::ssd168x::{RamHabit, Ssd168x};
use super::ssd1322::Ssd1322;
use super::st7066u::St7066u;
use super::st7567::St7567;
use super::st7920::St7920;
use super::tft::Tft;
use super::tm1637::Tm1637;
use crate::hardware::{Bus, Controller, Module, Signal};
use crate::port::{DataLines, Pins, Probe};

pub struct SimulatedModule {
    pub i2c: Arc<Mutex<I2cChips>>,
    model: Box<dyn Model>,
    context: Context,
    wired: u32,
    tied_high: u32,
    may_read: bool,
    /// The line whose pulses carry data, and its level between them.
    strobe: (Signal, bool),
    /// What the model saw last.
    pins: Option<Pins>,
    extra_strobe: Countdown,
    lost_strobe: Countdown,
    losing: bool,
    failed_call: Countdown,
    pause: (Countdown, Nanos),
    wire_fault: Option<Fault>,
    unplugged: bool,
}

impl SimulatedModule {
    pub fn new(module: &Module, seed: u64) -> Self {
        Self::with_inversion(module, seed, 0)
    }

    /// Two modules with only the `wired` signals, which differ in every bit that is left to chance.
    pub(super) fn twins_for_capture(module: &Module, wired: u32) -> [Self; 2] {
        [0, 0xff].map(|inversion| {
            let mut twin = Self::with_inversion(module, 0, inversion);
            (twin.wired, twin.may_read, twin.context.is_capture) = (wired, true, true);
            // A capture does not tell what D0 to D3 of a 4-bit wiring are left at. Low gives the usual start its meaning.
            twin.tied_high &= !0x0f;
            twin
        })
    }

    fn with_inversion(module: &Module, seed: u64, inversion: u8) -> Self {
        let mut context = Context {
            now: 0,
            report: Report::default(),
            random: fastrand::Rng::with_seed(seed),
            oscillator: Oscillator::Nominal,
            busy_stuck: false,
            is_capture: false,
            junk: fastrand::Rng::with_seed(!seed).u8(..) ^ inversion,
            inversion,
        };
        let model: Box<dyn Model> = match &module.variant.controller {
            Controller::Ks0108(selects) => Box::new(Ks0108::new(selects, &mut context)),
            Controller::St7066u(characters) => {
                Box::new(St7066u::new(characters, module.size, &mut context))
            }
            Controller::St7920(rom) => Box::new(St7920::new(*rom, module, &mut context)),
            Controller::St7567(drive) => Box::new(St7567::new(drive, module, &mut context)),
            Controller::Ht1621(glass) => Box::new(Ht1621::new(glass, &mut context)),
            Controller::Oled(glass) => Box::new(Oled::new(glass, module, &mut context)),
            Controller::Pcd8544(_) => Box::new(Pcd8544::new(module, &mut context)),
            Controller::Ht16k33(digits) => Box::new(Ht16k33::new(digits, &mut context)),
            Controller::Tm1637(digits) => Box::new(Tm1637::new(digits, &mut context)),
            Controller::Max7219(chain) => Box::new(Max7219::new(chain, &mut context)),
            Controller::Tft(glass) => Box::new(Tft::new(glass, module, &mut context)),
            Controller::Ssd1322 => Box::new(Ssd1322::new(module, &mut context)),
            Controller::Ssd168x(glass) => {
                let habit = RamHabit::ALL[(seed % RamHabit::ALL.len() as u64) as usize];
                Box::new(Ssd168x::new(glass, module, habit, &mut context))
            }
        };
        // D0 to D3 of a 4-bit wiring are left to their pull-ups on some boards, and grounded on others.
        let spare_data = if seed.is_multiple_of(2) { 0x0f } else { 0 };
        let select = if model.is_selected_high() { Signal::Cs1.bit() } else { 0 };
        let strobe = match module.bus {
            Bus::Motorola | Bus::Backpack(_) | Bus::I2c(..) => (Signal::E1, false),
            Bus::Intel => (Signal::Wr, true),
            Bus::Serial(_) | Bus::Spi(..) | Bus::TwoWire => (Signal::Clock, false),
        };
        Self {
            i2c: Arc::new(I2cChips::new(module).into()),
            model,
            context,
            wired: module.signals().iter().fold(0, |mask, signal| mask | signal.bit()),
            tied_high: Signal::Reset.bit()
                | Signal::Rd.bit()
                | Signal::Power.bit()
                | spare_data
                | select,
            may_read: module.readback,
            strobe,
            pins: None,
            extra_strobe: Countdown::default(),
            lost_strobe: Countdown::default(),
            losing: false,
            failed_call: Countdown::default(),
            pause: (Countdown::default(), 0),
            wire_fault: None,
            unplugged: false,
        }
    }

    /// The wired data lines that the chip drives at this time, and their levels.
    pub(super) fn driven_data(&mut self, at: Nanos) -> (u8, u8) {
        self.context.now = at;
        let (driven, levels) = self.without_reporting(|model, context| model.output(context));
        ((driven & self.wired) as u8, levels as u8)
    }

    pub(super) fn record(&mut self, violation: Violation) {
        self.context.report.record(violation);
    }

    pub fn glass(&self, now: Nanos) -> Glass {
        self.model.glass(now)
    }

    /// The level of each output of a backlight that is on I2C.
    pub fn light(&self) -> Option<Vec<u8>> {
        self.i2c.lock().light()
    }

    /// What a multimeter would find on one of its pins.
    pub fn is_high(&self, signal: Signal) -> bool {
        self.pins.is_some_and(|pins| pins.high(signal))
    }

    pub fn report(&self) -> &Report {
        &self.context.report
    }

    pub fn permanent_fault(&self) -> Option<&'static str> {
        self.model.permanent_fault()
    }

    /// Nothing more will come, so what the host has left undone is judged.
    pub fn finish(&mut self, at: Nanos) {
        self.context.now = at;
        self.model.finish(&mut self.context);
    }

    pub fn notes(&self) -> Vec<String> {
        self.model.notes()
    }

    /// What the glass does not show, a line each.
    pub fn findings(&self) -> Vec<String> {
        let violations =
            self.report().examples.iter().map(|violation| format!("broken rule: {violation}"));
        let harm = self.permanent_fault().map(|harm| format!("lasting harm: {harm}"));
        violations
            .chain(harm)
            .chain(self.model.contrast())
            .chain(self.notes())
            .chain(
                self.light()
                    .filter(|levels| levels.len() > 1)
                    .map(|levels| format!("red, green and blue: {levels:?}")),
            )
            .collect()
    }

    fn power_up(&mut self) {
        self.model.power_up(&mut self.context);
        self.i2c.lock().power_up();
    }

    pub fn inject(&mut self, fault: Fault, now: Nanos) {
        self.context.now = now.max(self.context.now);
        match fault {
            Fault::ExtraStrobe(0) => self.glitch(),
            Fault::ExtraStrobe(after) => self.extra_strobe = Countdown(Some(after)),
            Fault::LostStrobe(after) => self.lost_strobe = Countdown(Some(after)),
            Fault::PowerCut => self.power_up(),
            Fault::FlippedRam => (0..16).for_each(|_| self.model.flip_ram(&mut self.context)),
            Fault::RandomInstructions => {
                for _ in 0..self.context.random.u8(1..=8) {
                    // Evenly over the instructions, whose codes are far denser at the low end.
                    let random = &mut self.context.random;
                    let instruction = random.u8(..) >> random.u8(..8).saturating_sub(2);
                    self.execute(&[instruction]);
                }
            }
            Fault::FailedCall(after) => self.failed_call = Countdown(Some(after)),
            Fault::Pause { after, span } => self.pause = (Countdown(Some(after)), span),
            Fault::Oscillator(oscillator) => self.context.oscillator = oscillator,
            Fault::StuckBusy => self.context.busy_stuck = true,
            Fault::StuckLine { .. } | Fault::BridgedLines(..) => self.wire_fault = Some(fault),
            Fault::Unplugged => {
                self.unplugged = true;
                self.power_up();
            }
            Fault::Mended => {
                (self.context.busy_stuck, self.context.oscillator, self.wire_fault) =
                    (false, Oscillator::Nominal, None);
                if std::mem::take(&mut self.unplugged) {
                    self.power_up();
                }
            }
        }
    }

    /// Whether a fault is still waiting for its moment.
    #[cfg(test)]
    pub fn is_armed(&self) -> bool {
        [&self.extra_strobe, &self.lost_strobe, &self.failed_call, &self.pause.0]
            .iter()
            .any(|fuse| fuse.0.is_some())
    }

    /// The fault for the next call to the kernel: how long the call stalls, and whether it fails.
    pub(super) fn next_call(&mut self) -> (Nanos, bool) {
        (if self.pause.0.expires() { self.pause.1 } else { 0 }, self.failed_call.expires())
    }

    pub(super) fn is_unplugged(&self) -> bool {
        self.unplugged
    }

    /// Executes instructions that noise on the wires made up.
    pub fn execute(&mut self, instructions: &[u8]) {
        self.without_reporting(|model, context| {
            instructions.iter().for_each(|instruction| model.execute(*instruction, context))
        });
    }

    /// Runs `act` without recording broken rules, since those that noise breaks are not the
    /// driver's fault.
    fn without_reporting<T>(&mut self, act: impl FnOnce(&mut dyn Model, &mut Context) -> T) -> T {
        let report = std::mem::take(&mut self.context.report);
        let result = act(&mut *self.model, &mut self.context);
        self.context.report = report;
        result
    }

    fn glitch(&mut self) {
        let Some(pins) = self.pins else { return };
        let pulsed = pins.with(self.strobe.0, !pins.high(self.strobe.0));
        self.without_reporting(|model, context| {
            model.see(pins, pulsed, context);
            model.see(pulsed, pins, context);
        });
    }

    fn through_wires(&self, levels: u32) -> u32 {
        match self.wire_fault {
            Some(Fault::StuckLine { bit, high }) => levels & !(1 << bit) | u32::from(high) << bit,
            Some(Fault::BridgedLines(a, b)) if levels >> a & levels >> b & 1 == 0 => {
                levels & !(1 << a | 1 << b)
            }
            _ => levels,
        }
    }
}

impl Probe for SimulatedModule {
    fn see(&mut self, at: Nanos, pins: Pins) {
        self.context.now = at;
        let mut now = Pins {
            levels: self.through_wires(pins.levels & self.wired | self.tied_high & !self.wired),
            ..pins
        };
        let (strobe, rest) = self.strobe;
        let Some(before) = self.pins.replace(now) else { return };
        let begins = now.high(strobe) != rest && before.high(strobe) == rest && !self.losing;
        self.losing =
            now.high(strobe) != rest && (self.losing || (begins && self.lost_strobe.expires()));
        if self.losing {
            now = now.with(strobe, rest);
            self.pins = Some(now);
        }
        let enabled = now.high(Signal::E1) || now.high(Signal::E2);
        let reads = (enabled && now.high(Signal::Rw)) || !now.high(Signal::Rd);
        if !self.may_read && (reads || (enabled && now.data_lines == DataLines::Released)) {
            self.context.violation(
                Rule::ReadWithoutReadback,
                "a 5 V module would now be driving the host's pins",
            );
        }
        if !self.unplugged {
            self.model.see(before, now, &mut self.context);
        }
        if self.extra_strobe.expires() {
            self.glitch();
        }
    }

    fn see_message(&mut self, at: Nanos, bytes: &[u8], period: Nanos) -> bool {
        /// Commands and their parameters are shorter, and so always go edge by edge.
        const SHORTEST: usize = 32;
        self.context.now = at;
        let takes_data = self.pins.is_some_and(|pins| {
            pins.high(Signal::Rs) && pins.high(Signal::Reset) && !pins.high(Signal::Cs1)
        });
        let is_undisturbed = self.extra_strobe.0.is_none()
            && self.lost_strobe.0.is_none()
            && !self.losing
            && !self.unplugged;
        bytes.len() >= SHORTEST
            && takes_data
            && is_undisturbed
            && self.model.see_data(bytes, period, &mut self.context)
    }

    fn answer(&mut self, at: Nanos, levels: u32) -> u32 {
        self.context.now = at;
        let (driven, output) =
            if self.unplugged { (0, 0) } else { self.model.output(&mut self.context) };
        self.through_wires(levels & !driven | output & driven)
    }
}
