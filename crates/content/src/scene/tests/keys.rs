use super::*;

const PAGES: &str = "[page.a]\ntext = 'A'\n[page.b]\ntext = 'B'\n[page.c]\ntext = 'C'\n";

fn taking(keys: &[&str]) -> ScreenOptions {
    ScreenOptions {
        keys: keys.iter().map(|key| key.to_string()).collect(),
        ..ScreenOptions::default()
    }
}

#[test]
fn down_and_up_turn_the_pages_and_each_then_has_a_whole_turn() {
    let mut scene = Scene::new(&format!("{CHARACTERS}{PAGES}"));
    assert_eq!([scene.reads_at(0), scene.reads_at(4)], ["A", "A"]);
    assert_eq!(
        ["down", "down", "down", "up", "left", "enter"].map(|key| scene.tap(key)),
        ["B", "C", "A", "C", "C", "C"]
    );
    assert_eq!([scene.reads_at(8), scene.reads_at(9)], ["C", "A"]);
}

#[test]
fn a_screen_gets_the_keys_that_it_asked_for_only_while_it_shows() {
    let mut scene = Scene::new(CHARACTERS);
    scene.open("other", ScreenOptions::default());
    scene.reads_at(0);
    scene.open("pin", taking(&["1", "enter"]));
    scene.tap("1 2 enter");
    assert_eq!(scene.told(), ["1:1", "1:enter"]);
    scene.notify("Ding", 60_000);
    assert_eq!(
        [scene.tap("1 down"), scene.tap("enter"), scene.tap("down 1")],
        ["Ding", "pin", "other"]
    );
    assert_eq!(scene.told(), [""; 0]);
}

#[test]
fn an_exclusive_key_goes_to_its_holder_unless_a_screen_has_asked_for_it() {
    let mut scene = Scene::new(CHARACTERS);
    for key in ["A", "B"] {
        scene.compositor.keys.claim_key(7, key, true, &scene.compositor.screens).unwrap();
    }
    scene.open("pin", taking(&["B", "C"]));
    scene.tap("A B");
    scene.open("cover", at(Priority::Alert));
    scene.tap("A B");
    assert_eq!(scene.told(), ["7:A", "1:B", "7:A"]);
    for (key, is_exclusive) in [("A", false), ("C", true), ("up", true), ("back", false)] {
        assert!(
            scene
                .compositor
                .keys
                .claim_key(8, key, is_exclusive, &scene.compositor.screens)
                .is_err(),
            "{key}"
        );
    }
    scene.compositor.forget_session(7);
    scene.compositor.keys.claim_key(8, "A", true, &scene.compositor.screens).unwrap();
}

#[test]
fn a_long_press_is_an_event_of_its_own_and_a_held_key_repeats() {
    use Stroke::{Down, Long, Repeat, Up};
    let told = |keys: &[&str], strokes: &[Stroke]| {
        let mut scene = Scene::new(CHARACTERS);
        scene.open("s", taking(keys));
        strokes.iter().for_each(|stroke| scene.stroke("up", *stroke));
        scene.told().join(" ")
    };
    let held = [Down, Repeat, Long, Repeat, Up];
    assert_eq!(told(&["up"], &held), "1:up 1:up 1:up");
    assert_eq!(told(&["up", "long-up"], &held), "1:long-up");
    assert_eq!(told(&["up", "long-up"], &[Down, Up]), "1:up");
    assert_eq!(told(&["up", "long-up"], &[Up, Repeat, Long, Down]), "");
    assert_eq!(told(&[ANY_KEY], &held), "1:up 1:up 1:long-up 1:up");
}

#[test]
fn the_press_that_wakes_the_backlight_does_nothing_else_and_any_key_keeps_it_awake() {
    let mut scene = Scene::new(&format!("{CHARACTERS}backlight = {{ timeout_seconds = 10 }}"));
    scene.open("s", taking(&["up"]));
    assert_eq!(scene.target_at(10).modes.backlight, 0);
    for stroke in [Stroke::Down, Stroke::Repeat, Stroke::Long, Stroke::Up] {
        scene.stroke("up", stroke);
    }
    assert_eq!((scene.target_at(19).modes.backlight, scene.told().len()), (100, 0));
    scene.tap("unknown");
    scene.target_at(28);
    scene.tap("up");
    assert_eq!(scene.told(), ["1:up"]);
    assert_eq!([37, 38].map(|second| scene.target_at(second).modes.backlight), [100, 0]);
}

#[test]
fn the_built_in_menu_shows_a_page_and_sets_the_levels() {
    let mut scene = Scene::new(&format!(
        "{CHARACTERS}size = '16x2'\nmenu = true\nbacklight = {{ pwm_pin = 18 }}\n{PAGES}"
    ));
    scene.apply(Change::Text("base".into())).unwrap();
    assert_eq!(scene.tap("enter"), ">Pages → Addresses →");
    assert_eq!(
        [scene.tap("enter up enter"), scene.reads_at(59), scene.reads_at(60)],
        ["C", "C", "base"]
    );
    scene.readings.record(&Source::Addresses, Ok(Reading::new("192.0.2.7 192.0.2.8", 0)));
    assert_eq!(scene.tap("enter down enter"), ">192.0.2.7 192.0.2.8");
    assert!(scene.compositor.needed_sources().eq([&Source::Addresses]));
    scene.tap("back down enter down down");
    assert_eq!(scene.target_at(60).modes.backlight, 90);
    assert_eq!(scene.reads_at(120), "base");
}

#[test]
fn only_what_shows_or_decides_or_is_graphed_needs_its_sources() {
    let pages = "[page.a]\ntext = '{cpu}'\n[page.b]\ntext = '{memory}'\n[page.c]\nwhen = '{load} > 99'\nwidgets = [{ kind = 'text', text = '{uptime}' }, { kind = 'sparkline', values = '{temperature}' }]";
    let mut scene = Scene::new(&format!("{CHARACTERS}{pages}"));
    let mut needed = |second| {
        scene.target_at(second);
        scene.compositor.needed_sources().map(Source::to_string).collect::<String>()
    };
    assert_eq!([needed(0), needed(5)], ["{temperature}{load}{cpu}", "{temperature}{load}{memory}"]);
}
