//! A filter that has been given its argument, and what it may use as it runs.

use std::fmt;
use std::sync::Arc;

use base::options::Parsed;
use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::value::{Evaluated, Locale, NoValue, NumberFormat, Value};

pub type Function = Arc<dyn Fn(Value, &mut Context) -> Evaluated + Send + Sync>;

pub fn function(
    apply: impl Fn(Value, &mut Context) -> Evaluated + Send + Sync + 'static,
) -> Parsed<Function> {
    Ok(Arc::new(apply))
}

/// What others need to know of a filter.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Class {
    /// As the first filter, it sees the whole text that was read, and not only the first line.
    Picker,
    /// It takes the place of a source's usual format.
    NumberFormat,
    /// It takes an instant.
    Time,
    /// It takes an instant, and its result changes with the clock.
    Clock,
    /// It runs only if there is no value.
    Fallback,
    Other,
}

#[derive(Clone)]
pub struct Stage {
    pub class: Class,
    pub function: Function,
    /// Stands for the `[map.NAME]` that its argument names, which a reload may change.
    pub table_digest: u32,
}

impl fmt::Debug for Stage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.class.fmt(f)
    }
}

/// What the filters of one placeholder share.
pub struct Context<'a> {
    pub locale: Locale,
    pub now: &'a dyn Fn() -> Result<Timestamp, NoValue>,
    pub zone: &'a dyn Fn() -> TimeZone,
    /// What `round`, `group`, `bytes` and `si` have asked for so far.
    pub format: NumberFormat,
    /// `pad` acts last, wherever it stands.
    pub width: usize,
}

impl<'a> Context<'a> {
    pub fn new(
        locale: Locale,
        now: &'a dyn Fn() -> Result<Timestamp, NoValue>,
        zone: &'a dyn Fn() -> TimeZone,
    ) -> Self {
        Self { locale, now, zone, format: NumberFormat::default(), width: 0 }
    }

    pub fn padded(&self, value: Value) -> Value {
        if self.width == 0 {
            return value;
        }
        let padded = format!("{:>1$}", value.shown(), self.width);
        value.shown_as(padded)
    }
}
