//! Saved state, from a scene to its files and back.

use std::fs;

use super::{Levels, LevelsFile, ScreenFile};
use crate::frame::Bitmap;
use crate::scene::tests::{CHARACTERS, GRAPHIC, Scene};
use crate::scene::{Change, Feature, Item};
use crate::widget::{ImageStyle, Shape, Widget};

const LEVELS: &str =
    r#"{"version":1,"panels":{"p":{"backlight":{"level":40,"configured":null},"contrast":null}}}"#;

fn backlight_after_start(folder: &std::path::Path, keys: &str) -> u32 {
    let mut scene = Scene::new(keys);
    LevelsFile::open(folder).1.restore(&mut scene.compositor, 0);
    scene.compositor.modes.backlight
}

#[test]
fn an_edited_level_beats_a_saved_one() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("levels.json"), LEVELS).unwrap();
    let edited = format!("{CHARACTERS}backlight = {{ level = 70 }}");
    assert_eq!(
        [CHARACTERS, &edited].map(|keys| backlight_after_start(folder.path(), keys)),
        [40, 70]
    );
}

#[test]
fn a_base_screen_comes_back_dot_for_dot() {
    let (mut scene, folder) = (Scene::new(GRAPHIC), tempfile::tempdir().unwrap());
    let mut file = ScreenFile::restore(folder.path(), &mut scene.compositor, 0);
    let speckles = Bitmap::from_fn(30, 20, |x, y| (x * x + y) % 3 == 0);
    let style = ImageStyle { invert: true, ..ImageStyle::default() };
    let image = Widget { x: 70, ..Widget::new(Shape::Image { data: speckles.to_pbm(), style }) };
    let image = Item::new("logo", &image, &scene.compositor.surface).unwrap();
    let changes = [
        Change::Text("one\ntwo".into()),
        Change::Pixels { x: 3, y: 4, dots: speckles },
        Change::Line(1, "2".into()),
        Change::Widgets { remove: Vec::new(), set: vec![image] },
    ];
    changes.into_iter().for_each(|change| scene.apply(change).unwrap());
    file.save(&scene.compositor);
    let mut restarted = Scene::new(GRAPHIC);
    ScreenFile::restore(folder.path(), &mut restarted.compositor, 0);
    assert_eq!(restarted.glass_at(0), scene.glass_at(0));
}

#[test]
fn a_damaged_or_newer_file_is_set_aside_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("levels.json");
    for content in ["", "{\"version\":1,\"pan", "{\"version\":2,\"panels\":{}}"] {
        fs::write(&path, content).unwrap();
        LevelsFile::open(folder.path()).0.save(Levels::default());
        assert_eq!(fs::read_to_string(path.with_extension("json.damaged")).unwrap(), content);
        assert_eq!(fs::read_to_string(&path).unwrap(), r#"{"version":1,"panels":{}}"#);
    }
}

#[test]
fn a_file_that_cannot_be_read_for_a_while_is_neither_renamed_nor_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let (path, target) = (folder.path().join("levels.json"), folder.path().join("target"));
    std::os::unix::fs::symlink(&target, &path).unwrap();
    // Reading a folder fails, even for root.
    fs::create_dir(&target).unwrap();
    let (mut file, mut levels) = LevelsFile::open(folder.path());
    let mut scene = Scene::new(CHARACTERS);
    levels.record(&scene.compositor);
    file.save(levels.clone());
    assert!(path.is_symlink());

    fs::remove_dir(&target).and_then(|()| fs::write(&target, LEVELS)).unwrap();
    file.save(levels.clone());
    assert_eq!(backlight_after_start(folder.path(), CHARACTERS), 40);
    scene.compositor.set(Feature::Backlight(7), 0).unwrap();
    levels.record(&scene.compositor);
    file.save(levels);
    assert_eq!(backlight_after_start(folder.path(), CHARACTERS), 7);
}
