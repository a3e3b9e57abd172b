//! Readings from files, the network and systemd, and the server recipe.

use std::time::{Duration, SystemTime};

use crate::rig::*;
use crate::systemd::{self, MANAGER, Manager, UNIT, Unit};

fn page(text: &str) -> String {
    format!("{TEXT}[page.a]\ntext = '{text}'\n")
}

fn warnings(rig: &Rig) -> String {
    rig.status("text")["warnings"].to_string()
}

#[test]
fn a_file_is_found_by_a_wildcard_read_from_its_end_and_given_up_when_old() {
    let mut rig = Rig::idle("");
    let folder = rig.folder.path().display().to_string();
    let source = format!(
        "[source.s]\nfile = '{folder}/*.csv'\nline = -1\nevery_seconds = 1\nexpire_seconds = 3600\n"
    );
    rig.write(
        "lcdbus.toml",
        page(&format!("{{source:s|group}} {{file:{folder}/j|json(/a)}}")) + &source,
    );
    rig.write("a.csv", (0..=200_000).map(|number| format!("{number}\r\n")).collect::<String>());
    rig.write("j", "{\n  \"a\": \"up\"\n}");
    rig.start(&[]);
    eventually(|| rig.reads("text") == "200,000 up");
    rig.write("b.csv", "1");
    rig.warns("text", &format!("{folder}/a.csv, {folder}/b.csv"));
    assert!(rig.reads("text") == "200,000 up" && warnings(&rig).contains("keeps its last value"));
    let file = std::fs::File::open(rig.path("b.csv")).unwrap();
    file.set_modified(SystemTime::now() - Duration::from_secs(3601)).unwrap();
    std::fs::remove_file(rig.path("a.csv")).unwrap();
    eventually(|| warnings(&rig).contains("has not been written for 3600 s"));
    assert_eq!(rig.reads("text"), "- up");
}

#[test]
fn traffic_and_disk_sizes_are_the_kernels() {
    let rig = Rig::new(
        &(page("{disk_size:/}")
            + "[page.b]\npriority = 'alert'\nwhen = '{net_rx:lo} > 20 kB/s'\ntext = '{net_tx:lo}'"),
    );
    let size = succeed(rig.command("df").args(["-B1", "--output=size", "/"]));
    // Other tests may be using the loopback interface.
    eventually(|| {
        size.trim().ends_with(&format!(" {}", rig.reads("text")))
            || size.trim().ends_with(&format!("\n{}", rig.reads("text")))
    });
    let socket = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    eventually(|| {
        socket.send_to(&[0; 60_000], socket.local_addr().unwrap()).unwrap();
        let glass = rig.reads("text");
        glass.ends_with(" kB/s") || glass.ends_with(" MB/s")
    });
}

#[test]
fn a_locale_changes_what_shows_and_not_what_conditions_see() {
    let english = "{date:%A} matches day";
    let rig = Rig::new(&format!(
        "locale = 'fr_FR'\n{}when = '{english}'",
        page("{date:%A} {value:v|round(1)}")
    ));
    rig.lcdbus("set v 2.25");
    let glass = rig.reads("text");
    assert!(glass.contains("di") && !glass.contains("day") && glass.ends_with(" 2,3"), "{glass}");
}

#[test]
fn units_follow_the_signals_of_a_systemd_that_comes_late_and_reloads() {
    let rig = Rig::new(&page("{unit:alias} {failed_units}<{failed_units:names}>"));
    assert!(rig.reads("text") == "- -<->" && warnings(&rig).contains("systemd is not on the bus"));
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let rig = std::sync::Arc::new(rig);
    let reads = async |expected: &'static str| {
        let rig = rig.clone();
        tokio::task::spawn_blocking(move || eventually(|| rig.reads("text") == expected))
            .await
            .unwrap();
    };
    runtime.block_on(async {
        let systemd = systemd::start(&rig, "inactive", "not-found").await;
        let objects = systemd.object_server();
        reads("- 0<>").await;

        let (manager, unit) = (
            objects.interface::<_, Manager>(MANAGER).await.unwrap(),
            objects.interface::<_, Unit>(UNIT).await.unwrap(),
        );
        assert!(manager.get().await.is_subscribed);
        unit.get_mut().await.load_state = "loaded";
        Manager::reloading(manager.signal_emitter(), false).await.unwrap();
        reads("inactive 0<>").await;

        (unit.get_mut().await.state, manager.get_mut().await.failed) = ("failed", 1);
        unit.get().await.active_state_changed(unit.signal_emitter()).await.unwrap();
        manager.get().await.n_failed_units_changed(manager.signal_emitter()).await.unwrap();
        reads("failed 1<a.path>").await;
        unit.get_mut().await.state = "inactive";
        unit.get().await.active_state_changed(unit.signal_emitter()).await.unwrap();
        reads("inactive|1<a.path>").await;
        assert_eq!(
            unit.get().await.times_asked.load(std::sync::atomic::Ordering::Relaxed),
            2,
            "a signal made it ask again"
        );

        systemd.close().await.unwrap();
        reads("- -<->").await;
    });
}

#[test]
fn the_server_recipe_runs_and_each_of_its_alerts_can_be_previewed() {
    // The recipe's commands have a test of their own.
    let rig = Rig::new(
        &std::fs::read_to_string(project("config/server.toml"))
            .unwrap()
            .replace("\"upsc\"", "\"true\""),
    );
    let mut pictures = std::collections::BTreeSet::new();
    for page in ["network", "disks", "temperature"] {
        rig.lcdbus(&format!("page front {page}"));
        // This machine may be hot or full, and an alert then covers the page.
        let status = rig.status("front");
        assert!(status["showing"] == page || status["alerts"] != serde_json::json!([]));
        pictures.insert(rig.lcdbus(&format!("preview lcdbus.toml --page {page} -o -")));
    }
    assert_eq!(pictures.len(), 3);
    let cases = [
        ("hot", "temperature=80", "temperature=70"),
        ("full", r#"disks={"percent":99}"#, r#"disks={"percent":9}"#),
        ("broken", "raid=degraded", "raid=ok"),
    ];
    for (page, bad, good) in cases {
        let is_up = |setting| {
            !rig.lcdbus(&format!("preview lcdbus.toml --page {page} --set {setting}"))
                .contains("when is false")
        };
        assert!(is_up(bad) && !is_up(good), "{page}");
    }
}
