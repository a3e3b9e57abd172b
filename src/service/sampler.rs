//! Keeps a task running for each feed that the configuration uses.

use std::sync::Arc;

use content::reading::UsedSources;
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::feed_task::{FeedTask, QUICK_READ};
use super::graphs::GraphKeeper;
use super::panels::Panels;
use super::recent::RecentKeeper;
use super::supervisor::{Supervisor, Task};
use super::values::Values;
use crate::host::clock;
use crate::sources::{Feed, SourceContext};

pub struct Sampler {
    panels: Arc<Panels>,
    values: Arc<Values>,
    source_context: SourceContext,
    supervisor: Supervisor,
    used: UsedSources,
    tasks: Vec<(Feed, Task)>,
    graphs: Arc<GraphKeeper>,
    recent: Arc<RecentKeeper>,
}

impl Sampler {
    pub fn new(
        panels: Arc<Panels>,
        values: Arc<Values>,
        source_context: SourceContext,
        graphs: Arc<GraphKeeper>,
        recent: Arc<RecentKeeper>,
        supervisor: Supervisor,
    ) -> Self {
        Self {
            panels,
            values,
            source_context,
            supervisor,
            used: UsedSources::default(),
            tasks: Vec::new(),
            graphs,
            recent,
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
        self.graphs.restore();
        self.recent.restore();
        let feeds = Feed::group(&used.all);
        self.used = used;
        self.tasks.retain(|(running, _)| feeds.contains(running));
        let mut first_readings = Vec::new();
        for feed in feeds {
            if self.tasks.iter().any(|(running, _)| *running == feed) {
                continue;
            }
            let task = FeedTask::new(&feed.sources, self.panels.clone());
            let (done, first_reading) = oneshot::channel();
            first_readings.push(first_reading);
            let work = task.run(feed.provider(&self.source_context), done);
            self.tasks.push((feed, self.supervisor.spawn("sampler", work)));
        }
        first_readings
    }
}
