//! Starting, reloading, healing, crashing and stopping.

use std::os::unix::net::UnixDatagram;

use nix::sys::signal::Signal;

use crate::rig::*;

#[test]
fn a_reload_applies_changes_and_leaves_other_panels_alone() {
    let rig = Rig::new(&format!("{TEXT}refresh_seconds = 0\n{DOTS}"));
    rig.lcdbus("text text stay");
    rig.lcdbus("text dots move --screen mine");
    let (trace, picture) = (rig.read("trace/text.vcd"), rig.dots("dots"));
    rig.write(
        "lcdbus.toml",
        format!("{TEXT}refresh_seconds = 0\n{}", DOTS.replace("cs = 8", "cs = 7")),
    );
    rig.write(
        "conf.d/more.toml",
        "[panel.new-one]\ncontroller = 'ht1621'\npins = { clock = 11, data = 10, cs = 9 }",
    );
    rig.lcdbus("reload");
    rig.lcdbus("text new-one 42");
    assert_eq!((rig.reads("new-one"), rig.replayed("dots", "pbm")), ("42".into(), picture.clone()));

    // The panel that shares its lines is claimed anew, and keeps its picture.
    std::fs::remove_file(rig.path("conf.d/more.toml")).unwrap();
    rig.daemon.as_ref().unwrap().signal(Signal::SIGHUP);
    eventually(|| rig.log().matches("was reloaded").count() == 2);
    assert!(rig.refused("text new-one 1").1.contains("there is no panel"));
    assert_eq!((rig.dots("dots"), rig.replayed("dots", "pbm")), (picture.clone(), picture));
    assert_eq!(rig.read("trace/text.vcd"), trace);

    rig.write("lcdbus.toml", TEXT.replace("16x2", "20x4"));
    rig.lcdbus("reload");
    assert_eq!((rig.reads("text"), &rig.status("text")["rows"]), ("stay".into(), &4.into()));
}

#[test]
fn a_bad_file_fails_the_reload_and_the_start() {
    let mut rig = Rig::new(TEXT);
    rig.lcdbus("text text stay");
    rig.write("lcdbus.toml", format!("{TEXT}redback = true"));
    assert!(rig.refused("reload").1.contains("lcdbus.toml:6:1: unknown key \"redback\""));
    assert_eq!(rig.reads("text"), "stay");
    assert_eq!(rig.stop(Signal::SIGTERM), Some(0));
    assert_eq!(
        rig.command(LCDBUSD).args(["--config", "lcdbus.toml"]).output().unwrap().status.code(),
        Some(78)
    );
}

#[test]
fn a_second_daemon_is_turned_away_before_it_touches_anything() {
    let rig = Rig::new(TEXT);
    rig.lcdbus("text text first");
    let second = rig
        .command(LCDBUSD)
        .args(["--config", "lcdbus.toml", "--simulate", "--trace", "trace"])
        .output()
        .unwrap();
    assert!(second.status.code() == Some(1) && text_of(&second.stderr).contains("already served"));
    assert_eq!(rows(&text_of(&rig.replayed("text", "txt"))), "first");
}

#[test]
fn each_panel_says_goodbye_and_is_blank_by_default() {
    let mut rig = Rig::new(&format!("{TEXT}goodbye = 'Closed'\n{DOTS}"));
    rig.lcdbus("text text OK");
    rig.lcdbus("text dots OK");
    assert_eq!(rig.stop(Signal::SIGTERM), Some(0));
    assert_eq!(rows(&text_of(&rig.replayed("text", "txt"))), "Closed");
    assert!(!rig.replayed("dots", "txt").contains(&b'#'));
}

#[test]
fn the_base_screen_survives_a_crash_and_the_levels_a_reboot() {
    let mut rig = Rig::new(&format!("{TEXT}{DOTS}"));
    ["text text Kept", "backlight text 30", "contrast dots 20"]
        .iter()
        .for_each(|command| drop(rig.lcdbus(command)));
    let state =
        |rig: &Rig| [rig.reads("text"), rig.lcdbus("backlight text"), rig.lcdbus("contrast dots")];
    for signal in [Signal::SIGKILL, Signal::SIGTERM] {
        rig.stop(signal);
        rig.start(&[]);
        assert_eq!(state(&rig), ["Kept", "30\n", "20\n"]);
    }
    rig.stop(Signal::SIGKILL);
    std::fs::remove_dir_all(rig.path("run"))
        .and_then(|()| std::fs::create_dir(rig.path("run")))
        .unwrap();
    rig.start(&[]);
    assert_eq!(state(&rig), ["", "30\n", "20\n"]);
}

#[test]
fn the_daemon_exits_when_the_bus_goes() {
    let mut rig = Rig::new(TEXT);
    rig.bus.signal(Signal::SIGKILL);
    assert_eq!(rig.daemon.take().unwrap().0.wait().unwrap().code(), Some(1));
    assert!(rig.log().contains("the bus has gone"));
}

#[test]
fn systemd_hears_ready_status_watchdog_and_stopping() {
    let mut rig = Rig::idle(TEXT);
    let path = rig.path("notify");
    let socket = UnixDatagram::bind(&path).unwrap();
    socket.set_read_timeout(Some(std::time::Duration::from_secs(60))).unwrap();
    let hear = |wanted: &str| {
        let mut message = [0; 256];
        eventually(|| {
            socket
                .recv(&mut message)
                .map(|length| text_of(&message[..length]))
                .unwrap()
                .contains(wanted)
        });
    };
    rig.start(&[("NOTIFY_SOCKET", path.to_str().unwrap()), ("WATCHDOG_USEC", "900000")]);
    hear("STATUS=1 of 1 panels ready\nREADY=1");
    (0..2).for_each(|_| hear("WATCHDOG=1"));
    rig.daemon.as_ref().unwrap().signal(Signal::SIGTERM);
    hear("STOPPING=1");
}

#[test]
fn a_panel_without_its_chip_is_offline_with_a_reason() {
    let mut rig = Rig::idle("");
    rig.write("lcdbus.toml", format!("{TEXT}chip = '{}'", rig.path("no-chip").display()));
    rig.launch(&[], &[]);
    assert!(rig.lcdbus("list").contains("no-chip was not found; set chip"));
    assert!(rig.refused("text text Hello").1.contains("panel text is offline"));
}

#[test]
fn faults_show_in_the_status_and_heal() {
    let rig = Rig::new(&format!(
        "{}readback = true\nrefresh_seconds = 1",
        TEXT.replace("e = 17", "e = 17, rw = 27")
    ));
    rig.lcdbus("text text Hello");
    let until = |key: &str, holds: &dyn Fn(&serde_json::Value) -> bool| {
        eventually(|| holds(&rig.status("text")[key]))
    };
    for (fault, counter) in
        [("flipped-ram", "repairs"), ("failed-call", "errors"), ("stuck-busy", "timeouts")]
    {
        rig.lcdbus(&format!("fault text {fault}"));
        until(counter, &|count| count != 0);
    }
    until("reason", &|reason| reason.as_str().unwrap().contains("busy flag does not fall"));
    eventually(|| rig.reads("text") == "Hello");
    rig.lcdbus("fault text unplugged");
    until("state", &|state| state == "offline");
    assert!(rig.refused("text text Later").1.contains("does not answer"));
    rig.lcdbus("fault text mended");
    until("state", &|state| state == "ready");
    assert_eq!(rig.reads("text"), "Later");
    assert!(rig.lcdbus("test text").contains("Every data line reads back right"));
    rig.lcdbus("fault text stuck-line");
    assert!(rig.refused("test text").1.contains("data line d6 is stuck low"));
}

#[test]
fn a_screen_that_could_not_be_saved_is_saved_later_or_at_the_stop() {
    let mut rig = Rig::new(TEXT);
    // Even root cannot write a file where a folder is.
    let obstacle = rig.path("run/screen-text.json.new");
    for signal in [Signal::SIGKILL, Signal::SIGTERM] {
        std::fs::create_dir(&obstacle).unwrap();
        rig.lcdbus(&format!("text text {signal}"));
        assert!(rig.log().contains("cannot save"));
        std::fs::remove_dir(&obstacle).unwrap();
        if signal == Signal::SIGKILL {
            eventually(|| rig.path("run/screen-text.json").exists());
        }
        rig.stop(signal);
        rig.start(&[]);
        assert_eq!(rig.reads("text"), signal.as_str());
    }
}
