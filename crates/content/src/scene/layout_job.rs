//! Layouts that are too large for the service's thread.
//!
//! A screen can come into view with layouts pending: they were freed while it was hidden, a reload
//! changed the glass, or a page got a long value. The last frame then stays until a job has made them.

use base::RequestError;

use super::ScreenId;
use super::canvas::{Layouts, Pending};
use crate::surface::Surface;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Stage {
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
    pub(super) largest_inline: Option<usize>,
    pub(super) stage: Stage,
    /// The screen whose turn it is could not be drawn in the latest frame.
    pub(super) is_behind: bool,
}

pub struct LayoutJob {
    pub(super) screen: ScreenId,
    pub(super) surface: Surface,
    pub(super) pending: Pending,
}

pub struct FinishedJob {
    pub(super) screen: ScreenId,
    pub(super) surface: Surface,
    pub(super) layouts: Layouts,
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
