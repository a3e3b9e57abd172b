//! The lists of recent values: recent.json for a restart, and kept-recent.json for a reboot.

use std::collections::{BTreeMap, HashSet};

use base::Nanos;
use content::reading::{Readings, Source};
use content::value::Value;
use serde::{Deserialize, Serialize};

use super::state_file::{Format, Medium};

#[derive(Clone, Serialize, Deserialize)]
struct SavedList {
    /// The placeholder that it follows. A list of something else starts afresh.
    from: String,
    is_kept: bool,
    /// The text of each value and how it shows, the newest first.
    values: Vec<(String, String)>,
}

#[derive(Default, Serialize, Deserialize)]
pub struct SavedLists {
    /// By the source's placeholder.
    lists: BTreeMap<String, SavedList>,
}

impl Format for SavedLists {
    const VERSION: u32 = 1;
    type Amendment = Self;

    fn amend(&mut self, newer: Self) {
        *self = newer;
    }
}

fn origin_of(source: &Source) -> String {
    source.origins().first().map(Source::to_string).unwrap_or_default()
}

/// The saved lists, and those that the sources have now.
#[derive(Default)]
pub struct RecentArchive {
    lists: BTreeMap<String, SavedList>,
    /// The sources that have been given their saved values.
    restored: HashSet<Source>,
}

impl RecentArchive {
    /// Of two lists with one name, the first stays.
    pub fn add(&mut self, saved: SavedLists) {
        for (name, list) in saved.lists {
            self.lists.entry(name).or_insert(list);
        }
    }

    fn catch_up(&mut self, readings: &Readings) {
        for (source, recent, values) in
            readings.recent_values().filter(|(source, ..)| self.restored.contains(source))
        {
            let values =
                values.iter().map(|value| (value.text().into(), value.shown().into())).collect();
            self.lists.insert(
                source.to_string(),
                SavedList { from: origin_of(source), is_kept: recent.is_kept, values },
            );
        }
    }

    /// Gives each source that has come into use its saved values.
    pub fn restore(&mut self, readings: &mut Readings, now: Nanos) {
        self.catch_up(readings);
        let in_use =
            HashSet::from_iter(readings.recent_values().map(|(source, ..)| source.clone()));
        for source in in_use.difference(&self.restored) {
            let list =
                self.lists.get(&source.to_string()).filter(|list| list.from == origin_of(source));
            let values = list
                .iter()
                .flat_map(|list| &list.values)
                .map(|(text, shown)| Value::new(text).shown_as(shown));
            readings.restore_recent(source, values.collect(), now);
        }
        self.restored = in_use;
    }

    /// For a configuration from which nothing was left out.
    pub fn forget_unused(&mut self) {
        self.lists.retain(|name, _| self.restored.iter().any(|source| source.to_string() == *name));
    }

    /// There is none if nothing belongs on the medium.
    pub fn whole(&mut self, readings: &Readings, medium: Medium) -> Option<SavedLists> {
        self.catch_up(readings);
        let mut lists = self.lists.clone();
        lists.retain(|_, list| medium == Medium::Ram || list.is_kept);
        (!lists.is_empty()).then_some(SavedLists { lists })
    }
}
