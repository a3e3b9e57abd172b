//! Which sources are read together, how often, and by which provider.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::time::Duration;

use base::clock_format::{format_time, sample_time};
use content::pages::{Input, Source};

use super::file::FileReader;
use super::provider::{Blocking, Provider, Quick, single};
use super::system::{self, Cpu, Disk};
use super::systemd_units::{SystemdUnits, Unit};
use crate::host::{Reads, clock};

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

fn file_of(source: &Source) -> Option<&Path> {
    match source {
        Source::File(path) => Some(path),
        Source::Named(named) => match &named.input {
            Input::File { path, .. } => Some(path),
            Input::From(_) => None,
        },
        _ => None,
    }
}

/// The sources that one read serves. Those that name the same file share a feed, so that a page never
/// mixes the fields of an old file with those of a new one.
pub struct Feed {
    /// What is read. For a file, this is `{file:PATH}` even if no page uses that.
    input: Source,
    pub sources: Vec<Source>,
}

impl PartialEq for Feed {
    fn eq(&self, other: &Self) -> bool {
        self.sources.len() == other.sources.len()
            && self.sources.iter().all(|source| other.sources.contains(source))
    }
}

impl Feed {
    /// Leaves out the sources that are pushed or derived.
    pub fn group(sources: &HashSet<Source>) -> Vec<Self> {
        let mut feeds: HashMap<Source, Vec<Source>> = HashMap::new();
        for source in sources.iter().filter(|source| period(source).is_some()) {
            let input = file_of(source).map_or(source.clone(), |path| Source::File(path.into()));
            feeds.entry(input).or_default().push(source.clone());
        }
        feeds.into_iter().map(|(input, sources)| Self { input, sources }).collect()
    }

    pub fn provider(&self, units: &SystemdUnits, reads: &Reads) -> Box<dyn Provider> {
        match self.input.clone() {
            Source::Hostname => Box::new(Quick(system::hostname)),
            Source::Time(format) => {
                Box::new(Quick(move || format_time(&format, &clock::local_time())))
            }
            Source::Uptime => Box::new(Quick(system::uptime)),
            Source::Load => Box::new(Quick(system::load)),
            Source::Memory => Box::new(Quick(system::memory)),
            Source::Cpu => Box::new(Cpu::default()),
            Source::Unit(name) => Box::new(Unit { units: units.clone(), name }),
            Source::Temperature => Box::new(Blocking::new(reads, || single(system::temperature()))),
            Source::Addresses => Box::new(Blocking::new(reads, || single(system::all_addresses()))),
            Source::Address { interface, v6 } => Box::new(Blocking::new(reads, move || {
                single(system::address(interface.as_deref(), v6))
            })),
            Source::Disk(path) => {
                let mut disk = Disk::new(path);
                Box::new(Blocking::new(reads, move || single(disk.percent_used())))
            }
            Source::File(path) => {
                let mut file = FileReader::new(path, self.sources.clone());
                Box::new(Blocking::new(reads, move || file.read(clock::now())))
            }
            Source::Value(_) | Source::Named(_) => {
                Box::new(Quick(|| Err("it is not read from anywhere".into())))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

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
