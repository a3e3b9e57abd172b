//! The readings for a preview: those that `--set` makes up, and this machine's own for the rest.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::time::Duration;

use base::number::number;
use base::{Nanos, SECOND, limits, quoted};
use content::reading::{Readings, Source, Update, UsedSources, ValueStore};
use content::value::{NoValue, Value};

use super::output::print_error;
use crate::config::{Panel, read_limited};
use crate::helpers::{decode_and_warn, document_of};
use crate::host::clock;
use crate::sources::{Feed, SourceContext, each_outcome};

/// A rate needs two readings, and these are far enough apart to give one.
const BETWEEN_READINGS: Duration = Duration::from_millis(250);

/// `--set door=open` sets `{value:door}`. Any other placeholder is named as in its braces, less its
/// filters and its usual detail.
fn is_named(source: &Source, key: &str) -> bool {
    let usual = match key {
        "time" => ":%H:%M",
        "date" => return matches!(source, Source::Time(format, _) if format == "%Y-%m-%d"),
        "disk" | "disk_free" | "disk_size" => ":/",
        _ => ".service",
    };
    let spellings = [
        format!("{{{key}}}"),
        format!("{{value:{key}}}"),
        format!("{{source:{key}}}"),
        format!("{{{key}{usual}}}"),
    ];
    let is_only_a_format =
        source.definition().is_some_and(|definition| definition.is_filtered) && !key.contains('|');
    // A row's `each` makes a hidden source of the items that it selects. That source prints as its list
    // does, but a value that is made up for the list must not replace it.
    let selection = source.definition().and_then(|definition| definition.selection.as_ref());
    let is_for_each = selection.is_some_and(|selection| selection.keeps_indexes);
    spellings.contains(&source.to_string())
        && !is_only_a_format
        && !is_for_each
        && !source.is_anonymous()
}

/// The user says what shows. A name stands for the first value that has it.
fn value_that_shows(source: &Source, text: &str) -> Value {
    let names = source.definition().and_then(|definition| definition.names.as_ref());
    match names.and_then(|names| names.key_for(text)) {
        Some(key) => Value::new(key).shown_as(text),
        None if matches!(source, Source::Traffic(..)) && text.parse::<f64>().is_ok() => {
            Value::new(text).measured_in("B/s")
        }
        None => Value::new(text),
    }
}

/// Gives a source the text that was made up for it. If a graph draws it and the text is several
/// numbers, they are its past, spread evenly over the span.
fn make_up(source: &Source, text: &str, used: &UsedSources, values: &mut Readings) {
    if let Source::Input(_) = source {
        return values.impose(source, document_of(text.into()), clock::now());
    }
    let follows =
        |graphed: &Source| content::reading::with_origins([graphed].into_iter()).contains(&source);
    let spans = used.graphed.iter().filter(|(graphed, _)| follows(graphed));
    let span = spans.map(|(_, span)| Nanos::from(span.unwrap_or(0)) * SECOND).max();
    let past: Option<Vec<f64>> = text.split_whitespace().map(number).collect();
    if let Some((span, past)) = span.zip(past.filter(|past| !past.is_empty())) {
        const POINTS: usize = 240;
        let start = clock::now();
        for point in 0..POINTS {
            let position = (point * (past.len() - 1)) as f64 / (POINTS - 1) as f64;
            let (from, to) = (past[position as usize], past[position.ceil() as usize]);
            let amount = from + (to - from) * position.fract();
            values.impose(
                source,
                value_that_shows(source, &amount.to_string()),
                start + span * point as Nanos / POINTS as Nanos,
            );
        }
        let newest = text.split_whitespace().last().unwrap_or(text);
        return values.impose(
            source,
            value_that_shows(source, newest),
            start + span - span / POINTS as Nanos,
        );
    }
    values.impose(source, value_that_shows(source, text), clock::now());
}

/// The file, command, URL or topic that `source` picks from, if `text` stands for all that was read
/// there. One plain value stands for what a source shows, where its table picks or calculates.
fn input_for<'a>(source: &'a Source, key: &str, text: &str) -> Option<&'a Source> {
    let (name, definition) = (source.to_string(), source.definition()?);
    let (table, picks) = name
        .split_once('|')
        .map_or((name.trim_end_matches('}'), false), |(table, _)| (table, true));
    let is_its =
        table.trim().strip_prefix("{source:") == Some(key.strip_prefix("source:").unwrap_or(key));
    let is_for_input = picks || definition.whole_text.is_some() || is_document(text);
    source.origins().first().filter(|_| is_its && is_for_input && source.input().is_some())
}

fn is_document(text: &str) -> bool {
    text.contains('\n') || Value::new(text).as_json().is_ok_and(|json| json.parts().is_some())
}

/// Puts a file's text in the place of each `source:NAME=@FILE`.
pub fn with_files(settings: &[(String, String)]) -> Result<Vec<(String, String)>, String> {
    let fill = |(key, text): &(String, String)| match text
        .strip_prefix('@')
        .filter(|_| key.starts_with("source:"))
    {
        Some(path) => {
            let bytes = read_limited(Path::new(path), &limits::SOURCE_BYTES)
                .map_err(|problem| format!("{path} {problem}"))?;
            Ok((key.clone(), decode_and_warn(&bytes, path) + "\n"))
        }
        None => Ok((key.clone(), text.clone())),
    };
    settings.iter().map(fill).collect()
}

pub async fn read_sources(panels: &[Panel], settings: &[(String, String)]) -> Readings {
    let mut used = UsedSources::default();
    panels
        .iter()
        .flat_map(|panel| &panel.settings.pages)
        .for_each(|page| used.extend(page.used_sources()));
    used.all
        .extend(panels.iter().flat_map(|panel| panel.settings.sources_always_needed()).cloned());
    let mut values = Readings::new(clock::zone);
    let first = |source: &Source| match source {
        Source::Value(key) => ValueStore::default().outcome(key),
        _ => Err(NoValue::WAITING),
    };
    values.follow(&used, first, clock::now());
    let mut inputs = HashMap::new();
    for setting @ (key, text) in settings {
        inputs.extend(
            used.all.iter().filter_map(|source| Some((input_for(source, key, text)?, setting))),
        );
    }
    let given = |source: &Source| {
        let shows = |(key, text): &&(String, String)| {
            is_named(source, key) && !(source.input().is_some() && is_document(text))
        };
        inputs.get(source).copied().or_else(|| settings.iter().rfind(shows))
    };
    let to_read: HashSet<Source> =
        used.all.iter().filter(|source| given(source).is_none()).cloned().collect();
    let mut feeds: Vec<_> = Feed::group(&to_read)
        .into_iter()
        .map(|feed| (feed.provider(&SourceContext::alone()), feed.sources))
        .collect();
    let mut read_all = async |values: &mut Readings| {
        for (provider, sources) in &mut feeds {
            let outcomes = each_outcome(provider.read().await);
            let update = |(source, outcome): (&Source, _)| Update {
                source: source.clone(),
                outcome,
                adds_point: true,
            };
            values.store(sources.iter().zip(outcomes).map(update).collect(), clock::now());
        }
    };
    read_all(&mut values).await;
    if to_read.iter().any(|source| values.is_waiting(source)) {
        tokio::time::sleep(BETWEEN_READINGS).await;
        read_all(&mut values).await;
    }
    // Origins come first, so that they do not overwrite a value that was given for a derived source.
    let mut sources = Vec::from_iter(&used.all);
    sources.sort_by_key(|source| source.depth());
    for source in &sources {
        if let Some((_, text)) = given(source) {
            make_up(source, text, &used, &mut values);
        }
    }
    let is_used = |(key, text): &(String, String)| {
        sources.iter().any(|source| is_named(source, key) || input_for(source, key, text).is_some())
    };
    for (key, _) in settings.iter().filter(|setting| !is_used(setting)) {
        print_error(format_args!("lcdbus: no page uses {}; check its spelling", quoted(key)));
    }
    values
}
