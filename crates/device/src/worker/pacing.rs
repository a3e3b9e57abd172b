//! When e-paper may next be updated, and whether that update must be a full one.

use std::sync::Arc;

use base::frame::{PaperPace, Urgency};
use base::{Nanos, SECOND};

use super::wear::{WearLedger, WearRecord};

/// A day, less time for an update that is under way and for a slow start of the next.
const LONGEST_WITHOUT_FULL: Nanos = (86_400 - 60) * SECOND;

pub struct Pacing {
    pace: PaperPace,
    ledger: Arc<dyn WearLedger>,
    glass: String,
    record: WearRecord,
    /// When a routine update may follow the last.
    rested_at: Nanos,
    full_due_at: Nanos,
    partial_updates: u32,
}

impl Pacing {
    pub fn new(pace: PaperPace, glass: String, ledger: Arc<dyn WearLedger>, now: Nanos) -> Self {
        let mut record = ledger.read(&glass);
        // A debt from a longer period must not hold up a shorter one. A goodbye may overdraw by one.
        record.whole_at = record.whole_at.min(now + (PaperPace::ALLOWANCE + 1) * pace.period());
        Self { pace, ledger, glass, record, rested_at: 0, full_due_at: 0, partial_updates: 0 }
    }

    pub fn record(&self) -> WearRecord {
        self.record
    }

    pub fn full_due_at(&self) -> Nanos {
        self.full_due_at
    }

    /// When a frame may go. A goodbye that has been given, or tried often enough, never may.
    pub fn free_at(&self, urgency: Urgency) -> Option<Nanos> {
        let all_but_one = (PaperPace::ALLOWANCE - 1) * self.pace.period();
        match urgency {
            Urgency::Routine => Some(self.rested_at),
            Urgency::Prompt => Some(self.record.whole_at.saturating_sub(all_but_one)),
            Urgency::Key => Some(0),
            Urgency::Goodbye => (self.record.goodbye_tries > 0).then_some(0),
        }
    }

    /// The last update of a day is made a full one, so that the daily one need not come early.
    pub fn allows_partial(&self, now: Nanos) -> bool {
        self.partial_updates < self.pace.full_every && now + self.pace.period() < self.full_due_at
    }

    /// Charges for an update that is about to begin, and may take as long as `longest`.
    pub fn charge(&mut self, urgency: Urgency, is_full: bool, longest: Nanos, now: Nanos) {
        let (record, period) = (&mut self.record, self.pace.period());
        if matches!(urgency, Urgency::Prompt | Urgency::Goodbye) {
            record.whole_at = record.whole_at.max(now) + period;
        }
        record.goodbye_tries = match urgency {
            Urgency::Goodbye => record.goodbye_tries.saturating_sub(1),
            _ => WearRecord::FRESH.goodbye_tries,
        };
        (record.busy_until, self.rested_at) = (now + longest, now + period);
        self.partial_updates += 1;
        if is_full {
            (self.partial_updates, self.full_due_at) = (0, now + LONGEST_WITHOUT_FULL);
        }
        self.ledger.write(&self.glass, self.record);
    }

    /// The update has ended well.
    pub fn settle(&mut self, urgency: Urgency) {
        self.record.busy_until = 0;
        if urgency == Urgency::Goodbye {
            self.record.goodbye_tries = 0;
        }
        self.ledger.write(&self.glass, self.record);
    }
}
