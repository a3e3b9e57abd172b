//! Layouts that are too large for the service's thread.
//!
//! A screen can come into view with layouts pending: they were freed while it was hidden, a reload
//! changed the glass, or a page got a long value. The last frame then stays until a job has made them.

use base::RequestError;

use super::ScreenId;
use super::canvas::{Layouts, Pending};
use super::screen::Screen;
use crate::reading::Readings;
use crate::surface::Surface;

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Idle,
    Running(ScreenId),
    /// The job has ended, but no frame has shown its layouts yet.
    Finished(ScreenId),
}

#[derive(Default)]
pub struct LayoutJobs {
    /// The cost up to which a layout is done at once. If this is `None`, every layout is, however
    /// long it takes.
    largest_inline: Option<usize>,
    stage: Stage,
    /// The screen whose turn it is could not be drawn in the latest frame.
    is_behind: bool,
}

pub struct LayoutJob {
    screen: ScreenId,
    surface: Surface,
    pending: Pending,
}

pub struct FinishedJob {
    screen: ScreenId,
    surface: Surface,
    layouts: Layouts,
}

impl LayoutJobs {
    /// From now on, a layout that costs more than `largest_inline` is left to a job.
    pub fn enable(&mut self, largest_inline: usize) {
        self.largest_inline = Some(largest_inline);
    }

    pub fn is_behind(&self) -> bool {
        self.is_behind
    }

    pub fn start(&mut self, screen: &Screen, surface: &Surface) -> LayoutJob {
        self.stage = Stage::Running(screen.id);
        LayoutJob { screen: screen.id, surface: surface.clone(), pending: screen.canvas.pending() }
    }

    /// The job's layouts are dropped unless its screen is still `shown`, on the same glass.
    pub fn finish(&mut self, job: FinishedJob, shown: Option<&mut Screen>, surface: &Surface) {
        self.stage = Stage::Finished(job.screen);
        if let Some(screen) =
            shown.filter(|shown| shown.id == job.screen && job.surface == *surface)
        {
            screen.canvas.install(job.layouts);
        }
    }

    /// Evaluates the page in view and lays its screen out, unless that needs a job. Gives true if the page
    /// kept old values for a job's sake, and so needs another frame at once.
    pub fn prepare(
        &mut self,
        shown: Option<&mut Screen>,
        readings: &Readings,
        surface: &Surface,
    ) -> bool {
        let stage = self.stage;
        if let Stage::Finished(_) = stage {
            self.stage = Stage::Idle;
        }
        self.is_behind = false;
        let Some(screen) = shown else { return false };
        // A page keeps its values until its job's layout has shown. Otherwise a value that changes
        // faster than it can be laid out would never show.
        let keeps_values = [Stage::Running(screen.id), Stage::Finished(screen.id)].contains(&stage);
        if !keeps_values && let Some(page) = &mut screen.page {
            page.show_on(&mut screen.canvas, readings, surface);
        }
        let cost = screen.canvas.pending_cost(surface);
        if self.largest_inline.is_some_and(|largest| cost > largest) {
            self.is_behind = true;
        } else if cost > 0 {
            screen.canvas.install(screen.canvas.pending().lay_out(surface, None));
        }
        stage == Stage::Finished(screen.id) && screen.page.is_some()
    }
}

impl LayoutJob {
    /// The most memory that one of its pictures takes.
    pub fn decoding_memory(&self) -> u64 {
        self.pending.decoding_memory()
    }

    /// With `refusal`, which says why, no picture is decoded.
    pub fn run(self, refusal: Option<&RequestError>) -> FinishedJob {
        let Self { screen, surface, pending } = self;
        FinishedJob { screen, layouts: pending.lay_out(&surface, refusal), surface }
    }
}
