//! Short ways for tests to give sources their values.

use base::Nanos;

use super::{Reading, Readings, Source, Update, UsedSources, ValueStore};
use crate::value::NoValue;

impl Readings {
    /// Follows `used` at time 0, with no value set and nothing read.
    pub fn follow_unset(&mut self, used: &UsedSources) {
        let first = |source: &Source| match source {
            Source::Value(key) => ValueStore::default().outcome(key),
            _ => Err(NoValue::WAITING),
        };
        self.follow(used, first, 0);
    }

    /// An empty text removes the value. Tells whether a page could now look different.
    pub fn set_value(&mut self, key: &str, text: &str, now: Nanos) -> bool {
        let source = Source::Value(key.into());
        let changed = match text {
            "" => self.store(
                vec![Update {
                    source,
                    outcome: ValueStore::default().outcome(key),
                    adds_point: true,
                }],
                now,
            ),
            _ => self.record(&source, Ok(Reading::new(text, now))),
        };
        !changed.is_empty()
    }
}
