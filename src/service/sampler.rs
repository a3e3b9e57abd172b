//! Keeps the sources' values fresh: one task for each source that a page uses, and none otherwise.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::sync::oneshot;
use tokio::time::timeout;

use super::panels::Panels;
use super::run_blocking;
use super::supervisor::{Supervisor, Task};
use crate::config::Source;
use crate::host::SystemdUnits;
use crate::host::sources::{self, SourceReader};

/// A source that takes longer, such as a disk on a dead network, shows a dash meanwhile. DS18B20
/// probes take 750 ms each, and those on one wire take turns.
const READ_TIMEOUT: Duration = Duration::from_secs(10);
/// A start or reload waits this long for first readings, so that pages do not begin with dashes.
const FIRST_READING: Duration = Duration::from_millis(200);

async fn read(
    source: &Source,
    reader: &mut SourceReader,
    units: &SystemdUnits,
) -> Result<String, String> {
    match source {
        Source::Unit(unit) => units.state(unit).await,
        _ if sources::may_block(source) => {
            let (source, mut lent) = (source.clone(), std::mem::take(reader));
            let done = run_blocking(move || (lent.read(&source), lent)).await;
            let reading;
            (reading, *reader) = done.map_err(|error| error.to_string())?;
            reading
        }
        _ => reader.read(source),
    }
}

async fn sample(
    source: Source,
    period: Duration,
    panels: Arc<Panels>,
    units: SystemdUnits,
    first_done: oneshot::Sender<()>,
) {
    let (mut reader, mut first_done) = (SourceReader::default(), Some(first_done));
    loop {
        let mut reading = std::pin::pin!(read(&source, &mut reader, &units));
        match timeout(READ_TIMEOUT, &mut reading).await {
            Ok(reading) => panels.record(&source, reading),
            Err(_) => {
                panels.record(&source, Err("it does not answer; check its disk or sensor".into()));
                panels.record(&source, reading.await);
            }
        }
        first_done.take();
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
    /// Values that are pushed or derived need no task.
    tasks: HashMap<Source, Option<Task>>,
}

impl Sampler {
    pub fn new(panels: Arc<Panels>, units: SystemdUnits, supervisor: Supervisor) -> Self {
        Self { panels, units, supervisor, tasks: HashMap::new() }
    }

    pub async fn add(&mut self, sources: &[Source]) {
        let mut first_readings = Vec::new();
        for source in sources {
            self.tasks.entry(source.clone()).or_insert_with(|| {
                let period = sources::period(source)?;
                let (done, first_reading) = oneshot::channel();
                first_readings.push(first_reading);
                let work =
                    sample(source.clone(), period, self.panels.clone(), self.units.clone(), done);
                Some(self.supervisor.spawn("sampler", work))
            });
        }
        self.panels.values.lock().follow(&self.tasks.keys().cloned().collect::<Vec<_>>());
        let all = async {
            for first_reading in first_readings {
                let _ = first_reading.await;
            }
        };
        let _ = timeout(FIRST_READING, all).await;
    }

    pub fn keep_only(&mut self, sources: &[Source]) {
        self.tasks.retain(|source, _| sources.contains(source));
        self.panels.values.lock().follow(sources);
    }
}
