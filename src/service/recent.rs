//! Keeps the lists of recent values over a restart, and those with `keep` over a reboot.

use std::path::Path;
use std::sync::Arc;

use parking_lot::Mutex;

use super::panels::Panels;
use super::saver::{Persistent, Saver, Schedule};
use crate::host::clock;
use crate::state::{Change, Medium, RecentArchive, SavedLists};

pub struct RecentKeeper {
    panels: Arc<Panels>,
    archive: Mutex<RecentArchive>,
    in_ram: Saver<SavedLists>,
    on_card: Saver<SavedLists>,
}

impl Persistent for RecentKeeper {
    type Format = SavedLists;

    fn whole(&self, medium: Medium) -> SavedLists {
        self.lists_for(medium).unwrap_or_default()
    }

    fn take_change(&self, medium: Medium) -> Change<SavedLists> {
        self.lists_for(medium).map_or(Change::Nothing, |_| Change::Whole)
    }

    fn restore_late(&self, saved: Option<SavedLists>) {
        self.archive.lock().add(saved.unwrap_or_default());
    }
}

impl RecentKeeper {
    pub fn open(
        panels: Arc<Panels>,
        runtime_folder: Option<&Path>,
        state_folder: Option<&Path>,
    ) -> Arc<Self> {
        let problems = &panels.shared.problems;
        let (in_ram, newest) = Saver::open(runtime_folder, "recent", Schedule::RAM, problems);
        let (on_card, kept) = Saver::open(state_folder, "kept-recent", Schedule::KEPT, problems);
        let mut archive = RecentArchive::default();
        [newest, kept].into_iter().flatten().for_each(|saved| archive.add(saved));
        Arc::new(Self { panels, archive: archive.into(), in_ram, on_card })
    }

    fn lists_for(&self, medium: Medium) -> Option<SavedLists> {
        self.archive.lock().whole(&self.panels.shared.values.lock(), medium)
    }

    /// Call it when other sources have come into use.
    pub fn restore(&self) {
        self.archive.lock().restore(&mut self.panels.shared.values.lock(), clock::now());
    }

    pub fn forget_unused(&self) {
        self.archive.lock().forget_unused();
    }

    pub async fn save_at_the_stop(&self) {
        // A failure has been logged.
        let _ = tokio::join!(self.in_ram.save(self, true), self.on_card.save(self, true));
    }

    pub async fn run(self: Arc<Self>) {
        let request_saves = async {
            loop {
                self.panels.shared.recent_changed.notified().await;
                self.in_ram.request();
                self.on_card.request();
            }
        };
        tokio::join!(request_saves, self.in_ram.run(&*self), self.on_card.run(&*self));
    }
}
