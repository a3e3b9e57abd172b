//! A Pi 5's link to its pins. A write is posted: the call returns, and the pin moves later.

use std::sync::Arc;

use base::Nanos;
use parking_lot::Mutex;

use crate::port::Clock;

/// Writes that are held up arrive this close together (raspberrypi/linux, before pull 6279).
const BUNCHED: Nanos = 50;
/// No source gives a limit. This is assumed, and is longer than any strobe.
const LONGEST_DELAY: Nanos = 3_000;

pub struct PostedWrites {
    clock: Arc<dyn Clock>,
    random: Mutex<fastrand::Rng>,
    last_arrival: Mutex<Nanos>,
}

impl PostedWrites {
    pub fn new(clock: Arc<dyn Clock>, seed: u64) -> Self {
        Self { clock, random: fastrand::Rng::with_seed(seed).into(), last_arrival: 0.into() }
    }

    pub(super) fn post(&self) {
        let delay = self.random.lock().u64(..=LONGEST_DELAY);
        let mut last_arrival = self.last_arrival.lock();
        *last_arrival = (self.clock.now() + delay).max(*last_arrival + BUNCHED);
    }

    /// A read does not overtake the writes ahead of it.
    pub(super) fn drain(&self) {
        self.clock.wait(0, *self.last_arrival.lock());
    }
}

/// The time at the pins: when the latest write reaches them.
impl Clock for PostedWrites {
    fn now(&self) -> Nanos {
        self.clock.now().max(*self.last_arrival.lock())
    }

    fn wait(&self, since: Nanos, span: Nanos) {
        self.clock.wait(since, span);
    }
}
