//! Readings from a command, which the runner runs again and again or follows line by line.

use std::sync::Arc;
use std::time::Duration;

use base::Backoff;
use base::digest;
use content::pages::{Command, NoValue, Outcome, Reading, Source};
use tokio::sync::watch;
use tokio::time::{Instant, sleep, sleep_until};

use super::provider::{Answer, Change, Provider};
use crate::helpers::runner_messages::{Failure, JobEvent, Order, Table};
use crate::helpers::{Job, Runner};
use crate::host::clock;

/// A command that has failed is first tried again after its period, or this long if that is less.
const FIRST_RETRY: Duration = Duration::from_secs(10);
/// The wait doubles up to this, or up to its period if that is more.
const SLOWEST_RETRY: Duration = Duration::from_secs(60);
/// Actions that end within this time of each other, as a knob's do, cause one more reading.
const AFTER_AN_ACTION: Duration = Duration::from_millis(50);

pub struct CommandReader {
    runner: Arc<Runner>,
    table: String,
    command: Command,
    sources: Vec<Source>,
    backoff: Backoff,
    retries_at: Option<Instant>,
    actions: watch::Receiver<()>,
    /// The run that is being followed, and when it began.
    followed: Option<(Job, Instant)>,
    latest: Vec<Outcome>,
}

impl CommandReader {
    pub fn new(
        runner: Arc<Runner>,
        table: String,
        command: Command,
        sources: Vec<Source>,
        period: Option<Duration>,
    ) -> Self {
        let (actions, latest) =
            (runner.action_ended.subscribe(), vec![Err(NoValue::Pending); sources.len()]);
        let period = period.unwrap_or(Duration::from_secs(1));
        Self {
            runner,
            table,
            command,
            sources,
            backoff: Backoff::new(period.min(FIRST_RETRY), period.max(SLOWEST_RETRY)),
            retries_at: None,
            actions,
            followed: None,
            latest,
        }
    }

    fn start(&self) -> Job {
        let order = Order {
            table: Table::Source(self.table.clone()),
            digest: digest::of_settings(&self.command),
            value: None,
            panel: None,
        };
        self.runner.start(order, &self.command)
    }

    /// A line that is followed may be about only some of the sources, and the others keep their values.
    fn take(&mut self, text: &str) {
        self.note_last_error(String::new());
        let read = Reading::new("", clock::now());
        for (source, latest) in self.sources.iter().zip(&mut self.latest) {
            let Some(recipe) = source.recipe() else { continue };
            match recipe.apply(text, &read).map_err(|cause| cause.within("its command's output")) {
                Err(NoValue::Absent(_)) if self.command.is_followed() && latest.is_ok() => {}
                outcome => *latest = outcome,
            }
        }
    }

    fn note_last_error(&self, line: String) {
        let mut last_errors = self.runner.last_errors.lock();
        if line.is_empty() {
            last_errors.remove(&self.command);
        } else {
            last_errors.insert(self.command.clone(), line);
        }
    }

    fn fail(&mut self, Failure { cause, last_line }: Failure, wait: Duration) {
        self.note_last_error(last_line);
        self.retries_at = Some(Instant::now() + wait);
        self.latest.fill(Err(NoValue::Failed(cause)));
    }

    async fn follow(&mut self) {
        if self.followed.is_none() {
            sleep_until(self.retries_at.unwrap_or_else(Instant::now)).await;
            self.followed = Some((self.start(), Instant::now()));
        }
        let Some((job, began)) = &mut self.followed else { return };
        match job.next().await {
            JobEvent::Lines(lines) => lines.iter().for_each(|line| self.take(line)),
            JobEvent::Ended(outcome) => {
                let wait = self.backoff.fail_after(began.elapsed());
                self.followed = None;
                let has_ended = "its command has ended; one that is followed must keep running";
                self.fail(outcome.err().unwrap_or(has_ended.into()), wait);
            }
        }
    }
}

impl Drop for CommandReader {
    fn drop(&mut self) {
        self.note_last_error(String::new());
    }
}

impl Provider for CommandReader {
    fn read(&mut self) -> Answer<'_> {
        Box::pin(async {
            if !self.command.is_followed() {
                self.actions.mark_unchanged();
                if let JobEvent::Ended(outcome) = self.start().next().await {
                    match outcome {
                        Ok(text) => {
                            self.backoff.reset();
                            self.retries_at = None;
                            self.take(&text);
                        }
                        Err(failure) => {
                            let wait = self.backoff.fail();
                            self.fail(failure, wait);
                        }
                    }
                }
            }
            Ok(self.latest.clone())
        })
    }

    fn changed(&mut self) -> Change<'_> {
        Box::pin(async {
            if self.command.is_followed() {
                return self.follow().await;
            }
            tokio::select! {
                _ = self.actions.changed() => sleep(AFTER_AN_ACTION).await,
                () = sleep_until(self.retries_at.unwrap_or_else(Instant::now)), if self.retries_at.is_some() => {}
            }
        })
    }

    fn is_backing_off(&self) -> bool {
        self.retries_at.is_some()
    }

    fn is_costly(&self) -> bool {
        true
    }

    fn patience(&self) -> Option<Duration> {
        Runner::patience(&self.command)
    }

    fn pause(&mut self) {
        self.followed = None;
        self.latest.fill(Err(NoValue::Pending));
    }
}
