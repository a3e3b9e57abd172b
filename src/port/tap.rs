//! Turns calls on GPIO, SPI and I2C devices into levels on each module's own pins.
//!
//! The simulator's models and the trace recorder both listen here, so they see the same thing.

use std::sync::Arc;

use parking_lot::Mutex;

use super::{Claim, Clock, Devices, Dimmer, Lines, Result, Sender};
use crate::base::{Nanos, SECOND};
use crate::hardware::{Backpack, Chip, GpioApi, Line, Module, Pwm, Signal, SpiPort};

/// Who drives the data lines, as far as the host's side goes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum DataLines {
    Driven,
    Released,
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
    /// The host reads `levels`. A simulated module changes those that it drives.
    fn answer(&mut self, _at: Nanos, levels: u32) -> u32 {
        levels
    }
    /// The host has read `pins`.
    fn sampled(&mut self, _at: Nanos, _pins: Pins) {}
    fn flush(&mut self) {}
}

struct Tap {
    module: Arc<Module>,
    pins: Pins,
    latest: Nanos,
    probes: Vec<Arc<Mutex<dyn Probe>>>,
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

    pub fn listen(&mut self, module: Arc<Module>, probes: Vec<Arc<Mutex<dyn Probe>>>) {
        let pins = Pins { levels: module.idle_levels(), data_lines: DataLines::Driven };
        self.taps.push(Arc::new(Mutex::new(Tap { module, pins, latest: 0, probes })));
    }

    fn tap(&self, panel: &str) -> Option<SharedTap> {
        self.taps.iter().find(|tap| tap.lock().module.name == panel).cloned()
    }

    fn tapped(&self, panel: &str, inner: Box<dyn Sender>, protocol: Protocol) -> Box<dyn Sender> {
        match self.tap(panel) {
            Some(tap) => {
                Box::new(TappedSender { inner, tap, clock: self.pin_clock.clone(), protocol })
            }
            None => inner,
        }
    }
}

impl Devices for Tapped {
    fn clock(&self) -> &Arc<dyn Clock> {
        self.inner.clock()
    }

    fn check_free(&self, chip: &Chip, api: GpioApi, lines: &[Line]) -> Result<()> {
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
        let lines = TappedLines { inner, clock: self.pin_clock.clone(), branches };
        lines.tell(claim.levels, true);
        Ok(Box::new(lines))
    }

    fn spi(&self, panel: &str, port: &SpiPort) -> Result<Box<dyn Sender>> {
        let phase = SECOND / u64::from(port.hertz) / 2;
        Ok(self.tapped(panel, self.inner.spi(panel, port)?, Protocol::Spi { phase }))
    }

    fn i2c(&self, panel: &str, backpack: &Backpack) -> Result<Box<dyn Sender>> {
        Ok(self.tapped(
            panel,
            self.inner.i2c(panel, backpack)?,
            Protocol::Expander(backpack.outputs),
        ))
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
}

impl TappedLines {
    /// Released lines keep their last level, as wires do for a while.
    fn tell(&self, levels: Option<u64>, turned: bool) {
        let at = self.clock.now();
        for branch in &self.branches {
            let mut tap = branch.tap.lock();
            let mut pins = levels.map_or(tap.pins, |levels| branch.onto(tap.pins, levels));
            if turned && branch.wires.iter().any(|wire| wire.1.on_data_bus()) {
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

enum Protocol {
    /// Mode 0, at the rate asked for.
    Spi {
        phase: Nanos,
    },
    Expander([u8; 8]),
}

struct TappedSender {
    inner: Box<dyn Sender>,
    tap: SharedTap,
    clock: Arc<dyn Clock>,
    protocol: Protocol,
}

impl Sender for TappedSender {
    /// The kernel does not say when each edge came, so they are laid out within the call.
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let start = self.clock.now();
        self.inner.send(bytes)?;
        let end = self.clock.now();
        let mut tap = self.tap.lock();
        match self.protocol {
            Protocol::Spi { phase } => {
                let selects = tap.module.spi_selects();
                let mut at = start;
                if selects {
                    tap.set(at, Signal::Cs1, false);
                }
                for high in
                    bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1))
                {
                    let pins = tap.pins.with(Signal::Clock, false).with(Signal::Data, high);
                    tap.show(at + phase, pins);
                    at += 2 * phase;
                    tap.set(at, Signal::Clock, true);
                }
                tap.set(at + phase, Signal::Clock, false);
                if selects {
                    tap.set(at + 2 * phase, Signal::Cs1, true);
                }
            }
            Protocol::Expander(outputs) => {
                // The address goes first, and each byte reaches the outputs as it ends.
                for (count, byte) in (2..).zip(bytes) {
                    let wires = Backpack::SIGNALS.iter().zip(outputs);
                    let pins = wires.fold(tap.pins, |pins, (signal, output)| {
                        pins.with(*signal, byte >> output & 1 == 1)
                    });
                    tap.show(start + (end - start) * count / (bytes.len() as u64 + 1), pins);
                }
            }
        }
        Ok(())
    }
}
