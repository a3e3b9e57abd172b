//! What the name in a placeholder refers to.

use std::path::PathBuf;
use std::sync::Arc;

use base::clock_format::{as_strftime, sample_time};
use base::options::{Parsed, choose};

use super::action::{Action, Destinations};
use crate::expr::filters::{Argument, Class, Filter, Function, NamedMap, Stage, pick};
use crate::expr::{self, Call, Chain, Expr, Resolver};
use crate::reading::{Definition, Direction, DiskFigure, Input, Sensor, Source};
use crate::surface::ConfiguredGlyph;
use crate::value::{Locale, Value};

pub type Template = expr::Template<Source>;
pub type Condition = expr::Condition<Source>;

/// What the configuration defines for its pages, menus and keys to name.
#[derive(Default)]
pub struct Names {
    pub sources: Vec<(String, Source)>,
    pub maps: Vec<NamedMap>,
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
    ("file", |path| absolute(path, "{file:/run/door}").map(file)),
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

/// A filter that a user has not written as one.
pub(super) fn implied(function: Function) -> Call<Source> {
    Call::Fixed(Stage { class: Class::Other, function, table_digest: 0 })
}

pub(super) fn filtered(input: Expr<Source>, call: Call<Source>, locale: Locale) -> Expr<Source> {
    Expr::Filtered(input.into(), Chain { calls: vec![call], locale })
}

fn file(path: PathBuf) -> Source {
    let (name, locale) = (format!("file:{}", path.display()), Locale::default());
    let whole = Expr::Reference(Source::Input(Input::File { path, every_seconds: 1 }));
    let expr = filtered(whole.clone(), implied(pick::start_of_file()), locale);
    let definition = Definition::new(expr, Chain { calls: Vec::new(), locale });
    Source::derived(name, "", Definition { whole_text: Some(whole), ..definition })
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

fn named_filter(name: &str, argument: &str) -> Parsed<Call<Source>> {
    let filter = Filter::named(name).ok_or("there is no such filter")?;
    filter.stage(&Argument::plain(argument)).map(Call::Fixed)
}

/// The format that a source has unless a filter gives it another.
fn usual_format(source: &Source, locale: Locale) -> Option<Parsed<Call<Source>>> {
    match source {
        Source::Traffic(..) => Some(named_filter("bytes", "")),
        Source::Sensor(sensor) => Some(named_filter("round", &sensor.decimals().to_string())),
        Source::Load if locale != Locale::default() => Some(named_filter("round", "2")),
        _ => None,
    }
}

impl Names {
    /// A picker that comes first takes the place of a source's first line, and so sees its whole text.
    fn with_picker(&self, source: &Source, picker: &Call<Source>, written: &str) -> Option<Source> {
        let definition = source.definition()?;
        let expr = filtered(definition.whole_text.clone()?, picker.clone(), self.locale);
        let definition = Definition { expr, whole_text: None, ..definition.clone() };
        Some(Source::derived(written.into(), &source.digest().to_string(), definition))
    }

    /// Each placeholder with filters is a source of its own, so that it is worked out once for each
    /// change, and can have a graph.
    fn with_filters(
        &self,
        mut source: Source,
        mut calls: Vec<Call<Source>>,
        written: &str,
    ) -> Parsed<Source> {
        let picker = calls.first().filter(|first| first.class() == Class::Picker);
        if let Some(picked) = picker.and_then(|picker| self.with_picker(&source, picker, written)) {
            source = picked;
            calls.remove(0);
        }
        let has = |classes: &[Class]| calls.iter().any(|call| classes.contains(&call.class()));
        match &source {
            // A clock that shows only minutes is not read each second.
            Source::Time(format, _) if has(&[Class::Time, Class::Clock]) => {
                calls.insert(0, named_filter("date", format)?);
                source = Source::Now;
            }
            _ if has(&[Class::NumberFormat, Class::Time, Class::Clock]) => {}
            _ => drop(calls.splice(..0, usual_format(&source, self.locale).transpose()?)),
        }
        if calls.is_empty() {
            return Ok(source);
        }
        let tables = Vec::from_iter(calls.iter().map(|call| call.table_digest().to_string()));
        let settings = format!("{} {}", self.locale.name(), tables.join(" "));
        let definition =
            Definition::new(Expr::Reference(source), Chain { calls, locale: self.locale });
        Ok(Source::derived(
            written.into(),
            &settings,
            Definition { is_filtered: true, ..definition },
        ))
    }
}

impl Resolver for Names {
    type Reference = Source;

    fn resolve(
        &self,
        name: &str,
        filters: Vec<Call<Source>>,
        written: &str,
    ) -> Parsed<Expr<Source>> {
        let (kind, detail) =
            name.split_once(':').map_or((name, None), |(kind, detail)| (kind, Some(detail)));
        let sources = self.sources.iter().map(|(name, source)| (name.as_str(), source));
        let glyphs = self.glyphs.iter().map(|glyph| (&*glyph.name, glyph.character));
        let source = match kind.trim().to_lowercase().as_str() {
            "glyph" if !filters.is_empty() => {
                return Err("a glyph takes no filter; remove it".into());
            }
            "glyph" => {
                let glyph = look_up("glyph", detail, glyphs)?;
                let glyph = glyph.ok_or("it is over 5x8 dots; show it with an icon widget")?;
                return Ok(Expr::Literal(Value::document(glyph.into(), None)));
            }
            "source" => look_up("source", detail, sources)?.clone(),
            _ => match choose(kind, &SOURCES)?(detail)? {
                Source::Time(format, _) => Source::Time(format, self.locale),
                source => source,
            },
        };
        self.with_filters(source, filters, written).map(Expr::Reference)
    }

    fn maps(&self) -> &[NamedMap] {
        &self.maps
    }
}
