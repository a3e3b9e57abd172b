//! The recipes that run commands, against stand-ins for their programs or a real mpd.

use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

use nix::unistd::{Uid, User};
use serde_json::json;

use crate::actions::lines;
use crate::colour;
use crate::rig::*;

/// A recipe on a 20x4, whose commands run as this user with `PATH` and `MPD_HOST` in the rig's folder.
fn recipe(rig: &Rig, name: &str) {
    let text = std::fs::read_to_string(project(&format!("config/{name}.toml"))).unwrap();
    let mut recipe: toml::Table = text.parse().unwrap();
    let user = User::from_uid(Uid::effective()).unwrap().unwrap().name;
    for kind in ["source", "action"] {
        let tables = recipe.get_mut(kind).and_then(toml::Value::as_table_mut).into_iter().flatten();
        for table in tables.filter_map(|(_, table)| table.as_table_mut()) {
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
fn the_containers_recipe_puts_a_stopped_one_first_and_never_looks_well_without_docker() {
    let mut rig = Rig::idle("");
    rig.write(
        "docker",
        "#!/bin/sh\n[ \"$*\" = 'ps --all --format {{json .}}' ] && cat \"$0.reply\"\n",
    );
    std::fs::set_permissions(rig.path("docker"), std::fs::Permissions::from_mode(0o755)).unwrap();
    rig.write("docker.reply", crate::replies::containers("exited"));
    recipe(&rig, "containers");
    let quick =
        text_of(&rig.read("lcdbus.toml")).replace("every_seconds = 10", "every_seconds = 1");
    rig.write("lcdbus.toml", &quick);
    rig.start(&[]);
    eventually(|| {
        let glass = rig.reads("text");
        ["2 of 3 up", "database", "cache", "web"].map(|text| glass.find(text)).is_sorted()
            && glass.contains("2 of 3")
    });
    rig.reload_with(&quick.replace("after_seconds = 30", "after_seconds = 1"));
    rig.shows("text", "Stopped: database");
    std::fs::remove_file(rig.path("docker.reply")).unwrap();
    rig.warns("text", "exit status 1");
    assert_eq!(rig.status("text")["alerts"], json!(["stopped"]));
    rig.write("docker.reply", crate::replies::containers("running"));
    rig.shows("text", "3 of 3 up");
}

#[test]
fn the_music_recipe_shows_and_drives_a_real_mpd() {
    let mut rig = Rig::idle("");
    std::fs::create_dir(rig.path("music")).unwrap();
    let song = "import wave\nwith wave.open('music/Morning.wav', 'wb') as f:\n f.setparams((1, 1, 8000, 0, 'NONE', '')); f.writeframes(bytes(8000 * 200))";
    succeed(rig.command("python3").args(["-c", song]));
    let settings = "music_directory \"HERE/music\"\ndb_file \"HERE/db\"\nplaylist_directory \"HERE/music\"\nbind_to_address \"HERE/mpd\"\nzeroconf_enabled \"no\"\naudio_output {\ntype \"null\"\nname \"none\"\nmixer_type \"software\"\n}\n";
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
    rig.write("music/Zebra.m3u", "");
    recipe(&rig, "music");
    rig.start(&[]);
    eventually(|| rig.status("text")["showing"] == "clock");
    for words in ["add Morning.wav", "play", "volume 50", "seek 50%", "save -- -quiet$(x)"] {
        assert!(mpc(words).status.success(), "{words}");
    }
    for text in ["Morning.wav", "3:20", "▶", "Volume 50%", "██"] {
        rig.shows("text", text);
    }
    rig.press("text", "down");
    rig.shows("text", "Volume 52%");
    rig.press("text", "long-enter down down enter");
    rig.shows("text", "52");
    rig.press("text", "up up");
    eventually(|| text_of(&mpc("volume").stdout).contains("62%"));
    rig.press("text", "back back enter");
    eventually(|| text_of(&mpc("status").stdout).contains("[paused]"));
    assert!(mpc("clear").status.success());
    eventually(|| rig.status("text")["showing"] == "clock");
    rig.press("text", "long-enter down enter");
    rig.shows("text", "-quiet$(x)");
    eventually(|| {
        rig.press("text", "enter");
        text_of(&mpc("status").stdout).contains("[playing]")
    });
    assert_eq!(rig.status("text")["warnings"], json!([]));

    succeed(rig.command("convert").args(["-size", "64x64", "xc:magenta", "music/cover.png"]));
    let config = text_of(&rig.read("lcdbus.toml")).replace("size = \"20x4\"", "");
    rig.reload_with(&config.replace("pcf8574", "waveshare-lcd-1in69"));
    eventually(|| colour::pixels(&rig, "text").get(120, 60) == [255, 0, 255]);
    assert_eq!(rig.status("text")["warnings"], json!([]));
}
