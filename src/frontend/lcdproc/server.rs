//! Listens where the configuration says, and takes on as many clients as it may.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use base::limits;
use nix::sys::socket::{setsockopt, sockopt};
use tokio::io::AsyncWriteExt;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::Semaphore;

use super::connection::serve_client;
use crate::config::lcdd;
use crate::service::{PanelHandle, Service, Task};

/// The pause after a failure to listen or to accept.
const RETRY_EVERY: Duration = Duration::from_secs(2);
/// How long to drain a socket before closing it. Closing with unread bytes resets the connection,
/// and the client would lose the last replies.
const LINGER: Duration = Duration::from_secs(1);

fn explain(address: SocketAddr, error: &io::Error) -> String {
    let is_sandboxed = error.raw_os_error() == Some(nix::libc::EAFNOSUPPORT);
    let why = match error.kind() == ErrorKind::AddrInUse || (is_sandboxed && lcdd::is_port_held(address.port())) {
        true => lcdd::explain_held_port(address.port()),
        false if is_sandboxed => "systemd has passed no socket; run sudo systemctl enable lcdbus-lcdproc.socket, then sudo systemctl restart lcdbus".into(),
        false => format!("listening on {address} failed: {error}; correct listen in [lcdproc]"),
    };
    format!("LCDproc's clients cannot connect: {why}")
}

fn adopt(listener: std::net::TcpListener) -> io::Result<TcpListener> {
    listener.set_nonblocking(true).and_then(|()| TcpListener::from_std(listener))
}

async fn hang_up(mut stream: TcpStream, last_line: &str) {
    let linger = async {
        stream.write_all(last_line.as_bytes()).await?;
        stream.shutdown().await?;
        tokio::io::copy(&mut stream, &mut tokio::io::sink()).await
    };
    let _ = tokio::time::timeout(LINGER, linger).await;
}

struct Server {
    service: Arc<Service>,
    /// The listener, and the address that the configuration gave for it. A socket from systemd has
    /// none.
    listener: Option<(TcpListener, Option<SocketAddr>)>,
    /// `sockets` limits open connections, refused ones included. `seats` limits the clients being
    /// served.
    sockets: Arc<Semaphore>,
    seats: Arc<Semaphore>,
}

impl Server {
    fn panel(&self) -> Option<Arc<PanelHandle>> {
        let settings = self.service.lcdproc.borrow();
        self.service
            .panels
            .all()
            .into_iter()
            .find(|panel| settings.as_ref().is_some_and(|settings| settings.panel == panel.name))
    }

    /// Opens or closes the listener to match the configuration. Gives false if it could not listen.
    fn follow_settings(&mut self) -> bool {
        let wanted = self.service.lcdproc.borrow().as_ref().map(|settings| settings.listen);
        self.listener.take_if(|(_, address)| address.is_some() && *address != wanted);
        let mut problem = None;
        if let (None, Some(address)) = (&self.listener, wanted) {
            match std::net::TcpListener::bind(address).and_then(adopt) {
                Ok(listener) => self.listener = Some((listener, wanted)),
                Err(error) => problem = Some(explain(address, &error)),
            }
        }
        let own = self.panel();
        for panel in self.service.panels.all() {
            panel.note_front_end_problem(
                crate::service::LCDPROC_PART,
                if own.as_ref().is_some_and(|own| own.name == panel.name) {
                    problem.as_deref()
                } else {
                    None
                },
            );
        }
        problem.is_none()
    }

    fn welcome(&self, mut stream: TcpStream) {
        let Ok(socket) = self.sockets.clone().try_acquire_owned() else { return };
        let (seat, panel, service) =
            (self.seats.clone().try_acquire_owned(), self.panel(), self.service.clone());
        // If these options fail, the connection is only slower, and slower to notice a client whose
        // machine has gone.
        let _ = (stream.set_nodelay(true), setsockopt(&stream, sockopt::KeepAlive, &true));
        self.service.supervisor.spawn_job("LCDproc client", async move {
            let refusal = match (seat, panel) {
                (Ok(_seat), Some(panel)) => {
                    serve_client(&mut stream, &service, panel).await;
                    None
                }
                (Err(_), _) => {
                    limits::CONNECTIONS.check(usize::MAX).err().map(|error| error.to_string())
                }
                (_, None) => {
                    Some("lcdbus does not serve LCDproc; add [lcdproc] to its configuration".into())
                }
            };
            hang_up(stream, &refusal.map_or(String::new(), |why| format!("huh? {why}\n"))).await;
            drop(socket);
        });
    }

    async fn run(mut self) {
        let mut settings = self.service.lcdproc.subscribe();
        loop {
            let is_listening = self.follow_settings();
            let accept = async { Some(self.listener.as_ref()?.0.accept().await) };
            tokio::select! {
                _ = settings.changed() => {}
                () = tokio::time::sleep(RETRY_EVERY), if !is_listening => {}
                Some(accepted) = accept => match accepted {
                    Ok((stream, _)) => self.welcome(stream),
                    Err(error) => {
                        log::warn!("an LCDproc client was not accepted: {error}; raise the limit on open files");
                        tokio::time::sleep(RETRY_EVERY).await;
                    }
                },
            }
            tokio::task::yield_now().await;
        }
    }
}

/// Serves until the task is dropped. `passed` is systemd's socket.
pub fn serve(service: &Arc<Service>, passed: Option<std::net::TcpListener>) -> io::Result<Task> {
    let mut server = Server {
        service: service.clone(),
        listener: passed.map(adopt).transpose()?.map(|listener| (listener, None)),
        sockets: Semaphore::new(4 * limits::CONNECTIONS.most).into(),
        seats: Semaphore::new(limits::CONNECTIONS.most).into(),
    };
    server.follow_settings();
    Ok(service.supervisor.spawn("LCDproc listener", server.run()))
}
