//! The manual's recipes and their pictures. With `LCDBUS_REDRAW=1`, the pictures are drawn anew.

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

const RECIPES: [(&str, &[&str]); 4] = [
    (
        "server",
        &[
            "temperature=44 43 45 52 61 55 47 46 58 49 48",
            "net_rx=11800000",
            "net_tx=240000",
            "disk_free=18400000000",
            "disk:/mnt/data=71",
            "disk_free:/mnt/data=1160000000000",
            "raid=degraded",
            "ups=OL",
            "charge=87",
            "runtime=2520",
        ],
    ),
    (
        "queue",
        &["ticket=S015", "time:%a, %-d. %b=Mo, 4. Jan", "time:%A, %-d. %B=Montag, 4. Januar"],
    ),
    (
        "music",
        &[
            "mpd|key(title)=Morning Light",
            "mpd|key(title)|default()=Morning Light",
            "mpd|key(artist)=The Example Trio",
            "mpd|key(at)=1:24",
            "mpd|key(of)=3:20",
            "mpd|key(percent)=42",
            "mpd|key(volume)=40%",
            "state=play",
        ],
    ),
    ("home", &["living=21", "bedroom=18", "office=20", "door=shut", "lamp=on"]),
];

fn assert_is_drawn(picture: &str, configuration: &str, readings: &[&str]) {
    let rig = Rig::idle(configuration);
    let settings = MACHINE.iter().chain(readings).flat_map(|reading| ["--set", reading]);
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
    for (name, readings) in RECIPES {
        let configuration = read(format!("config/{name}.toml"));
        let page = read(format!("docs/recipes/{name}.md"));
        assert!(page.contains(&format!("```toml\n{configuration}```")), "{name}");
        assert_is_drawn(&format!("docs/recipes/{name}.png"), &configuration, readings);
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
