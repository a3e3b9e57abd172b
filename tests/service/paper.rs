//! E-paper panels.

use nix::sys::signal::Signal;
use serde_json::Value as Json;

use crate::rig::*;

const HAT: &str = "[panel.hat]\nboard = 'waveshare-epaper-2in13-v4'\n";

/// Takes a board or a panel, as the command lists it.
pub fn is_paper(listed: &Json) -> bool {
    listed["controller"].as_str().unwrap().starts_with("ssd168")
}

fn figure(rig: &Rig, name: &str) -> u64 {
    rig.status("hat")[name].as_u64().unwrap_or_else(|| panic!("{name}"))
}

fn spend_allowance(rig: &Rig) {
    while figure(rig, "allowance") > 0 {
        rig.lcdbus(&format!("text hat {}", figure(rig, "frames")));
    }
}

#[test]
fn a_board_is_added_with_advice_on_its_revision_and_look_alikes_are_refused() {
    let rig = Rig::untraced("");
    let printed = rig.lcdbus("add hat --config lcdbus.toml --board waveshare-epaper-2in7-v2");
    assert!(
        ["Check its revision", "busy", "Waiting for the first update", "show through"]
            .iter()
            .all(|text| printed.contains(text)),
        "{printed}"
    );
    assert!(rig.status("hat")["capabilities"].to_string().contains("\"paper\""));
    assert!(rig.lcdbus("check lcdbus.toml").contains("rated million last 5.7 years"));
    assert_eq!(figure(&rig, "broken_rules"), 0);
    for (board, reason) in
        [("2in13-v3", "waveform"), ("2in13b-v4", "colours"), ("4in2", "revision")]
    {
        let (_, refusal) = rig
            .refused(&format!("add other --config lcdbus.toml --board waveshare-epaper-{board}"));
        assert!(refusal.contains(reason) && !refusal.contains("did you mean"), "{refusal}");
    }
}

#[test]
fn a_reading_waits_while_an_alert_and_a_key_do_not() {
    let rig = Rig::untraced(&format!(
        "{HAT}menu = true\n[page.a]\ntext = 'Level {{value:level}}'\n[page.b]\npriority = 'alert'\nwhen = '{{value:fire}}'\ntext = 'Fire'"
    ));
    let first = rig.dots("hat");
    rig.lcdbus("set level 5");
    assert_eq!((rig.dots("hat") == first, figure(&rig, "frames")), (true, 1));
    assert!(figure(&rig, "next_update_ms") > 120_000);
    assert!(rig.lcdbus("status hat").contains("the newest frame will show in"));
    rig.lcdbus("set fire 1");
    assert_eq!(
        (rig.dots("hat") == first, figure(&rig, "frames"), figure(&rig, "allowance")),
        (false, 2, 8)
    );
    rig.lcdbus("set fire 0");
    spend_allowance(&rig);
    let before = rig.dots("hat");
    rig.lcdbus("text hat Later");
    assert!(rig.dots("hat") == before);
    rig.lcdbus("key hat enter");
    assert!(rig.dots("hat") != before && rig.status("hat")["showing"] == "(menu)");
    assert_eq!(figure(&rig, "broken_rules"), 0);
}

#[test]
fn the_allowance_outlasts_a_crash_a_stop_and_a_renaming() {
    let mut rig = Rig::untraced(HAT);
    spend_allowance(&rig);
    for signal in [Signal::SIGKILL, Signal::SIGTERM] {
        rig.stop(signal);
        rig.launch(&["--simulate"], &[]);
        assert_eq!([figure(&rig, "allowance"), figure(&rig, "frames")], [0, 0]);
        assert!(figure(&rig, "next_update_ms") > 60_000);
    }
    rig.reload_with(&HAT.replace("panel.hat", "panel.other"));
    assert_eq!(rig.status("other")["allowance"], 0);
}

#[test]
fn with_a_damaged_record_the_allowance_counts_as_spent() {
    let mut rig = Rig::untraced(HAT);
    rig.stop(Signal::SIGKILL);
    rig.write("run/paper.json", "{");
    rig.launch(&["--simulate"], &[]);
    assert_eq!([figure(&rig, "allowance"), figure(&rig, "frames")], [0, 0]);
}

#[test]
fn a_stop_leaves_the_goodbye_or_white_and_the_trace_ends_asleep() {
    for goodbye in ["Closed", ""] {
        let mut rig =
            Rig::new(&format!("{HAT}size = '96x32'\nstatus_page = true\ngoodbye = '{goodbye}'"));
        rig.lcdbus("text hat Open");
        let open = rig.dots("hat");
        rig.stop(Signal::SIGTERM);
        let left = rig.replayed("hat", "pbm");
        assert!(left != open);
        assert_eq!(base::frame::Bitmap::from_pbm(&left).unwrap().is_blank(), goodbye.is_empty());
    }
}

#[test]
fn a_missing_panel_is_offline_with_the_reason_and_holds_up_no_other() {
    let rig = Rig::untraced(&format!("{HAT}[panel.text]\nboard = 'pcf8574'"));
    rig.dots("hat");
    rig.busctl("hat", "Simulator", &["InjectFault", "s", "unplugged"]);
    assert!(rig.refused("text hat Hello").1.contains("BUSY stays high"));
    assert_eq!(rig.health().0, 2);
    rig.lcdbus("text text Here");
    assert!(rig.reads("text").starts_with("Here"));
}
