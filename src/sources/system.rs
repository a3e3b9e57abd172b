//! The machine's own figures: its name, addresses, load, memory and disks.

use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use content::reading::DiskFigure;
use content::value::Value;

use super::addresses::{ANY, addresses};
use super::kernel_file::{first_number, numbers, text_of};
use super::provider::{Answer, Provider, single};
use crate::host::clock;
use crate::host::disks::Disks;

/// The text to show, or why there is none.
type Figure = Result<String, String>;

pub const FIRST_ZONE: &str = "/sys/class/thermal/thermal_zone0";
const NO_ZONE: &str = "this machine has no thermal zone; use {sensor:CHIP/temp1} instead";
const NO_ADDRESS: &str = "there is no such address yet";

fn percent(part: f64, whole: f64) -> Figure {
    if whole > 0.0 {
        Ok(format!("{:.0}", (100.0 * part / whole).clamp(0.0, 100.0)))
    } else {
        Err("its total is zero".into())
    }
}

fn two_largest_units(seconds: u64) -> String {
    match (seconds / 86_400, seconds / 3600 % 24, seconds / 60 % 60) {
        (0, 0, minutes) => format!("{minutes}m"),
        (0, hours, minutes) => format!("{hours}h {minutes}m"),
        (days, hours, _) => format!("{days}d {hours}h"),
    }
}

pub fn address(interface: Option<&str>, v6: bool) -> Figure {
    let found = addresses(interface)?.into_iter().find(|ip| ip.is_ipv6() == v6);
    found.map(|ip| ip.to_string()).ok_or(NO_ADDRESS.into())
}

pub fn all_addresses() -> Figure {
    let all: Vec<String> = addresses(Some(ANY))?.iter().map(IpAddr::to_string).collect();
    if all.is_empty() { Err(NO_ADDRESS.into()) } else { Ok(all.join(" ")) }
}

pub fn uptime() -> Figure {
    Ok(two_largest_units(clock::since_boot().as_secs()))
}

pub fn load() -> Figure {
    Ok(format!("{:.2}", first_number("/proc/loadavg")?))
}

pub fn temperature(zone: &Path) -> Figure {
    if !zone.exists() {
        return Err(NO_ZONE.into());
    }
    let millidegrees = first_number(zone.join("temp"))?;
    Ok(format!("{:.0}", millidegrees / 1e3))
}

pub fn memory() -> Figure {
    let table = text_of("/proc/meminfo")?;
    let kilobytes = |name: &str| {
        table
            .lines()
            .find_map(|line| numbers(line.strip_prefix(name)?).first().copied())
            .unwrap_or(0.0)
    };
    percent(kilobytes("MemTotal:") - kilobytes("MemAvailable:"), kilobytes("MemTotal:"))
}

/// The share of the time since the reading before in which the processors were busy.
#[derive(Default)]
pub struct Cpu {
    busy_and_total: (f64, f64),
}

impl Cpu {
    /// Ten of the kernel's ticks.
    const SHORTEST_SAMPLE: Duration = Duration::from_millis(100);

    fn percent_busy(&mut self) -> Figure {
        let ticks = numbers(text_of("/proc/stat")?.lines().next().unwrap_or_default());
        let total: f64 = ticks.iter().take(8).sum();
        let busy = total - ticks.iter().skip(3).take(2).sum::<f64>();
        let (busy_before, total_before) =
            std::mem::replace(&mut self.busy_and_total, (busy, total));
        percent(busy - busy_before, (total - total_before).max(1.0))
    }
}

impl Provider for Cpu {
    fn read(&mut self) -> Answer<'_> {
        Box::pin(async { single(self.percent_busy()) })
    }

    /// Starts a new sample, or the next figure would be the average of the whole pause.
    fn resume(&mut self) -> Duration {
        let _ = self.percent_busy();
        Self::SHORTEST_SAMPLE
    }
}

/// A figure of the disk that holds `folder`.
fn disk_figure(folder: &Path, figure: DiskFigure) -> Figure {
    let disk = nix::sys::statvfs::statvfs(folder)
        .map_err(|error| format!("{}: {error}; check the path", folder.display()))?;
    let used = disk.blocks() as f64 - disk.blocks_free() as f64;
    let bytes = |blocks: f64| Ok((blocks * disk.fragment_size() as f64).to_string());
    match figure {
        DiskFigure::PercentUsed => percent(used, used + disk.blocks_available() as f64),
        DiskFigure::BytesFree => bytes(disk.blocks_available() as f64),
        DiskFigure::BytesInAll => bytes(disk.blocks() as f64),
    }
}

/// A disk that cannot be asked stays in the list, with no figures.
pub fn all_disks() -> Result<Vec<Value>, String> {
    let figures = [
        ("percent", DiskFigure::PercentUsed),
        ("free", DiskFigure::BytesFree),
        ("size", DiskFigure::BytesInAll),
    ];
    let describe = |(folder, device): (&Path, &Path)| {
        let paths = [("mount", folder), ("device", device)]
            .map(|(key, path)| (key.into(), Value::new(path.to_string_lossy())));
        let known = figures
            .map(|(key, figure)| Some((key.into(), Value::new(disk_figure(folder, figure).ok()?))));
        Value::table(paths.into_iter().chain(known.into_iter().flatten()).collect())
    };
    Ok(Disks::read()?.mounted().into_iter().map(describe).collect())
}

pub struct Disk {
    path: PathBuf,
    /// Its folder has been seen to be a mount point.
    was_mounted: bool,
}

impl Disk {
    pub fn new(path: PathBuf) -> Self {
        Self { path, was_mounted: false }
    }

    pub fn figure(&mut self, figure: DiskFigure) -> Figure {
        let path = &self.path;
        let disks = Disks::read()?;
        let folder = disks.locate(path)?;
        if disks.is_mount_point(&folder) {
            self.was_mounted = true;
        } else if self.was_mounted {
            return Err(format!("{} is no longer mounted; mount its disk again", path.display()));
        }
        disk_figure(&folder, figure)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_temperature_is_in_whole_degrees_and_needs_a_zone() {
        let zone = crate::sources::kernel_file::tree(&[("temp", "48686")]);
        assert_eq!(temperature(zone.path()), Ok("49".into()));
        assert_eq!(temperature(&zone.path().join("none")), Err(NO_ZONE.into()));
    }

    #[test]
    fn uptime_shows_its_two_largest_units() {
        assert_eq!([59, 3_720, 273_600].map(two_largest_units), ["0m", "1h 2m", "3d 4h"]);
    }
}
