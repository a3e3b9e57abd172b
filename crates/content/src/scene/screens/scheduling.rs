//! The options of a screen that say how it takes turns with others of its priority.

use base::Nanos;

use crate::page::Priority;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ScreenId {
    Base,
    Page(u64),
    /// The service gives out these numbers, and never the same one twice.
    Client(u64),
}

impl ScreenId {
    pub fn number(self) -> Option<u64> {
        if let Self::Client(number) = self { Some(number) } else { None }
    }
}

/// Where a screen joins the queue when it first has something to show.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Arrival {
    /// It shows at once, since what is new is probably wanted.
    #[default]
    Interrupts,
    /// It waits, and takes its turns in the order in which screens were created. It joins again
    /// whenever its priority changes while it is hidden. LCDproc's screens do this.
    InCreationOrder,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Sharing {
    #[default]
    TakesTurns,
    /// Among the screens of one priority that have this option, only the first to come ever shows.
    /// LCDproc's background, alert and input screens do this.
    FirstComeOnly,
}

/// A screen that has something to show.
#[derive(Clone, Copy)]
pub struct Candidate {
    pub id: ScreenId,
    pub priority: Priority,
    pub dwell: Nanos,
    pub arrival: Arrival,
    pub sharing: Sharing,
}

impl Candidate {
    fn is_same_place(&self, queued: &Self) -> bool {
        self.id == queued.id && self.priority == queued.priority
    }

    /// Whether `Sharing` lets it into a queue that now holds `queued`.
    pub fn is_admitted(&self, all: &[Self], queued: &[Self]) -> bool {
        if self.sharing == Sharing::TakesTurns {
            return true;
        }
        let rivals = || {
            all.iter()
                .filter(|other| other.sharing == self.sharing && other.priority == self.priority)
        };
        let menu_owner =
            rivals().find(|rival| queued.iter().any(|entry| rival.is_same_place(entry)));
        menu_owner.or(rivals().next()).is_some_and(|first| first.id == self.id)
    }

    /// Whether it keeps the place that it took in the queue when it was `queued`.
    pub fn keeps_place(&self, queued: &Self, is_showing: bool) -> bool {
        self.arrival == Arrival::Interrupts || is_showing || self.is_same_place(queued)
    }

    /// Where it joins a queue that now holds `queued`, or nothing if it interrupts.
    pub fn waiting_place(&self, queued: &[Self]) -> Option<usize> {
        if self.arrival == Arrival::Interrupts {
            return None;
        }
        // It follows the newest of the screens that are older than it, or else the newest of all.
        let rank = |other: &Self| (other.id.number() < self.id.number(), other.id.number());
        let equals = queued
            .iter()
            .enumerate()
            .filter(|(_, other)| other.arrival == self.arrival && other.priority == self.priority);
        Some(
            equals
                .max_by_key(|(_, other)| rank(other))
                .map_or(queued.len(), |(index, _)| index + 1),
        )
    }
}
