//! Whether a panel is ready, degraded or offline, and why.

use base::Nanos;

use super::PanelWorker;
use crate::worker::job::Task;
use crate::worker::lights::SideFault;
use crate::worker::mailbox::State;
use crate::worker::paper::Paper;

const STUCK_FLAG: &str = "the busy flag does not fall, so writes are timed instead; check the rw and d7 lines and the level shifter, or set readback = false";

impl PanelWorker {
    /// The first failure is retried at once and in silence, since one glitch should not fail a client.
    pub fn record_error(&mut self, error: String, now: Nanos) {
        self.mailbox.status.send_modify(|status| status.errors += 1);
        if !self.retry.is_failing() {
            log::warn!("panel {}: {error}", self.module.name);
            self.retry.fail_without_waiting();
        } else {
            self.go_offline(error, now);
        }
    }

    pub(super) fn go_offline(&mut self, reason: String, now: Nanos) {
        self.retry.fail(now);
        self.pending = Some(Task::Start);
        self.line_checks.drain(..).for_each(|asker| drop(asker.send(Some(reason.clone()))));
        self.announce(State::Offline, &reason, None);
    }

    fn announce(&self, state: State, reason: &str, failed_part: Option<&'static str>) {
        self.mailbox.status.send_if_modified(|status| {
            // After a reload, the status belongs to the new module's worker.
            let changed = self.mailbox.is_for(&self.module)
                && (status.state, status.reason.as_str()) != (state, reason);
            if changed {
                (status.state, status.reason) = (state, reason.into());
                status.failed_part = failed_part;
                match state {
                    _ if !self.logs_states => {}
                    State::Offline => {
                        log::error!("panel {} is offline: {reason}", self.module.name)
                    }
                    State::Degraded => {
                        log::warn!("panel {} is degraded: {reason}", self.module.name)
                    }
                    _ => log::info!("panel {} is ready", self.module.name),
                }
            }
            changed
        });
    }

    /// E-paper that answers has not yet shown that it can update.
    pub(super) fn awaits_a_good_update(&self) -> bool {
        self.paper.as_ref().is_some_and(Paper::has_failed)
    }

    pub(super) fn announce_working(&self) {
        match &self.side_fault {
            _ if self.awaits_a_good_update() => {}
            _ if self.healing.flag_is_stuck() => self.announce(State::Degraded, STUCK_FLAG, None),
            Some((fault, _)) => self.announce(State::Degraded, &fault.reason, Some(fault.part)),
            None => self.announce(State::Ready, "", None),
        }
    }

    pub(super) fn note_side_fault(&mut self, fault: Option<SideFault>, now: Nanos) {
        let mut retry = self.side_fault.take().map(|known| known.1).unwrap_or_default();
        if retry.at <= now {
            retry.fail(now);
        }
        self.side_fault = fault.map(|fault| (fault, retry));
        self.announce_working();
    }
}
