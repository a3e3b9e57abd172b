//! One connection to the broker, from its login until it fails.
//!
//! Each has a client of its own, so nothing that was meant for an earlier one is sent.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::sync::Arc;
use std::time::Duration;

use base::{Nanos, limits};
use parking_lot::Mutex;
use rumqttc::{
    AsyncClient, Broker, ClientError, Event, EventLoop, LastWill, MqttOptions, Packet, Publish,
    PublishOptions, QoS, SubscribeNoticeError,
};
use tokio::io::DuplexStream;
use tokio::sync::Notify;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, sleep_until};

use super::backlog::Backlog;
use super::failure::Failure;
use super::packet_limit::LONGEST_PACKET;
use crate::config::Login;
use crate::helpers::bridge_messages::{BridgeEvent, Exchange, KEEP_ALIVE, Message, Request, Setup};
use crate::helpers::decode_and_warn;
use crate::host::clock;

/// A name server that is down takes ten seconds to fail, and that error says more than a time-out.
pub const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);
/// The crate sends no ping while it has other things to send. So once nothing has come in for this
/// long, the bridge asks the broker for an answer itself.
const ASK_AFTER: Duration = KEEP_ALIVE.saturating_add(Duration::from_secs(2));
/// A broker that is there answers within a second, even over the internet.
const ANSWER_TIMEOUT: Duration = Duration::from_secs(10);
const REQUESTS_WAITING: usize = 64;
/// As much as lcdbusd can hand over in one request.
const LONGEST_SENT: usize = 2 << 20;

fn message_of(Publish { topic, payload, retain, .. }: &Publish) -> Message {
    Message {
        topic: String::from_utf8_lossy(topic).into(),
        text: (payload.len() <= limits::PAYLOAD_BYTES.most)
            .then(|| decode_and_warn(payload, "an MQTT message")),
        is_retained: *retain,
    }
}

pub fn options_for(setup: &Setup, login: &Login, password: Option<Vec<u8>>) -> MqttOptions {
    let mut options = MqttOptions::new(&setup.client_id, Broker::tcp(&login.host, login.port));
    options.set_keep_alive(KEEP_ALIVE.as_secs() as u16);
    options.set_max_packet_size(LONGEST_PACKET, LONGEST_SENT);
    options.set_last_will(LastWill::new(
        &setup.will.0,
        setup.will.1.clone(),
        QoS::AtLeastOnce,
        true,
    ));
    match (&login.user, password) {
        (Some(user), Some(password)) => options.set_credentials(user, password),
        (Some(user), None) => options.set_username(user),
        (None, _) => &mut options,
    };
    options
}

pub struct Connection {
    client: AsyncClient,
    backlog: Arc<Backlog>,
    unused_filter: String,
    /// Only what comes in shows that the link is alive.
    last_heard: Mutex<Instant>,
    /// For each unsubscription that has not been answered: the ticket that its answer confirms.
    unsubscriptions: Mutex<VecDeque<Option<u64>>>,
    /// Of the exchanges that have not been confirmed, by their tickets.
    deadlines: Mutex<HashMap<u64, Nanos>>,
    deadline_added: Notify,
}

impl Connection {
    pub fn new(
        mut options: MqttOptions,
        stream: DuplexStream,
        setup: &Setup,
        backlog: Arc<Backlog>,
    ) -> io::Result<(Arc<Self>, EventLoop)> {
        let stream = Mutex::new(Some(stream));
        options.set_socket_connector(move |_, _| {
            std::future::ready(
                stream.lock().take().ok_or(io::Error::from(io::ErrorKind::NotConnected)),
            )
        });
        let built = AsyncClient::builder(options).capacity(REQUESTS_WAITING).try_build();
        let (client, mut events) = built.map_err(io::Error::other)?;
        events.network_options.set_connection_timeout(CONNECT_TIMEOUT.as_secs());
        let connection = Self {
            client,
            backlog,
            unused_filter: setup.unused_filter.clone(),
            last_heard: Instant::now().into(),
            unsubscriptions: Mutex::default(),
            deadlines: Mutex::default(),
            deadline_added: Notify::new(),
        };
        Ok((connection.into(), events))
    }

    fn confirm(&self, ticket: u64) {
        self.deadlines.lock().remove(&ticket);
        self.backlog.push(BridgeEvent::Confirmed(ticket));
    }

    async fn take_events(&self, mut events: EventLoop) {
        let mut last_told = Instant::now();
        while let Ok(event) = events.poll().await {
            let Event::Incoming(packet) = event else { continue };
            *self.last_heard.lock() = Instant::now();
            match packet {
                Packet::Publish(packet) => {
                    self.backlog.push(BridgeEvent::Message(message_of(&packet)));
                    self.backlog.wait_for_room().await;
                }
                Packet::UnsubAck(_) => {
                    let ticket = self.unsubscriptions.lock().pop_front().flatten();
                    ticket.into_iter().for_each(|ticket| self.confirm(ticket));
                }
                _ => {}
            }
            if last_told.elapsed() > KEEP_ALIVE / 2 {
                last_told = Instant::now();
                self.backlog.push(BridgeEvent::Alive);
            }
        }
    }

    async fn unsubscribe(&self, filter: &str, ticket: Option<u64>) -> Result<(), ClientError> {
        self.unsubscriptions.lock().push_back(ticket);
        self.client.unsubscribe(filter).await
    }

    async fn wait_for_silence(&self) {
        loop {
            let heard = *self.last_heard.lock();
            sleep_until(heard + ASK_AFTER).await;
            if *self.last_heard.lock() == heard {
                // On a link that has stalled, the crate may not even take the question.
                let ask = async {
                    let _ = self.unsubscribe(&self.unused_filter, None).await;
                    std::future::pending().await
                };
                tokio::select! { () = ask => {}, () = sleep(ANSWER_TIMEOUT) => {} }
                if *self.last_heard.lock() == heard {
                    return;
                }
            }
        }
    }

    async fn wait_for_a_missed_deadline(&self) {
        loop {
            let nearest = self.deadlines.lock().values().min().copied();
            match nearest.map(|deadline| deadline.saturating_sub(clock::now())) {
                Some(0) => return,
                Some(left) => sleep(Duration::from_nanos(left)).await,
                None => self.deadline_added.notified().await,
            }
        }
    }

    /// Serves a connection whose login has been accepted, and says how it ended.
    pub async fn run(&self, events: EventLoop) -> Failure {
        *self.last_heard.lock() = Instant::now();
        tokio::select! {
            biased;
            () = self.wait_for_a_missed_deadline() => Failure::FellSilent,
            () = self.take_events(events) => Failure::Dropped,
            () = self.wait_for_silence() => Failure::FellSilent,
        }
    }

    async fn begin(
        self: Arc<Self>,
        exchange: Exchange,
        ticket: u64,
        answers: &mut JoinSet<()>,
    ) -> Result<(), ClientError> {
        match exchange {
            Exchange::Publish { topic, payload, retain } => {
                let options = PublishOptions::new(QoS::AtLeastOnce).retain(retain);
                let answer = self.client.publish_tracked(topic, payload, options).await?;
                // The task must not keep the client, and so its own answer, alive.
                let own = Arc::downgrade(&self);
                answers.spawn(async move {
                    if answer.wait_completion_async().await.is_ok()
                        && let Some(own) = own.upgrade()
                    {
                        own.confirm(ticket);
                    }
                });
                Ok(())
            }
            // A broker may send its retained messages after its answer to the subscription, so the
            // answer to a later request marks their end.
            Exchange::Resubscribe(filter) => {
                self.client.subscribe(filter, QoS::AtMostOnce).await?;
                self.unsubscribe(&self.unused_filter, Some(ticket)).await
            }
        }
    }

    /// `answers` gets a task that waits for the broker's answer, if lcdbusd wants to know that.
    pub async fn pass_on(
        self: Arc<Self>,
        request: Request,
        answers: &mut JoinSet<()>,
    ) -> Result<(), ClientError> {
        match request {
            Request::Subscribe(filter) => {
                let answer = self.client.subscribe_tracked(filter.clone(), QoS::AtMostOnce).await?;
                let backlog = self.backlog.clone();
                answers.spawn(async move {
                    if let Err(SubscribeNoticeError::V4SubAckFailure(_)) =
                        answer.wait_completion_async().await
                    {
                        backlog.push(BridgeEvent::SubscriptionRefused(filter));
                    }
                });
                Ok(())
            }
            Request::Unsubscribe(filter) => self.unsubscribe(&filter, None).await,
            Request::Publish { topic, payload, retain } => {
                self.client
                    .publish(topic, payload, PublishOptions::new(QoS::AtMostOnce).retain(retain))
                    .await
            }
            Request::Exchange { deadline, .. } if deadline <= clock::now() => Ok(()),
            Request::Exchange { exchange, ticket, deadline } => {
                self.deadlines.lock().insert(ticket, deadline);
                self.deadline_added.notify_one();
                self.begin(exchange, ticket, answers).await
            }
        }
    }
}
