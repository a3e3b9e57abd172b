//! Takes messages from the bus, gives each client a session, and sends replies and signals.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use base::quoted;
use futures_lite::StreamExt;
use parking_lot::Mutex;
use tokio::sync::mpsc;
use zbus::fdo::DBusProxy;
use zbus::message::{Flags, Header, Type};
use zbus::{Connection, MatchRule, Message, MessageStream};

use super::error::{CallError, Result, checked};
use super::object::Object;
use super::{contract, methods, signals, standard};
use crate::service::{Events, Permit, Service, Session, Task};

const THE_BUS: &str = "org.freedesktop.DBus";
const DEPARTURES: &str =
    "type='signal',sender='org.freedesktop.DBus',member='NameOwnerChanged',arg2=''";
/// A lost call is logged at most this often, since anyone can send one.
const LOST_CALL_PAUSE: Duration = Duration::from_secs(1);
/// Far more than fingers or a knob can make while the bus is slow.
const QUEUED_KEYS: usize = 1024;
/// The methods that add or remove objects. Their signals go out before their replies.
const CHANGES_OBJECTS: [&str; 3] = ["CreateScreen", "Close", "Reload"];

struct Server {
    bus: Connection,
    service: Arc<Service>,
    events: tokio::sync::Mutex<Events>,
    private_signals: mpsc::Sender<Message>,
    last_lost_call: Mutex<Option<Instant>>,
}

fn sender<'a>(header: &'a Header) -> &'a str {
    header.sender().map_or("", |name| name.as_str())
}

fn member<'a>(header: &'a Header) -> &'a str {
    header.member().map_or("", |name| name.as_str())
}

impl Server {
    async fn send(&self, message: zbus::Result<Message>) {
        if let Err(error) = async { self.bus.send(&message?).await }.await {
            log::debug!("a message was not sent: {error}");
        }
    }

    async fn announce(&self) {
        let mut events = self.events.lock().await;
        for event in events.take() {
            for signal in signals::of(&event).unwrap_or_default() {
                self.send(checked(signal)).await;
            }
        }
    }

    fn log_lost_call(&self, header: &Header, cause: &str) {
        let mut last = self.last_lost_call.lock();
        if last.is_none_or(|last| last.elapsed() >= LOST_CALL_PAUSE) {
            *last = Some(Instant::now());
            let method = quoted(member(header));
            log::warn!(
                "{method} was not applied, and its sender will not hear of it: {cause}. With dbus-send, add --print-reply"
            );
        }
    }

    /// Asks the bus for a client's user id, which fails if the client has left. Without a bus, the
    /// peer is this process.
    async fn find_user(&self, client: &str) -> Option<u32> {
        if !self.bus.is_bus() {
            return Some(nix::unistd::getuid().as_raw());
        }
        let bus = DBusProxy::new(&self.bus).await.ok()?;
        bus.get_connection_unix_user(client.try_into().ok()?).await.ok()
    }

    /// `has_left` is set if the client turns out to have left the bus.
    async fn dispatch(
        &self,
        permit: &mut Permit,
        call: &Message,
        has_left: &mut bool,
    ) -> Result<Message> {
        let header = call.header();
        let (path, method) = (header.path().map_or("", |path| path.as_str()), member(&header));
        let interface = match header.interface() {
            Some(name) => name.as_str(),
            None => standard::interface_with(&self.service, path, method)?,
        };
        let is_standard = standard::interfaces_at(path).any(|own| own == interface);
        // The caller's user is looked up only for keys and for calls on screens, since asking takes time.
        let needs_user = !is_standard
            && (["CreateScreen", "PressKey"].contains(&method) || path.contains("/screens/"));
        if needs_user && permit.session.user.get().is_none() {
            match self.find_user(sender(&header)).await {
                Some(user) => drop(permit.session.user.set(user)),
                None => *has_left = true,
            }
        }
        let object = Object::find(&self.service, path)
            .or((interface == standard::PEER).then_some(Object::Folder));
        let object = object.ok_or_else(|| {
            let message = format!(
                "there is no object {}; its screen or panel may have gone, so look it up again",
                quoted(path)
            );
            CallError::standard("UnknownObject", message)
        })?;
        if !is_standard && !object.has(interface) {
            return Err(standard::unknown_interface(interface));
        }
        contract::check_call(interface, method, &call.body().signature().to_string_no_parens())?;
        if is_standard {
            return standard::call(&self.service, &object, path, method, call);
        }
        let reply = methods::call(permit, &object, interface, method, call).await;
        if CHANGES_OBJECTS.contains(&method) {
            self.announce().await;
        }
        reply
    }

    async fn answer(&self, call: &Message, result: Result<Message>, has_left: bool) {
        let header = call.header();
        let is_awaited = !has_left && !header.primary().flags().contains(Flags::NoReplyExpected);
        match result {
            _ if is_awaited => self.send(result.or_else(|error| error.into_reply(call))).await,
            Err(error) => self.log_lost_call(&header, &error.message),
            Ok(_) => {}
        }
    }

    /// A call joins its session's queue here, in the order of arrival.
    async fn accept(self: &Arc<Self>, session: &Arc<Session>, call: Message) {
        let permit = match session.enqueue(call.data().len()) {
            Ok(permit) => permit,
            Err(error) => return self.answer(&call, Err(error.into()), false).await,
        };
        let server = self.clone();
        self.service.supervisor.spawn_job("D-Bus call", async move {
            let (mut permit, mut has_left) = (permit.await, false);
            // Boxed, so that a call which only waits takes little memory.
            let result = Box::pin(server.dispatch(&mut permit, &call, &mut has_left)).await;
            Box::pin(server.answer(&call, result, has_left)).await;
        });
    }

    fn open_session(&self, client: String) -> Arc<Session> {
        let private_signals = self.private_signals.clone();
        Session::open(self.service.clone(), move |panel, delivery| {
            let signal = signals::for_owner(&client, panel, delivery);
            if signal.is_some_and(|signal| private_signals.try_send(signal).is_err()) {
                log::warn!("panel {panel}: a key was lost, since the bus does not keep up");
            }
        })
    }

    async fn receive(self: Arc<Self>, mut messages: MessageStream) {
        let mut sessions: HashMap<String, Arc<Session>> = HashMap::new();
        while let Some(received) = messages.next().await {
            let Ok(message) = received else { continue };
            let header = message.header();
            match (header.message_type(), sender(&header)) {
                (Type::MethodCall, client) => {
                    let session = sessions
                        .entry(client.into())
                        .or_insert_with(|| self.open_session(client.into()));
                    self.accept(session, message.clone()).await;
                }
                // A client's departure comes after all of its calls.
                (Type::Signal, THE_BUS) => {
                    if let Ok((client, _, "")) = message.body().deserialize::<(&str, &str, &str)>()
                    {
                        sessions.remove(client);
                    }
                }
                // dbus-send sends a signal unless told otherwise. The bus lets anyone send one, so
                // it must not act as a call.
                (Type::Signal, _) => {
                    self.log_lost_call(&header, "it came as a signal, not as a method call")
                }
                _ => {}
            }
        }
        // The bus has gone, which the process notices by itself.
        std::future::pending().await
    }
}

/// Serves until the tasks are dropped. The caller takes the name afterwards.
pub async fn serve(bus: &Connection, service: &Arc<Service>) -> Result<[Task; 2], String> {
    let messages = MessageStream::from(bus);
    if bus.is_bus() {
        let watch = async {
            zbus::Result::Ok(
                DBusProxy::new(bus).await?.add_match_rule(MatchRule::try_from(DEPARTURES)?).await?,
            )
        };
        watch.await.map_err(|error| format!("the bus failed: {error}; start the service again"))?;
    }
    let (private_signals, mut to_send) = mpsc::channel(QUEUED_KEYS);
    let server = Arc::new(Server {
        private_signals,
        bus: bus.clone(),
        service: service.clone(),
        events: Events::new(service.panels.clone()).into(),
        last_lost_call: Mutex::new(None),
    });
    let (announcer, mut changes) = (server.clone(), service.panels.changes());
    let announce = async move {
        loop {
            tokio::select! {
                biased;
                Some(signal) = to_send.recv() => announcer.send(checked(signal)).await,
                Ok(()) = changes.changed() => announcer.announce().await,
                else => break,
            }
        }
    };
    let supervisor = &service.supervisor;
    Ok([
        supervisor.spawn("D-Bus receiver", server.receive(messages)),
        supervisor.spawn("D-Bus signal", announce),
    ])
}
