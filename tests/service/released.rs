//! Programs and files made for an earlier release keep working. See tests/released.

use std::path::PathBuf;
use std::process::{Command, ExitCode};

use nix::sys::signal::Signal;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use crate::lcdproc::{Peer, serving};
use crate::rig::*;

/// The commit that a release was made from.
#[derive(Clone, Copy)]
struct Release(&'static str);

const FIRST: Release = Release("4be0e59");
const SECOND: Release = Release("23907c6");
const THIRD: Release = Release("baa49b3");
const RELEASES: [Release; 2] = [FIRST, SECOND];

impl Release {
    fn path(self, name: &str) -> PathBuf {
        project("tests/released").join(self.0).join(name)
    }

    fn text(self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn json<T: DeserializeOwned>(self, name: &str) -> T {
        serde_json::from_str(&self.text(name)).unwrap()
    }
}

// The library's public items.
const _: [fn() -> ExitCode; 2] = [lcdbus::command_line, lcdbus::daemon];

#[test]
fn every_released_member_is_served_with_the_same_types() {
    for release in RELEASES {
        let rig = Rig::new(&release.text("state/lcdbus.toml"));
        rig.lcdbus("text wide --screen mine Hello");
        let live = members(&rig.introspect("/io/lcdbus1"));
        let released = members(&release.text("introspection.xml"));
        assert!(released.len() > 60);
        assert_eq!(released.difference(&live).next(), None);
    }
}

#[test]
fn every_released_flag_is_still_there() {
    for release in RELEASES {
        for line in release.text("flags.txt").lines() {
            let (command, flags) = line.split_once(": ").unwrap();
            let mut words = command.split(' ');
            let program = if words.next() == Some("lcdbusd") { LCDBUSD } else { LCDBUS };
            let help = succeed(Command::new(program).args(words).arg("--help"));
            for flag in flags.split(' ') {
                assert!(help.split([' ', ',', '\n']).any(|word| word == flag), "{command} {flag}");
            }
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
    for release in RELEASES {
        let rig = Rig::new(&release.text("state/lcdbus.toml"));
        rig.write("bad.toml", "redback = true\n");
        rig.write("dot.pbm", "P1 4 2 1 0 1 0 0 1 1 1\n");
        for case in release.json::<Vec<Json>>("commands.json") {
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
        let status =
            |config| rig.command(LCDBUSD).args(["--config", config]).output().unwrap().status;
        assert_eq!([status("bad.toml").code(), status("lcdbus.toml").code()], [Some(78), Some(1)]);
    }
}

#[test]
fn released_examples_load_with_the_same_wiring() {
    for release in RELEASES {
        let mut wirings: Json = release.json("wirings.json");
        for (name, released) in wirings.as_object_mut().unwrap() {
            // Into how many pages the built-in status is divided is not a promise.
            for panel in released.as_array_mut().unwrap() {
                let is_kept = |page: &Json| {
                    page == "status.0" || !page.as_str().unwrap().starts_with("status.")
                };
                panel["pages"].as_array_mut().unwrap().retain(is_kept);
            }
            let file = release.path("config").join(name);
            let printed = succeed(Command::new(LCDBUS).args(["check", "--json"]).arg(file));
            let now: Json = serde_json::from_str(&printed).unwrap();
            assert!(keeps(released, &now["panels"], true), "{name}: {now}");
        }
    }
}

/// The last of `panels` gets no saved screen, so that its levels can come only from levels.json.
fn check_state_files(release: Release, panels: &[&str], settings: &[(String, String)]) {
    let mut rig = Rig::idle(&release.text("state/lcdbus.toml"));
    rig.write("state/levels.json", release.text("state/levels.json"));
    for name in panels[..panels.len() - 1].iter().map(|panel| format!("screen-{panel}.json")) {
        rig.write(&format!("run/{name}"), release.text(&format!("state/{name}")));
    }
    for _ in 0..2 {
        rig.start(&[]);
        for panel in panels {
            let glass = std::fs::read(release.path(&format!("state/{panel}.pbm"))).unwrap();
            assert!(rig.dots(panel) == glass, "{panel}");
            rig.lcdbus(&format!("power {panel} on"));
        }
        for (command, printed) in settings {
            assert_eq!(&rig.lcdbus(command), printed, "{command}");
        }
        rig.stop(Signal::SIGTERM);
    }
}

#[test]
fn released_state_files_open_whole_and_survive_being_saved_again() {
    let levels =
        [("backlight wide", "40\n"), ("backlight blue", "55\n"), ("contrast blue", "30\n")]
            .map(|(command, printed)| (command.into(), printed.into()));
    check_state_files(FIRST, &["wide", "square", "text", "digits", "blue"], &levels);
    check_state_files(
        SECOND,
        &["wide", "square", "text", "digits", "tinted", "blue"],
        &SECOND.json::<Vec<_>>("state/settings.json"),
    );
}

#[test]
fn released_values_graphs_and_journals_open_whole_and_survive_being_saved_again() {
    let mut rig = Rig::idle(&THIRD.text("state/lcdbus.toml"));
    let boot = std::fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap();
    let copy = |name: &str, folder: &str| {
        rig.write(
            &format!("{folder}/{name}"),
            THIRD.text(&format!("state/{name}")).replace("BOOT", boot.trim()),
        )
    };
    ["values.json", "history.json", "screen-wide.json", "screen-wide.journal"]
        .iter()
        .for_each(|name| copy(name, "run"));
    copy("kept-values.json", "state");
    rig.start(&[]);
    for _ in 0..2 {
        assert_eq!(rig.lcdbus("get"), "door=open\nlevel=3\nticket=S015\n");
        for panel in ["wide", "graphs"] {
            assert!(
                rig.dots(panel)
                    == std::fs::read(THIRD.path(&format!("state/{panel}.pbm"))).unwrap(),
                "{panel}"
            );
        }
        rig.lcdbus("power wide on");
        rig.lcdbus("set door open");
        rig.restart(Signal::SIGTERM);
    }
    rig.reboot(Signal::SIGKILL);
    assert_eq!((rig.lcdbus("get").as_str(), rig.health().0), ("ticket=S015\n", 0));
}

#[derive(Deserialize)]
struct DrawingCase {
    name: String,
    #[serde(default)]
    commands: Vec<String>,
    /// Lines for an LCDproc screen with the id `s`.
    #[serde(default)]
    lcdproc: Vec<String>,
}

/// What follows the two lines of a PBM file's header.
fn raster(pbm: &[u8]) -> &[u8] {
    pbm.splitn(3, |byte| *byte == b'\n').last().unwrap()
}

/// These lost a point as they slid, or had a label cut to one letter. Each has what the glass reads now.
const CHANGED_ON_SEGMENTS: [(&str, &str); 3] =
    [("font ", "AG 12_"), ("page text", "70_7°F"), ("page rows", "tAn▒")];

#[test]
fn released_text_widgets_and_pages_are_drawn_dot_for_dot() {
    let cases: Vec<DrawingCase> = SECOND.json("drawings/cases.json");
    for glass in ["192x64", "128x64", "st7920", "20x4", "16x2", "segments"] {
        let config = [glass, "pages"].map(|name| SECOND.text(&format!("drawings/{name}.toml")));
        let (rig, address) = serving(&config.concat());
        let mut peer = Peer::new(&address);
        let sheet = std::fs::read(SECOND.path(&format!("drawings/{glass}.pbm"))).unwrap();
        let frames = raster(&sheet).chunks(raster(&sheet).len() / cases.len());
        for (case, released) in cases.iter().zip(frames) {
            rig.lcdbus("clear front");
            for command in &case.commands {
                // A glass that cannot show something refuses it, and stays as it was.
                rig.feed(command, b"");
            }
            if !case.lcdproc.is_empty() {
                peer.tell(&format!("screen_add s;{}", case.lcdproc.join(";")));
            }
            let is_changed =
                |(name, _): &&(&str, &str)| glass == "segments" && case.name.starts_with(name);
            match CHANGED_ON_SEGMENTS.iter().find(is_changed) {
                Some((_, reading)) => assert_eq!(rig.reads("front"), *reading, "{}", case.name),
                None => assert!(raster(&rig.dots("front")) == released, "{} on {glass}", case.name),
            }
            if !case.lcdproc.is_empty() {
                peer.tell("screen_del s");
            }
        }
    }
}
