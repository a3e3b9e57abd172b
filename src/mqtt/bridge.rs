//! The bridge from its start to its end: connects again and again, and carries messages both ways.
//!
//! The bridge never sends MQTT's DISCONNECT. So however it ends, the broker publishes its will,
//! which is the status `offline`.

use std::convert::Infallible;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use base::Backoff;
use base::digest;
use rumqttc::MqttOptions;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, timeout};
use tokio_rustls::TlsConnector;

use super::backlog::Backlog;
use super::connection::{CONNECT_TIMEOUT, Connection, options_for};
use super::failure::Failure;
use super::packet_limit::limit_packets;
use super::transport;
use crate::config::{Login, read_login};
use crate::daemon::{block_on, logging};
use crate::helpers::bridge_messages::{BridgeEvent, SLOWEST_RETRY, Setup};
use crate::helpers::{Incoming, configuration_path, from_standard_input};

const RETRY: Backoff = Backoff::new(Duration::from_secs(1), SLOWEST_RETRY);

struct Bridge {
    setup: Setup,
    configuration: PathBuf,
    backlog: Arc<Backlog>,
    /// The present connection, once its login has been accepted.
    connection: parking_lot::Mutex<Option<Arc<Connection>>>,
}

impl Bridge {
    /// The login stays as it is for the bridge's life, whatever is edited meanwhile.
    async fn find_login(&self) -> Login {
        let mut backoff = RETRY;
        loop {
            let problem = match read_login(&self.configuration) {
                Ok(login) if digest::of_settings(&login) == self.setup.login_digest => {
                    return login;
                }
                Ok(_) => "[mqtt] has changed since it was loaded; run lcdbus reload".into(),
                Err(problem) => problem,
            };
            self.backlog.push(BridgeEvent::Disconnected(problem));
            sleep(backoff.fail()).await;
        }
    }

    async fn connect(
        &self,
        login: &Login,
        options: MqttOptions,
        tls: Option<TlsConnector>,
    ) -> Result<Infallible, Failure> {
        let stream = timeout(CONNECT_TIMEOUT, transport::open(login, tls)).await;
        let stream = stream.map_err(|_| Failure::NoAnswer)?.map_err(Failure::Network)?;
        let (stream, carry) = limit_packets(stream);
        let (connection, mut events) =
            Connection::new(options, stream, &self.setup, self.backlog.clone())
                .map_err(Failure::Network)?;
        let serve = async {
            // The first event is the broker's answer to the login.
            events.poll().await.map_err(Failure::BeforeTheLogin)?;
            *self.connection.lock() = Some(connection.clone());
            self.backlog.push(BridgeEvent::Connected);
            Err(connection.run(events).await)
        };
        // The crate still has to read the last that the broker said.
        let carry_to_the_end = async {
            carry.await;
            std::future::pending().await
        };
        tokio::select! { biased; failure = serve => failure, never = carry_to_the_end => never }
    }

    /// The password and the certificates are read for each attempt, so that mending them is enough.
    async fn try_once(&self, login: &Login) -> Result<Infallible, String> {
        let password = login.password_file.as_deref().map(transport::read_password).transpose()?;
        let tls = login
            .uses_tls
            .then(|| transport::tls_connector(login.ca_file.as_deref()))
            .transpose()?;
        let options = options_for(&self.setup, login, password);
        self.connect(login, options, tls).await.map_err(|failure| failure.explain(login))
    }

    async fn keep_connected(&self) {
        let (login, mut backoff) = (self.find_login().await, RETRY);
        loop {
            let started = Instant::now();
            let Err(problem) = self.try_once(&login).await;
            *self.connection.lock() = None;
            self.backlog.push(BridgeEvent::Disconnected(problem));
            sleep(backoff.fail_after(started.elapsed())).await;
        }
    }

    async fn take_requests(&self, mut incoming: Incoming) {
        let mut answers = JoinSet::new();
        while let Some(request) = incoming.receive().await {
            while answers.try_join_next().is_some() {}
            let Some(connection) = self.connection.lock().clone() else { continue };
            if connection.pass_on(request, &mut answers).await.is_err() {
                log::debug!("a request was dropped, since its connection has ended");
            }
        }
    }
}

async fn serve() -> Result<(), String> {
    let (mut incoming, outgoing) = from_standard_input()?;
    let Some(setup) = incoming.receive::<Setup>().await else { return Ok(()) };
    let backlog = Arc::new(Backlog::new(setup.rooms.clone()));
    let bridge =
        Bridge { setup, configuration: configuration_path(), backlog, connection: None.into() };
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
