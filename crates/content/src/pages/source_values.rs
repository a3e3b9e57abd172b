//! What the placeholders currently say.

use std::collections::{HashMap, HashSet, VecDeque};

use base::{Nanos, RequestError, limits};

use super::reading::{NoValue, Outcome, Reading};
use super::source::Source;

/// A history has as many points as the widest glass has dots.
const HISTORY: usize = 256;

/// The sources that a configuration uses.
#[derive(Clone, Default)]
pub struct UsedSources {
    /// Every source in use, including those that others are worked out from.
    pub all: HashSet<Source>,
    /// Those whose history a graph draws.
    pub graphed: HashSet<Source>,
}

impl UsedSources {
    pub fn extend(&mut self, other: Self) {
        self.all.extend(other.all);
        self.graphed.extend(other.graphed);
    }
}

#[derive(Default)]
pub struct SourceValues {
    outcomes: HashMap<Source, Outcome>,
    used: HashSet<Source>,
    histories: HashMap<Source, VecDeque<f64>>,
}

fn is_pushed(source: &Source) -> bool {
    matches!(source, Source::Value(_))
}

fn not_set() -> NoValue {
    NoValue::Absent("it is not set, or has expired; use lcdbus set".into())
}

impl SourceValues {
    pub fn get(&self, source: &Source) -> Option<&Reading> {
        self.outcomes.get(source)?.as_ref().ok()
    }

    pub fn history(&self, source: &Source) -> impl Iterator<Item = f64> {
        self.histories.get(source).into_iter().flatten().copied()
    }

    pub fn is_pending(&self, source: &Source) -> bool {
        source
            .with_origins()
            .any(|link| matches!(self.outcomes.get(link), Some(Err(NoValue::Pending))))
    }

    /// Why `source` has no value, and whether that lies with it or with one of its origins. There is no
    /// problem if `missing` says that the value may be absent.
    pub fn problem<'a>(&'a self, source: &'a Source) -> Option<(&'a Source, &'a str)> {
        let mut may_be_absent = false;
        for link in source.with_origins() {
            may_be_absent |= link.missing_text().is_some();
            match self.outcomes.get(link)? {
                Err(NoValue::NoOrigin) => {}
                Err(NoValue::Absent(_)) if may_be_absent => return None,
                Err(NoValue::Absent(cause) | NoValue::Failed(cause)) => return Some((link, cause)),
                Ok(_) | Err(NoValue::Pending) => return None,
            }
        }
        None
    }

    /// Whether `source` has no value, and its `missing` says that this is no problem.
    pub fn may_be_absent(&self, source: &Source) -> bool {
        source.with_origins().any(|link| link.missing_text().is_some())
            && self.problem(source).is_none()
    }

    /// Starts following `used`, and forgets all other sources. Pushed values stay even if no page
    /// shows them.
    pub fn follow(&mut self, used: &UsedSources) {
        self.outcomes.retain(|source, outcome| {
            used.all.contains(source) || (is_pushed(source) && outcome.is_ok())
        });
        self.histories.retain(|source, _| used.graphed.contains(source));
        for source in &used.graphed {
            self.histories.entry(source.clone()).or_default();
        }
        self.used = used.all.clone();
        let mut new: Vec<&Source> =
            used.all.iter().filter(|source| !self.outcomes.contains_key(source)).collect();
        // Origins come before the sources that are worked out from them.
        new.sort_by_key(|source| source.with_origins().count());
        for source in new {
            let outcome = match source.origin() {
                Some(_) => self.derive(source),
                None if is_pushed(source) => Err(not_set()),
                None => Err(NoValue::Pending),
            };
            self.add_point(source, &outcome);
            self.outcomes.insert(source.clone(), outcome);
        }
    }

    fn derive(&self, source: &Source) -> Outcome {
        match (source.origin().and_then(|origin| self.get(origin)), source.recipe()) {
            (Some(origin), Some(recipe)) => recipe.derive(origin),
            _ => Err(NoValue::NoOrigin),
        }
    }

    /// Tells whether the source's graph now looks different.
    fn add_point(&mut self, source: &Source, outcome: &Outcome) -> bool {
        let number = outcome.as_ref().ok().and_then(Reading::number);
        let (Some(number), Some(history)) = (number, self.histories.get_mut(source)) else {
            return false;
        };
        let is_flat_and_full =
            history.len() == HISTORY && history.iter().all(|past| *past == number);
        if history.len() == HISTORY {
            history.pop_front();
        }
        history.push_back(number);
        !is_flat_and_full
    }

    /// Takes a reading, or why there is none. Tells whether a page could now look different.
    pub fn record(&mut self, source: &Source, outcome: Outcome) -> bool {
        self.store(source, outcome, true)
    }

    /// Like `record`, but graphs move on only with `adds_point`.
    pub fn store(&mut self, source: &Source, outcome: Outcome, adds_point: bool) -> bool {
        let mut has_changed = match (self.outcomes.get(source), &outcome) {
            (Some(Ok(old)), Ok(new)) => !old.says_the_same(new),
            (old, new) => old != Some(new),
        };
        has_changed |= adds_point && self.add_point(source, &outcome);
        let is_used = self.used.contains(source);
        if is_used || outcome.is_ok() {
            self.outcomes.insert(source.clone(), outcome);
        } else {
            self.outcomes.remove(source);
        }
        let derived: Vec<Source> =
            self.used.iter().filter(|other| other.origin() == Some(source)).cloned().collect();
        for other in derived {
            has_changed |= self.store(&other, self.derive(&other), adds_point);
        }
        has_changed && is_used
    }

    /// An empty value removes its key.
    pub fn set_value(&mut self, key: &str, value: &str, now: Nanos) -> Result<bool, RequestError> {
        limits::NAME_BYTES.check(key.len())?;
        limits::TEXT_BYTES.check(value.len())?;
        if key.is_empty()
            || key.trim() != key
            || key.contains(|c: char| c.is_control() || c == '{' || c == '}')
        {
            return Err(RequestError::Invalid("a key cannot be empty, or hold braces, control characters or outer spaces; use a plain word".into()));
        }
        let source = Source::Value(key.into());
        if value.is_empty() {
            return Ok(self.record(&source, Err(not_set())));
        }
        let others =
            self.outcomes.iter().filter(|(other, _)| is_pushed(other) && **other != source);
        let lengths = others.filter_map(|(_, outcome)| Some(outcome.as_ref().ok()?.text().len()));
        let (count, bytes) =
            lengths.fold((1, value.len()), |(count, bytes), length| (count + 1, bytes + length));
        limits::VALUES.check(count)?;
        limits::VALUE_BYTES.check(bytes)?;
        Ok(self.record(&source, Ok(Reading::new(value, now))))
    }
}
