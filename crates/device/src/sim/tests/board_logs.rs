//! What the makers' own drivers send to their boards, played into the models.

use std::sync::Arc;

use parking_lot::Mutex;

use super::captures::{capture_file, unpacked};
use super::log_player::play_log;
use super::*;

const TEXT: &str = "Temp 21C  fan #2\nDoor: ok 0123456\n";

fn play(board: &str, log: &str, i2c_hertz: u64, until: &str) -> Arc<Mutex<SimulatedModule>> {
    let log = unpacked(&format!("boards/{log}.log"));
    play_log(module(&format!("board = '{board}'")), &log, i2c_hertz, false, until)
}

#[test]
fn every_character_boards_log_gives_its_text_and_its_light() {
    let orange = Some(vec![255, 128, 16]);
    let logs = [
        ("pcf8574", "pcf8574.rplcd", Some(vec![255])),
        ("adafruit-backpack", "adafruit-backpack.rplcd", Some(vec![255])),
        ("adafruit-backpack", "adafruit-backpack.charlcd", Some(vec![255])),
        ("adafruit-plate", "adafruit-plate.charlcd", Some(vec![255, 255, 0])),
        ("grove-lcd", "grove-lcd.grove-py", None),
        ("waveshare-rgb1602", "waveshare-rgb1602.rgb1602", orange.clone()),
        ("waveshare-rgb1602", "rgb1602-0x60.dfrobot", orange.clone()),
        ("dfrobot-rgb1602-v2", "rgb1602-0x2d.dfrobot", orange),
        ("aqm1602", "aqm1602.asukiaaa", None),
        ("aqm1602", "st7032.lcd-st7032", None),
    ];
    for (board, log, light) in logs {
        let model = play(board, log, 100_000, "");
        let model = model.lock();
        assert_eq!(model.report().examples, [], "{log}");
        assert_eq!((model.glass(0).text().as_str(), model.light()), (TEXT, light), "{log}");
    }
}

#[test]
fn lights_and_contrast_follow_the_logs_step_by_step() {
    let light = |board, log, until| play(board, log, 100_000, until).lock().light().unwrap();
    let plate = |until| light("adafruit-plate", "adafruit-plate.charlcd", until);
    assert_eq!(
        ["light it green", "light it blue", "light it yellow"].map(plate),
        [[255, 0, 0], [0, 255, 0], [0, 0, 255]]
    );
    assert_eq!(light("pcf8574", "pcf8574.rplcd", "light on"), [0]);
    let contrast = |log| play("aqm1602", log, 100_000, "").lock().findings();
    assert_eq!(
        ["aqm1602.asukiaaa", "st7032.lcd-st7032"].map(contrast),
        [["contrast: 32 of 63"], ["contrast: 40 of 63"]]
    );
}

#[test]
fn the_gfx_hats_logs_give_its_picture_voltage_and_six_zones() {
    let picture = Bitmap::from_pbm(&capture_file("boards/gfx-hat.pbm").unwrap()).unwrap();
    for (log, volts) in [("gfx-hat.gfxhat", "V0: 8.14 V"), ("gfx-hat.gfxhat-git", "V0: 8.11 V")] {
        let model = play("gfx-hat", log, 100_000, "");
        let model = model.lock();
        assert_eq!(
            (model.glass(0).dots(), model.findings()[0].as_str()),
            (picture.clone(), volts),
            "{log}"
        );
        // Red, green, blue, yellow, off, and 255 200 100 on the driver's own curve.
        let zones = [[249, 0, 0], [0, 249, 0], [0, 0, 249], [249, 249, 0], [0, 0, 0], [249, 75, 8]];
        assert_eq!(model.light().unwrap(), zones.concat(), "{log}");
    }
}

#[test]
fn a_log_that_counts_on_a_slow_bus_is_reported_on_a_fast_one() {
    let model = play("aqm1602", "aqm1602.asukiaaa", 400_000, "");
    assert_eq!(model.lock().report().examples[0].rule, Rule::WriteWhileBusy);
}
