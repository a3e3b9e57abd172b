//! Carries out what panels ask for: runs their actions, one run of each at a time, and sets their values.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use content::pages::{Deed, digest};
use content::scene::Run;
use parking_lot::Mutex;
use tokio::time::Instant;

use super::panels::Panels;
use super::shared::Wish;
use super::supervisor::Supervisor;
use super::values::Values;
use crate::helpers::Runner;
use crate::helpers::runner_messages::{Failure, News, Order, Table};

/// An action that has failed this often in a row rests before it is tried again.
const FAILURES_BEFORE_RESTING: u32 = 3;
/// The rest starts at a second, and doubles up to this.
const LONGEST_REST: Duration = Duration::from_secs(30);

#[derive(Default)]
struct State {
    is_running: bool,
    /// The newest start that came meanwhile, and its panel.
    waiting: Option<(String, Run)>,
    failures: u32,
    rests_until: Option<Instant>,
}

pub struct Actions {
    panels: Arc<Panels>,
    values: Arc<Values>,
    runner: Option<Arc<Runner>>,
    supervisor: Supervisor,
    /// The state of each action that has been started, by its name.
    states: Mutex<HashMap<String, State>>,
}

/// The glass has little room, and the command's own words say the most.
fn for_the_glass(Failure { cause, last_line }: Failure, run: &Run) -> String {
    let secret = run.value.as_deref().filter(|value| run.is_secret && !value.is_empty());
    match secret {
        _ if last_line.is_empty() => cause,
        Some(secret) => last_line.replace(secret, "***"),
        None => last_line,
    }
}

impl Actions {
    /// It takes the panels' wishes for as long as it is kept.
    pub fn start(
        panels: Arc<Panels>,
        values: Arc<Values>,
        runner: Option<Arc<Runner>>,
        supervisor: Supervisor,
    ) -> Arc<Self> {
        let actions =
            Arc::new(Self { panels, values, runner, supervisor, states: Mutex::default() });
        let weak = Arc::downgrade(&actions);
        let take = move |panel: &str, wish| {
            if let Some(actions) = weak.upgrade() {
                actions.grant(panel, wish);
            }
        };
        actions.panels.shared.wishes.get_or_init(|| Box::new(take));
        actions
    }

    async fn perform(&self, panel: &str, run: &Run) -> Result<(), String> {
        let (Deed::Command(command), Some(runner)) = (&run.action.deed, &self.runner) else {
            return Err("only lcdbusd runs commands".into());
        };
        let table = Table::Action(run.action.name.clone());
        let order = Order {
            table,
            digest: digest(&run.action),
            value: run.value.clone(),
            panel: Some(panel.into()),
        };
        let news = runner.start(order, command).next().await;
        runner.action_ended.send_replace(());
        if let News::Ended(Err(failure)) = news { Err(for_the_glass(failure, run)) } else { Ok(()) }
    }

    fn report(&self, panel: &str, run: &Run, outcome: Result<(), String>, is_last: bool) {
        for panel in self.panels.all().iter().filter(|handle| handle.name == panel) {
            // A panel that has closed shows no report.
            let _ = panel.change(|compositor, now| {
                compositor.action_ended(run, outcome.clone(), is_last, now);
                Ok(())
            });
        }
    }

    async fn run_until_none_waits(self: Arc<Self>, first: (String, Run)) {
        let mut next = Some(first);
        while let Some((panel, run)) = next {
            let outcome = self.perform(&panel, &run).await;
            let mut states = self.states.lock();
            let state = states.entry(run.action.name.clone()).or_default();
            state.failures = if outcome.is_ok() { 0 } else { state.failures + 1 };
            let rest = state
                .failures
                .checked_sub(FAILURES_BEFORE_RESTING)
                .map(|more| Duration::from_secs(1 << more.min(8)).min(LONGEST_REST));
            state.rests_until = rest.map(|rest| Instant::now() + rest);
            next = state.waiting.take().filter(|_| rest.is_none());
            state.is_running = next.is_some();
            self.report(&panel, &run, outcome, next.is_none());
        }
    }

    fn start_action(self: &Arc<Self>, panel: String, run: Run) {
        let mut states = self.states.lock();
        let state = states.entry(run.action.name.clone()).or_default();
        if let Some(left) =
            state.rests_until.and_then(|time| time.checked_duration_since(Instant::now()))
        {
            self.report(
                &panel,
                &run,
                Err(format!("it keeps failing; try again in {} s", left.as_secs() + 1)),
                true,
            );
        } else if !std::mem::replace(&mut state.is_running, true) {
            self.supervisor.spawn_job("action", self.clone().run_until_none_waits((panel, run)));
        } else if run.value.is_some() || run.action.repeat {
            state.waiting = Some((panel, run));
        }
    }

    fn grant(self: &Arc<Self>, panel: &str, wish: Wish) {
        match wish {
            Wish::Run(run) => self.start_action(panel.into(), run),
            Wish::SetValue { key, text } => {
                if let Err(error) = self.values.set_keeping_terms(&key, &text) {
                    log::warn!(
                        "panel {panel}: the value {} was not set: {error}",
                        base::quoted(&key)
                    );
                }
            }
        }
    }
}
