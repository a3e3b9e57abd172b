//! The service as a whole: starting, reloading and stopping its panels.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use base::RequestError;
use base::options::ConfigErrors;
use content::font::Fonts;
use content::reading::UsedSources;
use content::scene::Compositor;
use device::worker::{Pool, Setup, ThreadPlan};
use parking_lot::Mutex;
use tokio::sync::watch;
use tokio::time::timeout;

use super::actions::Actions;
use super::budget::Budget;
use super::graphs::GraphKeeper;
use super::heap::HeapTrimmer;
use super::keypads::Keypads;
use super::levels::LevelKeeper;
use super::panels::Panels;
use super::problems::Problems;
use super::recent::RecentKeeper;
use super::sampler::Sampler;
use super::supervisor::{Supervisor, Task};
use super::values::Values;
use super::wear::WearKeeper;
use super::{PanelHandle, Result};
use crate::config::{Configuration, Lcdproc, Mqtt, Panel};
use crate::helpers::Runner;
use crate::helpers::broker::Broker;
use crate::host::{Reads, clock};
use crate::sources::SourceContext;

/// No panel takes this long to start or to show its goodbye, short of a very slow bus.
const PANEL_TIMEOUT: Duration = Duration::from_secs(5);
/// E-paper has answered or failed by then, unless it is sitting out an update from before a crash.
const PAPER_START: Duration = Duration::from_millis(1200);
/// Time for an update of e-paper and then its goodbye to run into their limits. systemd allows 40 s.
const STOP_TIMEOUT: Duration = Duration::from_secs(30);
/// Time for a slow Pi to start the runner, and for that to read the configuration.
const RUNNER_TIMEOUT: Duration = Duration::from_secs(5);
/// Time for a slow Pi to decode the pages' images, and less than systemd gives a reload.
const LOAD_TIMEOUT: Duration = Duration::from_secs(60);

pub struct Settings {
    pub setup: Setup,
    pub load: Arc<dyn Fn() -> Result<Configuration, ConfigErrors> + Send + Sync>,
    pub source_context: SourceContext,
    /// A user whose keys count as the panel's own, as root's do.
    pub trusted_user: Option<u32>,
    /// The folder for what survives a reboot.
    pub state_folder: Option<PathBuf>,
    /// The folder for what survives a restart. It should be in RAM.
    pub runtime_folder: Option<PathBuf>,
}

/// What only one reload at a time may touch.
struct Running {
    sampler: Sampler,
    keypads: Keypads,
    presenters: HashMap<String, Task>,
    /// Whether the running configuration includes conf.d.
    listed_conf_d: bool,
    loads: Reads,
    /// It is there while the configuration has a command.
    runner: Option<Task>,
}

/// A reload that has been worked out whole, and can no longer fail.
struct Plan {
    configuration: Configuration,
    sources: UsedSources,
    threads: ThreadPlan,
}

pub struct Service {
    pub panels: Arc<Panels>,
    pub supervisor: Supervisor,
    /// The `[lcdproc]` table of the running configuration.
    pub lcdproc: watch::Sender<Option<Lcdproc>>,
    /// The `[mqtt]` table of the running configuration.
    pub mqtt: watch::Sender<Option<Mqtt>>,
    pub(super) actions: Arc<Actions>,
    pub(super) fonts: Mutex<Fonts>,
    pub values: Arc<Values>,
    /// The parts of the configuration that the service started without.
    pub(super) left_out: Mutex<Vec<String>>,
    pub(super) heap: HeapTrimmer,

    settings: Settings,
    last_id: AtomicU64,
    stopping: watch::Sender<bool>,
    running: tokio::sync::Mutex<Running>,
    pool: tokio::sync::Mutex<Pool>,
    levels: Arc<LevelKeeper>,
    graphs: Arc<GraphKeeper>,
    recent: Arc<RecentKeeper>,
    _savers: [Task; 4],
}

/// Waits for each panel to show its frame. Errors are ignored, since an offline panel has logged
/// why. E-paper need only have answered, since nobody should wait for its update.
async fn wait_until_shown(panels: &[Arc<PanelHandle>]) {
    let all = async {
        for panel in panels {
            if panel.surface().is_still() {
                let _ = timeout(PAPER_START, panel.started()).await;
            } else {
                let _ = panel.shown().await;
            }
        }
    };
    let _ = timeout(PANEL_TIMEOUT, all).await;
}

impl Service {
    pub fn budget(&self) -> &Budget {
        &self.panels.shared.budget
    }

    /// Returns once each panel shows its first frame, or is offline.
    pub async fn start(configuration: Configuration, mut settings: Settings) -> Result<Arc<Self>> {
        let (panels, supervisor) = (Arc::<Panels>::default(), Supervisor::default());
        if let Some(folder) = &settings.runtime_folder {
            settings.setup.wear =
                WearKeeper::new(folder, &*settings.setup.clock, &panels.shared.problems);
        }
        let (runtime_folder, state_folder) =
            (settings.runtime_folder.as_deref(), settings.state_folder.as_deref());
        let values = Arc::new(Values::restore(panels.clone(), runtime_folder, state_folder));
        let levels = LevelKeeper::open(panels.clone(), state_folder);
        let graphs = GraphKeeper::open(panels.clone(), runtime_folder, state_folder);
        let recent = RecentKeeper::open(panels.clone(), runtime_folder, state_folder);
        let sampler = Sampler::new(
            panels.clone(),
            values.clone(),
            settings.source_context.clone(),
            graphs.clone(),
            recent.clone(),
            supervisor.clone(),
        );
        let service = Arc::new(Self {
            actions: Actions::start(
                panels.clone(),
                values.clone(),
                settings.source_context.clone(),
                supervisor.clone(),
            ),
            panels,
            _savers: [
                supervisor.spawn("values", values.clone().run()),
                supervisor.spawn("levels", levels.clone().run()),
                supervisor.spawn("graphs", graphs.clone().run()),
                supervisor.spawn("recent", recent.clone().run()),
            ],
            values,
            left_out: Mutex::default(),
            heap: HeapTrimmer::start(&supervisor),
            supervisor,
            lcdproc: watch::Sender::default(),
            mqtt: watch::Sender::default(),
            fonts: Mutex::default(),
            // Ids start from the time since boot, so a client that outlives a restart never meets
            // one of its old ids again.
            last_id: (clock::since_boot().as_micros() as u64).into(),
            stopping: watch::Sender::new(false),
            running: Running {
                sampler,
                keypads: Keypads::default(),
                presenters: HashMap::new(),
                listed_conf_d: false,
                loads: Reads::default(),
                runner: None,
            }
            .into(),
            pool: Pool::new(settings.setup.clone()).into(),
            levels,
            graphs,
            recent,
            settings,
        });
        service.apply(&mut *service.running.lock().await, configuration).await?;
        Ok(service)
    }

    pub(super) fn trusts(&self, user: u32) -> bool {
        user == 0 || Some(user) == self.settings.trusted_user
    }

    pub(super) fn broker(&self) -> Option<&Broker> {
        self.settings.source_context.broker.as_deref()
    }

    pub(super) fn runner(&self) -> Option<&Arc<Runner>> {
        self.settings.source_context.runner.as_ref()
    }

    pub fn problems(&self) -> &Problems {
        &self.panels.shared.problems
    }

    /// A new id for a session or a screen.
    pub(super) fn new_id(&self) -> u64 {
        self.last_id.fetch_add(1, Ordering::Relaxed)
    }

    /// Gives up on `work` as soon as the service is told to stop.
    async fn unless_stopping<T>(&self, work: impl Future<Output = Result<T>>) -> Result<T> {
        let mut stopping = self.stopping.subscribe();
        tokio::select! {
            biased;
            _ = stopping.wait_for(|stopping| *stopping) => {
                Err(RequestError::Unavailable("the service is stopping; start it again".into()))
            }
            result = work => result,
        }
    }

    async fn load(&self, running: &Running) -> Result<Configuration> {
        running.loads.check()?;
        let load = self.settings.load.clone();
        let loaded = timeout(LOAD_TIMEOUT, running.loads.run(move || load())).await.map_err(|_| {
            RequestError::Unavailable("the configuration is still being read; look for a pipe or a dead disk among its files".into())
        })??;
        // Going on without conf.d would remove its panels, and delete their saved screens.
        let whole = loaded.and_then(|configuration| match &configuration.unlisted {
            Some(error) if running.listed_conf_d => Err(ConfigErrors(vec![error.clone()])),
            _ => Ok(configuration),
        });
        whole.map_err(|errors| RequestError::Invalid(errors.to_string()))
    }

    async fn plan(&self, running: &mut Running, mut configuration: Configuration) -> Result<Plan> {
        let current: Vec<_> = self.panels.all().iter().map(|panel| panel.module()).collect();
        for panel in &mut configuration.panels {
            // An unchanged module keeps its `Arc`, which tells the pool to leave its thread alone.
            panel.module = current
                .iter()
                .find(|module| **module == panel.module)
                .unwrap_or(&panel.module)
                .clone();
        }
        let modules: Vec<_> =
            configuration.panels.iter().map(|panel| panel.module.clone()).collect();
        let threads =
            self.pool.lock().await.prepare(&modules).map_err(RequestError::Unavailable)?;
        let mut sources = UsedSources::default();
        configuration.panels.iter().for_each(|panel| sources.extend(panel.settings.used_sources()));
        running.sampler.add(&sources).await;
        Ok(Plan { configuration, sources, threads })
    }

    fn create_panel(&self, panel: Panel) -> Arc<PanelHandle> {
        let Settings { setup, runtime_folder, .. } = &self.settings;
        let now = clock::now();
        let mut compositor = Compositor::new(panel.settings, now);
        self.levels.restore(&mut compositor, now);
        Arc::new(PanelHandle::new(
            compositor,
            panel.module,
            panel.keypad,
            runtime_folder.as_deref(),
            setup.clone(),
            self.panels.shared.clone(),
        ))
    }

    /// The one point at which a reload happens. It does not await, so every request lands wholly
    /// before it or wholly after. Gives the panels that were removed.
    fn commit(&self, running: &mut Running, configuration: Configuration) -> Vec<Arc<PanelHandle>> {
        configuration.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        configuration.left_out.iter().for_each(|part| log::error!("{part}"));
        *self.left_out.lock() = configuration.left_out;
        running.listed_conf_d = configuration.unlisted.is_none();
        let runner = if configuration.has_commands {
            self.settings.source_context.runner.clone()
        } else {
            None
        };
        running.runner = runner.map(|runner| {
            running
                .runner
                .take()
                .unwrap_or_else(|| self.supervisor.spawn("runner", runner.keep_running()))
        });
        self.levels.record();
        let mut removed = self.panels.all();
        let handle =
            |panel: Panel| match removed.iter().position(|old| old.name == panel.module.name) {
                Some(index) => {
                    removed[index].reconfigure(panel);
                    removed.swap_remove(index)
                }
                None => {
                    let handle = self.create_panel(panel);
                    let presenter = handle.clone().run(self.panels.changes.clone());
                    running
                        .presenters
                        .insert(handle.name.clone(), self.supervisor.spawn("presenter", presenter));
                    handle
                }
            };
        self.panels.replace(configuration.panels.into_iter().map(handle).collect());
        *self.fonts.lock() = configuration.fonts;
        self.actions.configure(configuration.actions, configuration.menus);
        self.lcdproc.send_replace(configuration.lcdproc);
        self.mqtt.send_replace(configuration.mqtt);
        for panel in &removed {
            running.presenters.remove(&panel.name);
            panel.close(true);
        }
        removed
    }

    async fn apply(&self, running: &mut Running, configuration: Configuration) -> Result<()> {
        let plan = self.unless_stopping(self.plan(running, configuration)).await?;
        let is_whole =
            plan.configuration.left_out.is_empty() && plan.configuration.unlisted.is_none();
        let removed = self.commit(running, plan.configuration);
        let runner = if running.runner.is_some() { self.runner() } else { None };
        let runner_has_read = runner.map(Runner::reload);
        running.sampler.keep_only(plan.sources);
        if is_whole {
            self.graphs.forget_unused();
            self.recent.forget_unused();
        }
        // The threads catch up. What is drawn meanwhile waits in the mailboxes.
        wait_until_shown(&removed).await;
        let panels = self.panels.all();
        let mailboxes: Vec<_> = panels.iter().map(|panel| panel.mailbox.clone()).collect();
        running.keypads.stop_outdated(&panels).await;
        self.pool.lock().await.apply(plan.threads, &mailboxes).await;
        running.keypads.start_missing(&panels, &self.supervisor).await;
        removed.iter().for_each(|panel| panel.mailbox.retire());
        wait_until_shown(&panels).await;
        if let Some(has_read) = runner_has_read {
            // A runner that is not there in time has a warning of its own.
            let _ = timeout(RUNNER_TIMEOUT, has_read).await;
        }
        Ok(())
    }

    /// A reload that fails changes nothing.
    pub async fn reload(&self) -> Result<()> {
        let mut running = self.running.lock().await;
        let reload = async {
            let configuration = self.unless_stopping(self.load(&running)).await?;
            self.apply(&mut running, configuration).await
        };
        reload.await.inspect(|()| log::info!("the configuration was reloaded")).inspect_err(
            |error| {
                error.to_string().lines().for_each(|line| log::error!("{line}"));
                log::error!("the configuration was not reloaded, and the running one stays");
            },
        )
    }

    /// Shows each goodbye, then parks and frees the lines.
    pub async fn stop(&self) {
        self.stopping.send_replace(true);
        let panels = self.panels.all();
        panels.iter().for_each(|panel| panel.close(false));
        tokio::join!(
            self.levels.save_at_the_stop(),
            self.values.save_at_the_stop(),
            self.graphs.save_at_the_stop(),
            self.recent.save_at_the_stop()
        );
        wait_until_shown(&panels).await;
        let has_paper = panels.iter().any(|panel| panel.surface().is_still());
        let stop_threads = async {
            let _no_reload = self.running.lock().await;
            self.pool.lock().await.apply(ThreadPlan::default(), &[]).await;
        };
        let _ = timeout(if has_paper { STOP_TIMEOUT } else { PANEL_TIMEOUT }, stop_threads).await;
    }

    /// Whether every task is alive and every panel thread answers. A stuck thread makes it hang.
    pub async fn is_healthy(&self) -> bool {
        let answers = self.pool.lock().await.ping();
        for answer in answers {
            if answer.await.is_err() {
                return false;
            }
        }
        self.supervisor.is_healthy()
    }
}
