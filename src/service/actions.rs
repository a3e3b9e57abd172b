//! Carries out what panels ask for: runs their actions, one run of each at a time, and sets their values.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use base::digest;
use base::{Backoff, RequestError, limits, quoted};
use content::menu::{ConfiguredMenu, check_action_value};
use content::page::{Action, ActionKind, Publication};
use content::scene::Run;
use parking_lot::Mutex;
use tokio::time::Instant;

use super::panels::Panels;
use super::shared::KeyRequest;
use super::supervisor::Supervisor;
use super::values::{Origin, Values};
use crate::helpers::bridge_messages::Exchange;
use crate::helpers::runner_messages::{Failure, JobEvent, Order, Table};
use crate::sources::SourceContext;

/// An action that has failed this often in a row rests before it is tried again.
const FAILURES_BEFORE_RESTING: u32 = 3;
/// A key that is held cannot storm a failing command, and a mended one soon works again.
const REST: Backoff = Backoff::new(Duration::from_secs(1), Duration::from_secs(30));

struct State {
    is_running: bool,
    /// The starts that came meanwhile, each with its panel if it has one.
    waiting: VecDeque<(Option<String>, Run)>,
    failures: u32,
    rest: Backoff,
    rests_until: Option<Instant>,
}

impl Default for State {
    fn default() -> Self {
        Self {
            is_running: false,
            waiting: VecDeque::new(),
            failures: 0,
            rest: REST,
            rests_until: None,
        }
    }
}

/// The actions of the running configuration, and the menus that say which values they take.
#[derive(Clone, Default)]
struct Configured {
    actions: Vec<Arc<Action>>,
    menus: Arc<[ConfiguredMenu]>,
}

pub struct Actions {
    panels: Arc<Panels>,
    values: Arc<Values>,
    source_context: SourceContext,
    supervisor: Supervisor,
    configured: Mutex<Configured>,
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
    /// It takes the panels' key requests for as long as it is kept.
    pub fn start(
        panels: Arc<Panels>,
        values: Arc<Values>,
        source_context: SourceContext,
        supervisor: Supervisor,
    ) -> Arc<Self> {
        let actions = Arc::new(Self {
            panels,
            values,
            source_context,
            supervisor,
            configured: Mutex::default(),
            states: Mutex::default(),
        });
        let weak = Arc::downgrade(&actions);
        let take = move |panel: &str, request| {
            if let Some(actions) = weak.upgrade() {
                actions.handle_key_request(panel, request);
            }
        };
        actions.panels.shared.key_requests.get_or_init(|| Box::new(take));
        actions
    }

    pub fn configure(&self, actions: Vec<Arc<Action>>, menus: Arc<[ConfiguredMenu]>) {
        *self.configured.lock() = Configured { actions, menus };
    }

    async fn perform(&self, panel: Option<&str>, run: &Run) -> Result<(), String> {
        match (&run.action.kind, &self.source_context.runner, &self.source_context.broker) {
            (ActionKind::Command(command), Some(runner), _) => {
                let order = Order {
                    table: Table::Action(run.action.name.clone()),
                    digest: digest::of_settings(&run.action),
                    value: run.value.clone(),
                    panel: panel.map(String::from),
                };
                let event = runner.start(order, command).next().await;
                // There may be no source with a command.
                let _ = runner.action_ended.send(run.action.refresh.clone());
                if let JobEvent::Ended(Err(failure)) = event {
                    Err(for_the_glass(failure, run))
                } else {
                    Ok(())
                }
            }
            (ActionKind::Publish(Publication { topic, payload, retain }), _, Some(broker)) => {
                let payload = payload.as_deref().or(run.value.as_deref()).unwrap_or_default();
                let (topic, payload, retain) = (topic.clone(), payload.into(), *retain);
                broker.exchange(Exchange::Publish { topic, payload, retain }).await
            }
            _ => Err("only lcdbusd can do this".into()),
        }
    }

    fn report(&self, panel: Option<&str>, run: &Run, outcome: Result<(), String>, is_last: bool) {
        for panel in self.panels.all().iter().filter(|handle| Some(handle.name.as_str()) == panel) {
            // A panel that has closed shows no report.
            let _ = panel.change(|compositor, now| {
                compositor.action_ended(run, outcome.clone(), is_last, now);
                Ok(())
            });
        }
    }

    async fn run_until_none_waits(self: Arc<Self>, first: (Option<String>, Run)) {
        let mut next = Some(first);
        while let Some((panel, run)) = next {
            let outcome = self.perform(panel.as_deref(), &run).await;
            let mut states = self.states.lock();
            let state = states.entry(run.action.name.clone()).or_default();
            if outcome.is_ok() {
                state.failures = 0;
                state.rest.reset();
            } else {
                state.failures += 1;
            }
            let rest = (state.failures >= FAILURES_BEFORE_RESTING).then(|| state.rest.fail());
            state.rests_until = rest.map(|rest| Instant::now() + rest);
            if rest.is_some() {
                state.waiting.clear();
            }
            next = state.waiting.pop_front();
            state.is_running = next.is_some();
            self.report(panel.as_deref(), &run, outcome, next.is_none());
        }
    }

    fn start_action(self: &Arc<Self>, panel: Option<String>, run: Run) {
        let mut states = self.states.lock();
        let state = states.entry(run.action.name.clone()).or_default();
        if let Some(left) =
            state.rests_until.and_then(|time| time.checked_duration_since(Instant::now()))
        {
            self.report(
                panel.as_deref(),
                &run,
                Err(format!("it keeps failing; try again in {} s", left.as_secs() + 1)),
                true,
            );
        } else if !std::mem::replace(&mut state.is_running, true) {
            self.supervisor.spawn_job("action", self.clone().run_until_none_waits((panel, run)));
        } else if run.value.is_some() {
            state.waiting = [(panel, run)].into();
        } else if !run.action.repeat || (run.is_auto_repeat && !state.waiting.is_empty()) {
            // A key that was held must not go on acting long after its release.
        } else if let Err(error) = limits::WAITING_RUNS.check(state.waiting.len() + 1) {
            self.report(panel.as_deref(), &run, Err(error.to_string()), false);
        } else {
            state.waiting.push_back((panel, run));
        }
    }

    /// For a caller that is not trusted, and cannot be asked to confirm. `text` is the action's value,
    /// if it takes one.
    pub fn start_remotely(self: &Arc<Self>, name: &str, text: &str) -> Result<(), RequestError> {
        let Configured { actions, menus } = self.configured.lock().clone();
        let Some(action) = actions.into_iter().find(|action| action.name == name) else {
            return Err(RequestError::Invalid(format!(
                "there is no action {}; check its name",
                quoted(name)
            )));
        };
        if !action.remote {
            return Err(RequestError::Denied(format!(
                "only the panel's own keys may start action {name}; give it remote = true to allow this"
            )));
        }
        let value = match check_action_value(&menus, name, Some(text)) {
            Ok(()) => Some(text.to_owned()),
            Err(_) if check_action_value(&menus, name, None).is_ok() => None,
            Err(problem) => return Err(RequestError::Invalid(problem)),
        };
        match &action.kind {
            ActionKind::Set(values) => values.iter().try_for_each(|(key, text)| {
                self.values.set_keeping_terms(key, text, false, Origin::Action)
            }),
            ActionKind::Page(_) | ActionKind::Menu(_) => Err(RequestError::Unsupported(format!(
                "action {name} belongs to a panel's keys; turn to a page with PANEL/page/set"
            ))),
            ActionKind::Command(_) | ActionKind::Publish(_) => {
                // Nothing says that the value is not a secret.
                let run = Run {
                    label: name.into(),
                    action,
                    value,
                    is_secret: true,
                    is_quiet: true,
                    is_auto_repeat: false,
                };
                self.start_action(None, run);
                Ok(())
            }
        }
    }

    fn handle_key_request(self: &Arc<Self>, panel: &str, request: KeyRequest) {
        match request {
            KeyRequest::Run(run) => self.start_action(Some(panel.into()), run),
            KeyRequest::SetValue { key, text } => {
                if let Err(error) =
                    self.values.set_keeping_terms(&key, &text, false, Origin::Action)
                {
                    log::warn!(
                        "panel {panel}: the value {} was not set: {error}",
                        base::quoted(&key)
                    );
                }
            }
        }
    }
}
