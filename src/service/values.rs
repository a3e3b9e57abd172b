//! Takes the values that programs set, ends them when they expire, and keeps them saved.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use base::Nanos;
use content::pages::{NoValue, Outcome, Source, StoredValue, Update, ValueStore};
use parking_lot::Mutex;
use tokio::sync::Notify;

use super::Result;
use super::panels::Panels;
use crate::host::{clock, run_blocking};
use crate::state::ValuesFile;

/// Values of up to this size in all are saved before `set` returns. That takes well under a
/// millisecond, since the file is in RAM.
const LARGEST_SAVED_AT_ONCE: usize = 16 * 1024;
/// The least time between two other writes of that file.
const REST_OF_RAM: Duration = Duration::from_secs(1);
/// The least time between two writes to the SD card, and so the most that a power cut can lose.
const REST_OF_CARD: Duration = Duration::from_secs(5);

/// Who has set a value.
#[derive(Clone, Copy)]
pub enum Origin {
    Program,
    Action,
    Mqtt { is_retained: bool },
}

struct Saver {
    file: Option<Arc<Mutex<ValuesFile>>>,
    is_due: Notify,
    rest: Duration,
}

impl Saver {
    fn new(file: Option<ValuesFile>, rest: Duration) -> Self {
        Self { file: file.map(|file| Arc::new(file.into())), is_due: Notify::new(), rest }
    }

    fn read(&self) -> Option<Vec<(String, StoredValue)>> {
        self.file.as_ref()?.lock().read()
    }
}

pub struct Values {
    /// The values, and the number of their latest change.
    store: Mutex<(ValueStore, u64)>,
    /// Where each value came from, by its key. A value that was restored from a file has no entry.
    origins: Mutex<HashMap<String, Origin>>,
    panels: Arc<Panels>,
    for_restart: Saver,
    for_reboot: Saver,
}

impl Values {
    pub fn restore(
        panels: Arc<Panels>,
        runtime_folder: Option<&Path>,
        state_folder: Option<&Path>,
    ) -> Self {
        let for_restart = Saver::new(runtime_folder.map(ValuesFile::for_restart), REST_OF_RAM);
        let for_reboot = Saver::new(state_folder.map(ValuesFile::for_reboot), REST_OF_CARD);
        let (newest, kept, mut store) =
            (for_restart.read(), for_reboot.read(), ValueStore::default());
        // After a crash, the card may lack the last change.
        if newest.is_some() && kept.is_some()
            || newest.iter().flatten().any(|(_, value)| value.is_kept)
        {
            for_reboot.is_due.notify_one();
        }
        for (key, value) in newest.or(kept).unwrap_or_default() {
            if let Err(error) = store.set(&key, value) {
                log::warn!("the saved value {} was not restored: {error}", base::quoted(&key));
            }
        }
        Self {
            store: Mutex::new((store, 0)),
            origins: Mutex::default(),
            panels,
            for_restart,
            for_reboot,
        }
    }

    pub fn all(&self) -> BTreeMap<String, String> {
        self.store.lock().0.all().map(|(key, value)| (key.into(), value.text.clone())).collect()
    }

    /// What a source says before it has been read.
    pub fn first_outcome(&self, source: &Source) -> Outcome {
        match source {
            Source::Value(key) => self.store.lock().0.outcome(key),
            _ => Err(NoValue::Pending),
        }
    }

    /// An empty text removes the value.
    pub fn set(
        &self,
        key: &str,
        text: &str,
        lifetime: Option<Nanos>,
        is_kept: bool,
        origin: Origin,
    ) -> Result<()> {
        let now = clock::now();
        let value = StoredValue {
            text: text.into(),
            set_at: Some(now),
            expires_at: lifetime.map(|span| now + span),
            is_kept,
        };
        let (store, revision) = &mut *self.store.lock();
        let old = store.set(key, value)?;
        *revision += 1;
        if text.is_empty() {
            self.origins.lock().remove(key);
        } else {
            self.origins.lock().insert(key.into(), origin);
        }
        if is_kept || old.is_some_and(|old| old.is_kept) {
            self.for_reboot.is_due.notify_one();
        }
        let file =
            self.for_restart.file.as_ref().filter(|_| store.text_bytes() <= LARGEST_SAVED_AT_ONCE);
        if !file
            .and_then(|file| file.try_lock())
            .is_some_and(|mut file| file.save(store, *revision))
        {
            self.for_restart.is_due.notify_one();
        }
        self.panels.store(vec![Update {
            source: Source::Value(key.into()),
            outcome: store.outcome(key),
            adds_point: true,
        }]);
        self.panels.shared.deadlines_changed.notify_one();
        Ok(())
    }

    /// For a writer that cannot say so each time: a value that was kept stays kept.
    pub fn set_keeping_terms(
        &self,
        key: &str,
        text: &str,
        keep: bool,
        origin: Origin,
    ) -> Result<()> {
        let was_kept = self.store.lock().0.all().any(|(own, value)| own == key && value.is_kept);
        self.set(key, text, None, keep || was_kept, origin)
    }

    pub fn origin(&self, key: &str) -> Option<Origin> {
        self.origins.lock().get(key).copied()
    }

    async fn save(&self, saver: &Saver) {
        let Some(file) = saver.file.clone() else { return };
        let (store, revision) = self.store.lock().clone();
        if !run_blocking(move || file.lock().save(&store, revision)).await.unwrap_or(false) {
            saver.is_due.notify_one();
        }
    }

    pub async fn save_all(&self) {
        if self.store.lock().1 > 0 {
            tokio::join!(self.save(&self.for_restart), self.save(&self.for_reboot));
        }
    }

    async fn keep_saved(&self, saver: &Saver) {
        loop {
            saver.is_due.notified().await;
            self.save(saver).await;
            tokio::time::sleep(saver.rest).await;
        }
    }

    /// Ends values and readings when their time is up, and moves the graphs on.
    async fn keep_time(&self) {
        let shared = &self.panels.shared;
        loop {
            let expired = self.store.lock().0.expired(clock::now());
            // Removing a value cannot fail.
            expired.iter().for_each(|key| drop(self.set(key, "", None, false, Origin::Program)));
            let changed = shared.values.lock().advance(clock::now());
            self.panels.redraw(&changed);
            let next = [self.store.lock().0.next_expiry(), shared.values.lock().next_advance()]
                .into_iter()
                .flatten()
                .min();
            let wait = Duration::from_nanos(next.unwrap_or(0).saturating_sub(clock::now()));
            tokio::select! {
                () = shared.deadlines_changed.notified() => {}
                () = tokio::time::sleep(wait), if next.is_some() => {}
            }
        }
    }

    pub async fn run(self: Arc<Self>) {
        tokio::join!(
            self.keep_time(),
            self.keep_saved(&self.for_restart),
            self.keep_saved(&self.for_reboot)
        );
    }
}
