//! What a controller wants done on its wire, step by step.

use base::Nanos;

use crate::hardware::Wait;

/// One panel's figure for every wait. Those that its controller lacks are 0.
#[derive(Debug, Clone, Default)]
pub struct Waits([Nanos; Wait::NAMES.len()]);

impl std::ops::Index<Wait> for Waits {
    type Output = Nanos;

    fn index(&self, wait: Wait) -> &Nanos {
        &self.0[wait as usize]
    }
}

/// A later figure replaces an earlier one.
impl FromIterator<(Wait, Nanos)> for Waits {
    fn from_iter<I: IntoIterator<Item = (Wait, Nanos)>>(figures: I) -> Self {
        let mut waits = Self::default();
        for (wait, span) in figures {
            waits.0[wait as usize] = span;
        }
        waits
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    Command(u8),
    /// A command for a chip that may be out of step: one strobe, or a serial frame of its own.
    Resync(u8),
    /// Opens a run of data on a bus that frames it with an address.
    Address(u8),
    Data(u8),
    /// The step's `block`, as data in a message of its own.
    Block,
    /// Sets an expander up, with a bit for each output of its backlight.
    Light(u8),
    Status,
    Read,
    /// Drives the data lines without a strobe, and reads what they really carry.
    Echo(u8),
    Reset {
        held: bool,
    },
    /// Waits for every chip to finish.
    Pause,
    /// Waits for the BUSY pin to fall, for at most this long.
    AwaitIdle(Wait),
    /// Fails unless the BUSY pin is high.
    ExpectBusy,
}

impl Action {
    pub fn writes(self) -> bool {
        matches!(
            self,
            Self::Command(_)
                | Self::Resync(_)
                | Self::Address(_)
                | Self::Data(_)
                | Self::Block
                | Self::Light(_)
        )
    }

    /// The byte of a write, and whether RS is high for it.
    pub(super) fn payload(self) -> (u8, bool) {
        match self {
            Self::Data(byte) => (byte, true),
            Self::Block => (0, true),
            Self::Command(byte) | Self::Resync(byte) | Self::Address(byte) => (byte, false),
            _ => (0, false),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Step {
    pub chip: u8,
    pub action: Action,
    /// How long the chip works afterwards.
    pub busy: Nanos,
    /// Whether the busy flag can be trusted to tell when it has finished.
    pub pollable: bool,
    pub block: Option<Box<[u8]>>,
}

pub struct Plan {
    waits: Waits,
    steps: Vec<Step>,
    chip: u8,
}

impl Plan {
    pub fn new(waits: &Waits) -> Self {
        Self { waits: waits.clone(), steps: Vec::new(), chip: 0 }
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    pub fn wait(&self, wait: Wait) -> Nanos {
        self.waits[wait]
    }

    /// The chip that the steps now being added are for.
    pub fn chip(&self) -> u8 {
        self.chip
    }

    fn push(&mut self, action: Action, busy: Nanos, pollable: bool) {
        let continues_run = |last: &Step| {
            matches!(
                (last.action, action),
                (Action::Data(_), Action::Data(_)) | (Action::Command(_), Action::Command(_))
            )
        };
        if let Some(last) = self.steps.last_mut().filter(|last| !continues_run(last)) {
            last.busy = last.busy.max(self.waits[Wait::Switch]);
        }
        self.steps.push(Step { chip: self.chip, action, busy, pollable, block: None });
    }

    pub fn commands(&mut self, bytes: impl IntoIterator<Item = u8>) {
        for byte in bytes {
            self.command(byte);
        }
    }

    /// A step after which the chip is not at work.
    pub fn instant(&mut self, action: Action) {
        self.push(action, 0, false);
    }

    /// A step whose wait is always sat out in full.
    pub fn timed(&mut self, action: Action, wait: Wait) {
        self.push(action, self.waits[wait], false);
    }

    /// Nothing is sent for `span`.
    pub fn hold_back(&mut self, span: Nanos) {
        self.push(Action::Pause, span, false);
    }

    pub fn pollable(&mut self, action: Action, wait: Wait) {
        self.push(action, self.waits[wait], true);
    }

    pub fn command(&mut self, byte: u8) {
        self.pollable(Action::Command(byte), Wait::Write);
    }

    pub fn data(&mut self, byte: u8) {
        self.pollable(Action::Data(byte), Wait::Write);
    }

    /// A command, and then its parameters as data.
    pub fn instruction(&mut self, bytes: &[u8]) {
        self.commands(bytes.first().copied());
        bytes.iter().skip(1).for_each(|byte| self.data(*byte));
    }

    /// Data for a chip on SPI that is never busy.
    pub fn bulk_data(&mut self, bytes: &[u8]) {
        /// The most that spidev takes in one message, unless its `bufsiz` has been raised.
        const LONGEST_BLOCK: usize = 4096;
        let step = |block: &[u8]| Step {
            chip: self.chip,
            action: Action::Block,
            busy: 0,
            pollable: false,
            block: Some(block.into()),
        };
        self.steps.extend(bytes.chunks(LONGEST_BLOCK).map(step));
    }

    pub fn pulse_reset(&mut self) {
        self.timed(Action::Reset { held: true }, Wait::ResetPulse);
        self.timed(Action::Reset { held: false }, Wait::Reset);
    }

    /// Plans for each chip, then deals their steps in turn so that their busy times overlap.
    pub fn for_each_chip(&mut self, chips: u8, mut plan_chip: impl FnMut(&mut Self)) {
        if chips == 1 {
            return plan_chip(self);
        }
        let own_steps = |chip| {
            let mut own = Self { chip, ..Self::new(&self.waits) };
            plan_chip(&mut own);
            own.steps
        };
        let hands: Vec<Vec<Step>> = (0..chips).map(own_steps).collect();
        for round in 0..hands.iter().map(Vec::len).max().unwrap_or(0) {
            self.steps.extend(hands.iter().filter_map(|hand| hand.get(round).cloned()));
        }
    }

    /// The steps, ending with a wait until the last has taken effect.
    pub fn finish(mut self) -> Vec<Step> {
        if !self.is_empty() {
            self.instant(Action::Pause);
        }
        self.steps
    }
}
