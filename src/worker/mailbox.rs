//! The mailbox between a panel's thread and everyone else. It holds one frame: the newest.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::Thread;

use parking_lot::Mutex;
use tokio::sync::{oneshot, watch};

use crate::frame::{Glass, Target};
use crate::sim::Fault;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum State {
    #[default]
    Starting,
    Ready,
    Degraded,
    Offline,
}

impl State {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ready => "ready",
            Self::Degraded => "degraded",
            Self::Starting | Self::Offline => "offline",
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Status {
    pub state: State,
    pub reason: String,
    /// The serial number of the target that is on the glass.
    pub shown: u64,
    pub repairs: u64,
    pub timeouts: u64,
    pub errors: u64,
    /// How often /INT has fallen.
    pub interrupts: u64,
}

/// Figures that change too often to be announced.
#[derive(Debug, Clone, Copy, Default)]
pub struct Statistics {
    pub frames: u64,
    pub refreshes: u64,
    pub calls: u64,
    pub polls: u64,
    pub broken_rules: u64,
}

/// A simulated module as it is now.
pub struct Inspection {
    pub glass: Glass,
    pub findings: Vec<String>,
}

/// Something for the thread to do between two updates.
pub enum Request {
    Inspect(oneshot::Sender<Inspection>),
    Inject(Fault),
    /// Start the panel afresh, walking its data lines, and report what is wrong with them.
    CheckLines(oneshot::Sender<Option<String>>),
}

pub(super) struct Mail {
    pub target: Arc<Target>,
    pub serial: u64,
    pub requests: Vec<Request>,
}

pub struct Mailbox {
    mail: Mutex<Mail>,
    has_mail: AtomicBool,
    pub(super) thread: Mutex<Option<Thread>>,
    pub(super) status: watch::Sender<Status>,
    pub(super) statistics: Mutex<Statistics>,
}

impl Mailbox {
    pub fn new(target: Target) -> Arc<Self> {
        Arc::new(Self {
            mail: Mutex::new(Mail { target: Arc::new(target), serial: 1, requests: Vec::new() }),
            has_mail: AtomicBool::new(false),
            thread: Mutex::new(None),
            status: watch::Sender::new(Status::default()),
            statistics: Mutex::default(),
        })
    }

    fn wake(&self) {
        self.has_mail.store(true, Ordering::Release);
        self.thread.lock().iter().for_each(Thread::unpark);
    }

    /// Replaces whatever is waiting, and gives the serial number to look for in `Status::shown`.
    pub fn show(&self, target: Target) -> u64 {
        let mut mail = self.mail.lock();
        let changed = *mail.target != target;
        if changed {
            (mail.target, mail.serial) = (Arc::new(target), mail.serial + 1);
        }
        let serial = mail.serial;
        drop(mail);
        if changed {
            self.wake();
        }
        serial
    }

    pub fn ask(&self, request: Request) {
        self.mail.lock().requests.push(request);
        self.wake();
    }

    pub fn newest(&self) -> (Arc<Target>, u64) {
        let mail = self.mail.lock();
        (mail.target.clone(), mail.serial)
    }

    pub fn status(&self) -> Status {
        self.status.borrow().clone()
    }

    pub fn watch(&self) -> watch::Receiver<Status> {
        self.status.subscribe()
    }

    pub fn statistics(&self) -> Statistics {
        *self.statistics.lock()
    }

    /// Fails whoever still waits for a panel that has gone.
    pub fn retire(&self) {
        self.mail.lock().requests.clear();
        self.status.send_modify(|status| {
            (status.state, status.reason) =
                (State::Offline, "the panel was removed or replaced; look it up again".into())
        });
    }

    pub(super) fn collect(&self) -> Option<Mail> {
        if !self.has_mail.load(Ordering::Relaxed) || !self.has_mail.swap(false, Ordering::Acquire) {
            return None;
        }
        let mut mail = self.mail.lock();
        Some(Mail {
            target: mail.target.clone(),
            serial: mail.serial,
            requests: std::mem::take(&mut mail.requests),
        })
    }
}
