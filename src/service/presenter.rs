//! When a panel's frames are composed, and how to wait for one.

use std::sync::Arc;
use std::time::Duration;

use base::frame::Urgency;
use base::{MILLISECOND, Nanos, RequestError};
use device::worker::State;
use tokio::sync::watch;
use tokio::time::Instant;

use super::{PanelHandle, Result};
use crate::host::clock;

/// Changes within this time of each other are drawn as one frame. `sync` does not wait for it.
const SHORTEST_FRAME: Duration = Duration::from_millis(10);

/// Readings that keep changing are drawn 25 times a second, which is more than anybody can read.
const SHORTEST_FRAME_OF_READINGS: Duration = Duration::from_millis(40);

/// A frame that takes longer than this is followed by a rest, so that the thread has time for clients.
const COSTLY_FRAME: Nanos = 5 * MILLISECOND;
/// The rest lasts this many times as long as the costly frame took.
const REST_FACTOR: Nanos = 3;
/// A frame may have to wait for three jobs: one that was under way, one for the screen in view, and
/// one for its page's newest values.
const MOST_JOBS_FOR_A_FRAME: usize = 3;

impl PanelHandle {
    /// Composes a frame if one is due, hands it to the panel's thread, and gives the time to call
    /// again.
    pub fn present(&self) -> Option<Nanos> {
        let now = clock::now();
        self.catch_up();
        let mut inner = self.inner.lock();
        if inner.closed {
            return None;
        }
        let composed_at = clock::now();
        if inner.outdated_at.is_some_and(|time| time <= composed_at) {
            let (target, next_change) = inner.compositor.compose(composed_at);
            let cue = inner.compositor.cue(&self.shared.values.lock(), composed_at);
            self.mailbox.show_on(&inner.module, target, cue);
            if inner.compositor.output.concealed_frame().is_some() {
                inner.last_revealing_frame = Some(self.mailbox.newest().serial);
            }
            inner.outdated_at = next_change;
            let cost = clock::now() - now;
            inner.rests_until =
                if cost > COSTLY_FRAME { now + cost + REST_FACTOR * cost } else { 0 };
        }
        inner.outdated_at
    }

    fn rest_left(&self) -> Duration {
        Duration::from_nanos(self.inner.lock().rests_until.saturating_sub(clock::now()))
    }

    async fn run_layout_jobs(&self) {
        let take_job = || self.inner.lock().compositor.screens.take_layout_job();
        loop {
            while self.is_behind()
                && let Some(job) = take_job()
            {
                let memory = job.decoding_memory();
                let finished = self.shared.budget.run(memory, move || Ok(job.run(None))).await;
                // If no thread or memory can be had, a slow frame with no picture is better than none.
                if let Some(finished) =
                    finished.map_or_else(|error| Some(take_job()?.run(Some(&error))), Some)
                {
                    // A panel that has closed needs no layout.
                    let _ = self.change_as(Urgency::Routine, |compositor, _| {
                        compositor.screens.finish_layout_job(finished);
                        Ok(())
                    });
                }
                self.present();
                self.laid_out.send_replace(());
            }
            self.wake_layout.notified().await;
        }
    }

    /// Runs the panel's frames, layout jobs and saver. `changes` fires after each
    /// frame.
    pub(super) async fn run(self: Arc<Self>, changes: watch::Sender<()>) {
        tokio::join!(self.present_frames(changes), self.run_layout_jobs(), self.saver.run(&*self));
    }

    /// Waits until the changes since the frame at `last_change` may be drawn.
    async fn rest_after(&self, last_change: Instant) {
        loop {
            let has_only_new_readings = self.inner.lock().has_only_new_readings;
            let end = last_change
                + if has_only_new_readings { SHORTEST_FRAME_OF_READINGS } else { SHORTEST_FRAME };
            if end <= Instant::now() {
                return;
            }
            tokio::select! {
                () = tokio::time::sleep_until(end) => return,
                () = self.wake_presenter.notified(), if has_only_new_readings => {}
            }
        }
    }

    async fn present_frames(&self, changes: watch::Sender<()>) {
        let (mut status, mut last_change) = (self.mailbox.watch(), None);
        let mut problems = self.shared.problems.changes();
        loop {
            if !self.rest_left().is_zero() {
                tokio::time::sleep(self.rest_left()).await;
            }
            if self.inner.lock().outdated_at == Some(0) {
                if let Some(last_change) = last_change {
                    self.rest_after(last_change).await;
                }
                last_change = Some(Instant::now());
            }
            let next_frame = self.present();
            status.mark_unchanged();
            self.inner.lock().revision += 1;
            changes.send_replace(());
            let wait = next_frame.map(|time| time.saturating_sub(clock::now()));
            tokio::select! {
                () = self.wake_presenter.notified() => {}
                _ = status.changed() => {}
                _ = problems.changed() => {}
                () = tokio::time::sleep(Duration::from_nanos(wait.unwrap_or(0))), if wait.is_some() => {}
            }
        }
    }

    fn is_behind(&self) -> bool {
        let inner = self.inner.lock();
        !inner.closed && inner.compositor.screens.is_behind()
    }

    /// Completes once the panel is ready, or offline.
    pub(super) async fn started(&self) {
        let _ = self.mailbox.watch().wait_for(|status| status.state != State::Starting).await;
    }

    /// Completes once the glass shows all that had been accepted when this was called. On e-paper
    /// with no update free, it does not wait.
    pub(super) fn shown(&self) -> impl Future<Output = Result<()>> {
        self.present();
        let mut serial = self.mailbox.newest().serial;
        let (mut is_behind, mut laid_out) = (self.is_behind(), self.laid_out.subscribe());
        async move {
            for _ in 0..MOST_JOBS_FOR_A_FRAME {
                if is_behind {
                    let _ = laid_out.changed().await;
                    self.present();
                    (is_behind, serial) = (self.is_behind(), self.mailbox.newest().serial);
                }
            }
            self.mailbox.until_shown(serial).await.map_err(|reason| {
                RequestError::Unavailable(format!("panel {} is offline: {reason}", self.name))
            })
        }
    }
}
