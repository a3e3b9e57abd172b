//! Programs and files made for an earlier release keep working. See tests/released.

use std::path::PathBuf;
use std::process::{Command, ExitCode};

use serde_json::Value as Json;

use crate::rig::*;

fn recorded(name: &str) -> PathBuf {
    project("tests/released/4be0e59").join(name)
}

fn recorded_text(name: &str) -> String {
    std::fs::read_to_string(recorded(name)).unwrap()
}

// The library's public items.
const _: [fn() -> ExitCode; 2] = [lcdbus::command_line, lcdbus::daemon];

#[test]
fn every_released_member_is_served_with_the_same_types() {
    let rig = Rig::new(&recorded_text("state/lcdbus.toml"));
    rig.lcdbus("text wide --screen mine Hello");
    let live = members(&rig.introspect("/io/lcdbus1"));
    let released = members(&recorded_text("introspection.xml"));
    assert!(released.len() > 60);
    assert_eq!(released.difference(&live).next(), None);
}

#[test]
fn every_released_flag_is_still_there() {
    for line in recorded_text("flags.txt").lines() {
        let (command, flags) = line.split_once(": ").unwrap();
        let mut words = command.split(' ');
        let program = if words.next() == Some("lcdbusd") { LCDBUSD } else { LCDBUS };
        let help = succeed(Command::new(program).args(words).arg("--help"));
        for flag in flags.split(' ') {
            assert!(help.split([' ', ',', '\n']).any(|word| word == flag), "{command} {flag}");
        }
    }
}

/// `now` may have more keys than `released`. With `exact`, values count as well as types.
fn keeps(released: &Json, now: &Json, exact: bool) -> bool {
    match (released, now) {
        (Json::Object(old), Json::Object(new)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| keeps(old, new, exact)))
        }
        (Json::Array(old), Json::Array(new)) => {
            (new.len() == old.len() || (!exact && new.len() > old.len()))
                && old.iter().zip(new).all(|(old, new)| keeps(old, new, exact))
        }
        _ if exact => released == now,
        _ => std::mem::discriminant(released) == std::mem::discriminant(now),
    }
}

#[test]
fn released_commands_keep_their_exit_codes_and_json_keys() {
    let rig = Rig::new(&recorded_text("state/lcdbus.toml"));
    rig.write("bad.toml", "redback = true\n");
    rig.write("dot.pbm", "P1 4 2 1 0 1 0 0 1 1 1\n");
    for case in serde_json::from_str::<Vec<Json>>(&recorded_text("commands.json")).unwrap() {
        let command = case["command"].as_str().unwrap();
        let output = rig.feed(command, b"");
        assert_eq!(
            case["status"],
            output.status.code().unwrap(),
            "{command}: {}",
            text_of(&output.stderr)
        );
        if let Some(released) = case.get("json") {
            let now = serde_json::from_slice(&output.stdout).unwrap();
            assert!(keeps(released, &now, false), "{command}: {now}");
        }
    }
    let status = |config| rig.command(LCDBUSD).args(["--config", config]).output().unwrap().status;
    assert_eq!([status("bad.toml").code(), status("lcdbus.toml").code()], [Some(78), Some(1)]);
}

#[test]
fn released_examples_load_with_the_same_wiring() {
    let mut wirings: Json = serde_json::from_str(&recorded_text("wirings.json")).unwrap();
    for (name, released) in wirings.as_object_mut().unwrap() {
        // Into how many pages the built-in status is divided is not a promise.
        for panel in released.as_array_mut().unwrap() {
            let is_kept =
                |page: &Json| page == "status.0" || !page.as_str().unwrap().starts_with("status.");
            panel["pages"].as_array_mut().unwrap().retain(is_kept);
        }
        let file = recorded("config").join(name);
        let printed = succeed(Command::new(LCDBUS).args(["check", "--json"]).arg(file));
        let now: Json = serde_json::from_str(&printed).unwrap();
        assert!(keeps(released, &now["panels"], true), "{name}: {now}");
    }
}

#[test]
fn released_state_files_open_whole_and_survive_being_saved_again() {
    let mut rig = Rig::idle(&recorded_text("state/lcdbus.toml"));
    let panels = ["wide", "square", "text", "digits", "blue"];
    rig.write("state/levels.json", recorded_text("state/levels.json"));
    // The last panel's levels can then come only from levels.json.
    for name in panels[..4].iter().map(|panel| format!("screen-{panel}.json")) {
        rig.write(&format!("run/{name}"), recorded_text(&format!("state/{name}")));
    }
    for _ in 0..2 {
        rig.start(&[]);
        for panel in panels {
            let glass = std::fs::read(recorded(&format!("state/{panel}.pbm"))).unwrap();
            assert!(rig.dots(panel) == glass, "{panel}");
            rig.lcdbus(&format!("power {panel} on"));
        }
        let levels = ["backlight wide", "backlight blue", "contrast blue"];
        assert_eq!(levels.map(|command| rig.lcdbus(command)), ["40\n", "55\n", "30\n"]);
        rig.stop(nix::sys::signal::Signal::SIGTERM);
    }
}
