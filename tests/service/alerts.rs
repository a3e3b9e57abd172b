//! Alerts whose readings come from commands that fail or write in bursts.

use nix::sys::signal::Signal;

use crate::actions::{configure, start};
use crate::rig::*;

#[test]
fn every_line_of_a_burst_is_a_reading_that_conditions_see() {
    let command = "command = 'echo key=found; seq 5000; printf \"ERROR\\nok\\n\"; exec sleep 999'\nfollow = true";
    let rig = start(&format!(
        "[source.log]\n{command}\n[page.a]\npriority = 'alert'\nwhen = '{{source:log}} == ERROR'\n\
         min_seconds = 3600\ntext = '{{source:log|key(key)}} {{source:log}}'"
    ));
    rig.shows("text", "found ok");
}

#[test]
fn an_alert_outlasts_its_failed_command_and_a_crash_with_a_dead_sensor() {
    let mut rig = Rig::idle("");
    rig.write("t", "80");
    configure(
        &rig,
        "[source.t]\ncommand = 'cat HERE/t'\nMINE\nevery_seconds = 1\n\
         [page.hot]\npriority = 'alert'\nwhen = '{source:t} > 75'\ntext = 'hot {source:t}'",
    );
    rig.start(&[]);
    rig.shows("text", "hot 80");
    std::fs::remove_file(rig.path("t")).unwrap();
    rig.shows("text", "hot -");
    rig.restart(Signal::SIGKILL);
    rig.warns("text", "exit status 1");
    assert_eq!((rig.reads("text").as_str(), rig.health().0), ("hot -", 1));
    rig.write("t", "warm");
    eventually(|| {
        rig.health().1.contains("cannot judge the alert hot: {source:t} and 75 are not both")
    });
    rig.write("t", "20");
    eventually(|| rig.health().0 == 0);
    rig.restart(Signal::SIGKILL);
    assert_eq!(rig.reads("text"), "");
}

#[test]
fn health_names_a_source_that_an_alert_needs_once_it_has_been_failing_for_a_while() {
    let rig = start(
        "[source.t]\ncommand = 'exit 3'\n[page.hot]\npriority = 'alert'\nwhen = '{source:t} > 75'\ntext = 'hot'",
    );
    eventually(|| rig.health().1.contains("cannot judge the alert hot: {source:t} has no value"));
    assert_eq!(rig.health().0, 1);
}
