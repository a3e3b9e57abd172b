//! Runs panels on the calling thread, for snapshots, the benchmark and tests.

use std::sync::Arc;

use base::frame::{Cue, Glass, Target, Timer};
use parking_lot::MutexGuard;

use super::group::{Group, Pace};
use super::mailbox::{Mailbox, State};
use super::panel_worker::PanelWorker;
use super::setup::Setup;
use crate::hardware::{Module, Timing};
use crate::port::Result;
use crate::sim::SimulatedModule;

/// Panels on one set of lines, driven by whoever holds this.
pub struct InlineGroup {
    pub(super) group: Group,
    pub(super) setup: Setup,
}

impl InlineGroup {
    pub fn new(panels: impl IntoIterator<Item = (Arc<Module>, Target)>, setup: Setup) -> Self {
        let workers = panels
            .into_iter()
            .map(|(module, target)| setup.worker(Mailbox::new(module, target, Cue::default())))
            .collect();
        Self { group: Group::new(workers, &setup), setup }
    }

    pub fn mailbox(&self, panel: usize) -> &Mailbox {
        &self.group.workers[panel].mailbox
    }

    /// Works, and waits as the clock says, until `done`.
    pub(super) fn run_until(&mut self, mut done: impl FnMut(&Self) -> bool) {
        while !done(self) {
            match self.group.work() {
                Pace::Busy => {}
                Pace::RestUntil(time) => self.setup.clock.wait(0, time),
                Pace::Idle => return,
            }
        }
    }

    /// Works until every panel shows its newest target, or is offline.
    pub fn settle(&mut self) {
        let is_settled = |worker: &PanelWorker| {
            let mailbox = &worker.mailbox;
            mailbox.status.borrow().state == State::Offline
                || *mailbox.shown.borrow() == mailbox.newest().serial
        };
        self.run_until(|rig| !rig.group.is_working() && rig.group.workers.iter().all(is_settled));
    }

    pub fn glass(&self, panel: usize) -> Option<Glass> {
        Some(self.model(panel)?.glass(self.setup.clock.now()))
    }

    pub fn model(&self, panel: usize) -> Option<MutexGuard<'_, SimulatedModule>> {
        Some(self.group.workers[panel].model.as_ref()?.lock())
    }

    /// Holds a panel's outputs at these levels, one bit for each `Signal`. It is for a group that
    /// does not `settle`.
    pub fn hold(&mut self, panel: usize, levels: u32) -> Result<()> {
        self.group.hold(panel, levels)
    }

    pub fn stop(self) {
        self.group.shut_down(&[]);
    }
}

/// What a sound module would show for a target: the real driver, run against the model.
pub fn preview(module: &Module, target: &Target) -> Option<Glass> {
    let module = Module { timing: Timing::default(), readback: false, ..module.clone() };
    let mut target = target.clone();
    target.modes.timer = Timer::Off;
    let setup = Setup { logs_states: false, ..Setup::instant(1, 0) };
    let mut rig = InlineGroup::new([(Arc::new(module), target)], setup);
    rig.settle();
    rig.glass(0)
}
