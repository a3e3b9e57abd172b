//! The mailbox between a panel's thread and everyone else. It holds one frame: the newest.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::Thread;

use base::Nanos;
use base::frame::{Cue, Glass, Target, Urgency};
use parking_lot::Mutex;
use tokio::sync::{oneshot, watch};

use crate::hardware::Module;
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
    /// The part beside the glass that `reason` is about, such as "backlight".
    pub failed_part: Option<&'static str>,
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
    pub bytes: u64,
    pub polls: u64,
    pub broken_rules: u64,
}

/// How far an e-paper panel is with its frames. The times are on the panels' clock.
#[derive(Clone, Default)]
pub struct PaperStatus {
    /// The serial numbers of the frames that wait for the pace.
    pub deferred: Range<u64>,
    pub next_update: Option<Nanos>,
    pub allowance_whole_at: Nanos,
    pub full_updates: u64,
    /// The frame that is on the glass, if that is known.
    pub glass: Option<Posted>,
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

/// A target, and the module that it was composed for.
#[derive(Clone)]
pub struct Posted {
    pub module: Arc<Module>,
    pub target: Arc<Target>,
    /// Goes up with each new target. `Mailbox::until_shown` waits for one.
    pub serial: u64,
    /// Its urgency is the highest of those posted since the worker last looked.
    pub cue: Cue,
}

struct Mail {
    newest: Posted,
    requests: Vec<Request>,
}

/// A mailbox outlives a change of module. Only the worker for the newest target's module takes from
/// it.
pub struct Mailbox {
    mail: Mutex<Mail>,
    has_mail: AtomicBool,
    thread: Mutex<Option<Thread>>,
    pub(super) status: watch::Sender<Status>,
    /// The serial number of the target that is on the glass. It is apart from `status`, so that a
    /// frame wakes only those who wait for it.
    pub(super) shown: watch::Sender<u64>,
    pub(super) paper: watch::Sender<PaperStatus>,
    pub(super) statistics: Mutex<Statistics>,
}

impl Mailbox {
    pub fn new(module: Arc<Module>, target: Target, cue: Cue) -> Arc<Self> {
        let newest = Posted { module, target: Arc::new(target), serial: 1, cue };
        let mailbox = Arc::new(Self {
            mail: Mutex::new(Mail { newest, requests: Vec::new() }),
            has_mail: AtomicBool::new(false),
            thread: Mutex::new(None),
            status: watch::Sender::new(Status::default()),
            shown: watch::Sender::new(0),
            paper: watch::Sender::default(),
            statistics: Mutex::default(),
        });
        mailbox.mark_starting();
        mailbox
    }

    pub(super) fn mark_starting(&self) {
        self.shown.send_replace(0);
        self.paper.send_replace(PaperStatus::default());
        self.status.send_modify(|status| {
            let reason = "the panel is starting; try again in a moment".into();
            (status.state, status.reason) = (State::Starting, reason);
        });
    }

    pub(super) fn wake_this_thread(&self) {
        *self.thread.lock() = Some(std::thread::current());
    }

    fn wake(&self) {
        self.has_mail.store(true, Ordering::Release);
        self.thread.lock().iter().for_each(Thread::unpark);
    }

    /// Replaces whatever is waiting.
    pub fn show(&self, target: Target, urgency: Urgency) {
        self.show_on(&self.newest().module, target, urgency.into());
    }

    /// Like `show`. With another module, the target waits for that module's worker.
    pub fn show_on(&self, module: &Arc<Module>, target: Target, cue: Cue) {
        let mut mail = self.mail.lock();
        let is_new_module = !Arc::ptr_eq(&mail.newest.module, module);
        // A key hurries the frame that waits, even if it changes nothing itself.
        let is_new_cue =
            cue.urgency >= Urgency::Key || cue.is_provisional != mail.newest.cue.is_provisional;
        let is_new_target = *mail.newest.target != target;
        if is_new_module || is_new_cue || is_new_target {
            let urgency = if is_new_target || cue.urgency >= Urgency::Key {
                cue.urgency
            } else {
                Urgency::Routine
            };
            let cue = Cue { urgency: urgency.max(mail.newest.cue.urgency), ..cue };
            let serial = mail.newest.serial + 1;
            mail.newest = Posted { module: module.clone(), target: Arc::new(target), serial, cue };
            drop(mail);
            if is_new_module {
                self.mark_starting();
            }
            self.wake();
        }
    }

    pub(super) fn is_for(&self, module: &Arc<Module>) -> bool {
        Arc::ptr_eq(&self.mail.lock().newest.module, module)
    }

    pub fn ask(&self, request: Request) {
        self.mail.lock().requests.push(request);
        self.wake();
    }

    pub fn newest(&self) -> Posted {
        self.mail.lock().newest.clone()
    }

    pub fn status(&self) -> Status {
        self.status.borrow().clone()
    }

    pub fn watch(&self) -> watch::Receiver<Status> {
        self.status.subscribe()
    }

    pub fn paper(&self) -> PaperStatus {
        self.paper.borrow().clone()
    }

    /// Completes once the glass has this target or a newer one, or e-paper has put it off. The error is
    /// why the panel is offline.
    pub async fn until_shown(&self, serial: u64) -> Result<(), String> {
        let (mut status, mut shown) = (self.watch(), self.shown.subscribe());
        let mut paper = self.paper.subscribe();
        tokio::select! {
            biased;
            Ok(status) = status.wait_for(|status| status.state == State::Offline) => {
                Err(status.reason.clone())
            }
            _ = shown.wait_for(|shown| *shown >= serial) => Ok(()),
            _ = paper.wait_for(|paper| paper.deferred.contains(&serial)) => Ok(()),
        }
    }

    pub fn statistics(&self) -> Statistics {
        *self.statistics.lock()
    }

    /// Fails whoever still waits for a panel that has gone.
    pub fn retire(&self) {
        self.mail.lock().requests.clear();
        self.status.send_modify(|status| {
            (status.state, status.reason) =
                (State::Offline, "the panel was removed; look it up again".into())
        });
    }

    pub(super) fn collect(&self, module: &Arc<Module>) -> Option<(Posted, Vec<Request>)> {
        let mut mail = self.has_mail.load(Ordering::Acquire).then(|| self.mail.lock())?;
        Arc::ptr_eq(&mail.newest.module, module).then(|| {
            self.has_mail.store(false, Ordering::Release);
            let newest = mail.newest.clone();
            mail.newest.cue.urgency = Urgency::Routine;
            (newest, std::mem::take(&mut mail.requests))
        })
    }
}
