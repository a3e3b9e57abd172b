//! LCDproc's names for our six keys. Other names are the same on both sides.

use base::key;

const NAMES: [(&str, &str); 6] = [
    ("Up", key::UP),
    ("Down", key::DOWN),
    ("Left", key::LEFT),
    ("Right", key::RIGHT),
    ("Enter", key::ENTER),
    ("Escape", key::BACK),
];

pub fn ours(theirs: &str) -> &str {
    NAMES.iter().find(|names| names.0 == theirs).map_or(theirs, |names| names.1)
}

pub fn theirs(ours: &str) -> &str {
    NAMES.iter().find(|names| names.1 == ours).map_or(ours, |names| names.0)
}
