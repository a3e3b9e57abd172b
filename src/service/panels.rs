//! The panels that are configured now, and the values that their pages share.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use content::pages::{Outcome, Source};
use device::worker::State;
use parking_lot::Mutex;
use tokio::sync::watch;

use super::shared::Shared;
use super::supervisor::{Supervisor, Task};
use super::{PanelHandle, Result};
use crate::host::clock;

#[derive(Default)]
pub struct Panels {
    handles: Mutex<Vec<Arc<PanelHandle>>>,
    pub(super) shared: Arc<Shared>,
    /// A timer for each value that is to expire.
    expiries: Mutex<HashMap<String, Task>>,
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

    fn redraw_pages(&self, source: &Source) {
        for panel in self.all() {
            if panel.read(|compositor| compositor.needed_sources().any(|needed| needed == source)) {
                // A panel that has closed shows no page.
                let _ = panel.change(|_, _| Ok(()));
            }
        }
    }

    /// Graphs move on only if the source `is_due`.
    pub(super) fn record(&self, source: &Source, outcome: Outcome, is_due: bool) {
        if self.shared.values.lock().store(source, outcome, is_due) {
            self.redraw_pages(source);
        }
    }

    pub(super) fn set_value(&self, key: &str, value: &str) -> Result<()> {
        if self.shared.values.lock().set_value(key, value, clock::now())? {
            self.redraw_pages(&Source::Value(key.into()));
        }
        self.expiries.lock().remove(key);
        Ok(())
    }

    /// Removes a value after a while, unless it is set again first.
    pub(super) fn expire_value(
        self: &Arc<Self>,
        key: &str,
        after: Duration,
        supervisor: &Supervisor,
    ) {
        let (panels, own_key) = (self.clone(), key.to_owned());
        let timer = supervisor.spawn_timer(after, move || drop(panels.set_value(&own_key, "")));
        self.expiries.lock().insert(key.into(), timer);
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
