//! Known, absent, failed and waiting; and rates, which depend on when readings come.

use base::MILLISECOND;

use super::*;

const TOPIC: &str = "[source.t]\nmqtt = 'room'\njson = '/temp'\n";

fn broken() -> Result<&'static str, NoValue> {
    Err("it is broken".into())
}

#[test]
fn a_message_that_lacks_a_field_leaves_its_source_as_it_was() {
    let tables = format!(
        "{TOPIC}[source.h]\nmqtt = 'room'\n[page.a]\ntext = '{{source:t}} {{source:h|json(/hum)}}'"
    );
    let mut bench = Bench::new("C", &tables);
    let first = bench.give(Ok(r#"{"temp": 21.1}"#), 0);
    assert!(first.starts_with("21.1 - ! ") && first.ends_with("nothing at \"/hum\""), "{first}");
    assert_eq!(bench.give(Ok(r#"{"hum": 51.2}"#), 1), "21.1 51.2");
    assert!(bench.give(Ok(r#"{"temp": null}"#), 2).starts_with("- 51.2 ! "));
    bench.give(broken(), 3);
    bench.give(Ok(r#"{"hum": 50}"#), 4);
    assert!(bench.readings.is_waiting(bench.first_source()));
}

#[test]
fn messages_about_other_fields_do_not_keep_a_value_fresh() {
    let mut bench =
        Bench::new("C", &format!("{TOPIC}expire_seconds = 60\n[page.a]\ntext = '{{source:t}}'"));
    bench.give(Ok(r#"{"temp": 21.1}"#), 10);
    for second in [30, 50] {
        assert_eq!(bench.give(Ok(r#"{"hum": 5}"#), second), "21.1");
    }
    assert_eq!(bench.readings.next_advance(), Some(70 * SECOND));
}

#[test]
fn with_expire_seconds_a_failed_read_keeps_the_last_value_until_then() {
    let source = "[source.s]\ncommand = 'probe'\nvalid = [-40, 80]\nexpire_seconds = 60\n";
    let mut bench = Bench::new("C", &format!("{source}[page.a]\ntext = '{{source:s|round(1)}}'"));
    bench.give(Ok("21"), 10);
    assert_eq!(bench.give(broken(), 20), "21.0 ! {source:s} keeps its last value: it is broken");
    assert!(bench.give(Ok("85"), 30).starts_with("21.0 ! {source:s} keeps its last value"));
    assert_eq!(bench.readings.next_advance(), Some(70 * SECOND));
    bench.readings.advance(70 * SECOND);
    assert!(bench.shows().starts_with("- ! {source:s} has no value"));
    assert!(
        bench.readings.has_failed(bench.first_source()) && bench.readings.next_advance().is_none()
    );
    assert_eq!(bench.give(Ok("22"), 80), "22.0");
}

#[test]
fn a_source_that_gives_nothing_is_open_until_its_time_is_up() {
    let source = "[source.c]\ncommand = 'log'\nfollow = true\nexpire_seconds = 60\n";
    let cases = [
        ("not {source:c}", None, Some(true)),
        ("{value:t} > 75 or {source:c} contains error", Some(true), Some(true)),
        ("{value:t} < 75 and {source:c}", Some(false), Some(false)),
        ("{source:c|default(1)}", Some(true), Some(true)),
    ];
    for (when, while_waiting, once_absent) in cases {
        let mut bench = Bench::new("C", &format!("{source}[page.a]\ntext = 'x'\nwhen = '{when}'"));
        bench.set("t", "99", 0);
        let when = bench.page.when.as_ref().unwrap();
        assert_eq!(truth(when, &bench.readings, &mut Vec::new()), while_waiting);
        bench.readings.advance(60 * SECOND);
        assert_eq!(truth(when, &bench.readings, &mut Vec::new()), once_absent);
    }
}

#[test]
fn a_default_does_not_hide_a_failure_from_what_is_worked_out_from_it() {
    let tables = "[source.c]\ncommand = 'x'\n[source.f]\nformula = '{source:c|default(0)} + 1'\n";
    let mut bench = Bench::new("C", &format!("{tables}[page.a]\ntext = '{{source:f}}'"));
    assert_eq!(bench.give(broken(), 0), "1 ! {source:c} has no value: it is broken");
}

/// What the rate of a formula shows after each of these values has been set, at its millisecond.
fn rates(formula: &str, sets: impl Iterator<Item = (&'static str, u64, u64)>) -> Vec<String> {
    let source = format!("[source.r]\nformula = '{formula}'\nrate = true\nmissing = '-'\n");
    let mut bench = Bench::new("C", &format!("{source}[page.a]\ntext = '{{source:r}}'"));
    let set = |(key, count, at): (&str, u64, u64)| {
        bench.readings.set_value(key, &count.to_string(), at * MILLISECOND);
        bench.shows()
    };
    let mut shown: Vec<String> = sets.map(set).collect();
    shown.dedup();
    shown
}

#[test]
fn a_formula_of_counters_that_are_set_at_different_times_has_its_true_rate_or_none() {
    let in_turn = |a: u64, b: u64| {
        (1..20).flat_map(move |second| {
            [("a", a * second, 1000 * second), ("b", b * second, 1000 * second + 300)]
        })
    };
    assert_eq!(rates("{value:a} + {value:b}", in_turn(50, 50)), ["-", "100"]);
    assert_eq!(rates("{value:a} - {value:b}", in_turn(130, 30)), ["-", "100"]);
    let with_a_price = (1..20).map(|second| ("a", 50 * second, 1000 * second));
    let sets = [("a", 0, 0), ("b", 2, 500)].into_iter().chain(with_a_price);
    assert_eq!(rates("{value:a} * {value:b}", sets), ["-", "100"]);
}

#[test]
fn no_rate_starts_from_a_count_whose_time_is_not_known() {
    let mut bench =
        Bench::new("C", "[source.r]\nmqtt = 'n'\nrate = true\n[page.a]\ntext = '{source:r}'");
    let topic = bench.first_source().origins()[0].clone();
    bench.readings.record(&topic, Ok(Reading { is_undated: true, ..Reading::new("0", 0) }));
    assert_eq!([bench.give(Ok("1184"), 1), bench.give(Ok("1284"), 2)], ["-", "100"]);
}

#[test]
fn a_counter_is_read_while_its_page_is_hidden() {
    let bench = Bench::new(
        "C",
        "[source.r]\nfile = '/n'\nrate = true\n[page.a]\ntext = '{source:r} {cpu}'",
    );
    let names = Vec::from_iter(bench.page.sources_while_hidden().map(Source::to_string));
    assert_eq!(names, ["{source:r}", "/n"]);
}
