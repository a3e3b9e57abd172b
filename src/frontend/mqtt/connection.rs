//! Hands out the messages of one connection to the broker.

use base::limits;
use parking_lot::Mutex;
use tokio::sync::Notify;

use super::inbound::{Inbound, lifetime_of};
use super::outbound::Outbound;
use super::retained::RetainedMessages;
use super::topics::{Clash, OFFLINE, ONLINE, OwnTopic};
use super::twins::Twin;
use super::warnings::Warnings;
use crate::config::ACTION_LEVEL;
use crate::helpers::bridge_messages::Message;
use crate::state::Lifetime;

pub struct Connection<'a> {
    outbound: Outbound<'a>,
    inbound: &'a Inbound,
    warnings: &'a Warnings,
    instance: &'a str,
    retained: RetainedMessages<'a>,
    /// Messages for actions wait here, each with its action's name, until the broker has shown that it
    /// does not retain them.
    held_actions: Mutex<Vec<(String, Message)>>,
    action_was_held: Notify,
    status_is_wrong: Notify,
    prefix_twin: Twin<'a>,
    machine_twin: Twin<'a>,
}

impl<'a> Connection<'a> {
    pub fn new(
        outbound: Outbound<'a>,
        inbound: &'a Inbound,
        warnings: &'a Warnings,
        instance: &'a str,
    ) -> Self {
        let Outbound { service, broker, topics, .. } = outbound;
        Self {
            outbound,
            inbound,
            warnings,
            instance,
            retained: RetainedMessages::new(service, broker, topics),
            held_actions: Mutex::default(),
            action_was_held: Notify::new(),
            status_is_wrong: Notify::new(),
            prefix_twin: Twin::new(Clash::Prefix, instance, service.problems()),
            machine_twin: Twin::new(Clash::MachineId, instance, service.problems()),
        }
    }

    fn twin(&self, clash: Clash) -> &Twin<'a> {
        match clash {
            Clash::Prefix => &self.prefix_twin,
            Clash::MachineId => &self.machine_twin,
        }
    }

    async fn apply(&self, levels: (&str, &str), message: &Message) {
        let outcome = self.inbound.take(levels, message).await;
        if outcome.is_err() {
            self.retained.note_refusal(&message.topic);
        }
        self.warnings.note(&message.topic, outcome);
    }

    fn hold_action(&self, name: &str, message: &Message) {
        let mut held = self.held_actions.lock();
        match limits::WAITING_RUNS.check(held.len() + 1) {
            Ok(()) => held.push((name.into(), message.clone())),
            Err(error) => self.warnings.note(&message.topic, Err(error.to_string())),
        }
        self.action_was_held.notify_one();
    }

    pub async fn take(&self, message: &Message) {
        let Outbound { broker, topics, memory, .. } = self.outbound;
        let own_topic = topics.recognise(&message.topic);
        let lifetime = match own_topic {
            Some(OwnTopic::Set(first, second)) => lifetime_of((first, second)),
            _ => broker.has_sources_for(&message.topic).then_some(Lifetime::Always),
        };
        let arrival = self.retained.note(message, lifetime);
        broker.deliver(message, arrival.age);
        match own_topic {
            Some(OwnTopic::Set(..)) if !arrival.is_new => {}
            Some(OwnTopic::Set(ACTION_LEVEL, name)) if !message.is_retained => {
                self.hold_action(name, message)
            }
            Some(OwnTopic::Set(first, second)) => self.apply((first, second), message).await,
            Some(OwnTopic::StateOf(panel)) => memory.found_state(panel, message),
            Some(OwnTopic::HomeAssistantStatus) => memory.home_assistant_said(message),
            Some(OwnTopic::Instance(clash)) => self.twin(clash).hear(message),
            // The broker notices late that an earlier run has gone, and then sends that run's will.
            Some(OwnTopic::Status)
                if !message.is_retained && message.text.as_deref() == Some(OFFLINE) =>
            {
                self.status_is_wrong.notify_one()
            }
            Some(OwnTopic::Status) | None => {}
        }
    }

    /// Brokers that are bridged pass their retained messages to each other as new ones, each time that
    /// they connect.
    async fn start_held_actions(&self) {
        loop {
            self.action_was_held.notified().await;
            let held = std::mem::take(&mut *self.held_actions.lock());
            if held.is_empty() {
                continue;
            }
            let asked = self.retained.ask_broker().await;
            for (name, mut message) in held {
                match &asked {
                    Ok(asked_at) => {
                        message.is_retained = self.retained.was_repeated(&message, *asked_at);
                        self.apply((ACTION_LEVEL, &name), &message).await;
                    }
                    Err(problem) => self.warnings.note(&message.topic, Err(problem.clone())),
                }
            }
        }
    }

    async fn keep_status_right(&self) {
        loop {
            self.status_is_wrong.notified().await;
            self.outbound.publish(self.outbound.topics.status(), ONLINE, true).await;
        }
    }

    async fn watch_for_a_twin(&self, clash: Clash) {
        match self.outbound.topics.instance(clash) {
            Some(topic) => {
                self.twin(clash)
                    .watch(|| self.outbound.publish(topic.clone(), self.instance, false))
                    .await
            }
            None => std::future::pending().await,
        }
    }

    /// All that the connection does unasked.
    pub async fn run(&self) {
        let subscribed = self.outbound.subscribe().await;
        tokio::select! {
            () = self.outbound.run(subscribed) => {}
            () = self.retained.keep_asking() => {}
            () = self.start_held_actions() => {}
            () = self.keep_status_right() => {}
            () = self.watch_for_a_twin(Clash::Prefix) => {}
            () = self.watch_for_a_twin(Clash::MachineId) => {}
        }
    }
}
