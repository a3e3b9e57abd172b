//! The panels that are configured now, and the values that their pages share.

use std::sync::Arc;

use content::reading::{Source, Update};
use device::worker::State;
use parking_lot::Mutex;
use tokio::sync::{broadcast, watch};

use super::PanelHandle;
use super::shared::Shared;
use crate::host::clock;

#[derive(Default)]
pub struct Panels {
    handles: Mutex<Vec<Arc<PanelHandle>>>,
    pub(super) shared: Arc<Shared>,
    pub(super) changes: watch::Sender<()>,
}

impl Panels {
    pub fn all(&self) -> Vec<Arc<PanelHandle>> {
        self.handles.lock().clone()
    }

    pub(super) fn replace(&self, handles: Vec<Arc<PanelHandle>>) {
        *self.handles.lock() = handles;
        self.changes.send_replace(());
    }

    /// Fires when a panel or a screen may have changed.
    pub fn changes(&self) -> watch::Receiver<()> {
        self.changes.subscribe()
    }

    /// Gives a panel's name and a key, for each later press that cannot be part of a secret.
    pub fn public_keys(&self) -> broadcast::Receiver<(String, String)> {
        self.shared.public_keys.subscribe()
    }

    /// Redraws the panels that need any of these sources.
    pub(super) fn redraw(&self, changed: &[Source]) {
        if changed.is_empty() {
            return;
        }
        if changed
            .iter()
            .filter_map(Source::definition)
            .any(|definition| definition.recent.is_some())
        {
            self.shared.recent_changed.notify_one();
        }
        for panel in self.all() {
            let demand = self.shared.demand.borrow();
            let is_affected = demand
                .get(&panel.name)
                .is_some_and(|needed| changed.iter().any(|source| needed.contains(source)));
            drop(demand);
            if is_affected {
                panel.take_readings();
            }
        }
    }

    pub(super) fn store(&self, updates: Vec<Update>) {
        let mut readings = self.shared.values.lock();
        let deadline = readings.next_advance();
        let changed = readings.store(updates, clock::now());
        if readings.next_advance().is_some_and(|new| deadline.is_none_or(|old| new < old)) {
            self.shared.deadlines_changed.notify_one();
        }
        drop(readings);
        self.redraw(&changed);
    }

    /// One line on all the panels.
    pub fn summary(&self) -> String {
        let problem = |panel: &Arc<PanelHandle>| {
            let state = panel.mailbox.status().state;
            (state != State::Ready).then(|| format!(", {} {}", panel.name, state.name()))
        };
        let all = self.all();
        let problems: Vec<String> = all.iter().filter_map(problem).collect();
        match all.len() {
            0 => "No panels are configured".into(),
            all => format!("{} of {all} panels ready{}", all - problems.len(), problems.concat()),
        }
    }
}
