use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::rig::*;

#[test]
fn text_line_and_clear_take_words_and_standard_input() {
    let rig = Rig::new(TEXT);
    for (command, expected) in [
        ("text TEXT two words", "two words"),
        ("line text 1 -5°C", "two words|-5°C"),
        ("line|text|0|", "|-5°C"),
        ("clear text", ""),
    ] {
        rig.lcdbus(command);
        assert_eq!(rig.reads("text"), expected);
    }
    let utf16: Vec<u8> =
        "\u{feff}café\r\n21°\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (input, warns) in
        [(&utf16[..], false), ("\u{feff}café\n21°".as_bytes(), false), (b"caf\xe9\n21\xb0", true)]
    {
        rig.lcdbus("clear text");
        let output = rig.feed("text text -", input);
        assert_eq!(
            (rig.reads("text"), text_of(&output.stderr).contains("not UTF-8")),
            ("café|21°".into(), warns)
        );
    }
    assert!(text_of(&rig.feed("text text -", &vec![b'x'; 1 << 20]).stderr).contains("64 KiB"));
    assert!(rig.refused("text txet Hello").1.contains("did you mean \"text\""));
}

#[test]
fn follow_scrolls_like_a_log() {
    let rig = Rig::new(TEXT);
    let mut follower = Process(
        rig.command(LCDBUS)
            .args(["text", "text", "-", "--follow"])
            .stdin(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    let mut log = follower.0.stdin.take().unwrap();
    for (lines, expected) in [
        ("one\n".into(), "one"),
        ("two\n\x1b[32mthree\x1b[0m\n".into(), "two|three"),
        ("noise\n".repeat(50_000) + "last", "noise|last"),
    ] {
        log.write_all(String::as_bytes(&lines)).unwrap();
        eventually(|| rig.reads("text") == expected);
    }
    drop(log);
    assert!(follower.0.wait().unwrap().success());
}

#[test]
fn levels_and_power_are_set_and_printed() {
    let rig = Rig::new(&format!("{TEXT}contrast = {{ pwm = 1 }}\n{DOTS}"));
    [
        "text text Hello",
        "backlight text off",
        "contrast text 40%",
        "contrast dots 100",
        "power text off",
    ]
    .iter()
    .for_each(|command| drop(rig.lcdbus(command)));
    assert_eq!(
        ["backlight text", "contrast text --json", "power text"].map(|command| rig.lcdbus(command)),
        ["0\n", "{\"contrast\":40}\n", "off\n"]
    );
    assert_eq!(
        (rig.reads("text"), rig.lcdbus("fault dots")),
        (String::new(), "V0: 9.98 V\n".into())
    );
    rig.lcdbus("power text on");
    assert_eq!(rig.reads("text"), "Hello");
    assert_eq!(rig.refused("backlight text 101").0, 2);
}

#[test]
fn each_controllers_features_work_from_the_command_line() {
    let rig = Rig::new(
        &all_five()
            .replace("cs = 7", "cs = 7, int = 1")
            .replace("reset = 9 }", "reset = 9 }\nicon_row = true"),
    );
    let after = |commands: &[&str], panel: &str| {
        commands.iter().for_each(|command| drop(rig.lcdbus(command)));
        rig.reads(panel)
    };
    assert_eq!(
        after(
            &[
                "chip text glyph 0 31 31 31 31 0x1f 0x1f 0b11111 31",
                "text text a\u{e000}b",
                "chip text shift -2",
                "chip text cursor blink 1 1"
            ],
            "text"
        ),
        "  a█b"
    );
    assert_eq!(after(&["chip digits segments 0x06 0xdb 0 0x4f --colon"], "digits"), "12. 3:");
    assert_eq!(after(&["chip digits ram 0x08 7"], "digits"), "       7");
    for panel in ["wide", "square", "blue"] {
        let glass = after(
            &[&format!("widget {panel} top line"), &format!("chip {panel} start-line 62")],
            panel,
        );
        assert_eq!(glass.split('|').position(|row| row.starts_with('#')), Some(2), "{panel}");
    }
    let lit = |commands: &[&str], panel: &str| after(commands, panel).matches('#').count();
    assert_eq!(lit(&["clear blue", "chip blue icons 0xf0 1"], "blue"), 5);
    assert_eq!(
        [lit(&["chip blue inverse on"], "blue"), lit(&["chip blue all-on on"], "blue")],
        [128 * 65 - 5, 128 * 65]
    );
    let glyph = format!("chip square glyph 3{}", " 0x81".repeat(32));
    assert_eq!(
        lit(
            &[
                "clear square",
                &glyph,
                "chip square rom-text \u{e003}",
                "chip square reverse 1 on",
                "chip square cursor underline 3 0"
            ],
            "square"
        ),
        64 + 2048 + 16
    );
    after(
        &[
            "chip digits timer 8",
            "chip digits wait",
            "chip digits watchdog 4000",
            "chip digits feed",
        ],
        "digits",
    );
    assert!(rig.refused("chip wide inverse on").1.contains("needs st7567"));
    for panel in ["wide", "text", "square", "blue", "digits"] {
        assert_eq!(rig.status(panel)["broken_rules"], 0);
    }
}

#[test]
fn the_test_card_shows_what_it_says() {
    let rig = Rig::new(&all_five());
    assert!(rig.lcdbus("test text").contains("1°äµabc]\n    2abcdef]"));
    assert!(rig.lcdbus("test digits").contains("12345678 from left to right"));
    assert_eq!([rig.reads("text"), rig.reads("digits")], ["1°äµabc]|2abcdef]", "1.2.3.4.:5.6.7.8"]);
    for (panel, key) in [("wide", "select"), ("square", "mirror"), ("blue", "column_offset")] {
        assert!(rig.lcdbus(&format!("test {panel}")).contains(key));
        let glass = rig.reads(panel);
        assert!(
            glass.split('|').all(|row| row.starts_with('#') && row.ends_with('#'))
                && glass.split('|').nth(3).unwrap().starts_with("#.######.")
        );
    }
}

#[test]
fn watch_prints_each_new_glass() {
    let rig = Rig::new(TEXT);
    let mut watcher = Process(
        rig.command(LCDBUS).args(["watch", "text"]).stdout(Stdio::piped()).spawn().unwrap(),
    );
    let mut lines = BufReader::new(watcher.0.stdout.take().unwrap()).lines();
    for word in ["first", "second"] {
        rig.lcdbus(&format!("text text {word}"));
        assert!(lines.any(|line| line.unwrap().contains(word)));
    }
    watcher.signal(nix::sys::signal::Signal::SIGINT);
    assert!(watcher.0.wait().unwrap().success());
}

#[test]
fn check_prints_the_wiring_or_the_errors() {
    let rig = Rig::idle(&format!("{TEXT}waits = {{ write = '10us' }}"));
    let output = rig.feed("check lcdbus.toml", b"");
    assert!(
        text_of(&output.stdout).contains("e          line 17  header pin 11")
            && text_of(&output.stderr).contains("shorter than the datasheet's 43 µs")
    );
    rig.write("conf.d/a.toml", TEXT);
    let (status, mistakes) = rig.refused("check lcdbus.toml");
    assert!(
        status == 1
            && mistakes
                .starts_with("conf.d/a.toml:1:8: panel \"text\" is described at lcdbus.toml:1:8"),
        "{mistakes}"
    );
}

#[test]
fn with_no_panel_or_no_daemon_the_command_says_what_to_do() {
    let mut rig = Rig::idle("");
    assert!(rig.refused("list").1.contains("systemctl enable --now lcdbus"));
    rig.start(&[]);
    assert!(rig.lcdbus("list").contains("To add one"));
    assert_eq!(rig.lcdbus("list --json"), "[]\n");
}

#[test]
fn the_demo_needs_no_bus_and_ends_by_itself() {
    let folder = tempfile::tempdir().unwrap();
    let mut demo = Command::new(LCDBUS);
    let printed = succeed(
        demo.args(["demo", "--png", "demo.png"])
            .env_clear()
            .env("PATH", "/nowhere")
            .current_dir(&folder),
    );
    assert!(
        ["Install dbus-daemon", "ks0108 192x64", "Tank 68%", "9:05", "Zażółć", "report 0 broken"]
            .iter()
            .all(|part| printed.contains(part)),
        "{printed}"
    );
    let pixels = |path| image::open(path).unwrap().into_rgb8();
    assert!(
        pixels(folder.path().join("demo.png")) == pixels(project("docs/demo.png")),
        "the README's picture is out of date: lcdbus demo --png docs/demo.png"
    );
}

#[test]
fn a_second_terminal_can_send_to_the_demo() {
    let mut demo = Process(
        Command::new(LCDBUS)
            .args(["demo", "--seconds", "600"])
            .stdout(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    let mut lines = BufReader::new(demo.0.stdout.take().unwrap()).lines().map(Result::unwrap);
    let address = lines
        .find_map(|line| Some(line.split_once("DBUS_SYSTEM_BUS_ADDRESS=")?.1.to_owned()))
        .unwrap();
    let mut sender = Process(
        Command::new(LCDBUS)
            .args(["text", "text", "Visitor"])
            .env("DBUS_SYSTEM_BUS_ADDRESS", &address)
            .spawn()
            .unwrap(),
    );
    assert!(lines.any(|line| line.contains("Visitor")));
    let drain = std::thread::spawn(move || lines.count());
    assert!(sender.0.wait().unwrap().success());
    demo.signal(nix::sys::signal::Signal::SIGTERM);
    assert!(demo.0.wait().unwrap().success() && drain.join().is_ok());
    assert!(!std::path::Path::new(address.trim_start_matches("unix:path=")).exists());
}

#[test]
fn a_capture_that_sigrok_exported_replays_at_any_sample_rate() {
    let rig = Rig::idle(&TEXT.replace("16x2", "8x2"));
    let packed = std::fs::File::open(project("tests/captures/st7066u-8x2-4bit.rplcd.vcd.gz"));
    let capture = std::io::read_to_string(flate2::read::GzDecoder::new(packed.unwrap()));
    rig.write("capture.vcd", capture.unwrap());
    let sigrok = |words: &str| succeed(rig.command("sigrok-cli").args(words.split(' ')));
    let channels = "d4=D3,d5=D2,d6=D1,d7=D0,rs=D4,e=D5";
    // sigrok gives each of these rates another time scale, from 1 us to 100 ps.
    for sample_ns in [1000, 250, 100, 42] {
        sigrok(&format!("-I vcd:downsample={sample_ns} -i capture.vcd -C {channels} -o saved.sr"));
        rig.write("export.vcd", sigrok("-i saved.sr -O vcd"));
        rig.lcdbus(&format!("replay lcdbus.toml text export.vcd -o glass.txt --map {channels}"));
        assert_eq!(rig.read("glass.txt"), b"Temp 21C\nDoor: ok\n", "{sample_ns} ns");
    }
    let (_, refusal) = rig.refused("replay lcdbus.toml text saved.sr");
    assert!(refusal.contains("sigrok-cli -i saved.sr -O vcd -o saved.vcd"), "{refusal}");
}

#[test]
fn bench_reports_exact_calls_and_no_broken_rule() {
    let report: serde_json::Value = serde_json::from_str(&succeed(
        Command::new(LCDBUS).args(["bench", "--frames", "2", "--json"]),
    ))
    .unwrap();
    let panels = report["panels"].as_array().unwrap();
    assert!(
        panels.iter().all(|panel| panel["broken_rules"] == 0 && panel["cpu_ns"] != 0)
            && report["latency_ns"] != 0,
        "{report}"
    );
    assert_eq!(
        panels.iter().take(7).map(|panel| panel["calls"].as_u64().unwrap()).collect::<Vec<_>>(),
        [4753, 2240, 36_355, 16_787, 2113, 332, 156]
    );
}

#[test]
fn build_deb_refuses_an_old_compiler_with_the_fix() {
    let rig = Rig::idle("");
    rig.write("rustc", "#!/bin/sh\n[ $1 = --version ] && echo rustc 1.63.0 || echo /\n");
    succeed(rig.command("chmod").args(["+x", "rustc"]));
    let path = format!("{}:{}", rig.folder.path().display(), std::env::var("PATH").unwrap());
    let mut build = Command::new(project("scripts/build-deb"));
    let output = build.arg("arm64").env("PATH", path).output().unwrap();
    let said = text_of(&output.stderr);
    assert!(said.contains("is Rust 1.63.0, and lcdbus needs 1.89 or later; run rustup"), "{said}");
    assert_eq!(output.status.code(), Some(1));
}

#[test]
fn a_closed_pipe_changes_no_exit_status() {
    let rig = Rig::new(TEXT);
    rig.write("bad.toml", "[panel");
    for (words, expected) in
        [("check --json bad.toml", 1), ("doctor bad.toml", 1), ("list", 0), ("watch", 0)]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let status = rig.command(LCDBUS).args(words.split(' ')).stdout(writer).status().unwrap();
        assert_eq!(status.code(), Some(expected), "{words}");
    }
}
