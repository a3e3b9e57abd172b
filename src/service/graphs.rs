//! Keeps the graphs over a restart, and the long ones over a reboot.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::panels::Panels;
use super::saver::{Persistent, Saver, Schedule};
use crate::host::clock;
use crate::state::{Change, GraphArchive, Medium, Moment, SavedGraphs};

/// A crash loses up to a minute of each graph, and a power cut up to an hour.
const IN_RAM: Schedule = Schedule { every: Some(Duration::from_secs(60)), ..Schedule::RAM };
const ON_CARD: Schedule =
    Schedule { medium: Medium::Card, every: Some(Duration::from_secs(3600)), ..Schedule::RAM };

fn now() -> Moment {
    Moment { since_boot: clock::now(), unix_seconds: clock::unix_milliseconds() / 1000 }
}

pub struct GraphKeeper {
    panels: Arc<Panels>,
    archive: Mutex<GraphArchive>,
    in_ram: Saver<SavedGraphs>,
    on_card: Saver<SavedGraphs>,
}

impl Persistent for GraphKeeper {
    type Format = SavedGraphs;

    fn whole(&self, medium: Medium) -> SavedGraphs {
        // The wall clock may have been set since the last save.
        self.restore();
        self.archive.lock().whole(&mut self.panels.shared.values.lock(), medium, now())
    }

    fn take_change(&self, medium: Medium) -> Change<SavedGraphs> {
        if self.whole(medium).is_empty() { Change::Nothing } else { Change::Whole }
    }

    fn restore_late(&self, saved: Option<SavedGraphs>) {
        // What this boot has saved there is older than what the graphs have now.
        if let Some(saved) = saved.filter(|saved| !saved.is_from(&clock::boot_id())) {
            self.archive.lock().add(saved);
        }
    }
}

impl GraphKeeper {
    pub fn open(
        panels: Arc<Panels>,
        runtime_folder: Option<&Path>,
        state_folder: Option<&Path>,
    ) -> Arc<Self> {
        let problems = &panels.shared.problems;
        let (in_ram, newest) = Saver::open(runtime_folder, "history", IN_RAM, problems);
        let (on_card, kept) = Saver::open(state_folder, "kept-history", ON_CARD, problems);
        let mut archive = GraphArchive::new(clock::boot_id());
        [newest, kept].into_iter().flatten().for_each(|saved| archive.add(saved));
        Arc::new(Self { panels, archive: archive.into(), in_ram, on_card })
    }

    /// Call it when other sources have come into use.
    pub fn restore(&self) {
        self.archive.lock().restore(&mut self.panels.shared.values.lock(), now());
    }

    pub fn forget_unused(&self) {
        self.archive.lock().forget_unused(&mut self.panels.shared.values.lock());
    }

    pub async fn save_at_the_stop(&self) {
        // A failure has been logged.
        let _ = tokio::join!(self.in_ram.save(self, true), self.on_card.save(self, true));
    }

    pub async fn run(self: Arc<Self>) {
        tokio::join!(self.in_ram.run(&*self), self.on_card.run(&*self));
    }
}
