//! The readings of all sources in use, and how a new one reaches those that are worked out from it.

use std::collections::{BTreeMap, HashMap, HashSet};

use base::Nanos;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::entry::{Entry, Trouble};
use super::history::History;
use super::local_scope::before_finish;
use super::outcome::{Outcome, Reading, value_of};
use super::rewrite;
use super::source::Recent;
use super::source::{Definition, Source, with_origins};
use crate::expr::Scope;
use crate::expr::filters::number::amount_of;
use crate::value::{Evaluated, NoValue, Value};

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

/// Why an entry has to be looked at again.
#[derive(Default)]
struct Due {
    given: Option<Outcome>,
    /// The value or the state of an origin has changed.
    is_outdated: bool,
    /// An origin has been read anew, though perhaps with the same value.
    is_read: bool,
    adds_point: bool,
}

pub struct Readings {
    /// Origins come before the sources that are worked out from them.
    entries: Vec<Entry>,
    places: HashMap<Source, usize>,
    zone: fn() -> TimeZone,
}

impl Default for Readings {
    fn default() -> Self {
        Self::new(|| TimeZone::UTC)
    }
}

impl Scope<Source> for Readings {
    fn value(&self, source: &Source) -> Evaluated {
        self.entry(source)
            .map_or(Err(NoValue::Absent(String::new())), |entry| value_of(&entry.outcome))
    }

    fn now(&self) -> Result<Timestamp, NoValue> {
        let now = self.value(&Source::Now)?;
        now.time_and_format().map(|(time, _)| time.timestamp()).ok_or(NoValue::WAITING)
    }

    fn zone(&self) -> TimeZone {
        (self.zone)()
    }

    fn is_unset(&self, source: &Source) -> bool {
        self.trouble(source).is_some_and(Trouble::is_unset)
    }

    fn may_be_absent(&self, source: &Source) -> bool {
        self.trouble(source).is_some_and(|trouble| trouble.is_expected && !trouble.has_failed())
    }
}

impl Readings {
    /// `zone` gives the time zone that is set at that moment.
    pub fn new(zone: fn() -> TimeZone) -> Self {
        Self { entries: Vec::new(), places: HashMap::new(), zone }
    }

    fn entry(&self, source: &Source) -> Option<&Entry> {
        self.entries.get(*self.places.get(source)?)
    }

    pub fn is_followed(&self, source: &Source) -> bool {
        self.places.contains_key(source)
    }

    pub fn get(&self, source: &Source) -> Option<&Reading> {
        self.entry(source)?.outcome.as_ref().ok()
    }

    /// What is wrong with `source` or with one of its origins, even if a default stands in.
    pub fn trouble(&self, source: &Source) -> Option<&Trouble> {
        self.entry(source)?.trouble.as_ref()
    }

    pub fn warning(&self, source: &Source) -> Option<String> {
        self.trouble(source)?.warning()
    }

    /// A table, or a list of them, is a sound value that has no text for the glass.
    pub fn why_not_shown(&self, source: &Source) -> Option<String> {
        (!self.get(source)?.value.can_be_shown()).then(|| {
            format!("{source} is a picture, a table or holds some; use image, or point at one of its fields with json")
        })
    }

    pub fn has_failed(&self, source: &Source) -> bool {
        self.trouble(source).is_some_and(Trouble::has_failed)
    }

    pub fn is_waiting(&self, source: &Source) -> bool {
        self.entry(source).is_some_and(|entry| matches!(entry.outcome, Err(NoValue::Waiting(_))))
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

    /// Each source that lists its recent values, with those.
    pub fn recent_values(&self) -> impl Iterator<Item = (&Source, Recent, &[Value])> {
        self.entries.iter().filter_map(|entry| {
            Some((&entry.source, entry.source.definition()?.recent?, &entry.recent[..]))
        })
    }

    /// Puts values from before a restart behind those that a source has had since.
    pub fn restore_recent(&mut self, source: &Source, earlier: Vec<Value>, now: Nanos) {
        let Some(&place) = self.places.get(source) else { return };
        let recent = &mut self.entries[place].recent;
        let repeats = usize::from(
            recent.last().zip(earlier.first()).is_some_and(|(new, old)| new.text() == old.text()),
        );
        recent.extend(earlier.into_iter().skip(repeats));
        self.spread([(place, Due { is_outdated: true, ..Due::default() })].into(), None, now);
    }

    /// Starts following `used`, and forgets all other sources. `first` gives the outcome of a new one
    /// that is not worked out from others.
    pub fn follow(&mut self, used: &UsedSources, first: impl Fn(&Source) -> Outcome, now: Nanos) {
        let mut old: HashMap<Source, Entry> =
            self.entries.drain(..).map(|entry| (entry.source.clone(), entry)).collect();
        let mut sources = with_origins(used.all.iter());
        sources.sort_by_key(|source| source.depth());
        self.places.clear();
        for source in sources {
            match old.remove(source) {
                Some(entry) => drop(self.add(entry)),
                None => {
                    let place = self.add(Entry::new(source, now));
                    let given = source.origins().is_empty().then(|| first(source));
                    self.update(
                        place,
                        Due { given, is_outdated: true, ..Due::default() },
                        None,
                        now,
                    );
                }
            }
        }
        for entry in &mut self.entries {
            entry
                .histories
                .retain(|(span, _)| used.graphed.contains(&(entry.source.clone(), *span)));
        }
        for (source, span) in &used.graphed {
            let number = self.get(source).and_then(|reading| reading.value.number());
            if let (None, Some(&place)) = (self.history(source, *span), self.places.get(source)) {
                let mut history = History::new(*span);
                history.add(number, now);
                self.entries[place].histories.push((*span, history));
            }
        }
    }

    /// Links an entry to its origins, which must be there already. Gives its place.
    fn add(&mut self, mut entry: Entry) -> usize {
        let (place, source) = (self.entries.len(), &entry.source);
        entry.origins =
            source.origins().iter().filter_map(|origin| self.places.get(origin).copied()).collect();
        let origins = || entry.origins.iter().map(|origin| &self.entries[*origin]);
        entry.is_pushed = source.is_pushed() || origins().any(|origin| origin.is_pushed);
        entry.is_streamed = matches!(source.origins(), [only] if only.is_stream());
        entry.dependents.clear();
        entry.origins.iter().for_each(|origin| self.entries[*origin].dependents.push(place));
        self.places.insert(source.clone(), place);
        self.entries.push(entry);
        place
    }

    fn origins_of(&self, place: usize) -> impl Iterator<Item = &Entry> {
        self.entries[place].origins.iter().map(|origin| &self.entries[*origin])
    }

    fn reading_from_origins(&self, place: usize, value: Value, now: Nanos) -> Reading {
        let known: Vec<&Reading> =
            self.origins_of(place).flat_map(|origin| &origin.outcome).collect();
        Reading::from_origins(value, &known, now)
    }

    /// `writer` is the source whose new reading has led here, if one has.
    fn rate(
        &mut self,
        place: usize,
        count: Evaluated,
        writer: Option<&Source>,
        now: Nanos,
    ) -> Evaluated {
        let count = count.inspect_err(|_| self.entries[place].rate.note_gap())?;
        let (amount, reading) = (amount_of(&count)?, self.reading_from_origins(place, count, now));
        let rate = &mut self.entries[place].rate;
        if let Some(writer) = writer {
            rate.add(amount, &reading, writer);
        }
        rate.per_second().map(Value::of_amount)
    }

    /// A definition is evaluated only if an origin has changed.
    fn evaluate(
        &mut self,
        place: usize,
        definition: &Definition,
        due: &Due,
        writer: Option<&Source>,
        now: Nanos,
    ) -> Evaluated {
        let mut evaluated = match definition.is_rate {
            false if !due.is_outdated => return value_of(&self.entries[place].latest),
            _ => before_finish(definition, self),
        };
        if definition.is_rate {
            evaluated = self.rate(place, evaluated, if due.is_read { writer } else { None }, now);
        }
        let mut evaluated = definition.finish.apply(evaluated, self);
        if let Some(Recent { count, .. }) = definition.recent {
            evaluated = self.entries[place].note_recent(evaluated.ok(), count);
        }
        match self.origins_of(place).next() {
            Some(input @ Entry { source: Source::Input(_), outcome: Ok(_), .. })
                if self.origins_of(place).all(|origin| origin.outcome.is_ok()) =>
            {
                evaluated.map_err(|lack| lack.within(&input.source))
            }
            _ => evaluated,
        }
    }

    /// Gives nothing if the source stays as it was, since a message is not about it.
    fn derive(
        &mut self,
        place: usize,
        due: &Due,
        writer: Option<&Source>,
        now: Nanos,
    ) -> Option<Outcome> {
        let source = self.entries[place].source.clone();
        let evaluated = self.evaluate(place, source.definition()?, due, writer, now);
        let lack_is_inherited = self.origins_of(place).any(|origin| origin.outcome.is_err());
        let entry = &mut self.entries[place];
        let had_its_own_state =
            !entry.lack_is_inherited && !matches!(entry.latest, Err(NoValue::Waiting(_)));
        match evaluated {
            Err(NoValue::NotFound(_)) if entry.is_streamed && had_its_own_state => None,
            evaluated => {
                entry.lack_is_inherited = lack_is_inherited && evaluated.is_err();
                Some(match evaluated {
                    Err(NoValue::NotFound(cause)) if entry.is_streamed => {
                        Err(NoValue::Waiting(Some(cause)))
                    }
                    evaluated => {
                        evaluated.map(|value| self.reading_from_origins(place, value, now))
                    }
                })
            }
        }
    }

    /// Brings one entry up to date. Gives what is due for its dependents, and whether a page could now
    /// look different.
    fn update(
        &mut self,
        place: usize,
        mut due: Due,
        writer: Option<&Source>,
        now: Nanos,
    ) -> (Due, bool) {
        // Even a repeated message is picked from, or it would refresh the fields that it lacks.
        due.is_outdated |= due.is_read && self.entries[place].is_streamed;
        let is_touched = due.is_outdated || due.is_read;
        let latest = due
            .given
            .take()
            .or_else(|| if is_touched { self.derive(place, &due, writer, now) } else { None });
        let upstream = self.origins_of(place).filter(|origin| !origin.source.is_anonymous());
        let troubles = upstream.filter_map(|origin| origin.trouble.as_ref());
        let upstream = troubles
            .min_by_key(|trouble| (std::cmp::Reverse(trouble.lack.weight()), trouble.is_expected))
            .cloned();
        let entry = &mut self.entries[place];
        let (before, trouble_before) = (value_of(&entry.outcome), entry.trouble.clone());
        let is_read = due.is_read && matches!(latest, Some(Ok(_)));
        match (latest, &entry.latest) {
            // The old value may have been parsed already.
            (Some(Ok(new)), Ok(old)) if new.value == old.value => {
                entry.latest = Ok(Reading { value: old.value.clone(), ..new })
            }
            (Some(latest), _) => entry.latest = latest,
            (None, _) => {}
        }
        entry.settle(upstream, now);
        let (after, adds_point) = (value_of(&entry.outcome), due.adds_point && is_read);
        let looks_the_same = match (&before, &after) {
            (Ok(old), Ok(new)) => (old.text(), old.shown()) == (new.text(), new.shown()),
            _ => before == after,
        };
        let has_changed = entry.record_point(adds_point, now)
            || !looks_the_same
            || entry.trouble != trouble_before;
        let next = Due { given: None, is_outdated: before != after, is_read, adds_point };
        (next, has_changed && !entry.source.is_anonymous())
    }

    fn spread(
        &mut self,
        mut all_due: BTreeMap<usize, Due>,
        writer: Option<&Source>,
        now: Nanos,
    ) -> Vec<Source> {
        let mut changed = Vec::new();
        while let Some((place, due)) = all_due.pop_first() {
            let (next, has_changed) = self.update(place, due, writer, now);
            let entry = &self.entries[place];
            changed.extend(has_changed.then(|| entry.source.clone()));
            for dependent in &entry.dependents {
                let due = all_due.entry(*dependent).or_default();
                due.is_outdated |= next.is_outdated;
                due.is_read |= next.is_read;
                due.adds_point |= next.adds_point;
            }
        }
        changed
    }

    /// All the sources of a file that may be half written keep their values for a while.
    fn is_half_written(&mut self, updates: &[Update], now: Nanos) -> bool {
        let loses_a_value = updates.iter().any(|update| {
            self.entry(&update.source).zip(update.outcome.as_ref().ok()).is_some_and(
                |(file, new)| {
                    let dependents = file.dependents.iter().map(|place| &self.entries[*place]);
                    rewrite::loses_a_value(self, file, &new.value, dependents)
                },
            )
        });
        let first = updates.first().and_then(|update| self.places.get(&update.source));
        first.is_some_and(|place| {
            rewrite::is_under_way(&mut self.entries[*place].unfinished_since, loses_a_value, now)
        })
    }

    /// Takes the outcomes of one read together, so that no formula sees a half of it. Gives the
    /// sources that a page would now show differently.
    pub fn store(&mut self, updates: Vec<Update>, now: Nanos) -> Vec<Source> {
        if self.is_half_written(&updates, now) {
            return Vec::new();
        }
        let writer = updates.first().map(|update| update.source.clone());
        let due = |Update { source, outcome, adds_point }| {
            let due = Due { given: Some(outcome), is_outdated: false, is_read: true, adds_point };
            Some((*self.places.get(&source)?, due))
        };
        self.spread(updates.into_iter().filter_map(due).collect(), writer.as_ref(), now)
    }

    /// Like `store`, for one source, at the moment of its reading. The source need not be in use.
    pub fn record(&mut self, source: &Source, outcome: Outcome) -> Vec<Source> {
        let now = outcome.as_ref().map_or(0, |reading| reading.read_at);
        if !self.is_followed(source) {
            self.add(Entry::new(source, now));
        }
        self.store(vec![Update { source: source.clone(), outcome, adds_point: true }], now)
    }

    /// For a preview, whose user says what a source shows. It has no rate to work out, and never expires.
    pub fn impose(&mut self, source: &Source, value: Value, now: Nanos) {
        if let Some(&place) = self.places.get(source) {
            self.entries[place].is_imposed = true;
            self.record(source, Ok(Reading::of(value, now)));
        }
    }

    /// When `advance` must next be called, if no reading comes before.
    pub fn next_advance(&self) -> Option<Nanos> {
        let histories = self.entries.iter().flat_map(|entry| &entry.histories);
        let steps = histories.filter_map(|(_, history)| history.next_step_at());
        self.entries.iter().filter_map(Entry::deadline).chain(steps).min()
    }

    /// Ends what has expired, and moves the graphs on. Gives what `store` gives.
    pub fn advance(&mut self, now: Nanos) -> Vec<Source> {
        let is_due =
            |place: &usize| self.entries[*place].deadline().is_some_and(|time| time <= now);
        let due =
            (0..self.entries.len()).filter(is_due).map(|place| (place, Due::default())).collect();
        let mut changed = self.spread(due, None, now);
        changed.extend(
            self.histories()
                .filter_map(|(source, history)| history.advance(now).then(|| source.clone())),
        );
        changed
    }
}
