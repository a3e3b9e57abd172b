//! The user as whom a command runs, and the runner's children that become that user.

use std::ffi::{CString, OsStr};

use content::reading::Command;
use nix::unistd::{Uid, User, initgroups, setgid, setuid};

/// The package adds the first of these. It owns nothing, and is in no group.
const USERS_WITHOUT_RIGHTS: [&str; 2] = ["lcdbus-command", "nobody"];
const PATH: &str = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

fn named(name: &str) -> Result<User, String> {
    let user = User::from_name(name).ok().flatten();
    user.ok_or_else(|| format!("there is no user {}; correct the key user", base::quoted(name)))
}

fn user_for(command: &Command) -> Result<Option<User>, String> {
    match &command.user {
        _ if !Uid::effective().is_root() => Ok(User::from_uid(Uid::effective()).ok().flatten()),
        Some(name) => named(name).map(Some),
        None => {
            let user = USERS_WITHOUT_RIGHTS.into_iter().find_map(|name| named(name).ok());
            user.map(Some).ok_or("there is no user nobody; give the command a user".into())
        }
    }
}

/// The runner's own program. Its arguments start with `flag`, and then what `become_user` takes.
pub fn child_for(command: &Command, flag: &str) -> Result<tokio::process::Command, String> {
    let user = user_for(command)?;
    let to_become =
        user.as_ref().filter(|_| Uid::effective().is_root()).map_or("", |user| &user.name);
    // This path still leads to the program after an upgrade has replaced its file.
    let mut child = tokio::process::Command::new("/proc/self/exe");
    child.arg0("lcdbus-runner").args([flag, to_become]).current_dir("/").process_group(0);
    child.env_clear().envs([("PATH", PATH), ("LANG", "C.UTF-8")]);
    if let Some(user) = &user {
        child.env("HOME", &user.dir).env("USER", &user.name).env("LOGNAME", &user.name);
    }
    Ok(child)
}

/// With an empty name, the process stays who it is.
pub fn become_user(name: &OsStr) -> Result<(), String> {
    if name.is_empty() {
        return Ok(());
    }
    let user = named(&name.to_string_lossy())?;
    let own_name = CString::new(user.name.as_str()).map_err(|error| error.to_string())?;
    initgroups(&own_name, user.gid)
        .and_then(|()| setgid(user.gid))
        .and_then(|()| setuid(user.uid))
        .map_err(|error| format!("cannot become user {}: {error}", user.name))
}
