use super::store::{File, Levels, SavedScreen};
use super::*;
use crate::base::{MILLISECOND, Nanos, Refusal, SECOND};
use crate::config::{Priority, Source, Value};
use crate::frame::{Bitmap, Frame, Glass, Target};
use crate::panel::preview;

const CHARACTERS: &str = "controller = 'hd44780'\nbus = 'i2c'\n";
const GRAPHIC: &str = "controller = 'st7567'\npins = { clock = 1, data = 2, rs = 3, cs = 4 }\n";

struct Scene {
    stage: Stage,
    facts: Facts,
    now: Nanos,
    next_change: Option<Nanos>,
}

fn client(connection: &str, user: u32) -> Client {
    Client { connection: connection.into(), user }
}

impl Scene {
    fn new(keys: &str) -> Self {
        let panel =
            Description::parse("t.toml", format!("[panel.p]\n{keys}")).unwrap().panels.remove(0);
        let mut facts = Facts::default();
        facts.follow(
            &panel.pages.iter().flat_map(|page| page.sources()).cloned().collect::<Vec<_>>(),
        );
        Self { stage: Stage::new(panel, 0), facts, now: 0, next_change: None }
    }

    /// The clock reads midnight at time 0.
    fn target_at(&mut self, seconds: u64) -> Target {
        self.now = seconds * SECOND;
        let (target, next_change) =
            self.stage.compose(&self.facts, self.now, &|| seconds as u32 % 86_400);
        self.next_change = next_change;
        target
    }

    fn glass_at(&mut self, seconds: u64) -> Glass {
        let target = self.target_at(seconds);
        preview(&self.stage.panel.module, &target).unwrap()
    }

    fn reads_at(&mut self, seconds: u64) -> String {
        self.glass_at(seconds).text().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn apply(&mut self, change: Change) -> Result<(), Refusal> {
        self.stage.draw(Screen::BASE, change, self.now)
    }

    fn open(&mut self, text: &str, options: ScreenOptions) -> ScreenId {
        let id =
            self.stage.create_screen(text, options, &client(":1.1", 1000), 0, self.now).unwrap();
        self.stage.draw(id, Change::Text(text.into()), self.now).unwrap();
        id
    }

    fn text_widget(&self, id: &str, text: &str) -> Item {
        Item::prepare(
            id,
            "text",
            Node::table([("text", Value::Text(text.into()))]),
            &self.stage.surface,
        )
        .unwrap()
    }
}

fn at(priority: Priority) -> ScreenOptions {
    ScreenOptions { priority, ..ScreenOptions::default() }
}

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
    scene.open("equal", ScreenOptions { dwell: 2 * SECOND, ..at(Priority::Normal) });
    assert_eq!(
        [2, 3, 4, 8, 9].map(|time| scene.reads_at(time)),
        ["equal", "equal", "base", "base", "equal"]
    );
    scene.open("alert", ScreenOptions { lifetime: Some(20 * SECOND), ..at(Priority::Alert) });
    assert_eq!((scene.reads_at(10), scene.next_change), ("alert".into(), Some(29 * SECOND)));
    assert_eq!((scene.reads_at(29), scene.stage.client_screens().count()), ("base".into(), 2));
}

#[test]
fn a_notice_covers_even_an_alert_and_then_goes() {
    let mut scene = Scene::new(CHARACTERS);
    let id = scene.open("alert", at(Priority::Alert));
    scene.stage.notify("note", 2000, 0).unwrap();
    assert_eq!(
        (scene.reads_at(1), scene.stage.visible(), scene.next_change),
        ("note".into(), None, Some(2 * SECOND))
    );
    assert_eq!((scene.reads_at(2), scene.stage.visible()), ("alert".into(), Some(id)));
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
    scene.stage.draw(id, Change::Text("all OK".into()), scene.now).unwrap();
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
    scene.stage.close_screens(|screen| screen.id == cover);
    assert_eq!([4, 6].map(|time| scene.reads_at(time)), ["a line t", "line tha"]);
    scene.stage.set(Feature::Power(false), scene.now).unwrap();
    assert_eq!((scene.target_at(7).modes.backlight, scene.next_change), (0, None));
}

#[test]
fn only_the_owner_or_root_may_change_a_screen() {
    let mut scene = Scene::new(CHARACTERS);
    for (persist, same_user) in [(false, false), (true, true)] {
        let id = scene.open("mine", ScreenOptions { persist, ..ScreenOptions::default() });
        let may = |connection, user| {
            scene.stage.screen(id).unwrap().check_access(&client(connection, user)).is_ok()
        };
        assert_eq!(
            [may(":1.1", 1000), may(":1.2", 0), may(":1.2", 1000), may(":1.2", 1001)],
            [true, true, same_user, false]
        );
    }
}

#[test]
fn a_refused_update_changes_nothing() {
    let mut scene = Scene::new(CHARACTERS);
    let set = |scene: &Scene, count: usize, text: &str| {
        (0..count).map(|n| scene.text_widget(&n.to_string(), text)).collect::<Vec<_>>()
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
        assert_eq!((scene.reads_at(0), scene.stage.base().widgets.len()), ("old".into(), 256));
    }
}

#[test]
fn any_pixel_box_lands_dot_for_dot_or_is_refused() {
    let (mut scene, mut random) = (Scene::new(GRAPHIC), fastrand::Rng::with_seed(7));
    scene.apply(Change::Text("text under the dots".into())).unwrap();
    let mut expected = scene.glass_at(0).dots();
    for _ in 0..3000 {
        let mut number = |most: u32| {
            if random.u8(..12) == 0 { u32::MAX - random.u32(..3) } else { random.u32(..most) }
        };
        let (x, y, width, height) = (number(130), number(66), number(40), number(20));
        let right_length = (width.div_ceil(8) as usize).saturating_mul(height as usize).min(200);
        let bytes: Vec<u8> =
            (0..right_length + usize::from(random.u8(..9) == 0)).map(|_| random.u8(..)).collect();
        let fits = width > 0
            && height > 0
            && u64::from(x) + u64::from(width) <= 128
            && u64::from(y) + u64::from(height) <= 64
            && bytes.len() == right_length;
        assert_eq!(
            Change::pixels(x, y, width, height, &bytes, &scene.stage.surface)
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
    }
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
fn pages_show_values_rotate_and_raise_alerts() {
    let mut scene = Scene::new(&format!(
        "{CHARACTERS}[page.a]\ntext = 'A {{value:door}}'\n[page.b]\ndwell_seconds = 2\nwidgets = [{{ kind = 'bar', value = '{{value:door}}' }}]\n\
         [page.c]\ntext = 'DOWN'\npriority = 'alert'\nwhen = '{{unit:web}} == failed'"
    ));
    assert_eq!([0, 5, 7].map(|time| scene.reads_at(time)), ["A -", "-", "A -"]);
    scene.facts.set_value("door", "{cpu}").unwrap();
    assert_eq!(scene.reads_at(8), "A {cpu}");
    scene.facts.set_value("door", "50").unwrap();
    assert_eq!(scene.reads_at(12), "████");
    scene.facts.record(&Source::Unit("web.service".into()), Some("failed".into()));
    assert_eq!(scene.reads_at(13), "DOWN");
}

#[test]
fn values_are_limited_and_an_empty_one_frees_its_place() {
    let mut facts = Facts::default();
    assert!((0..1024).all(|key| facts.set_value(&key.to_string(), "x").is_ok()));
    assert!(matches!(facts.set_value("more", "x"), Err(Refusal::TooMuch(_))));
    assert!(
        [("7", "changed"), ("8", ""), ("more", "x")]
            .iter()
            .all(|(key, value)| facts.set_value(key, value).is_ok())
    );
}

#[test]
fn night_and_timeout_dim_the_backlight_and_an_alert_wakes_it() {
    const HOUR: u64 = 3600;
    let mut night = Scene::new(&format!(
        "{CHARACTERS}backlight = {{ level = 80, night = {{ from = '22:00', to = 06:30:00, level = 10 }} }}"
    ));
    assert_eq!(
        [0, 6 * HOUR + 1799, 6 * HOUR + 1800, 22 * HOUR - 1, 22 * HOUR]
            .map(|time| night.target_at(time).modes.backlight),
        [10, 10, 80, 80, 10]
    );
    night.open("alert", at(Priority::Alert));
    assert_eq!(night.target_at(23 * HOUR).modes.backlight, 80);

    let mut sleepy = Scene::new(&format!("{CHARACTERS}backlight = {{ timeout_seconds = 60 }}"));
    assert_eq!([59, 60].map(|time| sleepy.target_at(time).modes.backlight), [100, 0]);
    sleepy.open("alert", ScreenOptions { lifetime: Some(100 * SECOND), ..at(Priority::Alert) });
    assert_eq!(
        [61, 160, 219, 220].map(|time| sleepy.target_at(time).modes.backlight),
        [100, 100, 100, 0]
    );
}

#[test]
fn every_glass_has_a_status_page() {
    let sizes = ["8x1", "8x2", "16x1", "16x2", "16x4", "20x4", "40x2"]
        .map(|size| format!("{CHARACTERS}size = '{size}'"));
    let wide = "controller = 'ks0108'\npins = { data = [1, 2, 3, 4, 5, 6, 7, 8], rs = 9, e = 10, cs = [11, 12, 13] }\n";
    let turned = [wide, GRAPHIC]
        .into_iter()
        .flat_map(|keys| ["", "rotate = 90"].map(|more| format!("{keys}{more}")));
    let narrow = [8, 63, 64, 96, 132].into_iter().flat_map(|width| {
        [0, 90].map(|angle| format!("{GRAPHIC}size = '{width}x64'\nrotate = {angle}"))
    });
    for keys in sizes
        .into_iter()
        .chain(turned)
        .chain(narrow)
        .chain(["controller = 'ht1621'\npins = { clock = 1, data = 2, cs = 3 }".into()])
    {
        let mut scene = Scene::new(&format!("{keys}\nstatus_page = true"));
        assert!(!scene.glass_at(0).dots().is_blank(), "{keys}");
    }
}

#[test]
fn a_page_that_its_glass_cannot_show_is_a_mistake_with_a_place() {
    let mistakes = Description::parse(
        "t.toml",
        format!("[panel.p]\n{CHARACTERS}[page.a]\nwidgets = [{{ kind = 'qr', text = '{{ip}}' }}]"),
    )
    .err()
    .unwrap();
    assert!(
        mistakes
            .to_string()
            .starts_with("t.toml:5:12: page a: a character panel cannot show a QR code"),
        "{mistakes}"
    );
}

#[test]
fn any_edit_of_an_example_is_refused_with_a_place_or_runs() {
    let examples = [
        include_str!("../../config/all-five.toml"),
        include_str!("../../config/kiosk.toml"),
        include_str!("../../config/glass/gdm0103.toml"),
    ];
    let pieces = [
        "0",
        "-1",
        "99999999999999999999",
        "[]",
        "{}",
        "\"\"",
        "[[",
        "]",
        "“",
        "\n",
        "=",
        ".",
        "true",
        "1e9",
        "é",
        "'",
        "\n[panel.x]\n",
        "\nsize = '1x4'\n",
        "\nsize = '40x1'\n",
        "\nrotate = 90\n",
        "\nselect = [[0]]\n",
        "\nfont = 'rom'\n",
        "\nfont = '10x20'\n",
        "\nrow_addresses = [39, 64]\n",
        "\nbus = 'spi'\n",
        "\nlayout = 'split'\n",
        "\nglass = 1\n",
    ];
    let (mut random, mut accepted) = (fastrand::Rng::with_seed(8), 0);
    for _ in 0..2500 {
        let lines = examples[random.usize(..3)].lines().filter(|line| !line.starts_with('#'));
        let mut words: Vec<&str> = lines
            .flat_map(|line| line.split_inclusive([' ', ',', '[', '"']).chain(["\n"]))
            .collect();
        for _ in 0..random.usize(1..3) {
            let (at, piece) = (random.usize(..words.len()), pieces[random.usize(..pieces.len())]);
            let at = if piece.starts_with('\n') {
                words[..at].iter().rposition(|word| *word == "\n").unwrap_or(0)
            } else {
                at
            };
            words[at] = piece;
        }
        match Description::parse("t.toml", words.concat()) {
            Ok(description) => {
                accepted += 1;
                for panel in description.panels.into_iter().filter(|_| accepted % 4 == 0) {
                    let target =
                        Stage::new(panel.clone(), 0).compose(&Facts::default(), 0, &|| 0).0;
                    assert!(preview(&panel.module, &target).is_some());
                }
            }
            Err(mistakes) => {
                assert!(
                    mistakes
                        .0
                        .iter()
                        .all(|note| note.place.line > 0
                            && note.place.file.as_deref() == Some("t.toml")),
                    "{mistakes}"
                )
            }
        }
    }
    assert!(accepted > 100, "{accepted}");
}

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
    File::open::<Levels>(levels.clone()).1.unwrap().restore(&mut scene.stage, 0);
    File::open::<SavedScreen>(screen).1.unwrap().restore(&mut scene.stage, 0);
    assert_eq!((scene.reads_at(0), scene.stage.modes.backlight), ("one hi █".into(), 40));

    let mut edited = Scene::new(&format!("{CHARACTERS}backlight = {{ level = 70 }}"));
    File::open::<Levels>(levels).1.unwrap().restore(&mut edited.stage, 0);
    assert_eq!(edited.stage.modes.backlight, 70, "an edited level beats a saved one");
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
    let image = Item::prepare("logo", "image", image, &scene.stage.surface).unwrap();
    let changes = [
        Change::Text("one\ntwo".into()),
        Change::Pixels { x: 3, y: 4, dots: speckles },
        Change::Line(1, "2".into()),
        Change::Widgets { remove: Vec::new(), set: vec![image] },
    ];
    changes.into_iter().for_each(|change| scene.apply(change).unwrap());
    let path = File::of_screen(folder.path(), "p");
    File::open::<SavedScreen>(path.clone()).0.save(&SavedScreen::of(&scene.stage), false);
    let mut restarted = Scene::new(GRAPHIC);
    File::open::<SavedScreen>(path).1.unwrap().restore(&mut restarted.stage, 0);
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
