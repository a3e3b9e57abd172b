//! The runner's end of a guard.

use std::io::{self, IoSlice};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, OwnedFd};
use std::process::Stdio;
use std::time::Duration;

use content::reading::Command;
use rustix::net::{SendAncillaryBuffer, SendAncillaryMessage, SendFlags, sendmsg};
use tokio::io::AsyncReadExt;
use tokio::net::UnixStream;
use tokio::net::unix::pipe::Receiver;
use tokio::process::Child;
use tokio::time::timeout;

use super::{guard, user};
use crate::helpers::runner_messages::Order;

/// A guard needs up to three seconds to end a command that resists.
const GUARD_TIMEOUT: Duration = Duration::from_secs(4);

/// Dropping it ends the guard, and its command.
pub struct GuardHandle {
    process: Child,
    socket: UnixStream,
}

impl GuardHandle {
    pub fn spawn(command: &Command, order: &Order) -> Result<Self, String> {
        let mut guard = user::child_for(command, guard::FLAG)?;
        let given = [("LCDBUS_VALUE", &order.value), ("LCDBUS_PANEL", &order.panel)];
        guard
            .args(&command.words)
            .envs(given.into_iter().filter_map(|(name, text)| Some((name, text.as_ref()?))));
        let mut spawn = || -> io::Result<Self> {
            let (own, other) = std::os::unix::net::UnixStream::pair()?;
            own.set_nonblocking(true)?;
            let process = guard
                .stdin(OwnedFd::from(other))
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()?;
            Ok(Self { process, socket: UnixStream::from_std(own)? })
        };
        spawn().map_err(|error| format!("its command cannot be started: {error}"))
    }

    /// Runs the command once. Gives its standard output and standard error.
    pub fn start(&self) -> io::Result<[Receiver; 2]> {
        let ((output, for_output), (errors, for_errors)) = (io::pipe()?, io::pipe()?);
        let pipes = [for_output.as_fd(), for_errors.as_fd()];
        let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(2))];
        let mut ancillary = SendAncillaryBuffer::new(&mut space);
        ancillary.push(SendAncillaryMessage::ScmRights(&pipes));
        sendmsg(&self.socket, &[IoSlice::new(&[0])], &mut ancillary, SendFlags::NOSIGNAL)?;
        Ok([Receiver::from_owned_fd(output.into())?, Receiver::from_owned_fd(errors.into())?])
    }

    /// The exit status of the run. There is none if the guard was killed.
    pub async fn wait(&mut self) -> Option<i32> {
        match self.socket.read_u8().await {
            Ok(status) => Some(status.into()),
            Err(_) => self.process.wait().await.ok()?.code(),
        }
    }

    /// Returns once nothing of the command is left.
    pub async fn end(mut self) {
        drop(self.socket);
        let _ = timeout(GUARD_TIMEOUT, self.process.wait()).await;
    }
}
