//! LCDproc's clients beside each other, beside D-Bus, and through reloads.

use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicU8, Ordering};
use std::time::Duration;

use crate::rig::*;

pub const CELLS: &str = "[panel.text]\nboard = 'pcf8574'\nsize = '20x4'\n";

/// All of 127.0.0.0/8 is this machine, so each test has an address to itself.
pub fn own_address() -> String {
    static COUNT: AtomicU8 = AtomicU8::new(1);
    let [low, high, ..] = std::process::id().to_le_bytes();
    format!("127.{}.{low}.{}:13666", high | 1, COUNT.fetch_add(1, Ordering::Relaxed))
}

pub fn serving(panel: &str) -> (Rig, String) {
    let address = own_address();
    (Rig::new(&format!("{panel}\n[lcdproc]\nlisten = '{address}'")), address)
}

pub struct Peer(BufReader<TcpStream>);

impl Peer {
    fn silent(address: &str) -> Self {
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        Self(BufReader::new(stream))
    }

    pub fn new(address: &str) -> Self {
        let mut peer = Self::silent(address);
        assert!(peer.ask("hello").starts_with("connect "));
        peer
    }

    /// Skips the news of which screen shows.
    fn next(&mut self) -> String {
        let mut line = String::new();
        self.0.read_line(&mut line).unwrap();
        if line.starts_with("listen") || line.starts_with("ignore") {
            self.next()
        } else {
            line.trim_end().into()
        }
    }

    pub fn ask(&mut self, line: &str) -> String {
        self.0.get_mut().write_all(format!("{line}\n").as_bytes()).unwrap();
        self.next()
    }

    #[track_caller]
    pub fn tell(&mut self, lines: &str) {
        lines.split(';').for_each(|line| assert_eq!(self.ask(line), "success", "{line}"));
    }

    pub fn show(&mut self, id: &str, priority: &str) {
        self.tell(&format!("screen_add {id};screen_set {id} duration 8000;screen_set {id} priority {priority};widget_add {id} w string;widget_set {id} w 1 1 {id}"));
    }
}

#[test]
fn each_kind_of_glass_reports_a_grid_and_draws_on_it() {
    for (panel, grid) in [
        (DOTS, "wid 21 hgt 6 cellwid 6 cellhgt 10"),
        ("[panel.dots]\nboard = 'gdm0103'", "wid 8 hgt 1 cellwid 5 cellhgt 8"),
    ] {
        let (rig, address) = serving(panel);
        let mut peer = Peer::silent(&address);
        assert!(peer.ask("hello").ends_with(grid));
        peer.tell("screen_add s;widget_add s w string;widget_set s w 1 1 21.5°C");
        let drawn = rig.dots("dots");
        peer.tell("screen_del s");
        assert!(rig.dots("dots") != drawn);
        rig.lcdbus("text dots 21.5°C");
        assert!(rig.dots("dots") == drawn);
    }
    let (rig, address) = serving(DOTS);
    let mut peer = Peer::new(&address);
    peer.tell("screen_add s;widget_add s b hbar;widget_set s b 2 1 13");
    assert_eq!(rig.dots("dots")[b"P4\n128 64\n".len() + 16..][..4], [0x03, 0xff, 0xe0, 0]);
}

#[test]
fn a_pbar_a_backlight_and_a_screens_own_key() {
    let (rig, address) = serving(CELLS);
    let mut peer = Peer::new(&address);
    peer.tell("screen_add s;widget_add s p pbar;widget_set s p 1 1 12 500;widget_add s q pbar;widget_set s q 1 2 8 1000 Vol %");
    assert_eq!(rig.reads("text"), "[█████     ]|Vol████%");
    peer.tell("screen_set s backlight off;key_add s Up");
    assert_eq!(rig.status("text")["effective_backlight"], 0);
    peer.tell("backlight on");
    assert_eq!(rig.status("text")["effective_backlight"], 100);
    rig.press("text", "up");
    assert_eq!(peer.next(), "key Up s");
}

#[tokio::test]
async fn screens_share_the_panel_by_priority_and_keys_stay_with_who_asked() {
    let (rig, address) = serving(&format!("{CELLS}[page.p]\ntext = 'page'"));
    let (mut peer, mut other) = (Peer::new(&address), Peer::new(&address));
    ["a", "b", "c"].into_iter().for_each(|id| peer.show(id, "info"));
    let after = |keys| {
        rig.press("text", keys);
        rig.reads("text")
    };
    assert_eq!(["down", "right", "right", "right", "left"].map(after), ["a", "b", "c", "a", "c"]);
    assert!(rig.lcdbus("status").contains("lcdproc: c (normal, visible)"));
    rig.press("text", "enter");
    assert!(rig.lcdbus("status").contains("take no turns"));
    assert!(other.ask("widget_set a w 1 1 mine").starts_with("huh? there is no screen"));

    let program = rig.connect().await;
    let screen = program
        .create_screen("text", Options::from([("keys", "A".into()), ("priority", "high".into())]))
        .await
        .unwrap();
    program.call(&screen, "Canvas.SetText", &"PIN").await.unwrap();
    assert!(other.ask("client_add_key -exclusively A").starts_with("huh? another program"));
    assert_eq!(other.next(), "success");
    other.tell("client_set name Other;menu_add_item {} go action Go");
    assert!(other.ask("menu_goto {}").starts_with("huh? another program"));
    assert_eq!(
        ["A", "back", "enter", "back", "back"].map(after).map(|rows| rows
            .rsplit('|')
            .next()
            .unwrap()
            .to_owned()),
        ["PIN", ">Other", ">Go", ">Other", "PIN"]
    );
    assert_eq!(
        [other.next(), other.next()],
        ["menuevent enter _client_menu_", "menuevent leave _client_menu_"]
    );
}

#[test]
fn each_limit_gets_a_clear_refusal() {
    let (_rig, address) = serving(CELLS);
    let mut peers: Vec<Peer> = (0..32).map(|_| Peer::new(&address)).collect();
    assert_eq!(
        Peer::silent(&address).ask("hello"),
        "huh? the limit is 32 LCDproc clients; close one first"
    );
    let peer = &mut peers[0];
    peer.tell("client_set name n");
    let long = "x".repeat(16_000);
    for (most, command, limit) in [
        (16, "screen_add #".to_owned(), "16 screens"),
        (256, "widget_add 0 # string".into(), "256 widgets"),
        (65, format!("widget_set 0 # 1 1 {long}"), "1048576 bytes"),
        (256, "menu_add_item {} # action".into(), "256 items"),
        (0, long.repeat(2), "16384 bytes"),
    ] {
        (0..most).for_each(|count| peer.tell(&command.replace('#', &count.to_string())));
        assert!(
            peer.ask(&command.replace('#', &most.to_string()))
                .starts_with(&format!("huh? the limit is {limit}"))
        );
    }
    peers.pop();
    eventually(|| Peer::silent(&address).ask("hello").starts_with("connect"));
}

/// Sends bad lines and reads no reply, until the service has stopped reading too.
fn flood(rig: &Rig, mut stream: TcpStream) -> TcpStream {
    stream.set_nonblocking(true).unwrap();
    let mut is_full = || stream.write(&b"x\n".repeat(4096)).is_err();
    // A service that still read would make room while it answers these calls.
    eventually(|| {
        (0..10_000).any(|_| is_full())
            && (0..10).all(|_| !rig.lcdbus("list").is_empty() && is_full())
    });
    stream
}

#[test]
fn a_client_that_floods_and_never_reads_costs_little_memory_and_stops_nobody() {
    let (rig, address) = serving(CELLS);
    let (mut peer, mut deaf) = (Peer::new(&address), Peer::new(&address));
    deaf.show("deaf", "background");
    let before = rig.process_status("RssAnon");
    let _deaf = flood(&rig, deaf.0.into_inner());
    peer.show("fine", "info");
    assert_eq!(rig.reads("text"), "fine");
    assert!(rig.process_status("RssAnon") < before + 2048);

    rig.write("lcdbus.toml", CELLS);
    rig.lcdbus("reload");
    eventually(|| rig.reads("text").is_empty());
}

#[tokio::test]
async fn a_thousand_keys_at_once_all_reach_a_client_that_reads() {
    let (rig, address) = serving(CELLS);
    let (mut peer, finger) = (Peer::new(&address), rig.connect().await);
    peer.tell("client_add_key -exclusively A B");
    for key in std::iter::repeat_n("A", 1000).chain(["B"]) {
        finger.0.send(&Client::message("text", "Panel.PressKey", &key)).await.unwrap();
    }
    assert_eq!(
        std::iter::repeat_with(|| peer.next()).take_while(|line| line == "key A").count(),
        1000
    );
}

#[test]
fn a_reload_keeps_the_connections_until_the_table_goes() {
    let (rig, address) = serving(CELLS);
    let mut peer = Peer::new(&address);
    peer.show("kept", "info");
    rig.write(
        "lcdbus.toml",
        format!("{}[lcdproc]\nlisten = '{address}'", CELLS.replace("20x4", "16x2")),
    );
    rig.lcdbus("reload");
    assert_eq!((rig.reads("text").as_str(), peer.ask("noop").as_str()), ("kept", "noop complete"));
    rig.write("lcdbus.toml", CELLS);
    rig.lcdbus("reload");
    assert_eq!(peer.next(), "");
    eventually(|| TcpStream::connect(&address).is_err());
}

#[test]
fn a_port_that_is_held_is_reported_and_taken_once_it_is_free() {
    let address = own_address();
    let holder = TcpListener::bind(&address).unwrap();
    let rig = Rig::new(&format!("{CELLS}[lcdproc]\nlisten = '{address}'"));
    let doctor = rig.feed("doctor lcdbus.toml", b"");
    assert_eq!(doctor.status.code(), Some(1));
    for said in [text_of(&doctor.stdout), rig.log()] {
        assert!(said.contains("most likely LCDd, holds port 13666"), "{said}");
    }
    drop(holder);
    eventually(|| rig.status("text")["warnings"] == serde_json::json!([]));
    Peer::new(&address);
}

#[test]
fn as_in_lcdd_a_direction_counts_by_its_first_letter_and_a_size_of_zero_is_ignored() {
    let (rig, address) = serving(CELLS);
    let mut peer = Peer::new(&address);
    peer.tell("screen_add s;screen_set s -wid 0;screen_set s -hgt -1;screen_set s -cursor_x 20;screen_set s -cursor_y 4");
    peer.tell("widget_add s f frame;widget_set s f 1 2 9 2 9 1 vertical 1");
    peer.tell("widget_add s w scroller;widget_set s w 1 1 9 1 horizontal 1 Hello");
    assert_eq!(rig.reads("text"), "Hello");
}
