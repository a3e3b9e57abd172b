//! The MQTT broker as sources and actions see it. The MQTT front end keeps this up to date.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use base::{MILLISECOND, Nanos, limits};
use content::reading::Reading;
use content::value::NoValue;
use content::value::Value;
use parking_lot::Mutex;
use tokio::sync::{Notify, broadcast, mpsc, oneshot};
use tokio::time::{Instant, timeout};

use super::bridge_messages::{Exchange, Message, Request};
use super::decoding::picture_in;
use crate::host::clock;

/// A broker that is there confirms within a second, even over the internet.
const CONFIRMATION_TIMEOUT: Duration = Duration::from_secs(10);
/// Time for the bridge to say that it has given up.
const BRIDGE_GRACE: Duration = Duration::from_secs(2);
/// The connection lets its readers have a turn after each message, so few ever wait.
const MESSAGES_WAITING: usize = 16;
const NOT_CONFIRMED: &str = "not confirmed by the MQTT broker";
const NOT_CONNECTED: &str = "there is no connection to the MQTT broker";

#[derive(Clone, Default)]
pub enum Link {
    #[default]
    Starting,
    NotConfigured,
    /// With a line that says why.
    Down(String),
    Up(mpsc::Sender<Request>),
}

/// What is known of one topic.
#[derive(Clone)]
pub enum TopicState {
    /// It was subscribed to at this time, and no message has come.
    NothingSince(Instant),
    Message {
        reading: Reading,
        is_retained: bool,
    },
    NoValue(NoValue),
}

struct Topic {
    state: TopicState,
    changes: broadcast::Sender<TopicState>,
}

impl Topic {
    fn set(&mut self, state: TopicState) {
        // Its last subscription may just have been dropped.
        let _ = self.changes.send(state.clone());
        self.state = state;
    }
}

#[derive(Default)]
pub struct Broker {
    link: Mutex<Link>,
    topics: Mutex<HashMap<String, Topic>>,
    /// Fires when `topics` may give another list.
    pub topics_changed: Notify,
    /// The last ticket that was given out, and the exchanges that await their confirmation.
    tickets: Mutex<(u64, HashMap<u64, oneshot::Sender<()>>)>,
}

/// The topic is subscribed to for as long as one of these is kept.
pub struct Subscription {
    pub state: TopicState,
    changes: broadcast::Receiver<TopicState>,
    broker: Arc<Broker>,
}

impl Subscription {
    /// Waits for the topic's next state. None is skipped unless a flood has overtaken the reader.
    pub async fn advance(&mut self) {
        loop {
            match self.changes.recv().await {
                Ok(state) => return self.state = state,
                Err(broadcast::error::RecvError::Lagged(_)) => {}
                Err(broadcast::error::RecvError::Closed) => std::future::pending().await,
            }
        }
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        self.broker.topics_changed.notify_one();
    }
}

impl Link {
    fn requests(&self) -> Result<mpsc::Sender<Request>, &'static str> {
        match self {
            Self::Up(requests) => Ok(requests.clone()),
            Self::Starting | Self::Down(_) => Err(NOT_CONNECTED),
            Self::NotConfigured => Err("there is no broker; add an [mqtt] table"),
        }
    }

    /// A message may have been missed while there was no connection, so no earlier one counts.
    fn before_any_message(&self) -> TopicState {
        match self.requests() {
            Ok(_) => TopicState::NothingSince(Instant::now()),
            Err(_) if matches!(self, Self::Starting) => TopicState::NoValue(NoValue::WAITING),
            Err(cause) => TopicState::NoValue(NoValue::Failed(cause.into())),
        }
    }
}

/// The text of a message, or why it has none.
fn value_of(text: &str) -> Value {
    picture_in(text).unwrap_or_else(|| Value::new(text))
}

pub fn text_of(message: &Message) -> Result<&str, String> {
    message.text.as_deref().ok_or_else(|| {
        let limit = limits::PAYLOAD_BYTES.check(usize::MAX).err();
        format!(
            "a message was dropped: {}",
            limit.map(|error| error.to_string()).unwrap_or_default()
        )
    })
}

impl Broker {
    pub fn subscribe(self: &Arc<Self>, topic: &str) -> Subscription {
        let mut topics = self.topics.lock();
        let Topic { state, changes } = topics.entry(topic.into()).or_insert_with(|| Topic {
            state: self.link.lock().before_any_message(),
            changes: broadcast::Sender::new(MESSAGES_WAITING),
        });
        self.topics_changed.notify_one();
        Subscription { state: state.clone(), changes: changes.subscribe(), broker: self.clone() }
    }

    /// The topics that have a `Subscription`.
    pub fn topics(&self) -> Vec<String> {
        let mut topics = self.topics.lock();
        topics.retain(|_, topic| topic.changes.receiver_count() > 0);
        topics.keys().cloned().collect()
    }

    pub fn topic_state(&self, topic: &str) -> Option<TopicState> {
        Some(self.topics.lock().get(topic)?.state.clone())
    }

    pub fn problem(&self) -> Option<String> {
        if let Link::Down(problem) = &*self.link.lock() { Some(problem.clone()) } else { None }
    }

    pub fn is_connected(&self) -> bool {
        self.link.lock().requests().is_ok()
    }

    pub fn set_link(&self, link: Link) {
        for topic in self.topics.lock().values_mut() {
            topic.set(link.before_any_message());
        }
        self.tickets.lock().1.clear();
        *self.link.lock() = link;
    }

    pub fn has_sources_for(&self, topic: &str) -> bool {
        self.topics.lock().contains_key(topic)
    }

    /// Passes a message to the sources of its topic, if it has any. It first came `age` ago.
    pub fn deliver(&self, message: &Message, age: Duration) {
        let mut topics = self.topics.lock();
        let Some(topic) = topics.get_mut(&message.topic) else { return };
        // A copy that the broker repeats is no newer than what has come on this connection.
        if message.is_retained && matches!(topic.state, TopicState::Message { .. }) {
            return;
        }
        topic.set(match text_of(message) {
            Err(problem) => TopicState::NoValue(NoValue::Failed(problem)),
            Ok(text) => {
                let (now, age) =
                    (clock::now(), (age.as_millis() as Nanos).saturating_mul(MILLISECOND));
                let mut reading = Reading::of(value_of(text), now.saturating_sub(age));
                (reading.age, reading.is_undated) = (age.saturating_sub(now), message.is_retained);
                TopicState::Message { reading, is_retained: message.is_retained }
            }
        });
    }

    pub fn confirm(&self, ticket: u64) {
        if let Some(waiting) = self.tickets.lock().1.remove(&ticket) {
            // An exchange that has timed out has been reported already.
            let _ = waiting.send(());
        }
    }

    /// Returns once the broker has confirmed it. One that fails is never sent later, though the broker
    /// may have had it.
    pub async fn exchange(&self, exchange: Exchange) -> Result<(), String> {
        let requests = self.link.lock().requests()?;
        let (waiting, confirmed) = oneshot::channel();
        let ticket = {
            let (last, all) = &mut *self.tickets.lock();
            *last += 1;
            all.retain(|_, other| !other.is_closed());
            all.insert(*last, waiting);
            *last
        };
        let deadline = clock::now() + CONFIRMATION_TIMEOUT.as_nanos() as Nanos;
        let send_and_wait = async {
            requests.send(Request::Exchange { exchange, ticket, deadline }).await.ok()?;
            confirmed.await.ok()
        };
        let answer = timeout(CONFIRMATION_TIMEOUT + BRIDGE_GRACE, send_and_wait).await;
        answer.ok().flatten().ok_or(NOT_CONFIRMED.into())
    }
}
