//! The colour and grey chips.

use base::SECOND;

use super::*;
use crate::sim::as_mounted;

const HAT: &str = "board = 'waveshare-lcd-1in3'";

#[test]
fn a_full_frame_is_near_its_floor_in_bytes_and_in_time() {
    for (keys, bytes, hertz) in
        [(HAT, 115_200, 40_000_000), ("board = 'ssd1322-256x64'", 8192, 8_000_000)]
    {
        let cost = cost_of_a_screen(keys, Setup::instant(1500, 0), Oscillator::Nominal);
        assert!((bytes..=bytes * 102 / 100).contains(&cost.bytes), "{keys}: {}", cost.bytes);
        assert!(cost.time <= bytes * 8 * SECOND / hertz * 110 / 100, "{keys}: {}", cost.time);
    }
}

#[test]
fn a_refresh_never_shows_on_a_healthy_glass_and_heals_one_that_lost_its_power() {
    for keys in [
        "board = 'waveshare-lcd-1in44'",
        "board = 'ssd1322-256x64'",
        "controller = 'st7789'\nsize = '48x32'\npins.rs = 25",
    ] {
        let mut trial = Trial::running(keys, 1);
        while trial.rig.mailbox(0).statistics().refreshes == 0 {
            trial.run_steps(1);
            assert!(trial.has_right_colours(0), "{keys}");
        }
        trial.inject(Fault::PowerCut);
        assert!(!trial.is_right(0), "{keys}");
        trial.run_refreshes(1);
        trial.assert_right(0);
    }
}

#[test]
fn a_turned_or_mirrored_glass_shows_the_frame_upright() {
    for keys in ["rotate = 90", "rotate = 180\nmirror = true", "rotate = 270"] {
        let trial = Trial::running(&format!("board = 'adafruit-mini-pitft'\n{keys}"), 1);
        let Frame::Pixels(wanted) = &trial.targets[0].frame else { unreachable!() };
        let upright = Glass::Pixels { pixels: (**wanted).clone(), is_round: false };
        assert_eq!(as_mounted(trial.glass(), trial.module(0).orientation), upright, "{keys}");
    }
}

#[test]
fn a_glass_that_is_off_is_dark_and_goes_to_sleep_with_no_rule_broken() {
    let mut trial = Trial::running(HAT, 1);
    assert!(trial.show(|target| target.modes.power = false).dots().is_blank());
    let model = trial.rig.group.workers[0].model.clone().unwrap();
    trial.rig.stop();
    assert_eq!(model.lock().report().examples, []);
}

#[test]
fn the_model_objects_to_a_short_wait_and_to_a_clock_over_the_rating() {
    for (keys, rule) in [
        (format!("{HAT}\nwaits.reset = '20ms'"), "write while busy"),
        (
            "controller = 'ili9341'\nsize = '48x32'\npins.rs = 25\nspeed_hz = 12000000".into(),
            "cycle",
        ),
    ] {
        assert_eq!(Trial::running(&keys, 1).report(0).examples[0].rule.name(), rule);
    }
}
