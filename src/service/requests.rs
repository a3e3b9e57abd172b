//! What a client can ask for besides drawing, whatever its protocol.

use std::collections::BTreeMap;

use base::key::Stroke;
use base::{MILLISECOND, Nanos, RequestError, key, limits};
use content::font::Fonts;
use content::menu::Menu;
use content::scene::{Feature, Screen, ScreenId, ScreenOptions, Trust};
use device::sim::Fault;
use device::worker::Request;

use super::values::Origin;
use super::{PanelHandle, Permit, Result, Service};

impl Permit {
    pub(super) fn service(&self) -> &Service {
        &self.session.service
    }

    pub(super) fn check_access(&self, panel: &PanelHandle, screen: ScreenId) -> Result<()> {
        panel.read(|compositor| {
            compositor.screens.screen(screen)?.check_access(self.session.owner())
        })
    }

    pub async fn reload(&self) -> Result<()> {
        self.service().reload().await
    }

    /// With `expire_ms` of 0, the value stays until the machine restarts.
    pub fn set_value(&self, key: &str, value: &str, expire_ms: u32) -> Result<()> {
        let lifetime = (expire_ms > 0).then(|| Nanos::from(expire_ms) * MILLISECOND);
        self.service().values.set(key, value, lifetime, false, Origin::Program)
    }

    pub async fn set_kept_value(&self, key: &str, value: &str) -> Result<()> {
        self.service().values.set_kept(key, value).await
    }

    pub fn set_value_from_mqtt(
        &self,
        key: &str,
        value: &str,
        keep: bool,
        is_retained: bool,
    ) -> Result<()> {
        self.service().values.set_keeping_terms(key, value, keep, Origin::Mqtt { is_retained })
    }

    /// Only an action that has `remote = true` can be started in this way.
    pub fn start_action(&self, name: &str, value: &str) -> Result<()> {
        self.service().actions.start_remotely(name, value)
    }

    pub fn values(&self) -> BTreeMap<String, String> {
        self.service().values.all()
    }

    pub fn show_page(&self, panel: &PanelHandle, name: &str) -> Result<()> {
        panel.catch_up();
        panel.change(|compositor, now| compositor.show_page(name, now))
    }

    pub fn queue_notice(&self, panel: &PanelHandle, text: &str, milliseconds: u32) -> Result<()> {
        panel.catch_up();
        panel.change(|compositor, _| compositor.overlays.notices().queue(text, milliseconds))
    }

    pub fn fonts(&self) -> Fonts {
        self.service().fonts.lock().clone()
    }

    pub fn set(&self, panel: &PanelHandle, feature: Feature) -> Result<()> {
        let is_level =
            matches!(feature, Feature::Backlight(_) | Feature::Color(_) | Feature::Contrast(_));
        panel.change(|compositor, now| compositor.set(feature, now))?;
        panel.save();
        if is_level {
            self.service().panels.shared.levels_changed.notify_one();
        }
        Ok(())
    }

    /// Asking again for a persistent screen by its name gives the same one.
    pub fn create_screen(
        &self,
        panel: &PanelHandle,
        name: &str,
        options: ScreenOptions,
    ) -> Result<u64> {
        let owner = self.session.owner();
        if options.persist && owner.user.is_none() {
            return Err(RequestError::Denied(
                "this screen needs to know the caller's user; stay connected until the reply comes"
                    .into(),
            ));
        }
        // A script that reconnects for each persistent screen is still one client.
        let counts = |screen: &&Screen| {
            screen.was_opened_by(owner.session) || (options.persist && screen.belongs_to(owner))
        };
        let panels = self.service().panels.all();
        let held: usize = panels
            .iter()
            .map(|panel| panel.read(|all| all.screens.client_screens().filter(counts).count()))
            .sum();
        panel.change(|compositor, now| {
            if let Some(ScreenId::Client(number)) =
                compositor.screens.reopen_screen(name, &options, owner, now)
            {
                return Ok(number);
            }
            limits::CLIENT_SCREENS.check(held + 1)?;
            let number = self.service().new_id();
            compositor
                .screens
                .open_screen(ScreenId::Client(number), name, options, owner, now)
                .map(|()| number)
        })
    }

    pub fn set_options(
        &self,
        panel: &PanelHandle,
        screen: ScreenId,
        edit: impl FnOnce(&mut ScreenOptions),
    ) -> Result<()> {
        self.check_access(panel, screen)?;
        panel.change(|compositor, _| compositor.screens.edit_options(screen, edit))
    }

    pub fn close_screen(&self, panel: &PanelHandle, screen: ScreenId) -> Result<()> {
        self.check_access(panel, screen)?;
        panel.change(|compositor, _| {
            compositor.screens.close_screens(|other| other.id() == screen);
            Ok(())
        })
    }

    /// It takes the same path as a real key, but only root's is trusted as one.
    pub fn press_key(&self, panel: &PanelHandle, name: &str) -> Result<()> {
        let is_trusted = self.session.owner().user.is_some_and(|user| self.service().trusts(user));
        let trust = if is_trusted { Trust::Local } else { Trust::Remote };
        panel.press(&key::named(name).map_err(RequestError::Invalid)?, Stroke::Tap, trust)
    }

    /// Asks for the keys that no menu, screen or action takes.
    pub fn listen(&self, panel: &PanelHandle, names: &[&str]) -> Result<()> {
        limits::KEYS.check(names.len())?;
        let keys = names
            .iter()
            .map(|name| key::named(name))
            .collect::<Result<_, _>>()
            .map_err(RequestError::Invalid)?;
        panel.change(|compositor, _| {
            compositor.keys.listen(self.session.owner().session, keys);
            Ok(())
        })
    }

    /// An empty menu takes the screen's away.
    pub fn set_menu(&self, panel: &PanelHandle, number: u64, menu: Menu) -> Result<()> {
        self.check_access(panel, ScreenId::Client(number))?;
        panel.change(|compositor, now| compositor.set_screen_menu(number, menu, now))
    }

    /// The screen closes once it has shown for this much longer.
    pub fn limit_showing(&self, panel: &PanelHandle, screen: ScreenId, span: Nanos) -> Result<()> {
        self.check_access(panel, screen)?;
        panel.change(|compositor, now| compositor.screens.limit_showing(screen, span, now))
    }

    /// Asks for a key while any of the session's screens shows, or with `is_exclusive` at all times.
    pub fn claim_key(&self, panel: &PanelHandle, name: &str, is_exclusive: bool) -> Result<()> {
        key::named(name).map_err(RequestError::Invalid)?;
        panel.change(|compositor, _| {
            compositor.keys.claim_key(
                self.session.owner().session,
                name,
                is_exclusive,
                &compositor.screens,
            )
        })
    }

    pub fn release_key(&self, panel: &PanelHandle, name: &str) -> Result<()> {
        panel.change(|compositor, _| {
            compositor.keys.release_key(self.session.owner().session, name);
            Ok(())
        })
    }

    /// Changes the session's own menu, which belongs to no screen. If `edit` fails, it stays as it was.
    pub fn edit_menu<T>(
        &self,
        panel: &PanelHandle,
        title: &str,
        edit: impl FnOnce(&mut Menu) -> Result<T>,
    ) -> Result<T> {
        panel.change(|compositor, _| {
            compositor.overlays.edit_session_menu(self.session.owner().session, title, edit)
        })
    }

    pub fn open_menu(&self, panel: &PanelHandle, place: &str) -> Result<()> {
        panel.change(|compositor, now| {
            compositor.open_session_menu(self.session.owner().session, place, now)
        })
    }

    /// Waits for the glass, without holding up the session's later requests.
    pub async fn sync(&mut self, panel: &PanelHandle) -> Result<()> {
        let shown = panel.sync()?;
        self.step_aside();
        shown.await
    }

    /// Gives what is wrong with the data lines, if anything is.
    pub async fn check_lines(&self, panel: &PanelHandle) -> Result<Option<String>> {
        if !panel.module().readback {
            return Err(RequestError::Unsupported(
                "the data lines can be checked only by reading them; that needs readback = true"
                    .into(),
            ));
        }
        panel.ask(Request::CheckLines).await
    }

    /// Injects `fault` into a simulated module, and gives the rules that were broken.
    pub async fn inspect(&self, panel: &PanelHandle, fault: Option<Fault>) -> Result<Vec<String>> {
        if let Some(fault) = fault {
            panel.mailbox.ask(Request::Inject(fault));
        }
        Ok(panel.ask(Request::Inspect).await?.findings)
    }
}
