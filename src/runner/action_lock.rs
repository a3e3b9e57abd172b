//! Keeps an action from running twice at once. Its earlier run may belong to the runner of an
//! lcdbusd that has since been restarted.

use std::fs::{File, TryLockError};
use std::os::unix::fs::OpenOptionsExt;

use crate::daemon::systemd_folder;

/// The lock lasts until the file is dropped. With no runtime folder there is none.
pub fn take(action: &str) -> Result<Option<File>, String> {
    let Some(folder) = systemd_folder("RUNTIME_DIRECTORY") else { return Ok(None) };
    let path = folder.join(format!("action-{action}.lock"));
    let failed =
        |error| format!("cannot lock {}: {error}; make its folder writable", path.display());
    let file = File::options().append(true).create(true).mode(0o600).open(&path).map_err(failed)?;
    match file.try_lock() {
        Ok(()) => Ok(Some(file)),
        Err(TryLockError::WouldBlock) => Err("it is still running; wait for its end".into()),
        Err(TryLockError::Error(error)) => Err(failed(error)),
    }
}
