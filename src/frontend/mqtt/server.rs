//! Keeps a bridge running while the configuration has `[mqtt]`, and hands out its events.

use std::sync::Arc;
use std::time::Duration;

use base::digest;
use base::make_sendable;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep, timeout};

use super::connection::Connection;
use super::inbound::Inbound;
use super::outbound::{Memory, Outbound};
use super::topics::{OFFLINE, Topics};
use super::warnings::Warnings;
use crate::config::Mqtt;
use crate::helpers::bridge_messages::{BridgeEvent, KEEP_ALIVE, SLOWEST_RETRY, Setup};
use crate::helpers::broker::{Broker, Link};
use crate::helpers::{Helpers, Incoming, Outgoing, RESTART_BACKOFF};
use crate::service::{Service, Task};

const PROGRAM: &str = "lcdbus-mqtt";
/// A bridge that says nothing for this long has hung. Its longest wait and an attempt take no longer.
const LONGEST_SILENCE: Duration =
    KEEP_ALIVE.saturating_add(SLOWEST_RETRY).saturating_add(Duration::from_secs(5));
const HAS_STOPPED: &str = "the bridge has stopped, and is being started again";
const REQUESTS_WAITING: usize = 64;

struct Server {
    service: Arc<Service>,
    broker: Arc<Broker>,
    helpers: Helpers,
    warnings: Warnings,
    /// Tells this process from any other lcdbusd on the broker.
    instance: String,
}

/// All that belongs to one `[mqtt]` table.
struct Attachment<'a> {
    server: &'a Server,
    settings: &'a Mqtt,
    topics: Topics,
    inbound: Inbound,
    memory: Memory,
}

/// Gives nothing once the bridge has ended or hung.
async fn next_event(incoming: &mut Incoming) -> Option<BridgeEvent> {
    timeout(LONGEST_SILENCE, incoming.receive()).await.ok().flatten()
}

impl Attachment<'_> {
    /// Gives the reason why the broker was lost, or nothing if the bridge was.
    async fn take_events(
        &self,
        incoming: &mut Incoming,
        connection: &Connection<'_>,
    ) -> Option<String> {
        loop {
            match next_event(incoming).await? {
                BridgeEvent::Message(mut message) => {
                    message.text.iter_mut().for_each(make_sendable);
                    connection.take(&message).await
                }
                BridgeEvent::Confirmed(ticket) => self.server.broker.confirm(ticket),
                BridgeEvent::SubscriptionRefused(filter) => {
                    let problem =
                        "the broker does not let this user read it; change its access rules";
                    self.server.warnings.note(&filter, Err(problem.into()));
                }
                BridgeEvent::Disconnected(problem) => return Some(problem),
                BridgeEvent::Connected | BridgeEvent::Alive => {}
            }
            // Clients and frames get their turns in a flood, and sources take each message.
            if incoming.has_more() {
                tokio::task::yield_now().await;
            }
        }
    }

    /// Serves one connection to the broker, and gives what `take_events` gives.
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
        server.set_link(Link::Up(requests.clone()));
        let outbound = Outbound {
            service: &server.service,
            broker: &server.broker,
            settings,
            topics,
            memory,
            requests,
        };
        let connection =
            Connection::new(outbound, &self.inbound, &server.warnings, &server.instance);
        let send = async {
            while let Some(request) = to_send.recv().await
                && outgoing.send(&request).await.is_ok()
            {}
        };
        tokio::select! {
            problem = self.take_events(incoming, &connection) => problem,
            () = connection.run() => None,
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
            login_digest: digest::of_settings(&self.settings.login),
            client_id: self.topics.client_id(&self.server.instance),
            will: (self.topics.status(), OFFLINE.into()),
            rooms: self.topics.rooms(),
            unused_filter: self.topics.unused_filter(),
        };
        outgoing.send(&setup).await.map_err(|_| HAS_STOPPED)?;
        loop {
            let problem = match next_event(&mut incoming).await.ok_or(HAS_STOPPED)? {
                BridgeEvent::Connected => {
                    self.while_connected(&mut incoming, &mut outgoing).await.ok_or(HAS_STOPPED)?
                }
                BridgeEvent::Disconnected(problem) => problem,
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
    fn set_link(&self, link: Link) {
        self.broker.set_link(link);
        self.warnings.changed.notify_one();
    }

    fn set_down(&self, problem: &str) {
        self.set_link(Link::Down(format!("MQTT is not connected: {problem}")));
    }

    async fn attach(&self, settings: &Mqtt) {
        let attachment = Attachment {
            server: self,
            settings,
            topics: Topics::new(settings),
            inbound: Inbound::new(&self.service, settings.keep_values),
            memory: Memory::default(),
        };
        self.set_link(Link::Starting);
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
                    None => self.set_link(Link::NotConfigured),
                }
                std::future::pending().await
            };
            // A reload while there is no connection tries again at once, as after a password was mended.
            let wait_for_other_settings = async {
                while table.changed().await.is_ok() {
                    self.warnings.forget_refusal();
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
    let instance = format!("{:08x}", fastrand::u32(..));
    let server = Server {
        service: service.clone(),
        broker,
        helpers,
        warnings: Warnings::default(),
        instance,
    };
    service.supervisor.spawn("MQTT", async move {
        tokio::join!(
            server.follow_settings(),
            server.warnings.keep_listed(&server.service, &server.broker)
        );
    })
}
