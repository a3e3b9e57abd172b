//! MQTT, against a real broker.

use nix::sys::signal::Signal;
use nix::unistd::{Uid, User};
use serde_json::{Value as Json, json};

use crate::colour;
use crate::mosquitto::Mosquitto;
use crate::rig::*;

pub const VALUE_PAGE: &str = "[page.a]\ntext = '<{value:v}>'\n";
pub const TOPIC_PAGE: &str = "[source.s]\nmqtt = 'room'\n[page.a]\ntext = '<{source:s}>'\n";

/// `rest` may begin with more keys of `[mqtt]`.
pub fn configuration(broker: &Mosquitto, panels: &str, rest: &str) -> String {
    format!("{panels}[mqtt]\nbroker = 'mqtt://127.0.0.1:{}'\nprefix = 'p'\n{rest}", broker.port)
}

pub fn online(panels: &str, rest: &str) -> (Mosquitto, Rig) {
    let broker = Mosquitto::new();
    let rig = Rig::new(&configuration(&broker, panels, rest));
    broker.says("p/status", "online");
    (broker, rig)
}

/// A command that writes a line with its value to the file `ran`.
pub fn noting_action(rig: &Rig, name: &str) -> String {
    let user = User::from_uid(Uid::effective()).unwrap().unwrap().name;
    let file = rig.path("ran");
    format!(
        "[action.{name}]\nuser = '{user}'\ncommand = 'echo \"{name}:$LCDBUS_VALUE\" >>{}'\n",
        file.display()
    )
}

fn announcements(broker: &Mosquitto) -> Vec<Json> {
    let topic =
        broker.topics().into_iter().find(|topic| topic.starts_with("homeassistant/device/"));
    let texts = topic.map(|topic| broker.texts(&topic)).unwrap_or_default();
    texts.iter().map(|text| serde_json::from_str(text).unwrap()).collect()
}

fn entities(announcement: &Json) -> Vec<&str> {
    announcement["components"].as_object().unwrap().keys().map(String::as_str).collect()
}

#[test]
fn the_bridge_exists_only_while_the_configuration_has_its_table() {
    let (broker, rig) = (Mosquitto::new(), Rig::new(&format!("{TEXT}{TOPIC_PAGE}")));
    rig.warns("text", "add an [mqtt] table");
    assert!(rig.helpers().is_empty());
    broker.retain("room", "21");
    rig.reload_with(&configuration(&broker, TEXT, TOPIC_PAGE));
    rig.shows("text", "<21>");
    let bridge = rig.helpers();
    rig.lcdbus("reload");
    assert_eq!((bridge.len(), &bridge), (1, &rig.helpers()));
    rig.reload_with(&format!("{TEXT}{TOPIC_PAGE}"));
    broker.says("p/status", "offline");
    rig.shows("text", "<->");
    eventually(|| rig.helpers().is_empty());
    assert_eq!(broker.retained("p/status"), "offline");
}

#[test]
fn a_topic_takes_pickers_and_filters_and_expires() {
    let tables = "[source.t]\nmqtt = 'z/room'\njson = '/t'\n[source.all]\nmqtt = 'z/room'\n\
        [source.brief]\nmqtt = 'brief'\nexpire_seconds = 1\n\
        [page.a]\ntext = '{source:t|round(1)} {source:all|json(/h)|pad(3)} <{source:brief}>'";
    let (broker, rig) = online(TEXT, tables);
    rig.warns("text", "z/room: no message has come");
    rig.warns("text", "the broker's access rules");
    broker.publish("z/room", r#"{"t": 21.46, "h": 40}"#);
    rig.shows("text", "21.5  40");
    broker.publish("z/room", r#"{"h": 41}"#);
    rig.shows("text", "21.5  41");
    broker.publish("z/room", "not JSON");
    rig.warns("text", "not JSON");
    broker.publish("brief", b"gr\xfcn");
    rig.warns("text", "has not been written for 1 s");
    rig.shows("text", "<->");
}

#[test]
fn topics_set_values_text_notices_pages_and_the_backlight() {
    let (broker, rig) = online(TEXT, &format!("{VALUE_PAGE}[page.b]\ntext = 'Second'"));
    broker.publish("p/value/v/set", "{hostname}\n");
    rig.shows("text", "<{hostname}>");
    assert!(rig.lcdbus("status").contains(" s ago, from MQTT\n"));
    rig.lcdbus("set v 1");
    let origin = &rig.status("text")["origins"][0];
    assert_eq!((&origin["name"], &origin["origin"]), (&json!("{value:v}"), &json!("a program")));
    broker.publish("p/text/page/set", "b");
    broker.says("p/text/state", r#""page":"b""#);
    broker.publish("p/text/backlight/set", "40");
    broker.says("p/text/state", r#""backlight":40"#);
    let state: Json = serde_json::from_str(&broker.retained("p/text/state")).unwrap();
    assert_eq!(
        state,
        json!({ "state": "ready", "showing": "b", "page": "b", "alerts": [], "backlight": 40, "health": "ok", "problem": null })
    );
    broker.publish("p/text/notify/set", "Dinner");
    rig.shows("text", "Dinner");
    rig.reload_with(&configuration(&broker, TEXT, ""));
    broker.publish("p/text/text/set", "Hello $(id)");
    rig.shows("text", "Hello $(id)");
    for (topic, payload, warning) in [
        ("p/text/backlight/set", "101", "send 0 to 100"),
        ("p/txet/text/set", "x", "did you mean"),
        ("p/text/page/set", "gone", "there is no page"),
    ] {
        broker.publish(topic, payload);
        rig.warns("text", warning);
    }
    rig.lcdbus("reload");
    eventually(|| rig.status("text")["warnings"] == json!([]));
}

#[test]
fn only_a_new_message_for_a_remote_action_runs_a_command() {
    let (broker, mut rig) = (Mosquitto::new(), Rig::idle(""));
    let [local, plain, dial] = ["local", "plain", "dial"].map(|name| noting_action(&rig, name));
    let menu = "[menu.m]\nitems = [{ text = 'Dial', kind = 'slider', action = 'dial' }]\n";
    let tables = format!("{VALUE_PAGE}{local}{plain}remote = true\n{dial}remote = true\n{menu}");
    rig.write("lcdbus.toml", configuration(&broker, TEXT, &tables));
    broker.retain("p/action/plain/set", "PRESS");
    broker.retain("p/text/notify/set", "Old news");
    broker.retain("p/value/v/set", "kept");
    rig.start(&[]);
    rig.warns("text", "a retained or empty message starts no action");
    eventually(|| rig.lcdbus("get").contains("v=kept"));
    assert_eq!(rig.reads("text"), "<kept>");
    assert!(rig.lcdbus("status").contains("retained, so it may be older"));
    broker.retain("p/action/plain/set", "");
    broker.publish("p/action/local/set", "PRESS");
    rig.warns("text", "give it remote = true");
    broker.publish("p/action/dial/set", "5; reboot");
    rig.warns("text", "is not one that the menu item");
    let ran = || std::fs::read_to_string(rig.path("ran")).unwrap_or_default();
    broker.publish("p/action/dial/set", "40");
    eventually(|| !ran().is_empty());
    broker.publish("p/action/plain/set", "$(id)");
    eventually(|| ran().lines().count() > 1);
    assert_eq!(ran(), "dial:40\nplain:\n");
}

#[test]
fn an_action_publishes_once_or_says_that_it_could_not() {
    let panel = format!("{TEXT}on_key = {{ a = 'lamp' }}\nmenu = 'm'\n");
    let tables = "[action.lamp]\npublish = { topic = 'lamp', payload = 'TOGGLE' }\n\
        [action.mode]\npublish = { topic = 'mode', retain = true }\n\
        [menu.m]\nitems = [{ text = 'Mode', kind = 'choice', choices = ['eco', 'boost'], action = 'mode' }]";
    let (mut broker, rig) = online(&panel, tables);
    rig.press("text", "a");
    broker.says("lamp", "TOGGLE");
    eventually(|| rig.status("text")["showing"] != "(notice)");
    rig.press("text", "enter enter back");
    broker.says("mode", "boost");
    assert_eq!((broker.retained("mode").as_str(), broker.texts("lamp").len()), ("boost", 1));
    broker.stop();
    rig.warns("text", "MQTT is not connected");
    rig.press("text", "a");
    rig.shows("text", "Failed");
    broker.start("");
    broker.says("p/text/state", "ready");
    eventually(|| rig.status("text")["warnings"] == json!([]));
    broker.catch_up();
    assert!(broker.texts("lamp").is_empty());
}

#[test]
fn a_snapshot_has_the_colours_of_its_panel() {
    let page = "snapshots = true\n[page.a]\npriority = 'alert'\ncolor = 'magenta'\ntext = 'a'";
    let (broker, rig) = online(colour::HAT, page);
    assert_eq!(colour::pixels(&rig, "hat").get(2, 2), [255, 0, 255]);
    let glass = rig.feed("snapshot hat - --format png", b"").stdout;
    eventually(|| broker.payloads("p/hat/snapshot").last() == Some(&glass));
}

#[test]
fn keys_and_snapshots_go_out_only_if_asked_for_and_never_from_a_menu() {
    let panel = format!("{DOTS}menu = true\n{TEXT}");
    let (broker, rig) = online(&panel, "");
    rig.press("dots", "left");
    rig.reload_with(&configuration(&broker, &panel, "keys = true\nsnapshots = true"));
    let glass = || rig.feed("snapshot dots - --format png", b"").stdout;
    let (blank, snapshots) = (glass(), || broker.payloads("p/dots/snapshot"));
    eventually(|| !snapshots().is_empty());
    rig.press("dots", "right enter down");
    assert_ne!(glass(), blank);
    // Two new snapshots of another panel show that a whole round has passed with the menu open.
    for word in ["one", "two"] {
        rig.lcdbus(&format!("text text {word}"));
        let witness = rig.feed("snapshot text - --format png", b"").stdout;
        eventually(|| broker.payloads("p/text/snapshot").last() == Some(&witness));
    }
    rig.lcdbus("text dots Hello");
    rig.press("dots", "back up");
    let hello = glass();
    eventually(|| snapshots().last() == Some(&hello));
    assert!(snapshots() == [blank, hello]);
    let events = ["right", "enter", "up"].map(|key| json!({ "event_type": key }).to_string());
    assert_eq!(broker.texts("p/dots/key"), events);
    assert_eq!(rig.log().matches("dots is ready").count(), 1);
}

#[test]
fn home_assistant_is_told_of_each_panel_and_of_those_that_have_gone() {
    let both = format!("{TEXT}keys = {{ enter = 26 }}\nstatus_page = true\n{DOTS}");
    let (broker, mut rig) = online(&both, "keys = true");
    let first = announcements(&broker).pop().unwrap();
    let of_text = [
        "text_binary_sensor",
        "text_event",
        "text_light",
        "text_notify",
        "text_select",
        "text_text",
    ];
    let mut all = entities(&first);
    all.sort();
    assert_eq!(all, [&["dots_binary_sensor", "dots_notify", "dots_text"], &of_text[..]].concat());
    assert_eq!(first["components"]["text_light"]["entity_category"], "config");
    assert_eq!(first["components"]["text_select"]["options"], json!(["status"]));
    assert_eq!(first["components"]["text_event"]["event_types"], json!(["enter", "long-enter"]));
    let count = announcements(&broker).len();
    broker.publish("homeassistant/status", "online");
    eventually(|| announcements(&broker).len() == 2 * count);

    // The panel is removed while the service does not run.
    rig.stop(Signal::SIGTERM);
    broker.retain("p/door/state", "Somebody else's");
    rig.write("lcdbus.toml", configuration(&broker, TEXT, ""));
    rig.start(&[]);
    let removes = |one: &Json| one["components"]["dots_text"] == json!({ "platform": "text" });
    eventually(|| announcements(&broker).iter().any(removes));
    eventually(|| announcements(&broker).last().is_some_and(|last| entities(last).len() == 4));
    assert_eq!(
        [broker.retained("p/dots/state"), broker.retained("p/door/state")],
        ["", "Somebody else's"]
    );

    rig.reload_with(&configuration(&broker, TEXT, "").replace("'p'", "'q'"));
    broker.says("q/status", "online");
    let moved = announcements(&broker).pop().unwrap();
    assert_eq!(moved["availability_topic"], "q/status");
    assert_eq!(
        moved["components"]["text_text"]["unique_id"],
        first["components"]["text_text"]["unique_id"]
    );
}

#[test]
fn it_outlasts_each_restart_and_shows_nothing_stale() {
    let mut broker = Mosquitto::stopped();
    let tables = "[source.a]\nmqtt = 'kept'\n[source.b]\nmqtt = 'live'\n[page.a]\ntext = '<{source:a} {source:b} {value:v}>'";
    let mut rig = Rig::new(&configuration(&broker, TEXT, tables));
    rig.warns("text", "refuses the connection");
    assert!(text_of(&rig.feed("health", b"").stdout).starts_with("WARNING: MQTT is not connected"));
    broker.start("");
    broker.says("p/status", "online");
    broker.retain("kept", "1");
    broker.publish("live", "2");
    broker.retain("p/value/v/set", "3");
    rig.shows("text", "<1 2 3>");
    rig.lcdbus("set v 4");

    broker.stop();
    rig.shows("text", "<- - 4>");
    broker.start("");
    rig.shows("text", "<1 - 4>");

    broker.publish("live", "5");
    rig.shows("text", "<1 5 4>");
    rig.signal_helpers(Signal::SIGKILL);
    eventually(|| broker.texts("p/status").ends_with(&["offline".into(), "online".into()]));
    rig.shows("text", "<1 - 4>");

    rig.stop(Signal::SIGKILL);
    broker.says("p/status", "offline");
    rig.start(&[]);
    broker.says("p/status", "online");
    rig.shows("text", "<1 - 4>");
}

#[test]
fn a_huge_retained_message_is_dropped_and_a_flood_ends_on_its_newest_value() {
    let broker = Mosquitto::new();
    broker.retain("room", vec![b'x'; 3 << 20]);
    let rig = Rig::new(&configuration(&broker, TEXT, TOPIC_PAGE));
    rig.warns("text", "room: a message was dropped: the limit is 65536 bytes");
    broker.publish("p/value/v/set", vec![b'x'; 65537]);
    rig.warns("text", "v/set\\\": a message was dropped");
    broker.publish("p/value/v/set", vec![b'x'; 65536]);
    eventually(|| rig.lcdbus("get").len() > 65536);
    broker.flood("room", 5000);
    rig.shows("text", "<5000>");
    assert_eq!(broker.texts("p/status"), ["online"]);
}

#[test]
fn a_wrong_login_certificate_or_port_is_explained_and_the_password_never_shown() {
    let mut broker = Mosquitto::stopped();
    let make = "key='-newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -x509'
        openssl req $key -subj /CN=ca -keyout ca.key -out ca.pem
        openssl req $key -subj /CN=other -keyout other.key -out other.pem
        openssl req $key -subj /CN=broker -keyout key.pem -out cert.pem -CA ca.pem -CAkey ca.key \\
            -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1
        mosquitto_passwd -b -c users me hunter2";
    succeed(broker.command("sh").args(["-ec", make]));
    broker.start("certfile cert.pem\nkeyfile key.pem\npassword_file users");
    let (folder, port) = (broker.folder.path().display(), broker.second_port);
    let sound = format!(
        "{TEXT}[mqtt]\nprefix = 'p'\nbroker = 'mqtts://127.0.0.1:{port}'\nuser = 'me'\npassword_file = 'right'\nca_file = '{folder}/ca.pem'\n"
    );
    let without_ca = sound.replace("ca_file", "#");
    let mut rig = Rig::idle(TEXT);
    rig.write("right", "hunter2\r\n");
    rig.write("wrong", "hunter2 too");
    rig.start(&[
        ("LCDBUS_LOG", "trace"),
        ("SSL_CERT_FILE", &format!("{folder}/ca.pem")),
        ("SSL_CERT_DIR", ""),
    ]);
    let cases = [
        (sound.replace("'right'", "'wrong'"), "refuses the login; check user and password_file"),
        (sound.replace("'right'", "'absent'"), "absent cannot be read"),
        (sound.replace("ca.pem", "other.pem"), "from an authority that is not trusted"),
        (sound.replace("ca.pem", "users"), "holds no certificate"),
        (sound.replace("127.0.0.1", "localhost"), "has a certificate for another name"),
        (without_ca.replace("mqtts", "mqtt"), "mqtt:// or mqtts://"),
        (sound.replace(&port.to_string(), &broker.port.to_string()), "mqtt://"),
    ];
    for (text, expected) in cases {
        rig.reload_with(&text);
        rig.warns("text", expected);
        let doctor = rig.feed("doctor lcdbus.toml", b"");
        let said = text_of(&doctor.stdout);
        assert!(
            said.lines()
                .any(|line| line.starts_with("fault") && line.contains("MQTT is not connected")),
            "{said}"
        );
        assert!(![said, rig.lcdbus("status"), rig.log()].concat().contains("hunter2"));
    }
    for (count, text) in [(1, sound), (2, without_ca)] {
        rig.reload_with(&text);
        eventually(|| {
            broker.texts("p/status").iter().filter(|status| *status == "online").count() == count
        });
    }
    broker.publish("p/text/text/set", "In private");
    rig.shows("text", "In private");
}

#[test]
fn a_table_with_an_error_is_left_out_whole_at_the_start() {
    let broker = Mosquitto::stopped();
    let rig = Rig::new(&configuration(&broker, TEXT, "ca_fiel = 'ca.pem'"));
    rig.warns("text", "mqtt is left out");
    assert!(rig.helpers().is_empty());
}

fn recipe(name: &str, broker: &Mosquitto) -> Rig {
    let text = std::fs::read_to_string(project(&format!("config/{name}.toml"))).unwrap();
    Rig::new(&text.replace("mqtt://broker.lan", &format!("mqtt://127.0.0.1:{}", broker.port)))
}

#[test]
fn the_home_recipe_shows_rooms_and_a_notice_and_toggles_its_lamp() {
    let broker = Mosquitto::new();
    let rig = recipe("home", &broker);
    broker.says("lcdbus/hall/status", "online");
    // A panel whose text can be read takes the OLED's place.
    let text = text_of(&rig.read("lcdbus.toml"));
    rig.reload_with(
        &text.replace("board = \"adafruit-oled-bonnet\"", "board = 'pcf8574'\nsize = '20x4'"),
    );
    for (room, temperature) in [("living", 21.4), ("bedroom", 17.5), ("office", -3.0)] {
        broker.publish(
            &format!("zigbee2mqtt/{room}"),
            json!({ "temperature": temperature }).to_string(),
        );
    }
    broker.publish("zigbee2mqtt/door", r#"{"contact": false}"#);
    rig.press("front", "enter");
    broker.says("cmnd/lamp/POWER", "TOGGLE");
    broker.publish("stat/lamp/POWER", "ON");
    for text in ["21°", "18°", "-3°", "Door open", "Lamp on"] {
        rig.shows("front", text);
    }
    assert_eq!(rig.status("front")["warnings"], json!([]));
    broker.publish("lcdbus/hall/front/notify/set", "Washing is done");
    rig.shows("front", "Washing is done");
}

#[test]
fn the_fleet_recipe_finds_its_topics_by_the_hosts_name() {
    let (broker, host) =
        (Mosquitto::new(), nix::unistd::gethostname().unwrap().into_string().unwrap());
    let rig = recipe("fleet", &broker);
    broker.says(&format!("fleet/{host}/panel/status"), "online");
    broker.retain(&format!("fleet/{host}/message"), "Welcome");
    let text = text_of(&rig.read("lcdbus.toml"));
    rig.reload_with(&text.replace("board = \"gfx-hat\"", "board = 'pcf8574'\nsize = '20x4'"));
    rig.shows("front", "Welcome");
    rig.press("front", "long-enter");
    broker.says(&format!("fleet/{host}/help"), &format!("\"kiosk\":\"{host}\""));
}

#[test]
fn a_json_payload_keeps_types_and_escapes_text() {
    let broker = Mosquitto::new();
    let rig = Rig::new(&format!(
        "{TEXT}on_key = {{ f1 = 'send' }}\n[mqtt]\nprefix = 'p'\nbroker = 'mqtt://127.0.0.1:{}'\n[action.send]\n\
         publish = {{ topic = 'heat', json = {{ to = '{{value:n}}', by = 'Mr {{value:name}}', list = [1, true] }} }}",
        broker.port
    ));
    broker.says("p/status", "online");
    rig.press("text", "f1");
    rig.shows("text", "Failed");
    rig.lcdbus("set n 21.5");
    rig.lcdbus("set name \",\"x\":\"{time}");
    eventually(|| {
        rig.press("text", "f1");
        !broker.texts("heat").is_empty()
    });
    let sent: serde_json::Value = serde_json::from_str(&broker.texts("heat")[0]).unwrap();
    assert_eq!(sent, json!({ "to": 21.5, "by": "Mr \",\"x\":\"{time}", "list": [1, true] }));
}

#[test]
fn the_queue_recipe_keeps_its_ticket_over_a_reboot_with_no_broker() {
    let mut broker = Mosquitto::new();
    let mut rig = recipe("queue", &broker);
    broker.says("shop/counter/status", "online");
    broker.publish("shop/counter/value/ticket/set", "413");
    eventually(|| rig.status("front")["showing"] == "ticket");
    rig.press("front", "enter enter");
    assert!(announcements(&broker).is_empty());
    rig.lcdbus("snapshot front glass.png");
    let code = succeed(rig.command("zbarimg").args(["--quiet", "--raw", "--nodbus", "glass.png"]));
    assert_eq!(code.trim(), "https://example.com/menu");
    // The rows below the clock, each of 24 bytes.
    let ticket =
        |rig: &Rig| rig.dots("front").rchunks(24).take(45).flatten().copied().collect::<Vec<u8>>();
    let before = ticket(&rig);
    eventually(|| {
        ["state/kept-values.json", "state/kept-recent.json"].iter().all(|file| {
            std::fs::read_to_string(rig.path(file)).is_ok_and(|text| text.contains("\"415\""))
        })
    });
    broker.stop();
    rig.reboot(Signal::SIGKILL);
    assert!(ticket(&rig) == before);
    assert!(rig.lcdbus("status").contains("{value:ticket} from before the last boot"));
}
