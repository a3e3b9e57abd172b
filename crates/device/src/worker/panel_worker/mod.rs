//! One panel on its thread: its hold on the lines, and the steps of its job.

mod next_job;
mod outcome;
mod state;

use std::sync::Arc;

use base::Nanos;
use parking_lot::Mutex;
use tokio::sync::oneshot;

use super::healing::{Healing, Retry};
use super::interrupt::Interrupt;
use super::job::{Job, Task};
use super::lights::{Lights, SideFault};
use super::mailbox::{Mailbox, Posted};
use super::paper::Paper;
use super::wear::WearLedger;
use crate::chips::Painter;
use crate::hardware::Module;
use crate::port::{Devices, Error, Probe, Result};
use crate::sim::SimulatedModule;
use crate::wire::{SharedLines, Wire};

pub struct PanelWorker {
    pub module: Arc<Module>,
    pub mailbox: Arc<Mailbox>,
    pub model: Option<Arc<Mutex<SimulatedModule>>>,
    pub recorder: Option<Arc<Mutex<dyn Probe>>>,
    pub logs_states: bool,
    painter: Painter,
    /// `None` while the panel's lines or device are not held.
    wire: Option<Wire>,
    job: Option<Job>,
    /// What must come before anything else.
    pending: Option<Task>,
    refresh_waits_since: Option<Nanos>,
    /// What the painter was last given, and anything newer.
    posted: Posted,
    newer: Option<Posted>,
    paper: Option<Paper>,
    healing: Healing,
    retry: Retry,
    lights: Lights,
    interrupt: Interrupt,
    /// A backlight or other side output that does not work, and when to try it again.
    side_fault: Option<(SideFault, Retry)>,
    line_checks: Vec<oneshot::Sender<Option<String>>>,
}

impl PanelWorker {
    pub fn new(mailbox: Arc<Mailbox>, wear: &Arc<dyn WearLedger>, now: Nanos) -> Self {
        mailbox.mark_starting();
        let posted = mailbox.newest();
        let module = posted.module.clone();
        let painter = Painter::new(&module);
        Self {
            healing: Healing::new(&module, &painter),
            paper: Paper::new(&posted, wear, now),
            posted,
            module,
            mailbox,
            model: None,
            recorder: None,
            logs_states: true,
            painter,
            wire: None,
            job: None,
            pending: Some(Task::Start),
            refresh_waits_since: None,
            newer: None,
            retry: Retry::default(),
            lights: Lights::default(),
            interrupt: Interrupt::default(),
            side_fault: None,
            line_checks: Vec::new(),
        }
    }

    pub fn is_attached(&self) -> bool {
        self.wire.is_some()
    }

    pub fn is_working(&self) -> bool {
        self.job.is_some()
    }

    /// Whether the next step may run late.
    pub fn has_time(&self) -> bool {
        self.paper.is_some()
            || self.job.as_ref().is_none_or(|job| job.may_run_late && self.newer.is_none())
    }

    /// Whether its job may take seconds.
    pub fn is_busy_for_long(&self) -> bool {
        self.paper.is_some() && self.is_working()
    }

    pub fn wants_attaching(&self, now: Nanos) -> bool {
        !self.is_attached() && self.retry.at <= now
    }

    /// Checks that the panel's lines are free, and opens its device.
    pub fn attach(&mut self, lines: &SharedLines, devices: &dyn Devices) {
        match lines
            .check_free(&self.module, devices)
            .and_then(|()| self.painter.open_wire(&self.module, lines, devices))
        {
            Ok(wire) => self.wire = Some(wire),
            Err(error) => self.go_offline(error.to_string(), devices.clock().now()),
        }
    }

    /// The lines may have moved by themselves, so nothing about the chip is certain.
    pub fn detach(&mut self) {
        (self.wire, self.job) = (None, None);
        self.painter.invalidate();
        self.paper.iter_mut().for_each(|paper| paper.end_update(false));
        self.pending = Some(if matches!(self.pending, Some(Task::Start | Task::CheckLines)) {
            Task::Start
        } else {
            Task::Recover
        });
    }

    /// When the next step of the job can go.
    pub fn ready_at(&self) -> Option<Nanos> {
        let next = self.job.as_ref()?.steps.as_slice().first();
        Some(next.zip(self.wire.as_ref()).map_or(0, |(step, wire)| wire.ready_at(step)))
    }

    pub fn rest(&mut self, lines: &mut SharedLines) -> Result<()> {
        match (&mut self.wire, &mut self.job) {
            (Some(wire), Some(job)) => job.counting(lines, |_, lines| wire.rest(lines)),
            (Some(wire), None) => wire.rest(lines),
            (None, _) => Ok(()),
        }
    }

    /// Runs the job's next step, or all those that go into one message. Gives true if that was the
    /// last.
    pub fn step(&mut self, lines: &mut SharedLines) -> Result<bool> {
        match self.run_steps(lines) {
            // The lines themselves are sound, so the panels that share them need not be disturbed.
            Err(error @ (Error::StillBusy | Error::NeverBusy)) => {
                let now = lines.clock().now();
                self.paper.iter_mut().for_each(|paper| paper.end_update(false));
                self.mailbox.status.send_modify(|status| status.timeouts += 1);
                self.go_offline(error.to_string(), now);
                self.begin(Task::Abandon, now);
                Ok(false)
            }
            outcome => outcome,
        }
    }

    fn run_steps(&mut self, lines: &mut SharedLines) -> Result<bool> {
        let (Some(job), Some(wire)) = (&mut self.job, &mut self.wire) else { return Ok(true) };
        job.counting(lines, |job, lines| {
            let calls = lines.calls;
            while let Some(next) = job.steps.as_slice().first()
                && wire.may_run(lines, next)?
                && let Some(step) = job.steps.next()
            {
                job.reads.extend(wire.run(lines, &step)?.map(|byte| (step.chip, byte)));
                // A write that made no call has joined a message, whose bus supplies its wait.
                if !step.action.writes() || lines.calls > calls {
                    break;
                }
            }
            Ok(job.steps.len() == 0)
        })
    }
}
