//! What the name in a placeholder refers to.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use base::clock_format::{as_strftime, sample_time};
use base::options::{Diagnostics, Location, Node, Parsed, Value as OptionValue, choose};
use parking_lot::Mutex;

use super::action::Action;
use super::destinations::Destinations;
use crate::expr::filters::{Argument, Class, Filter, Function, NamedMap, Stage, pick};
use crate::expr::{
    self, Call, Chain, Expr, Resolver, parse_condition, parse_formula, parse_placeholder,
    parse_template,
};
use crate::reading::{Definition, Direction, DiskFigure, Input, Local, Sensor, Source};
use crate::surface::ConfiguredGlyph;
use crate::value::{Locale, Value};
use crate::view::Theme;

pub type Template = expr::Template<Source>;
pub type Condition = expr::Condition<Source>;

/// What the configuration defines for its pages, menus and keys to name.
#[derive(Default)]
pub struct Names {
    pub sources: Vec<(String, Source)>,
    pub maps: Vec<NamedMap>,
    pub themes: Vec<(String, Theme)>,
    pub locale: Locale,
    pub actions: Vec<Arc<Action>>,
    pub destinations: Destinations,
    pub glyphs: Arc<[ConfiguredGlyph]>,
    /// What `{hostname}` stands for in a topic.
    pub hostname: String,
    /// Where the texts are that have been read as taking placeholders.
    pub(super) live_texts: Mutex<BTreeSet<Location>>,
}

/// Reads the texts of one part of the configuration, which may have local values.
#[derive(Clone, Copy)]
pub struct NameScope<'a> {
    pub names: &'a Names,
    pub locals: &'a [Local],
}

type SourceReader = fn(Option<&str>) -> Parsed<Source>;

const SOURCES: [(&str, SourceReader); 27] = [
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
    ("failed_units", |detail| {
        detail.map_or(Ok(Source::FailedUnits), |detail| {
            choose(detail, &[("names", Source::FailedUnitNames)])
        })
    }),
    ("disks", |detail| plain(detail, Source::Disks)),
    ("interfaces", |detail| plain(detail, Source::Interfaces)),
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
        if matches!(picker, Some(Call::Live(_, argument)) if argument.references().any(Source::is_local))
        {
            // The pick has no reading of its own, so the whole text must have one, to outlast a failed read.
            source = source.whole();
        } else if let Some(picked) =
            picker.and_then(|picker| self.with_picker(&source, picker, written))
        {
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

impl Names {
    pub fn scope(&self) -> NameScope<'_> {
        NameScope { names: self, locals: &[] }
    }

    /// Whether a text has something that would be a placeholder in a key that takes them.
    fn seems_live(text: &str) -> bool {
        let names = || {
            SOURCES
                .iter()
                .map(|(name, _)| *name)
                .chain(Local::NAMES.map(|(name, _)| name))
                .chain(["source", "glyph"])
        };
        text.split('{').skip(1).any(|rest| {
            names().any(|name| {
                rest.strip_prefix(name).is_some_and(|rest| rest.starts_with([':', '|', '}']))
            })
        })
    }

    /// Warns of each placeholder in a key that takes none. Call it once all of the configuration has been read.
    pub fn warn_of_idle_placeholders(&self, key: &str, node: &Node, diagnostics: &Diagnostics) {
        match &node.value {
            // Braces have a meaning of their own there.
            _ if ["command", "pattern"].contains(&key) => {}
            OptionValue::Text(text)
                if Self::seems_live(text) && !self.live_texts.lock().contains(&node.location) =>
            {
                diagnostics.warning(
                    &node.location,
                    format!(
                        "{key} takes no placeholder, so its braces stay as they are; remove them"
                    ),
                );
            }
            OptionValue::List(items) => {
                items.iter().for_each(|item| self.warn_of_idle_placeholders(key, item, diagnostics))
            }
            _ => node.entries().iter().for_each(|entry| {
                self.warn_of_idle_placeholders(&entry.key, &entry.node, diagnostics)
            }),
        }
    }

    pub fn note_live_text(&self, node: &Node) -> Parsed<String> {
        if node.has_placeholder() {
            self.live_texts.lock().insert(node.location.clone());
        }
        node.text()
    }
}

impl<'a> NameScope<'a> {
    pub fn with(self, locals: &'a [Local]) -> Self {
        Self { locals, ..self }
    }

    pub fn template(self, node: &Node) -> Parsed<Template> {
        parse_template(&self.names.note_live_text(node)?, &self)
    }

    pub fn condition(self, node: &Node) -> Parsed<Condition> {
        parse_condition(&self.names.note_live_text(node)?, &self)
    }

    /// `example` is for the error, if the text is not one placeholder.
    pub fn source(self, node: &Node, example: &str) -> Parsed<Source> {
        match parse_placeholder(&self.names.note_live_text(node)?, &self).transpose()? {
            Some(Expr::Reference(source)) => Ok(source),
            Some(_) => Err("a glyph has no value; name a source".into()),
            None => Err(node.expected(&format!("one placeholder, such as \"{example}\""))),
        }
    }

    pub fn formula(self, node: &Node) -> Parsed<Expr<Source>> {
        parse_formula(&self.names.note_live_text(node)?, &self)
    }

    /// `{item:a/b}` is short for `{item|json(/a/b)}`.
    fn local(self, local: Local, field: Option<&str>) -> Parsed<Source> {
        if !self.locals.contains(&local) {
            return Err(match local {
                Local::Item | Local::Index => {
                    "it stands for an item of a list; add each = \"{source:NAME}\" beside it"
                }
                Local::Input => "it is a menu item's value, for an action's set, json and done",
                Local::Output => "it is the last line of an action's command, for its done",
            }
            .into());
        }
        let (source, locale) = (Source::Local(local), self.names.locale);
        let (Local::Item, Some(field)) = (local, field.map(str::trim)) else {
            return plain(field, source);
        };
        let expr = filtered(
            Expr::Reference(source),
            named_filter("json", &format!("/{}", field.trim_start_matches('/')))?,
            locale,
        );
        Ok(Source::derived(
            format!("item:{field}"),
            field,
            Definition::new(expr, Chain { calls: Vec::new(), locale }),
        ))
    }
}

impl Resolver for NameScope<'_> {
    type Reference = Source;

    fn resolve(
        &self,
        name: &str,
        filters: Vec<Call<Source>>,
        written: &str,
    ) -> Parsed<Expr<Source>> {
        let (kind, detail) =
            name.split_once(':').map_or((name, None), |(kind, detail)| (kind, Some(detail)));
        let names = self.names;
        if let Ok(local) = choose(kind, &Local::NAMES) {
            return names
                .with_filters(self.local(local, detail)?, filters, written)
                .map(Expr::Reference);
        }
        let sources = names.sources.iter().map(|(name, source)| (name.as_str(), source));
        let glyphs = names.glyphs.iter().map(|glyph| (&*glyph.name, glyph.character));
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
                Source::Time(format, _) => Source::Time(format, names.locale),
                source => source,
            },
        };
        names.with_filters(source, filters, written).map(Expr::Reference)
    }

    fn maps(&self) -> &[NamedMap] {
        &self.names.maps
    }
}
