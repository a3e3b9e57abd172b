//! A panel's handle: its screens, and the way from there to its thread.
//!
//! It lives as long as its name is configured, whatever a reload does to the module.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use base::frame::{Color, PaperPace, Urgency};
use base::key::Stroke;
use base::{MILLISECOND, Nanos, RequestError, limits};
use content::page::Priority;
use content::scene::{Compositor, Effect, LARGEST_INLINE_LAYOUT, Screen, ScreenId, Trust};
use content::surface::Surface;
use device::hardware::Module;
use device::hardware::keypad::{Keypad, in_order};
use device::worker::{Mailbox, Request, Setup, State, Status};
use parking_lot::Mutex;
use tokio::sync::{Notify, oneshot, watch};

use super::Result;
use super::saver::{Persistent, Saver, Schedule};
use super::shared::{KeyRequest, Shared};
use crate::config::Panel;
use crate::host::clock;
use crate::state::{Change, Medium, SavedScreen, ScreenTracker};

/// The subjects of the problems that keep a front end from working at all.
pub const LCDPROC_PART: &str = "lcdproc";
pub const MQTT_PART: &str = "mqtt";

/// What anyone may know of a panel, at one moment.
#[derive(Clone, PartialEq)]
pub struct PanelInfo {
    pub module: Arc<Module>,
    pub surface: Surface,
    pub is_simulated: bool,
    pub status: Status,
    pub power: bool,
    pub backlight: u32,
    /// The backlight's level after night dimming, timeout and power.
    pub effective_backlight: u32,
    pub color: Option<Color>,
    /// The backlight's colour after a screen's own, as near as the lamps can give it.
    pub effective_color: Option<Color>,
    pub contrast: u32,
    pub warnings: Vec<String>,
    /// Why each part that does not work has failed: a light, or a front end.
    pub faults: BTreeMap<String, String>,
    pub keys: Vec<String>,
    pub showing: String,
    pub alerts: Vec<String>,
    /// What keeps alerts from being judged, each with its alert's name.
    pub alert_doubts: Vec<(String, String)>,
}

/// What anyone may know of a client's screen, at one moment.
#[derive(Clone, PartialEq)]
pub struct ScreenInfo {
    pub number: u64,
    pub name: String,
    pub priority: Priority,
    pub visible: bool,
    pub stale: bool,
}

pub(super) struct Inner {
    pub compositor: Compositor,
    pub module: Arc<Module>,
    keypad: Keypad,
    /// When the scene must be advanced again. That comes before a frame, and is far cheaper.
    pub advance_at: Option<Nanos>,
    /// When the target must be composed again.
    pub outdated_at: Option<Nanos>,
    /// Only readings have changed since the last frame.
    pub has_only_new_readings: bool,
    /// After a costly frame, animation waits until this time.
    pub rests_until: Nanos,
    /// The serial number of the latest frame that had a character of a secret.
    pub last_revealing_frame: Option<u64>,
    base_screen: ScreenTracker,
    /// The panel has been removed or stopped. It shows its goodbye, and takes no more changes.
    pub closed: bool,
    /// Goes up whenever the panel or a screen may have changed.
    pub revision: u64,
}

pub struct PanelHandle {
    pub name: String,
    pub mailbox: Arc<Mailbox>,
    pub(super) setup: Setup,
    pub(super) shared: Arc<Shared>,
    pub(super) wake_presenter: Notify,
    pub(super) wake_layout: Notify,
    /// Fires when a layout job has ended, or when the panel closes.
    pub(super) laid_out: watch::Sender<()>,
    pub(super) saver: Saver<SavedScreen>,
    pub(super) inner: Mutex<Inner>,
}

impl Persistent for PanelHandle {
    type Format = SavedScreen;

    fn whole(&self, _: Medium) -> SavedScreen {
        self.read(SavedScreen::of)
    }

    fn take_change(&self, _: Medium) -> Change<SavedScreen> {
        let Inner { compositor, base_screen, .. } = &mut *self.inner.lock();
        base_screen.take_change(compositor)
    }
}

impl PanelHandle {
    pub(super) fn new(
        mut compositor: Compositor,
        module: Arc<Module>,
        keypad: Keypad,
        runtime_folder: Option<&Path>,
        setup: Setup,
        shared: Arc<Shared>,
    ) -> Self {
        let (now, file_name) = (clock::now(), format!("screen-{}", module.name));
        let (saver, saved) =
            Saver::<SavedScreen>::open(runtime_folder, &file_name, Schedule::RAM, &shared.problems);
        if let Some(saved) = saved {
            saved.restore(&mut compositor, now);
        }
        compositor.screens.use_layout_jobs(LARGEST_INLINE_LAYOUT);
        let effects = compositor.advance(&shared.values.lock(), now, &clock::second_of_day);
        let (target, outdated_at) = compositor.compose(now);
        let cue = compositor.cue(&shared.values.lock(), now);
        let inner = Mutex::new(Inner {
            advance_at: compositor.next_advance(),
            compositor,
            module: module.clone(),
            keypad,
            outdated_at,
            has_only_new_readings: false,
            rests_until: 0,
            last_revealing_frame: None,
            base_screen: ScreenTracker::default(),
            closed: false,
            revision: 0,
        });
        let (name, mailbox) = (module.name.clone(), Mailbox::new(module, target, cue));
        let handle = Self {
            name,
            mailbox,
            setup,
            shared,
            wake_presenter: Notify::new(),
            wake_layout: Notify::new(),
            laid_out: watch::Sender::default(),
            saver,
            inner,
        };
        handle.carry_out(effects);
        handle
    }

    pub(super) fn read<T>(&self, read: impl FnOnce(&Compositor) -> T) -> T {
        read(&self.inner.lock().compositor)
    }

    pub(super) fn change<T>(
        &self,
        edit: impl FnOnce(&mut Compositor, Nanos) -> Result<T>,
    ) -> Result<T> {
        self.change_as(Urgency::Prompt, edit)
    }

    pub(super) fn change_as<T>(
        &self,
        urgency: Urgency,
        edit: impl FnOnce(&mut Compositor, Nanos) -> Result<T>,
    ) -> Result<T> {
        let mut inner = self.inner.lock();
        self.check_open(&inner)?;
        (inner.advance_at, inner.outdated_at) = (Some(0), Some(0));
        inner.has_only_new_readings = false;
        inner.revision += 1;
        self.wake_presenter.notify_one();
        let now = clock::now();
        inner.compositor.haste.note(urgency, now);
        edit(&mut inner.compositor, now)
    }

    /// The conditions see a new reading at once. The glass may skip it, unless an alert has come or gone.
    pub(super) fn take_readings(&self) {
        let mut inner = self.inner.lock();
        if inner.closed {
            return;
        }
        let is_urgent = inner.compositor.judge(&self.shared.values.lock(), clock::now());
        let was_outdated = inner.outdated_at == Some(0);
        inner.has_only_new_readings = !is_urgent && (inner.has_only_new_readings || !was_outdated);
        (inner.advance_at, inner.outdated_at) = (Some(0), Some(0));
        inner.revision += 1;
        if is_urgent || !was_outdated {
            self.wake_presenter.notify_one();
        }
    }

    fn request(&self, request: KeyRequest) {
        if let Some(take) = self.shared.key_requests.get() {
            take(&self.name, request);
        }
    }

    /// `inner` must not be locked.
    fn carry_out(&self, effects: Vec<Effect>) {
        for effect in effects {
            match effect {
                Effect::Deliver(delivery) => {
                    if let Some(inbox) = self.shared.inboxes.lock().get(&delivery.session) {
                        inbox(&self.name, delivery);
                    }
                }
                Effect::PublicKey(key) => {
                    // Usually nobody listens.
                    let _ = self.shared.public_keys.send((self.name.clone(), key));
                }
                Effect::SaveLevels => {
                    self.save();
                    self.shared.levels_changed.notify_one();
                }
                Effect::SaveAlerts => self.save(),
                Effect::NeedSources(needed) => {
                    self.shared
                        .demand
                        .send_modify(|demand| drop(demand.insert(self.name.clone(), needed)));
                }
                Effect::Run(run) => self.request(KeyRequest::Run(run)),
                Effect::SetValue { key, text } => self.request(KeyRequest::SetValue { key, text }),
                Effect::RunLayoutJob => self.wake_layout.notify_one(),
                Effect::Warn(warning) => log::warn!("panel {}: {warning}", self.name),
            }
        }
    }

    /// Advances the scene, if a change or the time calls for that.
    pub(super) fn catch_up(&self) {
        let (mut inner, now) = (self.inner.lock(), clock::now());
        if inner.closed || inner.advance_at.is_none_or(|time| time > now) {
            return;
        }
        let effects =
            inner.compositor.advance(&self.shared.values.lock(), now, &clock::second_of_day);
        inner.advance_at = inner.compositor.next_advance();
        drop(inner);
        self.carry_out(effects);
    }

    /// Presses a key. The resulting frame is on its way to the glass when this returns.
    pub(super) fn press(&self, key: &str, stroke: Stroke, trust: Trust) -> Result<()> {
        self.catch_up();
        let is_offline = self.mailbox.status().state == State::Offline;
        let effects = self.change(|compositor, now| {
            if is_offline {
                compositor.overlays.close_menu();
            }
            Ok(compositor.press(key, stroke, trust, now))
        })?;
        self.carry_out(effects);
        self.present();
        Ok(())
    }

    /// Takes the keys of the input devices that are there, and what is wrong with any input.
    pub(super) fn note_inputs(&self, device_keys: Vec<String>, problems: Vec<String>) {
        let mut keys = in_order([self.keypad().keys(), device_keys].concat());
        keys.truncate(limits::KEYS.most);
        if self.read(|compositor| {
            compositor.keys.present() != keys || compositor.keys.problems() != problems
        }) {
            let _ = self.change(|compositor, _| {
                compositor.keys.set_inputs(keys, problems);
                Ok(())
            });
        }
    }

    /// Closes a client's screens, menus and claims on this panel.
    pub(super) fn forget_session(&self, session: u64) {
        if self.read(|compositor| compositor.knows_session(session)) {
            let _ = self.change(|compositor, _| {
                compositor.forget_session(session);
                Ok(())
            });
        }
    }

    fn check_open(&self, inner: &Inner) -> Result<()> {
        if !inner.closed {
            return Ok(());
        }
        Err(RequestError::Unavailable(format!(
            "panel {} was removed, or the service is stopping; look it up again",
            self.name
        )))
    }

    /// Saves the base screen, its glyphs and the levels for the next start.
    pub(super) fn save(&self) {
        if !self.inner.lock().closed {
            self.saver.save_at_once(self, false);
        }
    }

    pub(super) fn reconfigure(&self, panel: Panel) {
        let has_other_keys = panel.keypad != self.keypad();
        let _ = self.change(|compositor, now| {
            compositor.reconfigure(panel.settings, now);
            Ok(())
        });
        {
            let mut inner = self.inner.lock();
            (inner.module, inner.keypad) = (panel.module, panel.keypad);
        }
        if has_other_keys {
            self.note_inputs(Vec::new(), Vec::new());
        }
        self.present();
    }

    /// Shows the goodbye. `forget` also deletes the saved screen.
    pub(super) fn close(&self, forget: bool) {
        let mut inner = self.inner.lock();
        inner.closed = true;
        self.laid_out.send_replace(());
        self.shared.demand.send_modify(|demand| drop(demand.remove(&self.name)));
        self.mailbox.show(inner.compositor.goodbye(), Urgency::Goodbye);
        let was_saved = inner.base_screen.has_begun();
        drop(inner);
        if forget {
            self.saver.remove();
        } else if was_saved {
            self.saver.save_at_once(self, true);
        }
    }

    pub(super) fn sync(&self) -> Result<impl Future<Output = Result<()>>> {
        self.check_open(&self.inner.lock())?;
        Ok(self.shown())
    }

    pub(super) async fn ask<T>(
        &self,
        request: impl FnOnce(oneshot::Sender<T>) -> Request,
    ) -> Result<T> {
        self.check_open(&self.inner.lock())?;
        let (reply, answer) = oneshot::channel();
        self.mailbox.ask(request(reply));
        answer.await.map_err(|_| {
            RequestError::Unavailable(
                "the panel was changed or stopped meanwhile; try again".into(),
            )
        })
    }

    pub(super) fn revision(&self) -> u64 {
        self.inner.lock().revision
    }

    pub fn is_simulated(&self) -> bool {
        self.setup.simulate.is_some()
    }

    /// The figures of e-paper's pace, by their names on the bus.
    pub fn paper_statistics(&self) -> Vec<(&'static str, u64)> {
        let Some(pace) = self.module().variant.paper else { return Vec::new() };
        let (status, now) = (self.mailbox.paper(), self.setup.clock.now());
        let owed = status.allowance_whole_at.saturating_sub(now).div_ceil(pace.period());
        let next_update = status
            .next_update
            .map(|time| ("next_update_ms", time.saturating_sub(now) / MILLISECOND));
        [
            ("full_updates", status.full_updates),
            ("allowance", PaperPace::ALLOWANCE.saturating_sub(owed)),
        ]
        .into_iter()
        .chain(next_update)
        .collect()
    }

    pub fn module(&self) -> Arc<Module> {
        self.inner.lock().module.clone()
    }

    pub(super) fn keypad(&self) -> Keypad {
        self.inner.lock().keypad.clone()
    }

    pub fn surface(&self) -> Surface {
        self.read(|compositor| compositor.surface().clone())
    }

    /// The client's screen that the latest frame had, if it had one.
    pub fn visible_screen(&self) -> Option<u64> {
        self.read(|compositor| compositor.visible()?.number())
    }

    /// Records why a front end cannot serve this panel, or with `None` that it can again.
    pub fn note_front_end_problem(&self, subject: &'static str, problem: Option<&str>) {
        if self.read(|compositor| compositor.warnings.front_end_problem(subject) != problem) {
            let _ = self.change(|compositor, _| {
                compositor.warnings.set_front_end_problem(subject, problem.map(String::from));
                Ok(())
            });
        }
    }

    pub fn has_backlight(&self) -> bool {
        self.read(|compositor| compositor.settings().abilities.backlight.is_some())
    }

    /// The names of its pages, without the alerts, which show by themselves.
    pub fn page_names(&self) -> Vec<String> {
        self.read(|compositor| {
            let pages =
                compositor.settings().pages.iter().filter(|page| page.priority != Priority::Alert);
            let mut names: Vec<String> = pages.map(|page| page.plain_name().into()).collect();
            names.sort();
            names.dedup();
            names
        })
    }

    pub fn has_screen(&self, number: u64) -> bool {
        self.read(|compositor| compositor.screens.screen(ScreenId::Client(number)).is_ok())
    }

    pub fn info(&self) -> PanelInfo {
        self.catch_up();
        let (module, status) = (self.module(), self.mailbox.status());
        let faults = |compositor: &Compositor| {
            let of_module = status.failed_part.map(|part| (part, status.reason.as_str()));
            let of_front_ends = [LCDPROC_PART, MQTT_PART]
                .into_iter()
                .filter_map(|part| Some((part, compositor.warnings.front_end_problem(part)?)));
            let all = of_front_ends.chain(of_module);
            all.map(|(part, reason)| (part.into(), base::printable(reason))).collect()
        };
        self.read(|compositor| PanelInfo {
            faults: faults(compositor),
            keys: compositor.keys.present().into(),
            module,
            surface: compositor.surface().clone(),
            is_simulated: self.is_simulated(),
            status: status.clone(),
            power: compositor.modes().power,
            backlight: compositor.modes().backlight,
            effective_backlight: compositor.light.level(),
            color: compositor.modes().color,
            effective_color: compositor.light.color(),
            contrast: compositor.modes().contrast,
            warnings: [&self.shared.problems.all(), compositor.warnings.current()].concat(),
            showing: compositor.showing_name().into(),
            alert_doubts: compositor
                .screens
                .alert_doubts()
                .map(|(alert, doubt)| (alert.into(), doubt.into()))
                .collect(),
            alerts: compositor.screens.alerts().map(String::from).collect(),
        })
    }

    /// What could not be drawn as it was asked for on one screen.
    pub fn canvas_warnings(&self, id: ScreenId) -> Result<Vec<&'static str>, RequestError> {
        self.catch_up();
        self.read(|compositor| Ok(compositor.screens.screen(id)?.canvas_warnings().collect()))
    }

    pub fn screens(&self) -> Vec<ScreenInfo> {
        self.catch_up();
        self.read(|compositor| {
            let info = |screen: &Screen| {
                let ScreenId::Client(number) = screen.id() else { return None };
                Some(ScreenInfo {
                    number,
                    name: screen.name().into(),
                    priority: screen.priority(),
                    visible: compositor.visible() == Some(screen.id()),
                    stale: screen.is_stale(clock::now()),
                })
            };
            compositor.screens.client_screens().filter_map(info).collect()
        })
    }
}
