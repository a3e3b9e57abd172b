use proptest::collection::vec;
use proptest::prelude::*;

use super::*;
use crate::property::for_all;

#[test]
fn the_highest_priority_shows_and_equals_rotate() {
    let mut scene = Scene::new(CHARACTERS);
    scene.open("low", at(Priority::Background));
    assert_eq!(
        (scene.reads_at(0), scene.next_change),
        ("low".into(), None),
        "an empty base screen stays out"
    );
    scene.apply(Change::Text("base".into())).unwrap();
    assert_eq!(scene.reads_at(1), "base");
    scene.open("equal", ScreenOptions { dwell: Some(2 * SECOND), ..at(Priority::Normal) });
    assert_eq!(
        [2, 3, 4, 8, 9].map(|time| scene.reads_at(time)),
        ["equal", "equal", "base", "base", "equal"]
    );
    scene.open("alert", ScreenOptions { lifetime: Some(20 * SECOND), ..at(Priority::Alert) });
    assert_eq!((scene.reads_at(10), scene.next_change), ("alert".into(), Some(29 * SECOND)));
    assert_eq!(
        (scene.reads_at(29), scene.compositor.screens.client_screens().count()),
        ("equal".into(), 2),
        "the screen that was interrupted finishes its turn"
    );
    assert_eq!(scene.reads_at(30), "base");
}

#[test]
fn a_notice_covers_even_an_alert_and_then_goes() {
    let mut scene = Scene::new(CHARACTERS);
    let id = scene.open("alert", at(Priority::Alert));
    scene.notify("note", 2000);
    assert_eq!(
        (scene.reads_at(1), scene.compositor.visible(), scene.next_change),
        ("note".into(), None, Some(2 * SECOND))
    );
    assert_eq!((scene.reads_at(2), scene.compositor.visible()), ("alert".into(), Some(id)));
}

#[test]
fn a_screen_that_is_not_updated_is_marked_stale() {
    let options = || ScreenOptions { stale_after: Some(10 * SECOND), ..ScreenOptions::default() };
    let mut scene = Scene::new(CHARACTERS);
    let id = scene.open("all OK", options());
    assert_eq!(
        [9, 10, 11, 13].map(|time| scene.reads_at(time)),
        ["all OK", "STALE", "all OK", "STALE"]
    );
    scene.compositor.screens.draw(id, Change::Text("all OK".into()), scene.now).unwrap();
    assert_eq!((scene.reads_at(16), scene.next_change), ("all OK".into(), Some(23 * SECOND)));
    let mut graphic = Scene::new(GRAPHIC);
    graphic.open("all OK", options());
    assert_eq!([9, 10].map(|time| graphic.glass_at(time).dots().get(127, 0)), [false, true]);
}

#[test]
fn animation_stops_while_hidden_or_switched_off() {
    let mut scene = Scene::new(CHARACTERS);
    scene.apply(Change::Line(0, "a line that slides".into())).unwrap();
    scene.target_at(0);
    assert_eq!(scene.next_change, Some(350 * MILLISECOND));
    let cover = scene.open("cover", at(Priority::High));
    assert_eq!((scene.reads_at(3), scene.next_change), ("cover".into(), None));
    scene.compositor.screens.close_screens(|screen| screen.id() == cover);
    assert_eq!(
        [4, 6].map(|time| scene.reads_at(time)),
        ["e that s", "t slides"],
        "it goes on from where it was"
    );
    scene.compositor.set(Feature::Power(false), scene.now).unwrap();
    assert_eq!((scene.target_at(7).modes.backlight, scene.next_change), (0, None));
}

#[test]
fn only_the_owner_or_root_may_change_a_screen() {
    let mut scene = Scene::new(CHARACTERS);
    for (persist, same_user) in [(false, false), (true, true)] {
        let id = scene.open("mine", ScreenOptions { persist, ..ScreenOptions::default() });
        let may = |session, user| {
            scene.compositor.screens.screen(id).unwrap().check_access(client(session, user)).is_ok()
        };
        assert_eq!(
            [may(1, 1000), may(2, 0), may(2, 1000), may(2, 1001)],
            [true, true, same_user, false]
        );
    }
}

#[test]
fn a_refused_update_changes_nothing() {
    let mut scene = Scene::new(CHARACTERS);
    let set = |scene: &Scene, count: usize, text: &str| {
        (0..count).map(|n| scene.text_item(&n.to_string(), text)).collect::<Vec<_>>()
    };
    scene.apply(Change::Widgets { remove: Vec::new(), set: set(&scene, 256, "old") }).unwrap();
    let refused = [
        Change::Widgets { remove: Vec::new(), set: set(&scene, 257, "new") },
        Change::Widgets { remove: vec!["0".into(), "absent".into()], set: set(&scene, 256, "new") },
        Change::Widgets { remove: Vec::new(), set: set(&scene, 17, &"n".repeat(65_536)) },
        Change::Text("n".repeat(65_537)),
        Change::Line(2, "new".into()),
        Change::Pixels {
            x: 0,
            y: 0,
            dots: Bitmap::from_fn(40, 16, |x, y| (x * x + y * 7) % 11 < 4),
        },
    ];
    for change in refused {
        assert!(scene.apply(change).is_err());
        assert_eq!(
            (scene.reads_at(0), scene.compositor.screens.base().content().widgets.len()),
            ("old".into(), 256)
        );
    }
}

#[test]
fn any_pixel_box_lands_dot_for_dot_or_is_refused() {
    let mut scene = Scene::new(GRAPHIC);
    scene.apply(Change::Text("text under the dots".into())).unwrap();
    let mut expected = scene.glass_at(0).dots();
    let number = |most: u32| prop_oneof![11 => 0..most, 1 => u32::MAX - 2..];
    let boxes = [130, 66, 40, 20].map(number);
    let inputs = (boxes, vec(any::<u8>(), 201), prop::bool::weighted(0.1));
    for_all(3000, inputs, |([x, y, width, height], mut bytes, is_too_long)| {
        let right_length = (width.div_ceil(8) as usize).saturating_mul(height as usize).min(200);
        bytes.truncate(right_length + usize::from(is_too_long));
        let fits = width > 0
            && height > 0
            && u64::from(x) + u64::from(width) <= 128
            && u64::from(y) + u64::from(height) <= 64
            && bytes.len() == right_length;
        assert_eq!(
            Change::pixels(x, y, width, height, &bytes, scene.compositor.surface())
                .and_then(|change| scene.apply(change))
                .is_ok(),
            fits
        );
        for (column, row) in
            (0..if fits { width * height } else { 0 }).map(|index| (index % width, index / width))
        {
            expected.set(
                (x + column) as i32,
                (y + row) as i32,
                bytes[(row * width.div_ceil(8) + column / 8) as usize] << (column % 8) & 0x80 != 0,
            );
        }
        assert!(matches!(scene.target_at(0).frame, Frame::Dots(dots) if dots.bitmap == expected));
    });
}

#[test]
fn a_line_replaces_its_row_and_the_dots_on_it() {
    let mut scene = Scene::new(CHARACTERS);
    scene.apply(Change::Text("one\ntwo\nthree".into())).unwrap();
    scene.apply(Change::Pixels { x: 35, y: 0, dots: Bitmap::from_fn(5, 16, |_, _| true) }).unwrap();
    scene.apply(Change::Line(1, "2\n".into())).unwrap();
    assert_eq!([0, 3].map(|time| scene.glass_at(time).text()), ["one    █\n2       \n"; 2]);
}

#[test]
fn the_stated_limit_on_widget_content_is_the_real_one() {
    let mut scene = Scene::new(CHARACTERS);
    let set = (0..16).map(|n| scene.text_item(&n.to_string(), &"ab ".repeat(21_846)[..65_536]));
    scene.apply(Change::Widgets { remove: Vec::new(), set: set.collect() }).unwrap();
    assert_eq!(scene.reads_at(0), "ab ab ab ab ab ab");
    let one_more = Change::Widgets { remove: Vec::new(), set: vec![scene.text_item("more", "x")] };
    assert!(matches!(scene.apply(one_more), Err(RequestError::OverLimit(_))));
}

#[test]
fn a_new_screen_blanks_the_glass_unless_it_waits_for_content() {
    for (wait_for_content, meanwhile) in [(false, ""), (true, "base")] {
        let (mut scene, id) = (Scene::new(CHARACTERS), ScreenId::Client(1));
        scene.apply(Change::Text("base".into())).unwrap();
        let options = ScreenOptions { wait_for_content, ..at(Priority::High) };
        scene.compositor.screens.open_screen(id, "new", options, client(1, 0), 0).unwrap();
        assert_eq!(scene.reads_at(0), meanwhile);
        scene.compositor.screens.draw(id, Change::Text("new".into()), 0).unwrap();
        assert_eq!(scene.reads_at(0), "new");
    }
}

#[test]
fn every_page_gets_its_turn_however_often_it_is_interrupted() {
    let pages = ["a", "b", "c"].map(|name| format!("[page.{name}]\ntext = '{name}'\n")).concat();
    let flapping = "[page.x]\ntext = 'x'\nwhen = '{value:x}'";
    for period in [2, 3, 7] {
        for kind in ["alert", "notice", "equal"] {
            let mut scene = Scene::new(&format!("{CHARACTERS}{pages}{flapping}"));
            let mut seconds = String::new();
            for second in 0..15 * period {
                scene.now = second * SECOND;
                let interrupts = second % period == 0;
                match kind {
                    "alert" if interrupts => {
                        scene.open(
                            "x",
                            ScreenOptions { lifetime: Some(SECOND), ..at(Priority::Alert) },
                        );
                    }
                    "notice" if interrupts => scene.notify("x", 1000),
                    "equal" => {
                        _ = scene.readings.set_value("x", if interrupts { "1" } else { "" }, 0)
                    }
                    _ => {}
                }
                seconds += &scene.reads_at(second);
            }
            assert!(seconds.replace('x', "").starts_with("aaaaabbbbbccccc"), "{kind}: {seconds}");
        }
    }
}

#[test]
fn a_screen_that_keeps_leaving_and_coming_back_leaves_its_equal_a_turn() {
    for is_base in [true, false] {
        let mut scene = Scene::new(CHARACTERS);
        scene.open("other", ScreenOptions::default());
        let mut seconds_of_other = 0;
        for second in 0..60 {
            scene.reads_at(second);
            scene.apply(Change::Clear).unwrap();
            scene.compositor.screens.close_screens(|screen| screen.name() == "busy");
            scene.reads_at(second);
            if is_base {
                scene.apply(Change::Text("busy".into())).unwrap();
            } else {
                scene.open("busy", ScreenOptions::default());
            }
            seconds_of_other += u32::from(scene.reads_at(second) == "other");
        }
        assert!((24..=36).contains(&seconds_of_other), "{seconds_of_other}");
    }
}
