use super::*;

const HOT: &str = "[page.home]\ntext = 'home'\n[page.hot]\ntext = 'hot'\npriority = 'alert'\nwhen = '{value:t} > 75'\n";

/// What the glass reads at each of these seconds, after the value has been set at it.
fn follow(scene: &mut Scene, steps: &[(u64, &str)]) -> String {
    let read = |(second, value): &(u64, &str)| {
        scene.readings.set_value("t", value, second * SECOND);
        scene.reads_at(*second)
    };
    steps.iter().map(read).collect::<Vec<_>>().join(" ")
}

#[test]
fn an_alert_waits_for_a_condition_that_lasts() {
    let mut scene = Scene::new(&format!("{CHARACTERS}{HOT}after_seconds = 10"));
    assert_eq!(
        follow(&mut scene, &[(0, "80"), (9, "70"), (10, "80"), (19, "81")]),
        "home home home home"
    );
    assert_eq!(scene.compositor.next_advance(), Some(20 * SECOND));
    assert_eq!(follow(&mut scene, &[(20, "81"), (21, "75")]), "hot home");
}

#[test]
fn an_alert_stays_until_its_end_even_over_a_reload_or_a_dead_sensor() {
    let keys = format!("{CHARACTERS}{HOT}until = '{{value:t}} < 70'");
    let mut scene = Scene::new(&keys);
    assert_eq!(follow(&mut scene, &[(0, "72"), (1, "76"), (2, "72"), (3, "")]), "home hot hot hot");
    scene.reload(&keys);
    assert_eq!(follow(&mut scene, &[(4, "72"), (5, "69"), (6, "72")]), "hot home home");
}

#[test]
fn back_puts_an_alert_aside_and_it_still_counts() {
    let mut scene = Scene::new(&format!("{CHARACTERS}{HOT}snooze_seconds = 600"));
    assert_eq!(follow(&mut scene, &[(0, "80")]), "hot");
    assert_eq!(scene.tap("back"), "home");
    assert_eq!(
        (scene.compositor.showing_name(), Vec::from_iter(scene.compositor.screens.alerts())),
        ("home", vec!["hot"])
    );
    assert_eq!(follow(&mut scene, &[(100, "81"), (599, "80"), (600, "80")]), "home home hot");
    scene.tap("back");
    assert_eq!(follow(&mut scene, &[(600, "60"), (600, "80")]), "home hot");
    scene.tap("back");
    scene.compositor.show_page("HOT", scene.now).unwrap();
    assert_eq!(scene.reads_at(601), "hot");
    follow(&mut scene, &[(602, "0")]);
    assert!(
        scene
            .compositor
            .show_page("hot", scene.now)
            .unwrap_err()
            .to_string()
            .contains("only while its when holds")
    );
}

#[test]
fn queued_notices_show_in_order_and_their_number_is_limited() {
    let mut scene = Scene::new(CHARACTERS);
    scene.notify("first", 2000);
    (0..16).for_each(|number| {
        scene.compositor.overlays.notices().queue(&number.to_string(), 1000).unwrap()
    });
    assert!(matches!(
        scene.compositor.overlays.notices().queue("more", 0),
        Err(RequestError::OverLimit(_))
    ));
    assert_eq!([1, 2, 3].map(|second| scene.reads_at(second)), ["first", "0", "1"]);
    scene.notify("urgent", 2000);
    assert_eq!([scene.reads_at(4), scene.reads_at(5), scene.tap("enter")], ["urgent", "2", "3"]);
}

#[test]
fn a_row_shows_only_while_its_condition_holds_and_a_page_with_none_has_no_turn() {
    let rows = "rows = [{ left = 'A {value:a}', when = '{value:a}' }, { left = 'B {value:t}', when = '{value:t}' }]";
    let mut scene = Scene::new(&format!(
        "{CHARACTERS}[page.home]\ntext = 'home'\n[page.a]\npriority = 'high'\n{rows}"
    ));
    assert_eq!(follow(&mut scene, &[(0, ""), (1, "7"), (2, "0"), (3, "8")]), "home B 7 home B 8");
    assert_eq!(scene.compositor.warnings.current(), [""; 0]);
}

#[test]
fn a_widget_that_comes_back_takes_its_old_place_in_the_order() {
    let widgets = "widgets = [{ kind = 'text', text = 'under', when = '{value:t}' }, { kind = 'text', text = 'OV', width = 2 }]";
    let mut scene = Scene::new(&format!("{CHARACTERS}[page.a]\n{widgets}"));
    assert_eq!(follow(&mut scene, &[(0, "1"), (1, "0"), (2, "1")]), "OVder OV OVder");
}

#[test]
fn icons_and_the_ends_of_a_bar_follow_their_values() {
    let picture = |row: &str, value: &str| {
        let mut scene =
            Scene::new(&format!("{GRAPHIC}font = 'sans'\n[page.a]\nrows = [{{ {row} }}]"));
        scene.readings.set_value("t", value, 0);
        (scene.dots_at(0), scene.compositor.warnings.current().concat())
    };
    let cases = [
        ("icon = '{value:t}', left = 'x'", "play", "icon = 'play', left = 'x'", ""),
        ("icon = '{value:t}', left = 'x'", "plya", "left = 'x'", "did you mean \"play\""),
        ("bar = 50, max = '{value:t}'", "200", "bar = 25", ""),
        ("bar = 150, min = '{value:t}', max = 200", "100", "bar = 50", ""),
        ("bar = 50, max = '{value:t}'", "", "bar = '-'", "has no value"),
        ("bar = 50, max = '{value:t}'", "0", "bar = '-'", "no greater than min"),
    ];
    for (row, value, plain, warning) in cases {
        let (dots, warnings) = picture(row, value);
        assert!(dots == picture(plain, "").0, "{row} with {value}");
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{row}: {warnings}"
        );
    }
}

#[test]
fn the_status_page_warns_of_low_voltage_and_failed_units() {
    for size in ["16x2", "20x4"] {
        let mut scene = Scene::new(&format!("{CHARACTERS}size = '{size}'\nstatus_page = true"));
        let mut read = |source: Source, text: &str| {
            scene.readings.record(&source, Ok(Reading::new(text, 0)));
            scene.reads_at(0)
        };
        assert!(
            !read(Source::Undervoltage, "0").contains("Warning")
                && !read(Source::FailedUnits, "0").contains("Warning")
        );
        assert!(read(Source::FailedUnits, "2").contains("Failed units"));
        assert!(read(Source::Undervoltage, "1").contains("Low voltage"));
    }
}
