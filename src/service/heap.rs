//! Gives freed memory back to the kernel.
//!
//! glibc keeps the holes that a burst of large calls leaves in the heap, which can be ten times what
//! an idle service needs.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;

use super::supervisor::{Supervisor, Task};

/// A busy client would only make the kernel hand the same pages out again, so trims are this far apart.
const TRIM_DELAY: Duration = Duration::from_secs(5);

#[allow(unsafe_code, reason = "neither std nor nix wraps malloc_trim")]
fn trim() {
    // SAFETY: it takes no pointer, locks each arena itself, and releases only pages that are free.
    #[cfg(target_env = "gnu")]
    unsafe {
        nix::libc::malloc_trim(0);
    }
}

pub struct HeapTrimmer {
    wanted: Arc<Notify>,
    _task: Task,
}

impl HeapTrimmer {
    pub fn start(supervisor: &Supervisor) -> Self {
        let wanted = Arc::new(Notify::new());
        let requests = wanted.clone();
        let task = supervisor.spawn("heap", async move {
            loop {
                requests.notified().await;
                tokio::time::sleep(TRIM_DELAY).await;
                trim();
            }
        });
        Self { wanted, _task: task }
    }

    pub fn trim_soon(&self) {
        self.wanted.notify_one();
    }
}
