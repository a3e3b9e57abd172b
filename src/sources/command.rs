//! Readings from a command, which the runner runs again and again or follows line by line.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use base::{Backoff, digest};
use content::reading::{Command, Outcome, Reading};
use content::value::{NoValue, Value};
use tokio::sync::broadcast;
use tokio::time::{Instant, sleep, sleep_until};

use super::provider::{Answer, Change, Provider};
use crate::helpers::runner_messages::{Failure, JobEvent, Order, Table};
use crate::helpers::{Job, Runner, picture_in};
use crate::host::clock;

/// A command that has failed is first tried again after its period, or this long if that is less.
const FIRST_RETRY: Duration = Duration::from_secs(10);
/// The wait doubles up to this, or up to its period if that is more.
const SLOWEST_RETRY: Duration = Duration::from_secs(60);
/// Actions that end within this time of each other, as a knob's do, cause one more reading.
const AFTER_AN_ACTION: Duration = Duration::from_millis(50);

/// A command that runs more seldom than this may be costly, or have a quota.
const FREQUENT: Duration = Duration::from_secs(60);

pub struct CommandReader {
    runner: Arc<Runner>,
    table: String,
    command: Command,
    /// Whether any action's command makes it run again.
    is_frequent: bool,
    backoff: Backoff,
    retries_at: Option<Instant>,
    actions: broadcast::Receiver<Vec<Command>>,
    /// The run that is being followed, and when it began.
    followed: Option<(Job, Instant)>,
    /// Its lines that have not been read yet.
    lines: VecDeque<String>,
    /// When those came, until more have been asked for.
    lines_came_at: Option<Instant>,
    latest: Outcome,
}

impl CommandReader {
    pub fn new(
        runner: Arc<Runner>,
        table: String,
        command: Command,
        period: Option<Duration>,
    ) -> Self {
        let actions = runner.action_ended.subscribe();
        let period = period.unwrap_or(Duration::from_secs(1));
        Self {
            runner,
            table,
            command,
            is_frequent: period <= FREQUENT,
            backoff: Backoff::new(period.min(FIRST_RETRY), period.max(SLOWEST_RETRY)),
            retries_at: None,
            actions,
            followed: None,
            lines: VecDeque::new(),
            lines_came_at: None,
            latest: Err(NoValue::WAITING),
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

    fn take(&mut self, text: String) {
        self.note_last_error(String::new());
        let value = picture_in(&text).unwrap_or_else(|| Value::document(text, None));
        self.latest = Ok(Reading::of(value, clock::now()));
    }

    /// Completes when an action has ended that may have changed what the command would say.
    async fn concerned_action(&mut self) {
        loop {
            match self.actions.recv().await {
                Ok(refresh) if self.is_frequent || refresh.contains(&self.command) => return,
                Err(broadcast::error::RecvError::Closed) => std::future::pending().await,
                Err(_) if self.is_frequent => return,
                _ => {}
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
        self.latest = Err(NoValue::Failed(cause));
    }

    async fn follow(&mut self) {
        if !self.lines.is_empty() {
            return;
        }
        if self.followed.is_none() {
            sleep_until(self.retries_at.unwrap_or_else(Instant::now)).await;
            self.followed = Some((self.start(), Instant::now()));
        }
        let Some((job, began)) = &mut self.followed else { return };
        if let Some(came_at) = self.lines_came_at {
            // Resting for as long as the lines took leaves half of the thread to others, even in a flood.
            sleep(came_at.elapsed()).await;
            self.lines_came_at = None;
            job.ask_for_more_lines();
        }
        match job.next().await {
            JobEvent::Lines(lines) => {
                (self.lines, self.lines_came_at) = (lines.into(), Some(Instant::now()))
            }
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
                self.actions = self.actions.resubscribe();
                if let JobEvent::Ended(outcome) = self.start().next().await {
                    match outcome {
                        Ok(text) => {
                            self.backoff.reset();
                            self.retries_at = None;
                            self.take(text);
                        }
                        Err(failure) => {
                            let wait = self.backoff.fail();
                            self.fail(failure, wait);
                        }
                    }
                }
            }
            if let Some(line) = self.lines.pop_front() {
                self.take(line);
            }
            Ok(vec![self.latest.clone()])
        })
    }

    fn changed(&mut self) -> Change<'_> {
        Box::pin(async {
            if self.command.is_followed() {
                return self.follow().await;
            }
            let retries_at = self.retries_at;
            tokio::select! {
                () = self.concerned_action() => sleep(AFTER_AN_ACTION).await,
                () = sleep_until(retries_at.unwrap_or_else(Instant::now)), if retries_at.is_some() => {}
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
        self.lines.clear();
        self.lines_came_at = None;
        self.latest = Err(NoValue::WAITING);
    }
}
