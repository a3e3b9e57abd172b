//! The service as a whole: starting, reloading and stopping its panels.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use futures_lite::StreamExt;
use parking_lot::Mutex;
use tokio::sync::{Notify, Semaphore};
use tokio::task::JoinHandle;
use zbus::Connection;
use zbus::fdo::{DBusProxy, ObjectManager};

use super::clients::Clients;
use super::manager::Manager;
use super::sampler::Sampler;
use super::served::Served;
use super::typed::Typed;
use super::{ROOT_PATH, Result, aside, bus_failure, panel, presenter};
use crate::base::{Nanos, RequestError};
use crate::config::{Panel, Source};
use crate::host::{Configuration, Levels, LevelsFile, ScreenFile};
use crate::options::ConfigErrors;
use crate::render::Surface;
use crate::scene::{Compositor, SourceValues};
use crate::worker::{Pool, Setup, State};

/// No panel takes this long to start or to show its goodbye, short of a very slow bus.
const PATIENCE: Duration = Duration::from_secs(5);
/// Levels are written once a client has settled on them, and then not again for a while.
const LEVELS_SETTLE: Duration = Duration::from_secs(2);
const LEVELS_REST: Duration = Duration::from_secs(300);

pub struct Settings {
    pub setup: Setup,
    pub load: Box<dyn Fn() -> Result<Configuration, ConfigErrors> + Send + Sync>,
    /// For what survives a reboot.
    pub state_folder: Option<PathBuf>,
    /// For what survives a restart. It should be in RAM.
    pub runtime_folder: Option<PathBuf>,
}

/// What only one reload at a time may touch.
#[derive(Default)]
struct Tasks {
    sampler: Sampler,
    presenters: Vec<(Arc<Served>, JoinHandle<()>)>,
    stopped: bool,
}

pub struct Service {
    pub(super) bus: Connection,
    pub(super) settings: Settings,
    pub(super) clients: Clients,
    pub(super) source_values: Mutex<SourceValues>,
    pub(super) large_image: Semaphore,
    pub(super) levels_changed: Notify,
    pub states_changed: Notify,
    panels: Mutex<Vec<Arc<Served>>>,
    pool: Arc<tokio::sync::Mutex<Pool>>,
    tasks: tokio::sync::Mutex<Tasks>,
    levels: Mutex<Levels>,
    levels_file: Option<Arc<Mutex<LevelsFile>>>,
}

impl Service {
    /// Starts the panels and exports every object. The caller takes the name afterwards.
    pub async fn start(
        bus: Connection,
        description: Configuration,
        settings: Settings,
    ) -> Result<Arc<Self>> {
        let (levels_file, levels) =
            settings.state_folder.as_ref().map(|folder| LevelsFile::open(folder)).unzip();
        let service = Arc::new(Self {
            bus,
            pool: Arc::new(Pool::new(settings.setup.clone()).into()),
            settings,
            clients: Clients::default(),
            source_values: Mutex::default(),
            large_image: Semaphore::new(1),
            levels_changed: Notify::new(),
            states_changed: Notify::new(),
            panels: Mutex::default(),
            tasks: Default::default(),
            levels: Mutex::new(levels.unwrap_or_default()),
            levels_file: levels_file.map(|file| Arc::new(Mutex::new(file))),
        });
        service
            .bus
            .object_server()
            .at(ROOT_PATH, Typed(Manager(service.clone())))
            .await
            .map_err(bus_failure)?;
        service.apply(&mut *service.tasks.lock().await, description).await?;
        service.bus.object_server().at(ROOT_PATH, ObjectManager).await.map_err(bus_failure)?;
        if service.bus.is_bus() {
            service.watch_departures().await.map_err(bus_failure)?;
        }
        tokio::spawn(service.clone().keep_levels());
        Ok(service)
    }

    pub(super) fn now(&self) -> Nanos {
        self.settings.setup.clock.now()
    }

    pub(super) fn panels(&self) -> Vec<Arc<Served>> {
        self.panels.lock().clone()
    }

    pub(super) fn redraw_pages(&self, source: &Source) {
        for served in self.panels() {
            if served.peek(|compositor| {
                compositor.panel.pages.iter().any(|page| page.sources().any(|used| used == source))
            }) {
                served.change(|_, _| ());
            }
        }
    }

    /// A screen goes when its owner leaves the bus, unless it was created to persist.
    async fn watch_departures(self: &Arc<Self>) -> zbus::Result<()> {
        let mut departures = DBusProxy::new(&self.bus)
            .await?
            .receive_name_owner_changed_with_args(&[(2, "")])
            .await?;
        let service = self.clone();
        tokio::spawn(async move {
            while let Some(signal) = departures.next().await {
                let (Ok(name), service) =
                    (signal.args().map(|args| args.name.to_string()), service.clone())
                else {
                    continue;
                };
                tokio::spawn(async move {
                    let turn = service.clients.last_turn(name).await;
                    let goes = |screen: &crate::scene::Screen| {
                        !screen.options.persist
                            && screen.owner.iter().any(|owner| owner.session == turn.session())
                    };
                    for served in service.panels().iter().filter(|served| {
                        served.peek(|compositor| compositor.client_screens().any(goes))
                    }) {
                        served.change(|compositor, _| compositor.close_screens(goes));
                    }
                });
            }
        });
        Ok(())
    }

    async fn save_levels(&self) {
        let Some(file) = self.levels_file.clone() else { return };
        let mut levels = self.levels.lock().clone();
        self.panels().iter().for_each(|served| served.peek(|compositor| levels.record(compositor)));
        *self.levels.lock() = levels.clone();
        let _ = tokio::task::spawn_blocking(move || file.lock().save(levels)).await;
    }

    async fn keep_levels(self: Arc<Self>) {
        loop {
            self.levels_changed.notified().await;
            tokio::time::sleep(LEVELS_SETTLE).await;
            self.save_levels().await;
            tokio::time::sleep(LEVELS_REST).await;
        }
    }

    /// Gives the object for a panel, which is the `old` one if its glass is the same.
    fn serve(self: &Arc<Self>, mut panel: Panel, old: Option<&Arc<Served>>) -> Arc<Served> {
        let running = old.filter(|old| old.module() == panel.module);
        panel.module = running.map_or(panel.module, |old| old.module());
        let same_glass = |compositor: &Compositor| {
            compositor.surface == Surface::new(&panel.module, panel.font)
                && compositor.panel.module.part == panel.module.part
        };
        if let Some(old) = old.filter(|old| old.peek(same_glass)) {
            old.change(|compositor, now| compositor.reconfigure(panel, now));
            return old.clone();
        }
        old.iter().for_each(|old| _ = old.save_by(Nanos::MAX));
        let mut compositor = Compositor::new(panel, self.now());
        self.levels.lock().restore(&mut compositor, self.now());
        let folder = self.settings.runtime_folder.as_ref();
        let file = folder.map(|folder| ScreenFile::restore(folder, &mut compositor, self.now()));
        Served::new(self, compositor, running.map(|old| old.mailbox.clone()), file)
    }

    async fn say_goodbye(panels: &[Arc<Served>]) {
        for served in panels {
            served.save_by(Nanos::MAX);
            served.show_goodbye();
        }
        Self::wait_until_shown(panels).await;
    }

    /// An offline panel has already logged why it shows nothing.
    async fn wait_until_shown(panels: &[Arc<Served>]) {
        let all = async {
            for served in panels {
                let _ = served.shown(served.present().0).await;
            }
        };
        let _ = tokio::time::timeout(PATIENCE, all).await;
    }

    async fn run_threads(&self, panels: &[Arc<Served>]) -> Result<()> {
        let members: Vec<_> =
            panels.iter().map(|served| (served.module(), served.mailbox.clone())).collect();
        let mut pool = self.pool.clone().lock_owned().await;
        aside(move || pool.run(&members).map_err(RequestError::Unavailable)).await
    }

    async fn apply(self: &Arc<Self>, tasks: &mut Tasks, description: Configuration) -> Result<()> {
        description.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        let pages = description.panels.iter().flat_map(|panel| &panel.pages);
        let sources: std::collections::HashSet<&Source> =
            pages.flat_map(|page| page.sources()).collect();
        tasks.sampler.follow(self, &sources.into_iter().cloned().collect::<Vec<_>>()).await;

        let old = self.panels();
        old.iter()
            .for_each(|served| served.peek(|compositor| self.levels.lock().record(compositor)));
        let is_listed = |served: &&Arc<Served>| {
            description.panels.iter().any(|panel| panel.module.name == served.module().name)
        };
        let removed: Vec<Arc<Served>> =
            old.iter().filter(|served| !is_listed(served)).cloned().collect();
        Self::say_goodbye(&removed).await;
        removed.iter().filter_map(|served| served.take_file()).for_each(|file| file.remove());

        let serve = |panel: Panel| {
            let namesake = old.iter().find(|served| served.module().name == panel.module.name);
            self.serve(panel, namesake)
        };
        let new: Vec<Arc<Served>> = description.panels.into_iter().map(serve).collect();
        self.panels.lock().clone_from(&new);
        let replaced: Vec<_> = tasks
            .presenters
            .extract_if(.., |(served, _)| !new.iter().any(|kept| Arc::ptr_eq(kept, served)))
            .collect();
        for (served, presenter) in &replaced {
            presenter.abort();
            panel::withdraw(served).await;
        }
        self.run_threads(&new).await?;
        for (served, _) in replaced.iter().filter(|(gone, _)| {
            !new.iter().any(|served| Arc::ptr_eq(&served.mailbox, &gone.mailbox))
        }) {
            served.mailbox.retire();
        }
        Self::wait_until_shown(&new).await;
        for served in
            new.iter().filter(|served| !old.iter().any(|known| Arc::ptr_eq(known, served)))
        {
            tasks.presenters.push((served.clone(), tokio::spawn(presenter::run(served.clone()))));
            panel::export(served).await.map_err(bus_failure)?;
        }
        self.states_changed.notify_one();
        Ok(())
    }

    /// A file with a mistake changes nothing.
    pub async fn reload(self: &Arc<Self>) -> Result<()> {
        let mut tasks = self.tasks.lock().await;
        if tasks.stopped {
            return Err(RequestError::Unavailable(
                "the service is stopping; start it again".into(),
            ));
        }
        let service = self.clone();
        let loaded = aside(move || Ok((service.settings.load)())).await?;
        let description = loaded.map_err(|errors| {
            errors.0.iter().for_each(|error| log::error!("{error}"));
            log::error!("the configuration was not reloaded, and the running one stays");
            RequestError::Invalid(errors.to_string())
        })?;
        self.apply(&mut tasks, description)
            .await
            .inspect(|()| log::info!("the configuration was reloaded"))
    }

    /// Shows each goodbye, then parks and frees the lines.
    pub async fn stop(&self) {
        let mut tasks = self.tasks.lock().await;
        tasks.stopped = true;
        self.save_levels().await;
        Self::say_goodbye(&self.panels()).await;
        let _ = tokio::time::timeout(PATIENCE, self.run_threads(&[])).await;
    }

    /// Completes only if every panel thread answers.
    pub async fn threads_answer(&self) -> bool {
        let answers = self.pool.lock().await.question();
        for answer in answers {
            if answer.await.is_err() {
                return false;
            }
        }
        true
    }

    /// One line on all the panels.
    pub fn summary(&self) -> String {
        let states: Vec<(String, State)> = self
            .panels()
            .iter()
            .map(|served| (served.module().name.clone(), served.mailbox.status().state))
            .collect();
        let ready = states.iter().filter(|(_, state)| *state == State::Ready).count();
        let others = states
            .iter()
            .filter(|(_, state)| *state != State::Ready)
            .map(|(name, state)| format!(", {name} {}", state.name()));
        match states.len() {
            0 => "No panels are configured".into(),
            all => format!("{ready} of {all} panels ready{}", others.collect::<String>()),
        }
    }
}
