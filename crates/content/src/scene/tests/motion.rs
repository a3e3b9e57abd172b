//! Animations and pop-ups.

use image::codecs::gif::GifEncoder;
use image::{Delay, Rgba, RgbaImage};

use super::*;
use crate::picture::decode_image;
use crate::view::ImageStyle;

/// A dark dot that moves one place to the right in each frame.
fn gif(frames: u32, milliseconds: u32) -> Vec<u8> {
    let frame = |index: u32| {
        let picture = RgbaImage::from_fn(8, 1, |x, _| {
            if x == index % 8 { Rgba([0, 0, 0, 255]) } else { Rgba([255; 4]) }
        });
        image::Frame::from_parts(picture, 0, 0, Delay::from_numer_denom_ms(milliseconds, 1))
    };
    let mut file = Vec::new();
    GifEncoder::new(&mut file).encode_frames((0..frames).map(frame)).unwrap();
    file
}

fn play(scene: &mut Scene, file: &[u8]) -> Result<(), RequestError> {
    let surface = scene.compositor.surface().clone();
    scene.apply(Change::Picture(decode_image(
        file,
        &ImageStyle { animate: true, ..ImageStyle::default() },
        surface.area,
        &surface,
    )?))
}

/// Which frame shows, and when the next is wanted, in milliseconds.
fn frame_at(scene: &mut Scene, milliseconds: u64) -> (i32, Option<u64>) {
    scene.now = milliseconds * MILLISECOND;
    scene.effects.extend(scene.compositor.advance(&scene.readings, scene.now, &|| 0));
    let (Target { frame: Frame::Dots(dots), .. }, next) = scene.compositor.compose(scene.now)
    else {
        panic!("not graphic")
    };
    (dots.bitmap.ink().x - 60, next.map(|time| time / MILLISECOND))
}

#[test]
fn an_animation_loops_and_skips_what_is_late_or_too_quick() {
    let mut scene = Scene::new(GRAPHIC);
    play(&mut scene, &gif(3, 200)).unwrap();
    assert_eq!(
        [0, 200, 599, 1450].map(|time| frame_at(&mut scene, time)),
        [(0, Some(200)), (1, Some(400)), (2, Some(600)), (1, Some(1600))]
    );
    let mut scene = Scene::new(GRAPHIC);
    play(&mut scene, &gif(8, 20)).unwrap();
    assert_eq!([0, 40].map(|time| frame_at(&mut scene, time)), [(0, Some(40)), (2, Some(80))]);
}

#[test]
fn an_animation_outlives_a_restart_and_sleeps_while_hidden() {
    let mut first = Scene::new(GRAPHIC);
    play(&mut first, &gif(3, 200)).unwrap();
    let mut scene = Scene::new(GRAPHIC);
    scene.compositor.screens.restore_base(first.compositor.screens.base().content());
    assert_eq!([0, 450].map(|time| frame_at(&mut scene, time).0), [0, 2]);
    scene.open("cover", at(Priority::High));
    assert_eq!(frame_at(&mut scene, 500).1, None);
}

#[test]
fn a_line_or_dots_stop_an_animation_so_that_they_show() {
    let mut scene = Scene::new(GRAPHIC);
    play(&mut scene, &gif(3, 200)).unwrap();
    scene.apply(Change::Line(0, "Done".into())).unwrap();
    assert!(scene.dots_at(0).ink().y < 10 && scene.next_change.is_none());
}

#[test]
fn an_animation_over_a_limit_is_refused() {
    let mut scene = Scene::of(TestPanel::of_dots((8, 8), ""));
    assert!(play(&mut scene, &gif(257, 100)).unwrap_err().to_string().contains("256 frames"));
    assert!(play(&mut scene, &gif(3, 100)[..30]).unwrap_err().to_string().contains("damaged"));
}

#[test]
fn a_pop_up_hides_after_its_last_drawing_call_and_comes_back_with_the_next() {
    let mut scene = Scene::new(CHARACTERS);
    scene.apply(Change::Text("base".into())).unwrap();
    let id =
        scene.open("vol 1", ScreenOptions { hide_after: Some(2 * SECOND), ..at(Priority::High) });
    assert_eq!((scene.reads_at(1), scene.next_change), ("vol 1".into(), Some(2 * SECOND)));
    scene.compositor.screens.draw(id, Change::Text("vol 2".into()), scene.now).unwrap();
    assert_eq!([2, 3, 60].map(|time| scene.reads_at(time)), ["vol 2", "base", "base"]);
    scene.compositor.screens.draw(id, Change::Text("vol 3".into()), scene.now).unwrap();
    assert_eq!(scene.reads_at(60), "vol 3");
}
