//! The panel threads: starting, regrouping, questioning and stopping them.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use tokio::sync::oneshot;

use super::group::{Group, Pace};
use super::mailbox::Mailbox;
use super::panel_worker::PanelWorker;
use super::setup::Setup;
use crate::hardware::{Module, wired_together};

enum Command {
    Answer(oneshot::Sender<()>),
    /// Stop, and hand back these panels.
    ShutDown(Vec<Arc<Module>>),
}

struct GroupThread {
    modules: Vec<Arc<Module>>,
    orders: Sender<Command>,
    handle: JoinHandle<Vec<PanelWorker>>,
}

fn holds(modules: &[Arc<Module>], module: &Arc<Module>) -> bool {
    modules.iter().any(|known| Arc::ptr_eq(known, module))
}

fn run(mut group: Group, orders: &Receiver<Command>, setup: &Setup) -> Vec<PanelWorker> {
    setup.clock.prepare_thread();
    for worker in &group.workers {
        *worker.mailbox.thread.lock() = Some(std::thread::current());
    }
    loop {
        match orders.try_recv() {
            Ok(Command::Answer(asker)) => drop(asker.send(())),
            Ok(Command::ShutDown(kept)) => {
                return group.shut_down(|worker| holds(&kept, &worker.module));
            }
            Err(TryRecvError::Disconnected) => return group.shut_down(|_| false),
            Err(TryRecvError::Empty) => match group.work() {
                Pace::Busy => {}
                Pace::RestUntil(time) => std::thread::park_timeout(Duration::from_nanos(
                    time.saturating_sub(setup.clock.now()),
                )),
                Pace::Idle => std::thread::park(),
            },
        }
    }
}

impl GroupThread {
    fn spawn(workers: Vec<PanelWorker>, setup: &Setup) -> std::io::Result<Self> {
        let modules = workers.iter().map(|worker| worker.module.clone()).collect();
        let name = workers.first().map(|worker| worker.module.name.clone()).unwrap_or_default();
        let ((orders, inbox), setup) = (channel(), setup.clone());
        let thread = std::thread::Builder::new()
            .name(name)
            .spawn(move || run(Group::new(workers, &setup), &inbox, &setup))?;
        Ok(Self { modules, orders, handle: thread })
    }

    /// A thread that has died takes no order, and whoever waits for its answer learns that.
    fn order(&self, order: Command) {
        drop(self.orders.send(order));
        self.handle.thread().unpark();
    }
}

pub type Member = (Arc<Module>, Arc<Mailbox>);

pub struct Pool {
    setup: Setup,
    threads: Vec<GroupThread>,
}

impl Pool {
    pub fn new(setup: Setup) -> Self {
        Self { setup, threads: Vec::new() }
    }

    /// Runs exactly these panels, known by their very `Arc<Module>`. A thread whose panels all stay is not disturbed.
    pub fn run(&mut self, members: &[Member]) -> Result<(), String> {
        let modules: Vec<Arc<Module>> = members.iter().map(|member| member.0.clone()).collect();
        let mut sets = wired_together(members, |member| &member.0);
        let is_running = |thread: &GroupThread, set: &[Member]| {
            set.len() == thread.modules.len()
                && set.iter().all(|member| holds(&thread.modules, &member.0))
        };
        let leaving: Vec<GroupThread> = self
            .threads
            .extract_if(.., |thread| !sets.iter().any(|set| is_running(thread, set)))
            .collect();
        sets.retain(|set| !self.threads.iter().any(|thread| is_running(thread, set)));
        leaving.iter().for_each(|thread| thread.order(Command::ShutDown(modules.clone())));
        let mut kept: Vec<PanelWorker> = leaving
            .into_iter()
            .flat_map(|thread| thread.handle.join().unwrap_or_default())
            .collect();
        for set in sets {
            let worker = |(module, mailbox): Member| match kept
                .iter()
                .position(|worker| Arc::ptr_eq(&worker.module, &module))
            {
                Some(index) => kept.swap_remove(index),
                None => self.setup.worker(module, mailbox),
            };
            let thread = GroupThread::spawn(set.into_iter().map(worker).collect(), &self.setup);
            self.threads.push(thread.map_err(|error| {
                format!("cannot start a panel's thread: {error}; raise TasksMax or free memory")
            })?);
        }
        Ok(())
    }

    /// One answer for each thread. A thread that is stuck never gives it.
    pub fn question(&self) -> Vec<oneshot::Receiver<()>> {
        let ask = |thread: &GroupThread| {
            let (asker, answer) = oneshot::channel();
            thread.order(Command::Answer(asker));
            answer
        };
        self.threads.iter().map(ask).collect()
    }
}
