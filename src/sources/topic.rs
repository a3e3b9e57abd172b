//! Readings from the newest message of an MQTT topic.

use std::time::Duration;

use content::pages::{NoValue, Outcome, Source};
use tokio::time::{Instant, sleep_until};

use super::provider::{Answer, Change, Provider};
use crate::helpers::broker::{Subscription, TopicState};

/// A retained message comes within this time of subscribing. Until then, having none is no problem.
const RETAINED_WITHIN: Duration = Duration::from_secs(1);

pub struct TopicReader {
    topic: String,
    subscription: Subscription,
    sources: Vec<Source>,
    stops_waiting_at: Option<Instant>,
}

impl TopicReader {
    pub fn new(topic: String, subscription: Subscription, sources: Vec<Source>) -> Self {
        Self { topic, subscription, sources, stops_waiting_at: None }
    }

    fn outcome(&self, source: &Source, state: &TopicState) -> Outcome {
        let outcome = match (state, source.recipe()) {
            (TopicState::NoValue(cause), _) => Err(cause.clone()),
            (TopicState::Message { reading, .. }, _) if reading.text().is_empty() => {
                Err(NoValue::Absent("its message is empty".into()))
            }
            (TopicState::Message { reading, .. }, Some(recipe)) => recipe.apply(reading.text(), reading),
            _ if self.stops_waiting_at.is_some() => Err(NoValue::Pending),
            _ => Err(NoValue::Absent(
                "no message has come since connecting; check the topic and the broker's access rules, or have its sender retain it".into(),
            )),
        };
        outcome.map_err(|cause| cause.within(&self.topic))
    }
}

impl Provider for TopicReader {
    fn read(&mut self) -> Answer<'_> {
        Box::pin(async {
            let state = self.subscription.state.borrow_and_update().clone();
            self.stops_waiting_at = match state {
                TopicState::NothingSince(since) => {
                    Some(since + RETAINED_WITHIN).filter(|end| *end > Instant::now())
                }
                _ => None,
            };
            Ok(self.sources.iter().map(|source| self.outcome(source, &state)).collect())
        })
    }

    fn changed(&mut self) -> Change<'_> {
        Box::pin(async {
            let end = self.stops_waiting_at;
            tokio::select! {
                _ = self.subscription.state.changed() => {}
                () = sleep_until(end.unwrap_or_else(Instant::now)), if end.is_some() => {}
            }
        })
    }
}
