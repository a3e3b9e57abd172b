//! A piece of a panel's work, and the steps that are left of it.

use super::healing::RefreshStep;
use crate::wire::{SharedLines, Step};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Task {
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

pub struct Job {
    pub task: Task,
    pub steps: std::vec::IntoIter<Step>,
    /// Nobody could see a delay: the job only rewrites RAM, or is a small change.
    pub may_run_late: bool,
    pub reads: Vec<(u8, u8)>,
    pub calls: u64,
    pub bytes: u64,
}

impl Job {
    pub fn new(task: Task, steps: Vec<Step>, may_run_late: bool) -> Self {
        Self { task, steps: steps.into_iter(), may_run_late, reads: Vec::new(), calls: 0, bytes: 0 }
    }

    /// Adds what `act` sends to the job's counts.
    pub fn counting<T>(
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
