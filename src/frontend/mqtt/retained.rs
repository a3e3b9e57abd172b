//! Tells a message that the broker only repeats from one that is new.
//!
//! MQTT 3.1.1 marks a message as retained only when it is sent because of a subscription. So after a
//! live message, lcdbus subscribes again to learn whether the broker has kept it.

use std::collections::HashMap;
use std::time::Duration;

use base::limits;
use parking_lot::Mutex;
use tokio::sync::Notify;
use tokio::time::{Instant, sleep};

use super::topics::{OwnTopic, Topics};
use crate::helpers::bridge_messages::{Exchange, Message};
use crate::helpers::broker::Broker;
use crate::host::clock;
use crate::service::Service;
use crate::state::{Lifetime, Sighting, TopicRecord};

/// A broker that looks its retained messages up on another thread may send them after its answer.
const LATE_COPIES: Duration = Duration::from_millis(100);
/// The rest after asking: this long, and `REST_FOR_EACH_COPY` more for each message that it brought.
const LEAST_REST: Duration = Duration::from_secs(1);
const REST_FOR_EACH_COPY: Duration = Duration::from_millis(100);
/// Room for every value, source, action and panel's topic, twice over.
const MOST_TOPICS: usize = 4 * limits::VALUES.most;

/// What has come on a topic during this connection.
struct TopicActivity {
    at: Instant,
    /// The latest retained copy: when it came, and its digest.
    copy: Option<(Instant, u32)>,
    /// Its message was refused, so the next connection should try it again.
    is_refused: bool,
}

pub struct Arrival {
    /// It has not been acted on before.
    pub is_new: bool,
    /// How long ago it first came.
    pub age: Duration,
}

pub struct RetainedMessages<'a> {
    service: &'a Service,
    broker: &'a Broker,
    topics: &'a Topics,
    activity: Mutex<HashMap<String, TopicActivity>>,
    has_doubt: Notify,
}

fn digest_of(message: &Message) -> u32 {
    base::digest::of_text(message.text.as_deref().unwrap_or_default())
}

impl<'a> RetainedMessages<'a> {
    pub fn new(service: &'a Service, broker: &'a Broker, topics: &'a Topics) -> Self {
        Self { service, broker, topics, activity: Mutex::default(), has_doubt: Notify::new() }
    }

    fn is_set_topic(&self, topic: &str) -> bool {
        matches!(self.topics.recognise(topic), Some(OwnTopic::Set(..)))
    }

    /// Gives whether the topic had been heard before, and whether its message was refused.
    fn note_activity(&self, message: &Message, digest: u32) -> (bool, bool) {
        let (mut activity, now) = (self.activity.lock(), Instant::now());
        let copy = message.is_retained.then_some((now, digest));
        if let Some(known) = activity.get_mut(&message.topic) {
            (known.at, known.copy) = (now, copy.or(known.copy));
            known.is_refused &= message.is_retained;
            return (true, known.is_refused);
        }
        if activity.len() >= MOST_TOPICS {
            let oldest =
                activity.iter().min_by_key(|(_, known)| known.at).map(|(topic, _)| topic.clone());
            activity.remove(&oldest.unwrap_or_default());
        }
        activity.insert(message.topic.clone(), TopicActivity { at: now, copy, is_refused: false });
        (false, false)
    }

    /// `lifetime` is that of the message's effect. With none, it is remembered only for this connection.
    pub fn note(&self, message: &Message, lifetime: Option<Lifetime>) -> Arrival {
        let now = Sighting { digest: digest_of(message), at: clock::unix_milliseconds() };
        let (was_heard, is_refused) = self.note_activity(message, now.digest);
        let record = self.service.values.topic_record(&message.topic);
        let (retained, live) = record.map_or((None, None), |record| (record.retained, record.live));
        let is_the_same = |earlier: &Sighting| message.is_retained && earlier.digest == now.digest;
        let earlier = [live, retained].into_iter().flatten().find(is_the_same);
        if let Some(lifetime) = lifetime
            && !is_refused
        {
            let record = if message.is_retained {
                TopicRecord { retained: Some(earlier.unwrap_or(now)), live: None, lifetime }
            } else {
                TopicRecord { retained, live: Some(now), lifetime }
            };
            self.service.values.set_topic_record(&message.topic, Some(record));
            if !message.is_retained && self.is_set_topic(&message.topic) {
                self.has_doubt.notify_one();
            }
        }
        let age = earlier.map_or(0, |earlier| now.at.saturating_sub(earlier.at).max(0));
        Arrival {
            // A copy on a topic that has been heard is of a message that has come live.
            is_new: !message.is_retained || (!was_heard && earlier.is_none()),
            age: Duration::from_millis(age as u64),
        }
    }

    pub fn note_refusal(&self, topic: &str) {
        if let Some(known) = self.activity.lock().get_mut(topic) {
            known.is_refused = true;
        }
        self.service.values.set_topic_record(topic, None);
    }

    /// Has the broker repeat what it retains under the `set` topics. Gives the time of asking.
    pub async fn ask_broker(&self) -> Result<Instant, String> {
        let asked_at = Instant::now();
        self.broker.exchange(Exchange::Resubscribe(self.topics.set_filter())).await?;
        sleep(LATE_COPIES).await;
        Ok(asked_at)
    }

    /// Whether the broker has repeated this message since it was asked.
    pub fn was_repeated(&self, message: &Message, asked_at: Instant) -> bool {
        let copy = self.activity.lock().get(&message.topic).and_then(|known| known.copy);
        copy.is_some_and(|(at, digest)| at >= asked_at && digest == digest_of(message))
    }

    /// Forgets the `set` topics on which the broker retains nothing. Gives the number of the others.
    fn forget_silent_topics(&self, asked_at: Instant) -> u32 {
        let mut copies = 0;
        for topic in
            self.service.values.recorded_topics().iter().filter(|topic| self.is_set_topic(topic))
        {
            match self.activity.lock().get(topic) {
                Some(known) if known.at >= asked_at => copies += u32::from(known.copy.is_some()),
                _ => self.service.values.set_topic_record(topic, None),
            }
        }
        copies
    }

    /// Keeps the records true to what the broker retains.
    pub async fn keep_asking(&self) {
        loop {
            self.has_doubt.notified().await;
            // A failure ends the connection.
            let copies =
                self.ask_broker().await.map_or(0, |asked_at| self.forget_silent_topics(asked_at));
            sleep(LEAST_REST + REST_FOR_EACH_COPY * copies).await;
        }
    }
}
