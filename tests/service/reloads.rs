//! A reload happens whole or not at all, and loses no call.

use std::collections::HashMap;
use std::time::Duration;

use futures_lite::StreamExt;
use nix::sys::signal::Signal;
use nix::sys::stat::Mode;
use zbus::zvariant::OwnedValue;

use crate::rig::*;

#[tokio::test]
async fn an_image_that_is_being_decoded_shows_on_the_new_glass() {
    let rig = Rig::new(DOTS);
    let (painter, admin) = (rig.connect().await, rig.connect().await);
    let photo = ([b"P4\n5000 5000\n".as_slice(), &vec![0xff; 625 * 5000]].concat(), Options::new());
    for keys in ["font = '5x8'", "rotate = 90"] {
        // An attempt counts only if the decoder held its pixels before the reload, and ended after it.
        for attempt in 0.. {
            assert!(attempt < 20, "no reload landed during decoding");
            rig.write("lcdbus.toml", DOTS);
            rig.lcdbus("reload");
            rig.lcdbus("clear dots");
            rig.write("lcdbus.toml", format!("{DOTS}{keys}"));
            let idle = rig.process_status("RssAnon");
            let drawn =
                painter.send_all(vec![Client::message("dots", "Canvas.SetImage", &photo)]).await;
            let mut drawn = std::pin::pin!(drawn);
            let mut has_ended = false;
            while !has_ended && rig.process_status("RssAnon") < idle + 15_000 {
                has_ended =
                    tokio::time::timeout(Duration::from_millis(1), &mut drawn).await.is_ok();
            }
            let reloaded = admin.call(ROOT, "Manager.Reload", &()).await.unwrap();
            if !has_ended && number_of(&reloaded) < number_of(&drawn.await[0]) {
                break;
            }
        }
        painter.call("dots", "Panel.Sync", &()).await.unwrap();
        assert_eq!(rig.reads("dots").matches('#').count(), 64 * 64, "{keys}");
    }
}

#[tokio::test]
async fn a_panel_stays_on_the_bus_and_announces_its_new_size() {
    let rig = Rig::new(TEXT);
    let client = rig.connect().await;
    let rule = format!("type='signal',path_namespace='{ROOT}'");
    let mut signals =
        zbus::MessageStream::for_match_rule(rule.as_str(), &client.0, None).await.unwrap();
    rig.write("lcdbus.toml", TEXT.replace("16x2", "20x4"));
    rig.lcdbus("reload");
    let first = signals.next().await.unwrap().unwrap();
    assert_eq!(first.header().member().unwrap(), "PropertiesChanged");
    let (_, changed, _): (String, HashMap<String, OwnedValue>, Vec<String>) =
        first.body().deserialize().unwrap();
    assert_eq!([&changed["Columns"], &changed["Rows"]], [&20u32.into(), &4u32.into()]);
}

#[tokio::test]
async fn a_screen_keeps_its_path_and_power_stays_off() {
    let rig = Rig::new(DOTS);
    let (first, second) = (rig.connect().await, rig.connect().await);
    let old = first.create_screen("dots", Options::new()).await.unwrap();
    rig.lcdbus("power dots off");
    rig.write("lcdbus.toml", format!("{DOTS}rotate = 90\nfont = '5x8'"));
    rig.lcdbus("reload");
    assert_ne!(second.create_screen("dots", Options::new()).await.unwrap(), old);
    first.call(&old, "Canvas.SetText", &"mine").await.unwrap();
    assert_eq!(rig.lcdbus("power dots"), "off\n");
    assert!(!rig.replayed("dots", "txt").contains(&b'#'));
}

#[test]
fn each_reload_stands_alone_even_when_a_new_panel_takes_an_old_ones_path() {
    let rig = Rig::new(TEXT);
    for name in ["a-b", "a_b", "a-b"] {
        rig.write("lcdbus.toml", format!("{TEXT}{TEXT}"));
        rig.refused("reload");
        rig.write("lcdbus.toml", TEXT.replace("panel.text", &format!("panel.{name}")));
        rig.lcdbus("reload");
        rig.lcdbus(&format!("text {name} {name}"));
        assert_eq!(rig.reads(name), name);
    }
}

#[test]
fn a_conf_d_that_cannot_be_read_refuses_the_reload() {
    let mut rig = Rig::idle(DOTS);
    rig.write("conf.d/text.toml", TEXT);
    rig.start(&[]);
    rig.lcdbus("text text Kept");
    std::fs::rename(rig.path("conf.d"), rig.path("away")).unwrap();
    std::os::unix::fs::symlink("unmounted", rig.path("conf.d")).unwrap();
    assert!(rig.refused("reload").1.contains("conf.d: cannot be listed"));
    assert_eq!(rig.reads("text"), "Kept");

    // Version 1 starts in this state, so it still does, with a warning. The saved screen stays.
    rig.stop(Signal::SIGTERM);
    rig.start(&[]);
    assert!(rig.log().contains("conf.d: cannot be listed"));
    std::fs::rename(rig.path("away"), rig.path("unmounted")).unwrap();
    rig.lcdbus("reload");
    assert_eq!(rig.reads("text"), "Kept");
}

#[test]
fn a_pipe_among_the_files_holds_up_neither_a_reload_nor_a_stop() {
    let mut rig = Rig::new(DOTS);
    nix::unistd::mkfifo(&rig.path("pipe"), Mode::S_IRWXU).unwrap();
    let page = "[page.logo]\npanel = 'dots'\nwidgets = [{ kind = 'image', file = 'pipe' }]";
    rig.write("lcdbus.toml", format!("{DOTS}{page}"));
    assert!(rig.refused("reload").1.contains("is a pipe"));

    // The main file may be a pipe, so this reload waits for a writer.
    std::fs::rename(rig.path("pipe"), rig.path("lcdbus.toml")).unwrap();
    rig.daemon.as_ref().unwrap().signal(Signal::SIGHUP);
    rig.lcdbus("text dots Alive");
    assert_eq!(rig.stop(Signal::SIGTERM), Some(0));
}
