//! Keeps one piece of state saved in its file, and reports it when that fails.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use base::Backoff;
use tokio::sync::{Mutex, Notify, OwnedMutexGuard};
use tokio::time::{Instant, sleep};

use super::card_wear::CardWear;
use super::problems::Problems;
use crate::host::run_blocking;
use crate::state::{Change, Format, Medium, StateFile, Update};

/// Whoever frees some space should see the warning go while they are still looking.
const RETRY: Backoff = Backoff::new(Duration::from_secs(1), Duration::from_secs(16));
/// A file that has been set aside is looked for this often, until its owner has removed it.
const LOOK_FOR_SET_ASIDE: Duration = Duration::from_secs(5);

/// The state that a `Saver` saves.
pub trait Persistent: Sync {
    type Format: Format;

    /// All that belongs on this medium.
    fn whole(&self, medium: Medium) -> Self::Format;

    /// What has changed since the last call for this medium.
    fn take_change(&self, _medium: Medium) -> Change<Self::Format> {
        Change::Whole
    }

    /// Takes a file of the card that could not be read at the start. What has been set since then wins.
    fn restore_late(&self, _saved: Option<Self::Format>) {}
}

/// A file, and when it is written.
pub struct Schedule {
    pub medium: Medium,
    /// The wait between a request and its save.
    pub settle: Duration,
    /// The least time between two saves that were requested.
    pub rest: Duration,
    /// How often it is saved with no request.
    pub every: Option<Duration>,
}

impl Schedule {
    /// RAM does not wear, so the rest only keeps a flood of requests from taking the processor.
    pub const RAM: Self = Self {
        medium: Medium::Ram,
        settle: Duration::ZERO,
        rest: Duration::from_secs(1),
        every: None,
    };

    /// For what a user has asked to keep. The rest is the most that a power cut can lose, unless
    /// it changes all the time.
    pub const KEPT: Self = Self { medium: Medium::Card, rest: Duration::from_secs(5), ..Self::RAM };
}

pub struct Saver<T> {
    /// There is none if the service has no folder on that medium.
    file: Option<Arc<Mutex<StateFile<T>>>>,
    /// What its problems are listed under.
    subject: String,
    set_aside: Option<PathBuf>,
    schedule: Schedule,
    is_requested: Notify,
    is_failing: AtomicBool,
    problems: Problems,
}

impl<T: Format> Saver<T> {
    /// Also gives what the file holds.
    pub fn open(
        folder: Option<&Path>,
        name: &str,
        schedule: Schedule,
        problems: &Problems,
    ) -> (Self, Option<T>) {
        let mut file = folder.map(|folder| StateFile::new(folder, name, schedule.medium));
        let saved = file.as_mut().and_then(StateFile::read);
        let mut saver = Self {
            file: None,
            subject: file
                .as_ref()
                .map(|file| file.path().display().to_string())
                .unwrap_or_default(),
            set_aside: file.as_ref().map(StateFile::set_aside_path),
            schedule,
            is_requested: Notify::new(),
            is_failing: false.into(),
            problems: problems.clone(),
        };
        saver.report(file.as_ref().and_then(StateFile::failure));
        saver.report_damage();
        saver.file = file.map(|file| Arc::new(file.into()));
        (saver, saved)
    }

    fn report(&self, failure: Option<&str>) {
        self.problems.set(&self.subject, failure);
        if !self.is_failing.swap(failure.is_some(), Ordering::Relaxed) && failure.is_some() {
            self.request();
        }
    }

    /// Gives the warning that stands for as long as a file that was set aside is there.
    pub fn report_damage(&self) -> Option<String> {
        let aside = self.set_aside.as_ref()?;
        let shown = aside.display().to_string();
        let damage = aside.symlink_metadata().is_ok().then(|| {
            format!(
                "{} was damaged, and what it held is lost; remove its remains, {shown}, to end this warning",
                self.subject
            )
        });
        self.problems.set(&shown, damage.as_deref());
        damage
    }

    pub fn is_failing(&self) -> bool {
        self.is_failing.load(Ordering::Relaxed)
    }

    /// Has `run` save soon.
    pub fn request(&self) {
        self.is_requested.notify_one();
    }

    /// With `is_last`, the journal is worked into the file.
    fn update_for(
        &self,
        file: &StateFile<T>,
        state: &impl Persistent<Format = T>,
        is_last: bool,
    ) -> Option<Update<T>> {
        let change = match state.take_change(self.schedule.medium) {
            Change::Nothing if is_last && file.has_journal() => Change::Whole,
            Change::Part(_) if is_last => Change::Whole,
            change => change,
        };
        file.update_for(change, || state.whole(self.schedule.medium))
    }

    /// Saves on this thread, which is only for a file in RAM.
    pub fn save_at_once(&self, state: &impl Persistent<Format = T>, is_last: bool) {
        let Some(mut file) = self.file.as_ref().and_then(|file| file.try_lock().ok()) else {
            return self.request();
        };
        if let Some(update) = self.update_for(&file, state, is_last) {
            file.write(&update);
            self.report(file.failure());
        }
    }

    async fn on_a_thread<R: Send + 'static>(
        mut file: OwnedMutexGuard<StateFile<T>>,
        work: impl FnOnce(&mut StateFile<T>) -> R + Send + 'static,
    ) -> Result<(R, OwnedMutexGuard<StateFile<T>>), String> {
        let path = file.path().display().to_string();
        let done = run_blocking(move || (work(&mut file), file)).await;
        done.map_err(|error| format!("cannot save {path}: {error}"))
    }

    async fn save_to_card(
        &self,
        mut file: OwnedMutexGuard<StateFile<T>>,
        state: &impl Persistent<Format = T>,
        is_last: bool,
    ) -> Result<usize, String> {
        if file.is_unread() {
            let saved;
            (saved, file) = Self::on_a_thread(file, StateFile::read).await?;
            if let Some(failure) = file.failure() {
                return Err(failure.into());
            }
            state.restore_late(saved);
            self.report_damage();
        }
        // After a thread could not be started, the file lacks a change and does not know it.
        let is_whole = is_last || self.is_failing();
        let update = match self.update_for(&file, state, is_whole) {
            None if self.is_failing() => Update::Replace(state.whole(Medium::Card)),
            None => return Ok(0),
            Some(update) => update,
        };
        let (bytes, file) = Self::on_a_thread(file, move |file| file.write(&update)).await?;
        file.failure().map_or(Ok(bytes), |failure| Err(failure.into()))
    }

    /// Saves now, and gives the number of bytes that went to the card.
    pub async fn save(
        &self,
        state: &impl Persistent<Format = T>,
        is_last: bool,
    ) -> Result<usize, String> {
        match &self.file {
            None => drop(state.take_change(self.schedule.medium)),
            Some(_) if self.schedule.medium == Medium::Ram => self.save_at_once(state, is_last),
            Some(file) => {
                let outcome =
                    self.save_to_card(file.clone().lock_owned().await, state, is_last).await;
                self.report(outcome.as_ref().err().map(String::as_str));
                return outcome;
            }
        }
        Ok(0)
    }

    async fn keep_saved(&self, state: &impl Persistent<Format = T>) {
        let Schedule { settle, rest, every, .. } = self.schedule;
        let (mut retry, mut wear) = (RETRY, CardWear::new(Instant::now()));
        loop {
            if self.is_failing() {
                sleep(retry.fail()).await;
            } else {
                retry.reset();
                tokio::select! {
                    () = self.is_requested.notified() => sleep(settle).await,
                    () = sleep(every.unwrap_or_default()), if every.is_some() => {}
                }
            }
            match self.save(state, false).await {
                Ok(0) if self.schedule.medium == Medium::Card => {}
                Ok(bytes) => sleep(rest.max(wear.rest_after(bytes, Instant::now()))).await,
                Err(_) => {}
            }
        }
    }

    pub async fn run(&self, state: &impl Persistent<Format = T>) {
        let watch_damage = async {
            while self.report_damage().is_some() || self.is_failing() {
                sleep(LOOK_FOR_SET_ASIDE).await;
            }
        };
        tokio::join!(self.keep_saved(state), watch_damage);
    }

    /// Deletes a file in RAM, and its problems with it.
    pub fn remove(&self) {
        if let Some(mut file) = self.file.as_ref().and_then(|file| file.try_lock().ok()) {
            file.remove();
        }
        self.problems.set(&self.subject, None);
        self.set_aside.iter().for_each(|path| self.problems.set(&path.display().to_string(), None));
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicU32;

    use super::*;

    #[derive(serde::Serialize, serde::Deserialize)]
    pub struct Count {
        saves: u32,
    }

    impl Format for Count {
        const VERSION: u32 = 1;
        type Amendment = Self;

        fn amend(&mut self, newer: Self) {
            *self = newer;
        }
    }

    impl Persistent for AtomicU32 {
        type Format = Count;

        fn whole(&self, _: Medium) -> Count {
            Count { saves: self.fetch_add(1, Ordering::Relaxed) }
        }
    }

    #[tokio::test(start_paused = true)]
    async fn a_flood_of_requests_is_saved_once_in_each_rest() {
        let (folder, saves) = (tempfile::tempdir().unwrap(), AtomicU32::new(0));
        let rest = Duration::from_secs(5);
        let schedule = Schedule { rest, ..Schedule::RAM };
        let (saver, _) = Saver::open(Some(folder.path()), "n.json", schedule, &Problems::default());
        let flood = async {
            for _ in 0..590 {
                saver.request();
                sleep(Duration::from_millis(100)).await;
            }
        };
        tokio::select! {
            () = flood => {}
            () = saver.run(&saves) => {}
        }
        assert_eq!(saves.into_inner(), 12);
    }
}
