//! Keeps each client's calls in order, and tells who a client is.
//!
//! zbus starts a task for each call, in the order of arrival, and this runtime has one thread.
//! So a handler that joins its client's queue before awaiting anything else keeps that order.

use std::collections::HashMap;
use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::OwnedMutexGuard;
use zbus::Connection;
use zbus::message::Header;

use super::{Result, bus_failure};
use crate::base::limits;
use crate::scene::Owner;

/// What a call costs while it waits, besides its arguments.
const CALL_OVERHEAD: usize = 4096;

#[derive(Default)]
struct Queue {
    turn: Arc<tokio::sync::Mutex<()>>,
    waiting_bytes: usize,
}

/// Has an entry only for the clients with a call in hand.
#[derive(Default)]
pub struct Clients(Mutex<HashMap<String, Queue>>);

pub struct Turn<'a> {
    clients: &'a Clients,
    pub connection: String,
    bytes: usize,
    guard: Option<OwnedMutexGuard<()>>,
}

impl Clients {
    /// Waits until the sender's earlier calls have been applied.
    pub async fn turn(&self, call: &Header<'_>) -> Result<Turn<'_>> {
        let connection = call.sender().map(ToString::to_string).unwrap_or_default();
        let bytes = call.primary().body_len() as usize + CALL_OVERHEAD;
        let waiting = self.0.lock().get(&connection).map_or(0, |queue| queue.waiting_bytes);
        if waiting > 0 {
            limits::WAITING_BYTES.check(waiting + bytes)?;
        }
        Ok(self.join(connection, bytes).await)
    }

    /// Waits until every call of a client that has left has been applied.
    pub async fn last_turn(&self, connection: String) -> Turn<'_> {
        self.join(connection, CALL_OVERHEAD).await
    }

    async fn join(&self, connection: String, bytes: usize) -> Turn<'_> {
        let lock = {
            let mut queues = self.0.lock();
            let queue = queues.entry(connection.clone()).or_default();
            queue.waiting_bytes += bytes;
            queue.turn.clone()
        };
        let mut turn = Turn { clients: self, connection, bytes, guard: None };
        turn.guard = Some(lock.lock_owned().await);
        turn
    }
}

impl Turn<'_> {
    pub fn session(&self) -> u64 {
        self.connection.rsplit('.').next().and_then(|number| number.parse().ok()).unwrap_or(0)
    }

    /// Lets the client's next call go ahead while this one waits for the glass.
    pub fn step_aside(&mut self) {
        self.guard = None;
    }

    /// Asks the bus which user is calling. Without a bus, the peer is this very process.
    pub async fn client(&self, bus: &Connection) -> Result<Owner> {
        let user = if bus.is_bus() {
            let (name, path) = (Some("org.freedesktop.DBus"), "/org/freedesktop/DBus");
            let reply =
                bus.call_method(name, path, name, "GetConnectionUnixUser", &self.connection).await;
            reply.and_then(|reply| reply.body().deserialize()).map_err(bus_failure)?
        } else {
            nix::unistd::getuid().as_raw()
        };
        Ok(Owner { session: self.session(), user: Some(user) })
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut queues = self.clients.0.lock();
        if let Some(queue) = queues.get_mut(&self.connection) {
            queue.waiting_bytes -= self.bytes;
            if queue.waiting_bytes == 0 {
                queues.remove(&self.connection);
            }
        }
    }
}
