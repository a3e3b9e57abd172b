//! What a placeholder can stand for.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::path::PathBuf;
use std::sync::Arc;

use base::clock_format::{as_strftime, sample_time};
use base::options::{Diagnostics, Entry, Fields, Node, Parsed, choose};
use base::quoted;

use super::recipe::Recipe;
use super::tokens::{Kind, tokenize};
use crate::widget::ConfiguredGlyph;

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

/// What the configuration defines for its placeholders to name.
#[derive(Default)]
pub struct Names {
    pub sources: Vec<Arc<NamedSource>>,
    pub glyphs: Arc<[ConfiguredGlyph]>,
}

impl Names {
    pub const MOST_OF_A_KIND: usize = 128;

    /// Reads the `[glyph.NAME]` and `[source.NAME]` tables.
    pub fn read(glyphs: &[&Entry], sources: &[&Entry], diagnostics: &Diagnostics) -> Self {
        let read_glyph = |(number, entry): (usize, &&Entry)| {
            Fields::read(&entry.node, diagnostics, |fields| {
                ConfiguredGlyph::read(fields, &entry.key, number)
            })
        };
        let mut names = Self {
            sources: Vec::new(),
            glyphs: glyphs.iter().enumerate().map(read_glyph).collect(),
        };
        // A source can name only earlier ones, so there is no loop.
        for entry in sources {
            let source = Fields::read(&entry.node, diagnostics, |fields| {
                NamedSource::read(fields, &entry.key, &names)
            });
            names.sources.push(source.into());
        }
        names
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

type SourceReader = fn(Option<&str>) -> Parsed<Source>;

const SOURCES: [(&str, SourceReader); 15] = [
    ("hostname", |detail| plain(detail, Source::Hostname)),
    ("ip", |name| Ok(Source::Address { interface: name.map(Into::into), v6: false })),
    ("ip6", |name| Ok(Source::Address { interface: name.map(Into::into), v6: true })),
    ("addresses", |detail| plain(detail, Source::Addresses)),
    ("time", |format| clock(format.unwrap_or("%H:%M"))),
    ("date", |format| clock(format.unwrap_or("%Y-%m-%d"))),
    ("uptime", |detail| plain(detail, Source::Uptime)),
    ("load", |detail| plain(detail, Source::Load)),
    ("cpu", |detail| plain(detail, Source::Cpu)),
    ("temperature", |detail| plain(detail, Source::Temperature)),
    ("memory", |detail| plain(detail, Source::Memory)),
    ("disk", |path| absolute(path.or(Some("/")), "{disk:/home}").map(Source::Disk)),
    ("unit", |name| {
        let name = needed(name, "{unit:ssh.service}")?;
        Ok(Source::Unit(if name.contains('.') { name } else { name + ".service" }))
    }),
    ("file", |path| absolute(path, "{file:/run/door}").map(Source::File)),
    ("value", |key| needed(key, "{value:door}").map(Source::Value)),
];

fn plain(detail: Option<&str>, source: Source) -> Parsed<Source> {
    detail.map_or(Ok(source), |_| Err("it takes nothing after a colon; remove that part".into()))
}

fn needed(detail: Option<&str>, example: &str) -> Parsed<String> {
    let detail = detail.map(str::trim).filter(|detail| !detail.is_empty());
    detail.map(Into::into).ok_or_else(|| format!("it needs a name after a colon, as in {example}"))
}

fn absolute(path: Option<&str>, example: &str) -> Parsed<PathBuf> {
    let path = PathBuf::from(needed(path, example)?);
    if path.is_absolute() {
        Ok(path)
    } else {
        Err(format!("it needs a full path, as in {example}"))
    }
}

fn clock(format: &str) -> Parsed<Source> {
    match sample_time(format, 0) {
        Ok(_) => Ok(Source::Time(format.into())),
        Err(error) => Err(format!("{error}; use strftime codes, as in {{time:%H:%M}}")),
    }
}

pub enum Placeholder {
    Source(Source),
    Glyph(char),
}

fn look_up<'a, T: Clone>(
    kind: &str,
    name: Option<&str>,
    known: impl Iterator<Item = (&'a str, T)>,
) -> Parsed<T> {
    let (name, known) = (needed(name, &format!("{{{kind}:NAME}}"))?, Vec::from_iter(known));
    choose(&name, &known).map_err(|problem| match known.len() {
        0 => format!("no {kind} is defined before this; add a [{kind}.NAME] table"),
        _ => problem,
    })
}

impl Placeholder {
    /// `inside` is what stands between the braces.
    pub fn parse(inside: &str, names: &Names) -> Parsed<Self> {
        let (name, detail) =
            inside.split_once(':').map_or((inside, None), |(name, detail)| (name, Some(detail)));
        let sources =
            names.sources.iter().map(|named| (&*named.name, Source::Named(named.clone())));
        let placeholder = match name.trim().to_lowercase().as_str() {
            "source" => look_up("source", detail, sources).map(Self::Source),
            "glyph" => look_up(
                "glyph",
                detail,
                names.glyphs.iter().map(|glyph| (&*glyph.name, glyph.character)),
            )
            .and_then(|character| {
                character.ok_or("it is over 5x8 dots; show it with an icon widget".into())
            })
            .map(Self::Glyph),
            _ => choose(name, &SOURCES).and_then(|read| read(detail)).map(Self::Source),
        };
        placeholder.map_err(|problem| format!("placeholder {}: {problem}", quoted(inside)))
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

impl NamedSource {
    pub fn read(fields: &mut Fields, name: &str, names: &Names) -> Self {
        let file = |node: &Node| absolute(Some(&node.text()?), "\"/run/door\"");
        let from = |node: &Node| {
            let text = node.text()?;
            let placeholder = match tokenize(text.trim()).as_deref() {
                Ok([token]) if token.kind == Kind::Placeholder => {
                    Some(Placeholder::parse(token.text, names)?)
                }
                _ => None,
            };
            match placeholder {
                Some(Placeholder::Source(source)) => Ok(source),
                _ => Err(node.expected("one placeholder, such as \"{value:tank}\"")),
            }
        };
        if fields.node("file").is_some() == fields.node("from").is_some() {
            fields.error("file", format!("source {name} needs one input; give either file = \"/path\" or from = \"{{value:KEY}}\""));
        }
        let input = match fields.get("from", from) {
            Some(origin) => Input::From(origin),
            None => Input::File {
                path: fields.get("file", file).unwrap_or_default(),
                every_seconds: fields
                    .get("every_seconds", |node| node.whole(1..=86_400))
                    .unwrap_or(2),
            },
        };
        Self { name: name.into(), input, recipe: Recipe::read(fields) }
    }
}
