//! What the placeholders currently say.

use std::collections::{BTreeMap, HashMap, HashSet};

use base::{Nanos, SECOND};
use jiff::tz::TimeZone;

use super::counter::Counter;
use super::derive::derive;
use super::reading::{NoValue, Outcome, Reading};
use super::source::{Source, with_origins};
use crate::reading::history::History;

/// The sources that a configuration uses.
#[derive(Clone, Default)]
pub struct UsedSources {
    /// Every source in use, including those that others are worked out from.
    pub all: HashSet<Source>,
    /// Those whose history a graph draws, each with the graph's `span_seconds`.
    pub graphed: HashSet<(Source, Option<u32>)>,
}

impl UsedSources {
    pub fn extend(&mut self, other: Self) {
        self.all.extend(other.all);
        self.graphed.extend(other.graphed);
    }
}

/// A new outcome of a source.
pub struct Update {
    pub source: Source,
    pub outcome: Outcome,
    /// Whether a graph that has a point for each reading moves on.
    pub adds_point: bool,
}

/// What is known of one source that is in use.
struct Entry {
    source: Source,
    outcome: Outcome,
    /// The entries that are worked out from this one. They all come after it.
    dependents: Vec<usize>,
    /// It comes from a pushed source, so no read would notice that it has expired.
    needs_timer: bool,
    is_imposed: bool,
    counter: Counter,
    histories: Vec<(Option<u32>, History)>,
}

pub struct SourceValues {
    /// Origins come before the sources that are worked out from them.
    entries: Vec<Entry>,
    places: HashMap<Source, usize>,
    zone: fn() -> TimeZone,
}

impl Default for SourceValues {
    fn default() -> Self {
        Self::new(|| TimeZone::UTC)
    }
}

fn expired(span: Nanos) -> NoValue {
    NoValue::Absent(format!(
        "it has not been written for {} s; check what writes it",
        span / SECOND
    ))
}

impl Entry {
    fn new(source: &Source) -> Self {
        Self {
            source: source.clone(),
            outcome: Err(NoValue::Pending),
            dependents: Vec::new(),
            needs_timer: false,
            is_imposed: false,
            counter: Counter::default(),
            histories: Vec::new(),
        }
    }

    fn expires_at(&self) -> Option<Nanos> {
        let span = self.source.recipe()?.expires_after.filter(|_| self.needs_timer)?;
        Some(self.outcome.as_ref().ok()?.expires_at(span))
    }

    /// Applies `expire_seconds` and `rate`, which depend on the time.
    fn finish(&mut self, reading: Reading, now: Nanos) -> Outcome {
        let Some(recipe) = self.source.recipe().filter(|_| !self.is_imposed) else {
            return Ok(reading);
        };
        let checked_at = if self.needs_timer { now } else { reading.read_at };
        match (recipe.expires_after, reading.number()) {
            (Some(span), _) if reading.expires_at(span) <= checked_at => Err(expired(span)),
            (_, Some(count)) if recipe.is_rate => {
                recipe.calculate(self.counter.rate(count, reading.read_at)?, &reading)
            }
            _ => Ok(reading),
        }
    }

    /// Tells whether a page could now look different.
    fn take(&mut self, outcome: Outcome, adds_point: bool, now: Nanos) -> bool {
        let outcome = outcome.and_then(|reading| self.finish(reading, now));
        let mut has_changed = match (&self.outcome, &outcome) {
            (Ok(old), Ok(new)) => !old.says_the_same(new),
            (old, new) => old != new,
        };
        let number = outcome.as_ref().ok().and_then(Reading::number);
        for (span, history) in &mut self.histories {
            has_changed |= (adds_point || span.is_some()) && history.add(number, now);
        }
        self.outcome = outcome;
        has_changed
    }
}

impl SourceValues {
    /// `zone` gives the time zone that is set at that moment.
    pub fn new(zone: fn() -> TimeZone) -> Self {
        Self { entries: Vec::new(), places: HashMap::new(), zone }
    }

    fn entry(&self, source: &Source) -> Option<&Entry> {
        self.entries.get(*self.places.get(source)?)
    }

    fn outcome(&self, source: &Source) -> Option<&Outcome> {
        self.entry(source).map(|entry| &entry.outcome)
    }

    pub fn get(&self, source: &Source) -> Option<&Reading> {
        self.outcome(source)?.as_ref().ok()
    }

    pub fn history(&self, source: &Source, span_seconds: Option<u32>) -> Option<&History> {
        self.entry(source)?
            .histories
            .iter()
            .find(|(span, _)| *span == span_seconds)
            .map(|(_, history)| history)
    }

    pub fn histories(&mut self) -> impl Iterator<Item = (&Source, &mut History)> {
        self.entries.iter_mut().flat_map(|Entry { source, histories, .. }| {
            let source = &*source;
            histories.iter_mut().map(move |(_, history)| (source, history))
        })
    }

    pub fn is_pending(&self, source: &Source) -> bool {
        self.outcome(source) == Some(&Err(NoValue::Pending))
    }

    /// Follows a lack of value back to where it began. Also tells whether a `missing` or a `default`
    /// on the way says that it is expected.
    fn first_lack<'a>(&'a self, mut source: &'a Source) -> Option<(&'a Source, &'a NoValue, bool)> {
        let mut is_expected = false;
        loop {
            is_expected |= source.may_be_absent();
            match self.outcome(source)? {
                Err(NoValue::NoOrigin) => {}
                Err(cause) => return Some((source, cause, is_expected)),
                // A default stands in for a failed origin too, and must not hide the failure.
                Ok(_) if source.may_be_absent() => {}
                Ok(_) => return None,
            }
            source = source.origins().iter().find(|origin| self.get(origin).is_none())?;
        }
    }

    /// Why `source` has no value, and whether that lies with it or with one of its origins. There is no
    /// problem if the value is absent, and may be.
    pub fn problem<'a>(&'a self, source: &'a Source) -> Option<(&'a Source, &'a str)> {
        match self.first_lack(source)? {
            (origin, NoValue::Failed(cause), _) | (origin, NoValue::Absent(cause), false) => {
                Some((origin, cause))
            }
            _ => None,
        }
    }

    /// Whether `source` has no value because something is broken, and not only absent.
    pub fn has_failed(&self, source: &Source) -> bool {
        matches!(self.first_lack(source), Some((_, NoValue::Failed(_), _)))
    }

    /// Whether `source` has no value, and its `missing` says that this is no problem.
    pub fn may_be_absent(&self, source: &Source) -> bool {
        matches!(self.first_lack(source), Some((_, NoValue::Absent(_) | NoValue::Pending, true)))
    }

    /// Starts following `used`, and forgets all other sources. `first` gives the outcome of a new one
    /// that is not worked out from others.
    pub fn follow(&mut self, used: &UsedSources, first: impl Fn(&Source) -> Outcome, now: Nanos) {
        let mut old: HashMap<Source, Entry> =
            self.entries.drain(..).map(|entry| (entry.source.clone(), entry)).collect();
        let mut sources = with_origins(used.all.iter());
        sources.sort_by_key(|source| source.depth());
        self.places =
            sources.iter().enumerate().map(|(place, source)| ((*source).clone(), place)).collect();
        let mut spans: HashMap<&Source, Vec<Option<u32>>> = HashMap::new();
        used.graphed.iter().for_each(|(source, span)| spans.entry(source).or_default().push(*span));
        for (place, source) in sources.into_iter().enumerate() {
            let is_new = !old.contains_key(source);
            let mut entry = old.remove(source).unwrap_or_else(|| Entry::new(source));
            (entry.dependents, entry.needs_timer) = (Vec::new(), source.is_pushed());
            for origin in source.origins().iter().filter_map(|origin| self.places.get(origin)) {
                self.entries[*origin].dependents.push(place);
                entry.needs_timer |= self.entries[*origin].needs_timer;
            }
            if is_new {
                entry.take(self.derive(source).unwrap_or_else(|| first(source)), false, now);
            }
            let (mut kept, number) = (
                std::mem::take(&mut entry.histories),
                entry.outcome.as_ref().ok().and_then(Reading::number),
            );
            for span in spans.remove(source).unwrap_or_default() {
                let earlier = kept.extract_if(.., |(own, _)| *own == span).next();
                entry.histories.push(earlier.unwrap_or_else(|| {
                    let mut history = History::new(span);
                    history.add(number, now);
                    (span, history)
                }));
            }
            self.entries.push(entry);
        }
    }

    /// Gives nothing for a source that has no origins.
    fn derive(&self, source: &Source) -> Option<Outcome> {
        let Source::Named(named) = source else { return None };
        let origins: Vec<&Outcome> =
            source.origins().iter().filter_map(|origin| self.outcome(origin)).collect();
        (!origins.is_empty()).then(|| derive(named, &origins, self.zone))
    }

    /// Takes the outcomes of one read together, so that no formula sees a half of it. Gives the
    /// sources that a page would now show differently.
    pub fn store(&mut self, updates: Vec<Update>, now: Nanos) -> Vec<Source> {
        // By place: the outcome, unless it has to be worked out, and whether a graph moves on.
        let mut due: BTreeMap<usize, (Option<Outcome>, bool)> = BTreeMap::new();
        for Update { source, outcome, adds_point } in updates {
            if let Some(&place) = self.places.get(&source) {
                due.insert(place, (Some(outcome), adds_point));
            }
        }
        let mut changed = Vec::new();
        while let Some((place, (given, adds_point))) = due.pop_first() {
            let Some(outcome) = given.or_else(|| self.derive(&self.entries[place].source)) else {
                continue;
            };
            let entry = &mut self.entries[place];
            if entry.take(outcome, adds_point, now) {
                changed.push(entry.source.clone());
            }
            for dependent in &entry.dependents {
                due.entry(*dependent).or_default().1 |= adds_point;
            }
        }
        changed
    }

    /// Like `store`, for one source, at the moment of its reading. The source need not be in use.
    pub fn record(&mut self, source: &Source, outcome: Outcome) -> Vec<Source> {
        if !self.places.contains_key(source) {
            self.places.insert(source.clone(), self.entries.len());
            self.entries.push(Entry::new(source));
        }
        let now = outcome.as_ref().map_or(0, |reading| reading.read_at);
        self.store(vec![Update { source: source.clone(), outcome, adds_point: true }], now)
    }

    /// For a preview, whose user says what a source shows. It has no rate to work out, and never expires.
    pub fn impose(&mut self, source: &Source, mut reading: Reading, now: Nanos) {
        if let Some(&place) = self.places.get(source) {
            self.entries[place].is_imposed = true;
            reading.read_at = now;
            self.record(source, Ok(reading));
        }
    }

    /// When `advance` must next be called, if no reading comes before.
    pub fn next_advance(&self) -> Option<Nanos> {
        let steps = self
            .entries
            .iter()
            .flat_map(|entry| &entry.histories)
            .filter_map(|(_, history)| history.next_step_at());
        self.entries.iter().filter_map(Entry::expires_at).chain(steps).min()
    }

    /// Ends what has expired, and moves the graphs on. Gives what `store` gives.
    pub fn advance(&mut self, now: Nanos) -> Vec<Source> {
        let again = |entry: &Entry| {
            entry.expires_at().filter(|time| *time <= now)?;
            let span = entry.source.recipe()?.expires_after?;
            Some(Update {
                source: entry.source.clone(),
                outcome: Err(expired(span)),
                adds_point: false,
            })
        };
        let mut changed = self.store(self.entries.iter().filter_map(again).collect(), now);
        changed.extend(
            self.histories()
                .filter_map(|(source, history)| history.advance(now).then(|| source.clone())),
        );
        changed
    }
}
