use proptest::prelude::*;
use proptest::{collection::vec, sample::select};

use base::options::Parsed;

use super::*;
use crate::expr::parse_condition;
use crate::property::for_all;

fn parse(text: &str) -> Parsed<Condition> {
    parse_condition(text, &Names::default().scope())
}

/// `{value:d}` is `value`, and the clock reads 22:30 on 2026-12-21.
fn evaluate(text: &str, value: &str) -> (Option<bool>, Vec<String>) {
    let mut values = Readings::default();
    let known = [
        (Source::Value("d".into()), value),
        (Source::Cpu, "9"),
        (Source::Time("%H:%M".into(), Default::default()), "22:30"),
        (Source::Time("%Y-%m-%d".into(), Default::default()), "2026-12-21"),
    ];
    for (source, text) in known {
        values.record(&source, Ok(Reading::new(text, 0)));
    }
    let mut problems = Vec::new();
    (truth(&parse(text).unwrap(), &values, &mut problems), problems)
}

#[test]
fn compares_numbers_times_dates_and_words() {
    let cases = [
        ("{value:d} > 75", "80%", true),
        ("{value:d} > 75", "80,5", true),
        ("{value:d} > 75°C", "80 °C", true),
        ("{cpu} > 10", "", false),
        ("{cpu} == 9.0", "", true),
        ("{value:d} == 5 pears", "5 apples", false),
        ("{time} >= 22:00", "", true),
        ("{time} < 9:00", "", false),
        ("{time} > 10 pm", "", true),
        ("{date} < 2027-01-01", "", true),
        ("{value:d} > 12-24", "12-25", true),
        ("{value:d}", "0.0", false),
        ("{value:d}", "0 %", false),
        ("{value:d}", "open", true),
        ("{load}", "", false),
        ("{load} != 'active'", "", true),
        ("{value:d} == ÖPPEN", "öppen", true),
        ("{value:d}", "unavailable", false),
        ("{value:d}", "Unknown", false),
        ("{value:d}", "NaN", false),
        ("{value:d}", "null", false),
        ("{value:d}", "None", false),
        ("{value:d} != ''", "No", true),
        ("{value:d} > 20 MB/s", "80 Mb/s", false),
        ("{value:d} == 10 MB/s", "80 Mbps", true),
        ("{value:d} < 1 GB", "900 mb", true),
        ("{value:d} > 1 MW", "5 mW", false),
        ("{value:d} > 1 kW", "1500 W", true),
        ("{value:d} < 2 min", "90 s", true),
        ("{value:d} > 246 m³", "00246.138*m3", true),
        ("{value:d} == 01d", "01n", false),
        ("{value:d} == 2027-04-09T07:20:11+02:00", "2027-04-09T05:20:11Z", true),
    ];
    for (text, value, expected) in cases {
        assert_eq!(evaluate(text, value), (Some(expected), vec![]), "{text} with {value}");
    }
}

#[test]
fn joins_parts_only_where_each_has_a_placeholder() {
    let cases = [
        ("{cpu} > 5 and {value:d}", "1", true),
        ("{cpu}>5&&{value:d}", "0", false),
        ("{cpu} > 9 || {value:d}", "1", true),
        ("{cpu} OR {value:d} AND {load}", "1", true),
        ("({cpu} or {value:d}) and {load}", "1", false),
        ("not {value:d} == a", "b", true),
        ("!({cpu} > 5 and not ({value:d}))", "0", false),
        ("{value:d} == fish and chips", "fish and chips", true),
        ("{value:d} == fish and chips and {cpu}", "fish and chips", true),
        ("{value:d} == 'a or {cpu}'", "a or 9", true),
        ("{value:d} == not ready", "not ready", true),
        ("not ready == {value:d}", "idle", false),
        ("{value:d} == :( or {load}", ":(", true),
        ("{value:d} == it's", "it's", true),
    ];
    for (text, value, expected) in cases {
        assert_eq!(evaluate(text, value), (Some(expected), vec![]), "{text} with {value}");
    }
}

#[test]
fn what_cannot_be_evaluated_is_reported_and_decides_nothing() {
    let cases = [
        ("not {value:d} > 75", "warm", None, "are not both numbers"),
        ("{value:d} > 75", "1,234", None, "like 1234.5"),
        ("{value:d} > 170 °F", "80 °C", None, "different units"),
        ("{load} > 1 or {cpu} > 1", "", Some(true), "{load}, which has no value"),
    ];
    for (text, value, expected, problem) in cases {
        let (holds, problems) = evaluate(text, value);
        assert!(holds == expected && problems[0].contains(problem), "{text}: {problems:?}");
    }
}

#[test]
fn check_knows_what_can_never_work() {
    for text in [
        "{time} > 75",
        "{value:d} > warm",
        "{hostname} < 3",
        "{cpu} > 10 and < 50",
        "({cpu} == 1 or {load}",
        "{cpu} == 1 or == 2",
        "{date} < 31.01.2027",
    ] {
        assert!(parse(text).is_err(), "{text}");
    }
    for text in
        ["{value:d} > 08:00", "{value:a} < {value:b}", "{cpu} > 80%", "{value:d} == fish and chips"]
    {
        assert_eq!(parse(text).err(), None);
    }
    assert!(parse("2 > 1").unwrap_err().contains("no placeholder"));
}

#[test]
fn quotes_mean_text_and_units_have_many_spellings() {
    let cases = [
        ("{value:d} == \"12\"", "12A", false),
        ("{value:d} != '12'", "12.0", true),
        ("'12' == {value:d}", "12", true),
        ("\"{value:d}\" == \"eco\"", "Eco", true),
        ("{value:d} == 12", "12A", true),
        ("{value:d} > \"10\"", "9", false),
        ("{time} > '9:00'", "", true),
        ("{value:d} == say \"hi\"", "say \"hi\"", true),
        ("{value:d} == 'eco or away'", "eco or away", true),
        ("{value:d} == on battery", "On Battery", true),
        ("{value:d}", "0x00", false),
        ("{value:d} != 0", "0x00", false),
        ("{value:d} >= 0x10", "0xFF", true),
        ("{value:d} == 0", "-0", true),
        ("{value:d} < 10 s", "3 seconds", true),
        ("{value:d} > 50%", "51.0 Percent", true),
        ("{value:d} > 40°C", "48.3'C", true),
        ("{value:d} W", "0", false),
        ("{load}%", "", false),
    ];
    for (text, value, expected) in cases {
        assert_eq!(evaluate(text, value), (Some(expected), vec![]), "{text} with {value}");
    }
}

#[test]
fn contains_and_matches_look_inside_a_text() {
    let cases = [
        ("{value:d} contains OB", "OL", false),
        ("{value:d} contains OB", "ob dischrg", true),
        ("{value:d} CONTAINS 'a or {cpu}'", "is a or 9", true),
        ("{value:d} contains {cpu} and {cpu} > 1", "19", true),
        ("not {value:d} contains OB", "OL", true),
        ("{load} contains -", "", false),
        ("{value:d} matches ^(OB|LB)", "lb", true),
        ("{value:d} matches '^\\d{{3}}$'", "1234", false),
        ("{value:d} matches '^\\d{{3}}$'", "123", true),
        ("{value:d} == 3 matches left", "3 matches left", true),
    ];
    for (text, value, expected) in cases {
        assert_eq!(evaluate(text, value), (Some(expected), vec![]), "{text} with {value}");
    }
}

#[test]
fn a_stray_word_or_sign_is_an_error() {
    let tests = [
        "is on",
        "in a, b",
        "eq 1",
        "eq {cpu}",
        "on",
        "≥ 1",
        "=> 1",
        "<> 2",
        "=== 1",
        "!== 2",
        "=~ 1",
        "~= 2",
        "~ 1",
        "not == 2",
        "is > 0",
        "not contains x",
        "!contains x",
        "doesn't contain x",
        "or away",
        "contains",
        "matches (",
        "matches {cpu}",
    ];
    for test in tests {
        for text in [
            format!("{{value:d}} {test}"),
            format!("not ({{cpu}} and {{cpu}}) or not {{value:d}} {test}"),
        ] {
            assert!(parse(&text).is_err(), "{text}");
        }
    }
}

#[test]
fn a_text_that_looks_like_more_is_an_error_with_what_to_write() {
    let cases = [
        ("{value:d} == eco or away", "write {value:d} == eco or {value:d} == away,"),
        ("{value:d} == eco|away", "write {value:d} == eco or {value:d} == away,"),
        ("{value:d} != eco and away", "write {value:d} != eco and {value:d} != away,"),
        ("{value:d} contains OB or LB", "or {value:d} contains LB,"),
        ("{value:d} % 2 == 0", "not worked out"),
    ];
    for (text, advice) in cases {
        let error = parse(text).unwrap_err();
        assert!(error.contains(advice), "{error}");
    }
}

/// A condition with its truth, written with only the brackets that it needs. The number says how
/// tightly it binds: 0 for `or`, 1 for `and`, and 2 for a test.
fn written_conditions() -> impl Strategy<Value = (String, bool, u8)> {
    let tests = select(vec![
        ("{cpu} > 5", true),
        ("{cpu}<=8", false),
        ("{load}", false),
        ("{value:d} == fish and chips", true),
        ("{value:d} != 'a) or {cpu}'", true),
        ("{value:d} contains and", true),
        ("{value:d} matches '^(a|b)'", false),
    ]);
    tests.prop_map(|(text, holds)| (text.to_owned(), holds, 2)).prop_recursive(4, 12, 2, |inner| {
        let within = |(text, _, binding): &(String, bool, u8), needed: u8| {
            if *binding < needed { format!("({text})") } else { text.clone() }
        };
        (inner.clone(), inner, select(vec![" and ", "&&", " OR ", "||", "not ", "!"])).prop_map(
            move |(one, other, word)| match word {
                " and " | "&&" => {
                    (within(&one, 1) + word + &within(&other, 1), one.1 && other.1, 1)
                }
                " OR " | "||" => (within(&one, 0) + word + &within(&other, 0), one.1 || other.1, 0),
                _ => (word.to_owned() + &within(&one, 2), !one.1, 2),
            },
        )
    })
}

#[test]
fn a_condition_means_what_its_parts_do() {
    for_all(2000, written_conditions(), |(text, holds, _)| {
        assert_eq!(evaluate(&text, "fish and chips"), (Some(holds), vec![]), "{text}");
    });
}

#[test]
fn any_text_is_evaluated_or_refused() {
    let pieces = "{|}|{cpu}|{value:d}|é| |<|=|(|)|'|\"| and |not |!|1| contains | matches |~";
    for_all(
        10_000,
        vec(select(pieces.split('|').chain(["||"]).collect::<Vec<_>>()), ..12),
        |pieces| {
            exercise(&pieces.concat(), "é");
        },
    );
}
