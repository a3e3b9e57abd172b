//! A network between a client and a server on this machine, which a test can stall and cut.

use std::io::{ErrorKind, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::SeqCst};
use std::sync::{Arc, Weak};
use std::time::Duration;

const LOOK_EVERY: Duration = Duration::from_millis(10);

#[derive(Default)]
struct State {
    is_stalled: AtomicBool,
    cuts: AtomicU32,
}

pub struct Link {
    pub port: u16,
    state: Arc<State>,
}

/// What is sent during a stall would still be in its sender's kernel, so a reset takes it back.
fn carry(mut from: TcpStream, mut to: TcpStream, state: Weak<State>, cuts: u32) {
    let mut bytes = [0; 4096];
    from.set_read_timeout(Some(LOOK_EVERY)).unwrap();
    let mut was_stalled = false;
    while let Some(state) = state.upgrade().filter(|state| state.cuts.load(SeqCst) == cuts) {
        match from.peek(&mut bytes) {
            _ if state.is_stalled.load(SeqCst) => {
                was_stalled = true;
                std::thread::sleep(LOOK_EVERY);
            }
            Err(error) if error.kind() == ErrorKind::WouldBlock => {}
            // A socket that has been reset has no peer.
            Ok(1..) if !was_stalled || from.peer_addr().is_ok() => {
                let count = from.read(&mut bytes).unwrap_or(0);
                was_stalled = false;
                if to.write_all(&bytes[..count]).is_err() {
                    break;
                }
            }
            _ => break,
        }
    }
    let _ = to.shutdown(Shutdown::Both);
}

impl Link {
    pub fn to(server_port: u16) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        listener.set_nonblocking(true).unwrap();
        let link = Self { port: listener.local_addr().unwrap().port(), state: Arc::default() };
        let weak = Arc::downgrade(&link.state);
        std::thread::spawn(move || {
            while let Some(cuts) = weak.upgrade().map(|state| state.cuts.load(SeqCst)) {
                let Ok((client, _)) = listener.accept() else {
                    std::thread::sleep(LOOK_EVERY);
                    continue;
                };
                let Ok(server) = TcpStream::connect(("127.0.0.1", server_port)) else { continue };
                for (from, to) in [(&client, &server), (&server, &client)] {
                    let (from, to, state) =
                        (from.try_clone().unwrap(), to.try_clone().unwrap(), weak.clone());
                    std::thread::spawn(move || carry(from, to, state, cuts));
                }
            }
        });
        link
    }

    pub fn set_stalled(&self, is_stalled: bool) {
        self.state.is_stalled.store(is_stalled, SeqCst);
    }

    /// Closes each connection that there is now.
    pub fn cut(&self) {
        self.state.cuts.fetch_add(1, SeqCst);
    }
}
