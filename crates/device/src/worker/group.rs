//! Panels that share lines, taking turns step by step: one's bytes fill another's waits.

use std::sync::Arc;

use base::{MICROSECOND, MILLISECOND, Nanos};

use super::panel_worker::PanelWorker;
use super::setup::Setup;
use crate::hardware::Module;
use crate::port::{Devices, Error, Result};
use crate::wire::SharedLines;

/// For a longer wait the thread parks, so that new work can wake it, until `WAKE_EARLY` before the
/// end.
const LONG_WAIT: Nanos = 2 * MILLISECOND;
const WAKE_EARLY: Nanos = MILLISECOND;
/// The same for a job that may run late. That sleeps through the whole of a wait, which costs less CPU
/// than spinning at its end.
const LONG_WAIT_WITH_TIME: Nanos = 20 * MICROSECOND;

pub enum Pace {
    Busy,
    /// Nothing can be done before this time, unless mail comes.
    RestUntil(Nanos),
    Idle,
}

pub struct Group {
    pub workers: Vec<PanelWorker>,
    pub(super) devices: Arc<dyn Devices>,
    lines: SharedLines,
    /// The worker that last used the lines.
    current: usize,
}

impl Group {
    pub fn new(workers: Vec<PanelWorker>, setup: &Setup) -> Self {
        let lines =
            SharedLines::new(workers.iter().map(|worker| &*worker.module), setup.clock.clone());
        Self { devices: setup.devices(&workers), workers, lines, current: 0 }
    }

    pub fn is_working(&self) -> bool {
        self.workers.iter().any(PanelWorker::is_working)
    }

    /// Gives every worker that lacks its lines another try, due or not, since each new claim makes the
    /// others start over. All lines are claimed together, so that data and strobes can move in one call.
    fn attach(&mut self) {
        let held: Vec<bool> = self.workers.iter().map(PanelWorker::is_attached).collect();
        for worker in self.workers.iter_mut().filter(|worker| !worker.is_attached()) {
            worker.attach(&self.lines, &*self.devices);
        }
        if self.workers.iter().map(PanelWorker::is_attached).eq(held.iter().copied()) {
            return;
        }
        let modules = |attached: bool| -> Vec<&Module> {
            let workers = self.workers.iter().filter(|worker| worker.is_attached() == attached);
            workers.map(|worker| &*worker.module).collect()
        };
        if let Err(error) = self.lines.claim(&modules(true), &modules(false), &*self.devices) {
            return self.fail(&error, PanelWorker::is_attached);
        }
        for (worker, _) in self.workers.iter_mut().zip(held).filter(|(_, was_held)| *was_held) {
            worker.detach();
            worker.attach(&self.lines, &*self.devices);
        }
    }

    /// After a failed call a strobe may be stuck anywhere, so every line is given up and claimed anew.
    fn fail(&mut self, error: &Error, is_culprit: impl Fn(&PanelWorker) -> bool) {
        self.lines.release();
        for worker in self.workers.iter_mut().filter(|worker| worker.is_attached()) {
            let blamed = is_culprit(worker);
            worker.detach();
            if blamed {
                worker.record_error(error.to_string(), self.lines.clock().now());
            }
        }
    }

    /// Puts one panel's outputs at `levels`, and leaves the others' idle. No worker may have run.
    pub fn hold(&mut self, panel: usize, levels: u32) -> Result<()> {
        if !self.lines.is_claimed() {
            let modules = Vec::from_iter(self.workers.iter().map(|worker| &*worker.module));
            self.lines.claim(&modules, &[], &*self.devices)?;
        }
        let module = &self.workers[panel].module;
        self.lines.set(self.lines.masks(module, u32::MAX), self.lines.masks(module, levels))
    }

    /// Does a little work, and says how soon to call again.
    pub fn work(&mut self) -> Pace {
        let now = self.lines.clock().now();
        // Attaching claims all lines anew, so it waits for every job, and no other may begin. Nobody
        // must wait like that for an update of e-paper.
        let attach_due = self.workers.iter().any(|worker| worker.wants_attaching(now))
            && !self.workers.iter().any(PanelWorker::is_busy_for_long);
        if attach_due && !self.is_working() {
            self.attach();
            return Pace::Busy;
        }
        for worker in self.workers.iter_mut().filter(|worker| !worker.is_working() && !attach_due) {
            worker.take_next_job(now);
        }
        for worker in self.workers.iter_mut().filter(|worker| worker.is_busy_for_long()) {
            worker.read_mail(now);
        }
        let waiting = self.workers.iter().filter(|worker| !worker.is_working() && !attach_due);
        let alarm = waiting
            .filter(|worker| !worker.wants_attaching(now))
            .filter_map(PanelWorker::next_alarm)
            .min();
        match (self.advance(now), alarm) {
            (Pace::RestUntil(time), Some(alarm)) => Pace::RestUntil(time.min(alarm)),
            (Pace::Idle, Some(alarm)) => Pace::RestUntil(alarm),
            (pace, _) => pace,
        }
    }

    /// Runs the step that can go soonest. The current worker keeps the lines for as long as it is
    /// ready.
    fn advance(&mut self, now: Nanos) -> Pace {
        let count = self.workers.len();
        let in_turn = (0..count).map(|offset| (self.current + offset) % count);
        let ready =
            in_turn.filter_map(|index| Some((index, self.workers[index].ready_at()?.max(now))));
        let Some((index, ready_at)) = ready.min_by_key(|(_, ready_at)| *ready_at) else {
            return Pace::Idle;
        };
        if ready_at > now + LONG_WAIT_WITH_TIME && self.workers.iter().all(PanelWorker::has_time) {
            return Pace::RestUntil(ready_at);
        }
        if ready_at > now + LONG_WAIT {
            return Pace::RestUntil(ready_at - WAKE_EARLY);
        }
        let previous = std::mem::replace(&mut self.current, index);
        let handed_over =
            if previous == index { Ok(()) } else { self.workers[previous].rest(&mut self.lines) };
        match handed_over.and_then(|()| self.workers[index].step(&mut self.lines)) {
            Ok(false) => {}
            Ok(true) => self.finish(index),
            Err(error) => {
                let culprit = self.workers[index].module.clone();
                self.fail(&error, |worker| Arc::ptr_eq(&worker.module, &culprit));
            }
        }
        Pace::Busy
    }

    fn finish(&mut self, index: usize) {
        // Shared lines add to the traces of panels that are doing nothing.
        for worker in self.workers.iter().filter(|worker| !worker.is_working()) {
            self.devices.flush_trace(&worker.module.name);
        }
        self.workers[index].finish(&*self.devices);
        self.current = (index + 1) % self.workers.len();
    }

    fn finish_jobs(&mut self) {
        loop {
            match self.advance(self.lines.clock().now()) {
                Pace::Busy => {}
                Pace::RestUntil(time) => self.lines.clock().wait(0, time),
                Pace::Idle => return,
            }
        }
    }

    /// Leaves every line at its idle level. Gives back the workers of the modules that will run `next`,
    /// and stops the others.
    pub fn shut_down(mut self, next: &[Arc<Module>]) -> Vec<PanelWorker> {
        let keep =
            |worker: &PanelWorker| next.iter().any(|module| Arc::ptr_eq(module, &worker.module));
        self.finish_jobs();
        let now = self.lines.clock().now();
        self.workers
            .iter_mut()
            .filter(|worker| !keep(worker))
            .for_each(|worker| worker.begin_stopping(next, now));
        self.finish_jobs();
        self.workers.retain(keep);
        self.workers.iter_mut().for_each(PanelWorker::detach);
        self.workers
    }
}
