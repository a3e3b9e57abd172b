//! The panel threads: starting, regrouping, questioning and stopping them.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use tokio::sync::oneshot;

use super::group::{Group, Pace};
use super::link::Link;
use super::rig::Setup;
use super::unit::Unit;
use crate::config::{Module, wired_together};

enum Order {
    Answer(oneshot::Sender<()>),
    /// Stop, and hand back these panels.
    Disband(Vec<Arc<Module>>),
}

struct Worker {
    modules: Vec<Arc<Module>>,
    orders: Sender<Order>,
    thread: JoinHandle<Vec<Unit>>,
}

fn holds(modules: &[Arc<Module>], module: &Arc<Module>) -> bool {
    modules.iter().any(|known| Arc::ptr_eq(known, module))
}

fn run(mut group: Group, orders: &Receiver<Order>, setup: &Setup) -> Vec<Unit> {
    setup.clock.adopt_thread();
    for unit in &group.units {
        *unit.link.thread.lock() = Some(std::thread::current());
    }
    loop {
        match orders.try_recv() {
            Ok(Order::Answer(asker)) => drop(asker.send(())),
            Ok(Order::Disband(kept)) => return group.disband(|unit| holds(&kept, &unit.module)),
            Err(TryRecvError::Disconnected) => return group.disband(|_| false),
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

impl Worker {
    fn spawn(units: Vec<Unit>, setup: &Setup) -> std::io::Result<Self> {
        let modules = units.iter().map(|unit| unit.module.clone()).collect();
        let name = units.first().map(|unit| unit.module.name.clone()).unwrap_or_default();
        let ((orders, inbox), setup) = (channel(), setup.clone());
        let thread = std::thread::Builder::new()
            .name(name)
            .spawn(move || run(Group::new(units, &setup), &inbox, &setup))?;
        Ok(Self { modules, orders, thread })
    }

    /// A thread that has died takes no order, and whoever waits for its answer learns that.
    fn order(&self, order: Order) {
        drop(self.orders.send(order));
        self.thread.thread().unpark();
    }
}

pub type Member = (Arc<Module>, Arc<Link>);

pub struct Pool {
    setup: Setup,
    workers: Vec<Worker>,
}

impl Pool {
    pub fn new(setup: Setup) -> Self {
        Self { setup, workers: Vec::new() }
    }

    /// Runs exactly these panels, known by their very `Arc<Module>`. A thread whose panels all stay is not disturbed.
    pub fn run(&mut self, members: &[Member]) -> Result<(), String> {
        let modules: Vec<Arc<Module>> = members.iter().map(|member| member.0.clone()).collect();
        let mut sets = wired_together(members, |member| &member.0);
        let is_running = |worker: &Worker, set: &[Member]| {
            set.len() == worker.modules.len()
                && set.iter().all(|member| holds(&worker.modules, &member.0))
        };
        let leaving: Vec<Worker> = self
            .workers
            .extract_if(.., |worker| !sets.iter().any(|set| is_running(worker, set)))
            .collect();
        sets.retain(|set| !self.workers.iter().any(|worker| is_running(worker, set)));
        leaving.iter().for_each(|worker| worker.order(Order::Disband(modules.clone())));
        let mut kept: Vec<Unit> = leaving
            .into_iter()
            .flat_map(|worker| worker.thread.join().unwrap_or_default())
            .collect();
        for set in sets {
            let unit = |(module, link): Member| match kept
                .iter()
                .position(|unit| Arc::ptr_eq(&unit.module, &module))
            {
                Some(index) => kept.swap_remove(index),
                None => self.setup.unit(module, link),
            };
            let worker = Worker::spawn(set.into_iter().map(unit).collect(), &self.setup);
            self.workers.push(worker.map_err(|error| {
                format!("cannot start a panel's thread: {error}; raise TasksMax or free memory")
            })?);
        }
        Ok(())
    }

    /// One answer for each thread. A thread that is stuck never gives it.
    pub fn question(&self) -> Vec<oneshot::Receiver<()>> {
        let ask = |worker: &Worker| {
            let (asker, answer) = oneshot::channel();
            worker.order(Order::Answer(asker));
            answer
        };
        self.workers.iter().map(ask).collect()
    }
}
