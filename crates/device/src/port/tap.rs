//! Turns calls on GPIO, SPI and I2C devices into levels on each module's own pins.
//!
//! The simulator's models and the trace recorder both listen here, so they see the same thing.

use std::ops::Range;
use std::sync::Arc;

use base::{MICROSECOND, Nanos, SECOND};
use parking_lot::Mutex;

use super::{Claim, Clock, Devices, Dimmer, I2cDevice, Lines, Result, Sender};
use crate::hardware::{GpioApi, GpioChip, I2cPort, Line, Module, Pwm, Signal, SpiPort};

/// Who drives the data lines, as far as the host's side goes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum DataLines {
    Driven,
    Released,
    /// A serial bus whose lines the host pulls low and lets go of, but never drives high.
    OpenDrain,
    /// A capture does not tell.
    Unknown,
}

/// The levels on a module's pins, one bit for each `Signal`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pins {
    pub levels: u32,
    pub data_lines: DataLines,
}

impl Pins {
    pub fn high(self, signal: Signal) -> bool {
        self.levels & signal.bit() != 0
    }

    pub fn with(self, signal: Signal, high: bool) -> Self {
        Self { levels: self.levels & !signal.bit() | u32::from(high) << signal as u32, ..self }
    }
}

pub trait Probe: Send {
    fn see(&mut self, at: Nanos, pins: Pins);
    /// Offers a whole SPI message in place of its edges, with the clock's period. A colour frame has
    /// two million edges. Tells whether it was taken.
    fn see_message(&mut self, _at: Nanos, _bytes: &[u8], _period: Nanos) -> bool {
        false
    }

    /// The host reads `levels`. A simulated module changes those that it drives.
    fn answer(&mut self, _at: Nanos, levels: u32) -> u32 {
        levels
    }
    /// The host has read `pins`.
    fn sampled(&mut self, _at: Nanos, _pins: Pins) {}
    fn flush(&mut self) {}
}

/// Whatever lies between an I2C bus and a controller's pins.
pub trait I2cBridge: Send {
    /// Gives each state that the pins go through as one byte of a message arrives.
    fn receive(&mut self, address: u8, is_first: bool, byte: u8, pins: Pins) -> Vec<Pins>;
}

struct Tap {
    module: Arc<Module>,
    pins: Pins,
    latest: Nanos,
    probes: Vec<Arc<Mutex<dyn Probe>>>,
    bridge: Arc<Mutex<dyn I2cBridge>>,
}

impl Tap {
    /// No two events share a time, so that a trace keeps every call apart.
    fn stamp(&mut self, at: Nanos) -> Nanos {
        self.latest = at.max(self.latest + 1);
        self.latest
    }

    fn show(&mut self, at: Nanos, pins: Pins) {
        let at = self.stamp(at);
        self.pins = pins;
        self.probes.iter().for_each(|probe| probe.lock().see(at, pins));
    }

    fn set(&mut self, at: Nanos, signal: Signal, high: bool) {
        self.show(at, self.pins.with(signal, high));
    }

    /// At the rate asked for. The kernel does not say when each edge came, so here and on I2C
    /// they are laid out within the message's `time`.
    fn show_spi(&mut self, bytes: &[u8], phase: Nanos, time: Range<Nanos>) {
        // A message that was over sooner than its speed allows had a faster clock.
        let phase = phase.min((time.end - time.start) / (16 * bytes.len() as u64 + 2));
        let (selects, mut at) = (self.module.spi_selects(), time.start);
        if selects {
            self.set(at, Signal::Cs1, false);
        }
        if matches!(&self.probes[..], [only] if only.lock().see_message(at, bytes, 2 * phase)) {
            at += 16 * phase * bytes.len() as u64;
        } else {
            for high in
                bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1))
            {
                self.show(
                    at + phase,
                    self.pins.with(Signal::Clock, false).with(Signal::Data, high),
                );
                at += 2 * phase;
                self.set(at, Signal::Clock, true);
            }
        }
        self.set(at + phase, Signal::Clock, self.module.variant.has_spi_mode_3);
        if selects {
            self.set(at + 2 * phase, Signal::Cs1, true);
        }
    }

    fn show_i2c(&mut self, address: u8, bytes: &[u8], time: Range<Nanos>) {
        // The address goes first, and each byte has taken effect as it ends.
        for (count, byte) in (2..).zip(bytes) {
            let end = time.start + (time.end - time.start) * count / (bytes.len() as u64 + 1);
            let states = self.bridge.lock().receive(address, count == 2, *byte, self.pins);
            for (to_come, pins) in (0..states.len() as u64).rev().zip(states) {
                self.show(end.saturating_sub(to_come * MICROSECOND), pins);
            }
        }
    }
}

type SharedTap = Arc<Mutex<Tap>>;

pub struct Tapped {
    inner: Arc<dyn Devices>,
    /// Tells when the latest call reached the pins.
    pin_clock: Arc<dyn Clock>,
    taps: Vec<SharedTap>,
}

impl Tapped {
    pub fn new(inner: Arc<dyn Devices>, pin_clock: Arc<dyn Clock>) -> Self {
        Self { inner, pin_clock, taps: Vec::new() }
    }

    pub fn listen(
        &mut self,
        module: Arc<Module>,
        bridge: Arc<Mutex<dyn I2cBridge>>,
        probes: Vec<Arc<Mutex<dyn Probe>>>,
    ) {
        let pins = Pins { levels: module.idle_levels(), data_lines: DataLines::Driven };
        self.taps.push(Arc::new(Mutex::new(Tap { module, pins, latest: 0, probes, bridge })));
    }

    fn tap(&self, panel: &str) -> Option<SharedTap> {
        self.taps.iter().find(|tap| tap.lock().module.name == panel).cloned()
    }
}

impl Devices for Tapped {
    fn clock(&self) -> &Arc<dyn Clock> {
        self.inner.clock()
    }

    fn check_free(&self, chip: &GpioChip, api: GpioApi, lines: &[Line]) -> Result<()> {
        self.inner.check_free(chip, api, lines)
    }

    fn claim(&self, claim: &Claim) -> Result<Box<dyn Lines>> {
        let inner = self.inner.claim(claim)?;
        let branch = |tap: &SharedTap| {
            let position = |(signal, line): &(Signal, Line)| {
                Some((claim.lines.iter().position(|l| l == line)?, *signal))
            };
            let wires: Vec<(usize, Signal)> =
                tap.lock().module.pins.iter().filter_map(position).collect();
            (!wires.is_empty()).then(|| Branch { tap: tap.clone(), wires })
        };
        let branches = self.taps.iter().filter_map(branch).collect();
        let lines = TappedLines {
            inner,
            clock: self.pin_clock.clone(),
            branches,
            open_drain: claim.open_drain,
        };
        lines.tell(claim.levels, true);
        Ok(Box::new(lines))
    }

    fn spi(&self, panel: &str, port: &SpiPort) -> Result<Box<dyn Sender>> {
        let (inner, clock) = (self.inner.spi(panel, port)?, self.pin_clock.clone());
        let phase = SECOND / u64::from(port.hertz) / 2;
        let Some(tap) = self.tap(panel) else { return Ok(inner) };
        Ok(Box::new(TappedSpi { inner, tap, clock, phase }))
    }

    fn spi_keeps_time(&self, port: &SpiPort) -> bool {
        self.inner.spi_keeps_time(port)
    }

    fn i2c(&self, panel: &str, port: &I2cPort) -> Result<Box<dyn I2cDevice>> {
        let (inner, clock) = (self.inner.i2c(panel, port)?, self.pin_clock.clone());
        let Some(tap) = self.tap(panel) else { return Ok(inner) };
        Ok(Box::new(TappedI2c { inner, tap, clock, address: port.address }))
    }

    fn pwm(&self, pwm: &Pwm) -> Result<Box<dyn Dimmer>> {
        self.inner.pwm(pwm)
    }

    fn light(&self, name: &str) -> Result<Box<dyn Dimmer>> {
        self.inner.light(name)
    }

    fn flush_trace(&self, panel: &str) {
        self.tap(panel)
            .iter()
            .for_each(|tap| tap.lock().probes.iter().for_each(|probe| probe.lock().flush()));
    }
}

/// The lines of one claim that reach one module: each line's bit, and the pin that it is on.
struct Branch {
    tap: SharedTap,
    wires: Vec<(usize, Signal)>,
}

impl Branch {
    fn onto(&self, pins: Pins, levels: u64) -> Pins {
        self.wires
            .iter()
            .fold(pins, |pins, (bit, signal)| pins.with(*signal, levels >> bit & 1 == 1))
    }
}

struct TappedLines {
    inner: Box<dyn Lines>,
    clock: Arc<dyn Clock>,
    branches: Vec<Branch>,
    open_drain: bool,
}

impl TappedLines {
    /// Released lines keep their last level, as wires do for a while.
    fn tell(&self, levels: Option<u64>, turned: bool) {
        let at = self.clock.now();
        for branch in &self.branches {
            let mut tap = branch.tap.lock();
            let mut pins = levels.map_or(tap.pins, |levels| branch.onto(tap.pins, levels));
            if self.open_drain {
                pins.data_lines = DataLines::OpenDrain;
            } else if turned && branch.wires.iter().any(|wire| wire.1.on_data_bus()) {
                pins.data_lines =
                    if levels.is_some() { DataLines::Driven } else { DataLines::Released };
            }
            if turned || pins != tap.pins {
                tap.show(at, pins);
            }
        }
    }
}

impl Lines for TappedLines {
    fn set(&mut self, levels: u64) -> Result<()> {
        self.inner.set(levels)?;
        self.tell(Some(levels), false);
        Ok(())
    }

    fn get(&mut self) -> Result<u64> {
        let mut levels = self.inner.get()?;
        let at = self.clock.now();
        for branch in &self.branches {
            let tap = branch.tap.lock();
            let seen = branch.onto(tap.pins, levels).levels;
            let answered =
                tap.probes.iter().fold(seen, |seen, probe| probe.lock().answer(at, seen));
            for (bit, signal) in &branch.wires {
                levels = levels & !(1 << bit) | u64::from(answered & signal.bit() != 0) << bit;
            }
        }
        for branch in &self.branches {
            let mut tap = branch.tap.lock();
            let (at, pins) = (tap.stamp(at), branch.onto(tap.pins, levels));
            tap.probes.iter().for_each(|probe| probe.lock().sampled(at, pins));
        }
        Ok(levels)
    }

    fn set_direction(&mut self, levels: Option<u64>) -> Result<()> {
        self.inner.set_direction(levels)?;
        self.tell(levels, true);
        Ok(())
    }

    fn posts_writes(&self) -> bool {
        self.inner.posts_writes()
    }

    /// Its value is thrown away, so it is not a sample of the module's answer.
    fn read_back(&mut self) -> Result<()> {
        self.inner.read_back()
    }
}

struct TappedSpi {
    inner: Box<dyn Sender>,
    tap: SharedTap,
    clock: Arc<dyn Clock>,
    phase: Nanos,
}

impl Sender for TappedSpi {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let mut show = |time| self.tap.lock().show_spi(bytes, self.phase, time);
        self.inner.send_watched(bytes, &*self.clock, &mut show)
    }
}

struct TappedI2c {
    inner: Box<dyn I2cDevice>,
    tap: SharedTap,
    clock: Arc<dyn Clock>,
    address: u8,
}

impl Sender for TappedI2c {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let mut show = |time| self.tap.lock().show_i2c(self.address, bytes, time);
        self.inner.send_watched(bytes, &*self.clock, &mut show)
    }
}

impl I2cDevice for TappedI2c {
    fn byte_time(&self) -> Nanos {
        self.inner.byte_time()
    }

    fn longest_message(&self) -> usize {
        self.inner.longest_message()
    }
}
