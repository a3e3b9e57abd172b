//! Keeps the sources' values fresh: one task for each, which sleeps while nobody would see its value.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::Duration;

use content::pages::Source;
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::metronome::Metronome;
use super::panels::Panels;
use super::supervisor::{Supervisor, Task};
use crate::host::Reads;
use crate::sources::{self, SourceReader, SystemdUnits};

/// A source that takes longer, such as a disk on a dead network, shows a dash meanwhile. DS18B20
/// probes take 750 ms each, and those on one wire take turns.
const READ_TIMEOUT: Duration = Duration::from_secs(10);
/// A start or reload waits this long for first readings, so that pages do not begin with dashes.
const FIRST_READING: Duration = Duration::from_millis(200);

/// Ten of the kernel's ticks.
const SHORTEST_CPU_SAMPLE: Duration = Duration::from_millis(100);

/// Reads one source again and again.
struct Reader {
    source: Source,
    state: SourceReader,
    units: SystemdUnits,
    reads: Reads,
    has_answered: bool,
}

impl Reader {
    async fn read(&mut self) -> Result<String, String> {
        match &self.source {
            Source::Unit(unit) => self.units.state(unit).await,
            source if sources::may_block(source) => {
                if !self.has_answered {
                    self.reads.check().map_err(|error| error.to_string())?;
                }
                let (source, mut lent) = (source.clone(), std::mem::take(&mut self.state));
                let done = self.reads.run(move || (lent.read(&source), lent)).await;
                let reading;
                (reading, self.state) = done.map_err(|error| error.to_string())?;
                self.has_answered = true;
                reading
            }
            source => self.state.read(source),
        }
    }
}

async fn record(source: &Source, reader: &mut Reader, panels: &Panels) {
    let mut reading = std::pin::pin!(reader.read());
    match timeout(READ_TIMEOUT, &mut reading).await {
        Ok(reading) => panels.record(source, reading),
        Err(_) => {
            panels.record(source, Err("it does not answer; check its disk or sensor".into()));
            panels.record(source, reading.await);
        }
    }
}

async fn sample(
    mut reader: Reader,
    period: Duration,
    metronome: Metronome,
    panels: Arc<Panels>,
    first_done: oneshot::Sender<()>,
) {
    let (source, mut first_done) = (reader.source.clone(), Some(first_done));
    let mut demand = panels.shared.demand.subscribe();
    let is_needed = |demand: &HashMap<String, HashSet<Source>>| {
        demand.values().any(|sources| sources.contains(&source))
    };
    loop {
        record(&source, &mut reader, &panels).await;
        first_done.take();
        metronome.next_beat(period).await;
        let was_needed = is_needed(&demand.borrow());
        let _ = demand.wait_for(is_needed).await;
        if !was_needed && source == Source::Cpu {
            // Or the figure would be the average of all the time that it was hidden.
            let _ = reader.state.read(&source);
            tokio::time::sleep(SHORTEST_CPU_SAMPLE).await;
        }
    }
}

pub struct Sampler {
    panels: Arc<Panels>,
    units: SystemdUnits,
    reads: Reads,
    supervisor: Supervisor,
    metronome: Metronome,
    /// Values that are pushed or derived need no task.
    tasks: HashMap<Source, Option<Task>>,
}

impl Sampler {
    pub fn new(panels: Arc<Panels>, units: SystemdUnits, supervisor: Supervisor) -> Self {
        let metronome = Metronome::start(&supervisor);
        Self {
            panels,
            units,
            reads: Reads::default(),
            supervisor,
            metronome,
            tasks: HashMap::new(),
        }
    }

    pub async fn add(&mut self, sources: &[Source]) {
        let mut first_readings = Vec::new();
        for source in sources {
            self.tasks.entry(source.clone()).or_insert_with(|| {
                let period = sources::period(source)?;
                let (done, first_reading) = oneshot::channel();
                first_readings.push(first_reading);
                let reader = Reader {
                    source: source.clone(),
                    state: SourceReader::default(),
                    units: self.units.clone(),
                    reads: self.reads.clone(),
                    has_answered: false,
                };
                let work =
                    sample(reader, period, self.metronome.clone(), self.panels.clone(), done);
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
