//! The points of each graph: history.json for a restart, and kept-history.json for a reboot.
//!
//! Version 2 names a source by its placeholder, and adds each graph's `settings`, `boot` and `ends_at`.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use base::{Nanos, SECOND};
use content::reading::{History, Readings, Source};
use serde::{Deserialize, Serialize};

use super::state_file::{Format, Medium};

/// A shorter graph would hardly outlast a reboot, or the hour between two saves to the card.
const SHORTEST_KEPT_SPAN: u32 = 3600;

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedGraph {
    /// The source's placeholder.
    source: String,
    /// The source's digest. A graph that has none fits whatever its source's settings are.
    #[serde(default)]
    settings: Option<u32>,
    span_seconds: Option<u32>,
    /// The boot that `step` counts from. Without one, it is the file's.
    #[serde(default)]
    boot: Option<String>,
    /// The number of the newest point's step of time.
    step: u64,
    /// When that step ends, in seconds since 1970.
    #[serde(default)]
    ends_at: i64,
    points: Vec<Option<f64>>,
}

#[derive(Serialize, Deserialize)]
pub struct SavedGraphs {
    boot: String,
    graphs: Vec<SavedGraph>,
}

impl Format for SavedGraphs {
    const VERSION: u32 = 2;
    /// Every graph moves between two saves, so the file is always written whole.
    type Amendment = Self;

    fn amend(&mut self, newer: Self) {
        *self = newer;
    }
}

impl SavedGraphs {
    pub fn is_empty(&self) -> bool {
        self.graphs.is_empty()
    }

    pub fn is_from(&self, boot: &str) -> bool {
        self.boot == boot
    }
}

/// A source and a span.
type Key = (String, Option<u32>);

fn key_of(source: &Source, history: &History) -> Key {
    (source.to_string(), history.span_seconds())
}

/// Version 1 names a source like `Cpu`, `Disk("/srv", BytesFree)` or `Named(source:tank 99fbc726)`.
fn placeholder_from_version_1(name: &str) -> String {
    let (kind, detail) = name.split_once('(').unwrap_or((name, ""));
    if kind == "Named" {
        return format!("{{{}}}", detail.rsplit_once(' ').map_or(detail, |(inside, _)| inside));
    }
    let kind = match kind {
        "FailedUnits" => "failed_units".into(),
        "Disk" if detail.ends_with("BytesFree)") => "disk_free".into(),
        "Disk" if detail.ends_with("BytesInAll)") => "disk_size".into(),
        kind => kind.to_lowercase(),
    };
    let quoted = detail.find('"').zip(detail.rfind('"')).map(|(start, end)| &detail[start..=end]);
    match quoted.and_then(|quoted| serde_json::from_str::<String>(quoted).ok()) {
        Some(detail) => format!("{{{kind}:{detail}}}"),
        None => format!("{{{kind}}}"),
    }
}

/// A moment on both clocks.
#[derive(Clone, Copy)]
pub struct Moment {
    pub since_boot: Nanos,
    pub unix_seconds: i64,
}

impl Moment {
    fn booted_at(self) -> i64 {
        self.unix_seconds - (self.since_boot / SECOND) as i64
    }
}

/// Saved graphs, from the reading of their files until the pages have taken them.
pub struct GraphArchive {
    boot: String,
    /// Those of this boot stay until a page has them. Those of an earlier boot stay longer, since their
    /// place changes when the wall clock is set.
    graphs: BTreeMap<Key, SavedGraph>,
}

impl GraphArchive {
    pub fn new(boot: String) -> Self {
        Self { boot, graphs: BTreeMap::new() }
    }

    /// Of two graphs with one key, the newer stays.
    pub fn add(&mut self, saved: SavedGraphs) {
        let recency = |graph: &SavedGraph| (graph.boot.as_ref() == Some(&self.boot), graph.step);
        for mut graph in saved.graphs {
            graph.boot.get_or_insert_with(|| saved.boot.clone());
            if graph.settings.is_none() && !graph.source.starts_with('{') {
                graph.source = placeholder_from_version_1(&graph.source);
            }
            let key = (graph.source.clone(), graph.span_seconds);
            if self.graphs.get(&key).is_none_or(|known| recency(known) < recency(&graph)) {
                self.graphs.insert(key, graph);
            }
        }
    }

    /// Gives the pages' graphs their saved points.
    pub fn restore(&mut self, values: &mut Readings, now: Moment) {
        for (source, history) in values.histories() {
            let key = key_of(source, history);
            let Some(graph) = self.graphs.get(&key) else { continue };
            if graph.settings.is_some_and(|settings| settings != source.digest()) {
                continue;
            }
            if graph.boot.as_ref() == Some(&self.boot) {
                history.restore(&graph.points, graph.step, now.since_boot);
                self.graphs.remove(&key);
            } else {
                let gap = now.booted_at().saturating_sub(graph.ends_at).max(0) as u64;
                history.set_before_the_boot(
                    &graph.points,
                    Duration::from_secs(gap),
                    now.since_boot,
                );
            }
        }
    }

    /// For a configuration from which nothing was left out.
    pub fn forget_unused(&mut self, values: &mut Readings) {
        let used: BTreeSet<Key> =
            values.histories().map(|(source, history)| key_of(source, history)).collect();
        self.graphs.retain(|key, _| used.contains(key));
    }

    /// The pages' graphs, and the saved ones that no page has now.
    pub fn whole(&self, values: &mut Readings, medium: Medium, now: Moment) -> SavedGraphs {
        let mut graphs = self.graphs.clone();
        for (source, history) in values.histories() {
            let key = key_of(source, history);
            let graph = SavedGraph {
                source: key.0.clone(),
                settings: Some(source.digest()),
                span_seconds: key.1,
                boot: None,
                step: history.step(),
                ends_at: now.booted_at() + (history.next_step_at().unwrap_or(0) / SECOND) as i64,
                points: history.series().points,
            };
            graphs.insert(key, graph);
        }
        let belongs = |graph: &SavedGraph| {
            medium == Medium::Ram || graph.span_seconds >= Some(SHORTEST_KEPT_SPAN)
        };
        SavedGraphs {
            boot: self.boot.clone(),
            graphs: graphs.into_values().filter(belongs).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_of_version_1_becomes_its_placeholder() {
        for (name, placeholder) in [
            ("Cpu", "{cpu}"),
            ("FailedUnits", "{failed_units}"),
            ("Wifi(None)", "{wifi}"),
            (r#"Battery(Some("ups"))"#, "{battery:ups}"),
            (r#"Disk("/", PercentUsed)"#, "{disk:/}"),
            (r#"Disk("/srv", BytesFree)"#, "{disk_free:/srv}"),
            (r#"Value("a \"b\" é")"#, "{value:a \"b\" é}"),
            ("Named(value:a b|round(1) 54ca5da4)", "{value:a b|round(1)}"),
        ] {
            assert_eq!(placeholder_from_version_1(name), placeholder);
        }
    }
}
