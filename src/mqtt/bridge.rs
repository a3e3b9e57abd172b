//! The bridge from its start to its end: connects again and again, and carries messages both ways.
//!
//! The bridge never sends MQTT's DISCONNECT. So however it ends, the broker publishes its will,
//! which is the status `offline`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use base::encoding::decode;
use base::{Backoff, limits};
use content::pages::digest;
use rumqttc::{
    AsyncClient, Broker, ClientError, ConnectionError, Event, EventLoop, LastWill, MqttOptions,
    Packet, Publish, PublishOptions, QoS, SubscribeNoticeError,
};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};

use super::backlog::Backlog;
use super::packet_limit::LONGEST_PACKET;
use super::{failure, transport};
use crate::config::{Login, read_login};
use crate::daemon::{block_on, logging};
use crate::helpers::bridge_messages::{KEEP_ALIVE, Message, News, Request, SLOWEST_RETRY, Setup};
use crate::helpers::{Incoming, configuration_path, from_standard_input};

const FIRST_RETRY: Duration = Duration::from_secs(1);
/// A name server that is down takes ten seconds to fail, and that error says more than a time-out.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);
const REQUESTS_WAITING: usize = 64;
/// As much as lcdbusd can hand over in one request.
const LONGEST_SENT: usize = 2 << 20;

/// Each connection has a client of its own, so nothing that was meant for an earlier one is sent.
fn new_client(
    Setup { client_id, will, .. }: &Setup,
    login: &Login,
) -> Result<(AsyncClient, EventLoop), String> {
    let mut options = MqttOptions::new(client_id, Broker::tcp(&login.host, login.port));
    options.set_keep_alive(KEEP_ALIVE.as_secs() as u16);
    options.set_max_packet_size(LONGEST_PACKET, LONGEST_SENT);
    options.set_last_will(LastWill::new(&will.0, will.1.clone(), QoS::AtLeastOnce, true));
    match (&login.user, &login.password_file) {
        (Some(user), Some(file)) => options.set_credentials(user, transport::read_password(file)?),
        (Some(user), None) => options.set_username(user),
        (None, _) => &mut options,
    };
    let tls =
        login.uses_tls.then(|| transport::tls_connector(login.ca_file.as_deref())).transpose()?;
    let login = login.clone();
    options.set_socket_connector(move |_, _| transport::open(login.clone(), tls.clone()));
    let built = AsyncClient::builder(options).capacity(REQUESTS_WAITING).try_build();
    let (client, mut events) = built.map_err(|error| format!("{error}; check [mqtt]"))?;
    events.network_options.set_connection_timeout(CONNECT_TIMEOUT.as_secs());
    Ok((client, events))
}

fn message_of(Publish { topic, payload, retain, .. }: &Publish) -> Message {
    Message {
        topic: String::from_utf8_lossy(topic).into(),
        text: (payload.len() <= limits::PAYLOAD_BYTES.most).then(|| decode(payload).text),
        is_retained: *retain,
    }
}

struct Bridge {
    setup: Setup,
    configuration: PathBuf,
    backlog: Arc<Backlog>,
    /// The client of the present connection.
    client: parking_lot::Mutex<Option<AsyncClient>>,
}

impl Bridge {
    async fn take_events(&self, client: AsyncClient, mut events: EventLoop) -> ConnectionError {
        let mut last_sign_of_life = Instant::now();
        loop {
            match events.poll().await {
                Ok(Event::Incoming(Packet::ConnAck(_))) => {
                    *self.client.lock() = Some(client.clone());
                    self.backlog.push(News::Connected);
                }
                Ok(Event::Incoming(Packet::Publish(packet))) => {
                    self.backlog.push(News::Message(message_of(&packet)));
                    self.backlog.wait_for_room().await;
                }
                Ok(_) => {}
                Err(error) => return error,
            }
            if last_sign_of_life.elapsed() > KEEP_ALIVE / 2 {
                last_sign_of_life = Instant::now();
                self.backlog.push(News::Alive);
            }
        }
    }

    /// The login stays as it is for the bridge's life, whatever is edited meanwhile.
    async fn find_login(&self) -> Login {
        let mut backoff = Backoff::new(FIRST_RETRY, SLOWEST_RETRY);
        loop {
            let problem = match read_login(&self.configuration) {
                Ok(login) if digest(&login) == self.setup.login_digest => return login,
                Ok(_) => "[mqtt] has changed since it was loaded; run lcdbus reload".into(),
                Err(problem) => problem,
            };
            self.backlog.push(News::Disconnected(problem));
            sleep(backoff.fail()).await;
        }
    }

    async fn keep_connected(&self) {
        let login = self.find_login().await;
        let mut backoff = Backoff::new(FIRST_RETRY, SLOWEST_RETRY);
        loop {
            let started = Instant::now();
            let problem = match new_client(&self.setup, &login) {
                Ok((client, events)) => {
                    let error = self.take_events(client, events).await;
                    let was_connected = self.client.lock().take().is_some();
                    failure::explain(&error, &login, was_connected)
                }
                Err(problem) => problem,
            };
            self.backlog.push(News::Disconnected(problem));
            sleep(backoff.fail_after(started.elapsed())).await;
        }
    }

    /// `answers` gets a task that waits for the broker's answer, if lcdbusd wants to know that.
    async fn pass_on(
        &self,
        request: Request,
        answers: &mut JoinSet<()>,
    ) -> Result<(), ClientError> {
        let Some(client) = self.client.lock().clone() else { return Ok(()) };
        let backlog = self.backlog.clone();
        match request {
            Request::Subscribe(filter) => {
                let answer = client.subscribe_tracked(filter.clone(), QoS::AtMostOnce).await?;
                answers.spawn(async move {
                    if let Err(SubscribeNoticeError::V4SubAckFailure(_)) =
                        answer.wait_completion_async().await
                    {
                        backlog.push(News::SubscriptionRefused(filter));
                    }
                });
            }
            Request::Unsubscribe(filter) => client.unsubscribe(filter).await?,
            Request::Publish { topic, payload, retain, ticket: None } => {
                client
                    .publish(topic, payload, PublishOptions::new(QoS::AtMostOnce).retain(retain))
                    .await?
            }
            Request::Publish { topic, payload, retain, ticket: Some(ticket) } => {
                let options = PublishOptions::new(QoS::AtLeastOnce).retain(retain);
                let answer = client.publish_tracked(topic, payload, options).await?;
                answers.spawn(async move {
                    if answer.wait_completion_async().await.is_ok() {
                        backlog.push(News::Acknowledged(ticket));
                    }
                });
            }
        }
        Ok(())
    }

    async fn take_requests(&self, mut incoming: Incoming) {
        let mut answers = JoinSet::new();
        while let Some(request) = incoming.receive().await {
            while answers.try_join_next().is_some() {}
            if self.pass_on(request, &mut answers).await.is_err() {
                log::debug!("a request was dropped, since its connection has ended");
            }
        }
    }
}

async fn serve() -> Result<(), String> {
    let (mut incoming, outgoing) = from_standard_input()?;
    let Some(setup) = incoming.receive::<Setup>().await else { return Ok(()) };
    let backlog = Arc::new(Backlog::new(setup.queued_filter.clone()));
    let bridge =
        Bridge { setup, configuration: configuration_path(), backlog, client: None.into() };
    tokio::select! {
        () = bridge.keep_connected() => {}
        () = bridge.take_requests(incoming) => {}
        () = bridge.backlog.forward(outgoing) => {}
    }
    Ok(())
}

pub fn main() -> ExitCode {
    logging::start(log::LevelFilter::Info);
    match block_on(serve()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(problem) => {
            log::error!("{problem}");
            ExitCode::FAILURE
        }
    }
}
