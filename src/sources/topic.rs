//! Readings from the messages of an MQTT topic.

use std::time::Duration;

use content::reading::Outcome;
use content::value::NoValue;
use tokio::time::{Instant, sleep_until};

use super::provider::{Answer, Change, Provider};
use crate::helpers::broker::{Subscription, TopicState};

/// A retained message comes within this time of subscribing. Until then, having none is no problem.
const RETAINED_WITHIN: Duration = Duration::from_secs(1);
const NO_MESSAGE: &str = "no message has come since connecting; check the topic and the broker's access rules, or have its sender retain it";

pub struct TopicReader {
    topic: String,
    subscription: Subscription,
    /// When having no message becomes worth a warning, if that is still to come.
    warns_at: Option<Instant>,
}

impl TopicReader {
    pub fn new(topic: String, subscription: Subscription) -> Self {
        Self { topic, subscription, warns_at: None }
    }

    fn outcome(&mut self) -> Outcome {
        self.warns_at = None;
        match &self.subscription.state {
            TopicState::NoValue(cause) => Err(cause.clone()),
            TopicState::Message { reading, .. } if reading.value.text().is_empty() => {
                Err(NoValue::Absent("its message is empty".into()))
            }
            TopicState::Message { reading, .. } => Ok(reading.clone()),
            TopicState::NothingSince(since) => {
                self.warns_at =
                    Some(*since + RETAINED_WITHIN).filter(|time| *time > Instant::now());
                Err(NoValue::Waiting(self.warns_at.is_none().then(|| NO_MESSAGE.into())))
            }
        }
    }
}

impl Provider for TopicReader {
    fn read(&mut self) -> Answer<'_> {
        Box::pin(async { Ok(vec![self.outcome().map_err(|cause| cause.within(&self.topic))]) })
    }

    fn changed(&mut self) -> Change<'_> {
        Box::pin(async {
            let warns_at = self.warns_at;
            tokio::select! {
                () = self.subscription.advance() => {}
                () = sleep_until(warns_at.unwrap_or_else(Instant::now)), if warns_at.is_some() => {}
            }
        })
    }
}
