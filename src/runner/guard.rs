//! The process that stands between the runner and one command.
//!
//! It becomes the command's user, adopts whatever the command leaves behind, and ends all of that when
//! the command ends or its own standard input closes. So nothing outlives even a runner that is killed.
//!
//! Its standard input is a socket. Each byte that comes there, with two pipes for the command's output,
//! starts a run. The answer is a byte with the exit status. A guard that cannot run the command again
//! ends with that status instead.

use std::ffi::OsString;
use std::fs::File;
use std::io::{IoSliceMut, Write};
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use nix::errno::Errno;
use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::wait::{WaitStatus, wait};
use nix::unistd::Pid;
use rustix::net::{RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, recvmsg};

use super::user::become_user;

pub const FLAG: &str = "--guard";
/// As in sh.
const CANNOT_RUN: u8 = 127;
/// Time for a program to tidy up after SIGTERM.
const TIDYING_UP: Duration = Duration::from_secs(1);
/// A process that is killed leaves its own children to the guard, so killing takes several rounds.
const BETWEEN_ROUNDS: Duration = Duration::from_millis(20);
/// A process that has become another user, or hangs on a dead disk, cannot be killed.
const MOST_ROUNDS: usize = 100;

enum Event {
    /// With the command's standard output and standard error.
    Start([OwnedFd; 2]),
    CommandEnded(u8),
    AllEnded,
    RunnerHasLeft,
}

fn receive_pipes() -> Option<[OwnedFd; 2]> {
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(2))];
    let mut ancillary = RecvAncillaryBuffer::new(&mut space);
    recvmsg(
        std::io::stdin(),
        &mut [IoSliceMut::new(&mut [0])],
        &mut ancillary,
        RecvFlags::CMSG_CLOEXEC,
    )
    .ok()?;
    let RecvAncillaryMessage::ScmRights(pipes) = ancillary.drain().next()? else { return None };
    Vec::from_iter(pipes).try_into().ok()
}

fn reap(command: Pid, events: &Sender<Event>) {
    loop {
        let event = match wait() {
            Ok(WaitStatus::Exited(id, status)) if id == command => {
                Event::CommandEnded(status as u8)
            }
            Ok(WaitStatus::Signaled(id, signal, _)) if id == command => {
                Event::CommandEnded(128 + signal as u8)
            }
            Ok(_) | Err(Errno::EINTR) => continue,
            Err(_) => return drop(events.send(Event::AllEnded)),
        };
        let _ = events.send(event);
    }
}

fn children() -> impl Iterator<Item = Pid> {
    let own = std::process::id().to_string();
    std::fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(move |entry| {
        let id = entry.file_name().to_str()?.parse().ok()?;
        let stat = std::fs::read(entry.path().join("stat")).ok()?;
        // The program's name comes first, in brackets, and may hold anything.
        let parent = String::from_utf8_lossy(&stat)
            .rsplit(')')
            .next()?
            .split_whitespace()
            .nth(1)?
            .to_owned();
        (parent == own).then(|| Pid::from_raw(id))
    })
}

/// Gives the command's exit status once nothing of it is left. It is an error if no run may follow.
fn wait_for_end(command: Pid, events: &Receiver<Event>) -> Result<u8, u8> {
    let mut status =
        if let Ok(Event::CommandEnded(status)) = events.recv() { Some(status) } else { None };
    let has_ended = status.is_some();
    let mut is_wanted = has_ended;
    let mut are_all_gone = |patience| loop {
        match events.recv_timeout(patience) {
            Ok(Event::AllEnded) => break true,
            Ok(Event::CommandEnded(own)) => status = Some(own),
            Ok(Event::RunnerHasLeft | Event::Start(_)) => is_wanted = false,
            Err(_) => break false,
        }
    };
    let has_ended_whole = has_ended && are_all_gone(BETWEEN_ROUNDS);
    if !has_ended_whole {
        let _ = killpg(command, Signal::SIGTERM);
        let rounds = std::iter::once((Signal::SIGTERM, TIDYING_UP))
            .chain([(Signal::SIGKILL, BETWEEN_ROUNDS); MOST_ROUNDS]);
        for (signal, patience) in rounds {
            children().for_each(|child| _ = kill(child, signal));
            if are_all_gone(patience) {
                break;
            }
        }
    }
    let status = status.unwrap_or(128 + Signal::SIGKILL as u8);
    if has_ended_whole && is_wanted { Ok(status) } else { Err(status) }
}

/// Gives the channels that take each command's process, and give all events.
fn prepare(user: &OsString) -> Result<(Sender<Pid>, Receiver<Event>), String> {
    become_user(user)?;
    nix::sys::prctl::set_child_subreaper(true)
        .map_err(|error| format!("cannot adopt its children: {error}"))?;
    let ((sender, events), (started, commands)) = (mpsc::channel(), mpsc::channel());
    let for_input = sender.clone();
    let watch_input = move || {
        while let Some(pipes) = receive_pipes() {
            let _ = for_input.send(Event::Start(pipes));
        }
        let _ = for_input.send(Event::RunnerHasLeft);
    };
    let reap_each = move || commands.iter().for_each(|command| reap(command, &sender));
    // The threads come first, so that a command is never left without them.
    let no_thread = |error| format!("cannot start a thread: {error}");
    std::thread::Builder::new().spawn(reap_each).map_err(no_thread)?;
    std::thread::Builder::new().spawn(watch_input).map_err(no_thread)?;
    Ok((started, events))
}

fn refuse(problem: &str, errors: Option<OwnedFd>) -> u8 {
    let _ = errors.map(|errors| writeln!(File::from(errors), "{problem}"));
    CANNOT_RUN
}

/// The arguments are what `become_user` takes, and then the command's words. Gives its own exit status.
pub fn run(arguments: &[OsString]) -> u8 {
    let [user, program, rest @ ..] = arguments else { return CANNOT_RUN };
    let (started, events) = match prepare(user) {
        Ok(channels) => channels,
        Err(problem) => return refuse(&problem, receive_pipes().map(|[_, errors]| errors)),
    };
    while let Ok(Event::Start([output, errors])) = events.recv() {
        let own_errors = errors.try_clone().ok();
        let child = Command::new(program)
            .args(rest)
            .stdin(Stdio::null())
            .stdout(output)
            .stderr(errors)
            .process_group(0)
            .spawn();
        let command = match child {
            Ok(child) => Pid::from_raw(child.id() as i32),
            Err(error) => return refuse(&format!("{}: {error}", program.display()), own_errors),
        };
        let _ = started.send(command);
        match wait_for_end(command, &events) {
            Ok(status) => _ = nix::unistd::write(std::io::stdin(), &[status]),
            Err(status) => return status,
        }
    }
    0
}
