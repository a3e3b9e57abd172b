//! Clients that do not wait, ask for too much, or leave.

use std::collections::HashMap;

use futures_lite::StreamExt;
use zbus::zvariant::OwnedValue;

use crate::rig::*;

#[tokio::test]
async fn a_call_from_a_client_that_has_left_is_applied_or_logged() {
    let rig = Rig::new(TEXT);
    let persistent = Options::from([("persist", true.into())]);
    let screen = rig.connect().await.create_screen("text", persistent).await.unwrap();
    let send = |flags: &[&str], path: &str, text: &str| {
        let call = [
            "--system",
            "--dest=io.lcdbus1",
            path,
            "io.lcdbus1.Canvas.SetText",
            &format!("string:{text}"),
        ];
        succeed(rig.command("dbus-send").args(flags).args(call));
    };
    let advice = || rig.log().matches("add --print-reply").count();

    // With the daemon paused, the sender has surely left before its call is read.
    rig.pause();
    send(&["--type=method_call"], &screen, "lost");
    send(&["--type=method_call"], &path_of("text"), "base");
    rig.resume();
    eventually(|| advice() == 1 && rig.reads("text") == "base");

    eventually(|| {
        send(&[], &screen, "a signal");
        rig.log().contains("it came as a signal")
    });
    rig.lcdbus("clear text");
    send(&["--print-reply"], &screen, "applied");
    assert_eq!(rig.reads("text"), "applied");
}

#[tokio::test]
async fn a_clients_snapshots_are_made_one_after_another() {
    let rig = Rig::new(DOTS);
    let client = rig.connect().await;
    // A quick call overtakes a snapshot unless that keeps its turn, and with it its one thread.
    let pair = |_| {
        [
            Client::message("dots", "Panel.Snapshot", &"png"),
            Client::message("dots", "Panel.GetStatistics", &()),
        ]
    };
    rig.pause();
    let replies = client.send_all((0..30).flat_map(pair).collect()).await;
    rig.resume();
    let replies = replies.await;
    assert!(replies.iter().map(number_of).is_sorted());
    assert!(replies.iter().map(|reply| reply.header().reply_serial()).is_sorted());
}

#[test]
fn clear_closes_a_named_screen_and_creates_none() {
    let rig = Rig::new(TEXT);
    rig.lcdbus("text|text|--screen|a\tb|Hello");
    for _ in 0..2 {
        rig.lcdbus("clear|text|--screen|a\tb");
        assert_eq!(rig.status("text")["screens"], serde_json::json!([]));
    }
}

#[tokio::test]
async fn sync_after_a_line_check_waits_for_the_picture() {
    let rig = Rig::new(&format!("{}readback = true", TEXT.replace("e = 17", "e = 17, rw = 27")));
    let client = rig.connect().await;
    rig.lcdbus("text text Hello");
    client.call("text", "Panel.CheckLines", &()).await.unwrap();
    client.call("text", "Panel.Sync", &()).await.unwrap();
    // Pausing the daemon keeps the trace as it was at the reply.
    rig.pause();
    assert_eq!(rows(&text_of(&rig.replayed("text", "txt"))), "Hello");
}

#[tokio::test]
async fn a_screen_is_hidden_before_the_next_one_is_shown() {
    let rig = Rig::new(TEXT);
    let client = rig.connect().await;
    let at = |priority: &'static str| Options::from([("priority", priority.into())]);
    let low = client.create_screen("text", at("background")).await.unwrap();
    let high = client.create_screen("text", at("high")).await.unwrap();
    let mut changes = client.signals("PropertiesChanged").await;
    client.call(&low, "Screen.SetPriority", &"alert").await.unwrap();
    for (path, visible) in [(high, false), (low, true)] {
        let signal = changes.next().await.unwrap().unwrap();
        let (_, changed, _): (String, HashMap<String, OwnedValue>, Vec<String>) =
            signal.body().deserialize().unwrap();
        assert_eq!(
            (signal.header().path().unwrap().as_str(), &changed["Visible"]),
            (&*path, &visible.into())
        );
    }
}
