//! Publishes what the panels do, for as long as one connection lasts.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use parking_lot::Mutex;
use serde_json::{Value, json};
use tokio::sync::broadcast::error::RecvError;
use tokio::sync::{mpsc, watch};
use tokio::time::sleep;

use super::discovery::{Offer, announcements};
use super::topics::{ONLINE, Topics};
use crate::config::Mqtt;
use crate::helpers::bridge_messages::{Message, Request};
use crate::helpers::broker::Broker;
use crate::service::{Health, PanelHandle, Service};

/// A marquee changes a panel many times a second, and its state hardly ever.
const STATE_REST: Duration = Duration::from_millis(200);
/// Each snapshot costs a run of the chip's model and a PNG, and Home Assistant records each.
const SNAPSHOT_REST: Duration = Duration::from_secs(2);
/// Home Assistant subscribes to an entity's topics only once it has made the entity.
const AFTER_ANNOUNCING: Duration = Duration::from_secs(2);

/// What outlasts a connection.
#[derive(Default)]
pub struct Memory {
    /// Every panel of which the broker or Home Assistant may know.
    panels: Mutex<BTreeSet<String>>,
    /// Fires when all that was published must be published again.
    repeat: watch::Sender<()>,
}

impl Memory {
    /// More than there can be panels, many times over.
    const MOST_PANELS: usize = 256;

    pub fn home_assistant_said(&self, message: &Message) {
        if message.text.as_deref() == Some(ONLINE) && !message.is_retained {
            self.repeat.send_replace(());
        }
    }

    /// Another program's message that happens to lie under the prefix must be left alone.
    pub fn found_state(&self, panel: &str, message: &Message) {
        let is_ours = |text: &str| {
            let state: Value = serde_json::from_str(text).unwrap_or_default();
            ["showing", "alerts", "backlight"].iter().all(|key| state.get(key).is_some())
        };
        let is_a_name = panel.len() <= base::limits::NAME_BYTES.most
            && panel.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c));
        if message.is_retained
            && is_a_name
            && message.text.as_deref().is_some_and(is_ours)
            && self.add(panel)
        {
            self.repeat.send_replace(());
        }
    }

    fn add(&self, panel: &str) -> bool {
        let mut panels = self.panels.lock();
        panels.len() < Self::MOST_PANELS && panels.insert(panel.into())
    }
}

pub struct Outbound<'a> {
    pub service: &'a Service,
    pub broker: &'a Broker,
    pub settings: &'a Mqtt,
    pub topics: &'a Topics,
    pub memory: &'a Memory,
    pub requests: mpsc::Sender<Request>,
}

fn offer_and_state(panel: &PanelHandle, (health, line): &(Health, String)) -> (Offer, String) {
    let (info, pages) = (panel.info(), panel.page_names());
    let state = json!({
        "state": info.status.state.name(),
        "showing": info.showing,
        "page": pages.iter().find(|page| **page == info.showing),
        "alerts": info.alerts,
        "backlight": info.backlight,
        "health": health.name().to_lowercase(),
        "problem": (*health != Health::Ok).then_some(line),
    });
    let offer = Offer {
        panel: panel.name.clone(),
        has_backlight: panel.has_backlight(),
        pages,
        keys: info.keys,
    };
    (offer, state.to_string())
}

impl Outbound<'_> {
    async fn send(&self, request: Request) {
        // If the bridge has gone, this connection is about to be dropped.
        let _ = self.requests.send(request).await;
    }

    pub async fn publish(&self, topic: String, payload: impl Into<Vec<u8>>, retain: bool) {
        self.send(Request::Publish { topic, payload: payload.into(), retain }).await;
    }

    async fn update_subscriptions(&self, subscribed: &mut BTreeSet<String>) {
        let wanted: BTreeSet<String> =
            self.topics.own_filters().chain(self.broker.topics()).collect();
        for filter in subscribed.difference(&wanted) {
            self.send(Request::Unsubscribe(filter.clone())).await;
        }
        for filter in wanted.difference(subscribed) {
            self.send(Request::Subscribe(filter.clone())).await;
        }
        *subscribed = wanted;
    }

    async fn announce(&self, offers: &[Offer], removed: &[String]) {
        let Some(topic) = self.topics.discovery() else { return };
        for payload in announcements(offers, removed, self.settings, self.topics) {
            self.publish(topic.clone(), payload, false).await;
        }
    }

    /// `sent` has the state that was last published for each panel, and `announced` the last offers.
    async fn publish_states(
        &self,
        sent: &mut HashMap<String, String>,
        announced: &mut Option<Vec<Offer>>,
    ) {
        let health = self.service.health();
        let (offers, states): (Vec<Offer>, Vec<String>) =
            self.service.panels.all().iter().map(|panel| offer_and_state(panel, &health)).unzip();
        let mut removed = self.memory.panels.lock().clone();
        for offer in &offers {
            self.memory.add(&offer.panel);
            removed.remove(&offer.panel);
        }
        let removed = Vec::from_iter(removed);
        let present = offers.iter().map(|offer| &offer.panel).zip(states);
        // An empty message deletes the state that the broker has kept.
        for (panel, state) in
            present.chain(removed.iter().zip(std::iter::repeat(String::new()))).collect::<Vec<_>>()
        {
            if sent.insert(panel.clone(), state.clone()).as_ref() != Some(&state) {
                self.publish(self.topics.of_panel(panel, "state"), state, true).await;
            }
        }
        if announced.as_ref() != Some(&offers) {
            self.announce(&offers, &removed).await;
            *announced = Some(offers);
        }
    }

    async fn keep_states_published(
        &self,
        mut sent: HashMap<String, String>,
        mut announced: Option<Vec<Offer>>,
    ) {
        let (mut changes, mut repeat) =
            (self.service.panels.changes(), self.memory.repeat.subscribe());
        loop {
            self.publish_states(&mut sent, &mut announced).await;
            sleep(STATE_REST).await;
            tokio::select! {
                _ = changes.changed() => {}
                _ = repeat.changed() => (sent, announced) = Default::default(),
            }
        }
    }

    async fn keep_snapshots_published(&self) {
        let (mut changes, mut repeat) =
            (self.service.panels.changes(), self.memory.repeat.subscribe());
        // The serial number of each panel's frame, and the picture that was last sent.
        let mut sent = HashMap::<String, (u64, Vec<u8>)>::new();
        sleep(AFTER_ANNOUNCING).await;
        loop {
            changes.mark_unchanged();
            for panel in self.service.panels.all() {
                let (serial, last) = (panel.mailbox.newest().serial, sent.get(&panel.name));
                if last.is_none_or(|last| last.0 != serial)
                    && let Some(picture) = panel.public_snapshot().await
                {
                    if last.is_none_or(|last| last.1 != picture) {
                        self.publish(
                            self.topics.of_panel(&panel.name, "snapshot"),
                            picture.clone(),
                            false,
                        )
                        .await;
                    }
                    sent.insert(panel.name.clone(), (serial, picture));
                }
            }
            sleep(SNAPSHOT_REST).await;
            tokio::select! {
                _ = changes.changed() => {}
                _ = repeat.changed() => {
                    sent.clear();
                    sleep(AFTER_ANNOUNCING).await;
                }
            }
        }
    }

    async fn publish_keys(&self) {
        let mut keys = self.service.panels.public_keys();
        loop {
            match keys.recv().await {
                Ok((panel, key)) => {
                    let event = json!({ "event_type": key }).to_string();
                    self.publish(self.topics.of_panel(&panel, "key"), event, false).await;
                }
                Err(RecvError::Lagged(_)) => {}
                Err(RecvError::Closed) => return,
            }
        }
    }

    /// Makes the first subscriptions, and gives their filters.
    pub async fn subscribe(&self) -> BTreeSet<String> {
        let mut subscribed = BTreeSet::new();
        self.update_subscriptions(&mut subscribed).await;
        subscribed
    }

    pub async fn run(&self, mut subscribed: BTreeSet<String>) {
        let (mut sent, mut announced) = Default::default();
        // Whoever sees `online` can send at once, and finds no state from an earlier run.
        self.publish_states(&mut sent, &mut announced).await;
        self.publish(self.topics.status(), ONLINE, true).await;
        let follow_sources = async {
            loop {
                self.broker.topics_changed.notified().await;
                self.update_subscriptions(&mut subscribed).await;
            }
        };
        tokio::select! {
            () = follow_sources => {}
            () = self.keep_states_published(sent, announced) => {}
            () = self.keep_snapshots_published(), if self.settings.snapshots => {}
            () = self.publish_keys(), if self.settings.keys => {}
        }
    }
}
