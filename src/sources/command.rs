//! Readings from the runner: of a URL, or of a command that it runs again and again or follows line by line.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use base::{Backoff, digest};
use content::page::{Action, ActionKind};
use content::reading::{Command, Outcome, Reading};
use content::value::{NoValue, Value};
use tokio::sync::broadcast;
use tokio::time::{Instant, sleep, sleep_until};

use super::provider::{Answer, Change, Provider};
use crate::helpers::runner_messages::{Failure, JobEvent, Order, Output, Table};
use crate::helpers::{Job, Runner, document_of};
use crate::host::clock;

/// A command that has failed is first tried again after its period, or this long if that is less.
const FIRST_RETRY: Duration = Duration::from_secs(10);
/// The wait doubles up to this, or up to its period if that is more.
const SLOWEST_RETRY: Duration = Duration::from_secs(60);
/// A Pi often starts before its network and its clock, so a URL is soon tried again, whatever its period.
const FIRST_URL_RETRY: Duration = Duration::from_secs(2);
const SLOWEST_URL_RETRY: Duration = Duration::from_secs(300);
/// Actions that end within this time of each other, as a knob's do, cause one more reading.
const AFTER_AN_ACTION: Duration = Duration::from_millis(50);

/// A command that runs more seldom than this may be costly, or have a quota.
const FREQUENT: Duration = Duration::from_secs(60);

pub struct CommandReader {
    runner: Arc<Runner>,
    table: String,
    command: Command,
    period: Duration,
    backoff: Backoff,
    /// When it runs next, if that is not at the wall clock's next period.
    runs_at: Option<Instant>,
    /// Until when its server wants no request.
    rests_until: Option<Instant>,
    actions: broadcast::Receiver<Arc<Action>>,
    /// The last output, and its fingerprint.
    known: Option<(u64, Value)>,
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
        let backoff = match command.fetch {
            Some(_) => Backoff::new(period.min(FIRST_URL_RETRY), period.min(SLOWEST_URL_RETRY)),
            None => Backoff::new(period.min(FIRST_RETRY), period.max(SLOWEST_RETRY)),
        };
        Self {
            runner,
            table,
            command,
            period,
            backoff,
            rests_until: None,
            known: None,
            runs_at: None,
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
            known: self.known.as_ref().map(|(fingerprint, _)| *fingerprint),
        };
        self.runner.start(order, &self.command)
    }

    fn take(&mut self, value: Value) {
        self.note_last_error(String::new());
        self.latest = Ok(Reading::of(value, clock::now()));
    }

    async fn run_once(&mut self) {
        self.actions = self.actions.resubscribe();
        let began = Instant::now();
        let JobEvent::Ended(outcome) = self.start().next().await else { return };
        match outcome {
            Ok(Output { text, fingerprint }) => {
                self.backoff.reset();
                // A page that comes back must not use up a server's quota.
                self.runs_at = self.command.fetch.as_ref().map(|_| began + self.period);
                if let Some(text) = text {
                    self.known = Some((fingerprint, document_of(text)));
                }
                if let Some((_, value)) = self.known.clone() {
                    self.take(value);
                }
            }
            Err(failure) => {
                self.rests_until = failure.retry_after.map(|wait| Instant::now() + wait);
                let wait = failure
                    .retry_after
                    .map_or_else(|| self.backoff.fail(), |wait| wait.max(self.period));
                self.fail(failure, wait);
            }
        }
    }

    /// Completes when an action has ended that may have changed what the command would say.
    async fn concerned_action(&mut self) {
        let follows_any_command = self.period <= FREQUENT && self.command.fetch.is_none();
        loop {
            let is_concerned = match self.actions.recv().await {
                Ok(action) => {
                    action.refresh.contains(&self.command)
                        || (follows_any_command && matches!(action.kind, ActionKind::Command(_)))
                }
                Err(broadcast::error::RecvError::Closed) => std::future::pending().await,
                Err(broadcast::error::RecvError::Lagged(_)) => follows_any_command,
            };
            if is_concerned && self.rests_until.is_none_or(|time| time <= Instant::now()) {
                return;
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

    fn fail(&mut self, Failure { cause, last_line, .. }: Failure, wait: Duration) {
        self.note_last_error(last_line);
        self.runs_at = Some(Instant::now() + wait);
        self.latest = Err(NoValue::Failed(cause));
    }

    async fn follow(&mut self) {
        if !self.lines.is_empty() {
            return;
        }
        if self.followed.is_none() {
            sleep_until(self.runs_at.unwrap_or_else(Instant::now)).await;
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
                self.run_once().await;
            }
            if let Some(line) = self.lines.pop_front() {
                self.take(document_of(line));
            }
            Ok(vec![self.latest.clone()])
        })
    }

    fn changed(&mut self) -> Change<'_> {
        Box::pin(async {
            if self.command.is_followed() {
                return self.follow().await;
            }
            let runs_at = self.runs_at;
            tokio::select! {
                () = self.concerned_action() => sleep(AFTER_AN_ACTION).await,
                () = sleep_until(runs_at.unwrap_or_else(Instant::now)), if runs_at.is_some() => {}
            }
        })
    }

    fn keeps_its_own_time(&self) -> bool {
        self.runs_at.is_some()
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
