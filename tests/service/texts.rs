//! Nothing that enters may break a message, and nothing private may leave by a public way.
//!
//! Text enters from files, commands' output and errors, MQTT's topics, LCDproc's clients, values, and
//! the names and paths in the configuration. It leaves by D-Bus, the journal, MQTT and snapshots. Of
//! those, properties, `GetHealth`, the journal and MQTT's states are public.

use std::io::Write;

use nix::unistd::{Uid, User};
use proptest::collection::vec;
use proptest::sample::select;

use crate::lcdproc::own_address;
use crate::mosquitto::Mosquitto;
use crate::mqtt::configuration;
use crate::property::for_all;
use crate::rig::*;

const PRIVATE: &str = "hunter";

#[rustfmt::skip]
const PIECES: [&[u8]; 20] = [
    b"\0", b"\n", b"\r", b"\x1b[31m", b"\xff\xfe", b"\xc3", b"\xed\xa0\x80", b"\xef\xbf\xbf", b"\xe2\x80\xae", b"<3>",
    b"\"", b"\\", b"{", b"}", b"21.5", b"5 ", b" ", b"k=", b"{\"a\":", b"2027-01-",
];

const INPUTS: [&str; 4] = ["source:file", "source:output", "source:topic", "value:v"];
const FILTERS: [&str; 9] = [
    "",
    "|round(1)",
    "|bytes",
    "|si",
    "|duration",
    "|date(%H)",
    "|json(/a)",
    "|key(k)",
    "|line(3)",
];

/// Pages that use each input in each way. All are read, since each has a condition.
fn tables(rig: &Rig) -> String {
    let user = User::from_uid(Uid::effective()).unwrap().unwrap().name;
    let file = rig.path("input").display().to_string();
    let mut tables = format!(
        "[source.file]\nfile = '{file}'\nevery_seconds = 1\n[source.topic]\nmqtt = 'in'\n\
         [source.output]\ncommand = 'cat {file}'\nuser = '{user}'\nevery_seconds = 1\n\
         [source.error]\ncommand = 'cat {file} | tee /dev/stderr; false'\nuser = '{user}'\nevery_seconds = 1\n\
         [page.error]\npanel = 'text'\ntext = 'x'\nwhen = '{{source:error}}'\n"
    );
    let mut rows = Vec::new();
    for (number, input) in INPUTS.iter().enumerate() {
        tables += &format!("[source.sum{number}]\nformula = '{{{input}}} + 1'\n");
        tables += &format!(
            "[page.p{number}]\npanel = 'text'\ntext = 'x'\nwhen = '{{{input}}} > 5 kg or {{source:sum{number}}} < 10:00'\n"
        );
        let texts: String = FILTERS.iter().map(|filter| format!("{{{input}{filter}}}")).collect();
        rows.push(format!(
            "{{ icon = '{{{input}}}', left = '{texts}' }}, {{ bar = '{{{input}}}' }}"
        ));
    }
    tables + &format!("[page.all]\npanel = 'dots'\nrows = [{}]\n", rows.join(", "))
}

/// All that anyone may know. The calls fail if the service has been thrown off the bus.
fn public_side(rig: &Rig, broker: &Mosquitto) -> String {
    let objects = rig
        .command("busctl")
        .args([
            "call",
            "io.lcdbus1",
            ROOT,
            "org.freedesktop.DBus.ObjectManager",
            "GetManagedObjects",
        ])
        .output();
    let objects = objects.unwrap();
    assert!(objects.status.success(), "{}", rig.log());
    let states = ["p/text/state", "p/dots/state"].map(|topic| broker.texts(topic)).concat();
    assert!(states.iter().all(|state| serde_json::from_str::<serde_json::Value>(state).is_ok()));
    let (log, health) = (rig.log(), rig.health().1);
    assert!(
        !log.contains(|c: char| c.is_control() && c != '\n') && !log.contains("\n<3>"),
        "{log}"
    );
    assert_eq!(health.lines().count(), 1);
    [text_of(&objects.stdout), states.concat(), log, health].concat()
}

#[test]
fn no_text_breaks_a_message_or_leaves_by_a_public_way() {
    let (broker, mut rig, address) = (Mosquitto::new(), Rig::idle(""), own_address());
    let panels = format!("{TEXT}{DOTS}[lcdproc]\npanel = 'text'\nlisten = '{address}'\n");
    rig.write(
        "lcdbus.toml",
        configuration(&broker, &panels, &format!("snapshots = true\n{}", tables(&rig))),
    );
    rig.write("input", "");
    rig.start(&[]);
    broker.says("p/status", "online");
    let pieces = || vec(select(PIECES.to_vec()), 0..3);
    let try_text = |text: Vec<u8>| {
        rig.write("input", &text);
        for topic in
            ["in", "p/value/v/set", "p/text/text/set", "p/text/page/set", "p/text/backlight/set"]
        {
            broker.publish(topic, &text);
        }
        let mut client = std::net::TcpStream::connect(&address).unwrap();
        let name: Vec<u8> =
            text.iter().copied().filter(|byte| !byte.is_ascii_lowercase()).collect();
        let lines = [
            b"hello\nscreen_add s\nscreen_set s -name \"",
            &name[..],
            b"\"\nwidget_add s w string\nwidget_set s w 1 1 \"",
            &text,
            b"\"\n",
        ];
        client.write_all(&lines.concat()).unwrap();
        // The file and the commands are read once a second.
        std::thread::sleep(std::time::Duration::from_millis(1100));
        for command in ["get", "status", "fonts", "snapshot text -", "snapshot dots - --format pbm"]
        {
            rig.lcdbus(command);
        }
        succeed(rig.command("busctl").args([
            "call",
            "io.lcdbus1",
            ROOT,
            "io.lcdbus1.Manager",
            "GetValues",
        ]));
        let public = public_side(&rig, &broker);
        assert_eq!(public.lines().find(|line| line.contains(PRIVATE)), None);
    };
    for start in ["", "5 ", "2027-01-", "\0\u{ffff}"] {
        try_text(format!("{start}{PRIVATE}").into());
    }
    for_all(12, (pieces(), pieces()), |(before, after)| {
        try_text([before.concat(), PRIVATE.into(), after.concat()].concat())
    });
    assert_eq!(broker.texts("p/status"), ["online"]);
}

#[test]
fn no_name_in_the_configuration_breaks_a_message() {
    let (broker, mut rig) = (Mosquitto::new(), Rig::idle(""));
    let escapes = ["\\u0000", "\\n<3>", "\\u001b", "\\uFFFF", "\\u202E"];
    for odd in escapes {
        let font = format!("[font.\"f{odd}\"]\nfile = \"{odd}\"\n[font.g]\nfile = \"a{odd}\"\n");
        let pages = format!(
            "[page.\"p{odd}\"]\ntext = 'x'\n[page.q]\ntitle = \"{odd}\"\ntext = \"{{file:/{odd}}}{{value:{odd}}}{{ip:{odd}}}\"\n"
        );
        let tables = format!("[action.a]\nset = {{ v = \"1{odd}\" }}\n{font}{pages}");
        rig.write(
            "lcdbus.toml",
            configuration(&broker, &format!("{TEXT}on_key = {{ a = 'a' }}\n"), &tables),
        );
        rig.start(&[]);
        for command in ["key text a", "get", "status", "fonts", "snapshot text -"] {
            rig.lcdbus(command);
        }
        assert!(public_side(&rig, &broker).contains("left out"));
        rig.stop(nix::sys::signal::Signal::SIGTERM);
    }
}

#[test]
fn a_nul_at_the_end_of_a_payload_is_no_part_of_it() {
    let (broker, rig) = crate::mqtt::online(
        TEXT,
        "[source.s]\nmqtt = 'in'\n[page.a]\ntext = '{source:s|round(0)}'",
    );
    ["p/value/x/set", "in"].iter().for_each(|topic| broker.retain(topic, "21.6\0"));
    rig.shows("text", "22");
    assert_eq!(rig.lcdbus("get"), "x=21.6\n");
}
