//! Alerts while their readings are not known.

use proptest::prelude::*;
use proptest::{collection::vec, sample::select};

use super::*;
use crate::property::for_all;
use crate::reading::{Input as SourceInput, Update};
use crate::value::NoValue;

const SOURCES: &str = "[source.a]\nmqtt = 'a'\n[source.b]\nmqtt = 'b'\n[source.c]\nmqtt = 'c'\n";

fn with_alert(keys: &str) -> String {
    format!(
        "{CHARACTERS}{SOURCES}[page.home]\ntext = 'home'\n[page.hot]\npriority = 'alert'\n{keys}"
    )
}

impl Scene {
    fn hear(&mut self, topic: &str, text: Result<&str, NoValue>) {
        let source = Source::Input(SourceInput::Topic(topic.into()));
        let outcome = text.map(|text| Reading::new(text, self.now));
        self.readings.store(vec![Update { source, outcome, adds_point: true }], self.now);
        self.compositor.judge(&self.readings, self.now);
    }

    fn restart(&mut self, keys: &str) {
        let (alerts, now) = (self.compositor.screens.raised_alerts(), self.now);
        *self = Self { now, ..Self::new(keys) };
        self.compositor.screens.restore_alerts(alerts);
    }

    fn doubts_at(&mut self, seconds: u64) -> String {
        self.target_at(seconds);
        self.compositor
            .screens
            .alert_doubts()
            .map(|(alert, doubt)| format!("{alert}: {doubt}"))
            .collect()
    }
}

#[test]
fn a_source_that_fails_for_half_a_minute_is_a_doubt() {
    let mut scene = Scene::new(&with_alert("text = 'hot'\nwhen = '{source:a|default(0)} > 75'"));
    scene.hear("a", Ok("20"));
    assert_eq!(scene.doubts_at(100), "");
    scene.hear("a", Err("the broker is gone".into()));
    assert_eq!(
        (scene.doubts_at(129), scene.compositor.next_advance()),
        ("".into(), Some(130 * SECOND))
    );
    assert_eq!(scene.doubts_at(130), "hot: {source:a} has no value: the broker is gone");
    scene.hear("a", Ok("warm"));
    assert!(scene.doubts_at(131).contains("are not both numbers"));
    scene.hear("a", Ok("20"));
    assert_eq!(scene.doubts_at(132), "");
}

#[test]
fn a_source_that_waits_is_a_doubt_only_while_it_leaves_the_alert_open() {
    let mut scene = Scene::new(&with_alert("text = 'hot'\nwhen = '{source:a} and {source:b}'"));
    scene.hear("a", Ok("0"));
    assert_eq!(scene.doubts_at(60), "");
    scene.hear("a", Ok("1"));
    assert!(scene.doubts_at(60).starts_with("hot: {source:b} has no value: no first reading"));
}

#[test]
fn a_reading_that_the_glass_skips_raises_an_alert_for_its_min_seconds() {
    let mut scene =
        Scene::new(&with_alert("text = 'hot'\nwhen = '{source:a} == ERROR'\nmin_seconds = 5"));
    scene.hear("a", Ok("ERROR"));
    scene.hear("a", Ok("ok"));
    assert_eq!(
        (scene.reads_at(4), scene.compositor.next_advance()),
        ("hot".into(), Some(5 * SECOND))
    );
    assert_eq!(scene.reads_at(5), "home");
}

#[test]
fn an_alert_whose_rows_have_the_conditions_stays_too() {
    let rows =
        "rows = [{ left = 'leak', when = '{source:a}' }, { left = 'fire', when = '{source:b}' }]";
    let mut scene = Scene::new(&with_alert(rows));
    scene.hear("b", Ok("0"));
    scene.hear("a", Err("it is broken".into()));
    assert_eq!(scene.reads_at(0), "home");
    scene.hear("a", Ok("1"));
    scene.hear("a", Err("it is broken".into()));
    assert_eq!(scene.reads_at(1), "leak");
    scene.hear("a", Ok("0"));
    assert_eq!(scene.reads_at(2), "home");
}

#[test]
fn the_server_recipe_is_quiet_with_no_raid_and_keeps_its_alert_over_a_failed_read() {
    let recipe = include_str!("../../../../../config/server.toml");
    let keys = &recipe[recipe.find("[source.raid]").unwrap()..recipe.find("[source.ups]").unwrap()];
    let cases = [(Source::Raid, "degraded", "ok"), (Source::Undervoltage, "1", "0")];
    for (source, bad, good) in cases {
        let mut scene = Scene::new(&format!("{CHARACTERS}size = '20x4'\n{keys}"));
        scene.readings.record(&Source::FailedUnits, Ok(Reading::new("0", 0)));
        scene.readings.record(&Source::FailedUnitNames, Ok(Reading::new("[]", 0)));
        scene.readings.record(&Source::Hostname, Ok(Reading::new("nas", 0)));
        for lacking in [Source::Raid, Source::Undervoltage] {
            scene.readings.record(&lacking, Err(NoValue::Absent("there is none".into())));
        }
        assert_eq!((scene.reads_at(0), scene.doubts_at(60)), ("".into(), "".into()));
        assert_eq!(scene.compositor.warnings.current(), [""; 0]);

        let mut alerts_after = |text: Result<&str, NoValue>| {
            scene.readings.record(&source, text.map(|text| Reading::new(text, scene.now)));
            scene.target_at(60);
            scene.compositor.screens.alerts().count()
        };
        let reads = [Ok(bad), Err("it cannot be read".into()), Ok(good)];
        assert_eq!(reads.map(&mut alerts_after), [1, 1, 0], "{source}");
    }
}

#[test]
fn a_comparison_stays_over_an_expiry_or_a_null_and_ends_with_a_removal() {
    let source = "[source.t]\nfrom = '{value:t}'\njson = ''\nexpire_seconds = 9\n";
    let mut scene =
        Scene::new(&with_alert(&format!("text = 'hot'\nwhen = '{{source:t}} > 75'\n{source}")));
    scene.readings.set_value("t", "80", 0);
    scene.reads_at(0);
    scene.readings.advance(9 * SECOND);
    assert_eq!(scene.reads_at(9), "hot");
    scene.readings.set_value("t", "null", 10 * SECOND);
    assert_eq!(scene.reads_at(10), "hot");
    scene.readings.set_value("t", "", 10 * SECOND);
    assert_eq!(scene.reads_at(10), "home");
}

#[test]
fn a_page_that_is_no_alert_goes_with_its_source() {
    let mut scene =
        Scene::new(&with_alert("text = 'hot'\nwhen = '{source:a}'").replace("'alert'", "'high'"));
    scene.hear("a", Ok("1"));
    scene.hear("a", Err("it is broken".into()));
    assert_eq!((scene.reads_at(0), scene.doubts_at(60)), ("home".into(), "".into()));
}

/// A condition on three sources, and for each of the eight ways in which they can be 0 or 9, whether
/// it is true. Bit `n` is for the way in which the bits of `n` say which are 9.
fn conditions() -> impl Strategy<Value = (String, u8)> {
    let source = select(vec![("a", 0xaau8), ("b", 0xcc), ("c", 0xf0)]);
    let test = select(vec![
        ("", true),
        (" > 5", true),
        (" == 9", true),
        (" != 9", false),
        (" < 5", false),
        (" contains 9", true),
    ]);
    let tests = (source, test).prop_map(|((name, is_nine), (test, means_nine))| {
        (format!("{{source:{name}}}{test}"), if means_nine { is_nine } else { !is_nine })
    });
    tests.prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), inner, 0..3).prop_map(|((one, a), (other, b), joint)| match joint {
            0 => (format!("({one}) and ({other})"), a & b),
            1 => (format!("({one}) or ({other})"), a | b),
            _ => (format!("not ({one})"), !a),
        })
    })
}

#[test]
fn an_alert_ends_only_if_the_known_readings_make_its_condition_false() {
    let events =
        vec((0..3usize, select(vec!["0", "9", "9", "fail", "wait", "reload", "restart"])), 1..16);
    for_all(300, (conditions(), events), |((when, truths), events)| {
        let keys = with_alert(&format!("text = 'hot'\nwhen = '{when}'"));
        let (mut scene, mut known, mut was_up) = (Scene::new(&keys), [None; 3], false);
        for (index, event) in events {
            let topic = ["a", "b", "c"][index];
            match event {
                "reload" => scene.reload(&keys),
                "restart" => {
                    scene.restart(&keys);
                    known = [None; 3];
                }
                _ => {
                    let lack =
                        if event == "fail" { "it is broken".into() } else { NoValue::WAITING };
                    known[index] = event.parse::<u8>().ok().map(|number| number == 9);
                    scene.hear(topic, known[index].map(|_| event).ok_or(lack));
                }
            }
            scene.compositor.judge(&scene.readings, scene.now);
            let fits = |way: &u8| {
                (0..3).all(|bit| known[bit].is_none_or(|is_nine| is_nine == (way >> bit & 1 == 1)))
            };
            let may_be_true = (0..8).filter(fits).any(|way| truths >> way & 1 == 1);
            let is_up = scene.compositor.screens.alerts().count() == 1;
            assert!(is_up || !was_up || !may_be_true, "{when} has ended with {known:?}");
            assert!(
                known.contains(&None) || is_up == may_be_true,
                "{when} is wrong with {known:?}"
            );
            was_up = is_up;
        }
    });
}

#[test]
fn a_backlight_follows_a_reading_and_keeps_its_level_without_one() {
    let light =
        "backlight = { level = '{source:a|map(light)}' }\n[map.light]\n'..10' = 5\n'10..' = 80\n";
    let mut scene = Scene::new(&format!("{CHARACTERS}{light}{SOURCES}"));
    let mut level_after = |text: Result<&str, NoValue>| {
        scene.hear("a", text);
        scene.target_at(0).modes.backlight
    };
    let texts = [Err(NoValue::WAITING), Ok("3"), Err("it is broken".into()), Ok("dark"), Ok("400")];
    assert_eq!(texts.map(&mut level_after), [100, 5, 5, 5, 80]);
    scene.compositor.set(Feature::Backlight(30), 0).unwrap();
    let levels = ["500", "0"].map(|text| {
        scene.hear("a", Ok(text));
        scene.target_at(0).modes.backlight
    });
    assert_eq!(levels, [30, 5]);
}
