//! The values and the records of MQTT's topics, and which of them each file has yet to get.
//!
//! They share their files, so that a power cut cannot keep a message's record and lose its value.

use std::collections::{BTreeMap, BTreeSet};

use base::{Nanos, RequestError, limits, quoted};
use content::reading::{StoredValue, ValueStore};

use super::state_file::{Change, Medium};
use super::topic_record::{Lifetime, TopicRecord};
use super::values::{Amendment, SavedValue, SavedValues};
use crate::host::clock;

/// Room for every value, every source and every panel's topics.
const MOST_TOPICS: usize = 2 * limits::VALUES.most;

/// The keys and topics that have changed.
#[derive(Default)]
struct Unsaved {
    values: BTreeSet<String>,
    topics: BTreeSet<String>,
    /// The file differs in some other way.
    needs_whole: bool,
}

#[derive(Default)]
pub struct ValueLedger {
    store: ValueStore,
    topics: BTreeMap<String, TopicRecord>,
    boot: String,
    changed_at: Nanos,
    /// The card's file has not been read yet.
    lacks_kept: bool,
    unsaved_in_ram: Unsaved,
    unsaved_on_card: Unsaved,
}

impl ValueLedger {
    /// Also tells whether the card lacks a change, as it may after a crash.
    pub fn restore(
        in_ram: Option<SavedValues>,
        on_card: Option<SavedValues>,
        is_card_unread: bool,
    ) -> (Self, bool) {
        let boot = clock::boot_id();
        let mut own =
            Self { boot, changed_at: clock::now(), lacks_kept: is_card_unread, ..Self::default() };
        let content_of =
            |saved: &SavedValues| serde_json::to_vec(&(&saved.values, &saved.topics)).ok();
        let card_had = content_of(on_card.as_ref().unwrap_or(&SavedValues::default()));
        own.adopt(SavedValues::newest(in_ram, on_card, &own.boot));
        let is_card_behind = content_of(&own.whole(Medium::Card)) != card_had;
        own.unsaved_on_card.needs_whole = is_card_behind;
        (own, is_card_behind)
    }

    /// Takes the entries that have not been set or removed in this run, and gives their keys.
    fn adopt(&mut self, saved: SavedValues) -> Vec<String> {
        for (topic, record) in saved.topics {
            self.topics.entry(topic).or_insert(record);
        }
        let mut adopted = Vec::new();
        for (key, value) in saved.values {
            let is_untouched =
                self.store.get(&key).is_none() && !self.unsaved_on_card.values.contains(&key);
            if !is_untouched {
                continue;
            }
            let Some(value) = value.into_value(clock::now()) else {
                continue;
            };
            match self.store.set(&key, value) {
                Ok(_) => adopted.push(key),
                Err(error) => {
                    log::warn!("the saved value {} was not restored: {error}", quoted(&key))
                }
            }
        }
        adopted
    }

    /// Takes the card's file, once it can be read. Gives the keys of the values that are new.
    pub fn restore_late(&mut self, on_card: Option<SavedValues>) -> Vec<String> {
        self.lacks_kept = false;
        self.unsaved_in_ram.needs_whole = true;
        self.adopt(on_card.unwrap_or_default())
    }

    pub fn store(&self) -> &ValueStore {
        &self.store
    }

    /// Tells whether the card must be written.
    pub fn set(&mut self, key: &str, value: StoredValue) -> Result<bool, RequestError> {
        let old = self.store.set(key, value)?;
        self.changed_at = clock::now();
        self.unsaved_in_ram.values.insert(key.into());
        let [was, is] = [old.as_ref(), self.store.get(key)]
            .map(|value| value.filter(|value| value.is_kept).map(|value| &value.text));
        if was.is_some() != is.is_some() {
            let lifetime = Lifetime::OfValue(key.into());
            let its_topics = self.topics.iter().filter(|(_, record)| record.lifetime == lifetime);
            self.unsaved_on_card.topics.extend(its_topics.map(|(topic, _)| topic.clone()));
        }
        // A file that has not been read may have this key, which must then not come back.
        if was != is || (self.lacks_kept && self.unsaved_on_card.values.len() < limits::VALUES.most)
        {
            self.unsaved_on_card.values.insert(key.into());
        }
        Ok(was != is)
    }

    pub fn topics(&self) -> &BTreeMap<String, TopicRecord> {
        &self.topics
    }

    fn belongs_on(&self, record: &TopicRecord, medium: Medium) -> bool {
        match &record.lifetime {
            _ if medium == Medium::Ram => true,
            Lifetime::UntilReboot => false,
            Lifetime::OfValue(key) => self.store.get(key).is_some_and(|value| value.is_kept),
            Lifetime::Always => true,
        }
    }

    /// A record goes to the card with the next kept value, such as the one that its message sets.
    pub fn set_topic(&mut self, topic: &str, record: Option<TopicRecord>) {
        if self.topics.get(topic) == record.as_ref() {
            return;
        }
        if self.topics.len() >= MOST_TOPICS && record.is_some() && !self.topics.contains_key(topic)
        {
            let oldest = self.topics.iter().min_by_key(|(_, record)| record.latest());
            let oldest = oldest.map(|(topic, _)| topic.clone()).unwrap_or_default();
            self.set_topic(&oldest, None);
        }
        let old = match record {
            Some(record) => self.topics.insert(topic.into(), record),
            None => self.topics.remove(topic),
        };
        self.changed_at = clock::now();
        self.unsaved_in_ram.topics.insert(topic.into());
        let record = self.topics.get(topic).or(old.as_ref());
        if record.is_some_and(|record| self.belongs_on(record, Medium::Card)) {
            self.unsaved_on_card.topics.insert(topic.into());
        }
    }

    pub fn whole(&self, medium: Medium) -> SavedValues {
        let value = |(key, value): (&str, _)| Some((key.into(), SavedValue::of(value, medium)?));
        let topics = self.topics.iter().filter(|(_, record)| self.belongs_on(record, medium));
        SavedValues {
            boot: self.boot.clone(),
            changed_at: self.changed_at,
            lacks_kept: self.lacks_kept,
            values: self.store.all().filter_map(value).collect(),
            topics: topics.map(|(topic, record)| (topic.clone(), record.clone())).collect(),
        }
    }

    pub fn take_change(&mut self, medium: Medium) -> Change<SavedValues> {
        let Unsaved { values, topics, needs_whole } = std::mem::take(match medium {
            Medium::Ram => &mut self.unsaved_in_ram,
            Medium::Card => &mut self.unsaved_on_card,
        });
        if needs_whole {
            return Change::Whole;
        } else if values.is_empty() && topics.is_empty() {
            return Change::Nothing;
        }
        let value = |key: String| {
            let saved = self.store.get(&key).and_then(|value| SavedValue::of(value, medium));
            (key, saved)
        };
        let topic = |topic: String| {
            let record =
                self.topics.get(&topic).filter(|record| self.belongs_on(record, medium)).cloned();
            (topic, record)
        };
        Change::Part(Amendment {
            changed_at: self.changed_at,
            values: values.into_iter().map(value).collect(),
            topics: topics.into_iter().map(topic).collect(),
        })
    }
}
