//! `lcdbusd` from its flags to its exit status.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use clap::Parser;
use device::port::RealClock;
use device::worker::Setup;
use sd_notify::NotifyState;
use tokio::signal::unix::{Signal, SignalKind};

use super::{block_on, listen, logging, stop_request, systemd, systemd_folder};
use crate::config::{Configuration, DEFAULT_PATH};
use crate::frontend::dbus::{self, BUS_NAME};
use crate::frontend::{lcdproc, mqtt};
use crate::helpers::broker::Broker;
use crate::helpers::{Helpers, Runner};
use crate::host::run_blocking;
use crate::service::{Service, Settings};
use crate::sources::{SourceContext, Systemd};

/// EX_CONFIG. The unit does not restart after it.
const BAD_CONFIGURATION: u8 = 78;

/// Drive LCD modules from a Raspberry Pi's GPIO lines, and serve them on D-Bus as io.lcdbus1
#[derive(Parser)]
#[command(
    name = "lcdbusd",
    version,
    after_long_help = "\
SIGHUP reloads the configuration. SIGTERM, SIGINT and SIGQUIT show each panel's goodbye and stop.

Levels and kept values are saved in $STATE_DIRECTORY, and base screens, values and graphs in $RUNTIME_DIRECTORY, where those are set. \
It starts its helpers itself, unless $LCDBUS_HELPER_SOCKETS names the folder of their socket units. LCDBUS_LOG=debug logs more. DBUS_SYSTEM_BUS_ADDRESS names another bus.

Exit status: 0 after a signal, 78 for an error in the configuration, 1 for any other failure."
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

/// An exit status and its reason.
struct Failure(u8, String);

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self(1, message)
    }
}

fn setup(arguments: &Arguments) -> Result<Setup, String> {
    if let Some(folder) = &arguments.trace {
        std::fs::create_dir_all(folder).map_err(|error| {
            format!("cannot create {}: {error}; give --trace another folder", folder.display())
        })?;
    }
    let (clock, simulate) = (Arc::new(RealClock::calibrated()), arguments.simulate.then_some(0));
    Ok(Setup {
        posted_writes: arguments.posted_writes,
        trace: arguments.trace.clone(),
        ..Setup::new(clock, simulate, fastrand::u64(..))
    })
}

async fn reload_on(mut hangups: Signal, service: Arc<Service>) {
    while hangups.recv().await.is_some() {
        // A reload that fails has logged why.
        drop(service.reload().await);
    }
}

async fn serve(arguments: Arguments) -> Result<(), Failure> {
    let (mut stop_request, hangups) =
        (std::pin::pin!(stop_request()?), listen(SignalKind::hangup())?);
    let bad_socket = |error| {
        format!("systemd's socket cannot be used: {error}; give it one TCP address in ListenStream")
    };
    // `ListenFd` changes the environment, so it must run before any other thread starts.
    let passed = listenfd::ListenFd::from_env().take_tcp_listener(0).map_err(bad_socket)?;
    let path = arguments.config.clone();
    let (load, first_path) = (move || Configuration::load(&path), arguments.config.clone());
    let loaded = tokio::select! {
        () = &mut stop_request => return Ok(()),
        loaded = run_blocking(move || Configuration::load_what_is_sound(&first_path)) => loaded.map_err(|error| error.to_string())?,
    };
    let configuration = loaded.map_err(|errors| {
        systemd::notify(&[NotifyState::Status("The configuration has an error; run lcdbus check")]);
        Failure(BAD_CONFIGURATION, errors.to_string())
    })?;
    let bus = dbus::open_bus(arguments.session).await?;
    dbus::check_name_is_free(&bus).await?;
    let sockets = systemd_folder("LCDBUS_HELPER_SOCKETS");
    let trusted_user = sockets.is_none().then(|| nix::unistd::geteuid().as_raw());
    let helpers = sockets.map_or(Helpers::Children(arguments.config.clone()), Helpers::Sockets);
    let broker = Arc::<Broker>::default();
    let settings = Settings {
        trusted_user,
        setup: setup(&arguments)?,
        load: Arc::new(load),
        source_context: SourceContext {
            systemd: if arguments.session { Systemd::OnSessionBus } else { Systemd::OnSystemBus },
            runner: Some(Runner::new(helpers.clone())),
            broker: Some(broker.clone()),
            ..SourceContext::alone()
        },
        state_folder: systemd_folder("STATE_DIRECTORY"),
        runtime_folder: systemd_folder("RUNTIME_DIRECTORY"),
    };
    let service =
        Service::start(configuration, settings).await.map_err(|error| error.to_string())?;
    // The tasks outlive `run`, so that a call which comes during the goodbyes still gets its
    // refusal.
    let mut tasks = Vec::new();
    let run = async {
        tasks.extend(dbus::serve(&bus, &service).await?);
        tasks.push(lcdproc::serve(&service, passed).map_err(bad_socket)?);
        dbus::take_name(&bus).await?;
        tasks.push(mqtt::serve(&service, broker, helpers));
        tasks.extend(systemd::report(&service));
        log::info!("serving {BUS_NAME}: {}", service.panels.summary());
        tasks.push(service.supervisor.spawn("reload", reload_on(hangups, service.clone())));
        tokio::select! {
            () = &mut stop_request => Ok(()),
            () = bus.closed() => Err("the bus has gone; the service ends so that it can be started again".to_owned()),
        }
    };
    let result = run.await;
    systemd::notify(&[NotifyState::Stopping]);
    service.stop().await;
    Ok(result?)
}

pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    logging::start(log::LevelFilter::Info);
    let Err(Failure(status, message)) = block_on(serve(arguments)) else {
        return ExitCode::SUCCESS;
    };
    message.lines().for_each(|line| log::error!("{line}"));
    ExitCode::from(status)
}
