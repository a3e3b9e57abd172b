//! Compares two texts as the numbers, times or dates that they are.

use std::cmp::Ordering;

use base::number::{Quantity, quantity};
use jiff::civil::DateTime;

enum Reading<'a> {
    Number(Quantity<'a>),
    SecondOfDay(u32),
    Date(DateTime),
    MonthAndDay(u32, u32),
}

/// "22:00", "8:05:30" or "10:30 PM".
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

/// "12-24". Other orders mean different days in different countries.
fn month_and_day(text: &str) -> Option<Reading<'static>> {
    let (month, day) = text.split_once('-').filter(|_| text.len() == 5)?;
    let (month, day) = (month.parse().ok()?, day.parse().ok()?);
    ((1..=12).contains(&month) && (1..=31).contains(&day))
        .then_some(Reading::MonthAndDay(month, day))
}

fn read(text: &str) -> Option<Reading<'_>> {
    let text = text.trim();
    let time = || second_of_day(text).map(Reading::SecondOfDay);
    time()
        .or_else(|| quantity(text).map(Reading::Number))
        .or_else(|| month_and_day(text))
        .or_else(|| text.parse().ok().map(Reading::Date))
}

/// The error continues a sentence about the two sides.
pub fn compare(left: &str, right: &str) -> Result<Ordering, &'static str> {
    let plain = |unit: &str| {
        unit.replace(['°', 'º', ' '], "").replace('℃', "C").replace('℉', "F").to_lowercase()
    };
    match read(left).zip(read(right)) {
        Some((Reading::Number(left), Reading::Number(right))) => {
            let (one, other) = (plain(left.unit), plain(right.unit));
            let agree = one == other || one.is_empty() || other.is_empty();
            left.amount
                .partial_cmp(&right.amount)
                .filter(|_| agree)
                .ok_or("have different units; use one unit, or none")
        }
        Some((Reading::SecondOfDay(left), Reading::SecondOfDay(right))) => Ok(left.cmp(&right)),
        Some((Reading::Date(left), Reading::Date(right))) => Ok(left.cmp(&right)),
        Some((Reading::MonthAndDay(a, b), Reading::MonthAndDay(c, d))) => Ok((a, b).cmp(&(c, d))),
        _ => {
            Err("are not both numbers, times or dates; write them like 1234.5, 22:00 or 2027-01-31")
        }
    }
}
