//! The kinds of row on each kind of glass, and what stays readable where there is little room.

use super::*;

const EIGHT_DIGITS: &str = "controller = 'ht1621'\npins = { clock = 1, data = 2, cs = 3 }\n";

fn characters(size: &str, rows: &str) -> Scene {
    Scene::new(&format!("{CHARACTERS}size = '{size}'\n[page.a]\nrows = [{rows}]"))
}

fn sans(rows: &str) -> Scene {
    Scene::of(TestPanel::of_dots((128, 64), &format!("font = 'sans'\n[page.a]\nrows = [{rows}]")))
}

fn lines_at(scene: &mut Scene, second: u64) -> Vec<String> {
    scene.glass_at(second).text().lines().map(String::from).collect()
}

const LIST: &str = "{ left = 'Units', title = true }, 'a', 'b', 'c', 'd', 'e', 'f', 'g'";

#[test]
fn cells_line_up_and_the_widest_is_cut() {
    let rows = "{ cells = ['U2', 'Central Station', 'now'] }, { cells = ['148', { text = 'Zoo', align = 'right' }, '12 min'] }";
    assert_eq!(
        lines_at(&mut characters("20x2", rows), 0),
        ["U2  Central…     now", "148       Zoo 12 min"]
    );
    let mut narrow = characters("8x2", rows);
    assert_eq!(lines_at(&mut narrow, 0), ["U2 Centr", "148 Zoo "]);
    assert_eq!(lines_at(&mut narrow, 3)[1], "  12 min");
}

#[test]
fn a_title_repeats_with_a_count_and_keys_turn_sheets_before_pages() {
    let mut scene = Scene::new(&format!(
        "{CHARACTERS}size = '20x4'\n[page.a]\nrows = [{LIST}]\n[page.b]\ntext = 'other'"
    ));
    assert_eq!(scene.reads_at(0), "Units 1/3 a b c");
    let seen = ["down", "down", "up", "down", "down", "down"].map(|key| scene.tap(key));
    let [first, second, third] = ["Units 1/3 a b c", "Units 2/3 d e f", "Units 3/3 g"];
    assert_eq!(seen, [second, third, second, third, "other", first]);
}

#[test]
fn all_sheets_share_one_size_and_start_under_the_title() {
    let mut scene = sans(
        "{ left = 'T', title = true }, 'H', 'H', 'H', 'H', 'H', { left = 'U', title = true }, 'H'",
    );
    let first_rows = [0, 3, 6]
        .map(|second| scene.dots_at(second).cropped(base::frame::Area::new(0, 15, 128, 12)).ink());
    assert!(
        first_rows.iter().all(|ink| ink.y <= 5 && ink.width == first_rows[0].width),
        "{first_rows:?}"
    );
}

#[test]
fn a_left_text_that_would_be_cut_past_reading_takes_turns_with_the_right() {
    let row = "{ left = 'Desk 3', right = '07:02' }";
    let mut narrow = characters("8x2", &format!("{row}, 'S015'"));
    assert_eq!(
        [0, 3, 6].map(|second| narrow.reads_at(second)),
        ["Desk 3 S015", "07:02 S015", "Desk 3 S015"]
    );
    let mut digits = Scene::new(&format!(
        "{EIGHT_DIGITS}[page.a]\nrows = [{{ left = 'Hall 3', right = '107.02' }}]"
    ));
    assert_eq!([0, 3].map(|second| digits.reads_at(second)), ["HALL 3", "107.02"]);
}

#[test]
fn a_label_never_touches_its_bar() {
    for label in ["CPU", "A label that is far too long"] {
        let line =
            lines_at(&mut characters("20x4", &format!("{{ left = '{label}', bar = 100 }}")), 0)
                .remove(0);
        assert!(line.contains(" █"), "{line}");
    }
}

#[test]
fn a_row_is_inverted_while_its_condition_holds_and_blinks_where_it_cannot_be() {
    let row = "{ left = 'Late', invert = '{value:delay} >= 120' }";
    for (delay, is_marked) in [("119", false), ("120", true)] {
        let (mut dots, mut cells) = (sans(row), characters("16x2", row));
        for scene in [&mut dots, &mut cells] {
            scene.readings.set_value("delay", delay, 0);
        }
        assert_eq!(dots.dots_at(0).ink().width > 120, is_marked);
        assert_eq!(
            [0, 1].map(|second| cells.reads_at(second)),
            ["Late", if is_marked { "" } else { "Late" }]
        );
    }
}

#[test]
fn a_gauge_with_no_value_shows_a_dash_and_no_empty_arc() {
    let mut scene = sans("{ gauge = '{value:v}' }");
    assert_eq!(scene.dots_at(0).ink().height, 1);
    scene.readings.set_value("v", "0", 0);
    assert!(scene.dots_at(0).ink().height > 55);
}

#[test]
fn on_characters_parts_follow_each_other_and_a_code_is_its_text() {
    let mut scene = characters(
        "20x4",
        "{ split = [{ rows = ['a', 'b'] }, { gauge = 100, text = 'full' }, { qr = 'example.com' }] }",
    );
    assert_eq!(scene.reads_at(0), "a b ███████████████ full example.com");
}

#[test]
fn a_lucide_icon_is_the_nearest_of_ours_on_characters_or_none() {
    let rows = "{ icon = 'circle-check', left = 'a' }, { icon = 'bell-off', left = 'b' }";
    assert_eq!(characters("16x2", rows).reads_at(0), "✓ a b");
    assert_ne!(sans(rows).dots_at(0), sans(&rows.replace("bell-off", "bell")).dots_at(0));
}

#[test]
fn a_picture_from_a_source_shows_and_a_bad_one_is_a_dash_with_a_warning() {
    let mut scene = sans("'Cover', { image = '{value:p}' }");
    let mut show = |file: &str| {
        scene.readings.set_value("p", file, 0);
        (
            scene.dots_at(0).cropped(base::frame::Area::new(0, 16, 128, 48)).ink().height,
            scene.compositor.warnings.current().concat(),
        )
    };
    assert!(matches!(show("P1 2 2 1 0 0 1"), (40.., warnings) if warnings.is_empty()));
    assert!(matches!(show("P1 2 2 1"), (1, warnings) if warnings.contains("damaged")));
    assert!(matches!(show("P1 2 2 0 1 1 0"), (40.., warnings) if warnings.is_empty()));
}

#[test]
fn digits_show_no_mark_of_groups_as_a_point() {
    for (locale, on_characters) in [("en_US", "76,688"), ("de_DE", "76.688")] {
        let shown = [EIGHT_DIGITS, CHARACTERS].map(|panel| {
            let mut scene = Scene::new(&format!(
                "locale = '{locale}'\n[panel.p]\n{panel}[page.a]\ntext = '{{value:n|group}}'"
            ));
            scene.readings.set_value("n", "76688", 0);
            scene.reads_at(0)
        });
        assert_eq!(shown, ["76688", on_characters]);
    }
}

#[test]
fn wrong_rows_are_refused_with_the_fix() {
    let cases = [
        ("{ cells = ['a'], left = 'b' }", "cells fill their row"),
        ("{ qr = 'a', gauge = 1 }", "only one of gauge and qr"),
        ("{ split = ['a', 'b', 'c', 'd', 'e'] }", "1 to 4 parts"),
        ("{ split = [{ left = 'a', width = '70%' }, { left = 'b', width = '40%' }] }", "over 100%"),
        ("{ split = [{ split = [{ split = ['a'] }] }] }", "2 splits within each other"),
        ("{ left = 'a', color = 'gren' }", "did you mean \"green\""),
        ("{ image = '/tmp/{value:name}.png' }", "a path takes no placeholder"),
        ("{ icon = 'cloud-rian' }", "did you mean \"cloud-rain\""),
        ("{ left = 'a', invert = 'maybe' }", "true or false"),
    ];
    for (row, expected) in cases {
        let errors = TestPanel::read(&format!("{CHARACTERS}[page.a]\nrows = [{row}]"))
            .err()
            .map(|errors| errors.to_string());
        assert!(
            errors.as_ref().is_some_and(|errors| errors.contains(expected)),
            "{row}: {errors:?}"
        );
    }
}
