//! What the placeholders currently say.

use std::collections::{HashMap, HashSet, VecDeque};

use base::number::number;
use base::{RequestError, limits};

use crate::pages::Source;

/// As many points as the widest glass has dots.
const HISTORY: usize = 256;

const NOT_SET: &str = "it is not set, or has expired; use lcdbus set";

#[derive(Default)]
pub struct SourceValues {
    readings: HashMap<Source, String>,
    /// The recent numbers of each source that some page uses.
    histories: HashMap<Source, VecDeque<f64>>,
    /// Those that have not been read yet.
    pending: HashSet<Source>,
    /// Why a source has no value.
    problems: HashMap<Source, String>,
}

impl SourceValues {
    pub fn get(&self, source: &Source) -> Option<&str> {
        self.readings.get(source).map(String::as_str)
    }

    pub fn history(&self, source: &Source) -> impl Iterator<Item = f64> {
        self.histories.get(source).into_iter().flatten().copied()
    }

    pub fn is_pending(&self, source: &Source) -> bool {
        source.with_origins().any(|source| self.pending.contains(source))
    }

    pub fn problem(&self, source: &Source) -> Option<&str> {
        self.problems.get(source).map(String::as_str)
    }

    /// Names the sources in use. Pushed values stay whether or not a page shows them.
    pub fn follow(&mut self, sources: &[Source]) {
        let is_pushed = |source: &Source| matches!(source, Source::Value(_));
        self.readings.retain(|source, _| is_pushed(source) || sources.contains(source));
        self.problems.retain(|source, _| sources.contains(source));
        self.pending.retain(|source| sources.contains(source));
        self.histories.retain(|source, _| sources.contains(source));
        let mut new: Vec<&Source> =
            sources.iter().filter(|source| !self.histories.contains_key(source)).collect();
        new.sort_by_key(|source| source.with_origins().count());
        for source in new {
            self.histories.insert(source.clone(), VecDeque::new());
            if source.origin().is_some() {
                self.derive(source);
            } else if !is_pushed(source) {
                self.pending.insert(source.clone());
            } else if self.get(source).is_none() {
                self.record(source, Err(NOT_SET.into()));
            }
        }
    }

    fn derive(&mut self, source: &Source) -> bool {
        let input = source.origin().and_then(|origin| self.get(origin)).zip(source.recipe());
        // An origin without a value reports that itself.
        self.record(source, input.map_or(Err(String::new()), |(text, recipe)| recipe.apply(text)))
    }

    /// Takes a value, or why there is none. Tells whether a page could now look different.
    pub fn record(&mut self, source: &Source, reading: Result<String, String>) -> bool {
        let mut changed =
            self.pending.remove(source) || self.get(source) != reading.as_deref().ok();
        let value = reading
            .as_deref()
            .map(|shown| source.recipe().map_or(shown, |recipe| recipe.value_behind(shown)));
        if let (Some(number), Some(history)) =
            (value.ok().and_then(number), self.histories.get_mut(source))
        {
            changed |= history.iter().any(|past| *past != number);
            history.push_back(number);
            history.drain(..history.len().saturating_sub(HISTORY));
        }
        let is_followed = self.histories.contains_key(source);
        self.readings.remove(source);
        self.problems.remove(source);
        match reading {
            Ok(reading) => self.readings.insert(source.clone(), reading),
            Err(cause) if is_followed && !cause.is_empty() => {
                self.problems.insert(source.clone(), cause)
            }
            Err(_) => None,
        };
        let derived: Vec<Source> =
            self.histories.keys().filter(|other| other.origin() == Some(source)).cloned().collect();
        derived.iter().fold(changed && is_followed, |changed, other| self.derive(other) | changed)
    }

    /// An empty value removes its key.
    pub fn set_value(&mut self, key: &str, value: &str) -> Result<bool, RequestError> {
        limits::NAME_BYTES.check(key.len())?;
        limits::TEXT_BYTES.check(value.len())?;
        if key.is_empty()
            || key.trim() != key
            || key.contains(|c: char| c.is_control() || c == '{' || c == '}')
        {
            return Err(RequestError::Invalid("a key cannot be empty, or hold braces, control characters or outer spaces; use a plain word".into()));
        }
        let source = Source::Value(key.into());
        if !value.is_empty() {
            let others = self
                .readings
                .iter()
                .filter(|(other, _)| matches!(other, Source::Value(_)) && **other != source);
            let (count, bytes) = others.fold((1, value.len()), |(count, bytes), (_, held)| {
                (count + 1, bytes + held.len())
            });
            limits::VALUES.check(count)?;
            limits::VALUE_BYTES.check(bytes)?;
        }
        Ok(self
            .record(&source, if value.is_empty() { Err(NOT_SET.into()) } else { Ok(value.into()) }))
    }
}
