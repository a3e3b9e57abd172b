//! Keeps a bridge running while the configuration has `[mqtt]`, and hands out its news.

use std::sync::Arc;
use std::time::Duration;

use content::pages::digest;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep, timeout};

use super::inbound::Inbound;
use super::outbound::{Memory, Outbound};
use super::problems::{NOT_CONNECTED, Problems};
use super::topics::{OFFLINE, OwnTopic, Topics};
use crate::config::Mqtt;
use crate::helpers::bridge_messages::{KEEP_ALIVE, Message, News, SLOWEST_RETRY, Setup};
use crate::helpers::broker::{Broker, Connection};
use crate::helpers::{Helpers, Incoming, Outgoing, RESTART_BACKOFF};
use crate::service::{Service, Task};

const PROGRAM: &str = "lcdbus-mqtt";
/// A bridge that says nothing for this long has hung.
const LONGEST_SILENCE: Duration = KEEP_ALIVE.saturating_add(SLOWEST_RETRY);
const HAS_STOPPED: &str = "the bridge has stopped, and is being started again";
const REQUESTS_WAITING: usize = 64;

struct Server {
    service: Arc<Service>,
    broker: Arc<Broker>,
    helpers: Helpers,
    problems: Problems,
}

/// All that belongs to one `[mqtt]` table.
struct Attachment<'a> {
    server: &'a Server,
    settings: &'a Mqtt,
    topics: Topics,
    inbound: tokio::sync::Mutex<Inbound>,
    memory: Memory,
}

/// Gives nothing once the bridge has ended or hung.
async fn next_news(incoming: &mut Incoming) -> Option<News> {
    timeout(LONGEST_SILENCE, incoming.receive()).await.ok().flatten()
}

impl Attachment<'_> {
    async fn take_message(&self, message: Message) {
        self.server.broker.deliver(&message);
        match self.topics.recognise(&message.topic) {
            Some(OwnTopic::Set(first, second)) => {
                let mut inbound = self.inbound.lock().await;
                let outcome =
                    inbound.take((first, second), &message, self.settings.keep_values).await;
                self.server.problems.note(&message.topic, outcome);
            }
            Some(OwnTopic::StateOf(panel)) => self.memory.found_state(panel, &message),
            Some(OwnTopic::HomeAssistantStatus) => self.memory.home_assistant_said(&message),
            None => {}
        }
    }

    /// Gives the reason why the broker was lost, or nothing if the bridge was.
    async fn take_news(&self, incoming: &mut Incoming) -> Option<String> {
        loop {
            match next_news(incoming).await? {
                News::Message(message) => self.take_message(message).await,
                News::Acknowledged(ticket) => self.server.broker.acknowledge(ticket),
                News::SubscriptionRefused(filter) => {
                    let problem =
                        "the broker does not let this user read it; change its access rules";
                    self.server.problems.note(&filter, Err(problem.into()));
                }
                News::Disconnected(problem) => return Some(problem),
                News::Connected | News::Alive => {}
            }
            // Clients and frames get their turns in a flood.
            tokio::task::yield_now().await;
        }
    }

    /// Serves one connection to the broker, and gives what `take_news` gives.
    async fn while_connected(
        &self,
        incoming: &mut Incoming,
        outgoing: &mut Outgoing,
    ) -> Option<String> {
        let Self { server, settings, topics, memory, .. } = self;
        let (requests, mut to_send) = mpsc::channel(REQUESTS_WAITING);
        log::info!(
            "MQTT is connected to {}, with the prefix {}",
            settings.login.host,
            settings.prefix
        );
        server.set_connection(Connection::Up(requests.clone()));
        let outbound = Outbound {
            service: &server.service,
            broker: &server.broker,
            settings,
            topics,
            memory,
            requests,
        };
        let send = async {
            while let Some(request) = to_send.recv().await
                && outgoing.send(&request).await.is_ok()
            {}
        };
        tokio::select! {
            problem = self.take_news(incoming) => problem,
            () = outbound.run() => None,
            () = send => None,
        }
    }

    /// Says why the bridge has ended.
    async fn use_bridge(
        &self,
        mut incoming: Incoming,
        mut outgoing: Outgoing,
    ) -> Result<(), String> {
        let setup = Setup {
            login_digest: digest(&self.settings.login),
            client_id: self.topics.client_id(),
            will: (self.topics.status(), OFFLINE.into()),
            queued_filter: self.topics.of_panel("+", "notify/set"),
        };
        outgoing.send(&setup).await.map_err(|_| HAS_STOPPED)?;
        loop {
            let problem = match next_news(&mut incoming).await.ok_or(HAS_STOPPED)? {
                News::Connected => {
                    self.while_connected(&mut incoming, &mut outgoing).await.ok_or(HAS_STOPPED)?
                }
                News::Disconnected(problem) => problem,
                _ => continue,
            };
            self.server.set_down(&problem);
        }
    }

    async fn run_bridge(&self) -> Result<(), String> {
        let (incoming, outgoing, process) = self.server.helpers.start(PROGRAM).await?;
        let ended = self.use_bridge(incoming, outgoing).await;
        process.kill();
        ended
    }

    async fn keep_bridge_running(&self) {
        let mut backoff = RESTART_BACKOFF;
        loop {
            let started = Instant::now();
            self.server.set_down(&self.run_bridge().await.err().unwrap_or_default());
            sleep(backoff.fail_after(started.elapsed())).await;
        }
    }
}

impl Server {
    fn set_connection(&self, connection: Connection) {
        self.broker.set_connection(connection);
        self.problems.changed.notify_one();
    }

    fn set_down(&self, problem: &str) {
        self.set_connection(Connection::Down(format!("{NOT_CONNECTED}: {problem}")));
    }

    async fn attach(&self, settings: &Mqtt) {
        let attachment = Attachment {
            server: self,
            settings,
            topics: Topics::new(settings),
            inbound: Inbound::new(&self.service).into(),
            memory: Memory::default(),
        };
        self.set_connection(Connection::Starting);
        attachment.keep_bridge_running().await;
    }

    async fn follow_settings(&self) {
        let mut table = self.service.mqtt.subscribe();
        loop {
            let settings = table.borrow_and_update().clone();
            let work = async {
                match &settings {
                    // Boxed, so that a service without MQTT does not hold its state.
                    Some(settings) => Box::pin(self.attach(settings)).await,
                    None => self.set_connection(Connection::NotConfigured),
                }
                std::future::pending().await
            };
            // A reload while there is no connection tries again at once, as after a password was mended.
            let wait_for_other_settings = async {
                while table.changed().await.is_ok() {
                    self.problems.forget_refusal();
                    if *table.borrow() != settings || !self.broker.is_connected() {
                        break;
                    }
                }
            };
            tokio::select! { () = work => {}, () = wait_for_other_settings => {} }
        }
    }
}

/// Serves until the task is dropped.
pub fn serve(service: &Arc<Service>, broker: Arc<Broker>, helpers: Helpers) -> Task {
    let server =
        Server { service: service.clone(), broker, helpers, problems: Problems::default() };
    service.supervisor.spawn("MQTT", async move {
        tokio::join!(
            server.follow_settings(),
            server.problems.keep_listed(&server.service, &server.broker)
        );
    })
}
