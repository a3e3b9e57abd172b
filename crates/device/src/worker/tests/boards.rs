use base::SECOND;

use super::*;
use crate::wiring::Board;

fn running(board: &str) -> Trial {
    Trial::running(&format!("board = '{board}'"), 1)
}

#[test]
fn every_board_draws_at_both_speeds_of_i2c_with_no_rule_broken() {
    for (board, i2c_hertz) in
        Board::all().flat_map(|board| [(board.name, 100_000), (board.name, 400_000)])
    {
        let module = wiring::testing::module(&format!("board = '{board}'"));
        if module.variant.paper.is_some() {
            // It has no refresh, and a test of its own.
            continue;
        }
        let speed =
            if module.part() == "ks0108" { Oscillator::Nominal } else { Oscillator::Slowest };
        let mut trial = Trial::of(vec![module], Setup { i2c_hertz, ..Setup::instant(1, 2) });
        trial.inject(Fault::Oscillator(speed));
        for _ in 0..3 {
            trial.scribble(0);
            trial.run_refreshes(1);
            trial.assert_right(0);
        }
    }
}

#[test]
fn a_board_starts_at_its_makers_contrast() {
    let boards = [
        ("gfx-hat", "V0: 8.14 V"),
        ("jlx12864", "V0: 6.36 V"),
        ("st7567s-i2c", "V0: 9.34 V"),
        ("mks-mini12864", "ratio 4.5, volume 40"),
        ("aqm0802", "contrast: 32 of 63"),
    ];
    for (board, expected) in boards {
        let (mut trial, panel) =
            (running(board), wiring::testing::panel(&format!("board = '{board}'")));
        trial.show(|target| target.modes.contrast = panel.contrast);
        assert_eq!(trial.model(0).findings()[0], expected, "{board}");
    }
}

#[test]
fn each_colour_light_takes_its_levels_and_gets_them_back_after_a_power_cut() {
    // 128 looks half as bright as 255, which takes 18.6% of the light.
    let boards = [
        ("gfx-hat", [255, 48, 0].repeat(6)),
        ("grove-rgb", vec![255, 48, 0]),
        ("dfrobot-rgb1602-v2", vec![255, 48, 0]),
        ("grove-rgb-v5", vec![192, 36, 0]),
        ("adafruit-plate", vec![255, 255, 0]),
    ];
    for (board, levels) in boards {
        let mut trial = running(board);
        trial.show(|target| target.modes.color = Some(Color([255, 128, 0])));
        assert_eq!(trial.model(0).light().unwrap(), levels, "{board}");
        trial.inject(Fault::PowerCut);
        assert_ne!(trial.model(0).light().unwrap(), levels, "{board}");
        trial.run_refreshes(1);
        assert_eq!(trial.model(0).light().unwrap(), levels, "{board}");
        trial.show(|target| target.modes.backlight = 0);
        assert!(trial.model(0).light().unwrap().iter().all(|level| *level == 0), "{board}");
    }
}

#[test]
fn neither_drawing_nor_a_refresh_disturbs_a_light_on_the_same_expander() {
    for color in [[0, 0, 255], [255, 255, 0], [0, 255, 0]] {
        let mut trial = running("adafruit-plate");
        trial.show(|target| target.modes.color = Some(Color(color)));
        let chips = trial.model(0).i2c.clone();
        let changes = chips.lock().light_changes;
        for _ in 0..4 {
            trial.scribble(0);
            trial.run_refreshes(1);
        }
        assert_eq!(chips.lock().light_changes, changes);
        assert!(changes > 0 && trial.is_right(0));
    }
}

#[test]
fn a_light_that_stops_answering_leaves_the_glass_working_and_is_reported() {
    let mut trial = running("gfx-hat");
    trial.inject(Fault::Unplugged);
    trial.run_refreshes(1);
    let status = trial.rig.mailbox(0).status();
    assert!(
        status.state == State::Degraded && status.reason.starts_with("backlight: "),
        "{status:?}"
    );
    trial.inject(Fault::Mended);
    trial.run_for(40 * SECOND);
    trial.assert_right(0);
    assert!(trial.is_lit_right(0));
}

#[test]
fn the_plates_buttons_are_read_between_writes_and_never_while_they_float() {
    let mut trial = running("adafruit-plate");
    let chips = trial.model(0).i2c.clone();
    let mut keys = crate::input::PolledModel::new("adafruit-plate", chips);
    for (pin, key) in ["enter", "right", "down", "up", "left"].iter().enumerate() {
        trial.scribble(0);
        // A spike comes first.
        let strokes = [1 << pin, 0, 1 << pin, 1 << pin, 0, 0].map(|held| {
            trial.run_steps(9);
            keys.poll(held)
        });
        assert_eq!(strokes.concat(), format!("{key} Down;{key} Up;"));
        trial.rig.settle();
        trial.assert_right(0);
    }
    trial.inject(Fault::PowerCut);
    assert_eq!([0; 3].map(|held| keys.poll(held)).concat(), "");
}
