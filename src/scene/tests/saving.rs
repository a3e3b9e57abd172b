use super::*;

/// These two files are format version 1, and must open in every later release.
#[test]
fn saved_files_of_version_1_open_whole() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, content: &str| {
        Some(folder.path().join(name))
            .inspect(|path| std::fs::write(path, content).unwrap())
            .unwrap()
    };
    let levels = write(
        "levels.json",
        r#"{"version":1,"panels":{"p":{"backlight":{"level":40,"configured":null},"contrast":null}}}"#,
    );
    let screen = write(
        "screen-p.json",
        r#"{"version":1,"text":"one\ntwo","lines":[[1,"\ue000"]],"layer":null,"widgets":[["w","text",{"x":5,"text":"hi"}]],
            "glyphs":[[31,31,31,31,31,31,31,31],null,null,null,null,null,null,null],"levels":{"backlight":null,"contrast":null}}"#,
    );
    let mut scene = Scene::new(CHARACTERS);
    File::open::<Levels>(levels.clone()).1.unwrap().restore(&mut scene.compositor, 0);
    File::open::<SavedScreen>(screen).1.unwrap().restore(&mut scene.compositor, 0);
    assert_eq!((scene.reads_at(0), scene.compositor.modes.backlight), ("one hi █".into(), 40));

    let mut edited = Scene::new(&format!("{CHARACTERS}backlight = {{ level = 70 }}"));
    File::open::<Levels>(levels).1.unwrap().restore(&mut edited.compositor, 0);
    assert_eq!(edited.compositor.modes.backlight, 70, "an edited level beats a saved one");
}

#[test]
fn a_base_screen_comes_back_dot_for_dot() {
    let (mut scene, folder) = (Scene::new(GRAPHIC), tempfile::tempdir().unwrap());
    let speckles = Bitmap::from_fn(30, 20, |x, y| (x * x + y) % 3 == 0);
    let image = Node::table([
        ("data", Value::Bytes(speckles.to_pbm())),
        ("invert", Value::Flag(true)),
        ("x", Value::Integer(70)),
    ]);
    let image = Item::prepare("logo", "image", image, &scene.compositor.surface).unwrap();
    let changes = [
        Change::Text("one\ntwo".into()),
        Change::Pixels { x: 3, y: 4, dots: speckles },
        Change::Line(1, "2".into()),
        Change::Widgets { remove: Vec::new(), set: vec![image] },
    ];
    changes.into_iter().for_each(|change| scene.apply(change).unwrap());
    let path = File::of_screen(folder.path(), "p");
    File::open::<SavedScreen>(path.clone()).0.save(&SavedScreen::of(&scene.compositor), false);
    let mut restarted = Scene::new(GRAPHIC);
    File::open::<SavedScreen>(path).1.unwrap().restore(&mut restarted.compositor, 0);
    assert_eq!(restarted.glass_at(0), scene.glass_at(0));
}

#[test]
fn a_damaged_or_newer_file_is_set_aside_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("levels.json");
    for content in ["", "{\"version\":1,\"pan", "{\"version\":2,\"panels\":{}}"] {
        std::fs::write(&path, content).unwrap();
        let (mut file, levels) = File::open::<Levels>(path.clone());
        assert!(levels.is_none() && !path.exists());
        file.save(&Levels::default(), true);
        assert_eq!(
            std::fs::read_to_string(folder.path().join("levels.json.damaged")).unwrap(),
            content
        );
        assert!(File::open::<Levels>(path.clone()).1.is_some());
    }
}
