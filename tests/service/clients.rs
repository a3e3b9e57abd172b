//! Clients that do not wait, ask for too much, or leave.

use std::collections::HashMap;

use futures_lite::StreamExt;
use nix::sys::signal::Signal;
use zbus::message::Type;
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
    let daemon = rig.daemon.as_ref().unwrap();
    daemon.signal(Signal::SIGSTOP);
    send(&["--type=method_call"], &screen, "lost");
    send(&["--type=method_call"], &path_of("text"), "base");
    daemon.signal(Signal::SIGCONT);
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
async fn a_flood_of_snapshots_takes_one_thread() {
    let rig = Rig::new(DOTS);
    let (client, idle) = (rig.connect().await, rig.process_status("Threads"));
    let mut replies = zbus::MessageStream::from(&client.0)
        .map(|message| message.unwrap().message_type())
        .filter(|kind| *kind != Type::Signal);
    for _ in 0..60 {
        client.0.send(&Client::message("dots", "Panel.Snapshot", &"png")).await.unwrap();
    }
    for _ in 0..60 {
        assert_eq!(replies.next().await, Some(Type::MethodReturn));
        // The thread of the last snapshot may not have ended yet.
        assert!(rig.process_status("Threads") <= idle + 3);
    }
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
    rig.daemon.as_ref().unwrap().signal(Signal::SIGSTOP);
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
