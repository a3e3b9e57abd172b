//! Which sources are read together, how often, and by which provider.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use base::clock_format::sample_time;
use content::reading::{Command, Input, Reading, Source};
use content::value::{Locale, NoValue, Value};

use super::command::CommandReader;
use super::file::{FileReader, PictureReader};
use super::hwmon::{self, SensorReader};
use super::network::{self, Traffic};
use super::provider::{Blocking, Outcomes, Provider, Quick, list, single};
use super::system::{self, Cpu, Disk};
use super::systemd_units::{Systemd, Units};
use super::topic::TopicReader;
use super::undervoltage::Undervoltage;
use super::{addresses, battery, raid};
use crate::helpers::Runner;
use crate::helpers::broker::Broker;
use crate::host::{Reads, clock};

/// Of the figures that change all the time, such as the processors' load.
const USUAL_PERIOD: Duration = Duration::from_secs(2);

/// How often a source is read again. Pushed and derived values have no period.
/// Each built-in period divides the longer ones, so the quickest source's wake-ups serve them all.
pub fn period(source: &Source) -> Option<Duration> {
    Some(Duration::from_secs(match source {
        Source::Input(Input::Command { command, .. }) if command.is_followed() => return None,
        Source::Input(Input::File { every_seconds, .. } | Input::Command { every_seconds, .. }) => {
            (*every_seconds).into()
        }
        Source::Input(Input::Topic(_))
        | Source::Value(_)
        | Source::Derived(_)
        | Source::Local(_) => return None,
        Source::Unit(_) | Source::FailedUnits | Source::FailedUnitNames | Source::Undervoltage => {
            return None;
        }
        Source::Time(format, _) if sample_time(format, 0) != sample_time(format, 1) => 1,
        Source::Now | Source::Picture(_) => 1,
        Source::Cpu
        | Source::Memory
        | Source::Temperature
        | Source::Traffic(..)
        | Source::Sensor(_) => USUAL_PERIOD.as_secs(),
        // Not a whole minute, so that a clock which has just been set shows soon.
        Source::Time(..) | Source::Uptime | Source::Disk(..) | Source::Hostname => 10,
        Source::Load | Source::Address { .. } | Source::Addresses => 10,
        Source::Wifi(_)
        | Source::Raid
        | Source::Battery(_)
        | Source::Disks
        | Source::Interfaces => 10,
    }))
}

/// What a feed reads.
#[derive(PartialEq, Eq, Hash)]
enum Origin {
    Source(Source),
    File(PathBuf),
    Command(Command),
    Topic(String),
}

/// There is nothing for a source that is set, or worked out from others.
fn input_of(source: &Source) -> Option<Origin> {
    Some(match source {
        Source::Input(Input::File { path, .. }) => Origin::File(path.clone()),
        Source::Input(Input::Command { command, .. }) => Origin::Command(command.clone()),
        Source::Input(Input::Topic(topic)) => Origin::Topic(topic.clone()),
        Source::Value(_) | Source::Derived(_) | Source::Local(_) => return None,
        // One subscription serves all that systemd tells.
        Source::Unit(_) | Source::FailedUnitNames => Origin::Source(Source::FailedUnits),
        _ => Origin::Source(source.clone()),
    })
}

fn time(format: &str, locale: Locale) -> Outcomes {
    let value = Value::of_time(clock::local_time(), format, locale)?;
    Ok(vec![Ok(Reading::of(value, clock::now()))])
}

/// What providers need of the program that they run in.
#[derive(Clone)]
pub struct SourceContext {
    pub systemd: Systemd,
    pub reads: Reads,
    pub runner: Option<Arc<Runner>>,
    pub broker: Option<Arc<Broker>>,
}

impl SourceContext {
    /// For a program that is not the service.
    pub fn alone() -> Self {
        Self { systemd: Systemd::Nowhere, reads: Reads::default(), runner: None, broker: None }
    }
}

/// The sources that one read serves. Those that name the same file, command or topic share a feed, so
/// that a page never mixes the fields of an old file with those of a new one.
pub struct Feed {
    input: Origin,
    pub sources: Vec<Source>,
}

impl PartialEq for Feed {
    fn eq(&self, other: &Self) -> bool {
        self.sources.len() == other.sources.len()
            && self.sources.iter().all(|source| other.sources.contains(source))
    }
}

impl Feed {
    /// Leaves out the sources that are set, or worked out from others.
    pub fn group(sources: &HashSet<Source>) -> Vec<Self> {
        let mut feeds: HashMap<Origin, Vec<Source>> = HashMap::new();
        for (input, source) in sources.iter().filter_map(|source| Some((input_of(source)?, source)))
        {
            feeds.entry(input).or_default().push(source.clone());
        }
        feeds.into_iter().map(|(input, sources)| Self { input, sources }).collect()
    }

    fn command_reader(
        &self,
        command: &Command,
        source_context: &SourceContext,
    ) -> Box<dyn Provider> {
        let table = self.sources.iter().find_map(|source| {
            if let Source::Input(Input::Command { table, .. }) = source {
                Some(table.clone())
            } else {
                None
            }
        });
        let shortest = self.sources.iter().filter_map(period).min();
        match source_context.runner.clone().zip(table) {
            Some((runner, table)) => {
                Box::new(CommandReader::new(runner, table, command.clone(), shortest))
            }
            None => self.only_in_the_service("runs commands"),
        }
    }

    fn topic_reader(&self, topic: &str, source_context: &SourceContext) -> Box<dyn Provider> {
        match &source_context.broker {
            Some(broker) => Box::new(TopicReader::new(topic.into(), broker.subscribe(topic))),
            None => self.only_in_the_service("talks to the broker"),
        }
    }

    fn only_in_the_service(&self, work: &str) -> Box<dyn Provider> {
        let absent =
            NoValue::Absent(format!("only the service {work}; make a value up with --set"));
        Box::new(Quick(move || Ok(vec![Err(absent.clone())])))
    }

    pub fn provider(&self, source_context: &SourceContext) -> Box<dyn Provider> {
        let quick = |read: fn() -> Result<String, String>| Box::new(Quick(move || single(read())));
        let blocking = |read: Box<dyn FnMut() -> Outcomes + Send>| {
            Box::new(Blocking::new(&source_context.reads, read))
        };
        let source = match &self.input {
            Origin::Source(source) => source.clone(),
            Origin::File(path) => {
                let mut file = FileReader::new(path.clone());
                return blocking(Box::new(move || Ok(vec![Ok(file.read(clock::now())?)])));
            }
            Origin::Topic(topic) => return self.topic_reader(topic, source_context),
            Origin::Command(command) => return self.command_reader(command, source_context),
        };
        match source {
            Source::Hostname => quick(|| Ok(crate::host::hostname())),
            Source::Uptime => quick(system::uptime),
            Source::Load => quick(system::load),
            Source::Memory => quick(system::memory),
            Source::Time(format, locale) => Box::new(Quick(move || time(&format, locale))),
            Source::Now => Box::new(Quick(|| time("%s", Locale::default()))),
            Source::Cpu => Box::new(Cpu::default()),
            Source::Traffic(direction, interface) => Box::new(Traffic::new(direction, interface)),
            Source::Undervoltage => Box::new(Undervoltage::new(hwmon::CLASS.into())),
            Source::Unit(_) | Source::FailedUnits | Source::FailedUnitNames => {
                Box::new(Units::new(source_context.systemd, self.sources.clone()))
            }
            Source::Temperature => {
                blocking(Box::new(|| single(system::temperature(Path::new(system::FIRST_ZONE)))))
            }
            Source::Addresses => blocking(Box::new(|| single(system::all_addresses()))),
            Source::Address { interface, v6 } => {
                blocking(Box::new(move || single(system::address(interface.as_deref(), v6))))
            }
            Source::Wifi(interface) => {
                blocking(Box::new(move || single(network::wifi(interface.as_deref()))))
            }
            Source::Picture(path) => {
                let mut reader = PictureReader::new(path);
                blocking(Box::new(move || Ok(vec![Ok(reader.read(clock::now())?)])))
            }
            Source::Disks => blocking(Box::new(|| list(system::all_disks()?))),
            Source::Interfaces => blocking(Box::new(|| list(addresses::interfaces()?))),
            Source::Raid => blocking(Box::new(|| single(raid::state()))),
            Source::Battery(name) => blocking(Box::new(move || {
                single(battery::percent(Path::new(battery::CLASS), name.as_deref()))
            })),
            Source::Sensor(sensor) => {
                let mut reader = SensorReader::new(Path::new(hwmon::CLASS), sensor);
                blocking(Box::new(move || single(reader.read())))
            }
            Source::Disk(path, figure) => {
                let mut disk = Disk::new(path);
                blocking(Box::new(move || single(disk.figure(figure))))
            }
            Source::Value(_) | Source::Derived(_) | Source::Local(_) | Source::Input(_) => {
                quick(|| Err("it is not read from anywhere".into()))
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
        let seconds = |format: &str| {
            period(&Source::Time(format.into(), Locale::default())).unwrap().as_secs()
        };
        assert_eq!(["%H:%M", "%T", "%S"].map(seconds), [10, 1, 1]);
    }
}
