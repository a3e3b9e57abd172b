//! From `busctl` to the pins, and back to a picture through `lcdbus replay`.

use crate::rig::*;

fn examples() -> Vec<std::path::PathBuf> {
    let files = ["config", "config/glass"]
        .into_iter()
        .flat_map(|folder| std::fs::read_dir(project(folder)).unwrap());
    files
        .map(|file| file.unwrap().path())
        .filter(|path| path.extension().is_some_and(|ending| ending == "toml"))
        .collect()
}

fn prove(rig: &Rig, seed: u64) {
    let panels: Vec<serde_json::Value> = serde_json::from_str(&rig.lcdbus("list --json")).unwrap();
    let mut random = fastrand::Rng::with_seed(seed);
    for panel in &panels {
        let (name, number) =
            (panel["name"].as_str().unwrap(), |key: &str| panel[key].as_u64().unwrap() as usize);
        if crate::colour::is_colour(panel) || crate::paper::is_paper(panel) {
            rig.lcdbus(&format!("text {name} Hello"));
            assert_eq!(rig.status(name)["broken_rules"], 0);
            continue;
        }
        let (ending, expected) = match panel["kind"].as_str().unwrap() {
            "graphic" => {
                let dots: Vec<u8> = (0..number("width") * 8).map(|_| random.u8(..)).collect();
                let words = format!(
                    "SetPixels uuuuay 0 0 {} 64 {} {}",
                    number("width"),
                    dots.len(),
                    dots.iter().map(u8::to_string).collect::<Vec<_>>().join(" ")
                );
                rig.busctl(name, "Canvas", &words.split(' ').collect::<Vec<_>>());
                ("pbm", [format!("P4\n{} 64\n", number("width")).as_bytes(), &dots].concat())
            }
            kind => {
                let row = |_| {
                    (0..number("columns"))
                        .map(|_| random.alphanumeric())
                        .chain(['\n'])
                        .collect::<String>()
                };
                let text: String = if kind == "segment" {
                    "1.2.3.4.5.6.7.8\n".into()
                } else {
                    (0..number("rows")).map(row).collect()
                };
                rig.busctl(name, "Canvas", &["SetText", "s", &text]);
                ("txt", text.into_bytes())
            }
        };
        rig.busctl(name, "Panel", &["Sync"]);
        assert_eq!(rig.replayed(name, ending), expected, "{panel}");
        rig.lcdbus(&format!("snapshot {name} -o glass.{ending}"));
        assert_eq!(rig.read(&format!("glass.{ending}")), expected, "{panel}");
        let status = rig.status(name);
        assert_eq!(
            (&status["state"], &status["broken_rules"]),
            (&"ready".into(), &0.into()),
            "{status}"
        );
    }
}

#[test]
fn every_example_passes_check_and_shows_what_busctl_sends() {
    assert!(examples().len() >= 20);
    for (seed, example) in (0..).zip(examples()) {
        let output =
            std::process::Command::new(LCDBUS).arg("check").arg(&example).output().unwrap();
        let said = text_of(&output.stderr);
        let warning = said.lines().next();
        assert_eq!((output.status.code(), warning), (Some(0), None), "{example:?}");
        let mut rig = Rig::idle(&std::fs::read_to_string(example).unwrap());
        // No helper listens there, so no example runs a command or fetches a URL.
        rig.start(&[("LCDBUS_HELPER_SOCKETS", "run")]);
        prove(&rig, seed);
    }
}

#[test]
fn every_character_size_and_reading_bus_shows_what_busctl_sends() {
    let data = "data = [16, 19, 20, 21, 22, 23, 24, 25], rs = 4";
    let sizes =
        ["'16x1'", "'16x1'\nlayout = 'linear'", "'16x2'", "'16x4'", "'20x2'", "'20x4'", "'40x2'"];
    let plain = (5..).zip(sizes).map(|(e, size)| format!("[panel.size-{e}]\ncontroller = 'st7066u'\nsize = {size}\npins = {{ {data}, e = {e} }}\n"));
    prove(&Rig::new(&plain.collect::<String>()), 1);
    let readers = [
        ("st7066u", data),
        ("st7066u", "data = [22, 23, 24, 25], rs = 4"),
        ("st7920", data),
        ("st7920", "data = [22, 23, 24, 25], rs = 4"),
    ];
    let reading = (5..).zip(readers).map(|(e, (part, pins))| format!("[panel.p{e}]\ncontroller = '{part}'\nreadback = true\npins = {{ {pins}, rw = 3, e = {e} }}\n"));
    prove(&Rig::new(&reading.collect::<String>()), 2);
}

#[test]
fn a_trace_has_only_the_wired_signals_and_rw_stays_low_without_readback() {
    let rig = Rig::new(&TEXT.replace("e = 17", "e = 17, rw = 27"));
    rig.lcdbus("text text Hello");
    let trace = text_of(&rig.read("trace/text.vcd"));
    let wires: Vec<Vec<&str>> = trace
        .lines()
        .filter(|line| line.starts_with("$var wire 1"))
        .map(|line| line.split(' ').collect())
        .collect();
    assert_eq!(
        wires.iter().map(|wire| wire[4]).collect::<Vec<_>>(),
        ["d4", "d5", "d6", "d7", "rs", "rw", "e"]
    );
    let rises = |wire: usize| trace.lines().any(|line| line == format!("1{}", wires[wire][3]));
    assert!(rises(6) && !rises(5));
}

#[test]
fn replay_exits_1_for_a_broken_rule_and_2_for_no_capture() {
    let rig = Rig::new(TEXT);
    rig.write("fast.vcd", text_of(&rig.read("trace/text.vcd")).replace("1 ns", "5 ps"));
    let (status, report) = rig.refused("replay lcdbus.toml text fast.vcd -o out.png");
    assert!(
        status == 1 && report.contains("write while busy at") && report.contains("required 39 µs"),
        "{report}"
    );
    assert!(rig.read("out.png").starts_with(b"\x89PNG"));
    assert_eq!(rig.refused("replay lcdbus.toml text lcdbus.toml").0, 2);
}

#[test]
fn a_packed_capture_is_read_and_a_sigrok_session_names_its_converter() {
    let rig = Rig::idle("[panel.p]\ncontroller = 'ht1621'\npins = { clock = 1, data = 2, cs = 3 }");
    std::fs::copy(project("tests/captures/ht1621.luma.vcd.gz"), rig.path("a.vcd.gz")).unwrap();
    rig.lcdbus("replay lcdbus.toml p a.vcd.gz -o a.txt");
    assert_eq!(
        rig.read("a.txt"),
        std::fs::read(project("tests/captures/ht1621.luma.txt")).unwrap()
    );
    let (status, refusal) = rig.refused("replay lcdbus.toml p a.sr");
    assert!(status == 2 && refusal.contains("sigrok-cli -i a.sr -O vcd -o a.vcd"), "{refusal}");
}
