//! Keeps the sources' values fresh: one task for each source that a page uses, and none otherwise.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::sync::oneshot;

use super::panels::Panels;
use super::run_blocking;
use super::supervisor::{Supervisor, Task};
use crate::config::Source;
use crate::host::SystemdUnits;
use crate::host::sources::{self, SourceReader};

/// A source that takes longer, such as a disk on a dead network, shows a dash meanwhile.
const READ_TIMEOUT: Duration = Duration::from_secs(2);

async fn read(
    source: &Source,
    reader: &mut SourceReader,
    units: &SystemdUnits,
) -> Result<String, String> {
    match source {
        Source::Unit(unit) => units.state(unit).await,
        _ if sources::may_block(source) => {
            let source = source.clone();
            run_blocking(move || SourceReader::default().read(&source))
                .await
                .map_err(|error| error.to_string())?
        }
        _ => reader.read(source),
    }
}

fn warn(source: &Source, cause: &str) {
    log::warn!("the placeholder {source} shows a dash: {cause}");
}

async fn sample(
    source: Source,
    period: Duration,
    panels: Arc<Panels>,
    units: SystemdUnits,
    first_done: oneshot::Sender<()>,
) {
    let (mut reader, mut first_done, mut has_warned) =
        (SourceReader::default(), Some(first_done), false);
    let mut record = |reading: Result<String, String>| {
        if let Some(cause) =
            reading.as_ref().err().filter(|_| !std::mem::replace(&mut has_warned, true))
        {
            warn(&source, cause);
        }
        panels.record(&source, reading.ok());
        first_done.take();
    };
    loop {
        let mut reading = std::pin::pin!(read(&source, &mut reader, &units));
        match tokio::time::timeout(READ_TIMEOUT, &mut reading).await {
            Ok(reading) => record(reading),
            Err(_) => {
                record(Err("it does not answer".into()));
                record(reading.await);
            }
        }
        // In step with the wall clock, so that a minute changes on time and sources wake together.
        let into_period =
            SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_nanos() % period.as_nanos();
        tokio::time::sleep(period - Duration::from_nanos(into_period as u64)).await;
    }
}

pub struct Sampler {
    panels: Arc<Panels>,
    units: SystemdUnits,
    supervisor: Supervisor,
    /// Values that clients set need no task.
    tasks: HashMap<Source, Option<Task>>,
}

impl Sampler {
    pub fn new(panels: Arc<Panels>, units: SystemdUnits, supervisor: Supervisor) -> Self {
        Self { panels, units, supervisor, tasks: HashMap::new() }
    }

    /// Returns after each source has been read once, so that no page starts with a false alarm.
    pub async fn add(&mut self, sources: &[Source]) {
        let mut first_readings = Vec::new();
        for source in sources {
            self.tasks.entry(source.clone()).or_insert_with(|| {
                let Some(period) = sources::period(source) else {
                    if self.panels.values.lock().get(source).is_none() {
                        warn(source, "nothing has set it yet; use lcdbus set");
                    }
                    return None;
                };
                let (done, first_reading) = oneshot::channel();
                first_readings.push(first_reading);
                let work =
                    sample(source.clone(), period, self.panels.clone(), self.units.clone(), done);
                Some(self.supervisor.spawn("sampler", work))
            });
        }
        self.panels.values.lock().follow(&self.tasks.keys().cloned().collect::<Vec<_>>());
        for first_reading in first_readings {
            let _ = first_reading.await;
        }
    }

    pub fn keep_only(&mut self, sources: &[Source]) {
        self.tasks.retain(|source, _| sources.contains(source));
        self.panels.values.lock().follow(sources);
    }
}
