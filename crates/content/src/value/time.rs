//! Reads and writes times of day, dates, instants and lengths of time.

use jiff::Timestamp;

/// Reads "22:00", "8:05:30" or "10:30 PM".
pub fn second_of_day(text: &str) -> Option<u32> {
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
pub fn month_and_day(text: &str) -> Option<(u32, u32)> {
    if text.len() != 5 {
        return None;
    }
    let (month, day) = text.split_once('-')?;
    let (month, day) = (month.parse().ok()?, day.parse().ok()?);
    ((1..=12).contains(&month) && (1..=31).contains(&day)).then_some((month, day))
}

/// Reads a time that states its offset: ISO 8601, also with a space before the offset as `date` and
/// apcupsd write it, or the form of mail and news feeds.
pub fn instant(text: &str) -> Option<Timestamp> {
    let iso = match text.rsplit_once(' ') {
        Some((time, "UTC" | "GMT" | "Z")) => format!("{time}Z"),
        Some((time, offset)) if offset.starts_with(['+', '-']) => format!("{time}{offset}"),
        _ => text.into(),
    };
    iso.parse().ok().or_else(|| Some(jiff::fmt::rfc2822::parse(text).ok()?.timestamp()))
}

/// Reads Unix time in seconds or milliseconds.
pub fn unix_time(number: f64) -> Option<Timestamp> {
    /// As seconds, this would be after the year 5000.
    const MILLISECONDS_FROM: f64 = 1e11;
    let milliseconds = if number.abs() < MILLISECONDS_FROM { number * 1000.0 } else { number };
    Timestamp::from_millisecond(milliseconds as i64).ok()
}

/// Reads what `write_duration` writes.
pub fn read_duration(text: &str) -> Option<f64> {
    let (sign, digits) = text.strip_prefix('-').map_or((1.0, text), |digits| (-1.0, digits));
    let parts: Vec<u32> = digits.split(':').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    let seconds = parts.iter().fold(0.0, |sum, part| sum * 60.0 + f64::from(*part));
    (2..=3).contains(&parts.len()).then_some(sign * seconds)
}

fn sign_and_size(seconds: f64) -> (&'static str, u64) {
    (if seconds.trunc() < 0.0 { "-" } else { "" }, seconds.abs() as u64)
}

/// Such as "3:16" or "2:05:05".
pub fn write_duration(seconds: f64) -> String {
    let (sign, seconds) = sign_and_size(seconds);
    match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (0, minutes, seconds) => format!("{sign}{minutes}:{seconds:02}"),
        (hours, minutes, seconds) => format!("{sign}{hours}:{minutes:02}:{seconds:02}"),
    }
}

/// Such as "45s", "41m", "2h 5m" or "3d 4h".
pub fn write_short_duration(seconds: f64) -> String {
    let (sign, seconds) = sign_and_size(seconds);
    match (seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60) {
        (0, 0, 0) => format!("{sign}{seconds}s"),
        (0, 0, minutes) => format!("{sign}{minutes}m"),
        (0, hours, minutes) => format!("{sign}{hours}h {minutes}m"),
        (days, hours, _) => format!("{sign}{days}d {hours}h"),
    }
}
