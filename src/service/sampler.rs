//! Keeps the sources' values fresh: one task for each, which sleeps while nobody would see its value.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::oneshot;
use tokio::time::timeout;

use super::metronome::Metronome;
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

/// Ten of the kernel's ticks.
const SHORTEST_CPU_SAMPLE: Duration = Duration::from_millis(100);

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

async fn record(source: &Source, reader: &mut SourceReader, panels: &Panels, units: &SystemdUnits) {
    let mut reading = std::pin::pin!(read(source, reader, units));
    match timeout(READ_TIMEOUT, &mut reading).await {
        Ok(reading) => panels.record(source, reading),
        Err(_) => {
            panels.record(source, Err("it does not answer; check its disk or sensor".into()));
            panels.record(source, reading.await);
        }
    }
}

async fn sample(
    source: Source,
    period: Duration,
    metronome: Metronome,
    panels: Arc<Panels>,
    units: SystemdUnits,
    first_done: oneshot::Sender<()>,
) {
    let (mut reader, mut first_done) = (SourceReader::default(), Some(first_done));
    let mut demand = panels.shared.demand.subscribe();
    let is_needed = |demand: &HashMap<String, HashSet<Source>>| {
        demand.values().any(|sources| sources.contains(&source))
    };
    loop {
        record(&source, &mut reader, &panels, &units).await;
        first_done.take();
        metronome.next_beat(period).await;
        let was_needed = is_needed(&demand.borrow());
        let _ = demand.wait_for(is_needed).await;
        if !was_needed && source == Source::Cpu {
            // Or the figure would be the average of all the time that it was hidden.
            let _ = reader.read(&source);
            tokio::time::sleep(SHORTEST_CPU_SAMPLE).await;
        }
    }
}

pub struct Sampler {
    panels: Arc<Panels>,
    units: SystemdUnits,
    supervisor: Supervisor,
    metronome: Metronome,
    /// Values that are pushed or derived need no task.
    tasks: HashMap<Source, Option<Task>>,
}

impl Sampler {
    pub fn new(panels: Arc<Panels>, units: SystemdUnits, supervisor: Supervisor) -> Self {
        let metronome = Metronome::start(&supervisor);
        Self { panels, units, supervisor, metronome, tasks: HashMap::new() }
    }

    pub async fn add(&mut self, sources: &[Source]) {
        let mut first_readings = Vec::new();
        for source in sources {
            self.tasks.entry(source.clone()).or_insert_with(|| {
                let period = sources::period(source)?;
                let (done, first_reading) = oneshot::channel();
                first_readings.push(first_reading);
                let (panels, units) = (self.panels.clone(), self.units.clone());
                let work =
                    sample(source.clone(), period, self.metronome.clone(), panels, units, done);
                Some(self.supervisor.spawn("sampler", work))
            });
        }
        self.panels.shared.values.lock().follow(&self.tasks.keys().cloned().collect::<Vec<_>>());
        let all = async {
            for first_reading in first_readings {
                let _ = first_reading.await;
            }
        };
        let _ = timeout(FIRST_READING, all).await;
    }

    pub fn keep_only(&mut self, sources: &[Source]) {
        self.tasks.retain(|source, _| sources.contains(source));
        self.panels.shared.values.lock().follow(sources);
    }
}
