//! What the placeholders currently say.

use std::collections::{HashMap, VecDeque};

use crate::base::{RequestError, limits};
use crate::config::Source;

/// As many points as the widest glass has dots.
const HISTORY: usize = 192;

#[derive(Default)]
pub struct SourceValues {
    readings: HashMap<Source, String>,
    /// The recent numbers of each source that some page uses.
    histories: HashMap<Source, VecDeque<f64>>,
}

impl SourceValues {
    pub fn get(&self, source: &Source) -> Option<&str> {
        self.readings.get(source).map(String::as_str)
    }

    pub fn history(&self, source: &Source) -> impl Iterator<Item = f64> {
        self.histories.get(source).into_iter().flatten().copied()
    }

    /// Names the sources in use. Pushed values stay whether or not a page shows them.
    pub fn follow(&mut self, sources: &[Source]) {
        self.readings
            .retain(|source, _| matches!(source, Source::Value(_)) || sources.contains(source));
        self.histories = sources
            .iter()
            .map(|source| (source.clone(), self.histories.remove(source).unwrap_or_default()))
            .collect();
    }

    /// Tells whether a page could now look different.
    pub fn record(&mut self, source: &Source, reading: Option<String>) -> bool {
        let number = reading
            .as_ref()
            .and_then(|text| text.trim().parse::<f64>().ok())
            .filter(|number| number.is_finite());
        let mut changed = self.get(source) != reading.as_deref();
        if let (Some(number), Some(history)) = (number, self.histories.get_mut(source)) {
            changed |= history.iter().any(|past| *past != number);
            history.push_back(number);
            history.drain(..history.len().saturating_sub(HISTORY));
        }
        match reading {
            Some(reading) => self.readings.insert(source.clone(), reading),
            None => self.readings.remove(source),
        };
        changed && self.histories.contains_key(source)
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
        Ok(self.record(&source, (!value.is_empty()).then(|| value.into())))
    }
}
