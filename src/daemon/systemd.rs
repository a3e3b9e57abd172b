//! What systemd tells the daemon, and what the daemon tells systemd.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use sd_notify::NotifyState;

use crate::service::{Service, Task};

/// The folder in an environment variable. systemd may name several, and the first is ours.
pub fn systemd_folder(variable: &str) -> Option<PathBuf> {
    std::env::split_paths(&std::env::var_os(variable)?).next()
}

pub fn notify(states: &[NotifyState]) {
    if let Err(error) = sd_notify::notify(states) {
        log::debug!("systemd was not told: {error}");
    }
}

async fn feed_watchdog(service: Arc<Service>, timeout: Duration) {
    loop {
        match tokio::time::timeout(timeout / 3, service.is_healthy()).await {
            Ok(true) => notify(&[NotifyState::Watchdog]),
            _ => log::error!(
                "a task or a panel's thread does not answer; systemd will restart the service unless it recovers"
            ),
        }
        tokio::time::sleep(timeout / 3).await;
    }
}

async fn keep_status(service: Arc<Service>, mut told: String) {
    let mut changes = service.panels.changes();
    changes.mark_changed();
    while changes.changed().await.is_ok() {
        let summary = service.panels.summary();
        if summary != told {
            notify(&[NotifyState::Status(&summary)]);
            told = summary;
        }
    }
}

/// Reports that the service is ready, and goes on reporting until the tasks are dropped.
pub fn report(service: &Arc<Service>) -> Vec<Task> {
    let (supervisor, summary) = (&service.supervisor, service.panels.summary());
    notify(&[NotifyState::Status(&summary), NotifyState::Ready]);
    let watchdog = sd_notify::watchdog_enabled()
        .filter(|timeout| !timeout.is_zero())
        .map(|timeout| supervisor.spawn("watchdog", feed_watchdog(service.clone(), timeout)));
    watchdog
        .into_iter()
        .chain([supervisor.spawn("status", keep_status(service.clone(), summary))])
        .collect()
}
