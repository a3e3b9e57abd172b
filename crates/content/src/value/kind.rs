//! The one place that decides what a text means.

use base::number::{Quantity, quantity};
use jiff::Timestamp;
use jiff::civil::DateTime;

use super::time;

/// No number or time is longer.
const LONGEST_SCALAR: usize = 400;

#[derive(Debug, Clone, PartialEq)]
pub enum Kind {
    /// JSON's `null`.
    Nothing,
    Text,
    Number {
        amount: f64,
        unit: Box<str>,
    },
    /// In seconds. Only a filter makes one, since "10:00" by itself is a time of day.
    Duration(f64),
    Instant(Timestamp),
    /// A date, perhaps with a time, that names no zone and so is local.
    Date(DateTime),
    SecondOfDay(u32),
    MonthAndDay(u32, u32),
    /// A list or a table.
    Collection,
}

impl Kind {
    pub fn of(text: &str) -> Self {
        let text = text.trim();
        if text.len() > LONGEST_SCALAR {
            return Self::Text;
        }
        let number = |Quantity { amount, unit }| Self::Number { amount, unit: unit.into() };
        time::second_of_day(text)
            .map(Self::SecondOfDay)
            .or_else(|| quantity(text).map(number))
            .or_else(|| time::month_and_day(text).map(|(month, day)| Self::MonthAndDay(month, day)))
            .or_else(|| time::instant(text).map(Self::Instant))
            .or_else(|| text.parse().ok().map(Self::Date))
            .unwrap_or(Self::Text)
    }
}
