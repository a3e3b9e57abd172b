//! What a kiosk needs to look after itself: saved values, a start in spite of errors, and its health.

use nix::sys::signal::Signal;

use crate::rig::*;

#[test]
fn values_survive_a_crash_and_kept_ones_a_power_cut() {
    let source =
        "[source.fresh]\nfrom = '{value:queue}'\nexpire_seconds = 31000000\nmissing = 'old'\n";
    let mut rig = Rig::new(&format!(
        "{TEXT}{source}[page.a]\ntext = '{{value:queue}} {{value:door}} {{source:fresh}}'"
    ));
    for words in [
        "set door open",
        "set long x --expire-ms 3600000",
        "set once 1 --keep",
        "set once 2",
        "set queue 41 --keep",
        "set queue 42 --keep",
        "set brief x --expire-ms 700",
    ] {
        rig.lcdbus(words);
    }
    rig.stop(Signal::SIGKILL);
    rig.start(&[]);
    assert_eq!(rig.reads("text"), "42 open 42");
    eventually(|| rig.lcdbus("get") == "door=open\nlong=x\nonce=2\nqueue=42\n");
    eventually(|| text_of(&rig.read("state/kept-values.json")).contains("\"42\""));
    rig.reboot(Signal::SIGKILL);
    assert_eq!(rig.reads("text"), "42 - old");
    assert_eq!(
        (rig.lcdbus("get --json"), rig.lcdbus("get queue")),
        ("{\"queue\":\"42\"}\n".into(), "42\n".into())
    );
    assert_eq!(rig.refused("get door").0, 1);
}

#[tokio::test]
async fn a_kept_value_that_keeps_changing_is_whole_after_a_stop() {
    let mut rig = Rig::new(TEXT);
    let client = rig.connect().await;
    for number in 0..300 {
        client.call(ROOT, "Manager.SetKeptValue", &("n", number.to_string())).await.unwrap();
    }
    rig.stop(Signal::SIGTERM);
    assert!(text_of(&rig.read("state/kept-values.json")).contains("\"299\""));
}

#[test]
fn a_graph_survives_a_reload_and_a_restart() {
    let mut rig = Rig::new(&format!("{DOTS}[page.a]\nrows = [{{ graph = '{{value:v}}' }}]"));
    for value in [1, 9, 4, 7] {
        rig.lcdbus(&format!("set v {value}"));
    }
    let before = rig.dots("dots");
    rig.lcdbus("reload");
    assert!(rig.dots("dots") == before);
    rig.stop(Signal::SIGTERM);
    rig.start(&[]);
    assert!(rig.dots("dots") == before);
    rig.reboot(Signal::SIGKILL);
    rig.lcdbus("set v 7");
    assert!(rig.dots("dots") != before);
}

#[test]
fn a_start_leaves_out_what_is_wrong_and_what_needs_it_and_says_so() {
    let tables = "font = 'shop'\n[font.shop]\nfile = '/none.ttf'\n[source.a]\nfile = 'x'\n[source.b]\nfrom = '{source:a}'\n\
        [page.needs]\npanel = 'text'\ntext = '{source:b}'\n[page.typo]\npanel = 'text'\nrows = [{ lfet = 'x' }]\n\
        [page.good]\npanel = 'text'\ntext = 'Good'\n[pgae.lost]\ntext = 'x'\n";
    let mut rig = Rig::idle(&format!("locale = 'xx'\n{TEXT}{DOTS}{tables}"));
    rig.write("conf.d/half.toml", "[page.half]\npanel = 'text'\ntext = 'never closed");
    rig.write(
        "conf.d/nameless.toml",
        "[page.named]\npanel = 'dots'\ntext = 'x'\n[page]\ntext = 'x'",
    );
    rig.start(&[]);
    assert_eq!(
        (rig.reads("text").as_str(), &rig.status("dots")["showing"]),
        ("Good", &"named".into())
    );
    let ((code, line), status) = (rig.health(), rig.lcdbus("status text"));
    let doctor = text_of(&rig.feed("doctor lcdbus.toml", b"").stdout);
    assert!(code == 1 && line.starts_with("WARNING: ") && line.lines().count() == 1);
    for part in [
        "locale",
        "font shop",
        "panel dots's font",
        "source a",
        "source b",
        "page needs",
        "page typo",
        "pgae",
        "half.toml",
        "page.text",
    ] {
        assert!(
            [&line, &status, &doctor]
                .iter()
                .all(|text| text.contains(&format!("{part} is left out"))),
            "{part}: {line}"
        );
    }
    assert_eq!(rig.refused("reload").0, 1);
    ["half", "nameless"].iter().for_each(|name| rig.write(&format!("conf.d/{name}.toml"), ""));
    rig.write("lcdbus.toml", format!("{TEXT}[page.a]\ntext = '{{value:unset}}'"));
    rig.lcdbus("reload");
    assert_eq!(rig.health(), (0, "OK: 1 of 1 panels ready\n".into()));
}

#[test]
fn an_error_that_may_concern_hardware_still_stops_the_start() {
    let cases = [
        (format!("{TEXT}readbak = true\n[page.a]\ntxet = 'x'"), ""),
        (format!("{DOTS}font = 'nothing'"), ""),
        (format!("{TEXT}[page.a]\ntext = 'open"), ""),
        (TEXT.into(), "[pannel.b]\nboard = 'pcf8574'"),
        (TEXT.into(), "[page.a]\ntext = 'open\n  [ Panel.b]\n"),
    ];
    for (main, extra) in cases {
        let rig = Rig::idle(&main);
        rig.write("conf.d/extra.toml", extra);
        let output =
            rig.command(LCDBUSD).args(["--simulate", "--config", "lcdbus.toml"]).output().unwrap();
        assert_eq!(output.status.code(), Some(78), "{main}{extra}");
    }
}

#[test]
fn health_and_status_tell_of_alerts_offline_panels_and_a_stopped_service() {
    let alert = "[page.door]\npriority = 'alert'\nwhen = '{value:door}'\nsnooze_seconds = 600\ntext = 'Open'\n[page.home]\ntext = 'Home'";
    let mut rig = Rig::new(&format!("[panel.p]\nboard = 'pcf8574'\n{alert}"));
    rig.lcdbus("set door 1");
    rig.lcdbus("key p back");
    assert_eq!(rig.health(), (1, "WARNING: p has the alert door\n".into()));
    assert_eq!(
        (&rig.status("p")["showing"], &rig.status("p")["alerts"][0]),
        (&"home".into(), &"door".into())
    );
    assert!(rig.refused("page p hmoe").1.contains("did you mean \"home\""));
    rig.lcdbus("notify p one --ms 3600000");
    rig.lcdbus("notify p two --queue --ms 3600000");
    assert_eq!(rig.reads("p"), "one");
    rig.lcdbus("key p enter");
    assert_eq!((rig.reads("p").as_str(), &rig.status("p")["showing"]), ("two", &"(notice)".into()));
    assert!(rig.feed("snapshot p - --format png", b"").stdout.starts_with(b"\x89PNG"));
    rig.lcdbus("fault p unplugged");
    rig.lcdbus("key p enter");
    eventually(|| rig.health().1.starts_with("CRITICAL: p is offline"));
    assert_eq!(rig.health().0, 2);
    rig.stop(Signal::SIGTERM);
    assert!(
        matches!(rig.health(), (2, line) if line.starts_with("CRITICAL: lcdbusd is not running"))
    );
}

#[test]
fn one_file_is_checked_against_the_rest() {
    let rig = Rig::idle(&format!("{TEXT}[source.s]\nfrom = '{{value:v}}'"));
    rig.write("conf.d/a.toml", "[page.a]\ntext = '{source:s}'");
    assert!(rig.lcdbus("check conf.d/a.toml").contains("page  a"));
    rig.write("a.toml", "[page.a]\ntext = 'new {source:s}'");
    assert!(rig.lcdbus("preview a.toml --with=lcdbus.toml --set v=1 -o -").starts_with("new 1"));
    rig.write("b.toml", "[page.a]\ntext = '{source:t}'");
    assert!(
        rig.refused("check b.toml --with=lcdbus.toml")
            .1
            .contains("b.toml:1:7: page \"a\" is described at")
    );
}
