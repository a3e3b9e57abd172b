//! The panel threads: starting, regrouping, checking and stopping them.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread::Thread;
use std::time::Duration;

use tokio::sync::oneshot;

use super::group::{Group, Pace};
use super::mailbox::Mailbox;
use super::panel_worker::PanelWorker;
use super::setup::Setup;
use crate::hardware::{Module, wired_together};

enum Command {
    /// This is always a thread's first command.
    Start(Vec<PanelWorker>),
    Ping(oneshot::Sender<()>),
    /// Free the lines, and hand back the workers of those modules that will run from now on.
    Stop(Vec<Arc<Module>>, oneshot::Sender<Vec<PanelWorker>>),
}

/// Modules are compared by the address of their `Arc`, so one that a reload has changed counts as
/// another module.
fn holds(modules: &[Arc<Module>], module: &Arc<Module>) -> bool {
    modules.iter().any(|known| Arc::ptr_eq(known, module))
}

fn run(commands: &Receiver<Command>, setup: &Setup) {
    let Ok(Command::Start(workers)) = commands.recv() else { return };
    setup.clock.prepare_thread();
    workers.iter().for_each(|worker| worker.mailbox.wake_this_thread());
    let mut group = Group::new(workers, setup);
    loop {
        match commands.try_recv() {
            Ok(Command::Ping(reply)) => drop(reply.send(())),
            Ok(Command::Stop(modules, reply)) => {
                return drop(reply.send(group.shut_down(&modules)));
            }
            Err(TryRecvError::Disconnected) => return drop(group.shut_down(&[])),
            Ok(Command::Start(_)) | Err(TryRecvError::Empty) => match group.work() {
                Pace::Busy => {}
                Pace::RestUntil(time) => std::thread::park_timeout(Duration::from_nanos(
                    time.saturating_sub(setup.clock.now()),
                )),
                Pace::Idle => std::thread::park(),
            },
        }
    }
}

struct GroupThread {
    modules: Vec<Arc<Module>>,
    commands: Sender<Command>,
    thread: Thread,
}

impl GroupThread {
    fn spawn(modules: Vec<Arc<Module>>, setup: &Setup) -> std::io::Result<Self> {
        let name = modules.first().map(|module| module.name.clone()).unwrap_or_default();
        let ((commands, inbox), setup) = (channel(), setup.clone());
        let handle = std::thread::Builder::new().name(name).spawn(move || run(&inbox, &setup))?;
        Ok(Self { modules, commands, thread: handle.thread().clone() })
    }

    fn runs(&self, set: &[Arc<Module>]) -> bool {
        set.len() == self.modules.len() && set.iter().all(|module| holds(&self.modules, module))
    }

    /// A thread that has died gives no reply, and whoever waits for one learns that.
    fn ask<T>(&self, command: impl FnOnce(oneshot::Sender<T>) -> Command) -> oneshot::Receiver<T> {
        let (reply, answer) = oneshot::channel();
        drop(self.commands.send(command(reply)));
        self.thread.unpark();
        answer
    }
}

/// The threads for a new set of modules. They touch nothing until `Pool::apply`.
#[derive(Default)]
pub struct ThreadPlan {
    sets: Vec<Vec<Arc<Module>>>,
    new_threads: Vec<GroupThread>,
}

pub struct Pool {
    setup: Setup,
    threads: Vec<GroupThread>,
}

impl Pool {
    pub fn new(setup: Setup) -> Self {
        Self { setup, threads: Vec::new() }
    }

    /// Does all that can fail on the way to running exactly these modules.
    pub fn prepare(&self, modules: &[Arc<Module>]) -> Result<ThreadPlan, String> {
        let sets = wired_together(modules, |module| module);
        let new_sets =
            sets.iter().filter(|set| !self.threads.iter().any(|thread| thread.runs(set)));
        let new_threads: std::io::Result<_> =
            new_sets.map(|set| GroupThread::spawn(set.clone(), &self.setup)).collect();
        let new_threads = new_threads.map_err(|error| {
            format!("cannot start a panel's thread: {error}; raise TasksMax or free memory")
        })?;
        Ok(ThreadPlan { sets, new_threads })
    }

    /// A thread whose modules all stay is not disturbed. New threads start once the old have let go.
    pub async fn apply(
        &mut self,
        ThreadPlan { sets, new_threads }: ThreadPlan,
        mailboxes: &[Arc<Mailbox>],
    ) {
        let leaving =
            self.threads.extract_if(.., |thread| !sets.iter().any(|set| thread.runs(set)));
        let answers: Vec<_> =
            leaving.map(|thread| thread.ask(|reply| Command::Stop(sets.concat(), reply))).collect();
        let mut kept = Vec::new();
        for answer in answers {
            kept.extend(answer.await.unwrap_or_default());
        }
        for thread in new_threads {
            let worker =
                |module: &Arc<Module>| {
                    let known = kept.iter().position(|worker| Arc::ptr_eq(&worker.module, module));
                    let mailbox = mailboxes.iter().find(|mailbox| mailbox.is_for(module))?;
                    Some(known.map_or_else(
                        || self.setup.worker(mailbox.clone()),
                        |at| kept.swap_remove(at),
                    ))
                };
            drop(
                thread
                    .commands
                    .send(Command::Start(thread.modules.iter().filter_map(worker).collect())),
            );
            self.threads.push(thread);
        }
    }

    /// One answer for each thread. A thread that is stuck never gives it.
    pub fn ping(&self) -> Vec<oneshot::Receiver<()>> {
        self.threads.iter().map(|thread| thread.ask(Command::Ping)).collect()
    }
}
