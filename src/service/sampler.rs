//! Keeps a task running for each feed that the configuration uses.

use std::sync::Arc;

use content::pages::UsedSources;
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::feed_task::{FeedTask, QUICK_READ};
use super::metronome::Metronome;
use super::panels::Panels;
use super::supervisor::{Supervisor, Task};
use crate::host::Reads;
use crate::sources::{Feed, SystemdUnits};

pub struct Sampler {
    panels: Arc<Panels>,
    units: SystemdUnits,
    reads: Reads,
    supervisor: Supervisor,
    metronome: Metronome,
    used: UsedSources,
    tasks: Vec<(Feed, Task)>,
}

impl Sampler {
    pub fn new(panels: Arc<Panels>, units: SystemdUnits, supervisor: Supervisor) -> Self {
        let metronome = Metronome::start(&supervisor);
        let (reads, used) = (Reads::default(), UsedSources::default());
        Self { panels, units, reads, supervisor, metronome, used, tasks: Vec::new() }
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
        self.panels.shared.values.lock().follow(&used);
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
            let work = task.run(feed.provider(&self.units, &self.reads), done);
            self.tasks.push((feed, self.supervisor.spawn("sampler", work)));
        }
        first_readings
    }
}
