//! Slow work, kept off the service's thread.

use std::io;
use std::sync::mpsc::{SendError, SyncSender, sync_channel};
use std::sync::{Arc, Weak};

use base::RequestError;
use parking_lot::Mutex;

type Result<T> = std::result::Result<T, RequestError>;

type Job = Box<dyn FnOnce() + Send>;

/// Has `start` give `work` to a thread, and waits for the result.
async fn run_through<T: Send + 'static>(
    start: impl FnOnce(Job) -> io::Result<()>,
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    let (reply, answer) = tokio::sync::oneshot::channel();
    start(Box::new(move || drop(reply.send(work())))).map_err(|error| {
        RequestError::Unavailable(format!(
            "cannot start a thread: {error}; raise TasksMax or free memory"
        ))
    })?;
    answer.await.map_err(|_| {
        RequestError::Invalid("this input could not be handled; send it in another form".into())
    })
}

fn spawn(job: Job) -> io::Result<()> {
    std::thread::Builder::new().spawn(job).map(drop)
}

/// Each job gets a thread of its own, so one that hangs holds up no other.
pub async fn run_blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T> {
    run_through(spawn, work).await
}

/// Threads that have done a job, and wait for another.
#[derive(Default)]
struct IdleThreads {
    most: usize,
    inboxes: Mutex<Vec<SyncSender<Job>>>,
}

impl IdleThreads {
    /// Gives the job to an idle thread, or else to a new one.
    fn start(self: &Arc<Self>, job: Job) -> io::Result<()> {
        let job = match self.inboxes.lock().pop() {
            Some(inbox) => match inbox.send(job) {
                Ok(()) => return Ok(()),
                Err(SendError(job)) => job,
            },
            None => job,
        };
        let idle = Arc::downgrade(self);
        spawn(Box::new(move || {
            job();
            while let Some(job) = Self::wait_for_job(&idle) {
                job();
            }
        }))
    }

    /// Gives nothing if enough threads are idle already, or once no more jobs can come.
    fn wait_for_job(idle: &Weak<Self>) -> Option<Job> {
        let (inbox, next) = sync_channel(1);
        {
            let idle = idle.upgrade()?;
            let mut inboxes = idle.inboxes.lock();
            (inboxes.len() < idle.most).then(|| inboxes.push(inbox))?;
        }
        next.recv().ok()
    }
}

/// Runs reads of files, which can hang for good on a dead disk. A thread cannot be stopped, so the
/// reads that nobody waits for any more are counted and limited.
#[derive(Clone, Default)]
pub struct Reads {
    started: Arc<Mutex<Vec<Read>>>,
    idle: Arc<IdleThreads>,
}

struct Read {
    thread: Weak<()>,
    waiter: Weak<()>,
}

impl Reads {
    const MOST_ABANDONED: usize = 8;
    /// Enough for a page whose address, disk and sensor are read at the same moment.
    const MOST_IDLE: usize = 3;

    /// For reads that come again and again. Starting a thread costs more than most of them do, so a
    /// few are kept.
    pub fn repeated() -> Self {
        let idle = IdleThreads { most: Self::MOST_IDLE, ..IdleThreads::default() };
        Self { idle: idle.into(), ..Self::default() }
    }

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
        run_through(|job| self.idle.start(job), read).await
    }
}

#[cfg(test)]
mod tests {
    use futures_lite::future::poll_once;

    use super::*;

    #[tokio::test]
    async fn a_thread_is_used_again_but_a_busy_one_holds_up_no_read() {
        let reads = Reads::repeated();
        let thread_of_a_read = || reads.run(|| std::thread::current().id());
        let first = thread_of_a_read().await.unwrap();
        while reads.idle.inboxes.lock().is_empty() {
            std::thread::yield_now();
        }
        let (disk, wait) = sync_channel::<()>(0);
        let mut hung =
            Box::pin(reads.run(move || wait.recv().map(|()| std::thread::current().id())));
        assert!(poll_once(&mut hung).await.is_none());
        assert_ne!(thread_of_a_read().await.unwrap(), first);
        disk.send(()).unwrap();
        assert_eq!(hung.await.unwrap(), Ok(first));
    }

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
