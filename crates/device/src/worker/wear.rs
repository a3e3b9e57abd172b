//! What must outlast the process, so that a crash loop cannot wear e-paper.

use std::collections::BTreeMap;

use base::Nanos;
use parking_lot::Mutex;

/// The times are on the panels' clock.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct WearRecord {
    /// When the allowance will be whole again.
    pub whole_at: Nanos,
    /// Until then an update may be under way, which a reset would spoil.
    pub busy_until: Nanos,
    /// It is 0 once the glass has its goodbye.
    pub goodbye_tries: u8,
}

impl WearRecord {
    pub const FRESH: Self = Self { whole_at: 0, busy_until: 0, goodbye_tries: 2 };
    /// For a glass whose record cannot be kept.
    pub const SPENT: Self = Self { whole_at: Nanos::MAX, busy_until: 0, goodbye_tries: 0 };
}

/// Keeps a record for each glass. A write must be safe from a crash before it returns.
pub trait WearLedger: Send + Sync {
    fn read(&self, glass: &str) -> WearRecord;
    fn write(&self, glass: &str, record: WearRecord);
}

/// It outlasts a reload, and not the process.
#[derive(Default)]
pub struct LedgerInMemory(Mutex<BTreeMap<String, WearRecord>>);

impl WearLedger for LedgerInMemory {
    fn read(&self, glass: &str) -> WearRecord {
        self.0.lock().get(glass).copied().unwrap_or(WearRecord::FRESH)
    }

    fn write(&self, glass: &str, record: WearRecord) {
        self.0.lock().insert(glass.into(), record);
    }
}
