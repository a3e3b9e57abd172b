//! Reads what stands between a placeholder's braces.

use std::path::PathBuf;
use std::sync::Arc;

use base::clock_format::{as_strftime, sample_time};
use base::options::{Parsed, choose};
use base::quoted;

use super::action::{Action, Destinations};
use super::filter::{Filter, split_filters};
use super::recipe::Recipe;
use super::source::{Direction, DiskFigure, Input, Source};
use crate::reading::sensor::Sensor;
use crate::value::locale::Locale;
use crate::value::number_format::Prefixes;
use crate::widget::ConfiguredGlyph;

/// What the configuration defines for its pages, menus and keys to name.
#[derive(Default)]
pub struct Names {
    pub sources: Vec<(String, Source)>,
    pub locale: Locale,
    pub actions: Vec<Arc<Action>>,
    pub destinations: Destinations,
    pub glyphs: Arc<[ConfiguredGlyph]>,
}

type SourceReader = fn(Option<&str>) -> Parsed<Source>;

const SOURCES: [(&str, SourceReader); 25] = [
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
    ("disk", |path| disk(path, DiskFigure::PercentUsed)),
    ("disk_free", |path| disk(path, DiskFigure::BytesFree)),
    ("disk_size", |path| disk(path, DiskFigure::BytesInAll)),
    ("net_rx", |name| device(name).map(|name| Source::Traffic(Direction::Received, name))),
    ("net_tx", |name| device(name).map(|name| Source::Traffic(Direction::Sent, name))),
    ("wifi", |name| device(name).map(Source::Wifi)),
    ("sensor", |detail| Sensor::parse(detail.unwrap_or_default()).map(Source::Sensor)),
    ("undervoltage", |detail| plain(detail, Source::Undervoltage)),
    ("raid", |detail| plain(detail, Source::Raid)),
    ("battery", |name| device(name).map(Source::Battery)),
    ("failed_units", |detail| plain(detail, Source::FailedUnits)),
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

pub(super) fn absolute(path: Option<&str>, example: &str) -> Parsed<PathBuf> {
    let path = PathBuf::from(needed(path, example)?);
    if path.is_absolute() {
        Ok(path)
    } else {
        Err(format!("it needs a full path, as in {example}"))
    }
}

fn disk(path: Option<&str>, figure: DiskFigure) -> Parsed<Source> {
    absolute(path.or(Some("/")), "{disk:/home}").map(|path| Source::Disk(path, figure))
}

fn device(name: Option<&str>) -> Parsed<Option<String>> {
    match name.map(str::trim) {
        Some(name) if name.is_empty() || name.contains(['/', '|']) => {
            Err("give a device's name after the colon, or no colon".into())
        }
        name => Ok(name.map(Into::into)),
    }
}

fn clock(format: &str) -> Parsed<Source> {
    if !format.contains('%') {
        let meant = Some(as_strftime(format)).filter(|meant| meant.contains('%'));
        let meant = meant.as_deref().unwrap_or("%H:%M");
        return Err(format!(
            "it would show only those letters; use strftime codes, as in {{time:{meant}}}"
        ));
    }
    match sample_time(format, 0) {
        Ok(_) => Ok(Source::Time(format.into(), Locale::default())),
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

/// A picker that comes first sees the whole text that `source` reads, and not only its first line.
fn with_picker(source: &Source, first: Option<&Filter>, name: &str) -> Option<Source> {
    let Filter::Pick(pick) = first? else { return None };
    let (input, recipe) = match source {
        Source::File(path) => {
            (Input::File { path: path.clone(), every_seconds: 1 }, &Recipe::default())
        }
        Source::Named(named) => (named.input.clone(), &named.recipe),
        _ => return None,
    };
    Some(Source::named(name.into(), &source.digest().to_string(), input, recipe.picking(pick)?))
}

/// The format that a source has unless a filter gives it another.
fn usual_format(source: &Source, locale: Locale) -> Option<Filter> {
    match source {
        Source::Traffic(..) => Some(Filter::Prefixed(Prefixes::Bytes)),
        Source::Sensor(sensor) => Some(Filter::Round(sensor.decimals())),
        Source::Load if locale != Locale::default() => Some(Filter::Round(2)),
        _ => None,
    }
}

fn filtered(mut source: Source, mut filters: Vec<Filter>, name: &str, locale: Locale) -> Source {
    if let Some(picked) = with_picker(&source, filters.first(), name) {
        source = picked;
        filters.remove(0);
    }
    if !filters.iter().any(Filter::is_number_format) {
        filters.splice(..0, usual_format(&source, locale));
    }
    if filters.is_empty() {
        return source;
    }
    Source::named(
        name.into(),
        locale.name(),
        Input::Filters(source, filters, locale),
        Recipe::default(),
    )
}

impl Placeholder {
    fn without_filters(inside: &str, names: &Names) -> Parsed<Self> {
        let (name, detail) =
            inside.split_once(':').map_or((inside, None), |(name, detail)| (name, Some(detail)));
        let sources = names.sources.iter().map(|(name, source)| (name.as_str(), source));
        let glyphs = names.glyphs.iter().map(|glyph| (&*glyph.name, glyph.character));
        Ok(match name.trim().to_lowercase().as_str() {
            "source" => Self::Source(look_up("source", detail, sources)?.clone()),
            "glyph" => Self::Glyph(
                look_up("glyph", detail, glyphs)?
                    .ok_or("it is over 5x8 dots; show it with an icon widget")?,
            ),
            _ => Self::Source(match choose(name, &SOURCES)?(detail)? {
                Source::Time(format, _) => Source::Time(format, names.locale),
                source => source,
            }),
        })
    }

    fn with_filters(inside: &str, names: &Names) -> Parsed<Self> {
        let (start, filters) = split_filters(inside)?;
        match Self::without_filters(start, names)? {
            Self::Source(source) => {
                Ok(Self::Source(filtered(source, filters, inside.trim(), names.locale)))
            }
            Self::Glyph(_) if !filters.is_empty() => {
                Err("a glyph takes no filter; remove it".into())
            }
            glyph => Ok(glyph),
        }
    }

    /// `inside` is what stands between the braces.
    pub fn parse(inside: &str, names: &Names) -> Parsed<Self> {
        Self::with_filters(inside, names)
            .map_err(|problem| format!("placeholder {}: {problem}", quoted(inside)))
    }
}
