use super::*;

/// The source `s` follows `{value:v}`.
fn following(source_keys: &str, page_keys: &str) -> Bench {
    Bench::new(
        "C",
        &format!("[source.s]\nfrom = '{{value:v}}'\n{source_keys}\n[page.a]\n{page_keys}"),
    )
}

/// Whether `when` holds, and every warning.
fn holds(source_keys: &str, when: &str, value: &str) -> (Option<bool>, Vec<String>) {
    let mut bench = following(source_keys, &format!("text = 'a'\nwhen = '{when}'"));
    bench.readings.set_value("v", value, 0);
    let mut problems: Vec<String> = bench.page.missing_values(&bench.readings).collect();
    (truth(&bench.page.when.unwrap(), &bench.readings, &mut problems), problems)
}

#[test]
fn a_condition_sees_the_value_behind_a_name() {
    let alike = "names = { 0 = 'on', 1 = 'on', 2 = 'on' }\nwidth = 5";
    let cases = [
        (alike, "{source:s} >= 2", "2", true),
        (alike, "{source:s} >= 2", "1", false),
        (alike, "{source:s} == on", "1", true),
        (alike, "{source:s}", "2", true),
        ("names = { 0 = '5' }", "{source:s} > 4", "5", true),
        ("names = { stop = '■' }", "{source:s} == stop", "stop", true),
        ("names = { stop = '■' }", "{source:s} == ■", "stop", true),
        ("names = { stop = '■' }", "{source:s} != \"stop\"", "stop", false),
        ("names = { stop = '■' }", "{source:s} contains top", "stop", true),
    ];
    for (keys, when, value, expected) in cases {
        assert_eq!(
            holds(keys, when, value),
            (Some(expected), vec![]),
            "{keys}: {when} with {value}"
        );
    }
}

#[test]
fn a_source_that_follows_a_named_one_gets_its_number_and_its_name() {
    let cases = [
        ("scale = 2\noffset = 1", "1", "1"),
        ("width = 6", "0", " empty"),
        ("names = { empty = 'leer' }", "0", "leer"),
        ("names = { 0 = 'leer' }", "0", "leer"),
        ("pattern = '^...'", "emp", "emp"),
        ("pattern = '[0-9]'", "0", "0"),
    ];
    for (keys, text, shown) in cases {
        let sources =
            format!("names = {{ 0 = 'empty' }}\n[source.t]\nfrom = '{{source:s}}'\n{keys}");
        let mut bench = following(&sources, "text = '{source:t}'");
        bench.readings.set_value("v", "0", 0);
        let reading = bench.readings.get(bench.first_source()).unwrap();
        assert_eq!((reading.value.text(), reading.value.shown()), (text, shown), "{keys}");
    }
}

#[test]
fn missing_says_that_an_absent_value_is_expected_but_not_a_wrong_one() {
    let keys = "pattern = 't=(.*)'\nscale = 1\n";
    let warnings =
        |more: &str, value| holds(&format!("{keys}{more}"), "{source:s} > 1", value).1.len();
    assert_eq!(["", "idle", "t=warm"].map(|value| warnings("", value)), [2, 2, 2]);
    assert_eq!(["", "idle", "t=warm"].map(|value| warnings("missing = 'off'", value)), [0, 0, 2]);
}

#[test]
fn each_repeat_of_a_number_moves_its_graph_and_nothing_else() {
    let redraws = |page_keys: &str, sets: usize| {
        let mut bench = following("", page_keys);
        let redraws = (0..sets).filter(|_| bench.readings.set_value("v", "7", 0)).count();
        (
            redraws,
            bench
                .readings
                .history(bench.first_source(), None)
                .map_or(0, |history| history.series().points.len()),
        )
    };
    let graph = "widgets = [{ kind = 'sparkline', values = '{source:s}' }]";
    assert_eq!(redraws(graph, 20), (20, 20));
    assert_eq!(redraws(graph, 300), (256, 256));
    assert_eq!(redraws("text = '{source:s}'", 20), (1, 0));
}

#[test]
fn sources_are_equal_if_their_keys_are() {
    let source = |keys| following(keys, "text = '{source:s}'").first_source().clone();
    assert_eq!(source("pattern = 'a'\nscale = 2"), source("scale = 2.0\npattern = 'a'"));
    assert_ne!(source("pattern = 'a'"), source("pattern = 'b'"));
}

/// What a source with these keys makes of a file's text.
fn of_file(keys: &str, text: &str) -> String {
    let tables = format!(
        "[source.s]\nfile = '/f'\n{}\n[page.a]\ntext = '{{source:s}}'",
        keys.replace("; ", "\n")
    );
    panel("C", &tables).err().unwrap_or_else(|| Bench::new("C", &tables).give(Ok(text), 0))
}

#[test]
fn picks_calculates_names_and_pads() {
    let probe = "72 01 : crc=57 YES\r\n72 01 t=-3125\r\n";
    let cases = [
        ("scale = 0.001", "48312\n", "48.312"),
        ("scale = 0.0018; offset = 32; decimals = 0; width = 4", "48312", " 119"),
        (r"pattern = 'YES\n.*t=(-?\d+)'; scale = 0.001; decimals = 1", probe, "-3.1"),
        ("line = 2", "a\rb\0\rc", "b"),
        ("line = -1", "a\r\nb\r\n\r\n \n\0\0", "b"),
        ("line = '-3'", "a\n\nc", "a"),
        ("decimals = 0", "2.5", "3"),
        ("key = 'name'", "NAMES=no\nexport NAME=\"Pi OS\"", "Pi OS"),
        ("key = 'MemFree'; scale = 0.001", "MemFree:   2000 kB", "2"),
        ("json = '/a/1'", r#"{"a": [1, "two"]}"#, "two"),
        ("decimals = 0; names = { 0 = 'empty' }", "-0,2 l", "empty"),
        ("names = { Monday = 'lunedì' }", "MONDAY", "lunedì"),
        ("key = 'n'; scale = 2", "\x1b[1mn\x1b[0m: \x1b[31m12\x1b[0m", "24"),
        ("scale = 0.001; valid = [-40, 80]", "80000", "80"),
    ];
    for (keys, text, expected) in cases {
        assert_eq!(of_file(keys, text), expected, "{keys}");
    }
}

#[test]
fn says_what_is_missing() {
    let cases = [
        ("scale = 2", "warm", "{source:s} has no value: /f: it is not a number"),
        ("json = '/a'", "{\"a\": nu", "not JSON"),
        ("json = 'a.b'", "", "JSON pointer"),
        ("pattern = '('", "", "regular expression"),
        ("pattern = '(a{999}){999}'", "", "size limit"),
        ("line = 1; key = 'a'", "", "only one of"),
        ("scale = 0.001; valid = [-40, 80]", "85000", "outside its valid range of -40 to 80"),
        ("valid = [80, -40]", "", "the least and the greatest"),
    ];
    for (keys, text, expected) in cases {
        assert!(of_file(keys, text).contains(expected), "{keys}: {}", of_file(keys, text));
    }
}

#[test]
fn a_list_filter_sees_the_whole_text_and_a_wrong_one_is_named() {
    let source = "[source.c]\ncommand = 'ls'\n[page.a]\n";
    let mut bench = Bench::new(
        "C",
        &format!("{source}text = '{{source:c|count}} {{source:c|last|default(none)}}'"),
    );
    assert_eq!([bench.give(Ok("a\nb\n"), 0), bench.give(Ok(""), 1)], ["2 b", "0 none"]);
    let error = panel("C", &format!("{source}text = '{{source:c|length}}'")).err().unwrap();
    assert!(error.contains("there is no filter \"length\""), "{error}");
}

#[test]
fn a_json_text_is_parsed_once_for_each_change() {
    let text = "[page.a]\ntext = '{file:/f|json(/a/0)}{file:/f|json(/a/1)}'";
    let mut bench = Bench::new("C", text);
    let file = bench.page.sources().find(|source| source.is_anonymous()).unwrap().clone();
    let mut parsed = |text: &str| {
        bench.give(Ok(text), 0);
        bench.readings.get(&file).unwrap().value.as_json().unwrap()
    };
    let trees = [r#"{"a": [1, 2]}"#, r#"{"a": [1, 2]}"#, r#"{"a": [1, 3]}"#].map(&mut parsed);
    let is_shared = |one: usize, other: usize| {
        std::ptr::eq(trees[one].parts().unwrap(), trees[other].parts().unwrap())
    };
    assert!(is_shared(0, 1) && !is_shared(1, 2));
}
