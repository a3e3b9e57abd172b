//! E-paper wears with each update, so its frames are paced by how urgent they are.

use crate::{Nanos, SECOND};

/// How often an e-paper glass may be updated.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PaperPace {
    pub update_seconds: u32,
    /// A full update follows this many partial ones.
    pub full_every: u32,
}

impl PaperPace {
    /// The makers ask for 180 s between updates, and for a full one after five partial ones.
    pub const USUAL: Self = Self { update_seconds: 180, full_every: 5 };
    /// How many prompt updates may come in a row. One more is earned in each period.
    pub const ALLOWANCE: u64 = 10;
    /// Waveshare and DKE rate a glass for this many updates, or this many years.
    pub const RATED_UPDATES: u64 = 1_000_000;
    pub const RATED_YEARS: u64 = 5;

    pub fn period(self) -> Nanos {
        Nanos::from(self.update_seconds) * SECOND
    }
}

/// Why a frame differs from the last, in rising order of urgency.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Urgency {
    /// A reading has changed, or a page has turned.
    #[default]
    Routine,
    /// An alert, or a program's call.
    Prompt,
    /// A person is at the keys.
    Key,
    /// The panel is stopping, and this frame stays on the glass.
    Goodbye,
}

/// What decides when a frame goes to e-paper. Other glass takes each frame at once.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Cue {
    pub urgency: Urgency,
    /// Some of its readings have yet to come.
    pub is_provisional: bool,
}

impl From<Urgency> for Cue {
    fn from(urgency: Urgency) -> Self {
        Self { urgency, is_provisional: false }
    }
}
