use super::*;

fn shown(locale: &str, filters: &str, value: &str) -> String {
    Bench::new(locale, &format!("[page.a]\ntext = '''{{value:v|{filters}}}'''")).set("v", value, 0)
}

#[test]
fn each_filter_gives_what_the_manual_says() {
    let cases = [
        ("round(1)", "21.46", "21.5"),
        ("round", "2.5", "3"),
        ("round(1)", "-0.04 °C", "0.0 °C"),
        ("round(2)|group", "-$1234.5", "-$1,234.50"),
        ("round(0)", "0x1F", "31"),
        ("group", "1234567", "1,234,567"),
        ("pad(5)", "7", "    7"),
        ("pad(5) | round(1)", "7", "  7.0"),
        ("bytes", "1500000", "1.5 MB"),
        ("bytes", "999", "999 B"),
        ("bytes", "999999", "1.0 MB"),
        ("bytes", "2000 kB", "2.0 MB"),
        ("bytes|round(2)", "1 GiB", "1.07 GB"),
        ("bytes", "123456 B/s", "123 kB/s"),
        ("si", "12400", "12.4k"),
        ("si", "12", "12"),
        ("si", "1500 kWh", "1.5 MWh"),
        ("si", "0.0047 A", "4.7 mA"),
        ("duration", "196", "3:16"),
        ("duration", "7505.9", "2:05:05"),
        ("duration", "-90000 ms", "-1:30"),
        ("date(%H:%M)", "1800000000", "09:00"),
        ("date(%H|%M)", "1800000000000", "09|00"),
        ("date(%a %H:%M)", "2027-03-01T23:30:00-02:00", "Tue 02:30"),
        ("date(%H:%M)", "2027-03-01 23:30", "23:30"),
        ("json(/a/0)|round(1)", r#"{"a": [1.25]}"#, "1.3"),
        ("key(Title)|upper", "Artist: x\nTitle: café", "CAFÉ"),
        ("line(2)|lower", "a\r\nB\r\n", "b"),
        ("line(-1)", "a\nb\n", "b"),
        ("default(none)", "", "none"),
        ("default(n/a (yet))|round(1)", "", "n/a (yet)"),
        ("default('')", "", ""),
        ("json(/b)|default(0)", "{}", "0"),
        ("default(none)", "x", "x"),
        ("round(2)", "1.005", "1.01"),
        ("round(1)", "00246.138*m3", "246.1*m3"),
        ("si", "1411 kbps", "1.4 Mbps"),
        ("si", "1500 kbit/s", "1.5 Mbit/s"),
        ("duration(short)", "45", "45s"),
        ("duration(short)", "2494", "41m"),
        ("duration(short)", "7505", "2h 5m"),
        ("date(%H:%M)", "2027-01-15 19:36:55 +0300", "17:36"),
        ("date(%H:%M)", "2027-01-15 19:36:55 UTC", "20:36"),
        ("date(%H:%M)", "Fri, 15 Jan 2027 19:36:55 GMT", "20:36"),
        ("zone(Asia/Tokyo)|date(%H:%M)", "1800000000", "17:00"),
        ("date(%H:%M)|zone(Asia/Tokyo)", "1800000000", "17:00"),
        ("until", "2027-01-15T08:41:34Z", "41:34"),
        ("until|duration(short)", "2027-01-15 09:41:34", "41m"),
        ("until(min)", "09:41:59", "41"),
        ("until(min)", "08:59:30", "-1"),
        ("until(h)", "20:59", "11"),
        ("ago(h)", "23:00", "10"),
        ("ago(d)", "2027-01-01", "14"),
        ("json(/a)", r#"{"a": 0.00000644}"#, "0.00000644"),
        ("json(/a)", r#"{"a": 21.50}"#, "21.50"),
        ("json(/a)", r#"{"a": ["Ana Moss", 2]}"#, "Ana Moss, 2"),
        ("json(/rpm)", r#"{"t": NaN, "u": [-Infinity, inf, 1e999], "rpm": 900}"#, "900"),
        ("json(/say)", r#"{"t": nan, "say": "\\\" NaN \\"}"#, r#"\" NaN \"#),
        ("json(/t)|default(none)", r#"{"t": NaN}"#, "none"),
        ("json(/d/*/max)", r#"{"d": [{"max": 3}, {}, {"max": 5.5}]}"#, "3, 5.5"),
        ("json(/d/*/max)|max", r#"{"d": [{"max": 10}, {"max": null}, {"max": 9}]}"#, "10"),
        ("json(/d/*/max)|count", r#"{"d": []}"#, "0"),
        ("json(/*/n)|join( + )", "{\"n\": 1}\n{\"n\": 2}\n", "1 + 2"),
        ("count", r#"{"a": 1, "b": 2}"#, "1"),
        ("count", "a\n\nb\n", "2"),
        ("sum", "[0.1, 0.2]", "0.3"),
        ("split(;)|sum", "1 kW; 500 W", "1.5 kW"),
        ("split|mean", "1  2\t6", "3"),
        ("split|min", "10:15 9:30", "9:30"),
        ("split(,)|last", "a, b", "b"),
        ("first|json(/a)", r#"[{"a": "x"}]"#, "x"),
        ("entries|json(/*/key)", r#"{"b": 1, "a": 2}"#, "b, a"),
        ("key(Time)", "time: 1\nTime: 2", "2"),
        ("round(1)", "\x1b[31m12\x1b[0m", "12.0"),
        ("unescape", "R&amp;B &#39;&#x41;&eacute; &amp;lt; & &no;", "R&B 'Aé &lt; & &no;"),
    ];
    for (filters, value, expected) in cases {
        assert_eq!(shown("C", filters, value), expected, "{value} | {filters}");
    }
    assert_eq!(shown("de_DE", "group|round(1)", "1234567.89"), "1.234.567,9");
    assert_eq!(shown("tr_TR", "upper", "Pazartesi"), "PAZARTESİ");
    assert_eq!(shown("tr_TR", "lower", "SALI"), "salı");
    assert_eq!(shown("de_DE", "date(%A)", "2027-03-01"), "Montag");
}

#[test]
fn a_value_that_a_filter_cannot_take_is_a_dash_and_a_warning() {
    let cases = [
        ("round(1)", "warm", "not a number"),
        ("group", "1,234", "not a number"),
        ("si", "inf", "not a number"),
        ("bytes", "100 Mb", "not a unit of bytes"),
        ("duration", "3 km", "not a unit of time"),
        ("date(%H)", "noon", "not a time"),
        ("date(%H)", "1e30", "not a time"),
        ("json(/a)|default(0)", "<html>", "not JSON"),
        ("json(/a)", r#"{"a": {"b": 1}}"#, "point at one of its fields"),
        ("json(/a)", r#"{"a": [{"b": 1}]}"#, "point at one of its fields"),
        ("sum", "[1, \"x\"]", "not a number"),
        ("mean", "[]", "list is empty"),
        ("count", &"x\n".repeat(10_001), "10000 items"),
        ("until", "soon", "not a time"),
    ];
    for (filters, value, expected) in cases {
        let text = shown("C", filters, value);
        assert!(text.starts_with("- ! ") && text.contains(expected), "{filters}: {text}");
    }
}

#[test]
fn conditions_see_the_number_whatever_its_format() {
    let cases = [
        ("{value:v|round(0)} > 21.4", "21.46"),
        ("{value:v|group} == 1234567", "1234567"),
        ("{value:v|bytes} > 900 kB", "1500000"),
        ("{value:v|bytes} < 1500001", "1500000"),
        ("{value:v} < 1 GB", "900 MB"),
        ("{value:v|duration} > 180", "196"),
        ("{value:v|date(%H:%M)} < 10:00", "1800000000"),
        ("{value:v|date(%H)} < 12", "1800000000"),
        ("not {value:v|duration} < 10:00", "3725"),
        ("{value:v|duration} == 10 min", "600"),
        ("{value:v|duration} > 75:00", "2 h"),
        ("{value:v|until} > 10 min", "09:11"),
        ("{value:v} > 2027-04-09 06:00", "2027-04-09T05:20:11+00:00"),
        ("not {value:v|json(/a)}", r#"{"a": []}"#),
        ("{value:v|default(0)} < 1", ""),
        ("{value:v|json(/on)}", r#"{"on": true}"#),
    ];
    for (when, value) in cases {
        let mut bench = Bench::new(
            "de_DE",
            &format!("[page.a]\ntext = '{{value:v|default(x)}}'\nwhen = '{when}'"),
        );
        bench.set("v", value, 0);
        assert!(bench.page.when.unwrap().holds(&bench.readings, &mut Vec::new()), "{when}");
    }
}

#[test]
fn a_wrong_filter_is_an_error_at_its_line_and_column() {
    let report =
        |text: &str| match panel("C", &format!("[page.a]\nrows = ['x', {{ right = '{text}' }}]")) {
            Ok(panel) => {
                panel.warnings.iter().map(|warning| format!("warning {warning}")).collect()
            }
            Err(errors) => format!("error {errors}"),
        };
    let cases = [
        ("{value:t|rond(1)}", "did you mean \"round\""),
        ("{value:t|round(1)|uper}", "did you mean \"upper\""),
        ("{file:/a|pad}", "like pad(5)"),
        ("{value:t|round:1}", "like round(1)"),
        ("{value:t|round(x)}", "from 0 to 9"),
        ("{value:t|json(a.b)}", "JSON pointer"),
        ("{cpu|rond(1)}", "did you mean \"round\""),
        ("{cpu|round(1}", "not closed"),
        ("{cpu|upper(1)}", "like upper"),
        ("{sensor:nvme}", "nvme/temp1"),
        ("{cpu|length}", "there is no filter \"length\""),
        ("{time|zone(Mars)}", "Asia/Tokyo"),
        ("{cpu|map(x)}", "add a [map.NAME]"),
        ("{cpu|date({value:f})}", "takes no placeholder"),
    ];
    for (text, expected) in cases {
        let report = report(text);
        assert!(
            report.starts_with("error t.toml:6:24") && report.contains(expected),
            "{text}: {report}"
        );
    }
    for plain in ["{time:%H|%M}", "{value:left|right}", "{time:%d | %b}"] {
        assert_eq!(report(plain), "");
    }
}

#[test]
fn a_formula_follows_each_operand_and_says_why_it_has_no_value() {
    let source = "[source.s]\nformula = '100 * {value:a} / {value:b|default(4)}'\ndecimals = 1\n";
    let mut bench = Bench::new("de_DE", &format!("{source}[page.a]\ntext = '{{source:s}}'"));
    assert!(bench.shows().starts_with("- ! {value:a} has no value"));
    assert_eq!(bench.set("a", "1", 0), "25,0");
    assert_eq!(bench.set("b", "3 l", 0), "33,3");
    assert_eq!(bench.set("b", "0", 0), "- ! {source:s} has no value: its formula divides by zero");
    assert!(bench.set("b", "full", 0).contains("{value:b|default(4)} is not a number"));
    let error = panel("C", "[source.s]\nformula = '{cpu} +* 2'").err().unwrap();
    assert!(error.starts_with("t.toml:6:11: formula: \"* 2\" is not understood"), "{error}");
}

#[test]
fn formulas_that_share_their_origins_are_each_worked_out_once() {
    let step = |n: u32| {
        format!(
            "[source.s{n}]\nformula = 'max({{source:s{}}}, {{source:s{}}}) + 1'\n",
            n - 1,
            n - 2
        )
    };
    let tables = "[source.s0]\nfrom = '{value:v}'\n[source.s1]\nfrom = '{value:v}'\n".to_owned()
        + &String::from_iter((2..128).map(step))
        + "[page.a]\ntext = '{source:s127}'";
    let (mut bench, again) = (Bench::new("C", &tables), Bench::new("C", &tables));
    assert_eq!(bench.set("v", "1", 0), "127");
    assert!(bench.page.sources().eq(again.page.sources()));
}

#[test]
fn a_rate_is_scaled_after_it_is_taken() {
    let mut bench = Bench::new(
        "C",
        "[source.s]\nfrom = '{value:v}'\nrate = true\nscale = 60\noffset = 1\n[page.a]\ntext = '{source:s}'",
    );
    let shown = [(0, "100"), (7, "110"), (9, "3"), (11, "5")]
        .map(|(second, count)| bench.set("v", count, second));
    assert_eq!(shown, ["-", "86.7", "-", "61"]);
}

#[test]
fn a_reading_expires_with_the_oldest_value_that_it_is_made_of() {
    let mut bench = Bench::new(
        "C",
        "[source.s]\nformula = '{value:a} + {value:b}'\nexpire_seconds = 60\n[page.a]\ntext = '{source:s}'",
    );
    bench.set("a", "1", 10);
    assert_eq!(
        (bench.set("b", "2", 50).as_str(), bench.readings.next_advance()),
        ("3", Some(70 * SECOND))
    );
    assert!(
        bench.readings.advance(69 * SECOND).is_empty()
            && !bench.readings.advance(70 * SECOND).is_empty()
    );
    assert!(
        bench
            .set("b", "5", 80)
            .starts_with("- ! {source:s} has no value: it has not been written for 60 s")
    );
    assert_eq!(bench.set("a", "1", 90), "6");
}

#[test]
fn any_filters_on_any_value_give_a_text_or_a_reason() {
    use proptest::{collection::vec, sample::select};
    let filters = [
        "round(9)",
        "group",
        "bytes",
        "si",
        "duration",
        "date(%c)",
        "pad(3)",
        "upper",
        "unescape",
        "line(-1)",
        "json()",
        "default(é)",
        "until",
        "ago(d)",
        "zone(UTC)",
        "split(9)",
        "sum",
        "max",
        "join(é)",
        "entries",
        "json(/*/*)",
        "pad({value:v})",
    ];
    let parts = [
        "-",
        "9",
        "99999999999",
        ".",
        ",",
        "e308",
        "é",
        " ",
        "kB",
        "&#",
        ";",
        "\n",
        "0x",
        "$",
        "[",
        "]",
        ":",
    ];
    crate::property::for_all(
        3000,
        (vec(select(filters.to_vec()), 1..4), vec(select(parts.to_vec()), ..5)),
        |(filters, parts)| {
            exercise(&format!("{{value:v|{}}} > 1", filters.join("|")), &parts.concat());
        },
    );
}

#[test]
fn a_distance_in_time_keeps_up_with_the_clock() {
    let mut bench = Bench::new("C", "[page.a]\ntext = '{value:v|until} {time|zone(Asia/Tokyo)}'");
    assert_eq!(bench.set("v", "09:05", 0), "5:00 17:00");
    assert_eq!(bench.tick(61), "3:59 17:01");
}

#[test]
fn a_placeholder_in_a_pointer_is_one_step_whatever_it_holds() {
    let text = "[page.a]\ntext = '{value:v|json(/in/{value:k|default(a)|lower})|default(?)}'";
    let mut bench = Bench::new("C", text);
    bench.set("v", r#"{"in": {"a": 1, "b": {"c": 2}, "b/c": 3, "~1": 4}}"#, 0);
    let shown = ["", "B/C", "~1", "*", "{cpu}"].map(|key| bench.set("k", key, 0));
    assert_eq!(shown, ["1", "3", "4", "?", "?"]);
}

#[test]
fn no_warning_quotes_a_value_that_is_an_argument() {
    for filter in ["json(/{value:k})", "key({value:k})", "round({value:k})", "zone({value:k})"] {
        let mut bench = Bench::new("C", &format!("[page.a]\ntext = '{{value:v|{filter}}}'"));
        bench.set("v", "1", 0);
        let shown = bench.set("k", "hunter2", 0);
        assert!(shown.starts_with("- ! ") && !shown.contains("hunter2"), "{shown}");
    }
}

#[test]
fn a_map_and_names_take_an_exact_key_then_a_range_then_the_rest() {
    let keys = "01d = 'sun', 01n = 'moon', '*' = 'other', '51..67' = 'rain', 61 = 'drizzle', '..-1' = 'low'";
    let mut bench = Bench::new(
        "C",
        &format!(
            "[map.m]\n{}\n[source.s]\nfrom = '{{value:v}}'\nnames = {{ {keys} }}\n\
             [page.a]\ntext = '{{value:v|map(m)}} {{source:s}}'",
            keys.replace(", ", "\n")
        ),
    );
    let cases = [
        ("01n", "moon"),
        ("01D", "sun"),
        ("1", "other"),
        ("51", "rain"),
        ("67.0", "rain"),
        ("61.0", "drizzle"),
        ("-5 °C", "low"),
        ("x", "other"),
    ];
    for (value, entry) in cases {
        assert_eq!(bench.set("v", value, 0), format!("{entry} {entry}"), "{value}");
    }
    assert!(panel("C", "[map.m]\n'9..1' = 'x'").err().unwrap().contains("lower end first"));
}

#[test]
fn a_placeholder_is_another_source_once_its_map_has_changed() {
    let source = |entry| {
        Bench::new("C", &format!("[map.m]\n1 = '{entry}'\n[page.a]\ntext = '{{value:v|map(m)}}'"))
            .first_source()
            .clone()
    };
    assert!(source("a") == source("a") && source("a") != source("b"));
}
