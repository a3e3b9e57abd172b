//! The points of each graph: history.json for a restart, and kept-history.json for a reboot.
//!
//! Version 2 adds each graph's own `boot` and `ends_at`.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use base::{Nanos, SECOND};
use content::pages::{History, Source, SourceValues};
use serde::{Deserialize, Serialize};

use super::state_file::{Format, Medium};

/// A shorter graph would hardly outlast a reboot, or the hour between two saves to the card.
const SHORTEST_KEPT_SPAN: u32 = 3600;

#[derive(Clone, Serialize, Deserialize)]
pub struct SavedGraph {
    /// The source's name and a digest of its keys.
    source: String,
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
    (format!("{source:?}"), history.span_seconds())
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
            let key = (graph.source.clone(), graph.span_seconds);
            if self.graphs.get(&key).is_none_or(|known| recency(known) < recency(&graph)) {
                self.graphs.insert(key, graph);
            }
        }
    }

    /// Gives the pages' graphs their saved points.
    pub fn restore(&mut self, values: &mut SourceValues, now: Moment) {
        for (source, history) in values.histories() {
            let key = key_of(source, history);
            let Some(graph) = self.graphs.get(&key) else { continue };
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
    pub fn forget_unused(&mut self, values: &mut SourceValues) {
        let used: BTreeSet<Key> =
            values.histories().map(|(source, history)| key_of(source, history)).collect();
        self.graphs.retain(|key, _| used.contains(key));
    }

    /// The pages' graphs, and the saved ones that no page has now.
    pub fn whole(&self, values: &mut SourceValues, medium: Medium, now: Moment) -> SavedGraphs {
        let mut graphs = self.graphs.clone();
        for (source, history) in values.histories() {
            let key = key_of(source, history);
            let graph = SavedGraph {
                source: key.0.clone(),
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
