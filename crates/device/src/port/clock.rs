//! Deadlines on the monotonic clock. A wait may run long, never short.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use base::{MICROSECOND, Nanos};
use nix::sys::time::TimeSpec;
use nix::time::{ClockId, ClockNanosleepFlags, clock_getres, clock_nanosleep};

pub trait Clock: Send + Sync {
    fn now(&self) -> Nanos;
    /// Returns once `span` has surely passed since the reading `since`.
    fn wait(&self, since: Nanos, span: Nanos);
    /// Readies the calling thread for precise waits.
    fn prepare_thread(&self) {}
}

pub struct RealClock {
    origin: std::time::Instant,
    /// A reading may lag the true time by this much, so every wait adds it.
    tick: Nanos,
    /// How late a sleep tends to end. A wait spins for this long at its end, instead of sleeping.
    overshoot: AtomicU64,
}

impl RealClock {
    /// Going to sleep and waking costs about as much CPU as spinning this long.
    const SHORTEST_SLEEP: Nanos = 10 * MICROSECOND;
    /// However late sleeps end on a loaded machine, long waits still sleep.
    const LONGEST_SPIN: Nanos = 150 * MICROSECOND;

    /// Measures the clock and a few sleeps. It also prepares the calling thread for precise waits.
    pub fn calibrated() -> Self {
        let mut clock =
            Self { origin: std::time::Instant::now(), tick: 0, overshoot: AtomicU64::new(0) };
        clock.prepare_thread();
        clock.tick = clock.measure_tick();
        let mut overshoots: [Nanos; 16] = std::array::from_fn(|_| clock.sleep(50 * MICROSECOND));
        overshoots.sort_unstable();
        clock.overshoot.store(overshoots[12].min(Self::LONGEST_SPIN), Relaxed);
        clock
    }

    /// The smallest step between two readings, which bounds the tick from above.
    fn measure_tick(&self) -> Nanos {
        let step = |_| {
            let first = self.now();
            std::iter::repeat_with(|| self.now() - first)
                .find(|step| *step > 0)
                .unwrap_or(MICROSECOND)
        };
        let stated = clock_getres(ClockId::CLOCK_MONOTONIC)
            .map_or(0, |step| Duration::from(step).as_nanos() as Nanos);
        (0..32).map(step).min().unwrap_or(MICROSECOND).max(stated.min(MICROSECOND))
    }

    /// Sleeps, and tells how late it woke. A signal may end it early, which `wait` notices.
    fn sleep(&self, span: Nanos) -> Nanos {
        let wake = self.now() + span;
        let request = TimeSpec::from_duration(Duration::from_nanos(span));
        let _ = clock_nanosleep(ClockId::CLOCK_MONOTONIC, ClockNanosleepFlags::empty(), &request);
        self.now().saturating_sub(wake)
    }

    pub fn tick(&self) -> Nanos {
        self.tick
    }

    pub fn overshoot(&self) -> Nanos {
        self.overshoot.load(Relaxed)
    }

    /// Adjusts `overshoot` after a sleep. Together, short waits may run over by a fixed share of
    /// their length: each one that is on time lets the next sleep a little longer, and a late one
    /// makes the next ones spin longer.
    fn learn(&self, span: Nanos, late: Nanos) {
        const ALLOWED_SHARE: u64 = 128;
        const GENTLENESS: u64 = 32;
        let next = (self.overshoot() + late / GENTLENESS)
            .saturating_sub(span / ALLOWED_SHARE / GENTLENESS);
        self.overshoot.store(next.min(Self::LONGEST_SPIN), Relaxed);
    }
}

impl Clock for RealClock {
    /// The default slack lets the kernel end each of a thread's sleeps 50 µs late.
    fn prepare_thread(&self) {
        if let Err(error) = nix::sys::prctl::set_timerslack(1) {
            log::debug!("timer slack stays as it is: {error}");
        }
    }

    fn now(&self) -> Nanos {
        self.origin.elapsed().as_nanos() as Nanos
    }

    fn wait(&self, since: Nanos, span: Nanos) {
        if span == 0 {
            return;
        }
        let deadline = since + span + self.tick;
        let mut late = 0;
        while let Some(left @ 1..) = deadline.checked_sub(self.now()) {
            let overshoot = self.overshoot();
            if left > overshoot + Self::SHORTEST_SLEEP {
                late = self.sleep(left - overshoot).saturating_sub(overshoot);
            } else {
                std::hint::spin_loop();
            }
        }
        // A deep idle state makes long sleeps end later than the short ones that matter.
        if (2 * Self::SHORTEST_SLEEP..2 * Self::LONGEST_SPIN).contains(&span) {
            self.learn(span, late);
        }
    }
}

/// A clock that jumps to each deadline, for simulating without waiting.
#[derive(Default)]
pub struct VirtualClock(AtomicU64);

impl Clock for VirtualClock {
    fn now(&self) -> Nanos {
        self.0.load(Relaxed)
    }

    fn wait(&self, since: Nanos, span: Nanos) {
        self.0.store(self.now().max(since + span), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_wait_ends_short() {
        let clock = RealClock::calibrated();
        for span in [1, 140, 450, 4_000, 30_000, 85_000, 400_000, 2_000_000].repeat(10) {
            let start = std::time::Instant::now();
            clock.wait(clock.now(), span);
            assert!(start.elapsed() >= Duration::from_nanos(span));
        }
    }
}
