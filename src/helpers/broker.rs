//! The MQTT broker as sources and actions see it. The MQTT front end keeps this up to date.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use base::limits;
use content::pages::{NoValue, Reading};
use parking_lot::Mutex;
use tokio::sync::{Notify, mpsc, oneshot, watch};
use tokio::time::{Instant, timeout};

use super::bridge_messages::{Message, Request};
use crate::host::clock;

/// A broker that is there acknowledges within a second, even over the internet.
const ACKNOWLEDGEMENT_TIMEOUT: Duration = Duration::from_secs(10);
const NOT_CONNECTED: &str = "there is no connection to the MQTT broker";

#[derive(Clone, Default)]
pub enum Connection {
    #[default]
    Starting,
    NotConfigured,
    /// With a line that says why.
    Down(String),
    Up(mpsc::Sender<Request>),
}

/// What is known of one topic.
#[derive(Clone)]
pub enum Heard {
    /// It was subscribed to at this time, and no message has come.
    NothingSince(Instant),
    Message {
        reading: Reading,
        is_retained: bool,
    },
    NoValue(NoValue),
}

struct Topic {
    heard: watch::Sender<Heard>,
    /// It outlasts the connection, so that a broker's copy of it does not pass for a new message.
    latest: Option<Reading>,
}

#[derive(Default)]
pub struct Broker {
    connection: Mutex<Connection>,
    topics: Mutex<HashMap<String, Topic>>,
    /// Fires when `topics` may give another list.
    pub topics_changed: Notify,
    /// The last ticket that was given out, and the publications that await an acknowledgement.
    tickets: Mutex<(u64, HashMap<u64, oneshot::Sender<()>>)>,
}

/// The topic is subscribed to for as long as one of these is kept.
pub struct Subscription {
    pub heard: watch::Receiver<Heard>,
    broker: Arc<Broker>,
}

impl Drop for Subscription {
    fn drop(&mut self) {
        self.broker.topics_changed.notify_one();
    }
}

impl Connection {
    fn requests(&self) -> Result<mpsc::Sender<Request>, &'static str> {
        match self {
            Self::Up(requests) => Ok(requests.clone()),
            Self::Starting | Self::Down(_) => Err(NOT_CONNECTED),
            Self::NotConfigured => Err("there is no broker; add an [mqtt] table"),
        }
    }

    /// A message may have been missed while there was no connection, so no earlier one counts.
    fn before_any_message(&self) -> Heard {
        match self.requests() {
            Ok(_) => Heard::NothingSince(Instant::now()),
            Err(_) if matches!(self, Self::Starting) => Heard::NoValue(NoValue::Pending),
            Err(cause) => Heard::NoValue(NoValue::Failed(cause.into())),
        }
    }
}

/// The text of a message, or why it has none.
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
        let topic = topics.entry(topic.into()).or_insert_with(|| Topic {
            heard: watch::Sender::new(self.connection.lock().before_any_message()),
            latest: None,
        });
        self.topics_changed.notify_one();
        Subscription { heard: topic.heard.subscribe(), broker: self.clone() }
    }

    /// The topics that have a `Subscription`.
    pub fn topics(&self) -> Vec<String> {
        let mut topics = self.topics.lock();
        topics.retain(|_, topic| !topic.heard.is_closed());
        topics.keys().cloned().collect()
    }

    pub fn heard(&self, topic: &str) -> Option<Heard> {
        Some(self.topics.lock().get(topic)?.heard.borrow().clone())
    }

    pub fn problem(&self) -> Option<String> {
        if let Connection::Down(problem) = &*self.connection.lock() {
            Some(problem.clone())
        } else {
            None
        }
    }

    pub fn is_connected(&self) -> bool {
        self.connection.lock().requests().is_ok()
    }

    pub fn set_connection(&self, connection: Connection) {
        for topic in self.topics.lock().values() {
            topic.heard.send_replace(connection.before_any_message());
        }
        self.tickets.lock().1.clear();
        *self.connection.lock() = connection;
    }

    /// Passes a message to the sources of its topic, if it has any.
    pub fn deliver(&self, message: &Message) {
        let mut topics = self.topics.lock();
        let Some(topic) = topics.get_mut(&message.topic) else { return };
        let (earlier, is_retained) = (topic.latest.take(), message.is_retained);
        topic.heard.send_replace(match text_of(message) {
            Err(problem) => Heard::NoValue(NoValue::Failed(problem)),
            Ok(text) => {
                let repeated = earlier.filter(|earlier| is_retained && earlier.text() == text);
                let reading = repeated.unwrap_or_else(|| Reading::new(text, clock::now()));
                topic.latest = Some(reading.clone());
                Heard::Message { reading, is_retained }
            }
        });
    }

    pub fn acknowledge(&self, ticket: u64) {
        if let Some(waiting) = self.tickets.lock().1.remove(&ticket) {
            // A publication that has timed out has been reported already.
            let _ = waiting.send(());
        }
    }

    /// Returns once the broker has the message. One that fails is never sent later.
    pub async fn publish(&self, topic: &str, payload: &str, retain: bool) -> Result<(), String> {
        let requests = self.connection.lock().requests()?;
        let (waiting, acknowledged) = oneshot::channel();
        let ticket = {
            let (last, all) = &mut *self.tickets.lock();
            *last += 1;
            all.retain(|_, other| !other.is_closed());
            all.insert(*last, waiting);
            Some(*last)
        };
        let request =
            Request::Publish { topic: topic.into(), payload: payload.into(), retain, ticket };
        let exchange = async {
            requests.send(request).await.ok()?;
            acknowledged.await.ok()
        };
        let answer = timeout(ACKNOWLEDGEMENT_TIMEOUT, exchange).await;
        answer.ok().flatten().ok_or("the MQTT broker has not answered".into())
    }
}
