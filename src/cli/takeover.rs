//! Takes the terminal for a live picture, and gives it back at the end and at Ctrl-Z.

use std::io::stdin;
use std::sync::Arc;

use nix::sys::signal::{Signal, raise};
use nix::sys::termios::{LocalFlags, SetArg, Termios, tcgetattr, tcsetattr};
use nix::unistd::{getpgrp, tcgetpgrp};
use parking_lot::Mutex;
use tokio::signal::unix::SignalKind;
use tokio::task::AbortHandle;

use super::output::{Outcome, stream};
use crate::daemon::listen;

/// The alternate screen, without a cursor.
const TAKE_SCREEN: &str = "\x1b[?1049h\x1b[?25l";
const GIVE_SCREEN_BACK: &str = "\x1b[?25h\x1b[?1049l";
const CLEAR_SCREEN: &str = "\x1b[H\x1b[J";

struct Taken {
    /// The terminal's modes to restore. There are none without a terminal, or in the background,
    /// where changing them would stop the process.
    usual_modes: Option<Termios>,
    has_screen: bool,
    picture: String,
}

impl Taken {
    fn take(&self) -> Outcome {
        if let Some(mut direct) = self.usual_modes.clone() {
            direct.local_flags.remove(LocalFlags::ICANON | LocalFlags::ECHO);
            // If the modes cannot be set, the picture still shows, without keys.
            let _ = tcsetattr(stdin(), SetArg::TCSANOW, &direct);
        }
        if self.has_screen {
            stream(format!("{TAKE_SCREEN}{}", self.picture).as_bytes())
        } else {
            Ok(())
        }
    }

    /// A terminal that has gone needs nothing back, so errors do not count.
    fn give_back(&self) {
        if let Some(usual) = &self.usual_modes {
            let _ = tcsetattr(stdin(), SetArg::TCSANOW, usual);
        }
        if self.has_screen {
            let _ = stream(GIVE_SCREEN_BACK.as_bytes());
        }
    }
}

/// Dropping it gives the terminal back.
pub struct Takeover {
    taken: Arc<Mutex<Taken>>,
    suspender: AbortHandle,
}

impl Takeover {
    pub fn begin(has_screen: bool) -> Outcome<Self> {
        let is_in_front = tcgetpgrp(stdin()).ok().is_none_or(|group| group == getpgrp());
        let usual_modes = if is_in_front { tcgetattr(stdin()).ok() } else { None };
        let taken = Arc::new(Mutex::new(Taken { usual_modes, has_screen, picture: String::new() }));
        let (mut suspensions, own) =
            (listen(SignalKind::from_raw(Signal::SIGTSTP as i32))?, taken.clone());
        let suspender = tokio::spawn(async move {
            while suspensions.recv().await.is_some() {
                own.lock().give_back();
                // This returns at `fg`. If the output has failed, the next picture will say so.
                let _ = raise(Signal::SIGSTOP);
                let _ = own.lock().take();
            }
        });
        let takeover = Self { taken, suspender: suspender.abort_handle() };
        takeover.taken.lock().take()?;
        Ok(takeover)
    }

    pub fn has_keys(&self) -> bool {
        self.taken.lock().usual_modes.is_some()
    }

    /// Redraws in place on a terminal. Otherwise each new picture is printed below the last.
    pub fn show(&self, picture: String) -> Outcome {
        let mut taken = self.taken.lock();
        if taken.picture == picture {
            return Ok(());
        }
        taken.picture = picture;
        let clear = if taken.has_screen { CLEAR_SCREEN } else { "" };
        stream(format!("{clear}{}", taken.picture).as_bytes())
    }
}

impl Drop for Takeover {
    fn drop(&mut self) {
        self.suspender.abort();
        self.taken.lock().give_back();
    }
}
