//! Starts a helper. It gets a socket as its standard input, and ends when that closes.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use base::Backoff;
use nix::unistd::{Uid, User};
use tokio::net::UnixStream;

use super::link::{self, Incoming, Outgoing};
use crate::config::DEFAULT_PATH;

/// The user that the package gives lcdbusd.
const SERVICE_USER: &str = "lcdbus";

/// The wait before a helper that has stopped is started again. systemd shuts a socket that is
/// started too often.
pub const RESTART_BACKOFF: Backoff = Backoff::new(Duration::from_secs(1), Duration::from_secs(30));

#[derive(Clone)]
pub enum Helpers {
    /// systemd starts one for each connection to its socket in this folder.
    Sockets(PathBuf),
    /// lcdbusd was run by hand with this configuration, and starts them itself.
    Children(PathBuf),
}

/// A helper that lcdbusd has started itself. If this is only dropped, the helper ends in its own time.
pub struct Process(Option<Child>);

impl Process {
    /// For a helper that may have hung.
    pub fn kill(mut self) {
        if let Some(child) = &mut self.0 {
            // It fails only for a child that has ended already.
            let _ = child.kill();
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            // If there is no thread to be had, it stays a zombie until lcdbusd ends.
            drop(std::thread::Builder::new().spawn(move || child.wait()));
        }
    }
}

fn for_tokio(stream: std::os::unix::net::UnixStream) -> io::Result<UnixStream> {
    stream.set_nonblocking(true)?;
    UnixStream::from_std(stream)
}

impl Helpers {
    /// `name` is that of the helper's program, and of its socket unit.
    pub async fn start(&self, name: &str) -> Result<(Incoming, Outgoing, Process), String> {
        let (stream, child) = match self {
            Self::Sockets(folder) => {
                let stream = UnixStream::connect(folder.join(format!("{name}.socket"))).await;
                (
                    stream.map_err(|error| {
                        format!(
                            "{name} cannot be reached: {error}; run sudo systemctl restart lcdbus"
                        )
                    })?,
                    None,
                )
            }
            Self::Children(configuration) => {
                let spawn = || {
                    let (ours, theirs) = std::os::unix::net::UnixStream::pair()?;
                    let mut command = Command::new(std::env::current_exe()?.with_file_name(name));
                    // In a group of its own, it is not ended by a Ctrl-C that is meant for lcdbusd.
                    command
                        .arg(configuration)
                        .stdin(OwnedFd::from(theirs))
                        .stdout(Stdio::null())
                        .process_group(0);
                    io::Result::Ok((for_tokio(ours)?, Some(command.spawn()?)))
                };
                spawn().map_err(|error| format!("{name} cannot be started: {error}; put it beside lcdbusd, as cargo build does"))?
            }
        };
        let (incoming, outgoing) = link::split(stream);
        Ok((incoming, outgoing, Process(child)))
    }
}

/// The configuration that a helper reads: its argument, or else the usual one.
pub fn configuration_path() -> PathBuf {
    std::env::args_os().nth(1).map_or(DEFAULT_PATH.into(), PathBuf::from)
}

/// The helper's end. Its peer must be the service, or the user who runs both by hand.
pub fn from_standard_input() -> Result<(Incoming, Outgoing), String> {
    let open = || {
        let stream = for_tokio(io::stdin().as_fd().try_clone_to_owned()?.into())?;
        io::Result::Ok((Uid::from_raw(stream.peer_cred()?.uid()), stream))
    };
    let (peer, stream) = open().map_err(|error| {
        format!("standard input is not a socket: {error}; let lcdbusd start this program")
    })?;
    let is_the_service =
        User::from_name(SERVICE_USER).ok().flatten().is_some_and(|service| service.uid == peer);
    if !is_the_service && peer != Uid::effective() {
        return Err(format!(
            "user {peer} has connected, and only {SERVICE_USER} may; check the socket unit"
        ));
    }
    Ok(link::split(stream))
}
