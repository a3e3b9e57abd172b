//! `lcdbus demo`: the real service on five simulated modules, driven through D-Bus.

use std::path::Path;
use std::time::{Duration, Instant};

use content::render::snapshot::montage;
use tokio::signal::unix::SignalKind;

use super::arguments::Demo;
use super::client::{Client, Object, Panel};
use super::keyboard::Keyboard;
use super::output::{Outcome, print_line, save};
use super::private_bus::PrivateService;
use super::proxies::{Options, ScreenProxy};
use super::terminal::{Display, Terminal};
use super::watch::{LOOK_EVERY, views};
use super::widgets::set_widgets;
use crate::daemon::stop_request;

const CONFIG: &str = include_str!("../../config/all-five.toml");
const SCENE_TIME: Duration = Duration::from_secs(10);
/// The scene stays while someone tries its menu.
const TIME_AFTER_A_KEY: Duration = Duration::from_secs(30);

/// Each scene's name and caption. In the last, the service draws by itself.
const SCENES: [(&str, &str); 3] = [
    ("widgets", "Widgets, sent by a client"),
    ("text", "Text in many scripts, with wrapping and marquees"),
    ("status", "The built-in status page, with no client at all"),
];

/// The panels as they are set out in the picture.
const LAYOUT: [&[&str]; 3] = [&["wide", "text"], &["square", "blue"], &["digits"]];

/// Made-up sales that move with `beat`.
fn wave(beat: u32, count: u32) -> String {
    let point = |step: u32| {
        let time = f64::from(step + beat);
        format!(
            "{:.0}",
            48.0 + 24.0 * (time / 4.5).sin() + 12.0 * (time / 1.7).sin() + 8.0 * (time / 0.9).cos()
        )
    };
    (0..count).map(point).collect::<Vec<_>>().join(",")
}

fn widgets_for(panel: &str, scene: &str, beat: u32) -> Vec<String> {
    let level = (68 + 3 * beat) % 101;
    let lines = match (scene, panel) {
        ("widgets", "wide") => format!(
            "box|width=192|height=13|fill=true
            text|x=3|y=0|width=120|height=13|font=7x13-bold|invert=true|text=NOW SERVING
            text|x=130|y=2|width=60|height=10|invert=true|align=right|text=Counter 3
            digits|x=2|y=18|width=84|height=42|text={:03}
            line|x=89|y=17|height=44
            text|x=94|y=16|width=60|height=10|text=Wait
            text|x=140|y=16|height=10|align=right|text=4 min
            bar|x=94|y=27|height=7|value={level}
            sparkline|x=94|y=38|height=25|fill=true|min=0|max=100|values={}",
            (247 + beat / 4) % 1000,
            wave(beat, 33)
        ),
        ("widgets", "square") => "qr|width=62|height=62|y=1|text=WIFI:S:Lobby;T:WPA;P:welcome;;
            icon|x=66|y=2|width=10|height=14|name=signal
            text|x=80|y=3|height=13|font=7x13-bold|text=Wi-Fi
            line|x=66|y=19
            text|x=66|y=23|height=20|text=Scan to join Lobby
            text|x=66|y=47|font=8x16|text=欢迎"
            .into(),
        ("widgets", "blue") => format!(
            "icon|y=3|height=24|name=thermometer
            digits|x=20|y=1|width=76|height=28|align=right|text=21.{}
            text|x=100|y=0|height=20|font=10x20|text=°C
            line|y=33
            text|y=37|width=54|height=10|text=Humidity
            bar|x=54|y=38|height=8|value=46
            text|y=52|height=10|text=Zażółć · Ωμέγα · Мир",
            (5 + beat / 3) % 10
        ),
        ("widgets", "text") => format!("text|height=1|text=Tank {level:>2}%\nbar|y=1|value={level}"),
        ("widgets", _) => "text|text=9:05".into(),
        (_, "wide") => "text|height=13|font=7x13-bold|text=Platform 2 · Bahnsteig 2
            line|y=14
            text|y=17|height=10|text=Türkçe: İstanbul'a hoş geldiniz
            text|y=28|height=10|text=Ελληνικά · Русский · Čeština
            text|y=42|height=20|font=10x20|overflow=marquee|text=The 09:42 to the airport is on time"
            .into(),
        (_, "square") => "text|font=rom|text=液晶显示  ST7920芯片自带的字库: GB2312 or BIG5  温度 21.5°C".into(),
        (_, "blue") => "text|height=32|text=こんにちは 안녕 שלום مرحبا สวัสดี\ntext|y=36|font=5x8|text=Long text wraps at spaces, and turns its own pages when there is more than fits.".into(),
        (_, "text") => "text|text=Zażółć ğ21°C \\ ~".into(),
        _ => "text|text=-21,5°C".into(),
    };
    lines.lines().map(|line| line.trim().to_owned()).collect()
}

/// One item of each kind.
fn menu() -> Vec<(String, &'static str, Options<'static>)> {
    let item = |text: &str, kind, options: &[(&'static str, &'static str)]| {
        (
            text.to_owned(),
            kind,
            options.iter().map(|(key, value)| (*key, (*value).into())).collect::<Options>(),
        )
    };
    let mut mode = item("Mode", "choice", &[]);
    mode.2.insert("choices", vec!["auto", "day", "night"].into());
    vec![
        item("Water now", "action", &[("close", "true")]),
        item("Fan", "checkbox", &[]),
        mode,
        item("Shade", "slider", &[("value", "40"), ("step", "5")]),
        item("Set up", "submenu", &[]),
        item("Heat", "number", &[("parent", "Set up"), ("value", "18"), ("max", "35")]),
        item("Name", "text", &[("parent", "Set up"), ("value", "North")]),
        item("Server", "address", &[("parent", "Set up"), ("value", "192.168.1.20")]),
    ]
}

struct Tour<'a> {
    client: &'a Client,
    panels: Vec<Panel>,
    screens: Vec<Object>,
}

impl Tour<'_> {
    /// The demo's screens have the lowest priority, so that whatever a person sends covers them.
    async fn enter(&mut self, scene: &str) -> Outcome {
        for screen in std::mem::take(&mut self.screens) {
            screen.proxy::<ScreenProxy>().await?.close().await?;
        }
        if scene != "status" {
            for panel in self.panels.iter() {
                let options = Options::from([
                    ("priority", "background".into()),
                    ("dwell_ms", u32::MAX.into()),
                ]);
                self.screens.push(panel.create_screen("demo", options).await?);
            }
        }
        self.animate(scene, 0).await?;
        for screen in &self.screens {
            screen.proxy::<ScreenProxy>().await?.set_menu("Greenhouse", &menu()).await?;
        }
        Ok(())
    }

    async fn animate(&self, scene: &str, beat: u32) -> Outcome {
        for (panel, screen) in self.panels.iter().zip(&self.screens) {
            set_widgets(&screen.proxy().await?, &widgets_for(panel.name(), scene, beat)).await?;
        }
        Ok(())
    }

    async fn save_picture(&mut self, scene: &str, file: &Path) -> Outcome {
        self.enter(scene).await?;
        let mut rows = Vec::new();
        for names in LAYOUT {
            let mut row = Vec::new();
            for name in names {
                let panel = self.client.panel(name).await?;
                row.push((
                    format!("{} {}", panel.text("controller").to_uppercase(), panel.size()),
                    panel.proxy.snapshot("png").await?,
                ));
            }
            rows.push(row);
        }
        save(file, &montage(&rows)?)
    }

    /// Plays the scenes. If no duration is given, each shows once.
    async fn play(&mut self, invitation: &str, time: Option<Duration>) -> Outcome {
        let mut display = Display::open()?;
        let (mut keyboard, began) = (Keyboard::open(&display), Instant::now());
        for (scene, caption) in
            SCENES.iter().cycle().take(if time.is_some() { usize::MAX } else { SCENES.len() })
        {
            self.enter(scene).await?;
            let (entered, mut ends) = (Instant::now(), Instant::now() + SCENE_TIME);
            loop {
                display
                    .show(&format!("{invitation}{caption}\n"), &views(self.client, None).await?)?;
                match time {
                    Some(time) if began.elapsed() >= time => return Ok(()),
                    Some(_) if Instant::now() < ends => {
                        if keyboard.press_within(LOOK_EVERY, self.client, None).await? {
                            ends = Instant::now() + TIME_AFTER_A_KEY;
                        }
                    }
                    _ => break,
                }
                self.animate(scene, (entered.elapsed().as_millis() / 700) as u32).await?;
            }
        }
        Ok(())
    }
}

async fn present(private: &PrivateService, demo: &Demo) -> Outcome {
    let mut tour = Tour {
        client: &private.client,
        panels: private.client.panels().await?,
        screens: Vec::new(),
    };
    let program = std::env::args().next().unwrap_or("lcdbus".into());
    let invitation = match private.address() {
        Some(address) => format!(
            "From another terminal:\n  export DBUS_SYSTEM_BUS_ADDRESS={address}\n  {program} text wide Hello\n"
        ),
        None => "Install dbus-daemon to send to this demo from another terminal.\n".into(),
    };
    let is_live = Terminal::find().is_live;
    if !is_live {
        print_line(invitation.trim_end())?;
    }
    if let Some(file) = &demo.png {
        tour.save_picture(&demo.scene, file).await?;
    }
    let time = demo
        .seconds
        .map(|seconds| Duration::from_secs(seconds.into()))
        .or(is_live.then_some(Duration::MAX));
    tour.play(
        &if is_live { format!("Enter opens a menu, for the arrow keys and Escape. Ctrl-C ends the demo.\n{invitation}") } else { String::new() },
        time,
    )
    .await
}

pub async fn run(demo: &Demo) -> Outcome {
    let stop_request = stop_request()?;
    let mut hangups = crate::daemon::listen(SignalKind::hangup())?;
    let private = PrivateService::start(
        CONFIG.replace("status_page = true", "status_page = true\nmenu = true"),
        0,
    )
    .await?;
    let outcome = tokio::select! {
        () = stop_request => Ok(()),
        _ = hangups.recv() => Ok(()),
        outcome = present(&private, demo) => outcome,
    };
    let mut broken = 0;
    for panel in private.client.panels().await? {
        broken += panel.proxy.get_statistics().await?.get("broken_rules").unwrap_or(&0);
    }
    private.service.stop().await;
    outcome?;
    print_line(format_args!("The five models report {broken} broken timing rules."))
}
