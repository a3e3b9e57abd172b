//! The examples of the released manual and of its `config` still say what they did. See tests/released.

use std::fmt::Write;
use std::path::Path;

use base::options::{Diagnostics, Fields, Node, parse};

use super::*;
use crate::expr::parse_template;

/// A part of an input's name, and two texts that it may give. Any other input gives `USUAL`.
const INPUTS: [(&str, [&str; 2]); 14] = [
    (
        "upsc",
        [
            "battery.charge: 100\nbattery.runtime: 3725\nups.status: OL\n",
            "battery.charge: 19\nbattery.runtime: 95\nups.status: OB DISCHRG\n",
        ],
    ),
    ("curl", [r#"{"celsius": 21.5}"#, "<html>"]),
    (
        "zigbee2mqtt",
        [
            r#"{"temperature": 21.46, "contact": true}"#,
            r#"{"temperature": -0.5, "contact": false}"#,
        ],
    ),
    ("POWER", ["ON", "OFF"]),
    (
        "mpc",
        [
            "title: So What\nartist: M\nstate: playing\nvolume: 40%\nat: 1:02\nof: 9:22\npercent: 11%\n",
            "state: stopped\nvolume: n/a\n",
        ],
    ),
    ("w1_slave", ["72 : crc=57 YES\n72 t=-3125\n", "72 : crc=00 NO\n72 t=85000\n"]),
    ("thermal_zone0", ["48312\n", "80000\n"]),
    ("weather", [r#"{"current": {"temperature": 3.5}}"#, r#"{"current": {"temperature": -2}}"#]),
    ("{time", ["12:30", "23:05"]),
    ("{unit", ["active", "failed"]),
    ("{raid", ["ok", "degraded"]),
    ("{value:mode", ["eco", "home"]),
    ("{value:door", ["open", "0"]),
    ("{value:made", ["4200", "100"]),
];
const USUAL: [&str; 2] = ["0", "95.5"];

/// The file, command or topic that a source reads, or else its placeholder.
fn input_name(source: &Source) -> String {
    match source {
        Source::Input(Input::Command { command, .. }) => command.words.join(" "),

        _ => source.to_string(),
    }
}

/// In round 2, every input is absent.
fn outcome_in_round(source: &Source, round: usize) -> Outcome {
    let name = input_name(source);
    let texts = INPUTS.iter().find(|(part, _)| name.contains(part)).map_or(USUAL, |known| known.1);
    let text = texts.get(round).ok_or(NoValue::Absent("it is not there".into()))?;
    Ok(Reading::new(*text, 0))
}

/// What a text or a condition says in each of the three rounds.
fn says(key: &str, node: &Node, names: &Names) -> String {
    let template = parse_template(&node.text().unwrap(), &names.scope()).unwrap();
    let all = with_origins(template.references()).into_iter().cloned().collect();
    let used = UsedSources { all, ..UsedSources::default() };
    let in_round = |round| {
        let mut values = Readings::default();
        values.follow(&used, |source| outcome_in_round(source, round), 0);
        if ["when", "until"].contains(&key) {
            let condition = read_condition(key, node, names, &Diagnostics::default()).unwrap();
            return condition.holds(&values, &mut Vec::new()).to_string();
        }
        let number = template.value(&values).number();
        format!(
            "{:?}{}",
            template.expand(&values),
            number.map_or(String::new(), |n| format!("={n}"))
        )
    };
    [0, 1, 2].map(in_round).join("  ")
}

fn describe(key: &str, node: &Node, names: &Names, report: &mut String) {
    if let Ok(text) = node.text() {
        if text.contains('{') {
            writeln!(report, "  {key} {text:?}: {}", says(key, node, names)).unwrap();
        }
    } else if let base::options::Value::List(items) = &node.value {
        items.iter().for_each(|item| describe(key, item, names, report));
    } else {
        node.entries().iter().for_each(|entry| describe(&entry.key, &entry.node, names, report));
    }
}

#[test]
fn each_released_example_says_what_it_did() {
    let release = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/released/baa49b3");
    let files = release.join("examples").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut report = String::new();
    for path in std::collections::BTreeSet::from_iter(files) {
        let (diagnostics, mut tables) = (Diagnostics::default(), Tables::default());
        let file = parse("t", &std::fs::read(&path).unwrap(), &diagnostics);
        Fields::read(&file, &diagnostics, |top| {
            tables.collect(top);
            top.ignore(&["panel", "mqtt", "lcdproc"]);
        });
        let names = Names::read(&tables, &diagnostics);
        writeln!(report, "{}", path.file_name().unwrap().display()).unwrap();
        for (name, _) in &names.sources {
            let placeholder = base::options::Value::Text(format!("{{source:{name}}}")).into();
            describe("source", &placeholder, &names, &mut report);
        }
        for table in tables.pages.iter().chain(&tables.menus) {
            describe("", &table.node, &names, &mut report);
        }
    }
    let released = std::fs::read_to_string(release.join("examples.txt")).unwrap();
    report.lines().zip(released.lines()).for_each(|(now, then)| assert_eq!(now, then));
    assert_eq!(report.lines().count(), released.lines().count());
}
