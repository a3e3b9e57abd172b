//! What a placeholder can stand for.

use std::collections::HashSet;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::path::PathBuf;
use std::sync::Arc;

use base::Nanos;
use base::clock_format::sample_time;

use super::command::Command;
use super::sensor::Sensor;
use crate::expr::filters::{Class, Map};
use crate::expr::{Chain, Condition, Expr, Reference, Template};
use crate::value::Locale;

/// Gives a whole text, which sources pick from. It is displayed as the place that a warning names.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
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
    Topic(String),
}

/// A value that only one part of the configuration has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Local {
    /// Of a list, beside `each`.
    Item,
    Index,
    /// What a menu item has given an action.
    Input,
    /// The last line of an action's command.
    Output,
}

impl Local {
    pub const NAMES: [(&str, Self); 4] = [
        ("item", Self::Item),
        ("index", Self::Index),
        ("input", Self::Input),
        ("output", Self::Output),
    ];
}

/// Which items of a list count, and in which order.
#[derive(Debug, Clone)]
pub struct Selection {
    pub when: Option<Condition<Source>>,
    pub sort: Option<Template<Source>>,
    pub is_reversed: bool,
    pub limit: usize,
    /// Each item becomes a list of its index and itself.
    pub keeps_indexes: bool,
}

impl Selection {
    pub fn references(&self) -> impl Iterator<Item = &Source> {
        self.when
            .iter()
            .flat_map(Condition::references)
            .chain(self.sort.iter().flat_map(Template::references))
    }
}

/// How many of its last values a source lists.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Recent {
    pub count: usize,
    /// They outlast a reboot.
    pub is_kept: bool,
}

/// How a source is worked out from others.
#[derive(Debug, Clone)]
pub struct Definition {
    pub expr: Expr<Source>,
    /// `expr` is a list, of which it gives these items.
    pub selection: Option<Selection>,
    pub recent: Option<Recent>,
    /// It gives the change per second of `expr`.
    pub is_rate: bool,
    /// The filters that come after the rate.
    pub finish: Chain<Source>,
    pub expires_after: Option<Nanos>,
    pub missing: Option<String>,
    pub names: Option<Arc<Map>>,
    /// If it only takes the first line of a text: that whole text, for a filter to pick from.
    pub whole_text: Option<Expr<Source>>,
    /// It is only filters on another source.
    pub is_filtered: bool,
}

impl Definition {
    pub fn new(expr: Expr<Source>, finish: Chain<Source>) -> Self {
        Self {
            expr,
            selection: None,
            recent: None,
            is_rate: false,
            finish,
            expires_after: None,
            missing: None,
            names: None,
            whole_text: None,
            is_filtered: false,
        }
    }
}

/// A `[source.NAME]` table, or a placeholder with filters. One that a reload leaves equal keeps its
/// reading and history.
pub struct Derived {
    /// What stands between the braces of a placeholder for it, such as "source:tank".
    name: String,
    definition: Definition,
    origins: Vec<Source>,
    /// Stands for the definition. Comparing those would visit an origin once for each way that leads
    /// to it, and formulas can make millions of ways.
    digest: u32,
    depth: usize,
    is_local: bool,
}

impl fmt::Debug for Derived {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.name.fmt(f)
    }
}

impl PartialEq for Derived {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest && self.name == other.name
    }
}

impl Eq for Derived {}

impl Hash for Derived {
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
    /// The present second, for the filters that keep up with the clock.
    Now,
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
    FailedUnitNames,
    Disks,
    Interfaces,
    Local(Local),
    /// The bytes of a picture's file.
    Picture(PathBuf),
    Input(Input),
    Value(String),
    Derived(Arc<Derived>),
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
            Self::FailedUnitNames => ("failed_units", Some("names")),
            Self::Disks => ("disks", None),
            Self::Interfaces => ("interfaces", None),
            Self::Local(local) => (base::options::name_of(&Local::NAMES, local), None),
            Self::Unit(name) => ("unit", Some(name.as_str())),
            Self::Picture(path) | Self::Input(Input::File { path, .. }) => {
                return path.display().fmt(f);
            }
            Self::Input(Input::Command { command, .. }) if command.fetch.is_some() => {
                return f.write_str("its URL's reply");
            }
            Self::Input(Input::Command { .. }) => return f.write_str("its command's output"),
            Self::Input(Input::Topic(topic)) => return f.write_str(topic),
            Self::Now => ("time", None),
            Self::Derived(derived) => (derived.name.as_str(), None),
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

/// `sources`, with each that is local replaced by those that it is worked out from and that are not.
pub fn without_locals<'a>(sources: impl Iterator<Item = &'a Source>) -> Vec<&'a Source> {
    sources
        .flat_map(|source| {
            if source.is_local() { without_locals(source.origins().iter()) } else { vec![source] }
        })
        .collect()
}

impl Source {
    /// `settings` is all that its name and its origins leave unsaid, as it was written.
    pub fn derived(name: String, settings: &str, definition: Definition) -> Self {
        let Definition { expr, finish, selection, .. } = &definition;
        let mut origins: Vec<Self> =
            [expr.references(), finish.references()].concat().into_iter().cloned().collect();
        origins.extend(finish.has(Class::Clock).then_some(Self::Now));
        origins.extend(
            without_locals(selection.iter().flat_map(Selection::references)).into_iter().cloned(),
        );
        let is_local = origins.iter().any(Self::is_local);
        let of_origins = Vec::from_iter(origins.iter().map(|origin| origin.digest().to_string()));
        let digest = base::digest::of_text(&format!("{settings} {}", of_origins.join(" ")));
        let depth = origins.iter().map(|origin| origin.depth() + 1).max().unwrap_or(0);
        Self::Derived(Derived { name, definition, origins, digest, depth, is_local }.into())
    }

    fn as_derived(&self) -> Option<&Derived> {
        if let Self::Derived(derived) = self { Some(derived) } else { None }
    }

    pub fn definition(&self) -> Option<&Definition> {
        self.as_derived().map(|derived| &derived.definition)
    }

    /// The source with all that it has read, where it would give only the first line.
    pub fn whole(&self) -> Self {
        let Some(definition @ Definition { whole_text: Some(expr), finish, .. }) =
            self.definition()
        else {
            return self.clone();
        };
        let finish = Chain { calls: Vec::new(), locale: finish.locale };
        let definition =
            Definition { expr: expr.clone(), finish, whole_text: None, ..definition.clone() };
        let name = self.as_derived().map(|derived| derived.name.clone()).unwrap_or_default();
        Self::derived(name, &format!("whole {}", self.digest()), definition)
    }

    /// Whether it depends on a `Local`, and so has no reading of its own.
    pub fn is_local(&self) -> bool {
        matches!(self, Self::Local(_)) || self.as_derived().is_some_and(|derived| derived.is_local)
    }

    /// Stands for the settings that its placeholder does not show.
    pub fn digest(&self) -> u32 {
        self.as_derived().map_or(0, |derived| derived.digest)
    }

    /// The sources from which this one is worked out.
    pub fn origins(&self) -> &[Source] {
        self.as_derived().map_or(&[], |derived| &derived.origins)
    }

    /// It is greater than that of any of its origins.
    pub fn depth(&self) -> usize {
        self.as_derived().map_or(0, |derived| derived.depth)
    }

    /// The file, command or topic that it picks from.
    pub fn input(&self) -> Option<&Input> {
        if let Some(Self::Input(input)) = self.origins().first() { Some(input) } else { None }
    }

    pub fn topic(&self) -> Option<&str> {
        if let Some(Input::Topic(topic)) = self.input() { Some(topic) } else { None }
    }

    /// Such a source is read even while nothing shows it. A rate would otherwise be the average of the
    /// whole pause, and a list of recent values would miss some.
    pub fn depends_on_its_past(&self) -> bool {
        self.definition()
            .is_some_and(|definition| definition.is_rate || definition.recent.is_some())
    }

    /// Whether no placeholder can name it. Its faults are told of the sources that use it.
    pub fn is_anonymous(&self) -> bool {
        matches!(self, Self::Input(_) | Self::Now)
    }

    /// Whether it gives messages or lines, each of which may be about only some of its sources.
    pub fn is_stream(&self) -> bool {
        match self {
            Self::Input(Input::Command { command, .. }) => command.is_followed(),
            other => matches!(other, Self::Input(Input::Topic(_))),
        }
    }

    /// Whether its value comes when its writer chooses, and is not asked for.
    pub fn is_pushed(&self) -> bool {
        matches!(
            self,
            Self::Value(_)
                | Self::Unit(_)
                | Self::FailedUnits
                | Self::FailedUnitNames
                | Self::Undervoltage
        ) || self.is_stream()
    }

    /// Whether it has a `missing` or a `default`, which say that it may have no value.
    pub fn may_be_absent(&self) -> bool {
        let calls = self.definition().map_or(&[][..], |definition| &definition.finish.calls);
        let mut after_picking =
            calls.iter().rev().map(|call| call.class()).take_while(|class| *class != Class::Picker);
        self.missing_text().is_some() || after_picking.any(|class| class == Class::Fallback)
    }
}

impl Reference for Source {
    fn missing_text(&self) -> Option<&str> {
        match self.definition()? {
            Definition { is_filtered: true, .. } => self.origins().first()?.missing_text(),
            definition => definition.missing.as_deref(),
        }
    }

    fn example(&self) -> Option<String> {
        match self {
            Self::Time(format, _) => sample_time(format, 0).ok(),
            Self::Hostname
            | Self::Address { .. }
            | Self::Addresses
            | Self::Unit(_)
            | Self::Raid => Some("text".into()),
            Self::Value(_)
            | Self::Derived(_)
            | Self::Local(_)
            | Self::FailedUnitNames
            | Self::Disks
            | Self::Interfaces => None,
            _ => Some("10".into()),
        }
    }
}
