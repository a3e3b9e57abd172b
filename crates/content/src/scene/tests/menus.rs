use base::options::{Diagnostics, Node};
use proptest::prelude::*;

use super::*;
use crate::menu::Menu;
use crate::property::for_all;

const KNOB: &str = "encoder = { a = 20, b = 21 }\nkeys = { enter = 13 }\n";
const FOUR_BUTTONS: &str = "keys = { up = 5, down = 6, enter = 13, back = 19 }\n";
const EVERY_KIND: &str = "Go|action|
Fan|checkbox|
Mode|choice|choices = ['slow', 'fast']
Level|slider|value = 5, max = 10, step = 5
More|submenu|
Count|number|parent = 'More', value = 7, min = -20, max = 20
Name|text|parent = 'More', value = 'AB', max_length = 4, min_length = 1
Host|address|parent = 'More', value = '192.0.2.7'";

/// Each line has an id, a kind and options.
fn menu_of(lines: &str) -> Result<Menu, RequestError> {
    let item = |line: &str| -> (String, String, Node) {
        let [id, kind, options] = line.split('|').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let file = base::options::parse(
            "t",
            format!("o = {{ {options} }}").as_bytes(),
            &Diagnostics::default(),
        );
        (id.into(), kind.into(), file.find("o").unwrap().clone())
    };
    Menu::from_options("Title", &lines.lines().map(item).collect::<Vec<_>>())
}

fn with_menu(panel: &str, lines: &str) -> Scene {
    let mut scene = Scene::new(panel);
    scene
        .compositor
        .screens
        .open_screen(ScreenId::Client(0), "menu", ScreenOptions::default(), client(1, 0), 0)
        .unwrap();
    scene.compositor.set_screen_menu(0, menu_of(lines).unwrap(), 0).unwrap();
    scene
}

#[test]
fn every_kind_can_be_worked_with_one_knob_and_with_four_buttons() {
    for (keys, leave_submenu, leave_top) in
        [(KNOB, "down enter", "long-enter"), (FOUR_BUTTONS, "back", "back")]
    {
        let mut scene = with_menu(&format!("{CHARACTERS}{keys}"), EVERY_KIND);
        scene.tap("enter down enter down enter down enter up up enter down enter");
        scene.tap("enter up enter down enter enter");
        scene.tap("down enter up enter enter up enter enter");
        scene.tap(&format!("down enter down{}", " enter".repeat(12)));
        scene.tap(&format!("{leave_submenu} {leave_top}"));
        let expected = [
            "Go",
            "Fan=on",
            "Mode=fast",
            "Level=10",
            "Level=10",
            "Count=-6",
            "Name=BBA",
            "Host=92.0.2.7",
            "Back",
        ];
        assert_eq!(scene.told(), expected, "{keys}");
    }
}

#[test]
fn a_value_out_of_range_is_not_taken_and_the_glass_says_why() {
    let mut scene = with_menu(CHARACTERS, "Count|number|value = 7, max = 20");
    assert_eq!([scene.tap("right up enter"), scene.tap("down")], ["0 to 20 70", "Count 60"]);
    scene.tap("1 5 enter");
    assert_eq!(scene.told(), ["Count=15", "Done"]);
    assert_eq!(scene.compositor.visible(), None);
}

#[test]
fn a_secret_shows_only_the_character_that_is_being_changed() {
    let mut scene = with_menu(CHARACTERS, "PIN|text|secret = true, characters = '0123456789'");
    assert_eq!([scene.tap("4 7 x up"), scene.tap("right")], ["PIN **0", "PIN ***"]);
    scene.tap("enter");
    assert_eq!(scene.told(), ["PIN=470", "Done"]);
}

#[test]
fn a_menu_closes_when_left_alone_and_a_notice_waits_for_that() {
    let mut scene =
        with_menu(&format!("{CHARACTERS}menu_timeout_seconds = 20"), "Go|action|\nStop|action|");
    scene.reads_at(0);
    scene.notify("Ding", 5000);
    scene.reads_at(15);
    assert_eq!([scene.tap("down"), scene.reads_at(34)], ["Title Go>Stop"; 2]);
    assert_eq!(scene.next_change, Some(35 * SECOND));
    assert_eq!([35, 39, 40].map(|second| scene.reads_at(second)), ["Ding", "Ding", ""]);
    assert_eq!(scene.told(), ["Idle"]);
}

#[test]
fn enter_opens_the_menu_of_a_screen_with_content_and_a_new_menu_keeps_its_place() {
    let mut scene = Scene::new(CHARACTERS);
    scene.open("Hello", ScreenOptions::default());
    scene.compositor.set_screen_menu(0, menu_of(EVERY_KIND).unwrap(), 0).unwrap();
    assert_eq!([scene.reads_at(0), scene.tap("enter up enter down")], ["Hello", ">Name AB Host"]);
    for (lines, expected) in [
        (&*EVERY_KIND.replace("'AB'", "'XY'"), ">Name XY Host"),
        ("Go|action|", "Title >Go"),
        ("", "Hello"),
    ] {
        scene.compositor.set_screen_menu(0, menu_of(lines).unwrap(), 0).unwrap();
        assert_eq!(scene.reads_at(0), expected);
    }
    assert_eq!(scene.told(), ["Withdrawn"]);
}

#[test]
fn on_the_smallest_glass_the_selected_value_still_shows() {
    let mut scene = with_menu(&format!("{CHARACTERS}size = '8x2'"), EVERY_KIND);
    assert_eq!([scene.tap("down down"), scene.tap("enter")], [">Mode slow", ">Mode fast"]);
    assert_eq!(
        scene.tap(&format!("down down enter up enter{}", " right".repeat(11))),
        "Host .002.007"
    );
}

#[test]
fn a_menu_over_a_limit_is_refused_with_the_limit() {
    let flat = |count: usize| (0..count).map(|n| format!("{n}|action|\n")).collect::<String>();
    let deep = |count: usize| {
        (0..count)
            .map(|n| format!("{}|submenu|parent = '{}'\n", "x".repeat(n + 1), "x".repeat(n)))
            .collect::<String>()
    };
    assert!(menu_of(&flat(256)).is_ok() && menu_of(&deep(8)).is_ok());
    for (lines, expected) in [
        (&*flat(257), "the limit is 256 items"),
        (&deep(9), "the limit is 8 levels"),
        ("a|action|\na|action|", "exists already"),
        ("a|action|\nb|action|parent = 'a'", "is not a submenu"),
        ("a|slider|value = 101", "not from 0 to 100"),
        ("a|address|value = '1.2.3'", "an IP address"),
    ] {
        let refusal = menu_of(lines).unwrap_err().to_string();
        assert!(refusal.contains(expected), "{refusal}");
    }
}

#[test]
fn any_keys_on_any_glass_show_something_and_give_only_values_in_range() {
    let glasses = [
        format!("{CHARACTERS}size = '8x1'"),
        format!("{CHARACTERS}size = '8x2'\n{KNOB}"),
        format!("{CHARACTERS}size = '20x4'"),
        format!("{GRAPHIC}rotate = 90\nfont = '10x20'\nsize = '128x32'"),
        format!("{GRAPHIC}{KNOB}"),
        "board = 'pdc-6x1'".into(),
    ];
    let keys = prop::sample::select(vec![
        "up", "down", "down", "left", "right", "enter", "enter", "7", "é",
    ]);
    for_all(60, (0..glasses.len(), prop::collection::vec(keys, 60)), |(glass, keys)| {
        let mut scene = with_menu(&glasses[glass], EVERY_KIND);
        keys.iter().for_each(|key| scene.stroke(key, Stroke::Tap));
        assert!(
            scene.glass_at(0).dots().is_blank()
                == scene.compositor.overlays.menus().open_owner().is_none()
        );
        for (id, value) in scene.told().iter().filter_map(|event| event.split_once('=')) {
            match id {
                "Count" => assert!((-20..=20).contains(&value.parse().unwrap())),
                "Level" => assert!(["0", "5", "10"].contains(&value)),
                "Name" => assert!((1..=4).contains(&value.len())),
                _ => assert!(!value.is_empty()),
            }
        }
    });
}

#[test]
fn a_question_shows_on_the_smallest_glass() {
    let asking = |size: &str| {
        let mut scene = with_menu(&format!("{CHARACTERS}size = '{size}'"), "");
        let answers =
            ["Keep", "Erase"].map(|id| (id.into(), "action".into(), Node::table::<&str>([])));
        let menu = Menu::from_options("Erase log?", &answers).unwrap();
        scene.compositor.set_screen_menu(0, menu, 0).unwrap();
        [scene.reads_at(0), scene.reads_at(2), scene.tap("down")]
    };
    assert_eq!(
        asking("16x2")[1..],
        ["██ Erase log? ██ >Keep Erase", "██ Erase log? ██ Keep>Erase"]
    );
    assert_eq!(asking("8x2"), ["Erase lo >Keep", "ase log? >Keep", "Erase lo >Erase"]);
    assert_eq!(asking("16x1")[1..], ["Erase log? Keep", "Erase"]);
}

#[test]
fn clockwise_is_down_a_list_and_more_in_a_value() {
    let lines = "Go|action|\nLevel|slider|value = 5\nCount|number|value = 5, max = 9";
    let mut scene = with_menu(&format!("{CHARACTERS}{KNOB}"), lines);
    for _ in 0..4 {
        scene.stroke("down", Stroke::Turn);
        scene.tap("enter");
    }
    assert_eq!(scene.told(), ["Level=6", "Count=6"]);
    let mut scene = Scene::new(CHARACTERS);
    scene.open("Mine", ScreenOptions { keys: vec!["down".into()], ..ScreenOptions::default() });
    scene.stroke("down", Stroke::Turn);
    assert_eq!(scene.told(), ["1:down"]);
}

#[test]
fn numbers_and_sliders_take_decimals() {
    let mut scene = with_menu(
        CHARACTERS,
        "Heat|slider|value = 0.1, step = 0.1\nDose|number|value = 0.5, min = -1",
    );
    scene.tap("enter up up enter down enter up right right right up enter");
    assert_eq!(scene.told(), ["Heat=0.2", "Heat=0.3", "Dose=-0.6"]);
    for options in ["step = 0", "step = -1", "value = 0.00001", "max = 3e9"] {
        assert!(menu_of(&format!("a|slider|{options}")).is_err(), "{options}");
    }
}

/// What an item becomes when these keys are tapped and then `enter`, or else what the glass reads.
fn entered(item: &str, keys: &str) -> String {
    let mut scene = with_menu(&format!("{CHARACTERS}size = '20x2'"), &format!("a|{item}"));
    let glass = scene.tap(&format!("{keys} enter"));
    scene.told().first().map_or(glass, |told| told["a=".len()..].into())
}

#[test]
fn what_is_typed_is_taken_as_it_was_meant_or_refused() {
    for (item, keys, expected) in [
        ("address|", "1 0 . 0 . 0 . 1", "10.0.0.1"),
        ("address|", "1 9 2 1 6 8 0 0 1 0 2 0", "192.168.1.20"),
        ("address|", "1 9 2 * 0 dot 2 . 7 backspace 9", "192.0.2.9"),
        ("address|value = '192.0.2.7'", &format!("{}4 2", "right ".repeat(9)), "192.0.2.42"),
        ("address|value = '::1'", "F e 8 0 : : 2", "fe80::2"),
        ("address|", "1 0 . 1", "Not an address 10.1"),
        ("address|", "1 . 2 . 3 . 3 0 0", "Not an address 1.2.3.300"),
        ("text|", "x [ 1 ] ; space y", "x[1]; y"),
        ("text|", "a b backspace backspace backspace c", "c"),
        ("text|value = 'abc'", "backspace", "ab"),
        ("text|max_length = 2", "a b backspace c", "ac"),
        ("text|max_length = 2", "a b c", "0 to 2 characters abc"),
        ("number|max = 20", "1 5 0", "0 to 20 150"),
        ("number|", "0 . 5", "Steps of 1 0.5"),
        ("number|", "- 5", "0 to 100 -5"),
        ("number|value = -5, min = -20", "1 2", "12"),
        ("number|min = -20, decimals = 2", "- 1 , 5", "-1.50"),
    ] {
        assert_eq!(
            entered(item, keys).replace('█', "").split_whitespace().collect::<Vec<_>>().join(" "),
            expected,
            "{item} {keys}"
        );
    }
    let printable: String = ('!'..='~').collect();
    let keys: Vec<String> = printable.chars().map(String::from).collect();
    assert_eq!(entered("text|max_length = 99", &keys.join(" ")), printable);
}

#[test]
fn a_secret_is_all_stars_when_it_opens_and_when_it_is_full() {
    let mut scene = with_menu(CHARACTERS, "PIN|text|secret = true, max_length = 3, value = '12'");
    assert_eq!([scene.reads_at(0), scene.tap("9 0 5")], ["PIN **", "PIN ***"]);
}

#[test]
fn a_knob_alone_can_delete() {
    let mut scene = with_menu(&format!("{CHARACTERS}{KNOB}"), "Name|text|value = 'AB'");
    assert!(scene.tap("enter enter down").ends_with("AB←"));
    scene.tap("enter enter");
    assert_eq!(scene.told(), ["Name=A", "Done"]);
}

#[test]
fn a_menu_that_cannot_open_times_out_only_if_it_asks_to() {
    for (menu_expires, expected) in [(true, &["Idle"][..]), (false, &[])] {
        for is_off in [true, false] {
            let mut scene = with_menu(CHARACTERS, "Go|action|");
            scene
                .compositor
                .screens
                .edit_options(ScreenId::Client(0), |options| options.menu_expires = menu_expires)
                .unwrap();
            scene.compositor.set(Feature::Power(!is_off), 0).unwrap();
            scene.notify("Ding", 600_000);
            scene.reads_at(59);
            assert_eq!(
                (scene.told().len(), scene.next_change == Some(60 * SECOND)),
                (0, menu_expires)
            );
            scene.reads_at(60);
            assert_eq!(scene.told(), expected);
        }
    }
}
