//! The thread that listens to all of one panel's inputs, and opens again those that fail.

use std::io::PipeWriter;
use std::os::fd::{AsFd, BorrowedFd};
use std::time::Duration;

use base::key::Stroke;
use base::{MILLISECOND, Nanos, SECOND};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::time::ClockId;
use tokio::sync::mpsc::Sender;
use tokio::sync::oneshot;

use super::device::Device;
use super::gpio::{GpioButton, Knob};
use super::holds::Holds;
use super::polled::Polled;
use super::source::{Input, Strokes};
use crate::hardware::keypad::{KeyTiming, Keypad};
use crate::port::{I2c, Result};

const RETRY_EVERY: Nanos = SECOND;
/// Edges wait in the kernel meanwhile, so a chattering line cannot keep a core busy.
const REST_AFTER_READING: Duration = Duration::from_millis(1);

#[derive(Debug, PartialEq)]
pub enum Report {
    Key(String, Stroke),
    /// The keys of the devices that are there, and what is wrong with each input that is not.
    State {
        keys: Vec<String>,
        problems: Vec<String>,
    },
}

pub struct Slot {
    /// The input's name in warnings.
    label: String,
    open: Box<dyn FnMut() -> Result<Box<dyn Input>>>,
    /// The open input, or else why it is not open and when to try again.
    input: std::result::Result<(Box<dyn Input>, Holds), (String, Nanos)>,
}

impl Slot {
    pub fn new<I: Input + 'static>(
        label: &str,
        mut open: impl FnMut() -> Result<I> + 'static,
    ) -> Self {
        let open = Box::new(move || Ok(Box::new(open()?) as Box<dyn Input>));
        Self { label: label.into(), open, input: Err((String::new(), 0)) }
    }

    fn due(&self) -> Option<Nanos> {
        match &self.input {
            Ok((input, holds)) => input.due().into_iter().chain(holds.due()).min(),
            Err((_, retry)) => Some(*retry),
        }
    }

    /// Gives nothing if the input has just been tried anew, or has failed.
    fn read(&mut self, timing: &KeyTiming, now: Nanos) -> Option<Strokes> {
        let outcome = match &mut self.input {
            Ok((input, holds)) => match input.read(now) {
                Ok(strokes) => return Some(holds.follow(strokes, timing, now)),
                Err(error) => Err(error),
            },
            Err((_, retry)) if *retry <= now => {
                (self.open)().map(|input| (input, Holds::default()))
            }
            Err(_) => return Some(Vec::new()),
        };
        self.input =
            outcome.map_err(|error| (format!("{}: {error}", self.label), now + RETRY_EVERY));
        None
    }
}

/// A simulated panel has no lines and no chips, but it may have a real input device.
fn slots(keypad: &Keypad, is_simulated: bool) -> Vec<Slot> {
    let (mut slots, debounce) = (Vec::new(), keypad.timing.debounce);
    for name in keypad.devices.clone() {
        let renamed = keypad.renamed.clone();
        slots.push(Slot::new("input", move || Device::open(&name, &renamed)));
    }
    if is_simulated {
        return slots;
    }
    for button in keypad.buttons.clone() {
        let (label, chip) = (format!("key {}", button.key), keypad.chip.clone());
        slots.push(Slot::new(&label, move || GpioButton::open(&chip, &button, debounce)));
    }
    if let Some(encoder) = keypad.encoder.clone() {
        let chip = keypad.chip.clone();
        slots.push(Slot::new("encoder", move || Knob::open(&chip, &encoder, debounce)));
    }
    if let Some(wiring) = keypad.i2c.clone() {
        slots.push(Slot::new("i2c_keys", move || {
            Polled::open(I2c::open(&wiring.port)?, &wiring, debounce)
        }));
    }
    slots
}

/// The clock that the kernel stamps edges with.
fn now() -> Nanos {
    ClockId::CLOCK_MONOTONIC.now().map_or(0, |time| Duration::from(time).as_nanos() as Nanos)
}

fn state(slots: &[Slot]) -> Report {
    let inputs = || slots.iter().map(|slot| slot.input.as_ref());
    Report::State {
        keys: inputs().flatten().flat_map(|(input, _)| input.own_keys()).collect(),
        problems: inputs().filter_map(|input| Some(input.err()?.0.clone())).collect(),
    }
}

/// Sleeps until there is something to do. Gives false if the listener should stop.
fn wait(slots: &[Slot], stop: BorrowedFd) -> bool {
    let inputs = slots.iter().filter_map(|slot| slot.input.as_ref().ok()?.0.descriptor());
    let mut watched: Vec<PollFd> =
        [stop].into_iter().chain(inputs).map(|fd| PollFd::new(fd, PollFlags::POLLIN)).collect();
    let milliseconds = slots
        .iter()
        .filter_map(Slot::due)
        .min()
        .map(|due| due.saturating_sub(now()).div_ceil(MILLISECOND));
    let timeout = milliseconds
        .map_or(PollTimeout::NONE, |span| u16::try_from(span).unwrap_or(u16::MAX).into());
    // A signal only ends the sleep early.
    let _ = poll(&mut watched, timeout);
    watched[0].any() != Some(true)
}

/// The first report is a `State`. It waits while `reports` is full, so no queue grows.
pub fn run(mut slots: Vec<Slot>, timing: &KeyTiming, reports: &Sender<Report>, stop: BorrowedFd) {
    for round in 0u64.. {
        let read: Vec<Option<Strokes>> =
            slots.iter_mut().map(|slot| slot.read(timing, now())).collect();
        let state = (round == 0 || read.contains(&None)).then(|| state(&slots));
        let keys =
            read.into_iter().flatten().flatten().map(|(key, stroke)| Report::Key(key, stroke));
        if keys.chain(state).any(|report| reports.blocking_send(report).is_err()) {
            return;
        }
        std::thread::sleep(REST_AFTER_READING);
        if !wait(&slots, stop) {
            return;
        }
    }
}

/// A listener's thread. It ends when this is dropped.
pub struct Listener {
    keep_going: PipeWriter,
    ended: oneshot::Receiver<()>,
}

impl Listener {
    pub fn start(
        keypad: Keypad,
        is_simulated: bool,
        reports: Sender<Report>,
    ) -> std::io::Result<Self> {
        let ((stop, keep_going), (end, ended)) = (std::io::pipe()?, oneshot::channel());
        std::thread::Builder::new().name("keys".into()).spawn(move || {
            run(slots(&keypad, is_simulated), &keypad.timing, &reports, stop.as_fd());
            drop(end);
        })?;
        Ok(Self { keep_going, ended })
    }

    /// Completes once the lines and devices are free.
    pub async fn stop(self) {
        drop(self.keep_going);
        let _ = self.ended.await;
    }
}
