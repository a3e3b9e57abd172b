//! Keys and menus, through the commands and the bus.

use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};

use futures_lite::StreamExt;
use nix::sys::signal::Signal;

use crate::rig::*;

impl Rig {
    pub fn press(&self, panel: &str, keys: &str) {
        keys.split(' ').for_each(|key| drop(self.lcdbus(&format!("key {panel} {key}"))));
    }

    /// Starts a command, and waits until the panel `text` shows this.
    fn waiting(&self, program: &str, words: &[&str], shown: &str) -> Child {
        let path = format!(
            "{}:{}",
            std::path::Path::new(LCDBUS).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        let path = format!("{}:{path}", self.folder.path().display());
        let child = self
            .command(program)
            .env("PATH", path)
            .args(words)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        eventually(|| self.reads("text").contains(shown));
        child
    }
}

fn outcome(child: Child) -> (i32, String) {
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), text_of(&output.stdout))
}

#[test]
fn choose_and_ask_print_the_answer_or_exit_1() {
    let mut rig = Rig::new(TEXT);
    for (words, shown, keys, expected) in [
        ("choose text Tea Café", ">Tea", "down enter", (0, "Café\n")),
        ("choose text --title -5? -10% +10%", "-5?", "enter", (0, "-10%\n")),
        ("ask text number --value 0.5", "0.5", "up enter", (0, "1.5\n")),
        ("choose text Tea Café", ">Tea", "back", (1, "")),
        (
            "ask text number --min -5 --value 12 --title Volts",
            "Volts",
            "right up enter",
            (0, "22\n"),
        ),
        ("ask text text --value Hi", "Hi", "up enter", (0, "Ii\n")),
        ("ask text ip --value 192.0.2.7", "192.000", "down enter", (0, "92.0.2.7\n")),
        ("ask text address --value ::1", "0000:", "up enter", (0, "1000::1\n")),
    ] {
        let child = rig.waiting(LCDBUS, &words.split(' ').collect::<Vec<_>>(), shown);
        rig.press("text", keys);
        assert_eq!(outcome(child), (expected.0, expected.1.into()), "{words}");
    }
    assert_eq!(rig.refused("choose text Tea --timeout 1"), (1, String::new()));
    rig.lcdbus("power text off");
    assert_eq!(rig.refused("choose text Tea --timeout 1"), (1, String::new()));
    rig.lcdbus("power text on");
    assert!(rig.refused("ask text number --value 101").1.contains("not from 0 to 100"));
    let child = rig.waiting(LCDBUS, &["choose", "text", "Tea"], ">Tea");
    rig.stop(Signal::SIGKILL);
    assert_eq!(outcome(child).0, 1);
}

#[test]
fn a_command_that_waits_for_keys_says_when_the_bus_has_gone() {
    for (words, shown) in [("choose text Tea", ">Tea"), ("keys text", "Press a key")] {
        let rig = Rig::new(TEXT);
        let child = rig.waiting("sh", &["-c", &format!("lcdbus {words} 2>&1")], shown);
        rig.bus.signal(Signal::SIGKILL);
        let (status, said) = outcome(child);
        assert!(status == 1 && said.contains("has gone; "), "{words}: {said}");
    }
}

#[test]
fn keys_prints_each_press_and_the_log_has_none() {
    let mut rig = Rig::idle(TEXT);
    rig.start(&[("LCDBUS_LOG", "trace")]);
    let mut child = Process(rig.waiting(LCDBUS, &["keys", "text"], "Press a key"));
    rig.press("text", "Up secret-7 long-enter");
    let lines: Vec<String> = BufReader::new(child.0.stdout.take().unwrap())
        .lines()
        .take(3)
        .map(Result::unwrap)
        .collect();
    assert_eq!(lines, ["up", "secret-7", "long-enter"]);
    assert!(rig.refused("key|text|secret 8").1.contains("no space"));
    assert!(!rig.log().contains("secret"));
}

#[tokio::test]
async fn only_a_screens_owner_hears_its_keys_and_its_menu() {
    let rig = Rig::new(TEXT);
    let (owner, other) = (rig.connect().await, rig.connect().await);
    let screen =
        owner.create_screen("text", Options::from([("keys", vec!["1"].into())])).await.unwrap();
    let (mut keys, mut events) = (owner.signals("Key").await, owner.signals("MenuEvent").await);
    let _subscribed = (other.signals("Key").await, other.signals("MenuEvent").await);
    let mut overheard = zbus::MessageStream::from(&other.0);
    other.call("text", "Panel.PressKey", &"1").await.unwrap();
    assert_eq!(keys.next().await.unwrap().unwrap().body().deserialize::<String>().unwrap(), "1");

    let items = vec![("fan", "checkbox", Options::new())];
    owner.call(&screen, "Screen.SetMenu", &("Title", &items)).await.unwrap();
    rig.press("text", "1 enter back");
    for expected in [("change", "fan", "on"), ("close", "", "back")] {
        assert_eq!(
            events
                .next()
                .await
                .unwrap()
                .unwrap()
                .body()
                .deserialize::<(&str, &str, &str)>()
                .unwrap(),
            expected
        );
    }
    other.call("text", "Panel.Sync", &()).await.unwrap();
    for _ in 0..2 {
        assert_eq!(
            overheard.next().await.unwrap().unwrap().message_type(),
            zbus::message::Type::MethodReturn
        );
    }
    let many: Vec<String> = (0..65).map(|n| n.to_string()).collect();
    assert!(
        owner
            .create_screen("text", Options::from([("keys", many.into())]))
            .await
            .unwrap_err()
            .contains("the limit is 64 keys")
    );
}

#[test]
fn a_missing_input_device_shows_in_status_and_leaves_the_panel_working() {
    let rig = Rig::new(&format!("{TEXT}keys.back = 5\ninput = 'No such pad'"));
    rig.lcdbus("text text Hello");
    let status = rig.status("text");
    assert_eq!((&status["state"], &status["keys"]), (&"ready".into(), &vec!["back"].into()));
    assert!(
        rig.lcdbus("status").contains("the input device \"No such pad\" was not found; plug it in")
    );
    let rule = "ATTRS{name}==\"No such pad\", OWNER=\"lcdbus\"";
    assert!(rig.lcdbus("check lcdbus.toml").contains(rule));
    assert!(text_of(&rig.feed("doctor lcdbus.toml", b"").stdout).contains(rule));
    rig.write("lcdbus.toml", TEXT);
    rig.lcdbus("reload");
    assert_eq!(rig.status("text")["warnings"], serde_json::json!([]));
}

#[test]
fn a_level_that_was_set_in_the_built_in_menu_is_saved() {
    let mut rig = Rig::new(&format!("{DOTS}menu = true\ncontrast.level = 50"));
    rig.press("dots", "enter up enter up");
    rig.stop(Signal::SIGTERM);
    rig.start(&[]);
    assert_eq!(rig.lcdbus("contrast dots"), "52\n");
}

#[test]
fn watch_gives_the_terminal_back_when_it_is_suspended_or_told_to_quit() {
    let rig = Rig::new(TEXT);
    let terminal = nix::pty::openpty(None, None).unwrap();
    let side = || terminal.slave.try_clone().unwrap();
    let mut watch = rig.command(LCDBUS);
    let watch = watch.arg("watch").env("TERM", "xterm").stdin(side()).stdout(side());
    let mut watch = Process(watch.spawn().unwrap());
    let mut screen = BufReader::new(std::fs::File::from(terminal.master));
    for (signal, has_terminal) in [
        (Signal::SIGCONT, true),
        (Signal::SIGTSTP, false),
        (Signal::SIGCONT, true),
        (Signal::SIGQUIT, false),
    ] {
        watch.signal(signal);
        let (cursor, mut printed) = (if has_terminal { b"?25l" } else { b"?25h" }, Vec::new());
        while !printed.ends_with(cursor) {
            screen.read_until(cursor[3], &mut printed).unwrap();
        }
        let modes = nix::sys::termios::tcgetattr(side()).unwrap().local_flags;
        assert_eq!(modes.contains(nix::sys::termios::LocalFlags::ECHO), !has_terminal, "{signal}");
        if signal == Signal::SIGTSTP {
            let state = format!("/proc/{}/stat", watch.0.id());
            eventually(|| std::fs::read_to_string(&state).unwrap().contains(") T "));
        }
    }
    assert!(watch.0.wait().unwrap().success());
}
