//! What a placeholder can stand for.

use std::collections::HashSet;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::path::PathBuf;
use std::sync::Arc;

use base::clock_format::sample_time;

use super::filter::Filter;
use super::formula::Formula;
use super::recipe::Recipe;
use crate::reading::command::Command;
use crate::reading::sensor::Sensor;
use crate::value::locale::Locale;

#[derive(Debug, Clone)]
pub enum Input {
    File {
        path: PathBuf,
        every_seconds: u32,
    },
    /// `table` is the name by which the runner finds it.
    Command {
        table: String,
        command: Command,
        every_seconds: u32,
    },
    /// The newest message of an MQTT topic.
    Topic(String),
    From(Source),
    Formula(Formula, Vec<Source>),
    Filters(Source, Vec<Filter>, Locale),
}

/// A `[source.NAME]` table, or a placeholder with filters. One that a reload leaves equal keeps its
/// reading and history.
pub struct NamedSource {
    /// What stands between the braces of a placeholder for it, such as "source:tank".
    pub name: String,
    pub input: Input,
    pub recipe: Recipe,
    /// Stands for the input and the recipe. Comparing those would visit an origin once for each way
    /// that leads to it, and formulas can make millions of ways.
    digest: u32,
    depth: usize,
}

impl Input {
    fn origins(&self) -> &[Source] {
        match self {
            Self::File { .. } | Self::Command { .. } | Self::Topic(_) => &[],
            Self::From(origin) | Self::Filters(origin, ..) => std::slice::from_ref(origin),
            Self::Formula(_, operands) => operands,
        }
    }
}

impl fmt::Debug for NamedSource {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} {:08x}", self.name, self.digest)
    }
}

impl PartialEq for NamedSource {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest && self.name == other.name
    }
}

impl Eq for NamedSource {}

impl Hash for NamedSource {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.digest, &self.name).hash(hasher);
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    Received,
    Sent,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum DiskFigure {
    PercentUsed,
    BytesFree,
    BytesInAll,
}

/// Where a placeholder's text comes from.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Source {
    Hostname,
    Address {
        interface: Option<String>,
        v6: bool,
    },
    Addresses,
    /// The local time, in this strftime format.
    Time(String, Locale),
    Uptime,
    Load,
    Cpu,
    Temperature,
    Memory,
    Disk(PathBuf, DiskFigure),
    /// Bytes a second, on an interface or else on the LAN's.
    Traffic(Direction, Option<String>),
    Wifi(Option<String>),
    Sensor(Sensor),
    Undervoltage,
    Raid,
    Battery(Option<String>),
    Unit(String),
    FailedUnits,
    File(PathBuf),
    Value(String),
    Named(Arc<NamedSource>),
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (name, detail) = match self {
            Self::Hostname => ("hostname", None),
            Self::Address { interface, v6 } => {
                (if *v6 { "ip6" } else { "ip" }, interface.as_deref())
            }
            Self::Addresses => ("addresses", None),
            Self::Time(format, _) => ("time", Some(format.as_str())),
            Self::Uptime => ("uptime", None),
            Self::Load => ("load", None),
            Self::Cpu => ("cpu", None),
            Self::Temperature => ("temperature", None),
            Self::Memory => ("memory", None),
            Self::Disk(path, DiskFigure::PercentUsed) => ("disk", path.to_str()),
            Self::Disk(path, DiskFigure::BytesFree) => ("disk_free", path.to_str()),
            Self::Disk(path, DiskFigure::BytesInAll) => ("disk_size", path.to_str()),
            Self::Traffic(Direction::Received, interface) => ("net_rx", interface.as_deref()),
            Self::Traffic(Direction::Sent, interface) => ("net_tx", interface.as_deref()),
            Self::Wifi(interface) => ("wifi", interface.as_deref()),
            Self::Sensor(Sensor { chip, input, .. }) => {
                return write!(f, "{{sensor:{chip}/{input}}}");
            }
            Self::Undervoltage => ("undervoltage", None),
            Self::Raid => ("raid", None),
            Self::Battery(name) => ("battery", name.as_deref()),
            Self::FailedUnits => ("failed_units", None),
            Self::Unit(name) => ("unit", Some(name.as_str())),
            Self::File(path) => ("file", path.to_str()),
            Self::Named(named) => (named.name.as_str(), None),
            Self::Value(key) => ("value", Some(key.as_str())),
        };
        match detail {
            Some(detail) => write!(f, "{{{name}:{detail}}}"),
            None => write!(f, "{{{name}}}"),
        }
    }
}

/// `sources` and all that they are worked out from, each once.
pub fn with_origins<'a>(sources: impl Iterator<Item = &'a Source>) -> Vec<&'a Source> {
    let mut seen = HashSet::new();
    let mut all: Vec<&Source> = sources.filter(|source| seen.insert(*source)).collect();
    let mut visited = 0;
    while let Some(&source) = all.get(visited) {
        all.extend(source.origins().iter().filter(|origin| seen.insert(*origin)));
        visited += 1;
    }
    all
}

impl Source {
    /// `settings` is all that its name and its origins leave unsaid, as it was written.
    pub fn named(name: String, settings: &str, input: Input, recipe: Recipe) -> Self {
        let of_origins =
            Vec::from_iter(input.origins().iter().map(|origin| origin.digest().to_string()));
        let digest = base::digest::of_text(&format!("{settings} {}", of_origins.join(" ")));
        let depth = input.origins().iter().map(|origin| origin.depth() + 1).max().unwrap_or(0);
        Self::Named(NamedSource { name, input, recipe, digest, depth }.into())
    }

    /// Stands for the settings that its placeholder does not show.
    pub fn digest(&self) -> u32 {
        if let Self::Named(named) = self { named.digest } else { 0 }
    }

    pub fn input(&self) -> Option<&Input> {
        if let Self::Named(named) = self { Some(&named.input) } else { None }
    }

    pub fn recipe(&self) -> Option<&Recipe> {
        if let Self::Named(named) = self { Some(&named.recipe) } else { None }
    }

    pub fn topic(&self) -> Option<&str> {
        if let Some(Input::Topic(topic)) = self.input() { Some(topic) } else { None }
    }

    /// The sources from which this one is worked out.
    pub fn origins(&self) -> &[Source] {
        self.input().map_or(&[], Input::origins)
    }

    /// It is greater than that of any of its origins.
    pub fn depth(&self) -> usize {
        if let Self::Named(named) = self { named.depth } else { 0 }
    }

    /// Whether its value comes when its writer chooses, and is not asked for.
    pub fn is_pushed(&self) -> bool {
        matches!(self, Self::Value(_) | Self::Unit(_) | Self::FailedUnits | Self::Undervoltage)
            || self.topic().is_some()
            || matches!(self.input(), Some(Input::Command { command, .. }) if command.is_followed())
    }

    /// What shows in place of the dash.
    pub fn missing_text(&self) -> Option<&str> {
        match self.input()? {
            Input::Filters(origin, ..) => origin.missing_text(),
            _ => self.recipe()?.missing.as_deref(),
        }
    }

    /// Whether it has a `missing` or a `default`, which say that it may have no value.
    pub fn may_be_absent(&self) -> bool {
        let is_default = |filter: &Filter| matches!(filter, Filter::Default(_));
        self.missing_text().is_some()
            || matches!(self.input(), Some(Input::Filters(_, filters, _)) if filters.iter().rev().take_while(|filter| !matches!(filter, Filter::Pick(_))).any(is_default))
    }

    /// A value of the kind that it gives. There is none if it can give anything.
    pub fn example(&self) -> Option<String> {
        match self {
            Self::Time(format, _) => sample_time(format, 0).ok(),
            Self::Hostname
            | Self::Address { .. }
            | Self::Addresses
            | Self::Unit(_)
            | Self::Raid => Some("text".into()),
            Self::Value(_) | Self::File(_) | Self::Named(_) => None,
            _ => Some("10".into()),
        }
    }
}
