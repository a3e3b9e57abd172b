//! Slow work, kept off the service's thread.

use std::sync::{Arc, Weak};

use base::RequestError;
use parking_lot::Mutex;

type Result<T> = std::result::Result<T, RequestError>;

/// Each job gets a thread of its own, so one that hangs holds up no other.
pub async fn run_blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    let (reply, answer) = tokio::sync::oneshot::channel();
    std::thread::Builder::new().spawn(move || drop(reply.send(work()))).map_err(|error| {
        RequestError::Unavailable(format!(
            "cannot start a thread: {error}; raise TasksMax or free memory"
        ))
    })?;
    answer.await.map_err(|_| {
        RequestError::Invalid("this input could not be handled; send it in another form".into())
    })
}

/// Runs reads of files, which can hang for good on a dead disk. A thread cannot be stopped, so the
/// reads that nobody waits for any more are counted and limited.
#[derive(Clone, Default)]
pub struct Reads {
    started: Arc<Mutex<Vec<Read>>>,
}

struct Read {
    thread: Weak<()>,
    waiter: Weak<()>,
}

impl Reads {
    const MOST_ABANDONED: usize = 8;

    /// Fails if too many reads have been abandoned. Call it before the first read of a file, which
    /// may hang too.
    pub fn check(&self) -> Result<()> {
        let is_abandoned =
            |read: &&Read| read.thread.strong_count() > 0 && read.waiter.strong_count() == 0;
        if self.started.lock().iter().filter(is_abandoned).count() < Self::MOST_ABANDONED {
            return Ok(());
        }
        Err(RequestError::Unavailable(format!(
            "{} earlier reads still hang; bring their disk back, or restart the service",
            Self::MOST_ABANDONED
        )))
    }

    pub async fn run<T: Send + 'static>(
        &self,
        read: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T> {
        let (thread, waiter) = (Arc::new(()), Arc::new(()));
        {
            let mut reads = self.started.lock();
            reads.retain(|read| read.thread.strong_count() > 0);
            reads.push(Read { thread: Arc::downgrade(&thread), waiter: Arc::downgrade(&waiter) });
        }
        let read = move || {
            let _running = thread;
            read()
        };
        run_blocking(read).await
    }
}

#[cfg(test)]
mod tests {
    use futures_lite::future::poll_once;

    use super::*;

    #[tokio::test]
    async fn only_reads_that_hang_and_were_given_up_count_against_the_bound() {
        let (reads, disk) = (Reads::default(), Arc::new(tokio::sync::Semaphore::new(0)));
        let mut waiting = Vec::new();
        for _ in 0..Reads::MOST_ABANDONED {
            let disk = disk.clone();
            let mut read =
                Box::pin(reads.run(move || drop(futures_lite::future::block_on(disk.acquire()))));
            assert!(poll_once(&mut read).await.is_none());
            waiting.push(read);
        }
        assert!(reads.check().is_ok());
        drop(waiting);
        assert!(reads.check().unwrap_err().to_string().starts_with("8 earlier reads still hang"));
        disk.close();
        while reads.check().is_err() {
            std::thread::yield_now();
        }
    }
}
