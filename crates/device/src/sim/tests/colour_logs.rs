//! The makers' drivers against the colour and grey models.

use base::frame::{Color, Glass, Tones};
use serde_json::Value;

use super::captures::capture_file;
use super::log_player::play_log;
use super::*;
use crate::hardware::{Line, Module};

/// A recording in the words of `play_log`.
pub fn as_log(name: &str, module: &Module) -> String {
    let recording: Value = serde_json::from_str(&unpacked(&format!("colour/{name}.json"))).unwrap();
    let message = |hex: &[u8]| {
        Vec::from_iter(hex.chunks(2).map(|byte| str::from_utf8(byte).unwrap())).join(" ")
    };
    let line = |event: &Value| match (event[0].as_str().unwrap(), module.line(Reset)) {
        ("cmd", _) => format!("spi rs=0 {:02x}\n", event[1].as_u64().unwrap()),
        ("data", _) => event[1]
            .as_str()
            .unwrap()
            .as_bytes()
            .chunks(8192)
            .map(|hex| format!("spi rs=1 {}\n", message(hex)))
            .collect(),
        ("sleep", _) => format!("sleep {}\n", event[1].as_f64().unwrap() / 1000.0),
        ("pin", Some(Line::Offset(line))) if event[1] == "reset" => {
            format!("gpio {line} {}\n", event[2])
        }
        ("busy", _) => "busy\n".into(),
        _ => String::new(),
    };
    recording["events"].as_array().unwrap().iter().map(line).collect()
}

/// Whether the glass shows the recording's picture, and how many rules were broken.
fn played(name: &str, keys: &str) -> (bool, u64) {
    let board = name.split('.').next().unwrap();
    let module = module(&format!("board = '{board}'\n{keys}"));
    let model = play_log(module.clone(), &as_log(name, &module), 1, false, "");
    let Glass::Pixels { pixels, .. } = model.lock().glass(0) else { panic!("{name}") };
    let asked = image::load_from_memory(&capture_file(&format!("colour/{board}.png")).unwrap())
        .unwrap()
        .into_rgb8();
    assert_eq!(asked.dimensions(), (pixels.width(), pixels.height()), "{name}");
    // The drivers cut the low bits off, so each level may be one of the chip's steps out.
    let is_near = |(x, y, pixel): (u32, u32, &image::Rgb<u8>)| {
        let (wanted, step) = if module.variant.tones == Tones::Grey {
            ([Color(pixel.0).lightness(); 3], 17)
        } else {
            (pixel.0, 8)
        };
        pixels
            .get(x as i32, y as i32)
            .iter()
            .zip(wanted)
            .all(|(shown, wanted)| shown.abs_diff(wanted) <= step)
    };
    (asked.enumerate_pixels().all(is_near), model.lock().report().count)
}

#[test]
fn each_makers_recording_gives_its_picture_and_a_skipped_wait_is_reported() {
    for name in [
        "adafruit-mini-pitft.adafruit",
        "adafruit-tft-bonnet.adafruit",
        "display-hat-mini.st7789",
        "ili9341-320x240.luma",
        "pirate-audio.st7789",
        "waveshare-lcd-1in28.waveshare",
        "waveshare-lcd-1in3.waveshare",
        "waveshare-lcd-1in69.waveshare",
        "waveshare-lcd-2in0.waveshare",
    ] {
        assert!(matches!(played(name, ""), (true, 1..)), "{name}: {:?}", played(name, ""));
    }
    for name in ["waveshare-lcd-1in44.waveshare", "ssd1322-256x64.luma"] {
        assert_eq!(played(name, ""), (true, 0), "{name}");
    }
}

#[test]
fn a_glass_that_is_bonded_otherwise_gives_another_picture() {
    for keys in
        ["bgr = false", "inversion = true", "column_offset = 1", "row_offset = 2", "madctl = 0xa0"]
    {
        assert!(!played("waveshare-lcd-1in44.waveshare", keys).0, "{keys}");
    }
}
