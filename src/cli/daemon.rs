//! `lcdbusd`: the process round the service, and its dealings with systemd.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::Parser;
use sd_notify::NotifyState;
use tokio::signal::unix::{SignalKind, signal};
use zbus::Connection;
use zbus::fdo::{DBusProxy, RequestNameFlags};

use super::output::{Failure, Outcome};
use super::{client, logging};
use crate::config::DEFAULT_PATH;
use crate::dbus::{BUS_NAME, Service, Settings};
use crate::host::Configuration;
use crate::port::RealClock;
use crate::worker::Setup;

/// EX_CONFIG. The unit does not restart after it.
const BAD_CONFIGURATION: u8 = 78;

/// Drive LCD modules from a Raspberry Pi's GPIO lines, and serve them on D-Bus as io.lcdbus1
#[derive(Parser)]
#[command(
    name = "lcdbusd",
    version,
    after_long_help = "\
SIGHUP reloads the configuration. SIGTERM and SIGINT show each panel's goodbye and stop.

Levels are saved in $STATE_DIRECTORY and base screens in $RUNTIME_DIRECTORY, where those are set. \
LCDBUS_LOG=debug logs more. DBUS_SYSTEM_BUS_ADDRESS names another bus.

Exit status: 0 after a signal, 78 for a mistake in the configuration, 1 for any other failure."
)]
pub struct Arguments {
    /// The configuration. The conf.d folder beside it is read too
    #[arg(long, value_name = "FILE", default_value = DEFAULT_PATH)]
    config: PathBuf,
    /// Drive pin-level models instead of real devices
    #[arg(long)]
    simulate: bool,
    /// Simulate a Pi 5, whose pins move some time after a GPIO call has returned
    #[arg(long, requires = "simulate")]
    posted_writes: bool,
    /// Record each panel's pins in DIR/NAME.vcd
    #[arg(long, value_name = "DIR")]
    trace: Option<PathBuf>,
    /// Serve on the session bus
    #[arg(long)]
    session: bool,
}

fn tell_systemd(states: &[NotifyState]) {
    if let Err(error) = sd_notify::notify(states) {
        log::debug!("systemd was not told: {error}");
    }
}

fn name_failure(error: impl Into<zbus::Error>) -> Failure {
    match error.into() {
        zbus::Error::NameTaken => format!("{BUS_NAME} is already served; stop the other lcdbusd first (systemctl stop lcdbus)").into(),
        error => format!("cannot take the name {BUS_NAME}: {error}; run as root or lcdbus with the bus policy installed, or use --session").into(),
    }
}

pub async fn take_name(bus: &Connection) -> Outcome {
    bus.request_name_with_flags(BUS_NAME, RequestNameFlags::DoNotQueue.into())
        .await
        .map(drop)
        .map_err(name_failure)
}

/// A second daemon must find out before it touches a pin or a file.
async fn check_name_is_free(bus: &Connection) -> Outcome {
    let name = zbus::names::WellKnownName::from_static_str_unchecked(BUS_NAME);
    let taken = DBusProxy::new(bus)
        .await
        .map_err(name_failure)?
        .name_has_owner(name.into())
        .await
        .map_err(name_failure)?;
    if taken { Err(name_failure(zbus::Error::NameTaken)) } else { Ok(()) }
}

/// Completes when the user or systemd asks the process to end.
pub fn stop_request() -> Outcome<impl Future<Output = ()>> {
    let listen = |kind| signal(kind).map_err(|error| format!("cannot listen for signals: {error}"));
    let (mut terminate, mut interrupt) =
        (listen(SignalKind::terminate())?, listen(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! { _ = terminate.recv() => {}, _ = interrupt.recv() => {} }
    })
}

async fn feed_watchdog(service: Arc<Service>, timeout: Duration) {
    loop {
        match tokio::time::timeout(timeout / 3, service.threads_answer()).await {
            Ok(true) => tell_systemd(&[NotifyState::Watchdog]),
            _ => log::error!(
                "a panel's thread does not answer; systemd will restart the service unless it recovers"
            ),
        }
        tokio::time::sleep(timeout / 3).await;
    }
}

async fn serve(arguments: Arguments) -> Outcome {
    let mut stop_request = std::pin::pin!(stop_request()?);
    let mut hangups = signal(SignalKind::hangup())
        .map_err(|error| format!("cannot listen for signals: {error}"))?;
    let load = Box::new(move || Configuration::load(&arguments.config));
    let description = load().map_err(|errors| {
        tell_systemd(&[NotifyState::Status("The configuration has a mistake; run lcdbus check")]);
        Failure::from(errors).with_status(BAD_CONFIGURATION)
    })?;
    let bus = client::open_bus(arguments.session).await?;
    check_name_is_free(&bus).await?;
    if let Some(folder) = &arguments.trace {
        std::fs::create_dir_all(folder).map_err(|error| {
            format!("cannot create {}: {error}; give --trace another folder", folder.display())
        })?;
    }
    let setup = Setup {
        clock: Arc::new(RealClock::calibrated()),
        simulate: arguments.simulate.then_some(0),
        posted_writes: arguments.posted_writes,
        seed: fastrand::u64(..),
        trace: arguments.trace,
    };
    let folder = |variable| {
        std::env::var_os(variable).and_then(|paths| std::env::split_paths(&paths).next())
    };
    let settings = Settings {
        setup,
        load,
        state_folder: folder("STATE_DIRECTORY"),
        runtime_folder: folder("RUNTIME_DIRECTORY"),
    };
    let service = Service::start(bus.clone(), description, settings).await?;
    let run = async {
        take_name(&bus).await?;
        tell_systemd(&[NotifyState::Status(&service.summary()), NotifyState::Ready]);
        log::info!("serving {BUS_NAME}: {}", service.summary());
        if let Some(timeout) = sd_notify::watchdog_enabled() {
            tokio::spawn(feed_watchdog(service.clone(), timeout));
        }
        loop {
            tokio::select! {
                () = &mut stop_request => return Ok(()),
                () = bus.closed() => return Err("the bus has gone; the service ends so that it can be started again".to_owned().into()),
                () = service.states_changed.notified() => tell_systemd(&[NotifyState::Status(&service.summary())]),
                // A failed reload has logged why.
                _ = hangups.recv() => drop(service.reload().await),
            }
        }
    };
    let outcome = run.await;
    tell_systemd(&[NotifyState::Stopping]);
    service.stop().await;
    outcome
}

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    logging::start(log::LevelFilter::Info);
    let Err(failure) = super::block_on(serve(arguments)) else { return ExitCode::SUCCESS };
    failure.message.lines().for_each(|line| log::error!("{line}"));
    ExitCode::from(failure.status)
}
