//! What a placeholder can stand for.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::path::PathBuf;
use std::sync::Arc;

use base::clock_format::{as_strftime, sample_time};

use super::recipe::Recipe;

/// A `[source.NAME]` table. One that a reload leaves equal keeps its reading and history.
#[derive(Debug, PartialEq)]
pub struct NamedSource {
    pub name: String,
    pub input: Input,
    pub recipe: Recipe,
}

#[derive(Debug, PartialEq)]
pub enum Input {
    File { path: PathBuf, every_seconds: u32 },
    From(Source),
}

/// A recipe's numbers are finite, so each source equals itself.
impl Eq for NamedSource {}

impl Hash for NamedSource {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.name.hash(hasher);
    }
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
    Time(String),
    Uptime,
    Load,
    Cpu,
    Temperature,
    Memory,
    Disk(PathBuf),
    Unit(String),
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
            Self::Time(format) => ("time", Some(format.as_str())),
            Self::Uptime => ("uptime", None),
            Self::Load => ("load", None),
            Self::Cpu => ("cpu", None),
            Self::Temperature => ("temperature", None),
            Self::Memory => ("memory", None),
            Self::Disk(path) => ("disk", path.to_str()),
            Self::Unit(name) => ("unit", Some(name.as_str())),
            Self::File(path) => ("file", path.to_str()),
            Self::Named(named) => ("source", Some(named.name.as_str())),
            Self::Value(key) => ("value", Some(key.as_str())),
        };
        match detail {
            Some(detail) => write!(f, "{{{name}:{detail}}}"),
            None => write!(f, "{{{name}}}"),
        }
    }
}

impl Source {
    /// The source from which this one is worked out.
    pub fn origin(&self) -> Option<&Source> {
        match self {
            Self::Named(named) => match &named.input {
                Input::From(origin) => Some(origin),
                Input::File { .. } => None,
            },
            _ => None,
        }
    }

    pub fn with_origins(&self) -> impl Iterator<Item = &Source> {
        std::iter::successors(Some(self), |source| source.origin())
    }

    pub fn recipe(&self) -> Option<&Recipe> {
        if let Self::Named(named) = self { Some(&named.recipe) } else { None }
    }

    /// What shows in place of the dash.
    pub fn missing_text(&self) -> Option<&str> {
        self.recipe()?.missing.as_deref()
    }

    /// A value of the kind that it gives. There is none if it can give anything.
    pub fn example(&self) -> Option<String> {
        match self {
            Self::Time(format) => sample_time(format, 0).ok(),
            Self::Hostname | Self::Address { .. } | Self::Addresses | Self::Unit(_) => {
                Some("text".into())
            }
            Self::Uptime
            | Self::Load
            | Self::Cpu
            | Self::Temperature
            | Self::Memory
            | Self::Disk(_) => Some("10".into()),
            Self::Value(_) | Self::File(_) | Self::Named(_) => None,
        }
    }

    pub fn warning(&self) -> Option<String> {
        let Self::Time(format) = self else { return None };
        let meant = Some(as_strftime(format)).filter(|meant| meant.contains('%'));
        (!format.contains('%')).then(|| {
            format!(
                "{self} shows only those letters; use strftime codes, as in {{time:{}}}",
                meant.as_deref().unwrap_or("%H:%M")
            )
        })
    }
}
