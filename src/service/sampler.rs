//! Keeps a task running for each feed that the configuration uses.

use std::sync::Arc;
use std::time::Duration;

use content::pages::UsedSources;
use parking_lot::Mutex;
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::feed_task::{FeedTask, QUICK_READ};
use super::metronome::Metronome;
use super::panels::Panels;
use super::supervisor::{Supervisor, Task};
use super::values::Values;
use crate::host::clock;
use crate::sources::{Feed, Surroundings};
use crate::state::HistoryFile;

/// A crash loses up to this much of each graph. The file is in RAM.
const SAVE_GRAPHS_EVERY: Duration = Duration::from_secs(60);

pub struct Sampler {
    panels: Arc<Panels>,
    values: Arc<Values>,
    surroundings: Surroundings,
    supervisor: Supervisor,
    metronome: Metronome,
    used: UsedSources,
    tasks: Vec<(Feed, Task)>,
    history_file: Option<Arc<Mutex<HistoryFile>>>,
    /// It runs from the time when the first graph is followed.
    history_saver: Option<Task>,
}

impl Sampler {
    pub fn new(
        panels: Arc<Panels>,
        values: Arc<Values>,
        surroundings: Surroundings,
        history_file: Option<HistoryFile>,
        metronome: Metronome,
        supervisor: Supervisor,
    ) -> Self {
        Self {
            metronome,
            panels,
            values,
            surroundings,
            supervisor,
            used: UsedSources::default(),
            tasks: Vec::new(),
            history_file: history_file.map(|file| Arc::new(file.into())),
            history_saver: None,
        }
    }

    fn restore_graphs_and_keep_them_saved(&mut self) {
        let Some(file) = self.history_file.clone() else { return };
        let (shared, metronome) = (self.panels.shared.clone(), self.metronome.clone());
        file.lock().restore(&mut shared.values.lock());
        self.history_saver = Some(self.supervisor.spawn("history", async move {
            loop {
                metronome.next_beat(SAVE_GRAPHS_EVERY).await;
                file.lock().save(&mut shared.values.lock());
            }
        }));
    }

    pub fn save_graphs(&self) {
        if let (Some(file), Some(_)) = (&self.history_file, &self.history_saver) {
            file.lock().save(&mut self.panels.shared.values.lock());
        }
    }

    /// Follows these sources as well, and gives them a moment for their first readings.
    pub async fn add(&mut self, more: &UsedSources) {
        let mut both = self.used.clone();
        both.extend(more.clone());
        let first_readings = self.follow(both);
        let all = async {
            for first_reading in first_readings {
                let _ = first_reading.await;
            }
        };
        let _ = timeout(QUICK_READ, all).await;
    }

    pub fn keep_only(&mut self, used: UsedSources) {
        self.follow(used);
    }

    /// Gives a channel for each new feed, which closes when that has been read once.
    fn follow(&mut self, used: UsedSources) -> Vec<oneshot::Receiver<()>> {
        self.panels.shared.values.lock().follow(
            &used,
            |source| self.values.first_outcome(source),
            clock::now(),
        );
        self.panels.shared.deadlines_changed.notify_one();
        if self.history_saver.is_none() && !used.graphed.is_empty() {
            self.restore_graphs_and_keep_them_saved();
        }
        let feeds = Feed::group(&used.all);
        self.used = used;
        self.tasks.retain(|(running, _)| feeds.contains(running));
        let mut first_readings = Vec::new();
        for feed in feeds {
            if self.tasks.iter().any(|(running, _)| *running == feed) {
                continue;
            }
            let task = FeedTask::new(&feed.sources, self.panels.clone(), self.metronome.clone());
            let (done, first_reading) = oneshot::channel();
            first_readings.push(first_reading);
            let work = task.run(feed.provider(&self.surroundings), done);
            self.tasks.push((feed, self.supervisor.spawn("sampler", work)));
        }
        first_readings
    }
}
