//! `lcdbus doctor`, as far as it goes without a Pi. tests/pi has the rest.

use nix::sys::signal::Signal;
use serde_json::Value as Json;

use crate::rig::*;

/// The exit status, and each warning or fault as "level topic: message". The caller's group is
/// left out, since it depends on who runs the tests.
fn problems(rig: &Rig) -> (Option<i32>, Vec<String>) {
    let output = rig.feed("doctor lcdbus.toml --json", b"");
    let report: Json = serde_json::from_slice(&output.stdout).unwrap();
    let findings = report["findings"].as_array().unwrap().iter();
    let problems = findings.filter(|found| found["level"] != "ok" && found["topic"] != "group");
    let describe = |found: &Json| {
        assert!(found["fix"].is_string(), "{found}");
        let [level, topic, message] =
            ["level", "topic", "message"].map(|key| found[key].as_str().unwrap());
        format!("{level} {topic}: {message}")
    };
    assert_eq!(output.status.code(), Some((report["faults"] != 0).into()));
    (output.status.code(), problems.map(describe).collect())
}

#[test]
fn a_sound_service_has_no_problem_and_no_pin_moves() {
    let rig = Rig::new(TEXT);
    let trace = rig.read("trace/text.vcd");
    assert_eq!(problems(&rig).1, [""; 0]);
    let printed = text_of(&rig.feed("doctor lcdbus.toml", b"").stdout);
    assert!(printed.contains("ok       panel: text is ready\n"), "{printed}");
    assert_eq!(rig.read("trace/text.vcd"), trace);
}

#[test]
fn a_dark_panel_an_offline_one_and_a_missed_reload_are_each_named() {
    let backpack = "[panel.back]\ncontroller = 'hd44780'\nbus = 'i2c'\n";
    let rig = Rig::new(&format!("{TEXT}{backpack}"));
    rig.lcdbus("power text off");
    rig.lcdbus("fault back unplugged");
    rig.refused("text back Hello");
    rig.write("conf.d/new.toml", DOTS);
    let (status, found) = problems(&rig);
    assert_eq!(status, Some(1));
    assert_eq!(
        found,
        [
            "fault service: it does not run panel dots as the configuration describes it",
            "fault panel: back is offline: writing to I2C failed: no acknowledgement",
            "warning panel: text is turned off",
        ]
    );
}

#[test]
fn it_works_with_the_service_down_and_with_no_bus() {
    let mut rig = Rig::new(TEXT);
    rig.stop(Signal::SIGTERM);
    rig.write(
        "lcdbus.toml",
        "[panel.a]\ncontroller = 'st7567'\nbus = 'spi'\ndevice = 'spidev9.9'\npins = { rs = 2 }",
    );
    let has = |rig: &Rig, text: &str| {
        let (status, found) = problems(rig);
        assert!(status == Some(1) && found.iter().any(|line| line.contains(text)), "{found:#?}");
    };
    has(&rig, "fault service: lcdbusd is not running");
    has(&rig, "fault spi: /dev/spidev9.9 was not found");
    has(&rig, "line 2 is rs of panel a, but it is the I2C data line");
    rig.write("lcdbus.toml", "redback = true");
    rig.bus.0.kill().and_then(|()| rig.bus.0.wait()).unwrap();
    has(&rig, "fault configuration: lcdbus.toml:1:1: unknown key");
    has(&rig, "fault service: cannot reach the system bus");
}
