//! Commands: the runner, sources that run one, and actions.

use std::io::{BufRead, BufReader, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixStream;
use std::process::Stdio;

use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, Uid, User};
use serde_json::{Value as Json, json};

use crate::rig::*;

/// In `tables`, `HERE` stands for the rig's folder, and `MINE` for a key that lets a command write there.
fn configure(rig: &Rig, tables: &str) {
    let user = format!("user = '{}'", User::from_uid(Uid::effective()).unwrap().unwrap().name);
    rig.write(
        "lcdbus.toml",
        format!("{TEXT}{tables}")
            .replace("HERE", rig.folder.path().to_str().unwrap())
            .replace("MINE", &user),
    );
}

fn start(tables: &str) -> Rig {
    let mut rig = Rig::idle("");
    configure(&rig, tables);
    rig.start(&[("LCDBUS_LOG", "trace"), ("LEAK", "yes")]);
    rig
}

fn lines(rig: &Rig, name: &str) -> Vec<String> {
    std::fs::read_to_string(rig.path(name)).unwrap_or_default().lines().map(String::from).collect()
}

fn signal(id: &str, signal: Signal) {
    kill(Pid::from_raw(id.parse().unwrap()), signal).unwrap();
}

#[test]
fn the_runner_exists_only_while_the_configuration_has_a_command() {
    let rig = start("");
    assert!(rig.helpers().is_empty());
    configure(&rig, "[source.s]\ncommand = ['echo', '$HOME; x']\n[page.a]\ntext = '{source:s}'");
    rig.lcdbus("reload");
    rig.shows("text", "$HOME; x");
    assert_eq!(rig.helpers().len(), 1);
    configure(&rig, "");
    rig.lcdbus("reload");
    eventually(|| rig.helpers().is_empty());
}

#[test]
fn sources_share_a_run_which_comes_only_when_needed_and_never_for_check_or_preview() {
    let source = |key| {
        format!(
            "[source.{key}]\ncommand = 'echo >>HERE/runs; echo a=1; echo b=2'\nMINE\nkey = '{key}'\nevery_seconds = 86400\n"
        )
    };
    let rig = start(&format!(
        "{}{}[page.a]\ntext = '{{source:a}} {{source:b}}'\nwhen = '{{value:go}}'",
        source("a"),
        source("b")
    ));
    for command in ["check lcdbus.toml", "preview lcdbus.toml", "doctor lcdbus.toml"] {
        rig.feed(command, b"");
    }
    assert_eq!(lines(&rig, "runs").len(), 0);
    rig.lcdbus("set go 1");
    rig.shows("text", "1 2");
    assert_eq!(lines(&rig, "runs").len(), 1);
}

#[test]
fn a_command_has_a_clean_environment_and_by_default_no_rights() {
    let rig = start(
        "[source.s]\ncommand = 'echo $(id -u) $(id -G | wc -w) ${LEAK:-clean} $PWD'\n[page.a]\ntext = '{source:s}'",
    );
    rig.shows("text", " clean /");
    if Uid::effective().is_root() {
        assert!(!rig.reads("text").starts_with("0 ") && rig.reads("text").contains(" 1 clean"));
    } else {
        assert!(rig.log().contains("commands run as you"));
    }
}

#[test]
fn a_command_that_fails_hangs_or_floods_gives_a_dash_and_a_reason_and_leaves_nothing() {
    let stubborn =
        "trap \"\" TERM; setsid sleep 600 & echo $! >>HERE/ids; echo $$ >>HERE/ids; sleep 600";
    let rig = start(&format!(
        "[source.a]\ncommand = 'echo 5; echo early >&2; echo no UPS >&2; exit 3'\n[source.b]\ncommand = '{stubborn}'\nMINE\ntimeout_seconds = 1\nevery_seconds = 86400\n\
         [source.c]\ncommand = ['yes']\n[source.d]\ncommand = ['/none']\n[source.e]\ncommand = 'sleep 600 & echo $! >>HERE/ids; echo ok'\nMINE\nevery_seconds = 86400\n\
         [page.a]\ntext = '{{source:a}}{{source:b}}{{source:c}}{{source:d}}{{source:e}}'"
    ));
    for reason in [
        "exit status 3: no UPS",
        "took over 1 s",
        "wrote over 256 KiB",
        "exit status 127: /none: No such file",
    ] {
        rig.warns("text", reason);
    }
    rig.shows("text", "----ok");
    let ids = lines(&rig, "ids");
    assert!(ids.len() >= 3 && ids[..3].iter().all(|id| parent_of(id).is_none()));
    assert_eq!(rig.log().matches("no UPS").count(), 1);
}

#[test]
fn a_command_that_keeps_failing_waits_longer_each_time() {
    let rig = start(
        "[source.a]\ncommand = 'date +%s%N >>HERE/runs; false'\nMINE\nevery_seconds = 1\n[page.a]\ntext = '{source:a}'",
    );
    eventually(|| lines(&rig, "runs").len() >= 4);
    let times: Vec<u64> = lines(&rig, "runs").iter().map(|time| time.parse().unwrap()).collect();
    assert!(times[3] - times[2] >= 4_000_000_000);
}

#[test]
fn a_followed_command_gives_each_line_ends_when_not_needed_and_dies_with_the_service() {
    let source = |key| {
        format!(
            "[source.{key}]\ncommand = 'echo $$ >>HERE/ids; exec tail -f HERE/feed'\nMINE\nfollow = true\nkey = '{key}'\n"
        )
    };
    let mut rig = Rig::idle("");
    rig.write("feed", "a=1\nb=2\n");
    configure(
        &rig,
        &format!("{}{}[page.a]\ntext = '{{source:a}} {{source:b}}'", source("a"), source("b")),
    );
    rig.start(&[]);
    rig.shows("text", "1 2");
    let flood: String = (0..100_000).map(|number| format!("a={number}\n")).collect();
    std::fs::File::options()
        .append(true)
        .open(rig.path("feed"))
        .unwrap()
        .write_all(flood.as_bytes())
        .unwrap();
    rig.shows("text", "99999 2");
    rig.lcdbus("text text Covered");
    eventually(|| parent_of(&lines(&rig, "ids")[0]).is_none());
    rig.lcdbus("clear text");
    rig.shows("text", "99999 -");

    let runner = rig.helpers().remove(0);
    signal(&runner, Signal::SIGKILL);
    eventually(|| parent_of(&lines(&rig, "ids")[1]).is_none() && lines(&rig, "ids").len() == 3);
    let runner = rig.helpers().remove(0);
    rig.stop(Signal::SIGKILL);
    eventually(|| parent_of(&lines(&rig, "ids")[2]).is_none() && parent_of(&runner).is_none());
}

#[test]
fn a_runner_that_hangs_is_replaced() {
    let rig = start(
        "[source.a]\ncommand = 'echo up'\ntimeout_seconds = 1\nevery_seconds = 1\n[page.a]\ntext = '{source:a}'",
    );
    rig.shows("text", "up");
    let runner = rig.helpers().remove(0);
    signal(&runner, Signal::SIGSTOP);
    eventually(|| parent_of(&runner).is_none());
    eventually(|| rig.helpers().len() == 1 && rig.reads("text") == "up");
}

const MENU: &str = r#"menu = "main"
[action.volume]
command = 'echo "$LCDBUS_PANEL $LCDBUS_VALUE" >>HERE/log.volume; until [ -e HERE/go ]; do sleep 0.05; done'
timeout_seconds = 600
MINE
[action.pin]
command = 'echo "$LCDBUS_VALUE" >HERE/pin; echo "bad $LCDBUS_VALUE" >&2; exit 1'
MINE
[menu.main]
items = [
  { text = "Volume", kind = "slider", action = "volume" },
  { text = "PIN", kind = "text", secret = true, action = "pin" },
]
"#;

#[test]
fn a_slider_runs_with_its_newest_value_and_a_secret_stays_one() {
    let rig = start(MENU);
    rig.press("text", "enter enter up");
    eventually(|| lines(&rig, "log.volume").len() == 1);
    rig.press("text", "up up up up");
    rig.write("go", "");
    eventually(|| lines(&rig, "log.volume").len() == 2);
    rig.press("text", "back down enter $ ( z q ) ; enter");
    rig.shows("text", "Failed: bad ***");
    assert_eq!(
        (lines(&rig, "log.volume"), lines(&rig, "pin")),
        (vec!["text 1".into(), "text 5".into()], vec!["$(zq);".into()])
    );
    assert!(!rig.log().contains("zq") && !rig.lcdbus("status").contains("zq"));
}

#[test]
fn a_snapshot_has_no_character_of_a_secret_that_the_glass_shows() {
    let menu =
        "[menu.m]\nitems = [{ text = 'PIN', kind = 'text', secret = true, characters = '47' }]";
    let mut rig = Rig::new(&format!("{TEXT}menu = 'm'\n{DOTS}menu = 'm'\n{menu}"));
    rig.press("text", "enter up");
    assert_eq!(rig.reads("text").rsplit('|').next(), Some(" *"));
    rig.press("text", "right up up");
    assert_eq!(rig.reads("text").rsplit('|').next(), Some(" **"));
    let pictures = ["enter up", "up"].map(|keys| {
        rig.press("dots", keys);
        rig.dots("dots")
    });
    assert!(pictures[0] == pictures[1]);
    rig.stop(Signal::SIGKILL);
    assert!(text_of(&rig.replayed("text", "txt")).contains("*7"));
}

#[test]
fn the_runner_refuses_a_file_that_has_changed_or_that_others_can_write() {
    let tables = "on_key = { a = 'a' }\n[action.a]\ncommand = 'echo old >>HERE/runs'\nMINE";
    let rig = start(tables);
    let mode = |name: &str, mode| {
        std::fs::set_permissions(rig.path(name), std::fs::Permissions::from_mode(mode)).unwrap()
    };
    let press = |expected| {
        rig.press("text", "a");
        rig.shows("text", expected);
    };
    press("a: done");
    configure(&rig, &tables.replace("old", "new"));
    press("configuration");
    rig.lcdbus("reload");
    mode("lcdbus.toml", 0o646);
    press("Failed");
    assert!(text_of(&rig.feed("check lcdbus.toml", b"").stderr).contains("others can write"));
    mode("lcdbus.toml", 0o644);
    press("a: done");
    mode("", 0o777);
    press("Failed");
    assert_eq!(lines(&rig, "runs"), ["old", "new"]);
}

/// Plays lcdbusd to a real runner.
#[test]
fn the_runner_checks_a_value_whatever_the_service_says() {
    let mut rig = Rig::idle("");
    rig.write("go", "");
    // A stand-in for the runner takes down a real request.
    let folder = rig.path("");
    let listener =
        std::os::unix::net::UnixListener::bind(rig.path("lcdbus-runner.socket")).unwrap();
    configure(&rig, &MENU.replace("timeout_seconds", "remote = true\ntimeout_seconds"));
    rig.start(&[("LCDBUS_HELPER_SOCKETS", folder.to_str().unwrap())]);
    rig.press("text", "enter enter up");
    let line = BufReader::new(listener.accept().unwrap().0).lines().next().unwrap().unwrap();
    assert!(!line.contains("echo"), "{line}");

    let (mut ours, theirs) = UnixStream::pair().unwrap();
    let mut command = rig.command(env!("CARGO_BIN_EXE_lcdbus-runner"));
    let _runner = Process(
        command
            .arg("lcdbus.toml")
            .stdin(OwnedFd::from(theirs))
            .stderr(Stdio::null())
            .spawn()
            .unwrap(),
    );
    let mut replies = BufReader::new(ours.try_clone().unwrap()).lines();
    let cases = [
        ("value", json!("101"), "not one that the menu item"),
        ("value", json!("1; id"), "not one that the menu item"),
        ("value", Json::Null, "needs a value"),
        ("panel", json!("$(id)"), "cannot have"),
        ("digest", json!(1), "has changed"),
        ("table", json!({ "Source": "volume" }), "has changed"),
        ("value", json!("100"), "Ok"),
    ];
    for (key, value, expected) in cases {
        let mut request: Json = serde_json::from_str(&line).unwrap();
        request["Start"][1][key] = value;
        writeln!(ours, "{request}").unwrap();
        assert!(replies.next().unwrap().unwrap().contains(expected), "{request}");
    }
    assert_eq!(lines(&rig, "log.volume"), ["text 100"]);
}

#[test]
fn a_listener_hears_its_keys_while_a_page_shows() {
    let rig = start("menu = true\n[page.a]\ntext = 'Page'");
    let mut command = rig.command(LCDBUS);
    command
        .args(["keys", "text", "--listen", "f1", "down"])
        .stdout(std::fs::File::create(rig.path("heard")).unwrap());
    let _listener = Process(command.spawn().unwrap());
    eventually(|| {
        rig.press("text", "f1");
        !lines(&rig, "heard").is_empty()
    });
    assert_eq!(rig.reads("text"), "Page");
    rig.press("text", "f2 enter down down back down");
    eventually(|| lines(&rig, "heard").contains(&"down".into()));
    assert_eq!(lines(&rig, "heard").iter().filter(|key| *key != "f1").count(), 1);
}

/// A recipe on a 20x4, whose commands run as this user with `PATH` and `MPD_HOST` in the rig's folder.
fn recipe(rig: &Rig, name: &str) {
    let text = std::fs::read_to_string(project(&format!("config/{name}.toml"))).unwrap();
    let mut recipe: toml::Table = text.parse().unwrap();
    let user = User::from_uid(Uid::effective()).unwrap().unwrap().name;
    for kind in ["source", "action"] {
        for table in recipe[kind]
            .as_table_mut()
            .unwrap()
            .iter_mut()
            .filter_map(|(_, table)| table.as_table_mut())
        {
            let words = match table.get("command") {
                Some(toml::Value::String(script)) => {
                    vec!["sh".into(), "-c".into(), script.as_str().into()]
                }
                Some(words) => words.as_array().unwrap().clone(),
                None => continue,
            };
            let folder = rig.folder.path().display();
            let start = [
                "env".into(),
                format!("PATH={folder}:/usr/bin").into(),
                format!("MPD_HOST={folder}/mpd").into(),
            ];
            table.insert("command".into(), [&start[..], &words].concat().into());
            table.insert("user".into(), user.as_str().into());
        }
    }
    let mut panel = recipe["panel"]["front"].as_table().unwrap().clone();
    panel.extend([("board".into(), "pcf8574".into()), ("size".into(), "20x4".into())]);
    recipe["panel"] = toml::Table::from_iter([("text".into(), panel.into())]).into();
    rig.write("lcdbus.toml", recipe.to_string());
}

#[test]
fn the_server_recipe_reads_a_ups_and_restarts_only_on_yes() {
    let mut rig = Rig::idle("");
    for (name, script) in [
        ("systemctl", "echo \"$@\" >>\"$0.log\""),
        ("upsc", "echo 'battery.charge: 87'; echo 'ups.status: OB DISCHRG'"),
    ] {
        rig.write(name, format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(rig.path(name), std::fs::Permissions::from_mode(0o755)).unwrap();
    }
    recipe(&rig, "server");
    rig.start(&[]);
    rig.shows("text", "87%");
    rig.press("text", "enter down enter enter up enter down enter");
    rig.shows("text", "Restart: done");
    assert_eq!(lines(&rig, "systemctl.log"), ["reboot"]);
}

#[test]
fn the_music_recipe_shows_and_drives_a_real_mpd() {
    let mut rig = Rig::idle("");
    std::fs::create_dir(rig.path("music")).unwrap();
    let song = "import wave\nwith wave.open('music/Morning.wav', 'wb') as f:\n f.setparams((1, 1, 8000, 0, 'NONE', '')); f.writeframes(bytes(8000 * 200))";
    succeed(rig.command("python3").args(["-c", song]));
    let settings = "music_directory \"HERE/music\"\ndb_file \"HERE/db\"\nbind_to_address \"HERE/mpd\"\nzeroconf_enabled \"no\"\naudio_output {\ntype \"null\"\nname \"none\"\nmixer_type \"software\"\n}\n";
    rig.write("mpd.conf", settings.replace("HERE", rig.folder.path().to_str().unwrap()));
    let _mpd = Process(
        rig.command("mpd")
            .args(["--no-daemon", "--stderr", "mpd.conf"])
            .stderr(Stdio::null())
            .spawn()
            .unwrap(),
    );
    let socket = rig.path("mpd");
    let mpc = |words: &str| {
        std::process::Command::new("mpc")
            .env("MPD_HOST", &socket)
            .args(words.split(' '))
            .output()
            .unwrap()
    };
    eventually(|| mpc("update --wait").status.success());
    recipe(&rig, "music");
    rig.start(&[]);
    eventually(|| rig.status("text")["showing"] == "clock");
    for words in ["add Morning.wav", "play", "volume 50", "seek 50%"] {
        assert!(mpc(words).status.success(), "{words}");
    }
    for text in ["Morning.wav", "3:20", "▶", "Volume 50%", "██"] {
        rig.shows("text", text);
    }
    rig.press("text", "down");
    rig.shows("text", "Volume 52%");
    rig.press("text", "long-enter down enter");
    rig.shows("text", "52");
    rig.press("text", "up up");
    eventually(|| text_of(&mpc("volume").stdout).contains("62%"));
    rig.press("text", "back back enter");
    eventually(|| text_of(&mpc("status").stdout).contains("[paused]"));
    assert_eq!(rig.status("text")["warnings"], json!([]));
}
