//! The manual's recipes and their pictures. With `LCDBUS_REDRAW=1`, the pictures are drawn anew.

use crate::replies;
use crate::rig::*;

#[path = "../support/picture_difference.rs"]
mod picture_difference;

const MACHINE: &[&str] = &[
    "hostname=nas",
    "time=09:05",
    "ip=192.168.1.20",
    "cpu=23",
    "memory=41",
    "disk=38",
    "load=0.42",
    "uptime=3d 4h",
    "temperature=48",
    "undervoltage=0",
    "failed_units=0",
];

const DISKS: &str = r#"disks=[{"mount": "/", "percent": 38, "free": 18400000000}, {"mount": "/srv", "percent": 96, "free": 160000000000}]"#;

/// Each with the `--set`s for its picture.
fn recipes() -> [(&'static str, Vec<String>); 9] {
    let all = |settings: &[&str]| settings.iter().map(|setting| setting.to_string()).collect();
    let server = [
        "temperature=44 43 45 52 61 55 47 46 58 49 48",
        "net_rx=11800000",
        "net_tx=240000",
        DISKS,
        "raid=degraded",
        "failed_units:names=smbd.service",
        "source:ups=ups.status: OL\nbattery.charge: 87\nbattery.runtime: 2520",
    ];
    let queue = [
        "ticket=15",
        "called=[15, 14, 13, 12]",
        "time:%a, %-d. %b=Mo, 4. Jan",
        "time:%A, %-d. %B=Montag, 4. Januar",
    ];
    let music = [
        "source:mpd=title: Morning Light\nartist: The Example Trio\nstate: playing\nvolume: 40%",
        "source:progress=at: 1:24\nof: 3:20\npercent: 42%",
        "source:cover=@cover.png",
    ];
    let fleet = ["message=Welcome", r#"interfaces=[{"name": "eth0", "address": "192.168.1.20"}]"#];
    [
        ("server", all(&server)),
        ("queue", all(&queue)),
        ("music", all(&music)),
        ("home", all(&["living=21", "bedroom=18", "office=20", "door=shut", "lamp=on"])),
        ("fleet", all(&fleet)),
        ("departures", vec![format!("source:stop={}", replies::departures())]),
        ("weather", vec![format!("source:weather={}", replies::weather())]),
        ("containers", vec![format!("source:containers={}", replies::containers("exited"))]),
        ("printer", vec![format!("source:moonraker={}", replies::printer("printing", "ready"))]),
    ]
}

fn assert_is_drawn(picture: &str, configuration: &str, readings: &[String]) {
    let rig = Rig::idle(configuration);
    let sunset = |x: u32, y: u32| match (
        x.abs_diff(60).pow(2) + y.abs_diff(58).pow(2),
        y + (x % 70).abs_diff(35) * 2 / 3,
    ) {
        (_, 100..) => image::Rgb([44, 26, 76]),
        (..=500, _) => image::Rgb([255, 232, 166]),
        _ => image::Rgb([255 - y as u8 / 2, 150 - y as u8 * 2 / 3, 60 + y as u8]),
    };
    image::RgbImage::from_fn(120, 120, sunset).save(rig.path("cover.png")).unwrap();
    let settings = MACHINE
        .iter()
        .copied()
        .chain(readings.iter().map(String::as_str))
        .flat_map(|reading| ["--set", reading]);
    succeed(rig.command(LCDBUS).args(["preview", "lcdbus.toml", "-o", "new.png"]).args(settings));
    if std::env::var_os("LCDBUS_REDRAW").is_some() {
        std::fs::copy(rig.path("new.png"), project(picture)).unwrap();
    }
    let pixels = |path| image::open(path).unwrap().into_rgb8();
    let new = pixels(rig.path("new.png"));
    assert!(
        new == pixels(project(picture)),
        "{}",
        picture_difference::explain(&project(picture), &new)
    );
}

#[test]
fn each_recipes_page_has_its_whole_configuration_and_its_picture() {
    let read = |path: String| std::fs::read_to_string(project(&path)).unwrap();
    for (name, readings) in recipes() {
        let configuration = read(format!("config/{name}.toml"));
        let page = read(format!("docs/recipes/{name}.md"));
        assert!(page.contains(&format!("```toml\n{configuration}```")), "{name}");
        assert_is_drawn(&format!("docs/recipes/{name}.png"), &configuration, &readings);
    }
}

#[test]
fn the_picture_of_the_status_page_is_up_to_date() {
    let configuration = "
        [panel]
        oled = { board = 'ssd1306-128x64', font = 'sans', status_page = true }
        lcd = { board = 'pcf8574', size = '20x4', status_page = true }
        nokia = { board = 'nokia-5110', font = 'sans', status_page = true }
        clock = { board = 'adafruit-7segment', status_page = true }";
    assert_is_drawn("docs/status.png", configuration, &[]);
}

#[test]
fn the_picture_of_colour_panels_is_up_to_date() {
    let configuration = r#"
        [panel]
        hat = { board = "waveshare-lcd-1in3", status_page = true }
        round = { board = "waveshare-lcd-1in28", chip = "second", device = "spidev1.0" }
        mini = { board = "adafruit-mini-pitft", chip = "third", device = "spidev2.0" }
        light = { board = "adafruit-mini-pitft", chip = "fourth", device = "spidev3.0", theme = "light" }
        grey = { board = "ssd1322-256x64", chip = "fifth", device = "spidev4.0" }
        [map.health]
        running = "good"
        "*" = "bad"
        [page.heating]
        panel = "round"
        rows = [{ gauge = 21.5, min = 10, max = 28, text = "21.5°", label = "Living room", color = "warning" }]
        [page.raid]
        panel = "mini"
        priority = "alert"
        icon = "triangle-alert"
        text = "RAID is degraded"
        [page.services]
        panel = ["mini", "light", "grey"]
        rows = [
          { left = "Services", right = "{time}", title = true },
          { each = "{value:services}", cells = ["{item:name}", { text = "{item:state}", color = "{item:state|map(health)}" }] },
        ]"#;
    let services = r#"services=[{"name": "backup", "state": "exited"}, {"name": "jellyfin", "state": "running"}, {"name": "pihole", "state": "running"}]"#;
    assert_is_drawn(
        "docs/colour.png",
        configuration,
        &[services.into(), "cpu=20 55 40 15 45 80 35 67".into()],
    );
}
