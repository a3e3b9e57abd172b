//! Compares two values as the numbers, times or dates that they are.

use std::cmp::Ordering;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::kind::Kind;
use super::typed::Value;
use super::{time, units};

const DIFFERENT_UNITS: &str = "have different units; use one unit, or none";
const DIFFERENT_KINDS: &str =
    "are not both numbers, times or dates; write them like 1234.5, 22:00 or 2027-01-31";

fn by_size(left: f64, right: f64) -> Ordering {
    // Adding zero makes a negative zero positive.
    (left + 0.0).total_cmp(&(right + 0.0))
}

/// What a value means beside a length of time.
fn seconds(value: &Value) -> Option<f64> {
    match value.kind() {
        Kind::Duration(seconds) => Some(*seconds),
        // `duration(short)` writes minutes so.
        Kind::Number { amount, unit } if &**unit == "m" => Some(amount * 60.0),
        Kind::Number { amount, unit } => Some(amount * units::seconds_in(unit)?),
        _ => time::read_duration(value.text().trim()),
    }
}

fn timestamp(value: &Value, zone: &dyn Fn() -> TimeZone) -> Option<Timestamp> {
    match value.kind() {
        Kind::Instant(instant) => Some(*instant),
        Kind::Date(local) => zone().to_timestamp(*local).ok(),
        _ => None,
    }
}

/// `zone` is that of a date that names none. The error completes a sentence that begins "LEFT and RIGHT".
pub fn compare(
    left: &Value,
    right: &Value,
    zone: &dyn Fn() -> TimeZone,
) -> Result<Ordering, &'static str> {
    let order = match (left.kind(), right.kind()) {
        (Kind::Number { amount, unit }, Kind::Number { amount: other, unit: other_unit }) => {
            let (factor, other_factor) = units::factors(unit, other_unit).ok_or(DIFFERENT_UNITS)?;
            Some(by_size(amount * factor, other * other_factor))
        }
        (Kind::Duration(_), _) | (_, Kind::Duration(_)) => {
            seconds(left).zip(seconds(right)).map(|(left, right)| by_size(left, right))
        }
        (Kind::Instant(_), _) | (_, Kind::Instant(_)) => {
            timestamp(left, zone).zip(timestamp(right, zone)).map(|(left, right)| left.cmp(&right))
        }
        (Kind::SecondOfDay(left), Kind::SecondOfDay(right)) => Some(left.cmp(right)),
        (Kind::Date(left), Kind::Date(right)) => Some(left.cmp(right)),
        (Kind::MonthAndDay(a, b), Kind::MonthAndDay(c, d)) => Some((a, b).cmp(&(c, d))),
        _ => None,
    };
    order.ok_or(DIFFERENT_KINDS)
}
