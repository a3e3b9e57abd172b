//! A panel's handle: its screens, and the way from there to its thread.
//!
//! It lives as long as its name is configured, whatever a reload does to the module.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::sync::{Notify, oneshot, watch};

use super::Result;
use crate::base::{Nanos, RequestError};
use crate::config::{Panel, Priority};
use crate::frame::Color;
use crate::hardware::Module;
use crate::host::{ScreenFile, sources};
use crate::render::Surface;
use crate::scene::{Compositor, Screen, ScreenId, SourceValues};
use crate::worker::{Mailbox, Request, Setup, State, Status};

/// Changes that follow each other this closely make one frame. `sync` does not wait for it.
const SHORTEST_FRAME: Duration = Duration::from_millis(10);

/// What anyone may know of a panel, at one moment.
#[derive(Clone, PartialEq)]
pub struct PanelInfo {
    pub module: Arc<Module>,
    pub surface: Surface,
    pub is_simulated: bool,
    pub status: Status,
    pub power: bool,
    pub backlight: u32,
    /// After night dimming, timeout and power.
    pub effective_backlight: u32,
    pub color: Option<Color>,
    /// After a screen's own colour, and as near as the light can come.
    pub effective_color: Option<Color>,
    pub contrast: u32,
    pub warnings: Vec<String>,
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

struct Inner {
    compositor: Compositor,
    /// When the target must be composed again.
    outdated_at: Option<Nanos>,
    file: Option<ScreenFile>,
    /// It shows its goodbye, and takes no more changes.
    closed: bool,
    /// Goes up whenever the panel or a screen may have changed.
    revision: u64,
}

pub struct PanelHandle {
    pub name: String,
    pub mailbox: Arc<Mailbox>,
    setup: Setup,
    values: Arc<Mutex<SourceValues>>,
    wake_presenter: Notify,
    inner: Mutex<Inner>,
}

impl PanelHandle {
    pub(super) fn new(
        mut compositor: Compositor,
        file: Option<ScreenFile>,
        setup: Setup,
        values: Arc<Mutex<SourceValues>>,
    ) -> Self {
        let module = compositor.panel.module.clone();
        let (target, outdated_at) =
            compositor.compose(&values.lock(), setup.clock.now(), &sources::second_of_day);
        let inner = Mutex::new(Inner { compositor, outdated_at, file, closed: false, revision: 0 });
        let (name, mailbox) = (module.name.clone(), Mailbox::new(module, target));
        Self { name, mailbox, setup, values, wake_presenter: Notify::new(), inner }
    }

    pub(super) fn read<T>(&self, read: impl FnOnce(&Compositor) -> T) -> T {
        read(&self.inner.lock().compositor)
    }

    pub(super) fn change<T>(
        &self,
        edit: impl FnOnce(&mut Compositor, Nanos) -> Result<T>,
    ) -> Result<T> {
        let mut inner = self.inner.lock();
        self.check_open(&inner)?;
        (inner.outdated_at, inner.revision) = (Some(0), inner.revision + 1);
        self.wake_presenter.notify_one();
        edit(&mut inner.compositor, self.setup.clock.now())
    }

    /// A panel that has closed shows no screen any more, so nothing is lost there.
    pub(super) fn close_screens(&self, goes: impl Fn(&Screen) -> bool) {
        if self.read(|compositor| compositor.client_screens().any(&goes)) {
            let _ = self.change(|compositor, _| {
                compositor.close_screens(goes);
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
        let Inner { compositor, file, .. } = &mut *self.inner.lock();
        file.iter_mut().for_each(|file| file.save(compositor));
    }

    pub(super) fn reconfigure(&self, panel: Panel) {
        let _ = self.change(|compositor, now| {
            compositor.reconfigure(panel, now);
            Ok(())
        });
        self.present();
    }

    /// Shows the goodbye. `forget` also deletes the saved screen.
    pub(super) fn close(&self, forget: bool) {
        let mut inner = self.inner.lock();
        inner.closed = true;
        self.mailbox.show(inner.compositor.goodbye());
        inner.file.take().filter(|_| forget).into_iter().for_each(ScreenFile::remove);
    }

    /// Hands the thread the newest target, and says when to call again.
    fn present(&self) -> Option<Nanos> {
        let (mut inner, now) = (self.inner.lock(), self.setup.clock.now());
        if inner.closed {
            return None;
        }
        if inner.outdated_at.is_some_and(|time| time <= now) {
            let (target, next_change) =
                inner.compositor.compose(&self.values.lock(), now, &sources::second_of_day);
            self.mailbox.show_on(&inner.compositor.panel.module, target);
            inner.outdated_at = next_change;
        }
        inner.outdated_at
    }

    /// Composes frames as they fall due, and tells `changes` after each.
    pub(super) async fn run_presenter(self: Arc<Self>, changes: watch::Sender<()>) {
        let mut status = self.mailbox.watch();
        loop {
            let next_frame = self.present();
            self.inner.lock().revision += 1;
            changes.send_replace(());
            tokio::time::sleep(SHORTEST_FRAME).await;
            let wait = next_frame.map(|time| time.saturating_sub(self.setup.clock.now()));
            tokio::select! {
                () = self.wake_presenter.notified() => {}
                _ = status.changed() => {}
                () = tokio::time::sleep(Duration::from_nanos(wait.unwrap_or(0))), if wait.is_some() => {}
            }
        }
    }

    /// Completes once the glass shows all that had been accepted when this was called.
    pub(super) fn shown(&self) -> impl Future<Output = Result<()>> {
        self.present();
        let (serial, mut status) = (self.mailbox.newest().serial, self.mailbox.watch());
        async move {
            let settled = status
                .wait_for(|status| status.state == State::Offline || status.shown >= serial)
                .await;
            match settled.map(|status| status.clone()).unwrap_or_default() {
                Status { state: State::Offline, reason, .. } => Err(RequestError::Unavailable(
                    format!("panel {} is offline: {reason}", self.name),
                )),
                _ => Ok(()),
            }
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

    pub fn module(&self) -> Arc<Module> {
        self.read(|compositor| compositor.panel.module.clone())
    }

    pub fn has_screen(&self, number: u64) -> bool {
        self.read(|compositor| compositor.screen(ScreenId::Client(number)).is_ok())
    }

    pub fn info(&self) -> PanelInfo {
        self.present();
        self.read(|Compositor { panel, surface, modes, warnings, .. }| PanelInfo {
            module: panel.module.clone(),
            surface: surface.clone(),
            is_simulated: self.is_simulated(),
            status: self.mailbox.status(),
            power: modes.power,
            backlight: modes.backlight,
            effective_backlight: self.mailbox.newest().target.modes.backlight,
            color: modes.color,
            effective_color: self.mailbox.newest().target.modes.color,
            contrast: modes.contrast,
            warnings: warnings.current().into(),
        })
    }

    pub fn screens(&self) -> Vec<ScreenInfo> {
        self.present();
        self.read(|compositor| {
            let info = |screen: &Screen| {
                let ScreenId::Client(number) = screen.id else { return None };
                Some(ScreenInfo {
                    number,
                    name: screen.name.clone(),
                    priority: screen.options.priority,
                    visible: compositor.visible() == Some(screen.id),
                    stale: screen.is_stale(self.setup.clock.now()),
                })
            };
            compositor.client_screens().filter_map(info).collect()
        })
    }
}
