//! The service and a client of it in one process, for the demo and the benchmark.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::DirBuilderExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;

use base::Nanos;
use device::port::RealClock;
use device::worker::Setup;
use zbus::Connection;
use zbus::connection::Builder;

use super::client::Client;
use super::output::Outcome;
use crate::config::Configuration;
use crate::frontend::dbus;
use crate::service::{Service, Settings, Task};
use crate::sources::SourceContext;

/// A dbus-daemon in a folder that only this user can enter.
struct BusDaemon {
    folder: PathBuf,
    child: Option<Child>,
    address: String,
}

impl BusDaemon {
    fn start() -> Option<Self> {
        let folder = std::env::temp_dir().join(format!("lcdbus-{:08x}", fastrand::u32(..)));
        std::fs::DirBuilder::new().mode(0o700).create(&folder).ok()?;
        let mut daemon = Self {
            address: format!("unix:path={}", folder.join("bus").display()),
            folder,
            child: None,
        };
        let rules = r#"<policy context="default"><allow own="*"/><allow send_destination="*"/><allow receive_sender="*"/></policy>"#;
        let config = daemon.folder.join("bus.conf");
        std::fs::write(
            &config,
            format!("<busconfig><listen>{}</listen>{rules}</busconfig>", daemon.address),
        )
        .ok()?;
        let mut command = Command::new("dbus-daemon");
        command
            .args(["--nofork", "--print-address", "--config-file"])
            .arg(config)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::null());
        // Out of the terminal's process group, so that Ctrl-C reaches only this process.
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let announcement = daemon.child.insert(command.spawn().ok()?).stdout.take()?;
        BufReader::new(announcement).lines().next()?.ok()?;
        Some(daemon)
    }
}

impl Drop for BusDaemon {
    fn drop(&mut self) {
        if let Some(child) = &mut self.child {
            let _ = child.kill().and_then(|()| child.wait());
        }
        let _ = std::fs::remove_dir_all(&self.folder);
    }
}

/// Two ends of D-Bus: through the daemon, or straight to each other where there is none.
async fn connect(daemon: Option<&BusDaemon>) -> zbus::Result<(Connection, Connection)> {
    let (server, client) = match daemon {
        Some(daemon) => {
            (Builder::address(daemon.address.as_str())?, Builder::address(daemon.address.as_str())?)
        }
        None => {
            let (server, client) = tokio::net::UnixStream::pair()?;
            (
                Builder::unix_stream(server).server(zbus::Guid::generate())?.p2p(),
                Builder::unix_stream(client).p2p(),
            )
        }
    };
    tokio::try_join!(server.build(), client.build())
}

pub struct PrivateService {
    pub service: Arc<Service>,
    pub client: Client,
    _frontend: [Task; 2],
    daemon: Option<BusDaemon>,
}

impl PrivateService {
    /// Serves simulated panels.
    pub async fn start(config: String, call_cost: Nanos) -> Outcome<Self> {
        let daemon = BusDaemon::start();
        let (server, client) = connect(daemon.as_ref())
            .await
            .map_err(|error| format!("cannot set up a private bus: {error}; check TMPDIR"))?;
        let load = Arc::new(move || Configuration::parse("built-in", &config));
        let setup =
            Setup::new(Arc::new(RealClock::calibrated()), Some(call_cost), fastrand::u64(..));
        let (configuration, source_context) = (load()?, SourceContext::alone());
        let settings = Settings {
            setup,
            load,
            source_context,
            trusted_user: None,
            state_folder: None,
            runtime_folder: None,
        };
        let service = Service::start(configuration, settings).await?;
        let _frontend = dbus::serve(&server, &service).await?;
        if daemon.is_some() {
            dbus::take_name(&server).await?;
        }
        Ok(Self {
            service,
            client: Client { connection: client, is_on_session_bus: true },
            _frontend,
            daemon,
        })
    }

    /// Where other programs can reach the service.
    pub fn address(&self) -> Option<&str> {
        self.daemon.as_ref().map(|daemon| daemon.address.as_str())
    }
}
