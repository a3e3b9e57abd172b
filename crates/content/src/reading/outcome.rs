//! What a source says at one moment, or why it says nothing.

use base::Nanos;

use crate::value::{Evaluated, NoValue, Value};

#[derive(Debug, Clone, PartialEq)]
pub struct Reading {
    pub value: Value,
    pub read_at: Nanos,
    /// How long before that its writer last wrote it.
    pub age: Nanos,
    /// It may be older than it seems, as a retained message may. So no rate can start from it.
    pub is_undated: bool,
}

pub type Outcome = Result<Reading, NoValue>;

pub fn value_of(outcome: &Outcome) -> Evaluated {
    outcome.as_ref().map(|reading| reading.value.clone()).map_err(Clone::clone)
}

impl Reading {
    pub fn new(text: impl Into<String>, read_at: Nanos) -> Self {
        Self::of(Value::new(text), read_at)
    }

    pub fn of(value: Value, read_at: Nanos) -> Self {
        Self { value, read_at, age: 0, is_undated: false }
    }

    /// A value that is worked out from others is read when the newest of them is, and is as old as the
    /// oldest.
    pub fn from_origins(value: Value, origins: &[&Self], now: Nanos) -> Self {
        let Some(newest) = origins.iter().max_by_key(|origin| origin.read_at) else {
            return Self::of(value, now);
        };
        let age = |origin: &&Self| origin.age.saturating_add(newest.read_at - origin.read_at);
        Self { value, age: origins.iter().map(age).max().unwrap_or(0), ..**newest }
    }

    /// When it will be `span` old.
    pub fn expires_at(&self, span: Nanos) -> Nanos {
        (self.read_at + span).saturating_sub(self.age)
    }
}
