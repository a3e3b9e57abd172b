//! Saved state on disks that are full, read-only or damaged, and under kill -9.

use std::fs;

use nix::sys::signal::Signal;

use crate::rig::*;
use crate::small_disk::SmallDisk;

type Trouble = fn(&mut SmallDisk, bool);
const TROUBLES: [Trouble; 2] = [SmallDisk::set_full, SmallDisk::set_read_only];

#[track_caller]
fn warns_everywhere(rig: &Rig, text: &str) {
    rig.warns("text", text);
    eventually(|| matches!(rig.health(), (1, line) if line.contains(text)));
}

fn card_has(rig: &Rig, text: &str) -> bool {
    let has = |name| fs::read_to_string(rig.path(name)).is_ok_and(|saved| saved.contains(text));
    has("state/kept-values.json") || has("state/kept-values.journal")
}

#[test]
fn a_stale_file_in_ram_never_replaces_something_newer() {
    for trouble in TROUBLES {
        let mut rig = Rig::idle(TEXT);
        let mut disk = SmallDisk::under(&rig, "run");
        rig.start(&[]);
        rig.lcdbus("set t OLD --keep");
        rig.lcdbus("text text Old");
        trouble(&mut disk, true);
        rig.lcdbus(&format!("set padding {}", "x".repeat(20_000)));
        rig.lcdbus("set t NEW --keep");
        rig.lcdbus("text text New");
        warns_everywhere(&rig, "run/values.json: ");
        eventually(|| card_has(&rig, "NEW"));
        rig.restart(Signal::SIGKILL);
        assert_eq!(rig.lcdbus("get t"), "NEW\n");
        assert_ne!(rig.reads("text"), "Old");
        rig.stop(Signal::SIGKILL);
        trouble(&mut disk, false);
        rig.start(&[]);
        assert_eq!(rig.lcdbus("get t"), "NEW\n");
    }
}

#[test]
fn a_card_that_cannot_be_written_warns_and_fails_the_next_keep_until_it_is_mended() {
    for trouble in TROUBLES {
        let mut rig = Rig::idle(TEXT);
        let mut disk = SmallDisk::under(&rig, "state");
        rig.start(&[]);
        trouble(&mut disk, true);
        rig.lcdbus("set a 1 --keep");
        rig.lcdbus("backlight text 40");
        warns_everywhere(&rig, "kept-values.json: ");
        warns_everywhere(&rig, "levels.json: ");
        assert!(rig.refused("set b 2 --keep").1.contains("a reboot will lose it"));
        trouble(&mut disk, false);
        rig.lcdbus("set c 3 --keep");
        eventually(|| rig.health().0 == 0);
        rig.reboot(Signal::SIGKILL);
        assert_eq!(
            (rig.lcdbus("get"), rig.lcdbus("backlight text")),
            ("a=1\nb=2\nc=3\n".into(), "40\n".into())
        );
    }
}

#[test]
fn a_torn_file_is_set_aside_and_warns_until_its_owner_removes_it() {
    let mut rig = Rig::idle(TEXT);
    rig.write("state/kept-values.json", "{\"version\":1,\"bo");
    rig.start(&[]);
    warns_everywhere(&rig, "kept-values.json was damaged");
    assert!(rig.refused("set a 1 --keep").1.contains("what it held is lost"));
    rig.lcdbus("set b 2 --keep");
    rig.reboot(Signal::SIGTERM);
    assert_eq!((rig.lcdbus("get").as_str(), rig.health().0), ("a=1\nb=2\n", 1));
    assert_eq!(rig.read("state/kept-values.json.damaged"), b"{\"version\":1,\"bo");
    fs::remove_file(rig.path("state/kept-values.json.damaged")).unwrap();
    eventually(|| rig.health().0 == 0);
}

#[test]
fn files_that_cannot_be_read_for_a_while_are_kept_and_then_merged() {
    for is_mended_while_stopped in [false, true] {
        let mut rig = Rig::new(TEXT);
        for words in ["set a 1 --keep", "set b 2 --keep", "set c 3 --keep", "backlight text 40"] {
            rig.lcdbus(words);
        }
        rig.stop(Signal::SIGTERM);
        fs::remove_dir_all(rig.path("run")).and_then(|()| fs::create_dir(rig.path("run"))).unwrap();
        // Reading a folder fails, even for root.
        let names = ["kept-values.json", "levels.json"];
        for name in names {
            let path = rig.path("state").join(name);
            fs::rename(&path, rig.path(name))
                .and_then(|()| std::os::unix::fs::symlink("..", path))
                .unwrap();
        }
        rig.start(&[]);
        warns_everywhere(&rig, "cannot read");
        assert!(rig.refused("set b new --keep").1.contains("a reboot will lose it"));
        if is_mended_while_stopped {
            rig.stop(Signal::SIGTERM);
        }
        for name in names {
            assert!(rig.path("state").join(name).is_symlink());
            fs::rename(rig.path(name), rig.path("state").join(name)).unwrap();
        }
        if is_mended_while_stopped {
            rig.start(&[]);
        }
        eventually(|| rig.health().0 == 0);
        for _ in 0..2 {
            assert_eq!(
                (rig.lcdbus("get"), rig.lcdbus("backlight text")),
                ("a=1\nb=new\nc=3\n".into(), "40\n".into())
            );
            rig.reboot(Signal::SIGTERM);
        }
    }
}

#[test]
fn a_limit_on_the_size_of_files_is_only_a_failed_save() {
    let mut rig = Rig::idle(TEXT);
    rig.launch(&["--simulate"], &[]);
    let id = rig.daemon.as_ref().unwrap().0.id().to_string();
    succeed(rig.command("prlimit").args(["--fsize=10000:", "--pid", &id]));
    rig.lcdbus(&format!("set long {}", "x".repeat(20_000)));
    warns_everywhere(&rig, "File too large");
    rig.lcdbus("set long short");
    eventually(|| rig.health().0 == 0);
}

#[test]
fn one_change_among_many_kept_values_writes_little() {
    let mut rig = Rig::new(TEXT);
    for key in 0..4 {
        rig.lcdbus(&format!("set {key} {} --keep", "x".repeat(60_000)));
    }
    rig.lcdbus("set n first --keep");
    rig.restart(Signal::SIGTERM);
    rig.lcdbus("set n second --keep");
    eventually(|| card_has(&rig, "second"));
    let whole = rig.read("state/kept-values.json");
    rig.lcdbus("set n third --keep");
    eventually(|| card_has(&rig, "third"));
    assert!(
        rig.read("state/kept-values.json") == whole
            && rig.read("state/kept-values.journal").len() < 300
    );
    rig.reboot(Signal::SIGKILL);
    assert_eq!((rig.lcdbus("get n").as_str(), rig.lcdbus("get 3").len()), ("third\n", 60_001));
}

#[tokio::test]
async fn kill_9_at_any_moment_loses_nothing_that_was_answered_and_damages_no_file() {
    let (mut rig, mut random) = (Rig::new(TEXT), fastrand::Rng::with_seed(1));
    let client = rig.connect().await;
    let text_for = |number: u32| format!("{number:08}{}", "x".repeat(number as usize % 7 * 900));
    let number_of =
        |rig: &Rig, key: u32| rig.lcdbus(&format!("get {key}"))[..8].parse::<u32>().unwrap();
    let mut next = 0;
    for round in 0..20 {
        let (answered, unanswered) = (next + random.u32(8..40), random.u32(..200));
        for number in next..answered {
            client
                .call(ROOT, "Manager.SetKeptValue", &((number % 8).to_string(), text_for(number)))
                .await
                .unwrap();
        }
        next = answered + unanswered;
        let calls = (answered..next).map(|number| {
            Client::message(
                ROOT,
                "Manager.SetKeptValue",
                &((number % 8).to_string(), text_for(number)),
            )
        });
        let replies = client.send_all(calls.collect()).await;
        if round % 4 == 3 {
            rig.reboot(Signal::SIGKILL);
        } else {
            rig.restart(Signal::SIGKILL);
            assert!((0..8).all(|key| number_of(&rig, key) + 8 >= answered), "{round}");
        }
        replies.await;
        assert_eq!(rig.health().0, 0, "{}", rig.log());
        for line in rig.lcdbus("get").lines() {
            let text = line.split_once('=').unwrap().1;
            assert_eq!(text, text_for(text[..8].parse().unwrap()));
        }
    }
}

const GRAPH: &str = "[page.a]\nrows = [{ graph = '{value:v}' }]\n";

#[test]
fn a_graph_outlasts_a_start_that_leaves_its_page_out() {
    let mut rig = Rig::new(&format!(
        "{DOTS}{GRAPH}[page.b]\nwhen = '{{value:never}}'\nrows = [{{ graph = '{{cpu}}' }}]"
    ));
    [1, 9, 4, 7].iter().for_each(|value| drop(rig.lcdbus(&format!("set v {value}"))));
    let (before, sound) = (rig.dots("dots"), text_of(&rig.read("lcdbus.toml")));
    rig.write("lcdbus.toml", sound.replacen("rows", "rwos", 1));
    rig.restart(Signal::SIGTERM);
    rig.restart(Signal::SIGTERM);
    rig.reload_with(&sound);
    assert!(rig.dots("dots") == before);
}

#[test]
fn a_graph_of_an_hour_comes_back_after_a_reboot_with_a_gap() {
    let page = "[page.a]\nrows = [{ graph = '{value:v}', span_seconds = 3600 }, { graph = '{value:v}', span_seconds = 600 }]";
    let mut rig = Rig::new(&format!("{DOTS}{page}"));
    rig.lcdbus("set v 7");
    rig.stop(Signal::SIGTERM);
    let graphs = |rig: &Rig| {
        serde_json::from_slice::<serde_json::Value>(&rig.read("state/kept-history.json")).unwrap()
    };
    let mut saved = graphs(&rig);
    assert_eq!(saved["graphs"].as_array().unwrap().len(), 1);
    // As if it had been saved in an earlier boot, which ended ten minutes before this one began.
    let uptime = nix::time::ClockId::CLOCK_BOOTTIME.now().unwrap().tv_sec();
    saved["boot"] = "earlier".into();
    saved["graphs"][0]["span_seconds"] = 604_800.into();
    saved["graphs"][0]["ends_at"] = (jiff::Timestamp::now().as_second() - uptime - 600).into();
    let earlier = saved.to_string();
    let count_of_points = |rig: &mut Rig| {
        fs::remove_dir_all(rig.path("run")).and_then(|()| fs::create_dir(rig.path("run"))).unwrap();
        rig.start(&[]);
        rig.stop(Signal::SIGTERM);
        let points = graphs(rig)["graphs"][0]["points"].as_array().unwrap().clone();
        points.iter().filter(|point| **point == 7.0).count()
    };
    assert!(count_of_points(&mut rig) >= 1);
    rig.write("state/kept-history.json", earlier);
    rig.write("lcdbus.toml", format!("{DOTS}{}", page.replace("3600", "604800")));
    // On a machine that has been up for most of a week, the points have left the graph.
    assert!(count_of_points(&mut rig) >= usize::from(uptime < 500_000));
}
