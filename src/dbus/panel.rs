//! `io.lcdbus1.Panel`, and which interfaces a panel's object has.

use std::collections::BTreeMap;
use std::sync::Arc;

use zbus::interface;
use zbus::message::Header;
use zbus::zvariant::OwnedObjectPath;

use super::canvas::Canvas;
use super::options::Options;
use super::presenter::Readings;
use super::served::Served;
use super::typed::Typed;
use super::{Result, aside, chips, screen};
use crate::base::RequestError;
use crate::frame::Glass;
use crate::hardware::{Backlight, Controller};
use crate::options::read_options;
use crate::render::Kind;
use crate::render::snapshot::{self, Format, Tint};
use crate::scene::{Feature, Screen, ScreenOptions};
use crate::worker::{Request, preview};

pub const INTERFACE: &str = "io.lcdbus1.Panel";

struct Panel(Arc<Served>);

pub async fn export(served: &Arc<Served>) -> zbus::Result<()> {
    let (server, path, own) = (served.service.bus.object_server(), &served.path, || served.clone());
    server.at(path, Typed(Canvas::base(served))).await?;
    match served.module().controller {
        Controller::Ks0108(_) => server.at(path, Typed(chips::Ks0108(own()))).await?,
        Controller::St7066u(_) => server.at(path, Typed(chips::St7066u(own()))).await?,
        Controller::St7920(_) => server.at(path, Typed(chips::St7920(own()))).await?,
        Controller::St7567(_) => server.at(path, Typed(chips::St7567(own()))).await?,
        Controller::Ht1621(_) => server.at(path, Typed(chips::Ht1621(own()))).await?,
    };
    if served.service.settings.setup.simulate.is_some() {
        server.at(path, Typed(chips::Simulator(own()))).await?;
    }
    // Last, so that whoever sees a panel appear finds the rest there.
    server.at(path, Typed(Panel(own()))).await.map(drop)
}

pub async fn withdraw(served: &Served) {
    served.withdraw();
    screen::withdraw_closed(served).await;
    for name in ["Panel", "Canvas", "Ks0108", "St7066u", "St7920", "St7567", "Ht1621", "Simulator"]
    {
        let interface =
            zbus::names::InterfaceName::from_string_unchecked(format!("io.lcdbus1.{name}"));
        // Each panel has only some of these.
        let _ = served.service.bus.object_server().remove_named(&served.path, interface).await;
    }
}

fn capabilities(served: &Served) -> Vec<String> {
    let (module, kind) =
        (served.module(), served.peek(|compositor| compositor.surface.kind.clone()));
    let all = [
        ("text", true),
        ("widgets", true),
        ("pixels", !matches!(kind, Kind::Segments { .. })),
        ("image", !matches!(kind, Kind::Segments { .. })),
        ("power", true),
        ("backlight", module.backlight.is_some()),
        ("dimming", matches!(module.backlight, Some(Backlight::Pwm(_) | Backlight::Device(_)))),
        ("contrast", module.has_contrast()),
        ("readback", module.readback),
        ("simulated", served.service.settings.setup.simulate.is_some()),
    ];
    all.iter().filter(|(_, has)| *has).map(|(name, _)| name.to_string()).collect()
}

pub fn readings(served: &Served) -> Readings {
    let (status, modes) =
        (served.mailbox.status(), served.peek(|compositor| compositor.modes.clone()));
    vec![
        ("Capabilities", capabilities(served).into()),
        ("State", status.state.name().into()),
        ("Reason", status.reason.into()),
        ("Backlight", modes.backlight.into()),
        ("EffectiveBacklight", served.mailbox.newest().0.modes.backlight.into()),
        ("Contrast", modes.contrast.into()),
        ("Power", modes.power.into()),
        ("Repairs", status.repairs.into()),
        ("Timeouts", status.timeouts.into()),
        ("Errors", status.errors.into()),
    ]
}

#[interface(name = "io.lcdbus1.Panel")]
impl Panel {
    async fn set_backlight(&self, #[zbus(header)] call: Header<'_>, percent: u32) -> Result<()> {
        self.0.set(&call, Feature::Backlight(percent)).await
    }

    async fn set_contrast(&self, #[zbus(header)] call: Header<'_>, percent: u32) -> Result<()> {
        self.0.set(&call, Feature::Contrast(percent)).await
    }

    async fn set_power(&self, #[zbus(header)] call: Header<'_>, on: bool) -> Result<()> {
        self.0.set(&call, Feature::Power(on)).await
    }

    async fn sync(&self, #[zbus(header)] call: Header<'_>) -> Result<()> {
        self.0.sync(&call).await
    }

    #[zbus(out_args("file"))]
    async fn snapshot(&self, #[zbus(header)] call: Header<'_>, format: &str) -> Result<Vec<u8>> {
        let format = Format::named(format)?;
        self.0.sync(&call).await?;
        let simulated = match self.0.service.settings.setup.simulate {
            Some(_) => Some(self.0.ask(Request::Inspect).await?.glass),
            None => None,
        };
        let (module, target) = (self.0.module(), self.0.mailbox.newest().0);
        aside(move || {
            let glass = match simulated.or_else(|| preview(&module, &target)) {
                Some(Glass::Dots(dots)) => Glass::Dots(dots.as_mounted(module.orientation)),
                other => other.ok_or_else(|| {
                    RequestError::Unavailable("the glass could not be worked out; try again".into())
                })?,
            };
            snapshot::encode(&glass, format, Tint::of(module.part, target.modes.backlight))
        })
        .await
    }

    async fn notify(
        &self,
        #[zbus(header)] call: Header<'_>,
        text: &str,
        milliseconds: u32,
    ) -> Result<()> {
        let _turn = self.0.service.clients.turn(&call).await?;
        self.0.change(|compositor, now| compositor.notify(text, milliseconds, now))
    }

    #[zbus(out_args("screen"))]
    async fn create_screen(
        &self,
        #[zbus(header)] call: Header<'_>,
        name: &str,
        options: Options,
    ) -> Result<OwnedObjectPath> {
        let service = &self.0.service;
        let turn = service.clients.turn(&call).await?;
        let options = read_options(&options.0?, ScreenOptions::read)?;
        let client = turn.client(&service.bus).await?;
        // A script that reconnects for each persistent screen is still one client.
        let counts = |screen: &&Screen| {
            screen.belongs_to(client) && (options.persist || screen.owner == Some(client))
        };
        let held: usize = service
            .panels()
            .iter()
            .map(|served| {
                served.look(|compositor| compositor.client_screens().filter(counts).count())
            })
            .sum();
        let id = self.0.change(|compositor, now| {
            if let Some(id) = compositor.reopen_screen(name, &options, client, now) {
                return Ok(id);
            }
            crate::base::limits::CLIENT_SCREENS.check(held + 1)?;
            let id = crate::scene::ScreenId::Client(now);
            compositor.open_screen(id, name, options, client, now).map(|()| id)
        })?;
        screen::export(&self.0, id, name).await
    }

    #[zbus(out_args("fault"))]
    async fn check_lines(&self, #[zbus(header)] call: Header<'_>) -> Result<String> {
        let _turn = self.0.service.clients.turn(&call).await?;
        if !self.0.module().readback {
            return Err(RequestError::Unsupported(
                "the data lines can be checked only by reading them; that needs readback = true"
                    .into(),
            ));
        }
        Ok(self.0.ask(Request::CheckLines).await?.unwrap_or_default())
    }

    #[zbus(out_args("counts"))]
    fn get_statistics(&self) -> BTreeMap<&'static str, u64> {
        let counts = self.0.mailbox.statistics();
        let simulated =
            self.0.service.settings.setup.simulate.map(|_| ("broken_rules", counts.broken_rules));
        let always = [
            ("frames", counts.frames),
            ("refreshes", counts.refreshes),
            ("calls", counts.calls),
            ("polls", counts.polls),
        ];
        always.into_iter().chain(simulated).collect()
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn name(&self) -> String {
        self.0.module().name.clone()
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn controller(&self) -> &str {
        self.0.module().part
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn kind(&self) -> &str {
        self.0.peek(|compositor| compositor.surface.kind_name())
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn width(&self) -> u32 {
        self.0.peek(|compositor| compositor.surface.dots().0)
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn height(&self) -> u32 {
        self.0.peek(|compositor| compositor.surface.dots().1)
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn columns(&self) -> u32 {
        self.0.peek(|compositor| compositor.surface.text_grid().0)
    }

    #[zbus(property(emits_changed_signal = "const"))]
    fn rows(&self) -> u32 {
        self.0.peek(|compositor| compositor.surface.text_grid().1)
    }

    #[zbus(property)]
    fn capabilities(&self) -> Vec<String> {
        capabilities(&self.0)
    }

    #[zbus(property)]
    fn state(&self) -> &str {
        self.0.mailbox.status().state.name()
    }

    #[zbus(property)]
    fn reason(&self) -> String {
        self.0.mailbox.status().reason
    }

    #[zbus(property)]
    fn backlight(&self) -> u32 {
        self.0.peek(|compositor| compositor.modes.backlight)
    }

    #[zbus(property)]
    fn effective_backlight(&self) -> u32 {
        self.0.present();
        self.0.mailbox.newest().0.modes.backlight
    }

    #[zbus(property)]
    fn contrast(&self) -> u32 {
        self.0.peek(|compositor| compositor.modes.contrast)
    }

    #[zbus(property)]
    fn power(&self) -> bool {
        self.0.peek(|compositor| compositor.modes.power)
    }

    #[zbus(property)]
    fn repairs(&self) -> u64 {
        self.0.mailbox.status().repairs
    }

    #[zbus(property)]
    fn timeouts(&self) -> u64 {
        self.0.mailbox.status().timeouts
    }

    #[zbus(property)]
    fn errors(&self) -> u64 {
        self.0.mailbox.status().errors
    }
}
