//! The time since boot, and the local time in the time zone that is set now.

use std::time::Duration;

use base::Nanos;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};

/// jiff keeps the system's zone for five minutes, so its file is read here each time.
pub fn zone() -> TimeZone {
    let path = std::env::var("TZ").unwrap_or("/etc/localtime".into());
    let file = Some(path.trim_start_matches(':')).filter(|path| path.starts_with('/'));
    let from_file = file.and_then(|path| TimeZone::tzif("local", &std::fs::read(path).ok()?).ok());
    from_file.unwrap_or_else(TimeZone::system)
}

pub fn local_time() -> ZonedDateTime {
    Timestamp::now().to_zoned_datetime(zone())
}

pub fn since_boot() -> Duration {
    nix::time::ClockId::CLOCK_BOOTTIME.now().map(Duration::from).unwrap_or_default()
}

pub fn second_of_day() -> u32 {
    let now = local_time();
    (now.hour() as u32 * 60 + now.minute() as u32) * 60 + now.second() as u32
}

/// Times since the boot mean something only to a process that has the same one of these.
pub fn boot_id() -> String {
    std::fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default().trim().into()
}

/// The time with which readings are stamped.
pub fn now() -> Nanos {
    since_boot().as_nanos() as Nanos
}
