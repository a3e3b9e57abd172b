//! `lcdbus demo`: the real service on eight simulated modules, driven through D-Bus.

use std::path::Path;
use std::time::{Duration, Instant};

use content::paint::snapshot::montage;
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

const FIVE_LCDS: &str = include_str!("../../config/all-five.toml");
const OLED: &str = "[panel.oled]\nboard = 'ssd1306-128x64'\nstatus_page = true\n";
const COLOUR: &str = "[panel.colour]\ncontroller = 'st7789'\nsize = '240x135'\nchip = 'another'\ndevice = 'spidev1.0'\npins = { rs = 25 }\nstatus_page = true\n";
/// Its pace suits the scenes, which is far quicker than suits a real glass.
const PAPER: &str = "[panel.paper]\nboard = 'waveshare-epaper-2in13-v4'\nchip = 'a third'\ndevice = 'spidev2.0'\nupdate_seconds = 5\nstatus_page = true\n";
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
const LAYOUT: [&[&str]; 3] =
    [&["wide", "text"], &["square", "blue", "digits"], &["oled", "colour", "paper"]];

/// Every panel has a menu, and the graphic ones have real type.
fn configuration() -> String {
    let mut text = format!("{FIVE_LCDS}{OLED}{COLOUR}{PAPER}")
        .replace("status_page", "menu = true\nstatus_page");
    for name in ["wide", "square", "blue", "oled", "colour"] {
        let heading = format!("[panel.{name}]\n");
        text = text.replace(&heading, &format!("{heading}font = 'sans'\n"));
    }
    text
}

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
            "rows|width=126|rows=[{{ left = 'Serving', right = 'Desk 3', title = true }}, \
                {{ center = 'S{:03}', font = 'sans-bold' }}]
            qr|x=128|width=64|text=https://example.com/menu",
            (15 + beat / 4) % 1000,
        ),
        ("widgets", "square") => format!(
            "rows|rows=[{{ left = 'Main Street', right = '9:05', title = true }}, \
                {{ cells = ['U2', 'Central', 'now'] }}, {{ cells = ['148', 'Airport', '{}'] }}, \
                {{ cells = ['U2', 'Riverside', '7'] }}, {{ cells = ['N9', 'Old Town', '12'] }}]",
            3 - beat / 5 % 3
        ),
        ("widgets", "paper") => "rows|rows=[{ split = [{ width = '50%', rows = [\
                { icon = 'cloud-sun', center = '12°', font = 'sans-bold 32' }, \
                { left = 'Partly cloudy', font = 'sans 15' }, { icon = 'wind', left = '14 km/h', font = 'sans 15' }] }, \
            { font = 'sans-bold 15', columns = [{ label = 'Sun', icon = 'cloud-rain', text = '9°', note = '4°' }, \
                { label = 'Mon', icon = 'sun-medium', text = '13°', note = '2°' }, \
                { label = 'Tue', icon = 'cloud-snow', text = '1°', note = '-3°' }] }] }]"
            .into(),
        ("widgets", "blue") => format!(
            "rows|rows=[{{ left = 'Morning Light', font = 'sans-bold 14' }}, \
                {{ icon = 'play', left = 'The Example Trio' }}, \
                {{ left = '1:{:02}', bar = {}, max = 200, right = '3:20' }}]",
            (24 + beat) % 60,
            60 + (24 + beat) % 60
        ),
        ("widgets", "oled") => format!(
            "rows|rows=[{{ left = 'nas', right = '192.168.1.20', title = true }}, \
                {{ left = 'Disk', bar = {level}, right = '{level}%' }}, {{ graph = [{}] }}]",
            wave(beat, 56)
        ),
        ("widgets", "colour") => format!(
            "rows|rows=[{{ left = 'kiosk', right = '9:05', title = true }}, {{ columns = [\
                {{ label = 'CPU', gauge = {level}, text = '{level}%', warning = 80 }}, \
                {{ label = 'RAM', gauge = 21, text = '21%', color = 'good' }}, \
                {{ label = 'Disk', gauge = 92, text = '92%', warning = 80 }}] }}]"
        ),
        ("widgets", "text") => format!("text|height=1|text=Tank {level:>2}%\nbar|y=1|value={level}"),
        ("widgets", _) => "text|text=9:05".into(),
        (_, "wide") => "text|height=14|font=sans-bold 12|text=Platform 2 · Bahnsteig 2
            line|y=15
            text|y=17|height=13|font=sans 11|text=Türkçe: İstanbul'a hoş geldiniz
            text|y=30|height=13|font=sans 11|text=Ελληνικά · Русский · Čeština
            text|y=44|font=sans 18|overflow=marquee|marquee=smooth|text=The 09:42 to the airport is on time"
            .into(),
        (_, "colour") => "text|icon=palette|color=accent|text=Smooth type, in any colour".into(),
        (_, "paper") => "text|text=On e-paper nothing slides, so a long text is made to fit".into(),
        (_, "oled") => "text|align=center|valign=middle|text=A text takes the largest size that fits".into(),
        (_, "square") => "text|font=rom|text=液晶显示  ST7920芯片自带的字库: GB2312 or BIG5  温度 21.5°C".into(),
        (_, "blue") => "text|height=32|font=6x10|text=こんにちは 안녕 שלום مرحبا สวัสดี\ntext|y=36|font=5x8|text=Long text wraps at spaces, and turns its own pages when there is more than fits.".into(),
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
    let private = PrivateService::start(configuration(), 0).await?;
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
    print_line(format_args!("The eight models report {broken} broken timing rules."))
}
