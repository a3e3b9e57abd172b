//! Notices a file that is being rewritten, which is empty or half written for a moment.

use base::{Nanos, SECOND};
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::entry::Entry;
use super::source::{Input, Source};
use crate::expr::Scope;
use crate::value::{Evaluated, NoValue, Value};

/// `curl > file` leaves a file empty for as long as the server takes.
const REWRITE_TIME: Nanos = 5 * SECOND;

/// The readings as they would be with a file's new text.
struct Trial<'a, S> {
    readings: &'a S,
    file: &'a Source,
    text: &'a Value,
}

impl<S: Scope<Source>> Scope<Source> for Trial<'_, S> {
    fn value(&self, source: &Source) -> Evaluated {
        if source == self.file { Ok(self.text.clone()) } else { self.readings.value(source) }
    }

    fn now(&self) -> Result<Timestamp, NoValue> {
        self.readings.now()
    }

    fn zone(&self) -> TimeZone {
        self.readings.zone()
    }
}

/// Whether a file's new text is empty, or lacks a value that the old one had. A field that is there
/// but empty is a value like any other.
pub fn loses_a_value<'a>(
    readings: &impl Scope<Source>,
    file: &Entry,
    text: &Value,
    mut dependents: impl Iterator<Item = &'a Entry>,
) -> bool {
    let trial = Trial { readings, file: &file.source, text };
    let is_lost = |entry: &Entry| {
        let had_a_value = entry.latest.as_ref().is_ok_and(|old| !old.value.text().is_empty());
        let has_none = || {
            entry.source.definition().is_some_and(|definition| {
                definition.finish.apply(definition.expr.evaluate(&trial), &trial).is_err()
            })
        };
        had_a_value && (text.text().bytes().all(|byte| byte == 0) || has_none())
    };
    matches!(file.source, Source::Input(Input::File { .. }))
        && file.latest.as_ref().is_ok_and(|old| old.value != *text)
        && dependents.any(is_lost)
}

/// `since` is when the file began to lose a value. One that goes on doing so is not being rewritten.
pub fn is_under_way(since: &mut Option<Nanos>, loses_a_value: bool, now: Nanos) -> bool {
    if !loses_a_value || now - *since.get_or_insert(now) >= REWRITE_TIME {
        *since = None;
    }
    since.is_some()
}
