//! Reads what stands between a placeholder's braces.

use std::path::PathBuf;
use std::sync::Arc;

use base::clock_format::sample_time;
use base::options::{Parsed, choose};
use base::quoted;

use super::source::{NamedSource, Source};
use crate::widget::ConfiguredGlyph;

/// What the configuration defines for its placeholders to name.
#[derive(Default)]
pub struct Names {
    pub sources: Vec<Arc<NamedSource>>,
    pub glyphs: Arc<[ConfiguredGlyph]>,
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

pub(super) fn absolute(path: Option<&str>, example: &str) -> Parsed<PathBuf> {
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
