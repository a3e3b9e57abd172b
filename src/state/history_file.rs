//! history.json: the points of each graph, so that a restart does not empty it.

use std::path::Path;

use content::pages::SourceValues;
use serde::{Deserialize, Serialize};

use super::state_file::StateFile;
use crate::host::clock;

#[derive(Serialize, Deserialize)]
struct SavedGraph {
    /// The source's name and a digest of its keys.
    source: String,
    span_seconds: Option<u32>,
    /// The number of the newest point's step of time, counted from the boot.
    step: u64,
    points: Vec<Option<f64>>,
}

#[derive(Serialize, Deserialize)]
struct SavedGraphs {
    boot: String,
    graphs: Vec<SavedGraph>,
}

pub struct HistoryFile(StateFile);

impl HistoryFile {
    /// `folder` should be in RAM.
    pub fn new(folder: &Path) -> Self {
        Self(StateFile::new(folder.join("history.json"), false))
    }

    pub fn restore(&mut self, values: &mut SourceValues) {
        let Ok(Some(SavedGraphs { boot, graphs })) = self.0.read() else { return };
        if boot != clock::boot_id() {
            return;
        }
        for (source, history) in values.histories() {
            let (source, span_seconds) = (format!("{source:?}"), history.series().span_seconds);
            if let Some(saved) = graphs
                .iter()
                .find(|saved| saved.source == source && saved.span_seconds == span_seconds)
            {
                history.restore(&saved.points, saved.step, clock::now());
            }
        }
    }

    pub fn save(&mut self, values: &mut SourceValues) {
        let graphs = values.histories().map(|(source, history)| {
            let series = history.series();
            SavedGraph {
                source: format!("{source:?}"),
                span_seconds: series.span_seconds,
                step: history.step(),
                points: series.points,
            }
        });
        self.0.save(&SavedGraphs { boot: clock::boot_id(), graphs: graphs.collect() });
    }
}
