//! paper.json: each e-paper glass's allowance, kept across a restart.

use std::collections::BTreeMap;

use base::Nanos;
use serde::{Deserialize, Serialize};

use super::state_file::Format;

/// The times count from the boot.
#[derive(Serialize, Deserialize, Clone, Copy)]
pub struct SavedRecord {
    pub whole_at: Nanos,
    pub busy_until: Nanos,
    pub goodbye_tries: u8,
}

#[derive(Serialize, Deserialize, Clone, Default)]
pub struct SavedWear {
    pub glasses: BTreeMap<String, SavedRecord>,
}

impl Format for SavedWear {
    const VERSION: u32 = 1;
    type Amendment = Self;

    fn amend(&mut self, amendment: Self) {
        self.glasses.extend(amendment.glasses);
    }
}
