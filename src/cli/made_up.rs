//! The readings for a preview: those that `--set` makes up, and this machine's own for the rest.

use std::collections::HashSet;
use std::time::Duration;

use base::number::number;
use base::{Nanos, SECOND, quoted};
use content::pages::{
    Input, NoValue, Reading, Source, SourceValues, Update, UsedSources, ValueStore,
};

use super::output::print_error;
use crate::config::Panel;
use crate::host::clock;
use crate::sources::{Feed, SourceContext};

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
    let is_only_a_format = matches!(source.input(), Some(Input::Filters(..))) && !key.contains('|');
    spellings.contains(&source.to_string()) && !is_only_a_format
}

fn reading(source: &Source, text: &str) -> Reading {
    match (source, source.recipe()) {
        (_, Some(recipe)) => recipe.reading_that_shows(text),
        (Source::Traffic(..), _) if text.parse::<f64>().is_ok() => {
            Reading::new(text, 0).measured_in("B/s")
        }
        _ => Reading::new(text, 0),
    }
}

/// Gives a source the text that was made up for it. If a graph draws it and the text is several
/// numbers, they are its past, spread evenly over the span.
fn make_up(source: &Source, text: &str, used: &UsedSources, values: &mut SourceValues) {
    let follows =
        |graphed: &Source| content::pages::with_origins([graphed].into_iter()).contains(&source);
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
                reading(source, &amount.to_string()),
                start + span * point as Nanos / POINTS as Nanos,
            );
        }
        let newest = text.split_whitespace().last().unwrap_or(text);
        return values.impose(
            source,
            reading(source, newest),
            start + span - span / POINTS as Nanos,
        );
    }
    values.impose(source, reading(source, text), clock::now());
}

pub async fn read_sources(panels: &[Panel], settings: &[(String, String)]) -> SourceValues {
    let mut used = UsedSources::default();
    panels
        .iter()
        .flat_map(|panel| &panel.settings.pages)
        .for_each(|page| used.extend(page.used_sources()));
    let mut values = SourceValues::new(clock::zone);
    let first = |source: &Source| match source {
        Source::Value(key) => ValueStore::default().outcome(key),
        _ => Err(NoValue::Pending),
    };
    values.follow(&used, first, clock::now());
    let given = |source: &Source| settings.iter().rfind(|(key, _)| is_named(source, key));
    let to_read: HashSet<Source> =
        used.all.iter().filter(|source| given(source).is_none()).cloned().collect();
    let mut feeds: Vec<_> = Feed::group(&to_read)
        .into_iter()
        .map(|feed| (feed.provider(&SourceContext::alone()), feed.sources))
        .collect();
    let mut read_all = async |values: &mut SourceValues| {
        for (provider, sources) in &mut feeds {
            let outcomes = provider
                .read()
                .await
                .unwrap_or_else(|cause| vec![Err(NoValue::Failed(cause)); sources.len()]);
            let update = |(source, outcome): (&Source, _)| Update {
                source: source.clone(),
                outcome,
                adds_point: true,
            };
            values.store(sources.iter().zip(outcomes).map(update).collect(), clock::now());
        }
    };
    read_all(&mut values).await;
    if to_read.iter().any(|source| values.is_pending(source)) {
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
    for (key, _) in
        settings.iter().filter(|(key, _)| !sources.iter().any(|source| is_named(source, key)))
    {
        print_error(format_args!("lcdbus: no page uses {}; check its spelling", quoted(key)));
    }
    values
}
