//! Saved state, from a scene to its files and back.

use std::fs;
use std::path::Path;

use base::RequestError;
use base::frame::{Bitmap, Target};
use base::options::{Node, Value};
use content::page::sent_widget;
use content::reading::Readings;
use content::scene::{Change, Compositor, Feature, Item, ScreenId};
use device::worker::preview;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{Format, Levels, Medium, SavedScreen, ScreenTracker, StateFile, Update};
use crate::config::Configuration;
use crate::property::for_all;

const LEVELS: &str =
    r#"{"version":1,"panels":{"p":{"backlight":{"level":40,"configured":null},"contrast":null}}}"#;

const CHARACTERS: &str = "board = 'pcf8574'\n";
const GRAPHIC: &str = "board = 'jlx12864'\n";

struct Scene {
    compositor: Compositor,
}

impl Scene {
    fn new(keys: &str) -> Self {
        Self { compositor: Compositor::new(crate::config::tests::panel(keys).settings, 0) }
    }

    fn apply(&mut self, change: Change) -> Result<(), RequestError> {
        self.compositor.screens.draw(ScreenId::Base, change, 0)
    }

    fn target(&mut self) -> Target {
        let _ = self.compositor.advance(&Readings::default(), 0, &|| 0);
        self.compositor.compose(0).0
    }
}

fn open<T: Format>(folder: &Path, name: &str, medium: Medium) -> (StateFile<T>, Option<T>) {
    let mut file = StateFile::new(folder, name, medium);
    let saved = file.read();
    (file, saved)
}

fn open_levels(folder: &Path) -> (StateFile<Levels>, Option<Levels>) {
    open(folder, "levels", Medium::Card)
}

struct ScreenFile(StateFile<SavedScreen>, ScreenTracker);

impl ScreenFile {
    fn restore(folder: &Path, compositor: &mut Compositor, now: u64) -> Self {
        let (file, saved) = open::<SavedScreen>(folder, "screen-p", Medium::Ram);
        saved.into_iter().for_each(|saved| saved.restore(compositor, now));
        Self(file, ScreenTracker::default())
    }

    fn save(&mut self, compositor: &Compositor) {
        let change = self.1.take_change(compositor);
        if let Some(update) = self.0.update_for(change, || SavedScreen::of(compositor)) {
            self.0.write(&update);
        }
    }
}

fn backlight_after_start(folder: &Path, keys: &str) -> u32 {
    let mut scene = Scene::new(keys);
    open_levels(folder).1.unwrap().restore(&mut scene.compositor, 0);
    scene.compositor.modes().backlight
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
    let file_bytes = Value::Bytes(speckles.to_pbm().into());
    let options = Node::table([
        ("x", Value::Integer(70)),
        ("invert", Value::Flag(true)),
        ("data", file_bytes),
    ]);
    let image =
        Item::new("logo", sent_widget("image", options).unwrap(), scene.compositor.surface())
            .unwrap();
    let changes = [
        Change::Text("one\ntwo".into()),
        Change::Pixels { x: 3, y: 4, dots: speckles },
        Change::Line(1, "2".into()),
        Change::Widgets { remove: Vec::new(), set: vec![image] },
    ];
    for change in changes {
        scene.apply(change).unwrap();
    }
    file.save(&scene.compositor);
    let mut restarted = Scene::new(GRAPHIC);
    ScreenFile::restore(folder.path(), &mut restarted.compositor, 0);
    assert_eq!(restarted.target().frame, scene.target().frame);
}

#[test]
fn a_damaged_or_newer_file_is_set_aside_whole() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("levels.json");
    for content in ["", "{\"version\":1,\"pan", "{\"version\":2,\"panels\":{}}"] {
        fs::write(&path, content).unwrap();
        open_levels(folder.path()).0.write(&Update::Replace(Levels::default()));
        assert_eq!(fs::read_to_string(path.with_extension("json.damaged")).unwrap(), content);
        assert_eq!(fs::read_to_string(&path).unwrap(), r#"{"version":1,"panels":{}}"#);
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 4);
}

fn label(scene: &Scene, number: u32, text: &str) -> Item {
    let [x, y] = [number % 20 * 6, number / 20 * 4].map(|place| Value::Integer(place.into()));
    let options = Node::table([
        ("x", x),
        ("y", y),
        ("text", Value::Text(format!("{text}{}", " ".repeat(200)))),
    ]);
    Item::new(
        &number.to_string(),
        sent_widget("text", options).unwrap(),
        scene.compositor.surface(),
    )
    .unwrap()
}

/// A screen whose file is too large to be written at every change.
fn large_screen(folder: &Path) -> (Scene, ScreenFile) {
    let mut scene = Scene::new(GRAPHIC);
    let mut file = ScreenFile::restore(folder, &mut scene.compositor, 0);
    let set = (0..200).map(|number| label(&scene, number, "x")).collect();
    scene.apply(Change::Widgets { remove: Vec::new(), set }).unwrap();
    file.save(&scene.compositor);
    (scene, file)
}

fn restarted(folder: &Path) -> Scene {
    let mut scene = Scene::new(GRAPHIC);
    ScreenFile::restore(folder, &mut scene.compositor, 0);
    scene
}

#[test]
fn a_small_change_to_a_large_screen_writes_little_and_one_that_is_cut_short_is_left_out() {
    let folder = tempfile::tempdir().unwrap();
    let (mut scene, mut file) = large_screen(folder.path());
    let [whole, journal] =
        ["json", "journal"].map(|ending| folder.path().join(format!("screen-p.{ending}")));
    let before = fs::read(&whole).unwrap();
    for text in ["kept", "cut"] {
        scene.apply(Change::Line(5, text.into())).unwrap();
        file.save(&scene.compositor);
    }
    let changes = fs::read(&journal).unwrap();
    assert!(fs::read(&whole).unwrap() == before && changes.len() < 300, "{}", changes.len());
    let row = || restarted(folder.path()).compositor.screens.base().content().lines.remove(&5);
    fs::write(&journal, &changes[..changes.len() - 1]).unwrap();
    assert_eq!(row().unwrap(), "kept");

    scene.apply(Change::Line(5, "last".into())).unwrap();
    file.0.write(&Update::Replace(SavedScreen::of(&scene.compositor)));
    assert!(!journal.exists());
    // As after a crash between writing the file and removing its journal.
    fs::write(&journal, &changes).unwrap();
    assert_eq!(row().unwrap(), "last");
}

#[test]
fn a_journal_that_is_damaged_before_its_end_is_set_aside_and_its_sound_start_is_used() {
    let folder = tempfile::tempdir().unwrap();
    let (mut scene, mut file) = large_screen(folder.path());
    for text in ["sound", "torn", "later"] {
        scene.apply(Change::Line(5, text.into())).unwrap();
        file.save(&scene.compositor);
    }
    let journal = folder.path().join("screen-p.journal");
    let damaged = fs::read_to_string(&journal).unwrap().replace("torn\"", "");
    fs::write(&journal, &damaged).unwrap();
    assert_eq!(restarted(folder.path()).compositor.screens.base().content().lines[&5], "sound");
    assert_eq!(fs::read_to_string(file.0.set_aside_path()).unwrap(), damaged);
}

#[test]
fn after_any_changes_a_crash_loses_nothing_and_the_journal_stays_small() {
    let folder = tempfile::tempdir().unwrap();
    let ((mut scene, mut file), mut random) =
        (large_screen(folder.path()), fastrand::Rng::with_seed(1));
    for step in 0..400 {
        let number = random.u32(..220);
        let item = label(&scene, number, &step.to_string());
        let change = match random.u8(..60) {
            0 if step > 300 => Change::Text(step.to_string()),
            1 if step > 300 => Change::Widgets { remove: vec![item.id.clone()], set: vec![item] },
            2..10 => Change::Line(number % 6, step.to_string()),
            10..14 => {
                Change::Pixels { x: number % 99, y: 9, dots: Bitmap::from_fn(4, 4, |x, y| x > y) }
            }
            14..18 => Change::Widgets { remove: vec![item.id], set: Vec::new() },
            _ => Change::Widgets { remove: Vec::new(), set: vec![item] },
        };
        // Removing a widget that is not there is refused.
        let _ = scene.apply(change);
        scene.compositor.set(Feature::Contrast(step / 10), 0).unwrap();
        file.save(&scene.compositor);
        if step % 9 == 0 {
            let back = restarted(folder.path()).compositor;
            let (saved, sent) =
                (back.screens.base().content(), scene.compositor.screens.base().content());
            // The options come back with their keys in another order.
            let shapes = |widgets: &[(String, std::sync::Arc<content::view::Widget>)]| {
                Vec::from_iter(
                    widgets
                        .iter()
                        .map(|(id, widget)| (id.clone(), widget.with_shape(widget.shape.clone()))),
                )
            };
            assert!(
                shapes(&saved.widgets) == shapes(&sent.widgets) && saved.layer == sent.layer,
                "{step}"
            );
            assert_eq!(
                (saved.text, saved.lines, back.modes().contrast),
                (sent.text, sent.lines, step / 10)
            );
            let size = |name| fs::metadata(folder.path().join(name)).map_or(0, |file| file.len());
            assert!(size("screen-p.journal") < size("screen-p.json") + 10_000);
        }
    }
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
    let (edits, mut accepted) = (vec((any::<Index>(), select(pieces.to_vec())), 1..3), 0);
    for_all(2500, (0..examples.len(), edits), |(example, edits)| {
        let lines = examples[example].lines().filter(|line| !line.starts_with('#'));
        let mut words: Vec<&str> = lines
            .flat_map(|line| line.split_inclusive([' ', ',', '[', '"']).chain(["\n"]))
            .collect();
        for (place, piece) in edits {
            let at = place.index(words.len());
            let at = if piece.starts_with('\n') {
                words[..at].iter().rposition(|word| *word == "\n").unwrap_or(0)
            } else {
                at
            };
            words[at] = piece;
        }
        match Configuration::parse("t.toml", words.concat()) {
            Ok(description) => {
                accepted += 1;
                if accepted % 4 == 0 {
                    for panel in description.panels {
                        let target =
                            Scene { compositor: Compositor::new(panel.settings.clone(), 0) }
                                .target();
                        assert!(preview(&panel.module, &target).is_some());
                    }
                }
            }
            Err(errors) => {
                assert!(
                    errors.0.iter().all(|note| note.location.line > 0
                        && note.location.file.as_deref() == Some("t.toml")),
                    "{errors}"
                )
            }
        }
    });
    assert!(accepted > 100, "{accepted}");
}
