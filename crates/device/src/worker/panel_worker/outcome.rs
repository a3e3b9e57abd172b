//! What a panel makes of a job that has ended.

use base::Nanos;

use super::PanelWorker;
use crate::port::Devices;
use crate::worker::healing::RefreshStep;
use crate::worker::job::{Job, Task};
use crate::worker::lights::SideFault;

impl PanelWorker {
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
