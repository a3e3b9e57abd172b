//! The process that stands between the runner and one command.
//!
//! It becomes the command's user, adopts whatever the command leaves behind, and ends all of that when
//! the command ends or its own standard input closes. So nothing outlives even a runner that is killed.

use std::ffi::{CString, OsString};
use std::io::Read;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Duration;

use nix::errno::Errno;
use nix::sys::signal::{Signal, kill, killpg};
use nix::sys::wait::{WaitStatus, wait};
use nix::unistd::{Pid, User, initgroups, setgid, setuid};

pub const FLAG: &str = "--guard";
/// As in sh.
pub const CANNOT_RUN: u8 = 127;
/// Time for a program to tidy up after SIGTERM.
const TIDYING_UP: Duration = Duration::from_secs(1);
/// A process that is killed leaves its own children to the guard, so killing takes several rounds.
const BETWEEN_ROUNDS: Duration = Duration::from_millis(20);
/// A process that has become another user, or hangs on a dead disk, cannot be killed.
const MOST_ROUNDS: usize = 100;

enum Event {
    CommandEnded(u8),
    AllEnded,
    RunnerHasLeft,
}

fn become_user(name: &str) -> Result<(), String> {
    let user = User::from_name(name)
        .ok()
        .flatten()
        .ok_or_else(|| format!("there is no user {name}; correct the key user"))?;
    let own_name = CString::new(name).map_err(|error| error.to_string())?;
    initgroups(&own_name, user.gid)
        .and_then(|()| setgid(user.gid))
        .and_then(|()| setuid(user.uid))
        .map_err(|error| format!("cannot become user {name}: {error}"))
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

/// Gives the command's exit status once nothing of it is left.
fn wait_for_end(command: Pid, events: &Receiver<Event>) -> u8 {
    let mut status =
        if let Ok(Event::CommandEnded(status)) = events.recv() { Some(status) } else { None };
    let has_ended = status.is_some();
    let mut are_all_gone = |patience| loop {
        match events.recv_timeout(patience) {
            Ok(Event::AllEnded) => break true,
            Ok(Event::CommandEnded(own)) => status = Some(own),
            Ok(Event::RunnerHasLeft) => {}
            Err(_) => break false,
        }
    };
    if !(has_ended && are_all_gone(BETWEEN_ROUNDS)) {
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
    status.unwrap_or(128 + Signal::SIGKILL as u8)
}

/// The arguments are a user's name, which is empty to stay the same, and then the command's words.
pub fn run(arguments: &[OsString]) -> Result<u8, String> {
    let [user, program, rest @ ..] = arguments else { return Err("there is no command".into()) };
    if !user.is_empty() {
        become_user(&user.to_string_lossy())?;
    }
    nix::sys::prctl::set_child_subreaper(true)
        .map_err(|error| format!("cannot adopt its children: {error}"))?;
    let (sender, events) = mpsc::channel();
    let (for_input, (started, command)) = (sender.clone(), mpsc::channel());
    // The threads come first, so that a command is never left without them.
    let no_thread = |error| format!("cannot start a thread: {error}");
    let watch_input = move || {
        let _ = std::io::stdin().read(&mut [0]);
        let _ = for_input.send(Event::RunnerHasLeft);
    };
    std::thread::Builder::new().spawn(watch_input).map_err(no_thread)?;
    std::thread::Builder::new()
        .spawn(move || command.recv().map(|command| reap(command, &sender)))
        .map_err(no_thread)?;
    let child = Command::new(program).args(rest).stdin(Stdio::null()).process_group(0).spawn();
    let command = Pid::from_raw(
        child.map_err(|error| format!("{}: {error}", program.display()))?.id() as i32,
    );
    let _ = started.send(command);
    Ok(wait_for_end(command, &events))
}
