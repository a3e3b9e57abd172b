//! Lists what is wrong with MQTT among every panel's warnings.

use std::time::Duration;

use parking_lot::Mutex;
use tokio::sync::Notify;

use crate::helpers::broker::Broker;
use crate::service::{MQTT_PART, Service};

/// Each new warning is logged, so a flood of wrong messages must not make one each.
const REST: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Warnings {
    /// The topic of the latest message that was refused, and why.
    refusal: Mutex<Option<(String, String)>>,
    pub changed: Notify,
}

impl Warnings {
    /// A refusal is listed until its topic has a message that is accepted, or until a reload.
    pub fn note(&self, topic: &str, outcome: Result<(), String>) {
        let mut refusal = self.refusal.lock();
        match outcome {
            Err(problem) => *refusal = Some((topic.into(), problem)),
            Ok(()) if refusal.take_if(|(refused, _)| refused == topic).is_some() => {}
            Ok(()) => return,
        }
        self.changed.notify_one();
    }

    pub fn forget_refusal(&self) {
        *self.refusal.lock() = None;
        self.changed.notify_one();
    }

    pub async fn keep_listed(&self, service: &Service, broker: &Broker) {
        loop {
            self.changed.notified().await;
            let refusal = self.refusal.lock().clone();
            let refusal = refusal
                .map(|(topic, problem)| format!("MQTT topic {}: {problem}", base::quoted(&topic)));
            for panel in service.panels.all() {
                panel.note_front_end_problem(MQTT_PART, broker.problem().as_deref());
                panel.note_front_end_problem("MQTT message", refusal.as_deref());
            }
            if refusal.is_some() {
                tokio::time::sleep(REST).await;
            }
        }
    }
}
