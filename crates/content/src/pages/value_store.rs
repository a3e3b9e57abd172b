//! The values that programs have set, whether or not a page shows them.

use std::collections::BTreeMap;

use base::{Nanos, RequestError, is_noncharacter, limits, make_sendable};

use super::reading::{NoValue, Outcome, Reading};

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
pub struct ValueStore(BTreeMap<String, StoredValue>);

impl ValueStore {
    /// An empty value removes its key. Gives the value that was there before.
    pub fn set(
        &mut self,
        key: &str,
        mut value: StoredValue,
    ) -> Result<Option<StoredValue>, RequestError> {
        make_sendable(&mut value.text);
        check_value(key, &value.text)?;
        if value.text.is_empty() {
            return Ok(self.0.remove(key));
        }
        let all = || {
            self.all().filter(|(other, _)| *other != key).map(|(_, other)| other).chain([&value])
        };
        limits::VALUES.check(all().count())?;
        limits::VALUE_BYTES.check(all().map(|one| one.text.len()).sum())?;
        limits::KEPT_BYTES
            .check(all().filter(|one| one.is_kept).map(|one| one.text.len()).sum())?;
        Ok(self.0.insert(key.into(), value))
    }

    pub fn get(&self, key: &str) -> Option<&StoredValue> {
        self.0.get(key)
    }

    pub fn all(&self) -> impl Iterator<Item = (&str, &StoredValue)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value))
    }

    /// What `{value:KEY}` says.
    pub fn outcome(&self, key: &str) -> Outcome {
        let reading = self.0.get(key).map(|value| {
            let mut reading = Reading::new(&value.text, value.set_at.unwrap_or(0));
            // A Pi has no clock that runs while it is off, so an earlier value may be of any age.
            reading.age = if value.set_at.is_some() { 0 } else { Nanos::MAX };
            reading
        });
        reading
            .ok_or_else(|| NoValue::Absent("it is not set, or has expired; use lcdbus set".into()))
    }

    pub fn next_expiry(&self) -> Option<Nanos> {
        self.0.values().filter_map(|value| value.expires_at).min()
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
