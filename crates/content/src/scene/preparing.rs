//! Fills in and lays out the screen in view, at once or through a job.

use super::Compositor;
use super::layout_job::{FinishedJob, LayoutJob, Stage};
use crate::reading::Readings;

impl Compositor {
    /// From now on, a layout that costs more than `largest_inline` is left to a job.
    pub fn use_layout_jobs(&mut self, largest_inline: usize) {
        self.layout_jobs.largest_inline = Some(largest_inline);
    }

    /// Whether the latest frame is an old one, since a job has to be run first.
    pub fn is_behind(&self) -> bool {
        self.layout_jobs.is_behind
    }

    /// The job that the screen in view is waiting for.
    pub fn take_layout_job(&mut self) -> Option<LayoutJob> {
        if !self.is_behind() {
            return None;
        }
        let screen = self.showing()?;
        let job = LayoutJob {
            screen: screen.id,
            surface: self.surface.clone(),
            pending: screen.canvas.pending(),
        };
        self.layout_jobs.stage = Stage::Running(job.screen);
        Some(job)
    }

    pub fn finish_layout_job(&mut self, FinishedJob { screen, surface, layouts }: FinishedJob) {
        self.layout_jobs.stage = Stage::Finished(screen);
        let is_wanted =
            surface == self.surface && self.showing().is_some_and(|shown| shown.id == screen);
        if is_wanted && let Ok(screen) = self.screen_mut(screen) {
            screen.canvas.install(layouts);
        }
    }

    /// Fills in the screen in view and lays it out, unless that needs a job. Gives true if its page
    /// kept old values for a job's sake, and so needs another frame at once.
    pub(super) fn prepare_showing(&mut self, readings: &Readings) -> bool {
        let (jobs, shown) = (&mut self.layout_jobs, self.rotation.showing().map(|(id, _)| id));
        let stage = jobs.stage;
        if let Stage::Finished(_) = stage {
            jobs.stage = Stage::Idle;
        }
        jobs.is_behind = false;
        let Some(screen) = self.screens.iter_mut().find(|screen| Some(screen.id) == shown) else {
            return false;
        };
        // A page keeps its values until its job's layout has shown. Otherwise a value that changes
        // faster than it can be laid out would never show.
        let keeps_values = [Stage::Running(screen.id), Stage::Finished(screen.id)].contains(&stage);
        if !keeps_values && let Some(page) = &mut screen.page {
            page.show_on(&mut screen.canvas, readings, &self.surface);
        }
        let cost = screen.canvas.pending_cost(&self.surface);
        if jobs.largest_inline.is_some_and(|largest| cost > largest) {
            jobs.is_behind = true;
        } else if cost > 0 {
            screen.canvas.install(screen.canvas.pending().lay_out(&self.surface, None));
        }
        stage == Stage::Finished(screen.id) && screen.page.is_some()
    }
}
