//! What other drivers send to OLED, Nokia and LED modules, played into the models.

use base::frame::{Glass, Orientation};

use super::captures::capture_file;
use super::log_player::play_log;
use super::*;

const COMPLETE: &str = "the screen is complete here; then it goes dark";
const LACKED: &str = "an instruction that this chip lacks";

/// The keys of the module that a log was made for, from the log's name and its list of lines.
fn keys_for(name: &str, log: &str) -> String {
    let words: Vec<&str> = name.split(['-', '.']).collect();
    let lines = log
        .lines()
        .find_map(|line| line.strip_prefix("# lines: "))
        .into_iter()
        .flat_map(|list| list.split(", "));
    let pins: Vec<String> = lines
        .filter_map(|pin| pin.split_once(' '))
        .map(|(line, signal)| format!("{signal} = {line}"))
        .collect();
    let own = match words[..] {
        ["ht16k33", segments, ..] => format!("glass = '{segments}-segment'"),
        ["tm1637", glass, ..] => format!("glass = '{glass}'"),
        ["max7219", "fc16", ..] => "size = '32x8'".into(),
        ["max7219", _, "2", ..] => "size = '16x1'".into(),
        ["max7219" | "pcd8544", ..] => String::new(),
        [_, size, bus, "waveshare"] => {
            format!("size = '{size}'\nbus = '{bus}'\nseg_reverse = false\ncom_reverse = false")
        }
        [_, size, bus, _] => format!("size = '{size}'\nbus = '{bus}'"),
        _ => panic!("{name}"),
    };
    format!("controller = '{}'\n{own}\npins = {{ {} }}", words[0], pins.join(", "))
}

/// The glass, and each kind of broken rule.
fn played(name: &str, keys: Option<&str>, until: &str) -> (Glass, Vec<&'static str>) {
    let log = unpacked(&format!("displays/{name}.log"));
    let module = module(&keys.map_or_else(|| keys_for(name, &log), String::from));
    let model = play_log(module, &log, 400_000, name.ends_with("avishorp"), until);
    let model = model.lock();
    let mut broken: Vec<_> =
        model.report().examples.iter().map(|violation| violation.what).collect();
    broken.dedup();
    (model.glass(0), broken)
}

fn picture(name: &str) -> Option<Bitmap> {
    Bitmap::from_pbm(&capture_file(&format!("displays/{name}.pbm")).ok()?)
}

/// The rules that these drivers are known to break, and that real modules forgive.
fn known_breaches(name: &str) -> Vec<&'static str> {
    match name {
        "ssd1305-128x32-i2c.adafruit" => vec![LACKED, "an address that is meant for another mode"],
        // This log leaves out the time that a GPIO call takes, which is all that the pulse lasts.
        "ssd1306-128x64-spi.adafruit" => vec!["reset width"],
        _ if name.ends_with(".raspberrypi-tm1637") => {
            vec!["the host drives data high against the acknowledgement"]
        }
        _ if name.starts_with("sh1106") || name.starts_with("ssd1305") => vec![LACKED],
        "ssd1309-128x64-spi.luma" => vec![LACKED],
        _ => Vec::new(),
    }
}

#[test]
fn every_log_gives_its_glass_and_then_goes_dark() {
    let folder =
        std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/captures/displays"))
            .unwrap();
    let files: Vec<String> =
        folder.map(|file| file.unwrap().file_name().into_string().unwrap()).collect();
    let names: Vec<&str> = files.iter().filter_map(|file| file.strip_suffix(".log.gz")).collect();
    assert_eq!(names.len(), 37);
    let mut surprises = Vec::new();
    for name in names {
        let (glass, broken) = played(name, None, COMPLETE);
        let quarter_turns =
            if ["max7219-fc16.luma", "max7219-fc16.adafruit"].contains(&name) { 2 } else { 0 };
        let is_right = match picture(name) {
            Some(picture) => {
                glass.dots().as_mounted(Orientation { quarter_turns, ..Orientation::default() })
                    == picture
            }
            None => {
                glass.text().into_bytes() == capture_file(&format!("displays/{name}.txt")).unwrap()
            }
        };
        if !is_right || broken != known_breaches(name) {
            surprises.push((name, is_right, broken));
        }
        if unpacked(&format!("displays/{name}.log")).contains(COMPLETE) {
            assert!(played(name, None, "").0.dots().is_blank(), "{name}");
        }
    }
    assert_eq!(surprises, []);
}

#[test]
fn the_wrong_chip_or_com_pins_garble_the_glass() {
    let name = "ssd1306-128x64-i2c.luma";
    for keys in ["controller = 'sh1106'", "controller = 'ssd1306'\ncom_pins = 'sequential'"] {
        assert_ne!(Some(played(name, Some(keys), COMPLETE).0.dots()), picture(name), "{keys}");
    }
}
