//! Clients draw and leave, among good and bad reloads and restarts. A model says what must show.

use std::collections::{BTreeMap, BTreeSet};

use nix::sys::signal::Signal;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::property::for_all;
use crate::rig::*;

const PANELS: [&str; 2] = ["fixed", "spare"];
/// Each client has its own priority, so what shows does not depend on time.
const PRIORITIES: [&str; 3] = ["background", "high", "alert"];

#[derive(Debug, Clone)]
struct Config {
    size: &'static str,
    rom: &'static str,
    enable_pin: u32,
    /// The second panel shares the first one's data lines.
    has_spare: bool,
}

impl Config {
    fn toml(&self) -> String {
        let Self { size, rom, enable_pin, has_spare } = self;
        let panel = |name: &str, e: u32, light: u32| {
            format!(
                "[panel.{name}]\ncontroller = 'hd44780'\nsize = '{size}'\nrom = '{rom}'\npins = {{ data = [22, 23, 24, 25], rs = 4, e = {e} }}\nbacklight = {{ pin = {light} }}\n"
            )
        };
        panel("fixed", *enable_pin, 18)
            + &if *has_spare { panel("spare", 5, 6) } else { String::new() }
    }
}

#[derive(Debug, Clone)]
enum Step {
    DrawBase {
        panel: usize,
    },
    DrawScreen {
        panel: usize,
        client: usize,
        persist: bool,
    },
    CloseScreen {
        panel: usize,
        client: usize,
    },
    Leave {
        client: usize,
    },
    SetPower {
        panel: usize,
        on: bool,
    },
    SetBacklight {
        panel: usize,
        level: u32,
    },
    /// Meanwhile, a client draws on the first panel.
    Reload(Config),
    BadReload(Config),
    Restart(Signal),
}

fn any_step() -> impl Strategy<Value = Step> {
    let config = || {
        let parts =
            (select(vec!["16x2", "20x4"]), select(vec!["A00", "A02"]), 16..=17u32, any::<bool>());
        parts.prop_map(|(size, rom, enable_pin, has_spare)| Config {
            size,
            rom,
            enable_pin,
            has_spare,
        })
    };
    let (panel, client) = (|| 0..PANELS.len(), || 0..PRIORITIES.len());
    prop_oneof![
        3 => panel().prop_map(|panel| Step::DrawBase { panel }),
        6 => (panel(), client(), any::<bool>()).prop_map(|(panel, client, persist)| Step::DrawScreen { panel, client, persist }),
        2 => (panel(), client()).prop_map(|(panel, client)| Step::CloseScreen { panel, client }),
        3 => client().prop_map(|client| Step::Leave { client }),
        1 => (panel(), any::<bool>()).prop_map(|(panel, on)| Step::SetPower { panel, on }),
        1 => (panel(), 0..=100u32).prop_map(|(panel, level)| Step::SetBacklight { panel, level }),
        4 => config().prop_map(Step::Reload),
        2 => config().prop_map(Step::BadReload),
        1 => select(vec![Signal::SIGTERM, Signal::SIGKILL]).prop_map(Step::Restart),
    ]
}

struct Screen {
    path: String,
    text: String,
    persist: bool,
}

#[derive(Default)]
struct Panel {
    base: Option<String>,
    /// By client.
    screens: BTreeMap<usize, Screen>,
    is_off: bool,
    /// Absent until a client sets it.
    backlight: Option<u32>,
}

impl Panel {
    fn shows(&self) -> &str {
        let of = |client| self.screens.get(&client).map(|screen| &screen.text);
        let top = of(2).or(of(1)).or(self.base.as_ref()).or(of(0));
        top.filter(|_| !self.is_off).map_or("", String::as_str)
    }
}

struct World {
    rig: Rig,
    config: Config,
    admin: Client,
    clients: Vec<Client>,
    panels: BTreeMap<usize, Panel>,
    paths_given: BTreeSet<String>,
}

impl World {
    async fn new() -> Self {
        let config = Config { size: "16x2", rom: "A00", enable_pin: 17, has_spare: true };
        let (rig, mut clients) = (Rig::new(&config.toml()), Vec::new());
        for _ in PRIORITIES {
            clients.push(rig.connect().await);
        }
        let panels = [0, 1].map(|panel| (panel, Panel::default())).into();
        Self {
            admin: rig.connect().await,
            rig,
            config,
            clients,
            panels,
            paths_given: BTreeSet::new(),
        }
    }

    /// Gives the model's panel if the call succeeds, as it must exactly when the panel exists.
    async fn call(
        &mut self,
        panel: usize,
        member: &str,
        body: &(impl serde::Serialize + zbus::zvariant::DynamicType),
    ) -> Option<&mut Panel> {
        let outcome = self.admin.call(PANELS[panel], member, body).await;
        assert_eq!(outcome.is_ok(), self.panels.contains_key(&panel), "{outcome:?}");
        self.panels.get_mut(&panel)
    }

    async fn draw_screen(&mut self, panel: usize, client: usize, persist: bool, text: String) {
        let (Some(model), connection) = (self.panels.get_mut(&panel), &self.clients[client]) else {
            return;
        };
        let mut screen = match model.screens.remove(&client) {
            Some(screen) => screen,
            None => {
                let options = Options::from([
                    ("priority", PRIORITIES[client].into()),
                    ("persist", persist.into()),
                ]);
                let path = connection
                    .create_named_screen(PANELS[panel], PRIORITIES[client], options)
                    .await
                    .unwrap();
                assert!(self.paths_given.insert(path.clone()), "{path} was given before");
                Screen { path, text: String::new(), persist }
            }
        };
        connection.call(&screen.path, "Canvas.SetText", &text).await.unwrap();
        screen.text = text;
        model.screens.insert(client, screen);
    }

    async fn reload(&mut self, toml: String, text: String) -> Result<zbus::Message, String> {
        self.rig.write("lcdbus.toml", toml);
        let draw = async {
            for count in 0..20 {
                self.clients[0].call("fixed", "Canvas.SetText", &count.to_string()).await.unwrap();
            }
            self.clients[0].call("fixed", "Canvas.SetText", &text).await.unwrap();
        };
        let (outcome, ()) = tokio::join!(self.admin.call(ROOT, "Manager.Reload", &()), draw);
        self.panels.get_mut(&0).unwrap().base = Some(text);
        outcome
    }

    async fn take(&mut self, step: Step, text: String) {
        match step {
            Step::DrawBase { panel } => {
                if let Some(model) = self.call(panel, "Canvas.SetText", &text).await {
                    model.base = Some(text);
                }
            }
            Step::SetPower { panel, on } => {
                if let Some(model) = self.call(panel, "Panel.SetPower", &on).await {
                    model.is_off = !on;
                }
            }
            Step::SetBacklight { panel, level } => {
                if let Some(model) = self.call(panel, "Panel.SetBacklight", &level).await {
                    model.backlight = Some(level);
                }
            }
            Step::DrawScreen { panel, client, persist } => {
                self.draw_screen(panel, client, persist, text).await
            }
            Step::CloseScreen { panel, client } => {
                if let Some(screen) =
                    self.panels.get_mut(&panel).and_then(|model| model.screens.remove(&client))
                {
                    self.clients[client].call(&screen.path, "Screen.Close", &()).await.unwrap();
                }
            }
            Step::Leave { client } => {
                let leaver = std::mem::replace(&mut self.clients[client], self.rig.connect().await);
                leaver.leave(&self.admin).await;
                for model in self.panels.values_mut() {
                    model.screens.retain(|owner, screen| *owner != client || screen.persist);
                }
            }
            Step::Reload(config) => {
                self.reload(config.toml(), text).await.unwrap();
                let spare = self.panels.remove(&1).unwrap_or_default();
                self.panels.extend(config.has_spare.then_some((1, spare)));
                self.config = config;
            }
            Step::BadReload(config) => {
                self.reload(config.toml() + "redback = true", text).await.unwrap_err();
            }
            Step::Restart(signal) => {
                self.rig.stop(signal);
                self.rig.write("lcdbus.toml", self.config.toml());
                self.rig.start(&[]);
                for model in self.panels.values_mut() {
                    (model.screens, model.is_off) = (BTreeMap::new(), false);
                }
            }
        }
    }

    async fn check(&self) {
        for (panel, model) in &self.panels {
            let reply = self.admin.call(PANELS[*panel], "Panel.Snapshot", &"txt").await.unwrap();
            let glass = text_of(reply.body().deserialize().unwrap());
            assert_eq!(rows(&glass), model.shows(), "on {}", PANELS[*panel]);
            let status = self.rig.status(PANELS[*panel]);
            assert_eq!(format!("{}x{}", status["columns"], status["rows"]), self.config.size);
            assert_eq!(status["screens"].as_array().unwrap().len(), model.screens.len());
            assert!(model.backlight.is_none_or(|level| status["backlight"] == level), "{status}");
            assert_eq!(
                (&status["power"], &status["broken_rules"]),
                (&(!model.is_off).into(), &0.into())
            );
        }
    }
}

#[test]
fn the_glass_shows_what_the_model_says_after_every_step() {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    for_all(8, vec(any_step(), 1..60), |steps| {
        runtime.block_on(async {
            let mut world = World::new().await;
            for (number, step) in steps.into_iter().enumerate() {
                world.take(step, format!("step {number}")).await;
                world.check().await;
            }
        })
    });
}
