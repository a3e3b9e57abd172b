//! Keeps the levels that clients and people have chosen over a reboot.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use base::Nanos;
use content::scene::Compositor;
use parking_lot::Mutex;

use super::panels::Panels;
use super::saver::{Persistent, Saver, Schedule};
use crate::host::clock;
use crate::state::{Levels, Medium};

/// To spare the card, levels are written only once they have stopped changing, and not again for a
/// while.
const ON_CARD: Schedule = Schedule {
    medium: Medium::Card,
    settle: Duration::from_secs(2),
    rest: Duration::from_secs(300),
    every: None,
};

pub struct LevelKeeper {
    panels: Arc<Panels>,
    levels: Mutex<Levels>,
    saver: Saver<Levels>,
}

impl Persistent for LevelKeeper {
    type Format = Levels;

    fn whole(&self, _: Medium) -> Levels {
        self.record();
        self.levels.lock().clone()
    }

    fn restore_late(&self, saved: Option<Levels>) {
        self.record();
        let names = self.levels.lock().fill_from(saved.unwrap_or_default());
        for panel in self.panels.all().iter().filter(|panel| names.contains(&panel.name)) {
            // Even a panel that has closed must take them, or its own would be saved in their place.
            self.restore(&mut panel.inner.lock().compositor, clock::now());
            let _ = panel.change(|_, _| Ok(()));
            panel.save();
        }
    }
}

impl LevelKeeper {
    pub fn open(panels: Arc<Panels>, state_folder: Option<&Path>) -> Arc<Self> {
        let (saver, levels) =
            Saver::<Levels>::open(state_folder, "levels", ON_CARD, &panels.shared.problems);
        Arc::new(Self { panels, levels: levels.unwrap_or_default().into(), saver })
    }

    /// Notes each panel's levels, which then outlast its removal.
    pub fn record(&self) {
        for panel in self.panels.all() {
            panel.read(|compositor| self.levels.lock().record(compositor));
        }
    }

    pub fn restore(&self, compositor: &mut Compositor, now: Nanos) {
        self.levels.lock().restore(compositor, now);
    }

    pub async fn save_at_the_stop(&self) {
        // A failure has been logged.
        let _ = self.saver.save(self, true).await;
    }

    pub async fn run(self: Arc<Self>) {
        let pass_on_changes = async {
            loop {
                self.panels.shared.levels_changed.notified().await;
                self.saver.request();
            }
        };
        tokio::join!(pass_on_changes, self.saver.run(&*self));
    }
}
