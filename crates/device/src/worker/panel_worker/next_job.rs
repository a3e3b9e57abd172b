//! What a panel does next, and when.

use std::sync::Arc;

use base::{MILLISECOND, Nanos};

use super::PanelWorker;
use crate::hardware::Module;
use crate::wire::Step;
use crate::worker::healing::RefreshStep;
use crate::worker::interrupt::Interrupt;
use crate::worker::job::{Job, Task};
use crate::worker::lights::SideFault;
use crate::worker::mailbox::{Inspection, Request};
use crate::worker::paper::Paper;

/// A refresh gives way to new frames for at most this long, so that a flood of them cannot stop the
/// healing.
const LONGEST_GIVING_WAY: Nanos = 100 * MILLISECOND;
/// A sleep ends some 30 µs late, so this many together lose less than a millisecond.
const STEPS_OF_A_SMALL_CHANGE: usize = 24;

impl PanelWorker {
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

    pub(super) fn begin(&mut self, task: Task, now: Nanos) {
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
}
