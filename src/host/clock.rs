//! The time since boot, and the local time in the time zone that is set now.

use std::os::unix::fs::MetadataExt;
use std::time::Duration;

use base::Nanos;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ZonedDateTime};
use parking_lot::Mutex;

/// Reads a zone's file, unless it is the same as at the last call.
fn zone_in(path: &str) -> Option<TimeZone> {
    /// The file's device and inode, and when that inode was last changed.
    type Version = (u64, u64, i64, i64);
    static LATEST: Mutex<Option<(Version, TimeZone)>> = Mutex::new(None);
    let file = std::fs::metadata(path).ok()?;
    let (version, mut latest) =
        ((file.dev(), file.ino(), file.ctime(), file.ctime_nsec()), LATEST.lock());
    if latest.as_ref().is_none_or(|(known, _)| *known != version) {
        *latest = Some((version, TimeZone::tzif("local", &std::fs::read(path).ok()?).ok()?));
    }
    latest.as_ref().map(|(_, zone)| zone.clone())
}

/// jiff keeps the system's zone for five minutes, so its file is looked at here each time.
pub fn zone() -> TimeZone {
    let path = std::env::var("TZ").unwrap_or("/etc/localtime".into());
    let file = Some(path.trim_start_matches(':')).filter(|path| path.starts_with('/'));
    file.and_then(zone_in).unwrap_or_else(TimeZone::system)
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

pub fn unix_milliseconds() -> i64 {
    Timestamp::now().as_millisecond()
}

/// Times since the boot mean something only to a process that has the same one of these.
pub fn boot_id() -> String {
    std::fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default().trim().into()
}

/// The time of readings and of scenes. It counts from the boot, so it goes on over a restart.
pub fn now() -> Nanos {
    since_boot().as_nanos() as Nanos
}
