//! Wakes the samplers in step with the wall clock, so that a minute changes on time and one
//! wake-up serves them all.
//!
//! It has a kernel timer of its own, since tokio's wakes two or three times for each long sleep.

use std::io;
use std::os::fd::AsFd;
use std::time::{Duration, Instant, SystemTime};

use nix::sys::timerfd::{ClockId, Expiration, TimerFd, TimerFlags, TimerSetTimeFlags};
use tokio::io::AsyncReadExt;
use tokio::net::unix::pipe;
use tokio::sync::{mpsc, oneshot};

use super::supervisor::Supervisor;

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
    let (mut sleepers, mut expiry_count) = (Vec::<Sleeper>::new(), [0; 8]);
    loop {
        tokio::select! {
            count = arrivals.recv_many(&mut sleepers, usize::MAX) => if count == 0 { return Ok(()) },
            read = expiries.read(&mut expiry_count) => { read?; }
        }
        let now = Instant::now();
        let is_done = |sleeper: &mut Sleeper| sleeper.until <= now || sleeper.wake.is_closed();
        for sleeper in sleepers.extract_if(.., is_done) {
            let _ = sleeper.wake.send(());
        }
        if let Some(wait) = sleepers.iter().map(|sleeper| sleeper.until - now).min() {
            timer.set(Expiration::OneShot(wait.into()), TimerSetTimeFlags::empty())?;
        }
    }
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
                    "no kernel timer, so sources take more wake-ups: {error}; raise the limit on open files"
                );
            }
        });
        Self(sender)
    }

    /// Completes when the wall clock reaches the next multiple of `period`.
    pub async fn next_beat(&self, period: Duration) {
        let into_period =
            SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() % period.as_nanos();
        let until = Instant::now() + (period - Duration::from_nanos(into_period as u64));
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
