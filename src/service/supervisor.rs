//! Runs the service's tasks, and notices one that dies.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use futures_lite::FutureExt;
use tokio::task::AbortHandle;

#[derive(Clone, Default)]
pub struct Supervisor {
    has_lost_a_task: Arc<AtomicBool>,
}

/// A task that runs until this is dropped.
#[must_use]
pub struct Task(AbortHandle);

impl Drop for Task {
    fn drop(&mut self) {
        self.0.abort();
    }
}

impl Supervisor {
    fn watch(
        &self,
        name: &'static str,
        may_end: bool,
        work: impl Future<Output = ()> + Send + 'static,
    ) -> AbortHandle {
        // Boxed, since each wrapper would otherwise hold a copy of its state.
        let (has_lost_a_task, work) = (self.has_lost_a_task.clone(), Box::pin(work));
        let task = tokio::spawn(async move {
            if AssertUnwindSafe(work).catch_unwind().await.is_err() || !may_end {
                log::error!("the {name} task has died; restart the service, as systemd soon will");
                has_lost_a_task.store(true, Ordering::Relaxed);
            }
        });
        task.abort_handle()
    }

    /// For work that should never end by itself.
    pub fn spawn(
        &self,
        name: &'static str,
        work: impl Future<Output = ()> + Send + 'static,
    ) -> Task {
        Task(self.watch(name, false, work))
    }

    /// For work that ends, such as one request.
    pub fn spawn_job(&self, name: &'static str, work: impl Future<Output = ()> + Send + 'static) {
        self.watch(name, true, work);
    }

    pub fn is_healthy(&self) -> bool {
        !self.has_lost_a_task.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    async fn stays_healthy(start: impl FnOnce(&Supervisor) -> Option<Task>) -> bool {
        let supervisor = Supervisor::default();
        let _task = start(&supervisor);
        tokio::task::yield_now().await;
        supervisor.is_healthy()
    }

    #[tokio::test]
    async fn only_a_panic_or_an_unexpected_end_counts() {
        let job = |fails: bool| {
            move |supervisor: &Supervisor| {
                supervisor.spawn_job("test", async move { assert!(!fails) });
                None
            }
        };
        assert!(stays_healthy(job(false)).await && !stays_healthy(job(true)).await);
        assert!(!stays_healthy(|supervisor| Some(supervisor.spawn("test", async {}))).await);
        let dropped = |supervisor: &Supervisor| {
            drop(supervisor.spawn("test", std::future::pending()));
            None
        };
        assert!(stays_healthy(dropped).await);
    }
}
