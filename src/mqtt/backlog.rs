//! Events on their way to lcdbusd. In a flood, newer messages take the place of older ones.

use std::time::Duration;

use parking_lot::Mutex;
use tokio::sync::Notify;

use crate::helpers::Outgoing;
use crate::helpers::bridge_messages::{BridgeEvent, Message, READINGS_WAITING};

/// The pause after each batch. A panel draws no more often than this.
const REST: Duration = Duration::from_millis(10);
/// With this much waiting, the broker has to wait too.
const MOST_WAITING: usize = 256;
const MOST_BYTES: usize = 512 * 1024;

pub struct Backlog {
    /// Each filter, with how many messages of one of its topics may wait. The first that fits counts.
    rooms: Vec<(String, usize)>,
    waiting: Mutex<Vec<BridgeEvent>>,
    filled: Notify,
    emptied: Notify,
}

fn message_in(event: &BridgeEvent) -> Option<&Message> {
    if let BridgeEvent::Message(message) = event { Some(message) } else { None }
}

impl Backlog {
    pub fn new(rooms: Vec<(String, usize)>) -> Self {
        Self { rooms, waiting: Mutex::default(), filled: Notify::new(), emptied: Notify::new() }
    }

    pub fn push(&self, event: BridgeEvent) {
        let mut waiting = self.waiting.lock();
        if let Some(Message { topic, is_retained, .. }) = message_in(&event) {
            let own_room = self.rooms.iter().find(|(filter, _)| rumqttc::matches(topic, filter));
            let room = own_room.map_or(READINGS_WAITING, |(_, room)| *room);
            // A retained copy may be older than the message before it, and so cannot take its place.
            let is_older = |other: &BridgeEvent| {
                message_in(other)
                    .is_some_and(|other| other.topic == *topic && other.is_retained == *is_retained)
            };
            if waiting.iter().filter(|other| is_older(other)).count() >= room
                && let Some(oldest) = waiting.iter().position(is_older)
            {
                waiting.remove(oldest);
            }
        }
        waiting.push(event);
        self.filled.notify_one();
    }

    fn is_full(&self) -> bool {
        let waiting = self.waiting.lock();
        let size =
            |message: &Message| message.topic.len() + message.text.as_ref().map_or(0, String::len);
        waiting.len() >= MOST_WAITING
            || waiting.iter().filter_map(message_in).map(size).sum::<usize>() >= MOST_BYTES
    }

    pub async fn wait_for_room(&self) {
        while self.is_full() {
            self.emptied.notified().await;
        }
    }

    /// Returns when lcdbusd takes no more.
    pub async fn forward(&self, mut outgoing: Outgoing) {
        loop {
            self.filled.notified().await;
            let batch = std::mem::take(&mut *self.waiting.lock());
            self.emptied.notify_one();
            for event in &batch {
                if outgoing.send(event).await.is_err() {
                    return;
                }
            }
            if batch.iter().any(|event| message_in(event).is_some()) {
                tokio::time::sleep(REST).await;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn message(topic: &str, text: impl ToString) -> BridgeEvent {
        BridgeEvent::Message(Message {
            topic: topic.into(),
            text: Some(text.to_string()),
            is_retained: false,
        })
    }

    #[test]
    fn a_flood_leaves_the_newest_text_and_the_newest_notices_in_their_order() {
        let backlog = Backlog::new(vec![("+/notify".into(), 16), ("text".into(), 1)]);
        for number in 0..100 {
            ["a/notify", "text"].iter().for_each(|topic| backlog.push(message(topic, number)));
        }
        let notices = (84..100).map(|number| message("a/notify", number));
        assert_eq!(*backlog.waiting.lock(), Vec::from_iter(notices.chain([message("text", 99)])));
        assert!(!backlog.is_full());
    }

    #[test]
    fn many_topics_or_large_messages_fill_it() {
        for (count, size) in [(MOST_WAITING, 1), (8, 64 * 1024)] {
            let backlog = Backlog::new(Vec::new());
            (0..count)
                .for_each(|topic| backlog.push(message(&topic.to_string(), "x".repeat(size))));
            assert!(backlog.is_full());
        }
    }
}
