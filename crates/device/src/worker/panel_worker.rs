//! One panel on its thread: what to do next, and what to make of the result.

use std::sync::Arc;

use base::{MILLISECOND, Nanos};
use parking_lot::Mutex;
use tokio::sync::oneshot;

use super::healing::{Healing, RefreshStep, Retry};
use super::interrupt::Interrupt;
use super::lights::{Lights, SideFault};
use super::mailbox::{Inspection, Mailbox, Posted, Request, State};
use super::paper::Paper;
use super::wear::WearLedger;
use crate::chips::Painter;
use crate::hardware::Module;
use crate::port::{Devices, Error, Probe, Result};
use crate::sim::SimulatedModule;
use crate::wire::{SharedLines, Step, Wire};

/// A refresh gives way to new frames for at most this long, so that a flood of them cannot stop the
/// healing.
const LONGEST_GIVING_WAY: Nanos = 100 * MILLISECOND;
/// A sleep ends some 30 µs late, so this many together lose less than a millisecond.
const STEPS_OF_A_SMALL_CHANGE: usize = 24;
const STUCK_FLAG: &str = "the busy flag does not fall, so writes are timed instead; check the rw and d7 lines and the level shifter, or set readback = false";

#[derive(Debug, Clone, Copy, PartialEq)]
enum Task {
    Start,
    CheckLines,
    /// Gets back in step after the lines were lost or claimed anew, without blanking.
    Recover,
    Show,
    /// Puts the newest frame on e-paper. `Show` only takes note of it.
    Update,
    /// Sends e-paper to sleep after its BUSY has failed.
    Abandon,
    Refresh(RefreshStep),
    Stop,
}

struct Job {
    task: Task,
    steps: std::vec::IntoIter<Step>,
    /// Nobody could see a delay: the job only rewrites RAM, or is a small change.
    may_run_late: bool,
    reads: Vec<(u8, u8)>,
    calls: u64,
    bytes: u64,
}

impl Job {
    fn new(task: Task, steps: Vec<Step>, may_run_late: bool) -> Self {
        Self { task, steps: steps.into_iter(), may_run_late, reads: Vec::new(), calls: 0, bytes: 0 }
    }

    /// Adds what `act` sends to the job's counts.
    fn counting<T>(
        &mut self,
        lines: &mut SharedLines,
        act: impl FnOnce(&mut Self, &mut SharedLines) -> T,
    ) -> T {
        let (calls, bytes) = (lines.calls, lines.bytes);
        let outcome = act(self, lines);
        self.calls += lines.calls - calls;
        self.bytes += lines.bytes - bytes;
        outcome
    }
}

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

    fn go_offline(&mut self, reason: String, now: Nanos) {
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
    fn awaits_a_good_update(&self) -> bool {
        self.paper.as_ref().is_some_and(Paper::has_failed)
    }

    fn announce_working(&self) {
        match &self.side_fault {
            _ if self.awaits_a_good_update() => {}
            _ if self.healing.flag_is_stuck() => self.announce(State::Degraded, STUCK_FLAG, None),
            Some((fault, _)) => self.announce(State::Degraded, &fault.reason, Some(fault.part)),
            None => self.announce(State::Ready, "", None),
        }
    }

    /// When a panel that is not working has something to do without being asked.
    pub fn next_alarm(&self) -> Option<Nanos> {
        if !self.is_attached() || self.pending.is_some() {
            return Some(self.retry.at);
        }
        let side_retry = self.side_fault.as_ref().map(|fault| fault.1.at);
        let update = self.paper.as_ref().and_then(Paper::due);
        [self.healing.due(), self.healing.reset_at, self.interrupt.due, side_retry, update]
            .into_iter()
            .flatten()
            .min()
    }

    pub fn read_mail(&mut self, now: Nanos) {
        let Some((newest, requests)) = self.mailbox.collect(&self.module) else { return };
        if let Some(paper) = &mut self.paper {
            paper.take(newest.clone(), now);
            paper.publish(&self.mailbox, now);
        }
        self.newer = (newest.serial != self.posted.serial).then_some(newest);
        for request in requests {
            match (request, &self.model) {
                (Request::Inspect(asker), Some(model)) => {
                    let model = model.lock();
                    drop(
                        asker.send(Inspection {
                            glass: model.glass(now),
                            findings: model.findings(),
                        }),
                    );
                }
                (Request::Inject(fault), Some(model)) => model.lock().inject(fault, now),
                (Request::CheckLines(asker), _) if self.module.readback => {
                    self.line_checks.push(asker);
                    (self.pending, self.retry.at) = (Some(Task::Start), 0);
                }
                // Dropping the request tells whoever asked that there is no answer.
                _ => {}
            }
        }
    }

    fn choose_task(&mut self, now: Nanos) -> Option<Task> {
        if self.healing.reset_at.is_some_and(|time| time <= now) {
            self.pending = Some(Task::Start);
        }
        if self.pending.is_some() {
            return if self.retry.at <= now { self.pending } else { None };
        }
        if self.paper.as_ref().and_then(Paper::due).is_some_and(|due| due <= now) {
            return Some(Task::Update);
        }
        let step = self.healing.next_step(now).map(Task::Refresh);
        let side_retry = self.side_fault.as_ref().is_some_and(|fault| fault.1.at <= now);
        let show = (self.newer.is_some() || side_retry).then_some(Task::Show);
        let is_overdue = step.is_some()
            && now >= *self.refresh_waits_since.get_or_insert(now) + LONGEST_GIVING_WAY;
        if show.is_some() && !is_overdue {
            return show;
        }
        self.refresh_waits_since = None;
        step
    }

    /// Takes up the next job, if there is one. Call it only between jobs.
    pub fn take_next_job(&mut self, now: Nanos) {
        self.read_mail(now);
        match self.interrupt.has_fallen(now) {
            Ok(true) => self.mailbox.status.send_modify(|status| status.interrupts += 1),
            Ok(false) => {}
            Err(error) => {
                self.interrupt = Interrupt::default();
                self.note_side_fault(Some(SideFault::new("int", error)), now);
            }
        }
        if let Some(task) = self.is_attached().then(|| self.choose_task(now)).flatten() {
            self.begin(task, now);
        }
    }

    fn plan_for_paper(&mut self, task: Task, now: Nanos) -> Vec<Step> {
        let Some(paper) = &mut self.paper else { return Vec::new() };
        let steps = match task {
            Task::Update => paper.begin_update(&self.painter, now),
            Task::Start | Task::Recover => {
                self.painter.on_paper(paper.busy_for(now), |driver, plan| driver.probe(plan))
            }
            Task::Stop if self.pending.is_none() => Vec::new(),
            Task::Abandon | Task::Stop => {
                self.painter.on_paper(paper.busy_for(now), |driver, plan| driver.force_sleep(plan))
            }
            _ => Vec::new(),
        };
        paper.publish(&self.mailbox, now);
        steps
    }

    fn begin(&mut self, task: Task, now: Nanos) {
        if let Some(newer) =
            self.newer.take_if(|_| matches!(task, Task::Start | Task::Show | Task::Update))
        {
            self.posted = newer;
        }
        if let (Task::Start | Task::Refresh(RefreshStep::Reinitialise), Some(wire)) =
            (task, &mut self.wire)
        {
            wire.resume_polling();
        }
        if task == Task::Start {
            self.healing.note_reset(now);
        }
        if matches!(task, Task::Start | Task::Recover) {
            self.healing.start_over(now);
            // The glass is dark or uncertain until the frame has been sent again.
            self.mailbox.shown.send_replace(0);
        }
        let (modes, readback) = (&self.posted.target.modes, self.module.readback);
        let steps = match task {
            _ if self.paper.is_some() => self.plan_for_paper(task, now),
            Task::Update | Task::Abandon => Vec::new(),
            Task::Start => self.painter.start(modes),
            Task::CheckLines => self.painter.check_lines(),
            Task::Recover => self.painter.recover(modes),
            Task::Show => self.painter.show(&self.posted.target),
            Task::Refresh(RefreshStep::Reinitialise) => self.painter.reinitialise(modes, readback),
            Task::Refresh(RefreshStep::Slice(slice)) if readback => {
                self.painter.verify(slice, modes)
            }
            Task::Refresh(RefreshStep::Slice(slice)) => self.painter.rewrite(slice, modes),
            Task::Stop => self.painter.stop(),
        };
        let may_run_late = match task {
            Task::Refresh(RefreshStep::Slice(_)) => true,
            Task::Show => steps.len() <= STEPS_OF_A_SMALL_CHANGE,
            _ => false,
        };
        self.job = Some(Job::new(task, steps, may_run_late));
    }

    /// E-paper that has a successor among the modules that run `next` is left to that.
    pub fn begin_stopping(&mut self, next: &[Arc<Module>], now: Nanos) {
        self.read_mail(now);
        if !self.is_attached() {
            return;
        }
        let has_successor =
            next.iter().any(|module| module.paper_identity() == self.module.paper_identity());
        let owes_update = self.paper.as_mut().is_some_and(|paper| {
            paper.whiten();
            !has_successor && paper.due().is_some()
        });
        self.begin(if owes_update { Task::Update } else { Task::Stop }, now);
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

    pub fn finish(&mut self, devices: &dyn Devices) {
        let (Some(job), Some(wire)) = (self.job.take(), &mut self.wire) else { return };
        let (now, timed_out, polls) =
            (devices.clock().now(), wire.take_timeout(), wire.take_polls());
        self.count(&job, polls);
        devices.flush_trace(&self.module.name);
        if timed_out {
            self.healing.flag_timed_out(now);
            self.mailbox.status.send_modify(|status| status.timeouts += 1);
        }
        self.pending = None;
        if let Task::Start | Task::Recover | Task::Refresh(RefreshStep::Reinitialise) = job.task {
            self.lights.invalidate();
        }
        match job.task {
            Task::Start if self.module.readback => self.pending = Some(Task::CheckLines),
            Task::Start | Task::Recover => self.pending = Some(Task::Show),
            Task::CheckLines => match self.painter.judge_lines(&job.reads) {
                Some(fault) => self.go_offline(fault.to_string(), now),
                None => {
                    self.line_checks.drain(..).for_each(|asker| drop(asker.send(None)));
                    self.pending = Some(Task::Show);
                }
            },
            Task::Show | Task::Update => self.finish_showing(devices, now),
            Task::Abandon => self.pending = Some(Task::Start),
            Task::Refresh(step) => {
                if step == RefreshStep::Reinitialise && self.side_fault.is_none() {
                    let fault =
                        self.lights.apply(&self.module, &self.posted.target.modes, devices).err();
                    self.note_side_fault(fault, now);
                }
                self.finish_refreshing(step, &job.reads, now)
            }
            Task::Stop => {}
        }
    }

    fn count(&self, job: &Job, polls: u64) {
        let mut statistics = self.mailbox.statistics.lock();
        statistics.frames +=
            u64::from(job.task == if self.paper.is_some() { Task::Update } else { Task::Show });
        statistics.calls += job.calls;
        statistics.bytes += job.bytes;
        statistics.polls += polls;
        if let Some(model) = &self.model {
            let model = model.lock();
            let report = model.report();
            if report.count > statistics.broken_rules {
                let examples = report
                    .examples
                    .iter()
                    .skip(statistics.broken_rules.min(u32::MAX.into()) as usize);
                examples.for_each(|violation| {
                    log::warn!("panel {} broke a rule: {violation}", self.module.name)
                });
            }
            statistics.broken_rules = report.count;
        }
    }

    fn note_side_fault(&mut self, fault: Option<SideFault>, now: Nanos) {
        let mut retry = self.side_fault.take().map(|known| known.1).unwrap_or_default();
        if retry.at <= now {
            retry.fail(now);
        }
        self.side_fault = fault.map(|fault| (fault, retry));
        self.announce_working();
    }

    fn finish_showing(&mut self, devices: &dyn Devices, now: Nanos) {
        let modes = &self.posted.target.modes;
        let lights = self.lights.apply(&self.module, modes, devices);
        let interrupt = self
            .interrupt
            .follow(modes.timer, &self.module, devices)
            .map_err(|error| SideFault::new("int", error));
        self.paper.iter_mut().for_each(|paper| paper.end_update(true));
        if !self.awaits_a_good_update() {
            self.retry.reset();
        }
        self.note_side_fault(lights.and(interrupt).err(), now);
        match &self.paper {
            Some(paper) => paper.publish(&self.mailbox, now),
            None => _ = self.mailbox.shown.send_replace(self.posted.serial),
        }
    }

    fn finish_refreshing(&mut self, step: RefreshStep, reads: &[(u8, u8)], now: Nanos) {
        let was_right = match step {
            RefreshStep::Reinitialise => self.painter.status_fits(&self.posted.target.modes, reads),
            RefreshStep::Slice(slice) => !self.module.readback || self.painter.judge(slice, reads),
        };
        if !was_right {
            self.mailbox.status.send_modify(|status| status.repairs += 1);
        }
        match step {
            RefreshStep::Slice(slice) if !was_right => {
                self.pending =
                    Some(if self.healing.gives_up_on(slice) { Task::Start } else { Task::Show });
            }
            _ => {
                self.mailbox.statistics.lock().refreshes +=
                    u64::from(self.healing.passed(step, now))
            }
        }
        self.announce_working();
    }
}
