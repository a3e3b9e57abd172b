//! When a panel's frames are composed, and how to wait for one.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tokio::time::Instant;

use super::{PanelHandle, Result};
use crate::base::{Nanos, RequestError};
use crate::host::sources;
use crate::worker::{State, Status};

/// Changes that follow each other this closely make one frame. `sync` does not wait for it.
const SHORTEST_FRAME: Duration = Duration::from_millis(10);

impl PanelHandle {
    /// Hands the thread the newest target, and says when to call again.
    pub(super) fn present(&self) -> Option<Nanos> {
        let (mut inner, now) = (self.inner.lock(), self.setup.clock.now());
        if inner.closed {
            return None;
        }
        if inner.outdated_at.is_some_and(|time| time <= now) {
            let (target, next_change) =
                inner.compositor.compose(&self.shared.values.lock(), now, &sources::second_of_day);
            self.mailbox.show_on(&inner.compositor.panel.module, target);
            inner.outdated_at = next_change;
            self.publish(&mut inner);
        }
        inner.outdated_at
    }

    /// Composes frames as they fall due, and tells `changes` after each.
    pub(super) async fn run_presenter(self: Arc<Self>, changes: watch::Sender<()>) {
        let (mut status, mut rests_until) = (self.mailbox.watch(), Instant::now());
        // Which frame is on the glass is nobody's news.
        let news = |status: &Status| Status { shown: 0, ..status.clone() };
        loop {
            if self.inner.lock().outdated_at == Some(0) {
                if rests_until > Instant::now() {
                    tokio::time::sleep_until(rests_until).await;
                }
                rests_until = Instant::now() + SHORTEST_FRAME;
            }
            let (next_frame, told) = (self.present(), news(&status.borrow()));
            self.inner.lock().revision += 1;
            changes.send_replace(());
            let wait = next_frame.map(|time| time.saturating_sub(self.setup.clock.now()));
            tokio::select! {
                () = self.wake_presenter.notified() => {}
                _ = status.wait_for(|status| news(status) != told) => {}
                () = tokio::time::sleep(Duration::from_nanos(wait.unwrap_or(0))), if wait.is_some() => {}
            }
        }
    }

    /// Completes once the glass shows all that had been accepted when this was called.
    pub(super) fn shown(&self) -> impl Future<Output = Result<()>> {
        self.present();
        let (serial, mut status) = (self.mailbox.newest().serial, self.mailbox.watch());
        async move {
            let settled = status
                .wait_for(|status| status.state == State::Offline || status.shown >= serial)
                .await;
            match settled.map(|status| status.clone()).unwrap_or_default() {
                Status { state: State::Offline, reason, .. } => Err(RequestError::Unavailable(
                    format!("panel {} is offline: {reason}", self.name),
                )),
                _ => Ok(()),
            }
        }
    }
}
