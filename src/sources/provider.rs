//! The one way in which the service gets readings, and the ways of making one from a function.

use std::pin::Pin;
use std::sync::Arc;
use std::time::Duration;

use content::reading::{Outcome, Reading};
use content::value::{NoValue, Value};
use parking_lot::Mutex;

use crate::host::{Reads, clock};

/// An outcome for each source of a feed, in order, or one for all of them. An error is a failure of all.
pub type Outcomes = Result<Vec<Outcome>, String>;

/// Gives the outcome of each source in turn, without end.
pub fn each_outcome(outcomes: Outcomes) -> impl Iterator<Item = Outcome> {
    outcomes.unwrap_or_else(|cause| vec![Err(NoValue::Failed(cause))]).into_iter().cycle()
}

pub type Answer<'a> = Pin<Box<dyn Future<Output = Outcomes> + Send + 'a>>;

pub type Change<'a> = Pin<Box<dyn Future<Output = ()> + Send + 'a>>;

/// Reads one feed again and again.
pub trait Provider: Send {
    fn read(&mut self) -> Answer<'_>;

    /// Called when the feed is needed again after a pause. Gives how long to wait before `read`.
    fn resume(&mut self) -> Duration {
        Duration::ZERO
    }

    /// Whether it may be used only while something needs it, even for its first reading.
    fn is_costly(&self) -> bool {
        false
    }

    /// While it does, its period does not count, and `changed` says when to read.
    fn keeps_its_own_time(&self) -> bool {
        false
    }

    /// How long `read` may take, if it has a time limit of its own.
    fn patience(&self) -> Option<Duration> {
        None
    }

    /// Called on a costly feed that is pushed, once nothing needs it.
    fn pause(&mut self) {}

    /// Completes when `read` has something new to give. A feed with a period need never say so.
    fn changed(&mut self) -> Change<'_> {
        Box::pin(std::future::pending())
    }
}

/// The outcomes of a feed that has one source.
pub fn single(text: Result<String, impl Into<NoValue>>) -> Outcomes {
    Ok(vec![text.map(|text| Reading::new(text, clock::now())).map_err(Into::into)])
}

pub fn list(items: Vec<Value>) -> Outcomes {
    Ok(vec![Ok(Reading::of(Value::list(items), clock::now()))])
}

/// For a function that never waits, and so can run on the service's thread.
pub struct Quick<F>(pub F);

impl<F: FnMut() -> Outcomes + Send> Provider for Quick<F> {
    fn read(&mut self) -> Answer<'_> {
        Box::pin(async { (self.0)() })
    }
}

/// For a function that may wait on a disk, the network stack or the firmware.
pub struct Blocking<F> {
    read: Arc<Mutex<F>>,
    reads: Reads,
    has_answered: bool,
}

impl<F> Blocking<F> {
    pub fn new(reads: &Reads, read: F) -> Self {
        Self { read: Arc::new(read.into()), reads: reads.clone(), has_answered: false }
    }
}

impl<F: FnMut() -> Outcomes + Send + 'static> Provider for Blocking<F> {
    fn read(&mut self) -> Answer<'_> {
        Box::pin(async {
            if !self.has_answered {
                self.reads.check().map_err(|error| error.to_string())?;
            }
            let read = self.read.clone();
            let outcomes =
                self.reads.run(move || read.lock()()).await.map_err(|error| error.to_string())?;
            self.has_answered = true;
            outcomes
        })
    }
}
