//! Takes the values that programs set, ends them when they expire, and keeps them saved.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use base::{Nanos, RequestError};
use content::reading::{Outcome, Reading, Source, StoredValue, Update};
use content::value::NoValue;
use parking_lot::Mutex;

use super::Result;
use super::panels::Panels;
use super::saver::{Persistent, Saver, Schedule};
use crate::host::clock;
use crate::state::{Change, Medium, SavedValues, TopicRecord, ValueLedger};

/// The hourly save is for the records of topics that set no kept value.
const ON_CARD: Schedule = Schedule { every: Some(Duration::from_secs(3600)), ..Schedule::KEPT };

/// Who has set a value.
#[derive(Clone, Copy)]
pub enum Origin {
    Program,
    Action,
    Mqtt { is_retained: bool },
}

pub struct Values {
    ledger: Mutex<ValueLedger>,
    /// Where each value came from, by its key. A value that was restored from a file has no entry.
    origins: Mutex<HashMap<String, Origin>>,
    panels: Arc<Panels>,
    in_ram: Saver<SavedValues>,
    on_card: Saver<SavedValues>,
    /// Kept values were lost before this run, and no program that keeps one has been told yet.
    has_untold_loss: AtomicBool,
}

impl Persistent for Values {
    type Format = SavedValues;

    fn whole(&self, medium: Medium) -> SavedValues {
        self.ledger.lock().whole(medium)
    }

    fn take_change(&self, medium: Medium) -> Change<SavedValues> {
        self.ledger.lock().take_change(medium)
    }

    fn restore_late(&self, saved: Option<SavedValues>) {
        let keys = self.ledger.lock().restore_late(saved);
        keys.iter().for_each(|key| self.show(key));
        self.in_ram.save_at_once(self, false);
    }
}

impl Values {
    pub fn restore(
        panels: Arc<Panels>,
        runtime_folder: Option<&Path>,
        state_folder: Option<&Path>,
    ) -> Self {
        let problems = &panels.shared.problems;
        let (in_ram, newest) = Saver::open(runtime_folder, "values", Schedule::RAM, problems);
        let (on_card, kept) = Saver::open(state_folder, "kept-values", ON_CARD, problems);
        let has_untold_loss = kept.is_none() && on_card.report_damage().is_some();
        let (ledger, is_card_behind) = ValueLedger::restore(newest, kept, on_card.is_failing());
        if is_card_behind {
            on_card.request();
        }
        Self {
            ledger: ledger.into(),
            origins: Mutex::default(),
            panels,
            in_ram,
            on_card,
            has_untold_loss: has_untold_loss.into(),
        }
    }

    pub fn all(&self) -> BTreeMap<String, String> {
        let ledger = self.ledger.lock();
        ledger.store().all().map(|(key, value)| (key.into(), value.text.clone())).collect()
    }

    /// What a source says before it has been read.
    pub fn first_outcome(&self, source: &Source) -> Outcome {
        match source {
            Source::Value(key) => self.ledger.lock().store().outcome(key),
            _ => Err(NoValue::WAITING),
        }
    }

    fn show(&self, key: &str) {
        let (source, shared) = (Source::Value(key.into()), &self.panels.shared);
        if !shared.values.lock().is_followed(&source) {
            return;
        }
        let is_retained = matches!(self.origin(key), Some(Origin::Mqtt { is_retained: true }));
        let outcome = self
            .first_outcome(&source)
            .map(|reading| Reading { is_undated: reading.is_undated || is_retained, ..reading });
        self.panels.store(vec![Update { source, outcome, adds_point: true }]);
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
        if self.ledger.lock().set(key, value)? {
            self.on_card.request();
        }
        if text.is_empty() {
            self.origins.lock().remove(key);
        } else {
            self.origins.lock().insert(key.into(), origin);
        }
        self.in_ram.save_at_once(self, false);
        self.show(key);
        if lifetime.is_some() {
            self.panels.shared.deadlines_changed.notify_one();
        }
        Ok(())
    }

    /// Fails if the card is known to have trouble. The value is set all the same.
    pub async fn set_kept(&self, key: &str, text: &str) -> Result<()> {
        self.set(key, text, None, true, Origin::Program)?;
        // The card may have been mended since its last retry.
        if self.on_card.is_failing() {
            self.on_card.save(self, false).await.map_err(|failure| {
                RequestError::Unavailable(format!(
                    "the value is set, but a reboot will lose it: {failure}"
                ))
            })?;
        }
        if self.has_untold_loss.swap(false, Ordering::Relaxed)
            && let Some(loss) = self.on_card.report_damage()
        {
            return Err(RequestError::Unavailable(format!(
                "the value is set and kept, but {loss}"
            )));
        }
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
        let was_kept = self.ledger.lock().store().get(key).is_some_and(|value| value.is_kept);
        self.set(key, text, None, keep || was_kept, origin)
    }

    pub fn origin(&self, key: &str) -> Option<Origin> {
        self.origins.lock().get(key).copied()
    }

    pub fn topic_record(&self, topic: &str) -> Option<TopicRecord> {
        self.ledger.lock().topics().get(topic).cloned()
    }

    pub fn recorded_topics(&self) -> Vec<String> {
        self.ledger.lock().topics().keys().cloned().collect()
    }

    pub fn set_topic_record(&self, topic: &str, record: Option<TopicRecord>) {
        self.ledger.lock().set_topic(topic, record);
        self.in_ram.request();
    }

    pub async fn save_at_the_stop(&self) {
        // A failure has been logged.
        let _ = tokio::join!(self.in_ram.save(self, true), self.on_card.save(self, true));
    }

    /// Ends values and readings when their time is up, and moves the graphs on.
    async fn keep_time(&self) {
        let shared = &self.panels.shared;
        loop {
            let expired = self.ledger.lock().store().expired(clock::now());
            // Removing a value cannot fail.
            expired.iter().for_each(|key| drop(self.set(key, "", None, false, Origin::Program)));
            let changed = shared.values.lock().advance(clock::now());
            self.panels.redraw(&changed);
            let next =
                [self.ledger.lock().store().next_expiry(), shared.values.lock().next_advance()]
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
        tokio::join!(self.keep_time(), self.in_ram.run(&*self), self.on_card.run(&*self));
    }
}
