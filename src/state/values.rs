//! The format of values.json, for a restart, and of kept-values.json, for a reboot.
//!
//! Version 2 adds `changed_at`, `lacks_kept`, `topics` and a journal.

use std::collections::BTreeMap;

use base::Nanos;
use content::reading::StoredValue;
use serde::{Deserialize, Serialize};

use super::state_file::{Format, Medium};
use super::topic_record::TopicRecord;

/// The times count from the boot, since a Pi's wall clock jumps when it gets the time.
#[derive(PartialEq, Serialize, Deserialize)]
pub(super) struct SavedValue {
    text: String,
    set_at: Option<Nanos>,
    expires_at: Option<Nanos>,
    keep: bool,
}

impl SavedValue {
    /// There is none if the value does not belong on this medium.
    pub fn of(value: &StoredValue, medium: Medium) -> Option<Self> {
        let is_for_ram = medium == Medium::Ram;
        (is_for_ram || value.is_kept).then(|| Self {
            text: value.text.clone(),
            // Without its time, a value that is set again to the same text costs the card no write.
            set_at: if is_for_ram { value.set_at } else { None },
            expires_at: value.expires_at,
            keep: value.is_kept,
        })
    }

    /// There is none if it has expired.
    pub fn into_value(self, now: Nanos) -> Option<StoredValue> {
        let Self { text, set_at, expires_at, keep } = self;
        let set_at = set_at.map(|time| time.min(now));
        expires_at.is_none_or(|time| now < time).then_some(StoredValue {
            text,
            set_at,
            expires_at,
            is_kept: keep,
        })
    }
}

#[derive(Default, Serialize, Deserialize)]
pub struct SavedValues {
    pub(super) boot: String,
    /// The time of the latest change.
    #[serde(default)]
    pub(super) changed_at: Nanos,
    /// The card's file could not be read, so it may have kept values that this one lacks.
    #[serde(default)]
    pub(super) lacks_kept: bool,
    pub(super) values: BTreeMap<String, SavedValue>,
    #[serde(default)]
    pub(super) topics: BTreeMap<String, TopicRecord>,
}

/// An entry that is `None` has been removed.
#[derive(Serialize, Deserialize)]
pub struct Amendment {
    pub(super) changed_at: Nanos,
    pub(super) values: BTreeMap<String, Option<SavedValue>>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) topics: BTreeMap<String, Option<TopicRecord>>,
}

fn amend_map<T>(map: &mut BTreeMap<String, T>, changes: BTreeMap<String, Option<T>>) {
    for (key, entry) in changes {
        match entry {
            Some(entry) => map.insert(key, entry),
            None => map.remove(&key),
        };
    }
}

impl Format for SavedValues {
    const VERSION: u32 = 2;
    type Amendment = Amendment;

    fn amend(&mut self, amendment: Amendment) {
        self.changed_at = amendment.changed_at;
        amend_map(&mut self.values, amendment.values);
        amend_map(&mut self.topics, amendment.topics);
    }
}

impl SavedValues {
    /// The newest of what the two files have. The one in RAM is written first, unless it could not be.
    pub(super) fn newest(in_ram: Option<Self>, on_card: Option<Self>, boot: &str) -> Self {
        let (mut in_ram, mut on_card) = match (in_ram.filter(|saved| saved.boot == boot), on_card) {
            (Some(in_ram), Some(on_card)) => (in_ram, on_card),
            (in_ram, on_card) => return in_ram.or(on_card).unwrap_or_default(),
        };
        if on_card.boot == boot && on_card.changed_at > in_ram.changed_at {
            in_ram.values.retain(|_, value| !value.keep);
            in_ram.values.extend(on_card.values);
            in_ram.topics.extend(on_card.topics);
        } else if in_ram.lacks_kept {
            on_card.values.extend(in_ram.values);
            on_card.topics.extend(in_ram.topics);
            (in_ram.values, in_ram.topics) = (on_card.values, on_card.topics);
        }
        in_ram
    }
}
