//! The local time, in the time zone that is set now.

use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

/// jiff keeps the system's zone for five minutes, so its file is read here each time.
fn zone() -> TimeZone {
    let path = std::env::var("TZ").unwrap_or("/etc/localtime".into());
    let file = Some(path.trim_start_matches(':')).filter(|path| path.starts_with('/'));
    let from_file = file.and_then(|path| TimeZone::tzif("local", &std::fs::read(path).ok()?).ok());
    from_file.unwrap_or_else(TimeZone::system)
}

pub fn now() -> ZonedDateTime {
    Timestamp::now().to_zoned_datetime(zone())
}
