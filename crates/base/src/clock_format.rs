//! Times and dates in a user's strftime format.

use jiff::ZonedDateTime;
use jiff::tz::TimeZone;

/// `%x` and `%c` stand for the locale's forms, and the service has no locale.
pub fn format_time(format: &str, time: &ZonedDateTime) -> Result<String, String> {
    let plain = |part: &str| part.replace("%x", "%F").replace("%c", "%F %T");
    let format = format.split("%%").map(plain).collect::<Vec<_>>().join("%%");
    jiff::fmt::strtime::format(format, time).map_err(|error| error.to_string())
}

/// What a format gives this many seconds into 1970.
pub fn sample_time(format: &str, second: i64) -> Result<String, String> {
    let time = jiff::Timestamp::from_second(second).unwrap_or_default();
    format_time(format, &time.to_zoned_datetime(TimeZone::UTC))
}

/// The strftime form of a format such as "HH:mm", in which other software writes them.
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
