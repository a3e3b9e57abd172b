//! Times and dates in a user's strftime format.

use jiff::ZonedDateTime;
use jiff::tz::TimeZone;

/// Formats a time. The service has no locale, so `%x` and `%c` are given as ISO dates.
pub fn format_time(format: &str, time: &ZonedDateTime) -> Result<String, String> {
    let plain = |part: &str| part.replace("%x", "%F").replace("%c", "%F %T");
    let format = format.split("%%").map(plain).collect::<Vec<_>>().join("%%");
    jiff::fmt::strtime::format(format, time).map_err(|error| error.to_string())
}

/// Formats the moment that is `second` seconds into 1970, to find out what a format does.
pub fn sample_time(format: &str, second: i64) -> Result<String, String> {
    let time = jiff::Timestamp::from_second(second).unwrap_or_default();
    format_time(format, &time.to_zoned_datetime(TimeZone::UTC))
}

/// Translates a format such as "HH:mm", as other software writes them, into strftime codes.
pub fn as_strftime(format: &str) -> String {
    const WORDS: [(&str, &str); 11] = [
        ("yyyy", "%Y"),
        ("yy", "%y"),
        ("mmmm", "%B"),
        ("mmm", "%b"),
        (":mm", ":%M"),
        ("mm", "%m"),
        ("dddd", "%A"),
        ("ddd", "%a"),
        ("dd", "%d"),
        ("hh", "%H"),
        ("ss", "%S"),
    ];
    WORDS.iter().fold(format.to_lowercase(), |format, (word, code)| format.replace(word, code))
}
