//! The values that programs have set, whether or not a page shows them.

use std::collections::BTreeMap;

use base::{Nanos, RequestError, is_noncharacter, limits, make_sendable};

use super::outcome::{Outcome, Reading};
use crate::value::NoValue;

#[derive(Debug, Clone, PartialEq)]
pub struct StoredValue {
    pub text: String,
    /// There is none if it was set before the machine last started.
    pub set_at: Option<Nanos>,
    pub expires_at: Option<Nanos>,
    /// It is to survive a reboot.
    pub is_kept: bool,
}

pub fn check_value(key: &str, text: &str) -> Result<(), RequestError> {
    limits::NAME_BYTES.check(key.len())?;
    limits::TEXT_BYTES.check(text.len())?;
    if key.is_empty()
        || key.trim() != key
        || key.contains(|c: char| c.is_control() || is_noncharacter(c) || c == '{' || c == '}')
    {
        return Err(RequestError::Invalid("a key cannot be empty, or hold braces, control characters or outer spaces; use a plain word".into()));
    }
    Ok(())
}

#[derive(Clone, Default)]
pub struct ValueStore {
    values: BTreeMap<String, StoredValue>,
    /// The sums of `StoredValue::sizes`.
    sizes: (usize, usize),
}

impl StoredValue {
    /// Its bytes, and those of them that are kept.
    fn sizes(&self) -> (usize, usize) {
        (self.text.len(), if self.is_kept { self.text.len() } else { 0 })
    }
}

impl ValueStore {
    /// An empty value removes its key. Gives the value that was there before.
    pub fn set(
        &mut self,
        key: &str,
        mut value: StoredValue,
    ) -> Result<Option<StoredValue>, RequestError> {
        make_sendable(&mut value.text);
        check_value(key, &value.text)?;
        let old = self.values.get(key);
        let (gone, added) = (old.map_or((0, 0), StoredValue::sizes), value.sizes());
        let sizes = (self.sizes.0 - gone.0 + added.0, self.sizes.1 - gone.1 + added.1);
        if value.text.is_empty() {
            self.sizes = sizes;
            return Ok(self.values.remove(key));
        }
        limits::VALUES.check(self.values.len() + usize::from(old.is_none()))?;
        limits::VALUE_BYTES.check(sizes.0)?;
        limits::KEPT_BYTES.check(sizes.1)?;
        self.sizes = sizes;
        Ok(self.values.insert(key.into(), value))
    }

    pub fn get(&self, key: &str) -> Option<&StoredValue> {
        self.values.get(key)
    }

    pub fn all(&self) -> impl Iterator<Item = (&str, &StoredValue)> {
        self.values.iter().map(|(key, value)| (key.as_str(), value))
    }

    /// What `{value:KEY}` says.
    pub fn outcome(&self, key: &str) -> Outcome {
        let reading = self.values.get(key).map(|value| {
            let mut reading = Reading::new(&value.text, value.set_at.unwrap_or(0));
            // A Pi has no clock that runs while it is off, so an earlier value may be of any age.
            reading.age = if value.set_at.is_some() { 0 } else { Nanos::MAX };
            reading.is_undated = value.set_at.is_none();
            reading
        });
        reading
            .ok_or_else(|| NoValue::Absent("it is not set, or has expired; use lcdbus set".into()))
    }

    pub fn next_expiry(&self) -> Option<Nanos> {
        self.values.values().filter_map(|value| value.expires_at).min()
    }

    /// The keys whose time is up.
    pub fn expired(&self, now: Nanos) -> Vec<String> {
        let is_over =
            |(_, value): &(&str, &StoredValue)| value.expires_at.is_some_and(|time| time <= now);
        self.all().filter(is_over).map(|(key, _)| key.into()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_limited_and_an_empty_one_frees_its_place() {
        let mut store = ValueStore::default();
        let mut set = |key: &str, text: &str| {
            store.set(
                key,
                StoredValue {
                    text: text.into(),
                    set_at: Some(0),
                    expires_at: None,
                    is_kept: false,
                },
            )
        };
        assert!((0..1024).all(|key| set(&key.to_string(), "x").is_ok()));
        assert!(matches!(set("more", "x"), Err(RequestError::OverLimit(_))));
        assert!(
            [("7", "changed"), ("8", ""), ("more", "x")]
                .iter()
                .all(|(key, value)| set(key, value).is_ok())
        );
    }
}
