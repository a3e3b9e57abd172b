//! Saves each e-paper glass's allowance before an update begins, on the panel's own thread.

use std::path::Path;
use std::sync::Arc;

use base::Nanos;
use device::port::Clock;
use device::worker::{WearLedger, WearRecord};
use parking_lot::Mutex;

use super::problems::Problems;
use crate::host::clock;
use crate::state::{Medium, SavedRecord, SavedWear, StateFile, Update};

struct Book {
    file: StateFile<SavedWear>,
    /// The file is left alone until a panel needs it.
    saved: Option<SavedWear>,
}

pub struct WearKeeper {
    book: Mutex<Book>,
    /// The time since the boot at which the panels' clock began.
    origin: Nanos,
    problems: Problems,
}

impl WearKeeper {
    pub fn new(runtime_folder: &Path, panels_clock: &dyn Clock, problems: &Problems) -> Arc<Self> {
        let book = Book { file: StateFile::new(runtime_folder, "paper", Medium::Ram), saved: None };
        let origin = clock::now().saturating_sub(panels_clock.now());
        Arc::new(Self { book: book.into(), origin, problems: problems.clone() })
    }

    /// Edits the records and saves them. Also tells whether a record that is absent may have been lost.
    fn edit<T>(&self, edit: impl FnOnce(&mut SavedWear) -> T) -> (T, bool) {
        let Book { file, saved } = &mut *self.book.lock();
        let saved = saved.get_or_insert_with(|| file.read().unwrap_or_default());
        let result = edit(saved);
        file.write(&Update::Replace(saved.clone()));
        let problem = file
            .failure()
            .map(|failure| format!("{failure}. Until then, e-paper waits before its first update"));
        self.problems.set(&file.path().display().to_string(), problem.as_deref());
        (result, problem.is_some() || file.set_aside_path().exists())
    }
}

impl WearLedger for WearKeeper {
    fn read(&self, glass: &str) -> WearRecord {
        match self.edit(|saved| saved.glasses.get(glass).copied()) {
            (Some(SavedRecord { whole_at, busy_until, goodbye_tries }), _) => {
                let [whole_at, busy_until] =
                    [whole_at, busy_until].map(|time| time.saturating_sub(self.origin));
                WearRecord { whole_at, busy_until, goodbye_tries }
            }
            (None, true) => WearRecord::SPENT,
            (None, false) => WearRecord::FRESH,
        }
    }

    fn write(&self, glass: &str, WearRecord { whole_at, busy_until, goodbye_tries }: WearRecord) {
        let [whole_at, busy_until] =
            [whole_at, busy_until].map(|time| time.saturating_add(self.origin));
        self.edit(|saved| {
            saved.glasses.insert(glass.into(), SavedRecord { whole_at, busy_until, goodbye_tries })
        });
    }
}
