//! Compares two readings as the numbers, times or dates that they are.

use std::cmp::Ordering;

use base::number::Quantity;
use jiff::civil::DateTime;

use super::reading::Reading;
use crate::value::units;

enum Meaning<'a> {
    Number(Quantity<'a>),
    SecondOfDay(u32),
    Date(DateTime),
    MonthAndDay(u32, u32),
}

/// Reads "22:00", "8:05:30" or "10:30 PM".
fn second_of_day(text: &str) -> Option<u32> {
    let text = text.to_lowercase();
    let parts = text.trim_end_matches("am").trim_end_matches("pm").trim().split(':');
    let (hour, minute, second) =
        match parts.map(|part| part.parse().ok()).collect::<Option<Vec<u32>>>()?[..] {
            [hour] if text.ends_with('m') => (hour, 0, 0),
            [hour, minute] => (hour, minute, 0),
            [hour, minute, second] => (hour, minute, second),
            _ => return None,
        };
    let hour =
        if text.ends_with('m') { hour % 12 + 12 * u32::from(text.ends_with("pm")) } else { hour };
    (hour <= 24 && minute < 60 && second <= 60).then(|| (hour * 60 + minute) * 60 + second)
}

/// Reads "12-24". No other order is taken, since it would mean different days in different
/// countries.
fn month_and_day(text: &str) -> Option<Meaning<'static>> {
    if text.len() != 5 {
        return None;
    }
    let (month, day) = text.split_once('-')?;
    let (month, day) = (month.parse().ok()?, day.parse().ok()?);
    ((1..=12).contains(&month) && (1..=31).contains(&day))
        .then_some(Meaning::MonthAndDay(month, day))
}

fn meaning(reading: &Reading) -> Option<Meaning<'_>> {
    let text = reading.text().trim();
    let time = || second_of_day(text).map(Meaning::SecondOfDay);
    time()
        .or_else(|| reading.quantity().map(Meaning::Number))
        .or_else(|| month_and_day(text))
        .or_else(|| text.parse().ok().map(Meaning::Date))
}

/// The error completes a sentence that begins "LEFT and RIGHT".
pub fn compare(left: &Reading, right: &Reading) -> Result<Ordering, &'static str> {
    match meaning(left).zip(meaning(right)) {
        Some((Meaning::Number(left), Meaning::Number(right))) => {
            if let Some(((left_bytes, per_time), (right_bytes, right_per_time))) =
                units::bytes_in(left.unit).zip(units::bytes_in(right.unit))
                && per_time == right_per_time
            {
                Ok((left.amount * left_bytes + 0.0).total_cmp(&(right.amount * right_bytes + 0.0)))
            } else if units::agree(left.unit, right.unit) {
                // Adding zero makes a negative zero positive.
                Ok((left.amount + 0.0).total_cmp(&(right.amount + 0.0)))
            } else {
                Err("have different units; use one unit, or none")
            }
        }
        Some((Meaning::SecondOfDay(left), Meaning::SecondOfDay(right))) => Ok(left.cmp(&right)),
        Some((Meaning::Date(left), Meaning::Date(right))) => Ok(left.cmp(&right)),
        Some((Meaning::MonthAndDay(a, b), Meaning::MonthAndDay(c, d))) => Ok((a, b).cmp(&(c, d))),
        _ => {
            Err("are not both numbers, times or dates; write them like 1234.5, 22:00 or 2027-01-31")
        }
    }
}
