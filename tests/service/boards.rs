//! Boards, `lcdbus add`, colours and the contrast sweep.

use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use nix::sys::signal::Signal;

use crate::rig::*;

const ADD: &str = "add front --config lcdbus.toml --board";

fn files(rig: &Rig) -> usize {
    rig.path("conf.d").read_dir().unwrap().count()
}

#[test]
fn every_board_can_be_added_and_then_shows_text() {
    let rig = Rig::new("");
    let boards: Vec<serde_json::Value> =
        serde_json::from_str(&rig.lcdbus("boards --json")).unwrap();
    assert!(boards.len() >= 20);
    // A trace of one colour frame has two million edges, and e-paper takes seconds, so those
    // boards have tests of their own.
    for board in boards
        .iter()
        .filter(|board| !crate::colour::is_colour(board) && !crate::paper::is_paper(board))
    {
        let name = board["name"].as_str().unwrap();
        let printed = rig.lcdbus(&format!("{ADD} {name}"));
        assert!(printed.contains("header pin") && printed.contains("should show"), "{printed}");
        assert!(rig.lcdbus(&format!("boards {name}")).contains("controller = "));
        rig.lcdbus("text front 1234");
        assert_eq!(rig.replayed("front", "pbm"), rig.dots("front"), "{name}");
        assert_eq!(rig.status("front")["broken_rules"], 0, "{name}");
        std::fs::remove_file(rig.path("conf.d/front.toml")).unwrap();
        rig.lcdbus("reload");
    }
}

#[test]
fn add_prints_the_wiring_and_writes_one_readable_file() {
    let rig = Rig::new("");
    let printed =
        rig.lcdbus(&format!("{ADD} pcf8574 --size 20x4 --address 0x3f --set goodbye=Bye"));
    assert!(
        printed.contains("sda      header pin 3 (line 2)") && printed.contains("level shifter"),
        "{printed}"
    );
    let file = text_of(&rig.read("conf.d/front.toml"));
    assert!(file.ends_with("board = \"pcf8574\"\nsize = \"20x4\"\naddress = 0x3f\ngoodbye = \"Bye\"\nstatus_page = true\n"), "{file}");
    assert_eq!(
        rig.path("conf.d/front.toml").metadata().unwrap().permissions().mode() & 0o777,
        0o644
    );
    assert!(rig.reads("front").starts_with("1°äµabc"));

    assert!(rig.refused(&format!("{ADD} gfx-hat")).1.contains("choose another name"));
    assert_eq!(text_of(&rig.read("conf.d/front.toml")), file);
}

#[test]
fn an_add_that_fails_leaves_nothing_behind() {
    let mut rig = Rig::new(TEXT);
    let refusals = [
        (format!("{ADD} pcf8575"), "did you mean \"pcf8574\""),
        (format!("{ADD} pcf8574 --address 27"), "hexadecimal"),
        (format!("{ADD} st7066u-8x2"), "line 17 is both"),
        ("add TEXT --config lcdbus.toml --board pcf8574".into(), "collides"),
        ("add ../x --config lcdbus.toml --board pcf8574".into(), "cannot name a panel"),
    ];
    for (words, expected) in refusals {
        let error = rig.refused(&words).1;
        assert!(error.contains(expected) && files(&rig) == 0, "{words}: {error}");
    }
    // With real devices, and a bus that is not there.
    rig.stop(Signal::SIGTERM);
    rig.write("lcdbus.toml", "");
    rig.launch(&[], &[]);
    let error =
        rig.refused(&format!("{ADD} pcf8574 --set device={}", rig.path("i2c-1").display())).1;
    assert!(error.contains("turn I2C on") && error.contains("Nothing was added"), "{error}");
    assert_eq!((files(&rig), rig.lcdbus("list --json").trim()), (0, "[]"));
}

/// The colour of a PNG snapshot's glass, beside its dots.
fn ground(rig: &Rig, panel: &str) -> [u8; 3] {
    rig.lcdbus(&format!("snapshot {panel} glass.png"));
    image::load_from_memory(&rig.read("glass.png")).unwrap().into_rgb8().get_pixel(12, 12).0
}

#[test]
fn a_colour_is_shown_saved_and_overridden_by_an_alert() {
    let page = "[page.hot]\npanel = 'plate'\nwhen = '{value:hot} == yes'\npriority = 'alert'\ncolor = 'red'\ntext = 'Hot'";
    let lines = TEXT.replace("panel.text", "panel.lines").replace("pin = 18", "pin = [5, 6, 13]");
    let mut rig = Rig::new(&format!(
        "[panel.plate]\nboard = 'adafruit-plate'\n[panel.plain]\nboard = 'pcf8574'\n{lines}{page}"
    ));
    let light = |rig: &Rig| rig.lcdbus("fault plate");
    assert_eq!(rig.lcdbus("color plate"), "#ffffff\n");
    rig.lcdbus("color plate 2040ff");
    assert_eq!(light(&rig), "red, green and blue: [0, 0, 255]\n");
    let [red, green, blue] = ground(&rig, "plate");
    assert!(blue > 200 && red < 60 && green < 60);

    rig.lcdbus("set hot yes");
    assert_eq!(light(&rig), "red, green and blue: [255, 0, 0]\n");
    assert!(rig.lcdbus("status plate").contains("#2040ff (#ff0000 just now)"));
    rig.lcdbus("set hot no");
    rig.lcdbus("text plate Go --screen go --color green");
    assert_eq!(light(&rig), "red, green and blue: [0, 255, 0]\n");

    rig.lcdbus("color lines orange");
    assert_eq!(rig.status("lines")["effective_color"], "#ffff00");
    assert!(rig.refused("color plain red").1.contains("has no colour backlight"));
    assert!(rig.refused("color plate gren").1.contains("did you mean \"green\""));
    rig.lcdbus("text plain Go --screen go --color green");

    rig.stop(Signal::SIGTERM);
    std::fs::remove_file(rig.path("run/screen-plate.json")).unwrap();
    rig.start(&[]);
    assert_eq!(rig.lcdbus("color plate"), "#2040ff\n");
}

#[test]
fn an_icon_lights_the_extra_segments_of_that_name() {
    let rig = Rig::new("[panel.meter]\nboard = 'pdc-6x1'");
    rig.lcdbus("text meter 123.456");
    let plain = rig.dots("meter");
    rig.lcdbus("widget meter charge icon name=battery-2");
    assert_eq!(rig.reads("meter"), "123.456");
    let lit = |file: &[u8]| file.iter().map(|byte| byte.count_ones()).sum::<u32>();
    assert_eq!(lit(&rig.dots("meter")) - lit(&plain), 2 * 16);
    assert!(
        rig.refused("widget meter x icon name=bell").1.contains("battery-1, battery-2, battery-3")
    );
}

#[test]
fn the_contrast_sweep_shows_each_value_and_puts_the_old_one_back() {
    let rig = Rig::new(&format!("{TEXT}[panel.small]\nboard = 'aqm0802'"));
    assert!(rig.refused("test text --contrast").1.contains("turn the module's trimmer"));
    let mut command = rig.command(LCDBUS);
    let mut sweep = Process(
        command.args(["test", "small", "--contrast"]).stdout(Stdio::piped()).spawn().unwrap(),
    );
    let mut lines = BufReader::new(sweep.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line == "5"));
    eventually(|| rig.reads("small").trim() == rig.lcdbus("contrast small").trim());
    sweep.signal(Signal::SIGINT);
    assert!(lines.last().unwrap().starts_with("The contrast is 50 again"));
    assert_eq!(rig.lcdbus("fault small"), "contrast: 32 of 63\n");
}

#[test]
fn a_five_volt_boards_wiring_has_every_pin_of_its_buffers() {
    let rig = Rig::idle("");
    let printed =
        rig.lcdbus("boards ks0108-192x64").split_whitespace().collect::<Vec<_>>().join(" ");
    for text in ["d0 1 leg 2 leg 18", "d7 1 leg 9 leg 11", "reset 2 leg 7 leg 13", "/OE", "DIR"] {
        assert!(printed.contains(text), "{text}: {printed}");
    }
    assert!(!rig.lcdbus("boards ssd1306-128x64").contains("74HCT"));
}

#[test]
fn the_guide_prints_its_keys_and_leaves_a_running_service_alone() {
    let rig = Rig::new("[panel.front]\nboard = 'ssd1306-128x64'");
    let guide = "test front --guide --config lcdbus.toml";
    assert!(rig.refused(guide).1.contains("systemctl stop lcdbus"));
    let output = rig.feed(&format!("{guide} --simulate"), b"n\nwhat\ny\ny\n3\nn\ny\n");
    let printed = text_of(&output.stdout);
    assert!(output.status.success() && printed.contains("\n\nrotate = 180\n\n"), "{printed}");
    assert!(!rig.feed(&format!("{guide} --simulate"), b"n\n").status.success());
}
