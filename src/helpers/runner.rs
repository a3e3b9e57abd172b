//! Holds the connection to the runner while the configuration has a command, and hands it jobs.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use base::limits;
use content::page::Action;
use content::reading::Command;
use tokio::sync::{Mutex, Notify, broadcast, mpsc};
use tokio::time::{Instant, sleep, timeout_at};

use super::connection::{Helpers, RESTART_BACKOFF};
use super::runner_messages::{JobEvent, Order, Request};

const PROGRAM: &str = "lcdbus-runner";
/// The runner ends a command at its time limit. If it has not said so this much later, it has hung.
const GRACE: Duration = Duration::from_secs(5);
const HAS_STOPPED: &str = "the runner has stopped, and is being started again";

type Asked = (Request, Option<mpsc::UnboundedSender<JobEvent>>);

/// Its queues need no bound: each source and each action has one job at most, and the runner sends a
/// job's next lines only when it is asked for them.
pub struct Runner {
    helpers: Helpers,
    last_job: AtomicU64,
    requests: mpsc::UnboundedSender<Asked>,
    waiting: Mutex<mpsc::UnboundedReceiver<Asked>>,
    has_hung: Notify,
    /// What each source's command last wrote to standard error, for as long as it keeps failing.
    pub last_errors: parking_lot::Mutex<HashMap<Command, String>>,
    /// Gives each action that has ended, and so may have changed what commands would say.
    pub action_ended: broadcast::Sender<Arc<Action>>,
}

/// Dropping it ends a source's command.
pub struct Job {
    runner: Arc<Runner>,
    number: u64,
    events: mpsc::UnboundedReceiver<JobEvent>,
    deadline: Option<Instant>,
}

impl Job {
    pub fn ask_for_more_lines(&self) {
        let _ = self.runner.requests.send((Request::MoreLines(self.number), None));
    }

    pub async fn next(&mut self) -> JobEvent {
        let event = match self.deadline {
            Some(deadline) => timeout_at(deadline, self.events.recv())
                .await
                .inspect_err(|_| self.runner.has_hung.notify_waiters())
                .ok()
                .flatten(),
            None => self.events.recv().await,
        };
        event.unwrap_or(JobEvent::Ended(Err(HAS_STOPPED.into())))
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        let _ = self.runner.requests.send((Request::Stop(self.number), None));
    }
}

impl Runner {
    pub fn new(helpers: Helpers) -> Arc<Self> {
        let (requests, waiting) = mpsc::unbounded_channel();
        Arc::new(Self {
            helpers,
            last_job: 0.into(),
            requests,
            waiting: waiting.into(),
            has_hung: Notify::new(),
            last_errors: Default::default(),
            action_ended: broadcast::Sender::new(limits::WAITING_RUNS.most),
        })
    }

    /// How long a job may take before it counts as lost.
    pub fn patience(command: &Command) -> Option<Duration> {
        command.timeout_seconds.map(|seconds| Duration::from_secs(seconds.into()) + GRACE)
    }

    fn ask(
        self: &Arc<Self>,
        request: impl FnOnce(u64) -> Request,
        patience: Option<Duration>,
    ) -> Job {
        let (number, (sender, events)) =
            (self.last_job.fetch_add(1, Ordering::Relaxed), mpsc::unbounded_channel());
        let _ = self.requests.send((request(number), Some(sender)));
        let deadline = patience.map(|patience| Instant::now() + patience);
        Job { runner: self.clone(), number, events, deadline }
    }

    pub fn start(self: &Arc<Self>, order: Order, command: &Command) -> Job {
        self.ask(|number| Request::Start(number, order), Self::patience(command))
    }

    /// Has the runner read the configuration, before any later job. The future ends when it has.
    pub fn reload(self: &Arc<Self>) -> impl Future<Output = ()> + use<> {
        let mut job = self.ask(Request::Reload, None);
        async move { drop(job.next().await) }
    }

    /// Returns when the connection is lost, or with the reason why there is none.
    async fn serve(&self, waiting: &mut mpsc::UnboundedReceiver<Asked>) -> Result<(), String> {
        let (mut incoming, mut outgoing, process) = self.helpers.start(PROGRAM).await?;
        let jobs = parking_lot::Mutex::new(HashMap::new());
        let send = async {
            while let Some((request, sender)) = waiting.recv().await {
                let is_wanted = match (&request, sender) {
                    (Request::Start(number, _) | Request::Reload(number), sender) => sender
                        .filter(|sender| !sender.is_closed())
                        .is_some_and(|sender| jobs.lock().insert(*number, sender).is_none()),
                    (Request::MoreLines(number), _) => jobs.lock().contains_key(number),
                    (Request::Stop(number), _) => jobs.lock().remove(number).is_some(),
                };
                if is_wanted && outgoing.send(&request).await.is_err() {
                    break;
                }
            }
        };
        let receive = async {
            while let Some((number, event)) = incoming.receive::<(u64, JobEvent)>().await {
                let mut jobs = jobs.lock();
                let sender = if let JobEvent::Ended(_) = event {
                    jobs.remove(&number)
                } else {
                    jobs.get(&number).cloned()
                };
                // A job that has been dropped wants no events.
                let _ = sender.map(|sender| sender.send(event));
            }
        };
        tokio::select! { () = send => {}, () = receive => {}, () = self.has_hung.notified() => {} }
        process.kill();
        Ok(())
    }

    /// The runner lives for as long as this is polled.
    pub async fn keep_running(self: Arc<Self>) {
        let (mut waiting, mut backoff) = (self.waiting.lock().await, RESTART_BACKOFF);
        loop {
            let started = Instant::now();
            let problem = self.serve(&mut waiting).await.err().unwrap_or(HAS_STOPPED.into());
            log::warn!("{problem}");
            let pause = backoff.fail_after(started.elapsed());
            let refuse = async {
                while let Some((_, sender)) = waiting.recv().await {
                    let _ = sender
                        .map(|sender| sender.send(JobEvent::Ended(Err(problem.as_str().into()))));
                }
            };
            tokio::select! { () = refuse => {}, () = sleep(pause) => {} }
        }
    }
}
