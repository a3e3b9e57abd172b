//! The one place that decides whether a source is known, absent, failed or waiting.

use base::{Nanos, SECOND, limits};

use super::history::History;
use super::outcome::{Outcome, Reading};
use super::rate::Rate;
use super::source::{Input, Source};
use crate::value::{Evaluated, NoValue, Value};

/// What is wrong with a source, or with one that it is worked out from.
#[derive(Debug, Clone, PartialEq)]
pub struct Trouble {
    /// Where it began.
    pub source: Source,
    pub lack: NoValue,
    pub since: Nanos,
    /// The source's last value stands until its `expire_seconds` are up.
    pub keeps_value: bool,
    /// A `missing` or a `default` on the way says that the value may be absent.
    pub is_expected: bool,
}

impl Trouble {
    pub fn has_failed(&self) -> bool {
        matches!(self.lack, NoValue::Failed(_))
    }

    /// Whether it is only that a `{value:KEY}` is not set.
    pub fn is_unset(&self) -> bool {
        matches!(self.source, Source::Value(_))
    }

    pub fn description(&self) -> String {
        let state = if self.keeps_value { "keeps its last value" } else { "has no value" };
        let cause = self
            .lack
            .cause()
            .unwrap_or("no first reading has come; if that is usual, give it a default");
        let name = self.source.to_string();
        match (name.split_once('|'), self.source.input()) {
            // A read that fails does so for all the placeholders that pick from it, and is told once.
            (Some((table, _)), Some(Input::Command { .. })) if self.has_failed() => {
                format!("{}}} {state}: {cause}", table.trim_end())
            }
            _ => format!("{name} {state}: {cause}"),
        }
    }

    /// There is none for a first reading that is on its way, or for an absence that is expected.
    pub fn warning(&self) -> Option<String> {
        let is_a_problem = self.has_failed() || (!self.is_expected && self.lack.cause().is_some());
        is_a_problem.then(|| self.description())
    }
}

/// What is known of one source that is in use.
pub struct Entry {
    pub source: Source,
    /// The entries that it is worked out from. They all come before it.
    pub origins: Vec<usize>,
    pub dependents: Vec<usize>,
    /// It comes from a pushed source, so no read would notice that it has expired.
    pub is_pushed: bool,
    /// It picks straight from a stream of messages or lines.
    pub is_streamed: bool,
    /// A preview's user has said what it shows.
    pub is_imposed: bool,
    /// What its provider or its definition last gave.
    pub latest: Outcome,
    /// Whether `latest` has no value because one of its origins has none.
    pub lack_is_inherited: bool,
    /// What pages see.
    pub outcome: Outcome,
    pub trouble: Option<Trouble>,
    /// When its last value is too old. Before the first, the time counts from the start.
    expires_at: Option<Nanos>,
    /// For a file that looks half written: since when it has.
    pub unfinished_since: Option<Nanos>,
    pub rate: Rate,
    /// Its last values, the newest first, if it lists them.
    pub recent: Vec<Value>,
    pub histories: Vec<(Option<u32>, History)>,
}

impl Entry {
    pub fn new(source: &Source, now: Nanos) -> Self {
        let span = source.definition().and_then(|definition| definition.expires_after);
        Self {
            source: source.clone(),
            origins: Vec::new(),
            dependents: Vec::new(),
            is_pushed: false,
            is_streamed: false,
            is_imposed: false,
            latest: Err(NoValue::WAITING),
            lack_is_inherited: false,
            outcome: Err(NoValue::WAITING),
            trouble: None,
            expires_at: span.map(|span| now + span),
            unfinished_since: None,
            rate: Rate::default(),
            recent: Vec::new(),
            histories: Vec::new(),
        }
    }

    fn span(&self) -> Option<Nanos> {
        if self.is_imposed { None } else { self.source.definition()?.expires_after }
    }

    /// When its state will change with no new reading.
    pub fn deadline(&self) -> Option<Nanos> {
        let needs_timer = match (&self.outcome, &self.latest) {
            _ if self.is_imposed => false,
            (Ok(_), Err(_)) => true,
            (Ok(_) | Err(NoValue::Waiting(_)), _) => self.is_pushed,
            (Err(_), _) => false,
        };
        if needs_timer { self.expires_at } else { None }
    }

    /// Whether `latest` is too old, or has been awaited for too long.
    fn has_expired(&self, now: Nanos) -> bool {
        let checked_at = match &self.latest {
            Ok(_) | Err(NoValue::Waiting(_)) if self.is_pushed => now,
            // A source that is asked for its value is only as late as its read shows.
            Ok(reading) => reading.read_at,
            Err(_) => return false,
        };
        self.span().is_some() && self.expires_at.is_some_and(|time| time <= checked_at)
    }

    /// Works out the outcome and the trouble from `latest`. `upstream` is the gravest trouble of its origins.
    pub fn settle(&mut self, upstream: Option<Trouble>, now: Nanos) {
        if let (Ok(reading), Some(span)) = (&self.latest, self.span()) {
            self.expires_at = Some(reading.expires_at(span));
        }
        let has_expired = self.has_expired(now);
        let outcome = match (&self.latest, self.span()) {
            (_, Some(span)) if has_expired => Err(NoValue::Absent(format!(
                "it has not been written for {} s; check what writes it",
                span / SECOND
            ))),
            (latest, _) => latest.clone(),
        };
        let keeps_value = outcome.as_ref().is_err_and(|lack| !lack.is_absent())
            && self.outcome.is_ok()
            && self.expires_at.is_some_and(|time| now < time);
        let trouble = match (&outcome, upstream) {
            _ if self.is_imposed => None,
            (Ok(_), upstream) => upstream,
            (Err(_), Some(upstream)) if self.lack_is_inherited && !has_expired => Some(upstream),
            (Err(lack), _) => Some(Trouble {
                source: self.source.clone(),
                lack: lack.clone(),
                since: self.trouble.as_ref().map_or(now, |earlier| earlier.since),
                keeps_value,
                is_expected: false,
            }),
        };
        self.trouble = trouble.map(|trouble| Trouble {
            is_expected: trouble.is_expected || self.source.may_be_absent(),
            ..trouble
        });
        if !keeps_value {
            self.outcome = outcome;
        }
    }

    /// Gives the last `count` values. A value counts once for as long as it stays.
    pub fn note_recent(&mut self, value: Option<Value>, count: usize) -> Evaluated {
        let length = value.as_ref().map_or(0, |value| value.text().len());
        limits::RECENT_BYTES.check(length).map_err(|error| error.to_string())?;
        if let Some(value) = value
            .filter(|value| self.recent.first().is_none_or(|newest| newest.text() != value.text()))
        {
            self.recent.insert(0, value);
        }
        self.recent.truncate(count);
        Ok(Value::list(self.recent.clone()))
    }

    /// Tells whether a graph now looks different.
    pub fn record_point(&mut self, adds_point: bool, now: Nanos) -> bool {
        let mut has_changed = false;
        for (span, history) in &mut self.histories {
            let number =
                self.outcome.as_ref().ok().and_then(|reading: &Reading| reading.value.number());
            has_changed |= (adds_point || span.is_some()) && history.add(number, now);
        }
        has_changed
    }
}
