//! Commands: the runner, sources that run one, and actions.

use std::io::{BufRead, BufReader, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::process::Stdio;
use std::sync::atomic::{AtomicBool, Ordering};

use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, Uid, User};
use serde_json::{Value as Json, json};

use crate::rig::*;

/// In `tables`, `HERE` stands for the rig's folder, and `MINE` for a key that lets a command write there.
pub fn configure(rig: &Rig, tables: &str) {
    let user = format!("user = '{}'", User::from_uid(Uid::effective()).unwrap().unwrap().name);
    rig.write(
        "lcdbus.toml",
        format!("{TEXT}{tables}")
            .replace("HERE", rig.folder.path().to_str().unwrap())
            .replace("MINE", &user),
    );
}

pub fn start(tables: &str) -> Rig {
    let mut rig = Rig::idle("");
    configure(&rig, tables);
    rig.start(&[("LCDBUS_LOG", "trace"), ("LEAK", "yes")]);
    rig
}

pub fn lines(rig: &Rig, name: &str) -> Vec<String> {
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
    for reason in ["exit status 3", "took over 1 s", "wrote over 1024 KiB", "exit status 127"] {
        rig.warns("text", reason);
    }
    let status = rig.lcdbus("status");
    assert!(status.contains("{source:a}: no UPS") && status.contains("/none: No such file"));
    rig.shows("text", "----ok");
    let ids = lines(&rig, "ids");
    assert!(ids.len() >= 3 && ids[..3].iter().all(|id| parent_of(id).is_none()));
    assert_eq!(rig.log().matches("exit status 3").count(), 1);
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
fn what_a_failing_command_wrote_is_in_no_warning_and_no_log() {
    let rig = start(
        "[source.a]\ncommand = 'echo api_key=abc; exit 3'\n[source.b]\ncommand = 'echo token=xyz >&2; exit 4'\n\
         [page.a]\ntext = '{source:a}{source:b}'",
    );
    ["exit status 3", "exit status 4"].iter().for_each(|reason| rig.warns("text", reason));
    let status = rig.status("text");
    let public = format!("{}{}{}", status["warnings"], rig.log(), rig.lcdbus("health"));
    assert!(!public.contains("abc") && !public.contains("xyz"), "{public}");
    assert_eq!(status["command_errors"], json!({ "{source:b}": "token=xyz" }));
}

fn set_mode(rig: &Rig, name: &str, mode: u32) {
    std::fs::set_permissions(rig.path(name), std::fs::Permissions::from_mode(mode)).unwrap();
}

#[test]
fn an_edit_changes_no_command_until_a_reload_succeeds() {
    let tables = "on_key = { a = 'a' }\n[action.a]\ncommand = 'echo old >>HERE/runs'\nMINE\n\
        [source.s]\ncommand = 'echo >>HERE/reads; echo 1'\nMINE\nevery_seconds = 1\n\
        [page.a]\npriority = 'alert'\nwhen = '{source:s}'\ntext = 'Alert'";
    let rig = start(tables);
    let edited = tables.replace("old", "new");
    configure(&rig, &format!("[\n{edited}"));
    rig.refused("reload");
    let reads = lines(&rig, "reads").len();
    eventually(|| lines(&rig, "reads").len() > reads + 1);
    assert_eq!(rig.status("text")["alerts"], json!(["a"]));
    for (count, is_reloaded) in [(1, false), (2, true)] {
        configure(&rig, &edited);
        if is_reloaded {
            rig.lcdbus("reload");
        }
        rig.press("text", "a");
        eventually(|| lines(&rig, "runs").len() == count);
        rig.shows("text", "Alert");
    }
    assert_eq!(lines(&rig, "runs"), ["old", "new"]);
}

#[test]
fn the_runner_refuses_a_file_that_others_can_write() {
    let rig = start("on_key = { a = 'a' }\n[action.a]\ncommand = 'echo >>HERE/runs'\nMINE");
    let press = |expected| {
        rig.press("text", "a");
        rig.shows("text", expected);
    };
    set_mode(&rig, "lcdbus.toml", 0o646);
    rig.lcdbus("reload");
    press("Failed");
    assert!(text_of(&rig.feed("check lcdbus.toml", b"").stderr).contains("others can write"));
    set_mode(&rig, "lcdbus.toml", 0o644);
    press("a: done");
    set_mode(&rig, "", 0o777);
    rig.lcdbus("reload");
    press("Failed");
    assert_eq!(lines(&rig, "runs").len(), 1);
}

#[test]
fn a_file_that_comes_and_goes_in_an_open_folder_is_never_run() {
    let mut rig = Rig::idle("");
    let user = User::from_uid(Uid::effective()).unwrap().unwrap().name;
    let (planted, spare) = (rig.path("conf.d/a.toml"), rig.path("spare"));
    let ran = rig.path("ran");
    rig.write(
        "spare",
        format!("[source.s]\ncommand = 'echo >>{}'\nuser = '{user}'", ran.display()),
    );
    std::fs::hard_link(&spare, &planted).unwrap();
    set_mode(&rig, "conf.d", 0o777);
    configure(&rig, "[page.a]\ntext = '{source:s}'");
    let request = first_order(&mut rig, "");
    let mut runner = RealRunner::start(&rig);
    let is_over = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_over.load(Ordering::Relaxed) {
                std::fs::remove_file(&planted).unwrap();
                std::fs::hard_link(&spare, &planted).unwrap();
            }
        });
        let ran_count = (0..1000).filter(|_| runner.ask(&request).contains("Ok")).count();
        is_over.store(true, Ordering::Relaxed);
        assert_eq!(ran_count, 0);
    });
    set_mode(&rig, "conf.d", 0o755);
    assert!(!ran.exists() && runner.ask(&request).contains("Ok"));
}

#[test]
fn an_action_outlives_a_restart_and_does_not_run_twice_at_once() {
    let tables = "on_key = { a = 'a' }\n[action.a]\nMINE\ntimeout_seconds = 600\n\
        command = 'echo began >>HERE/runs; until [ -e HERE/go ]; do sleep 0.05; done; echo ended | tee -a HERE/runs'";
    for signal in [Signal::SIGTERM, Signal::SIGKILL] {
        let mut rig = start(tables);
        rig.press("text", "a");
        eventually(|| lines(&rig, "runs") == ["began"]);
        let runner = rig.helpers().remove(0);
        rig.stop(signal);
        rig.start(&[]);
        rig.press("text", "a");
        rig.shows("text", "Failed: it is");
        rig.write("go", "");
        eventually(|| parent_of(&runner).is_none());
        assert_eq!(lines(&rig, "runs"), ["began", "ended"]);
    }
}

#[test]
fn each_press_of_an_action_that_repeats_counts() {
    let rig = start(
        "on_key = { a = 'a' }\n[action.a]\nMINE\nrepeat = true\ntimeout_seconds = 600\n\
         command = 'until [ -e HERE/go ]; do sleep 0.05; done; echo >>HERE/runs'",
    );
    rig.press("text", &["a"; 10].join(" "));
    rig.write("go", "");
    eventually(|| lines(&rig, "runs").len() == 10);
}

/// Starts the service with a stand-in for the runner, presses any `keys`, and takes down the first
/// request to run a command.
fn first_order(rig: &mut Rig, keys: &str) -> Json {
    let listener = UnixListener::bind(rig.path("lcdbus-runner.socket")).unwrap();
    let stand_in = std::thread::spawn(move || {
        let mut socket = listener.accept().unwrap().0;
        let lines = BufReader::new(socket.try_clone().unwrap()).lines();
        let mut requests = lines.map(|line| serde_json::from_str::<Json>(&line.unwrap()).unwrap());
        let number = &requests.next().unwrap()["Reload"];
        let ended = json!({ "Ended": { "Ok": { "text": "", "fingerprint": 0 } } });
        writeln!(socket, "{}", json!([number, ended])).unwrap();
        requests.next().unwrap()
    });
    let folder = rig.path("");
    rig.start(&[("LCDBUS_HELPER_SOCKETS", folder.to_str().unwrap())]);
    if !keys.is_empty() {
        rig.press("text", keys);
    }
    stand_in.join().unwrap()
}

/// A runner to which a test plays lcdbusd.
struct RealRunner {
    socket: BufReader<UnixStream>,
    _process: Process,
}

impl RealRunner {
    fn start(rig: &Rig) -> Self {
        let (ours, theirs) = UnixStream::pair().unwrap();
        let mut command = rig.command(env!("CARGO_BIN_EXE_lcdbus-runner"));
        command.arg("lcdbus.toml").stdin(OwnedFd::from(theirs)).stderr(Stdio::null());
        Self { socket: BufReader::new(ours), _process: Process(command.spawn().unwrap()) }
    }

    fn ask(&mut self, request: &Json) -> String {
        writeln!(self.socket.get_mut(), "{request}").unwrap();
        (&mut self.socket).lines().next().unwrap().unwrap()
    }
}

#[test]
fn the_runner_checks_a_value_whatever_the_service_says() {
    let mut rig = Rig::idle("");
    rig.write("go", "");
    let tables = MENU.replace("timeout_seconds", "remote = true\ntimeout_seconds");
    configure(&rig, &tables);
    let order = first_order(&mut rig, "enter enter up");
    assert!(!order.to_string().contains("echo"), "{order}");
    let mut runner = RealRunner::start(&rig);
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
        let mut request = order.clone();
        request["Start"][1][key] = value;
        assert!(runner.ask(&request).contains(expected), "{request}");
    }
    assert_eq!(lines(&rig, "log.volume"), ["text 100"]);

    // An item whose limit is misspelt would allow more than its writer meant.
    configure(&rig, &tables.replace("kind = \"slider\"", "kind = \"slider\", mxa = 10"));
    assert!(RealRunner::start(&rig).ask(&order).contains("takes no value"));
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

#[test]
fn done_shows_a_commands_last_line() {
    let rig = start(
        "on_key = { f1 = 'pay' }\n[action.pay]\ncommand = 'echo one; echo {time} paid'\ndone = '<{output}>'",
    );
    eventually(|| {
        rig.press("text", "f1");
        std::thread::sleep(std::time::Duration::from_millis(200));
        rig.reads("text").contains("<{time} paid>")
    });
}

#[test]
fn a_frequent_command_keeps_its_guard_and_gets_a_new_one_if_that_is_killed() {
    let rig = start(
        "[source.a]\ncommand = 'echo $PPID | tee -a HERE/guards'\nMINE\nevery_seconds = 1\n[page.a]\ntext = '{source:a}'",
    );
    eventually(|| lines(&rig, "guards").len() >= 3);
    let guards = lines(&rig, "guards");
    assert_eq!(guards[0], guards[2]);
    kill(Pid::from_raw(guards[0].parse().unwrap()), Signal::SIGKILL).unwrap();
    eventually(|| rig.reads("text").parse::<u32>().is_ok() && rig.reads("text") != guards[0]);
}

#[test]
fn an_action_runs_a_seldom_command_again_only_if_it_names_it() {
    let source = |name: &str, seconds: u32| {
        format!(
            "[source.{name}]\ncommand = 'echo >>HERE/{name}; cat HERE/turns'\nMINE\nevery_seconds = {seconds}\n"
        )
    };
    let mut rig = Rig::idle("");
    rig.write("turns", "0");
    let action =
        "[action.turn]\ncommand = 'echo 1 >HERE/turns'\nMINE\nquiet = true\nrefresh = ['named']\n";
    let page = "[page.a]\ntext = '{source:hourly}{source:often}{source:named}'\n";
    let sources = [source("hourly", 86_400), source("often", 60), source("named", 86_400)].concat();
    configure(&rig, &format!("on_key = {{ a = 'turn' }}\n{sources}{action}{page}"));
    rig.start(&[]);
    rig.shows("text", "000");
    rig.press("text", "a");
    rig.shows("text", "011");
    assert_eq!(lines(&rig, "hourly").len(), 1);
}
