//! Reads the host's own figures for the placeholders.

use std::io::{BufRead, BufReader, Read};
use std::net::IpAddr;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::Duration;

use nix::net::if_::InterfaceFlags;

use crate::base::encoding::decode;
use crate::config::Source;

type Reading = Result<String, String>;

/// How often a source is read again. Pushed values are never read.
pub fn period(source: &Source) -> Option<Duration> {
    let has_seconds = |format: &str| {
        let at = |second| {
            jiff::Timestamp::from_second(second)
                .map(|time| {
                    time.to_zoned_datetime(jiff::tz::TimeZone::UTC).strftime(format).to_string()
                })
                .ok()
        };
        at(0) != at(1)
    };
    Some(Duration::from_secs(match source {
        Source::Value(_) => return None,
        Source::Time(format) if has_seconds(format) => 1,
        Source::File(_) => 1,
        Source::Cpu | Source::Memory | Source::Temperature | Source::Unit(_) => 2,
        Source::Load | Source::Address { .. } | Source::Addresses => 5,
        // Not a whole minute, so that a clock which has just been set shows soon.
        Source::Time(_) | Source::Uptime | Source::Disk(_) | Source::Hostname => 10,
    }))
}

/// Whether reading may wait on a disk, the network stack or the firmware.
pub fn may_block(source: &Source) -> bool {
    use Source::*;
    matches!(source, File(_) | Disk(_) | Address { .. } | Addresses | Temperature)
}

pub fn since_boot() -> Duration {
    nix::time::ClockId::CLOCK_BOOTTIME.now().map(Duration::from).unwrap_or_default()
}

pub fn second_of_day() -> u32 {
    let now = jiff::ZonedDateTime::now();
    (now.hour() as u32 * 60 + now.minute() as u32) * 60 + now.second() as u32
}

fn text_of(path: &str) -> Reading {
    std::fs::read_to_string(path).map_err(|error| format!("{path}: {error}"))
}

fn numbers(line: &str) -> Vec<f64> {
    line.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

fn first_number(path: &str) -> Result<f64, String> {
    numbers(&text_of(path)?).first().copied().ok_or_else(|| format!("{path} holds no number"))
}

fn percent(part: f64, whole: f64) -> Reading {
    if whole > 0.0 {
        Ok(format!("{:.0}", (100.0 * part / whole).clamp(0.0, 100.0)))
    } else {
        Err("its total is zero".into())
    }
}

fn uptime(seconds: u64) -> String {
    match (seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60) {
        (0, 0, minutes) => format!("{minutes}m"),
        (0, hours, minutes) => format!("{hours}h {minutes}m"),
        (days, hours, _) => format!("{days}d {hours}h"),
    }
}

/// Addresses that others can reach, those of the interface with the default route first.
fn addresses(only: Option<&str>) -> Result<Vec<IpAddr>, String> {
    let routes = text_of("/proc/net/route").unwrap_or_default();
    let gateway = routes.lines().find_map(|line| {
        line.split_once("\t00000000\t").map(|parts| parts.0).filter(|name| !name.contains('\t'))
    });
    let mut interfaces: Vec<_> =
        nix::ifaddrs::getifaddrs().map_err(|error| error.to_string())?.collect();
    interfaces.retain(|interface| match only {
        Some(name) => interface.interface_name == name,
        None => {
            interface.flags.contains(InterfaceFlags::IFF_RUNNING)
                && !interface.flags.contains(InterfaceFlags::IFF_LOOPBACK)
        }
    });
    interfaces.sort_by_key(|interface| Some(interface.interface_name.as_str()) != gateway);
    let reachable = |address: nix::sys::socket::SockaddrStorage| match address.as_sockaddr_in() {
        Some(v4) => Some(IpAddr::from(v4.ip())),
        None => address
            .as_sockaddr_in6()
            .map(|v6| v6.ip())
            .filter(|ip| !ip.is_unicast_link_local())
            .map(IpAddr::from),
    };
    Ok(interfaces.iter().filter_map(|interface| reachable(interface.address?)).collect())
}

/// Never waits on a pipe, and never reads far.
fn first_line(path: &Path) -> Reading {
    const LONGEST: u64 = 4096;
    let failed = |error: std::io::Error| format!("{}: {error}", path.display());
    if !std::fs::metadata(path).map_err(failed)?.is_file() {
        return Err(format!("{} is not a regular file", path.display()));
    }
    let file = std::fs::OpenOptions::new()
        .read(true)
        .custom_flags(nix::libc::O_NONBLOCK)
        .open(path)
        .map_err(failed)?;
    let mut start = BufReader::new(file.take(LONGEST));
    Ok(decode(start.fill_buf().map_err(failed)?).text.lines().next().unwrap_or_default().into())
}

/// Reads one source again and again. CPU use is the share since the reading before.
#[derive(Default)]
pub struct SourceReader {
    busy_and_total: (f64, f64),
}

impl SourceReader {
    fn cpu(&mut self) -> Reading {
        let ticks = numbers(text_of("/proc/stat")?.lines().next().unwrap_or_default());
        let total: f64 = ticks.iter().take(8).sum();
        let busy = total - ticks.iter().skip(3).take(2).sum::<f64>();
        let (busy_before, total_before) =
            std::mem::replace(&mut self.busy_and_total, (busy, total));
        percent(busy - busy_before, (total - total_before).max(1.0))
    }

    /// Units and pushed values come over the bus, not from here.
    pub fn read(&mut self, source: &Source) -> Reading {
        let none = || "there is no such address yet".to_owned();
        match source {
            Source::Hostname => nix::unistd::gethostname()
                .map(|name| name.to_string_lossy().into_owned())
                .map_err(|error| error.to_string()),
            Source::Address { interface, v6 } => addresses(interface.as_deref())?
                .iter()
                .find(|ip| ip.is_ipv6() == *v6)
                .map(IpAddr::to_string)
                .ok_or_else(none),
            Source::Addresses => addresses(None)?
                .iter()
                .map(IpAddr::to_string)
                .reduce(|all, ip| all + " " + &ip)
                .ok_or_else(none),
            Source::Time(format) => jiff::fmt::strtime::format(format, &jiff::ZonedDateTime::now())
                .map_err(|error| error.to_string()),
            Source::Uptime => Ok(uptime(first_number("/proc/uptime")? as u64)),
            Source::Load => Ok(format!("{:.2}", first_number("/proc/loadavg")?)),
            Source::Cpu => self.cpu(),
            Source::Temperature => Ok(format!(
                "{:.0}",
                first_number("/sys/class/thermal/thermal_zone0/temp")? / 1000.0
            )),
            Source::Memory => {
                let table = text_of("/proc/meminfo")?;
                let kilobytes = |name: &str| {
                    table
                        .lines()
                        .find_map(|line| numbers(line.strip_prefix(name)?).first().copied())
                        .unwrap_or(0.0)
                };
                percent(kilobytes("MemTotal:") - kilobytes("MemAvailable:"), kilobytes("MemTotal:"))
            }
            Source::Disk(path) => {
                let disk = nix::sys::statvfs::statvfs(path)
                    .map_err(|error| format!("{}: {error}", path.display()))?;
                let used = disk.blocks() as f64 - disk.blocks_free() as f64;
                percent(used, used + disk.blocks_available() as f64)
            }
            Source::File(path) => first_line(path),
            Source::Unit(_) | Source::Value(_) => Err("it comes over the bus".into()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uptime_shows_its_two_largest_units() {
        assert_eq!([59, 3_720, 273_600].map(uptime), ["0m", "1h 2m", "3d 4h"]);
    }

    #[test]
    fn a_file_gives_its_first_line_and_a_pipe_is_never_opened() {
        let folder = tempfile::tempdir().unwrap();
        let (file, pipe) = (folder.path().join("door"), folder.path().join("pipe"));
        std::fs::write(&file, "\u{feff}open\r\nsince noon\r\n").unwrap();
        nix::unistd::mkfifo(&pipe, nix::sys::stat::Mode::S_IRWXU).unwrap();
        assert_eq!(first_line(&file).unwrap(), "open");
        assert!(first_line(&pipe).unwrap_err().contains("not a regular file"));
    }

    #[test]
    fn only_a_clock_with_seconds_ticks_every_second() {
        let seconds = |format: &str| period(&Source::Time(format.into())).unwrap().as_secs();
        assert_eq!(["%H:%M", "%T", "%S"].map(seconds), [10, 1, 1]);
    }
}
