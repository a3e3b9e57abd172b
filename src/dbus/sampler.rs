//! Keeps the facts fresh: one task for each source that a page uses, and none otherwise.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tokio::sync::oneshot;
use tokio::task::AbortHandle;

use super::Service;
use crate::config::Source;
use crate::host::sources::{self as system, Gauge};

/// A source that takes longer, such as a disk on a dead network, shows a dash meanwhile.
const PATIENCE: Duration = Duration::from_secs(2);

async fn read(service: &Service, source: &Source, gauge: &mut Gauge) -> Result<String, String> {
    if let Source::Unit(unit) = source {
        return crate::host::SystemdUnits(service.bus.clone()).state(unit).await;
    }
    let (source, mut moved) = (source.clone(), std::mem::take(gauge));
    let (reading, back) = tokio::task::spawn_blocking(move || (moved.read(&source), moved))
        .await
        .map_err(|error| error.to_string())?;
    *gauge = back;
    reading
}

fn complain(source: &Source, cause: &str) {
    log::warn!("the placeholder {source} shows a dash: {cause}");
}

async fn follow(
    service: Arc<Service>,
    source: Source,
    period: Duration,
    first_done: oneshot::Sender<()>,
) {
    let (mut gauge, mut first_done, mut complained) = (Gauge::default(), Some(first_done), false);
    let mut record = |reading: Result<String, String>| {
        if let Some(cause) =
            reading.as_ref().err().filter(|_| !std::mem::replace(&mut complained, true))
        {
            complain(&source, cause);
        }
        let changed = service.source_values.lock().record(&source, reading.ok());
        if changed {
            service.redraw_pages(&source);
        }
        first_done.take();
    };
    loop {
        let mut reading = std::pin::pin!(read(&service, &source, &mut gauge));
        match tokio::time::timeout(PATIENCE, &mut reading).await {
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

#[derive(Default)]
pub struct Sampler(HashMap<Source, Option<AbortHandle>>);

impl Sampler {
    /// Follows exactly these sources. Returns after each has been read, so that no page starts with a false alarm.
    pub async fn follow(&mut self, service: &Arc<Service>, sources: &[Source]) {
        service.source_values.lock().follow(sources);
        self.0
            .extract_if(|source, _| !sources.contains(source))
            .filter_map(|(_, task)| task)
            .for_each(|task| task.abort());
        let mut first_readings = Vec::new();
        for source in sources {
            self.0.entry(source.clone()).or_insert_with(|| {
                let Some(period) = system::period(source) else {
                    if service.source_values.lock().get(source).is_none() {
                        complain(source, "nothing has set it yet; use lcdbus set");
                    }
                    return None;
                };
                let (done, first_reading) = oneshot::channel();
                first_readings.push(first_reading);
                Some(
                    tokio::spawn(follow(service.clone(), source.clone(), period, done))
                        .abort_handle(),
                )
            });
        }
        for first_reading in first_readings {
            let _ = first_reading.await;
        }
    }
}
