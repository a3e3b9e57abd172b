//! Reads the host's own figures for the placeholders.

use std::io::Read;
use std::net::IpAddr;
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::{Duration, Instant};

use base::clock_format::{format_time, sample_time};
use base::encoding::decode;
use base::limits;
use content::pages::{Input, Source, clean_lines};

use super::addresses::{ANY, addresses};
use crate::host::clock;
use crate::host::disks::Disks;

/// A file that is being rewritten is empty or half written for a moment. `curl > file` leaves it
/// so for as long as the server takes.
const REWRITE_TIME: Duration = Duration::from_secs(5);

type Reading = Result<String, String>;

/// How often a source is read again. Pushed and derived values are never read.
/// Each built-in period divides the longer ones, so the quickest source's wake-ups serve them all.
pub fn period(source: &Source) -> Option<Duration> {
    Some(Duration::from_secs(match source {
        Source::Value(_) => return None,
        Source::Named(named) => match named.input {
            Input::File { every_seconds, .. } => every_seconds.into(),
            Input::From(_) => return None,
        },
        Source::Time(format) if sample_time(format, 0) != sample_time(format, 1) => 1,
        Source::File(_) => 1,
        Source::Cpu | Source::Memory | Source::Temperature | Source::Unit(_) => 2,
        // Not a whole minute, so that a clock which has just been set shows soon.
        Source::Time(_) | Source::Uptime | Source::Disk(_) | Source::Hostname => 10,
        Source::Load | Source::Address { .. } | Source::Addresses => 10,
    }))
}

/// Whether reading may wait on a disk, the network stack or the firmware.
pub fn may_block(source: &Source) -> bool {
    use Source::*;
    matches!(source, File(_) | Named(_) | Disk(_) | Address { .. } | Addresses | Temperature)
}

/// The kernel's files state no size, and a buffer that grew from nothing would take eight reads.
fn text_of(path: &str) -> Reading {
    let mut text = String::with_capacity(4096);
    let read = std::fs::File::open(path).and_then(|mut file| file.read_to_string(&mut text));
    read.map(|_| text).map_err(|error| format!("{path}: {error}"))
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

/// Never waits on a pipe, and reads one byte more than `most` at most.
fn start_of(path: &Path, most: usize) -> Result<Vec<u8>, String> {
    let failed = |error: std::io::Error| {
        format!("{}: {error}; check the path, and that the user lcdbus may read it", path.display())
    };
    if !std::fs::metadata(path).map_err(failed)?.is_file() {
        return Err(format!("{} is not a regular file; name one that is", path.display()));
    }
    let (file, mut bytes) = (
        std::fs::File::options().read(true).custom_flags(nix::libc::O_NONBLOCK).open(path),
        Vec::new(),
    );
    file.and_then(|file| file.take(most as u64 + 1).read_to_end(&mut bytes)).map_err(failed)?;
    Ok(bytes)
}

/// Reads one source again and again. CPU use is the share since the reading before.
#[derive(Default)]
pub struct SourceReader {
    busy_and_total: (f64, f64),
    last_whole: Option<String>,
    unfinished_since: Option<Instant>,
    has_guessed_encoding: bool,
    /// A disk's folder has been seen to be a mount point.
    was_mounted: bool,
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

    fn disk(&mut self, path: &Path) -> Reading {
        let disks = Disks::read();
        let folder = disks.locate(path)?;
        if disks.is_mount_point(&folder) {
            self.was_mounted = true;
        } else if self.was_mounted {
            return Err(format!("{} is no longer mounted; mount its disk again", path.display()));
        }
        let disk = nix::sys::statvfs::statvfs(&folder)
            .map_err(|error| format!("{}: {error}; check the path", path.display()))?;
        let used = disk.blocks() as f64 - disk.blocks_free() as f64;
        percent(used, used + disk.blocks_available() as f64)
    }

    fn decode(&mut self, bytes: &[u8], path: &Path) -> String {
        let decoded = decode(bytes);
        if let Some(line) = decoded.guessed_lines.first()
            && !std::mem::replace(&mut self.has_guessed_encoding, true)
        {
            log::warn!(
                "{}: line {line} is not UTF-8 and was read as Windows-1252; write the file as UTF-8",
                path.display()
            );
        }
        decoded.text
    }

    fn first_line(&mut self, path: &Path) -> Reading {
        const LONGEST: usize = 4096;
        let bytes = start_of(path, LONGEST)?;
        let text = self.decode(&bytes[..bytes.len().min(LONGEST)], path);
        let is_cut = bytes.len() > LONGEST && !text.contains(['\n', '\r', '\0']);
        Ok(clean_lines(&text).next().unwrap_or_default() + if is_cut { "…" } else { "" })
    }

    /// Keeps the last value for a while, if the file has none just now.
    fn bridge(&mut self, reading: Reading, now: Instant) -> Reading {
        if let Some(whole) = reading.as_ref().ok().filter(|text| !text.is_empty()) {
            (self.last_whole, self.unfinished_since) = (Some(whole.clone()), None);
        } else if now - *self.unfinished_since.get_or_insert(now) >= REWRITE_TIME {
            self.last_whole = None;
        }
        self.last_whole.clone().map_or(reading, Ok)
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
            Source::Addresses => addresses(Some(ANY))?
                .iter()
                .map(IpAddr::to_string)
                .reduce(|all, ip| all + " " + &ip)
                .ok_or_else(none),
            Source::Time(format) => format_time(format, &clock::local_time()),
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
            Source::Disk(path) => self.disk(path),
            Source::File(path) => {
                let line = self.first_line(path).inspect_err(|_| self.last_whole = None)?;
                self.bridge(Ok(line), Instant::now())
            }
            Source::Named(named) => {
                let Input::File { path, .. } = &named.input else {
                    return Err("it follows another source".into());
                };
                let bytes = start_of(path, limits::SOURCE_BYTES.most)
                    .inspect_err(|_| self.last_whole = None)?;
                limits::SOURCE_BYTES.check(bytes.len()).map_err(|error| error.to_string())?;
                let reading = named.recipe.apply(&self.decode(&bytes, path));
                self.bridge(
                    reading.map_err(|problem| format!("{}: {problem}", path.display())),
                    Instant::now(),
                )
            }
            Source::Unit(_) | Source::Value(_) => Err("only the service can read it".into()),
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
        let first_line = |path: &Path| SourceReader::default().first_line(path);
        let (file, pipe) = (folder.path().join("door"), folder.path().join("pipe"));
        std::fs::write(&file, "\u{feff}open\r\nsince noon\r\n").unwrap();
        nix::unistd::mkfifo(&pipe, nix::sys::stat::Mode::S_IRWXU).unwrap();
        assert_eq!(first_line(&file).unwrap(), "open");
        for content in ["open\0", "open\rsince noon", "open \0\0\0\0\0\0\0\0\0\0\0"] {
            std::fs::write(&file, content).unwrap();
            assert_eq!(first_line(&file).unwrap(), "open");
        }
        std::fs::write(&file, "a".repeat(5000)).unwrap();
        assert!(first_line(&file).unwrap().ends_with("a…"));
        assert!(first_line(&pipe).unwrap_err().contains("not a regular file"));
    }

    #[test]
    fn a_file_that_is_briefly_empty_keeps_its_value() {
        let (mut reader, start) = (SourceReader::default(), Instant::now());
        let reads = [(0, "ok"), (1, ""), (5, ""), (6, "ok"), (7, ""), (12, ""), (13, "bad")];
        let shown = reads.map(|(second, text)| {
            reader.bridge(Ok(text.into()), start + Duration::from_secs(second)).unwrap()
        });
        assert_eq!(shown, ["ok", "ok", "ok", "ok", "ok", "", "bad"]);
    }

    #[test]
    fn the_locales_date_is_an_ordinary_one() {
        assert_eq!(
            sample_time("%x|%c|%X|%%x", 61).unwrap(),
            "1970-01-01|1970-01-01 00:01:01|00:01:01|%x"
        );
    }

    #[test]
    fn only_a_clock_with_seconds_ticks_every_second() {
        let seconds = |format: &str| period(&Source::Time(format.into())).unwrap().as_secs();
        assert_eq!(["%H:%M", "%T", "%S"].map(seconds), [10, 1, 1]);
    }
}
