//! Carries out what panels ask for: runs their actions, one run of each at a time, and sets their values.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Duration;

use base::digest;
use base::{Backoff, RequestError, limits, quoted};
use content::menu::{ConfiguredMenu, check_action_value, takes_text};
use content::page::{Action, ActionKind, Computed};
use content::reading::{Local, LocalScope, check_value};
use content::scene::{ActionOutcome, Run};
use content::value::Value;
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

fn without_secret(text: String, run: &Run) -> String {
    let secret = run.value.as_deref().filter(|value| run.is_secret && !value.is_empty());
    secret.map(|secret| text.replace(secret, "***")).unwrap_or(text)
}

/// The glass has little room, and the command's own words say the most.
fn for_the_glass(Failure { cause, last_line, .. }: Failure) -> String {
    if last_line.is_empty() { cause } else { last_line }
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

    fn evaluate<T>(&self, locals: &[(Local, Value)], evaluate: impl FnOnce(&LocalScope) -> T) -> T {
        evaluate(&LocalScope { outer: &*self.panels.shared.values.lock(), locals })
    }

    /// All are worked out from the values as they were, and none is set unless all can be worked out.
    fn set_values(&self, values: &[(String, Computed)], run: &Run) -> ActionOutcome {
        let texts: Result<Vec<String>, String> = self.evaluate(&run.locals(), |scope| {
            values.iter().map(|(_, value)| value.value(scope)).collect()
        });
        let settings = Vec::from_iter(values.iter().map(|(key, _)| key).zip(texts?));
        let checked = settings.iter().try_for_each(|(key, text)| check_value(key, text));
        let set = |(key, text): &(&String, String)| {
            self.values.set_keeping_terms(key, text, false, Origin::Action)
        };
        checked
            .and_then(|()| settings.iter().try_for_each(set))
            .map_err(|error| error.to_string())?;
        self.conclude(run, Ok(String::new()))
    }

    /// Gives the last line of a command's output.
    async fn reach_out(&self, panel: Option<&str>, run: &Run) -> Result<String, String> {
        match (&run.action.kind, &self.source_context.runner, &self.source_context.broker) {
            (ActionKind::Command(command), Some(runner), _) => {
                let order = Order {
                    table: Table::Action(run.action.name.clone()),
                    digest: digest::of_settings(&run.action),
                    value: run.value.clone(),
                    panel: panel.map(String::from),
                    known: None,
                };
                match runner.start(order, command).next().await {
                    JobEvent::Ended(outcome) => {
                        Ok(outcome.map_err(for_the_glass)?.text.unwrap_or_default())
                    }
                    JobEvent::Lines(_) => Ok(String::new()),
                }
            }
            (ActionKind::Publish(publication), _, Some(broker)) => {
                let payload = self.evaluate(&run.locals(), |scope| {
                    publication.message(run.value.as_deref(), scope)
                })?;
                let (topic, retain) = (publication.topic.clone(), publication.retain);
                broker
                    .exchange(Exchange::Publish { topic, payload: payload.into(), retain })
                    .await
                    .map(|()| String::new())
            }
            _ => Err("only lcdbusd can do this".into()),
        }
    }

    /// Refreshes sources, and works out what the glass says.
    fn conclude(&self, run: &Run, output: Result<String, String>) -> ActionOutcome {
        // There may be no source with a command.
        let _ = self
            .source_context
            .runner
            .as_ref()
            .map(|runner| runner.action_ended.send(run.action.clone()));
        let mut locals = run.locals();
        locals.push((
            Local::Output,
            Value::new(without_secret(output.map_err(|error| without_secret(error, run))?, run)),
        ));
        Ok(run.action.done.as_ref().map(|done| self.evaluate(&locals, |scope| done.shown(scope))))
    }

    fn report(&self, panel: Option<&str>, run: &Run, outcome: ActionOutcome, is_last: bool) {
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
            let outcome = self.conclude(&run, self.reach_out(panel.as_deref(), &run).await);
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
        let is_text = takes_text(&menus, name);
        // Nothing says that the value is not a secret.
        let run = Run {
            label: name.into(),
            action,
            value,
            is_secret: true,
            is_text,
            is_quiet: true,
            is_auto_repeat: false,
        };
        match &run.action.kind {
            ActionKind::Set(values) => {
                self.set_values(values, &run).map(drop).map_err(RequestError::Invalid)
            }
            ActionKind::Page(_) | ActionKind::Menu(_) => Err(RequestError::Unsupported(format!(
                "action {name} belongs to a panel's keys; turn to a page with PANEL/page/set"
            ))),
            ActionKind::Command(_) | ActionKind::Publish(_) => {
                self.start_action(None, run);
                Ok(())
            }
        }
    }

    fn handle_key_request(self: &Arc<Self>, panel: &str, request: KeyRequest) {
        match request {
            KeyRequest::Run(run) => match &run.action.kind {
                ActionKind::Set(values) => {
                    let outcome = self.set_values(values, &run);
                    self.report(Some(panel), &run, outcome, true);
                }
                _ => self.start_action(Some(panel.into()), run),
            },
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
