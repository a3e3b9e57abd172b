use crate::pages::*;
use crate::testing::TestPanel;

/// The page `a`, whose source `s` follows `{value:v}`.
struct Bench {
    page: Page,
    values: SourceValues,
}

impl Bench {
    fn new(source_keys: &str, page_keys: &str) -> Self {
        let keys = format!(
            "controller = 'hd44780'\nbus = 'i2c'\n[source.s]\nfrom = '{{value:v}}'\n{source_keys}\n[page.a]\n{page_keys}"
        );
        let page = TestPanel::new(&keys).settings.pages.remove(0);
        let mut values = SourceValues::default();
        values.follow_unset(&page.used_sources());
        Self { page, values }
    }

    fn source(&self) -> &Source {
        self.page.sources().next().unwrap()
    }
}

/// Whether `when` holds, and every warning.
fn holds(source_keys: &str, when: &str, value: &str) -> (Option<bool>, Vec<String>) {
    let mut bench = Bench::new(source_keys, &format!("text = 'a'\nwhen = '{when}'"));
    bench.values.set_value("v", value, 0);
    let mut problems: Vec<String> = bench.page.missing_values(&bench.values).collect();
    (bench.page.when.unwrap().evaluate(&bench.values, &mut problems), problems)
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
        let mut bench = Bench::new(&sources, "text = '{source:t}'");
        bench.values.set_value("v", "0", 0);
        let reading = bench.values.get(bench.source()).unwrap();
        assert_eq!((reading.text(), reading.shown()), (text, shown), "{keys}");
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
        let mut bench = Bench::new("", page_keys);
        let redraws = (0..sets).filter(|_| bench.values.set_value("v", "7", 0)).count();
        (
            redraws,
            bench
                .values
                .history(bench.source(), None)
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
    let source = |keys| Bench::new(keys, "text = '{source:s}'").source().clone();
    assert_eq!(source("pattern = 'a'\nscale = 2"), source("scale = 2.0\npattern = 'a'"));
    assert_ne!(source("pattern = 'a'"), source("pattern = 'b'"));
}
