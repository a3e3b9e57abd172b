//! MQTT when links stall, brokers repeat themselves, and Pis are copies of each other.

use nix::sys::signal::Signal;
use serde_json::Value as Json;

use crate::link::Link;
use crate::mosquitto::Mosquitto;
use crate::mqtt::{TOPIC_PAGE, VALUE_PAGE, configuration, noting_action, online};
use crate::rig::*;

fn behind_a_link(panels: &str, rest: &str) -> (Mosquitto, Link, Rig) {
    let broker = Mosquitto::new();
    let link = Link::to(broker.port);
    let text = configuration(&broker, panels, rest);
    let rig = Rig::new(&text.replace(&format!(":{}", broker.port), &format!(":{}", link.port)));
    broker.says("p/status", "online");
    (broker, link, rig)
}

/// Returns once the service is connected, and has taken all that the broker had for it.
fn catch_up(broker: &Mosquitto, rig: &Rig) {
    let mark = fastrand::u64(..).to_string();
    eventually(|| {
        broker.publish("p/value/mark/set", &mark);
        rig.lcdbus("get").contains(&mark)
    });
}

#[test]
fn a_retained_value_is_applied_once_over_reconnects_restarts_and_reboots() {
    let (broker, link, mut rig) = behind_a_link(TEXT, &format!("keep_values = true\n{VALUE_PAGE}"));
    let check_each_interruption = |rig: &mut Rig, expected: &str| {
        for interruption in 0..3 {
            match interruption {
                0 => link.cut(),
                1 => rig.restart(Signal::SIGKILL),
                _ => rig.reboot(Signal::SIGTERM),
            }
            catch_up(&broker, rig);
            assert_eq!(rig.lcdbus("get v").trim(), expected, "{interruption}");
        }
    };
    broker.retain("p/value/v/set", "S015");
    rig.shows("text", "<S015>");
    rig.lcdbus("set v S020 --keep");
    check_each_interruption(&mut rig, "S020");
    broker.publish("p/value/v/set", "S021");
    rig.shows("text", "<S021>");
    check_each_interruption(&mut rig, "S021");

    rig.stop(Signal::SIGTERM);
    broker.retain("p/value/v/set", "S030");
    rig.start(&[]);
    rig.shows("text", "<S030>");
}

#[test]
fn a_retained_message_counts_again_once_it_is_new_or_its_effect_has_gone() {
    let (broker, mut rig) = online(TEXT, VALUE_PAGE);
    broker.retain("p/value/v/set", "open");
    rig.shows("text", "<open>");
    rig.reboot(Signal::SIGTERM);
    rig.shows("text", "<open>");

    // Only by asking does the service learn that the broker no longer has the first message.
    broker.retain("p/value/v/set", "shut");
    rig.shows("text", "<shut>");
    eventually(|| {
        let saved: Json = serde_json::from_slice(&rig.read("run/values.json")).unwrap();
        saved["values"]["v"]["text"] == "shut" && saved["topics"]["p/value/v/set"]["live"].is_null()
    });
    rig.stop(Signal::SIGTERM);
    broker.retain("p/value/v/set", "open");
    rig.start(&[]);
    rig.shows("text", "<open>");
}

#[test]
fn a_retained_reading_that_has_expired_stays_so_until_a_new_one_comes() {
    // This page shows that the reading has been fresh since the start, however briefly.
    let witness = "\n[page.fresh]\npriority = 'high'\nwhen = '{source:s}'\nmin_seconds = 3600\ntext = 'fresh'";
    let (broker, mut rig) =
        online(TEXT, &(TOPIC_PAGE.replace("'room'", "'room'\nexpire_seconds = 1") + witness));
    broker.retain("room", "21");
    rig.shows("text", "fresh");
    rig.warns("text", "has not been written for 1 s");
    for is_reboot in [false, true] {
        if is_reboot {
            rig.reboot(Signal::SIGTERM)
        } else {
            rig.restart(Signal::SIGTERM)
        }
        catch_up(&broker, &rig);
        assert_eq!(rig.reads("text"), "<->");
    }
    broker.retain("room", "21");
    rig.shows("text", "fresh");
}

#[test]
fn a_publication_on_a_stalled_link_is_not_confirmed_and_never_sent_late() {
    let tables = "[action.lamp]\npublish = { topic = 'lamp', payload = 'TOGGLE' }";
    let panel = TEXT.replace("16x2", "20x4") + "on_key = { a = 'lamp' }\n";
    let (broker, link, rig) = behind_a_link(&panel, tables);
    catch_up(&broker, &rig);
    link.set_stalled(true);
    rig.press("text", "a");
    rig.shows("text", "not confirmed");
    rig.warns("text", "MQTT is not connected");
    rig.press("text", "a");
    rig.shows("text", "there is no");
    link.set_stalled(false);
    catch_up(&broker, &rig);
    broker.catch_up();
    assert!(broker.texts("lamp").is_empty());
    broker.says("p/status", "online");
}

#[test]
fn a_link_that_goes_silent_is_noticed_even_while_the_service_keeps_sending() {
    let turns = "dwell_seconds = 1\n[page.b]\ntext = '<{source:s}>'\ndwell_seconds = 1";
    let (broker, link, rig) = behind_a_link(TEXT, &format!("{TOPIC_PAGE}{turns}"));
    broker.retain("room", "21");
    rig.shows("text", "<21>");
    link.set_stalled(true);
    eventually(|| rig.health().1.contains("has stopped answering"));
    rig.shows("text", "<->");
}

#[test]
fn a_retained_message_that_a_bridged_broker_passes_on_starts_no_action() {
    let (mut far, mut broker, mut rig) = (Mosquitto::new(), Mosquitto::stopped(), Rig::idle(""));
    let bridge = format!(
        "connection far\naddress 127.0.0.1:{}\ntopic p/action/# in\nrestart_timeout 1",
        far.port
    );
    broker.start(&bridge);
    let actions = ["old", "new"].map(|name| noting_action(&rig, name) + "remote = true\n");
    rig.write("lcdbus.toml", configuration(&broker, TEXT, &actions.concat()));
    rig.start(&[]);
    broker.says("p/status", "online");
    far.retain("p/action/old/set", "PRESS");
    rig.warns("text", "a retained or empty message starts no action");
    far.stop();
    far.start("");
    eventually(|| broker.texts("p/action/old/set").len() == 2);
    far.publish("p/action/new/set", "PRESS");
    eventually(|| rig.path("ran").exists());
    eventually(|| text_of(&rig.read("ran")) == "new:\n");
}

#[test]
fn the_state_has_the_services_health() {
    let (broker, rig) = online(TEXT, "[page.typo]\ntxet = 'x'");
    broker.says("p/text/state", "\"health\":\"warning\"");
    let state: Json = serde_json::from_str(&broker.retained("p/text/state")).unwrap();
    assert_eq!(rig.health().1, format!("WARNING: {}\n", state["problem"].as_str().unwrap()));
    rig.reload_with(&configuration(&broker, TEXT, ""));
    broker.says("p/text/state", "\"health\":\"ok\"");
}

#[test]
fn two_services_with_one_prefix_or_one_machine_id_both_warn() {
    let cases = [("discovery = false", "'p'", "same MQTT prefix"), ("", "'q'", "same machine id")];
    for (keys, prefix, warning) in cases {
        let (broker, mut first) = online(TEXT, keys);
        first.restart(Signal::SIGKILL);
        catch_up(&broker, &first);
        assert_eq!(first.health().0, 0);
        let second = Rig::new(&configuration(&broker, TEXT, keys).replace("'p'", prefix));
        for rig in [&first, &second] {
            eventually(|| matches!(rig.health(), (1, line) if line.contains(warning)));
        }
        drop(second);
        broker.says(
            &format!("{}/status", prefix.trim_matches('\'')),
            if prefix == "'p'" { "online" } else { "offline" },
        );
    }
}

#[test]
fn the_bridge_sends_a_password_only_where_a_closed_file_says() {
    use std::os::unix::fs::PermissionsExt;
    let (broker, other) = (Mosquitto::new(), Mosquitto::new());
    let login = "user = 'me'\npassword_file = 'password'";
    let mut rig = Rig::idle(&configuration(&broker, TEXT, login));
    rig.write("password", "hunter2");
    rig.start(&[]);
    broker.says("p/status", "online");
    rig.write("lcdbus.toml", configuration(&other, TEXT, login));
    rig.signal_helpers(Signal::SIGKILL);
    rig.warns("text", "[mqtt] has changed since it was loaded");
    std::fs::set_permissions(rig.path("lcdbus.toml"), std::fs::Permissions::from_mode(0o666))
        .unwrap();
    rig.lcdbus("reload");
    rig.warns("text", "others can write");
    assert!(!other.log().contains("u'me'") && broker.log().contains("u'me'"));
}

#[test]
fn an_alert_outlasts_its_broker_and_sees_every_message() {
    let tables = "[source.door]\nmqtt = 'door'\njson = '/open'\n[source.n]\nmqtt = 'n'\n\
        [page.open]\npriority = 'alert'\nwhen = '{source:door}'\ntext = 'open'\n\
        [page.pulse]\nwhen = '{source:n} == 3'\nmin_seconds = 3600\ntext = 'pulse {source:n}'";
    let (broker, link, rig) = behind_a_link(TEXT, tables);
    catch_up(&broker, &rig);
    broker.flood("n", 150);
    rig.shows("text", "pulse 150");
    broker.publish("door", r#"{"open": true}"#);
    rig.shows("text", "open");
    link.cut();
    catch_up(&broker, &rig);
    broker.publish("door", r#"{"battery": 90}"#);
    rig.warns("text", "nothing at");
    assert_eq!(rig.reads("text"), "open");
    broker.publish("door", r#"{"open": false}"#);
    rig.shows("text", "pulse -");
}
