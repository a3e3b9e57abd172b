//! One client: the order of its requests, its budget, and the life of its screens.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use base::limits;
use content::scene::{Delivery, Owner};
use parking_lot::Mutex;
use tokio::sync::oneshot;

use super::{Result, Service};

/// What a request costs while it waits, besides its arguments.
const REQUEST_OVERHEAD: usize = 1024;
/// A call of this size may be a picture or a long text, whose handling takes far more memory.
const LARGE_CALL_BYTES: usize = 8 << 10;
/// A client may always have this many bytes of requests waiting, even if others have used up the
/// shared budget.
const ASSURED_BYTES: usize = 128 << 10;
/// After running requests for this long, a client lets the other clients and the bus have the thread.
const TIME_SLICE: Duration = Duration::from_millis(1);

#[derive(Default)]
struct Queue {
    /// Completes when the latest request is done.
    last: Option<oneshot::Receiver<()>>,
    waiting_bytes: usize,
    slice_began: Option<Instant>,
}

/// Dropping it closes its screens, unless they persist. Requests that still wait keep it alive.
pub struct Session {
    pub service: Arc<Service>,
    /// The client's user, once the front end has found that out.
    pub user: OnceLock<u32>,
    id: u64,
    queue: Mutex<Queue>,
}

impl Session {
    /// `inbox` gets the keys and menu events for this client, each with its panel's name. It must not wait.
    pub fn open(
        service: Arc<Service>,
        inbox: impl Fn(&str, Delivery) + Send + 'static,
    ) -> Arc<Self> {
        let id = service.new_id();
        service.panels.shared.inboxes.lock().insert(id, Box::new(inbox));
        Arc::new(Self { id, service, user: OnceLock::new(), queue: Mutex::default() })
    }

    pub(super) fn owner(&self) -> Owner {
        Owner { session: self.id, user: self.user.get().copied() }
    }

    async fn share_the_thread(&self) {
        if self.queue.lock().slice_began.is_none_or(|began| began.elapsed() > TIME_SLICE) {
            tokio::task::yield_now().await;
            self.queue.lock().slice_began = Some(Instant::now());
        }
    }

    /// Joins the queue at once, with a request of this size. The future waits for earlier requests.
    pub fn enqueue(self: &Arc<Self>, bytes: usize) -> Result<impl Future<Output = Permit> + use<>> {
        let (mut queue, bytes) = (self.queue.lock(), bytes + REQUEST_OVERHEAD);
        if queue.waiting_bytes > 0 {
            limits::WAITING_BYTES.check(queue.waiting_bytes + bytes)?;
        }
        if queue.waiting_bytes + bytes > ASSURED_BYTES {
            self.service.budget().check_call(bytes)?;
        }
        self.service.budget().hold(bytes);
        queue.waiting_bytes += bytes;
        let (done, next) = oneshot::channel();
        let (previous, permit) =
            (queue.last.replace(next), Permit { session: self.clone(), bytes, done: Some(done) });
        Ok(async move {
            if let Some(previous) = previous {
                let _ = previous.await;
            }
            permit.session.share_the_thread().await;
            permit
        })
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.service.panels.shared.inboxes.lock().remove(&self.id);
        self.service.panels.all().iter().for_each(|panel| panel.forget_session(self.id));
        self.service.heap.trim_soon();
    }
}

/// Permission to make one request. The session's next request waits until this is dropped.
pub struct Permit {
    pub session: Arc<Session>,
    pub(super) bytes: usize,
    done: Option<oneshot::Sender<()>>,
}

impl Permit {
    /// Lets the next request go ahead. This one still counts against the budget.
    pub(super) fn step_aside(&mut self) {
        self.done = None;
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        self.session.queue.lock().waiting_bytes -= self.bytes;
        self.session.service.budget().release(self.bytes);
        if self.bytes >= LARGE_CALL_BYTES {
            self.session.service.heap.trim_soon();
        }
    }
}
