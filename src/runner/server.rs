//! The runner from its arguments to its end: takes lcdbusd's requests, and sends back their events.

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::PathBuf;
use std::pin::pin;
use std::process::ExitCode;
use std::rc::{Rc, Weak};
use std::time::Duration;

use content::reading::Command;
use nix::unistd::Uid;
use tokio::sync::{Mutex, mpsc, watch};
use tokio::task::{JoinSet, LocalSet};

use super::catalog::Catalog;
use super::fetch::EntityTag;
use super::guard_handle::GuardHandle;
use super::{action_lock, fetch, guard, http, job};
use crate::daemon::{block_on, logging};
use crate::helpers::runner_messages::{Failure, JobEvent, Order, Output, Request, Table};
use crate::helpers::{Incoming, configuration_path, from_standard_input};

/// Twice as many as there can be sources and actions.
const MOST_JOBS: usize = 512;

/// Starting a guard costs more than most commands do, so one waits this long for its command's next run.
const GUARD_LINGERS: Duration = Duration::from_secs(12);

/// What one run of a source leaves for the next. Only one run has it at a time, so a command does not
/// start while its earlier run is still being ended.
#[derive(Default)]
struct Carried {
    /// The digest of the command that the rest belongs to.
    digest: u32,
    idle_guard: Option<GuardHandle>,
    /// It ends the idle guard, unless it is dropped first.
    timer: JoinSet<()>,
    entity_tag: Option<EntityTag>,
}

async fn end_idle_guard(turn: Weak<Mutex<Carried>>) {
    tokio::time::sleep(GUARD_LINGERS).await;
    if let Some(turn) = turn.upgrade()
        && let Ok(mut carried) = turn.try_lock()
    {
        carried.idle_guard = None;
    }
}

/// It logs neither a value nor what a command wrote, since either may hold a secret.
fn log_end(order: &Order, outcome: &Result<Output, Failure>) {
    let Table::Action(name) = &order.table else { return };
    match outcome {
        Err(failure) => log::warn!("action {name}: {}", failure.cause),
        // A slider would write a line for each step.
        Ok(_) if order.value.is_some() => log::debug!("action {name} has run"),
        Ok(_) => log::info!("action {name} has run"),
    }
}

/// Each of `requests` asks for more lines, and their end stops a source's command.
async fn run_job(
    number: u64,
    order: Order,
    command: Command,
    turn: Rc<Mutex<Carried>>,
    mut requests: watch::Receiver<()>,
    events: mpsc::Sender<(u64, JobEvent)>,
) {
    let is_action = matches!(order.table, Table::Action(_));
    let mut stop = requests.clone();
    let mut stopped = pin!(async {
        while stop.changed().await.is_ok() {}
        // An action that is cut short can leave a backup or an upgrade half done.
        if is_action {
            std::future::pending().await
        }
    });
    let mut carried =
        tokio::select! { carried = turn.lock() => carried, () = &mut stopped => return };
    if carried.digest != order.digest {
        *carried = Carried { digest: order.digest, ..Carried::default() };
    }
    carried.timer = JoinSet::new();
    let (on_lines, mut lines) = mpsc::channel(1);
    let run = async {
        let _lock = match &order.table {
            Table::Action(name) => action_lock::take(name)?,
            Table::Source(_) => None,
        };
        if let Some(request) = &command.fetch {
            drop(on_lines);
            return tokio::select! {
                outcome = fetch::run(&command, request, order.known, &mut carried.entity_tag) => outcome,
                () = stopped => Err("it was stopped".into()),
            };
        }
        let text = job::run(&command, &order, &mut carried.idle_guard, on_lines, stopped).await?;
        Ok(Output::new(text, order.known))
    };
    let pass_on = async {
        while let Some(lines) = lines.recv().await {
            let _ = events.send((number, JobEvent::Lines(lines))).await;
            let _ = requests.changed().await;
        }
    };
    let (outcome, ()) = tokio::join!(run, pass_on);
    log_end(&order, &outcome);
    if carried.idle_guard.is_some() {
        carried.timer.spawn_local(end_idle_guard(Rc::downgrade(&turn)));
    }
    let _ = events.send((number, JobEvent::Ended(outcome))).await;
}

/// Returns once lcdbusd has gone, and the last action has ended.
async fn take_requests(
    mut incoming: Incoming,
    mut catalog: Catalog,
    events: mpsc::Sender<(u64, JobEvent)>,
) {
    let (mut running, mut turns) =
        (HashMap::<u64, watch::Sender<()>>::new(), HashMap::<Table, Rc<Mutex<Carried>>>::new());
    let mut jobs = JoinSet::new();
    while let Some(request) = tokio::select! {
        request = incoming.receive() => request,
        () = events.closed() => None,
    } {
        while jobs.try_join_next().is_some() {}
        running.retain(|_, requests| !requests.is_closed());
        let (number, order) = match request {
            Request::Start(number, order) => (number, order),
            Request::Stop(number) => {
                running.remove(&number);
                continue;
            }
            Request::MoreLines(number) => {
                if let Some(requests) = running.get(&number) {
                    requests.send_replace(());
                }
                continue;
            }
            Request::Reload(number) => {
                catalog.reload();
                turns.retain(|table, turn| catalog.has(table) || Rc::strong_count(turn) > 1);
                // A user's groups may have changed.
                turns
                    .values()
                    .filter_map(|turn| turn.try_lock().ok())
                    .for_each(|mut carried| carried.idle_guard = None);
                let _ = events.send((number, JobEvent::Ended(Ok(Output::default())))).await;
                continue;
            }
        };
        let found = if jobs.len() < MOST_JOBS {
            catalog.find(&order)
        } else {
            Err("too many commands are running".into())
        };
        match found {
            Ok(command) => {
                let ((sender, requests), turn) =
                    (watch::channel(()), turns.entry(order.table.clone()).or_default().clone());
                running.insert(number, sender);
                jobs.spawn_local(run_job(number, order, command, turn, requests, events.clone()));
            }
            Err(problem) => drop(events.send((number, JobEvent::Ended(Err(problem.into())))).await),
        }
    }
    drop((incoming, running));
    while jobs.join_next().await.is_some() {}
}

async fn serve(configuration: PathBuf) -> Result<(), String> {
    let (incoming, mut outgoing) = from_standard_input()?;
    if !Uid::effective().is_root() {
        log::warn!(
            "commands run as you, whatever their user, since lcdbusd was not started as root"
        );
    }
    let (events, mut to_send) = mpsc::channel(16);
    let send = async move {
        while let Some(message) = to_send.recv().await {
            if outgoing.send(&message).await.is_err() {
                break;
            }
        }
    };
    let local = LocalSet::new();
    tokio::join!(
        local.run_until(take_requests(incoming, Catalog::new(configuration), events)),
        send
    );
    Ok(())
}

pub fn main() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().skip(1).collect();
    match &arguments[..] {
        [flag, rest @ ..] if flag == guard::FLAG => return guard::run(rest).into(),
        [flag, user] if flag == http::FLAG => return http::main(user),
        _ => {}
    }
    logging::start(log::LevelFilter::Info);
    match block_on(serve(configuration_path())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(problem) => {
            log::error!("{problem}");
            ExitCode::FAILURE
        }
    }
}
