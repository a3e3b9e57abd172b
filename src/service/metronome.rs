//! Wakes the presenters for their next frames, and the samplers in step with the wall clock, so that a
//! minute changes on time and one wake-up serves them all.
//!
//! The metronome has a kernel timer of its own, since tokio's wakes two or three times for each long sleep.

use std::io;
use std::os::fd::AsFd;
use std::time::{Duration, Instant, SystemTime};

use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use tokio::io::AsyncReadExt;
use tokio::net::unix::pipe;
use tokio::sync::{mpsc, oneshot};

use super::supervisor::Supervisor;

/// The timer is not set again for a smaller change than this, since that takes a system call.
const PRECISION: Duration = Duration::from_micros(200);

struct Sleeper {
    until: Instant,
    wake: oneshot::Sender<()>,
}

async fn keep_time(mut arrivals: mpsc::UnboundedReceiver<Sleeper>) -> io::Result<()> {
    let flags = TimerFlags::TFD_CLOEXEC | TimerFlags::TFD_NONBLOCK;
    let timer = TimerFd::new(ClockId::CLOCK_MONOTONIC, flags)?;
    // The timer is wrapped as a pipe, since it is read in the same way and `AsyncFd` would need
    // `unsafe`.
    let mut expiries =
        pipe::Receiver::from_owned_fd_unchecked(timer.as_fd().try_clone_to_owned()?)?;
    // A count has 8 bytes. A read that leaves room in its buffer tells tokio that no more is waiting.
    let mut expiry_count = [0; 16];
    let (mut sleepers, mut set_for) = (Vec::<Sleeper>::new(), None::<Instant>);
    loop {
        tokio::select! {
            count = arrivals.recv_many(&mut sleepers, usize::MAX) => if count == 0 { return Ok(()) },
            read = expiries.read(&mut expiry_count) => {
                read?;
                set_for = None;
            }
        }
        let now = Instant::now();
        let is_done = |sleeper: &mut Sleeper| sleeper.until <= now || sleeper.wake.is_closed();
        for sleeper in sleepers.extract_if(.., is_done) {
            let _ = sleeper.wake.send(());
        }
        if let Some(next) = sleepers.iter().map(|sleeper| sleeper.until).min()
            && set_for.is_none_or(|time| time.max(next) - time.min(next) > PRECISION)
        {
            timer.set(Expiration::OneShot((next - now).into()), TimerSetTimeFlags::empty())?;
            set_for = Some(next);
        }
    }
}

/// How long it is until the wall clock reaches the next multiple of `period`.
pub fn until_next_beat(period: Duration) -> Duration {
    let into_period =
        SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() % period.as_nanos();
    period - Duration::from_nanos(into_period as u64)
}

#[derive(Clone)]
pub struct Metronome(mpsc::UnboundedSender<Sleeper>);

impl Metronome {
    /// It runs until the last clone is dropped.
    pub fn start(supervisor: &Supervisor) -> Self {
        let (sender, arrivals) = mpsc::unbounded_channel();
        supervisor.spawn_job("metronome", async {
            if let Err(error) = keep_time(arrivals).await {
                log::warn!(
                    "no kernel timer, so pages take more wake-ups: {error}; raise the limit on open files"
                );
            }
        });
        Self(sender)
    }

    /// Completes when the wall clock reaches the next multiple of `period`.
    pub async fn next_beat(&self, period: Duration) {
        self.sleep(until_next_beat(period)).await;
    }

    pub async fn sleep(&self, span: Duration) {
        let until = Instant::now() + span;
        let (wake, woken) = oneshot::channel();
        if self.0.send(Sleeper { until, wake }).is_err() || woken.await.is_err() {
            tokio::time::sleep_until(until.into()).await;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    async fn each_beat_is_in_a_later_period(metronome: &Metronome, milliseconds: u64) {
        let period = || SystemTime::UNIX_EPOCH.elapsed().unwrap().as_millis() as u64 / milliseconds;
        for _ in 0..5 {
            let before = period();
            metronome.next_beat(Duration::from_millis(milliseconds)).await;
            assert!(period() > before);
        }
    }

    #[tokio::test]
    async fn no_beat_comes_early_or_waits_for_a_slower_one() {
        let metronome = Metronome::start(&Supervisor::default());
        let beats = |milliseconds| each_beat_is_in_a_later_period(&metronome, milliseconds);
        tokio::select! {
            biased;
            () = metronome.next_beat(Duration::from_secs(u32::MAX.into())) => panic!("early"),
            _ = async { tokio::join!(beats(10), beats(20), beats(7)) } => {}
        }
        assert!(!metronome.0.is_closed(), "the kernel timer has failed");
    }

    #[tokio::test]
    async fn beats_go_on_without_the_kernel_timer() {
        let failed = Metronome(mpsc::unbounded_channel().0);
        each_beat_is_in_a_later_period(&failed, 10).await;
    }
}
