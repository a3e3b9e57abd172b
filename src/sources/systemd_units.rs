//! Follows the states of systemd's units, and how many have failed, by systemd's signals.

use std::collections::HashMap;
use std::time::Duration;

use content::reading::{Outcome, Reading, Source};
use content::value::{NoValue, Value};
use futures_lite::StreamExt;
use futures_lite::stream::Boxed;
use zbus::zvariant::{OwnedObjectPath, OwnedValue};
use zbus::{Connection, Message, MessageStream};

use super::provider::{Answer, Change, Provider};
use crate::host::clock;

const SYSTEMD: &str = "org.freedesktop.systemd1";
const MANAGER_PATH: &str = "/org/freedesktop/systemd1";
const MANAGER: &str = "org.freedesktop.systemd1.Manager";
const UNIT: &str = "org.freedesktop.systemd1.Unit";
const PROPERTIES: &str = "org.freedesktop.DBus.Properties";

/// Longer than a daemon-reload takes on the slowest Pi.
const CALL_TIMEOUT: Duration = Duration::from_secs(25);
const RETRY_AFTER: Duration = Duration::from_secs(10);

/// Where systemd is to be found.
#[derive(Clone, Copy)]
pub enum Systemd {
    Nowhere,
    OnSystemBus,
    OnSessionBus,
}

fn unit_path(unit: &str) -> String {
    let escape = |(at, byte): (usize, u8)| {
        let is_plain = byte.is_ascii_alphabetic() || (at > 0 && byte.is_ascii_digit());
        if is_plain { char::from(byte).to_string() } else { format!("_{byte:02x}") }
    };
    format!("{MANAGER_PATH}/unit/{}", unit.bytes().enumerate().map(escape).collect::<String>())
}

fn text_of(value: &OwnedValue) -> String {
    let count = || u32::try_from(value).map(|count| count.to_string());
    <&str>::try_from(value).map(String::from).or_else(|_| count()).unwrap_or_default()
}

fn reading(text: String) -> Outcome {
    Ok(Reading::new(text, clock::now()))
}

/// One property of one of systemd's objects.
#[derive(Clone)]
struct Watched {
    path: String,
    property: &'static str,
    outcome: Outcome,
    /// Set for `{failed_units:names}`. A change of the watched count is then only the cue to ask for the names.
    lists_names: bool,
}

/// It has a connection of its own, so that the service's clients never wait behind its signals.
struct Subscription {
    bus: Connection,
    signals: Boxed<zbus::Result<Message>>,
    /// The unique name of systemd. Anyone can send a signal, so only those from it count.
    systemd: Option<String>,
    watched: Vec<Watched>,
}

impl Subscription {
    async fn listen(&mut self, rule: &str) -> zbus::Result<()> {
        let stream = MessageStream::for_match_rule(
            format!("type='signal',{rule}").as_str(),
            &self.bus,
            None,
        )
        .await?;
        let earlier = std::mem::replace(&mut self.signals, futures_lite::stream::pending().boxed());
        self.signals = earlier.or(stream).boxed();
        Ok(())
    }

    async fn get(&mut self, path: &str, interface: &str, property: &str) -> zbus::Result<String> {
        let reply = self
            .bus
            .call_method(Some(SYSTEMD), path, Some(PROPERTIES), "Get", &(interface, property))
            .await?;
        Ok(text_of(&reply.body().deserialize()?))
    }

    /// It listens before it reads, so that no change is missed.
    async fn watch(&mut self, source: &Source) -> zbus::Result<Watched> {
        let (path, interface, property) = match source {
            // Signals come from a unit's own name, and not from an alias.
            Source::Unit(name) => {
                (unit_path(&self.get(&unit_path(name), UNIT, "Id").await?), UNIT, "ActiveState")
            }
            _ => (MANAGER_PATH.into(), MANAGER, "NFailedUnits"),
        };
        self.listen(&format!(
            "sender='{SYSTEMD}',path='{path}',member='PropertiesChanged',arg0='{interface}'"
        ))
        .await?;
        let state = self.get(&path, interface, property).await?;
        let is_unknown =
            state == "inactive" && self.get(&path, UNIT, "LoadState").await? == "not-found";
        let outcome = if is_unknown {
            Err(NoValue::Failed("systemd knows no such unit".into()))
        } else {
            reading(state)
        };
        Ok(Watched { path, property, outcome, lists_names: *source == Source::FailedUnitNames })
    }

    async fn start(
        builder: zbus::connection::Builder<'_>,
        sources: &[Source],
    ) -> zbus::Result<Self> {
        let bus = builder.build().await?;
        let mut this = Self {
            bus,
            signals: futures_lite::stream::pending().boxed(),
            systemd: None,
            watched: Vec::new(),
        };
        this.listen(&format!(
            "sender='org.freedesktop.DBus',member='NameOwnerChanged',arg0='{SYSTEMD}'"
        ))
        .await?;
        this.listen(&format!("sender='{SYSTEMD}',path='{MANAGER_PATH}',member='Reloading'"))
            .await?;
        let owner =
            zbus::fdo::DBusProxy::new(&this.bus).await?.get_name_owner(SYSTEMD.try_into()?).await;
        let Ok(owner) = owner else { return Ok(this) };
        this.systemd = Some(owner.to_string());
        this.bus.call_method(Some(SYSTEMD), MANAGER_PATH, Some(MANAGER), "Subscribe", &()).await?;
        for source in sources {
            let watched = match this.watch(source).await {
                // A name that no unit can have costs only its own reading.
                Err(zbus::Error::MethodError(name, text, _))
                    if name.ends_with("InvalidArgs") || name.ends_with("UnknownObject") =>
                {
                    Watched {
                        path: String::new(),
                        property: "",
                        lists_names: false,
                        outcome: Err(NoValue::Failed(text.unwrap_or_default())),
                    }
                }
                watched => watched?,
            };
            this.watched.push(watched);
        }
        Ok(this)
    }

    async fn failed_units(bus: &Connection) -> zbus::Result<Value> {
        /// A unit's name comes first.
        type Listed = (
            String,
            String,
            String,
            String,
            String,
            String,
            OwnedObjectPath,
            u32,
            String,
            OwnedObjectPath,
        );
        let states = (["failed"].as_slice(),);
        let reply = bus
            .call_method(Some(SYSTEMD), MANAGER_PATH, Some(MANAGER), "ListUnitsFiltered", &states)
            .await?;
        let mut names = Vec::from_iter(
            reply.body().deserialize::<Vec<Listed>>()?.into_iter().map(|unit| unit.0),
        );
        names.sort();
        Ok(Value::list(names.into_iter().map(Value::new).collect()))
    }

    fn outcomes(&self) -> impl Future<Output = Vec<Outcome>> + use<> {
        let (bus, watched) = (self.bus.clone(), self.watched.clone());
        async move {
            let mut outcomes = Vec::new();
            for Watched { outcome, lists_names, .. } in watched {
                outcomes.push(match lists_names {
                    false => outcome,
                    true => {
                        match tokio::time::timeout(CALL_TIMEOUT, Self::failed_units(&bus)).await {
                            Ok(Ok(names)) => Ok(Reading::of(names, clock::now())),
                            Ok(Err(error)) => {
                                Err(format!("systemd cannot be asked: {error}").into())
                            }
                            Err(_) => Err(NoValue::Failed("systemd does not answer".into())),
                        }
                    }
                });
            }
            outcomes
        }
    }

    /// The state is taken from the signal. Asking for it would load a unit that systemd has just
    /// unloaded, which sends another signal, without end.
    fn take(&mut self, signal: &Message) {
        let (header, body) = (signal.header(), signal.body());
        let Ok((_, changed, _)) =
            body.deserialize::<(&str, HashMap<&str, OwnedValue>, Vec<&str>)>()
        else {
            return;
        };
        for watched in self
            .watched
            .iter_mut()
            .filter(|watched| header.path().is_some_and(|path| path.as_str() == watched.path))
        {
            // A unit that does not exist is "inactive" too.
            if let Some(state) = changed.get(watched.property).map(text_of)
                && (watched.outcome.is_ok() || state != "inactive")
            {
                watched.outcome = reading(state);
            }
        }
    }

    /// Waits for a signal. Tells whether the subscription is still good.
    async fn follow(&mut self) -> bool {
        let Some(Ok(signal)) = self.signals.next().await else { return false };
        let header = signal.header();
        let sender = header.sender().map(|name| name.as_str());
        match header.member().map(|name| name.as_str()) {
            Some("NameOwnerChanged") => return sender != Some("org.freedesktop.DBus"),
            _ if sender != self.systemd.as_deref() => {}
            // A unit's file may have come or gone by the end of a reload.
            Some("Reloading") => return signal.body().deserialize() == Ok(true),
            _ => self.take(&signal),
        }
        true
    }
}

pub struct Units {
    systemd: Systemd,
    sources: Vec<Source>,
    subscription: Option<Subscription>,
}

impl Units {
    pub fn new(systemd: Systemd, sources: Vec<Source>) -> Self {
        Self { systemd, sources, subscription: None }
    }

    fn absent(&self, cause: &str) -> Vec<Outcome> {
        vec![Err(NoValue::Absent(cause.into())); self.sources.len()]
    }
}

impl Provider for Units {
    fn read(&mut self) -> Answer<'_> {
        Box::pin(async {
            let builder = match self.systemd {
                Systemd::Nowhere => return Ok(self.absent("only the service can read it")),
                Systemd::OnSystemBus => zbus::connection::Builder::system,
                Systemd::OnSessionBus => zbus::connection::Builder::session,
            };
            if self.subscription.is_none() {
                let start = async { Subscription::start(builder()?, &self.sources).await };
                let started = tokio::time::timeout(CALL_TIMEOUT, start)
                    .await
                    .map_err(|_| "systemd does not answer")?;
                self.subscription =
                    Some(started.map_err(|error| format!("systemd cannot be asked: {error}"))?);
            }
            let with_systemd =
                self.subscription.as_ref().filter(|subscription| subscription.systemd.is_some());
            let Some(outcomes) = with_systemd.map(Subscription::outcomes) else {
                return Ok(self.absent("systemd is not on the bus"));
            };
            let outcomes = outcomes.await;
            // A list that could not be had is asked for again, with no signal.
            if self
                .sources
                .iter()
                .zip(&outcomes)
                .any(|(source, outcome)| *source == Source::FailedUnitNames && outcome.is_err())
            {
                self.subscription = None;
            }
            Ok(outcomes)
        })
    }

    fn changed(&mut self) -> Change<'_> {
        Box::pin(async {
            let Some(subscription) = &mut self.subscription else {
                return tokio::time::sleep(RETRY_AFTER).await;
            };
            if !subscription.follow().await {
                self.subscription = None;
            }
        })
    }
}
