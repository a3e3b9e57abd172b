//! A changed configuration keeps what clients have sent.

use super::*;

fn characters(size: &str) -> String {
    format!("{CHARACTERS}size = '{size}'")
}

#[test]
fn screens_a_notice_and_power_outlive_a_change_of_glass() {
    let mut scene = Scene::new(&characters("16x2"));
    let id = scene.open("wide enough text", at(Priority::High));
    scene.notify("a short note", 1000);
    scene.reload(&characters("8x2"));
    assert_eq!(scene.glass_at(0).text(), "a short \nnote    \n");
    scene.reload(&characters("20x4"));
    assert_eq!(
        (scene.reads_at(1), scene.compositor.visible()),
        ("wide enough text".into(), Some(id))
    );
    scene.compositor.set(Feature::Power(false), 0).unwrap();
    scene.reload(GRAPHIC);
    assert!(!scene.target_at(2).modes.power);
}

#[test]
fn what_does_not_fit_is_hidden_and_comes_back() {
    let mut scene = Scene::new(&characters("20x4"));
    let placed = |x, width, text: &str| Widget { x, width, ..text_widget(text) };
    let set = [("cut", placed(4, Some(16), "cut")), ("far", placed(12, None, "far"))];
    let set = set.map(|(id, widget)| Item::new(id, widget, scene.compositor.surface()).unwrap());
    scene.apply(Change::Line(3, "low".into())).unwrap();
    scene.apply(Change::Widgets { remove: Vec::new(), set: set.into() }).unwrap();
    scene.apply(Change::Pixels { x: 95, y: 24, dots: Bitmap::from_fn(5, 8, |_, _| true) }).unwrap();
    let before = scene.glass_at(0);
    scene.reload(&characters("8x2"));
    assert_eq!(scene.reads_at(0), "cut");
    scene.reload("controller = 'ht1621'\npins = { clock = 1, data = 2, cs = 3 }");
    assert_eq!(scene.reads_at(0), "cut");
    scene.reload(&characters("20x4"));
    assert_eq!(scene.glass_at(0), before);
}

#[test]
fn a_picture_is_scaled_to_a_turned_glass_and_comes_back_whole() {
    let mut scene = Scene::new(GRAPHIC);
    let picture = Bitmap::from_fn(128, 64, |x, y| x >= 64 || (x, y) == (1, 1));
    let surface = scene.compositor.surface();
    let decoded =
        crate::picture::decode_image(&picture.to_pbm(), &Default::default(), surface.area, surface);
    scene.apply(Change::Picture(decoded.unwrap())).unwrap();
    scene.reload(&format!("{GRAPHIC}rotate = 90"));
    let expected = Bitmap::from_fn(64, 128, |x, y| x >= 32 && (48..80).contains(&y));
    assert!(matches!(scene.target_at(0).frame, Frame::Dots(dots) if dots.bitmap == expected));
    scene.reload(GRAPHIC);
    assert_eq!(scene.glass_at(0).dots(), picture);
}

#[test]
fn a_setting_that_the_new_module_cannot_have_is_dropped() {
    let mut scene = Scene::new(&characters("20x4"));
    let cursor = Feature::Cursor { row: 3, column: 19, style: "blink".into() };
    for feature in [cursor, Feature::Shift(2)] {
        scene.compositor.set(feature, 0).unwrap();
    }
    scene.reload(&characters("16x2"));
    assert_eq!((scene.compositor.modes().cursor, scene.compositor.modes().shift), (None, 2));
    scene.reload(GRAPHIC);
    assert_eq!(scene.compositor.modes().shift, 0);
}
