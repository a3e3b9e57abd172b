//! The values that programs have set: values.json for a restart, and kept-values.json for a reboot.

use std::collections::BTreeMap;
use std::path::Path;

use base::Nanos;
use content::pages::{StoredValue, ValueStore};
use serde::{Deserialize, Serialize};

use super::state_file::StateFile;
use crate::host::clock;

/// The times count from the boot, since a Pi's wall clock jumps when it gets the time.
#[derive(Serialize, Deserialize)]
struct SavedValue {
    text: String,
    set_at: Option<Nanos>,
    expires_at: Option<Nanos>,
    keep: bool,
}

#[derive(Serialize, Deserialize)]
pub struct SavedValues {
    boot: String,
    values: BTreeMap<String, SavedValue>,
}

impl SavedValues {
    /// Gives each value that is still good.
    pub fn into_values(
        self,
        boot: &str,
        now: Nanos,
    ) -> impl Iterator<Item = (String, StoredValue)> {
        let is_same_boot = self.boot == boot;
        self.values.into_iter().filter_map(
            move |(key, SavedValue { text, set_at, expires_at, keep })| {
                let is_good = if is_same_boot {
                    expires_at.is_none_or(|time| now < time)
                } else {
                    keep && expires_at.is_none()
                };
                let set_at = set_at.filter(|_| is_same_boot).map(|time| time.min(now));
                is_good.then_some((key, StoredValue { text, set_at, expires_at, is_kept: keep }))
            },
        )
    }
}

pub struct ValuesFile {
    file: StateFile,
    boot: String,
    has_only_kept: bool,
    /// The number of the latest change that has been written.
    revision: u64,
}

impl ValuesFile {
    /// All values, in a folder that is in RAM.
    pub fn for_restart(folder: &Path) -> Self {
        Self {
            file: StateFile::new(folder.join("values.json"), false),
            boot: clock::boot_id(),
            has_only_kept: false,
            revision: 0,
        }
    }

    pub fn for_reboot(folder: &Path) -> Self {
        Self {
            file: StateFile::new(folder.join("kept-values.json"), true),
            boot: clock::boot_id(),
            has_only_kept: true,
            revision: 0,
        }
    }

    /// Gives nothing if the file is not there, or has had its day.
    pub fn read(&mut self) -> Option<Vec<(String, StoredValue)>> {
        let saved: SavedValues = self.file.read().ok()??;
        (self.has_only_kept || saved.boot == self.boot)
            .then(|| saved.into_values(&self.boot, clock::now()).collect())
    }

    /// A file that holds a later revision already is left as it is. Tells whether the file is good.
    pub fn save(&mut self, store: &ValueStore, revision: u64) -> bool {
        let saved = |(key, value): (&str, &StoredValue)| {
            let StoredValue { text, set_at, expires_at, is_kept } = value.clone();
            // Without its time, a value that is set again to the same text costs the card no write.
            let set_at = set_at.filter(|_| !self.has_only_kept);
            (key.into(), SavedValue { text, set_at, expires_at, keep: is_kept })
        };
        let values: BTreeMap<String, SavedValue> = store
            .all()
            .filter(|(_, value)| value.is_kept || !self.has_only_kept)
            .map(saved)
            .collect();
        let is_needless = self.has_only_kept && values.is_empty() && self.file.bytes() == 0;
        if revision >= self.revision && !is_needless {
            self.revision = revision;
            let boot = if self.has_only_kept { String::new() } else { self.boot.clone() };
            self.file.save(&SavedValues { boot, values });
        }
        is_needless || !self.file.is_failing()
    }
}
