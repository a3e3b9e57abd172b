//! Short figures that change when their input does. They guard against mistakes, not attacks.

use std::hash::{Hash, Hasher};

/// The CRC-32 of a text. It is the same in every release, so it may be stored.
pub fn of_text(text: &str) -> u32 {
    crc32fast::hash(text.as_bytes())
}

/// For two processes of one build to check that they have read the same settings.
pub fn of_settings(settings: &impl Hash) -> u32 {
    let mut hasher = crc32fast::Hasher::new();
    settings.hash(&mut hasher);
    hasher.finish() as u32
}
