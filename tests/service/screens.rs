use std::collections::HashMap;

use futures_lite::StreamExt;
use zbus::zvariant::OwnedValue;

use crate::rig::*;

#[tokio::test]
async fn a_screen_goes_with_its_owner_unless_it_persists() {
    let rig = Rig::new(TEXT);
    rig.lcdbus("text text base");
    let (watcher, owner) = (rig.connect().await, rig.connect().await);
    let mut removals = watcher.signals("InterfacesRemoved").await;
    let kept = owner
        .create_screen(
            "text",
            Options::from([("priority", "high".into()), ("persist", true.into())]),
        )
        .await
        .unwrap();
    let passing =
        owner.create_screen("text", Options::from([("priority", "alert".into())])).await.unwrap();
    owner.call(&kept, "Canvas.SetText", &"kept").await.unwrap();
    owner.call(&passing, "Canvas.SetText", &"passing").await.unwrap();
    let visible = |path: &str| {
        succeed(rig.command("busctl").args([
            "get-property",
            "io.lcdbus1",
            path,
            "io.lcdbus1.Screen",
            "Visible",
        ]))
    };
    assert_eq!(
        [rig.reads("text"), visible(&passing), visible(&kept)],
        ["passing", "b true\n", "b false\n"]
    );

    owner.0.close().await.unwrap();
    let signal = removals.next().await.unwrap().unwrap();
    assert_eq!(
        signal
            .body()
            .deserialize::<(zbus::zvariant::ObjectPath, Vec<String>)>()
            .unwrap()
            .0
            .as_str(),
        passing
    );
    assert_eq!(rig.reads("text"), "kept");
    watcher.call(&kept, "Screen.SetPriority", &"background").await.unwrap();
    assert_eq!(rig.reads("text"), "base");
    watcher.call(&kept, "Screen.Close", &()).await.unwrap();
    assert_eq!(rig.status("text")["screens"], serde_json::json!([]));
}

#[tokio::test]
async fn screens_rotate_expire_and_go_stale_by_themselves() {
    let rig = Rig::new(TEXT);
    let client = rig.connect().await;
    let open = async |option: &'static str| {
        client.create_screen("text", Options::from([(option, 100u32.into())])).await.unwrap()
    };
    let turns = [open("dwell_ms").await, open("dwell_ms").await];
    let mut changes = client.signals("PropertiesChanged").await;
    let mut next_to_become = async |property: &str| loop {
        let signal = changes.next().await.unwrap().unwrap();
        let (_, changed, _): (String, HashMap<String, OwnedValue>, Vec<String>) =
            signal.body().deserialize().unwrap();
        if changed.get(property) == Some(&true.into()) {
            return signal.header().path().unwrap().to_string();
        }
    };
    let shown = [next_to_become("Visible").await, next_to_become("Visible").await];
    assert!(turns.iter().all(|screen| shown.contains(screen)));
    for screen in turns {
        client.call(&screen, "Screen.Close", &()).await.unwrap();
    }
    drop(changes);

    open("expire_ms").await;
    eventually(|| rig.status("text")["screens"] == serde_json::json!([]));
    open("stale_ms").await;
    eventually(|| rig.status("text")["screens"][0]["stale"] == true);
}

#[test]
fn a_notice_covers_the_panel_and_then_restores_it() {
    let rig = Rig::new(TEXT);
    rig.lcdbus("text text base");
    rig.lcdbus("notify text Ding --ms 600000");
    assert_eq!(rig.reads("text"), "Ding");
    rig.lcdbus("notify text Dong --ms 1");
    eventually(|| rig.reads("text") == "base");
}

#[tokio::test]
async fn several_widgets_change_as_one_frame_or_not_at_all() {
    let rig = Rig::new(TEXT);
    let client = rig.connect().await;
    let at = |x: u32, text: &'static str| Options::from([("x", x.into()), ("text", text.into())]);
    let frames = || rig.status("text")["frames"].as_u64().unwrap();
    let before = frames();
    client
        .call(
            "text",
            "Canvas.SetWidgets",
            &vec![("a", "text", at(0, "A")), ("b", "text", at(4, "B")), ("c", "text", at(8, "C"))],
        )
        .await
        .unwrap();
    assert_eq!((rig.reads("text"), frames()), ("A   B   C".into(), before + 1));
    assert!(
        client
            .call(
                "text",
                "Canvas.SetWidgets",
                &vec![("a", "", Options::new()), ("b", "text", at(99, "far"))]
            )
            .await
            .is_err()
    );
    client.call("text", "Canvas.RemoveWidget", &"b").await.unwrap();
    assert_eq!(rig.reads("text"), "A       C");
}

#[test]
fn a_row_of_a_code_scans_on_positive_and_negative_glass() {
    let rig = Rig::new(&all_five());
    for panel in ["square", "wide", "blue"] {
        let rows = "rows=[{ split = [{ rows = ['Desk', { center = 'S015' }] }, { qr = 'https://example.org/k?id=7' }] }]";
        rig.lcdbus(&format!("widget|{panel}|page|rows|{rows}"));
        rig.lcdbus(&format!("snapshot {panel} code.png"));
        let read =
            succeed(rig.command("zbarimg").args(["--quiet", "--nodbus", "--raw", "code.png"]));
        assert_eq!(read, "https://example.org/k?id=7\n");
    }
}

#[test]
fn a_qr_code_in_a_snapshot_decodes_with_zbar() {
    let rig = Rig::new(&all_five());
    // The ST7567's glass is negative, so its dark modules are the dots that are off.
    for (panel, more) in [("square", ""), ("wide", " x=100 width=40"), ("blue", " invert=true")] {
        rig.lcdbus(&format!("widget {panel} code qr text=https://example.org/k?id=7{more}"));
        rig.lcdbus(&format!("snapshot {panel} code.png"));
        assert_eq!(
            succeed(rig.command("zbarimg").args(["--quiet", "--nodbus", "--raw", "code.png"])),
            "https://example.org/k?id=7\n"
        );
    }
}

#[test]
fn pages_show_the_host_files_and_values_with_no_client() {
    let mut rig = Rig::idle("");
    let door = rig.path("door");
    let lines = format!(
        "{{hostname}}\\n{{ip:lo}} {{time:%Z}} {{cpu}} {{memory}} {{disk}} {{load}}\\n{{file:{}}} {{unit:none}} {{value:v}}\\n{{uptime}}",
        door.display()
    );
    let panel = TEXT.replace("16x2", "40x4").replace("e = 17", "e = [17, 27]");
    rig.write("lcdbus.toml", format!("{panel}[page.host]\nwidgets = [{{ kind = 'text', overflow = 'marquee', text = \"{lines}\" }}]"));
    rig.start(&[("TZ", "Asia/Tokyo")]);
    let glass = rig.reads("text");
    let shown: Vec<&str> = glass.split('|').collect();
    assert!(
        nix::unistd::gethostname().unwrap().to_string_lossy().starts_with(shown[0])
            && !shown[0].is_empty(),
        "{glass}"
    );
    let figures = shown[1].strip_prefix("127.0.0.1 JST ").unwrap().split(' ');
    assert_eq!(figures.filter(|figure| figure.parse::<f64>().is_ok()).count(), 4, "{glass}");
    assert!(shown[2] == "- - -" && shown[3].ends_with(['m', 'h']), "{glass}");
    rig.lcdbus("set v {hostname}");
    rig.write("door", "open\nsecond line");
    eventually(|| rig.reads("text").contains("|open - {hostname}|"));
    std::fs::remove_file(door).unwrap();
    eventually(|| rig.reads("text").contains("|- - {hostname}|"));
    assert_eq!(rig.log().matches("has no value").count(), 3, "once for each source: {}", rig.log());
}

#[tokio::test]
async fn a_failed_unit_raises_an_alert_that_wakes_the_backlight() {
    let pages = "[page.down]\ntext = 'web is {unit:web-1}'\npriority = 'alert'\nwhen = '{unit:web-1} == failed'";
    let rig = std::sync::Arc::new(Rig::new(&format!(
        "{}{pages}",
        TEXT.replace("pin = 18", "pin = 18, timeout_seconds = 1")
    )));
    let until = async |text: &'static str, light: u32| {
        let rig = rig.clone();
        tokio::task::spawn_blocking(move || {
            eventually(|| {
                rig.reads("text") == text && rig.status("text")["effective_backlight"] == light
            })
        })
        .await
        .unwrap();
    };
    until("", 0).await;
    let _systemd = crate::systemd::start(&rig, "failed", "loaded").await;
    until("web is failed", 100).await;
}
