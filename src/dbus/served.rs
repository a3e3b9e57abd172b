//! A panel on the bus: its stage, and the way from there to its thread.

use std::sync::Arc;

use parking_lot::Mutex;
use tokio::sync::{Notify, oneshot};
use zbus::message::Header;
use zbus::zvariant::{ObjectPath, OwnedObjectPath};

use super::{ROOT_PATH, Result, Service};
use crate::base::{MILLISECOND, Nanos, RequestError};
use crate::hardware::Module;
use crate::host::{ScreenFile as File, sources as system};
use crate::scene::{Compositor, Feature, ScreenId};
use crate::worker::{Mailbox, Request, State};

/// A base screen that nobody syncs is saved this soon after it changes.
const SAVE_DELAY: Nanos = 200 * MILLISECOND;

struct Inner {
    compositor: Compositor,
    /// When the target must be composed again.
    outdated_at: Option<Nanos>,
    serial: u64,
    file: Option<File>,
    save_at: Option<Nanos>,
    /// Its link may now belong to a successor.
    withdrawn: bool,
}

pub struct Served {
    pub service: Arc<Service>,
    pub path: OwnedObjectPath,
    pub mailbox: Arc<Mailbox>,
    /// Tells the presenter that something has changed.
    pub changed: Notify,
    /// The screens that have an object on the bus.
    pub exported: Mutex<Vec<ScreenId>>,
    inner: Mutex<Inner>,
}

impl Served {
    /// `mailbox` is that of an unchanged module which is already running.
    pub fn new(
        service: &Arc<Service>,
        mut compositor: Compositor,
        mailbox: Option<Arc<Mailbox>>,
        file: Option<File>,
    ) -> Arc<Self> {
        let path = ObjectPath::from_string_unchecked(format!(
            "{ROOT_PATH}/panels/{}",
            compositor.panel.module.name.replace('-', "_")
        ));
        let mailbox = mailbox.unwrap_or_else(|| {
            Mailbox::new(
                compositor
                    .compose(&service.source_values.lock(), service.now(), &system::second_of_day)
                    .0,
            )
        });
        let inner = Mutex::new(Inner {
            compositor,
            outdated_at: Some(0),
            serial: 0,
            file,
            save_at: None,
            withdrawn: false,
        });
        Arc::new(Self {
            service: service.clone(),
            path: path.into(),
            mailbox,
            changed: Notify::new(),
            exported: Mutex::default(),
            inner,
        })
    }

    pub fn screen_path(&self, id: ScreenId) -> OwnedObjectPath {
        let id = if let ScreenId::Client(number) = id { number } else { 0 };
        ObjectPath::from_string_unchecked(format!("{}/screens/{id}", self.path.as_str())).into()
    }

    pub fn module(&self) -> Arc<Module> {
        self.peek(|compositor| compositor.panel.module.clone())
    }

    /// Reads what does not depend on the time.
    pub fn peek<T>(&self, read: impl FnOnce(&Compositor) -> T) -> T {
        read(&self.inner.lock().compositor)
    }

    /// Reads the stage as it is at this moment.
    pub fn look<T>(&self, read: impl FnOnce(&Compositor) -> T) -> T {
        self.present();
        self.peek(read)
    }

    pub fn change<T>(&self, edit: impl FnOnce(&mut Compositor, Nanos) -> T) -> T {
        let mut inner = self.inner.lock();
        inner.outdated_at = Some(0);
        self.changed.notify_one();
        edit(&mut inner.compositor, self.service.now())
    }

    /// Notes a change that should survive a restart.
    pub fn keep(&self) {
        let mut inner = self.inner.lock();
        if inner.file.is_some() {
            inner.save_at.get_or_insert(self.service.now() + SAVE_DELAY);
        }
    }

    pub async fn set(&self, call: &Header<'_>, feature: Feature) -> Result<()> {
        let _turn = self.service.clients.turn(call).await?;
        let is_level = matches!(feature, Feature::Backlight(_) | Feature::Contrast(_));
        self.change(|compositor, now| compositor.set(feature, now))?;
        self.keep();
        if is_level {
            self.service.levels_changed.notify_one();
        }
        Ok(())
    }

    /// Hands the thread the newest target. Gives its serial number, and when to call again.
    pub fn present(&self) -> (u64, Option<Nanos>) {
        let (mut inner, now) = (self.inner.lock(), self.service.now());
        if !inner.withdrawn && inner.outdated_at.is_some_and(|time| time <= now) {
            let (target, next_change) = inner.compositor.compose(
                &self.service.source_values.lock(),
                now,
                &system::second_of_day,
            );
            (inner.serial, inner.outdated_at) = (self.mailbox.show(target), next_change);
        }
        (inner.serial, inner.outdated_at)
    }

    /// Saves the base screen if that is due by `time`. Gives when it will be, if later.
    pub fn save_by(&self, time: Nanos) -> Option<Nanos> {
        let Inner { compositor, file, save_at, .. } = &mut *self.inner.lock();
        if let (Some(file), Some(_)) = (file, save_at.take_if(|due| *due <= time)) {
            file.save(compositor);
        }
        *save_at
    }

    /// Closes every screen. Calls that are still in hand no longer reach the glass.
    pub fn withdraw(&self) {
        let mut inner = self.inner.lock();
        inner.withdrawn = true;
        inner.compositor.close_screens(|_| true);
    }

    pub fn show_goodbye(&self) {
        let mut inner = self.inner.lock();
        (inner.serial, inner.withdrawn) = (self.mailbox.show(inner.compositor.goodbye()), true);
    }

    pub fn take_file(&self) -> Option<File> {
        self.inner.lock().file.take()
    }

    /// Waits until the target with this serial number, or a newer one, is on the glass.
    pub async fn shown(&self, serial: u64) -> Result<()> {
        let mut status = self.mailbox.watch();
        let settled = status
            .wait_for(|status| status.state == State::Offline || status.shown >= serial)
            .await
            .map(|status| status.clone());
        match settled {
            Ok(status) if status.state != State::Offline => Ok(()),
            _ => Err(RequestError::Unavailable(format!(
                "panel {} is offline: {}",
                self.module().name,
                self.mailbox.status().reason
            ))),
        }
    }

    /// Waits for everything that the caller sent before.
    pub async fn sync(&self, call: &Header<'_>) -> Result<()> {
        let mut turn = self.service.clients.turn(call).await?;
        let serial = self.present().0;
        self.save_by(Nanos::MAX);
        turn.step_aside();
        self.shown(serial).await
    }

    pub async fn ask<T>(&self, request: impl FnOnce(oneshot::Sender<T>) -> Request) -> Result<T> {
        let (asker, answer) = oneshot::channel();
        self.mailbox.ask(request(asker));
        answer.await.map_err(|_| {
            RequestError::Unavailable("the panel was stopped meanwhile; try again".into())
        })
    }
}
