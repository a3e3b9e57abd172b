//! OLEDs and LEDs: brightness, sleep, and what an update costs.

use super::*;

#[test]
fn the_backlight_is_the_brightness_and_zero_is_sleep() {
    let boards = [
        ("ssd1306-128x64", ["255 of 255", "127 of 255", "2 of 255"]),
        ("sh1106-128x64", ["255 of 255", "127 of 255", "2 of 255"]),
        ("tm1637-clock", ["7 of 7", "3 of 7", "0 of 7"]),
        ("adafruit-14segment", ["15 of 15", "7 of 15", "0 of 15"]),
        ("max7219-fc16", ["15 of 15", "7 of 15", "0 of 15"]),
    ];
    for (board, steps) in boards {
        let mut trial = Trial::running(&format!("board = '{board}'"), 1);
        for (level, step) in [100, 50, 1].into_iter().zip(steps) {
            assert!(
                !trial.show(|target| target.modes.backlight = level).dots().is_blank(),
                "{board}"
            );
            assert_eq!(trial.model(0).findings(), [format!("brightness: {step}")], "{board}");
        }
        trial.show(|target| target.modes.backlight = 0);
        trial.scribble(0);
        trial.run_refreshes(1);
        assert!(trial.glass().dots().is_blank(), "{board}");
        trial.show(|target| target.modes.backlight = 100);
        trial.assert_right(0);
        assert!(trial.show(|target| target.modes.power = false).dots().is_blank(), "{board}");
    }
}

#[test]
fn a_nokias_contrast_starts_at_linuxs_and_ends_at_the_datasheets_limit() {
    let keys = "board = 'nokia-5110'";
    let mut trial = Trial::running(keys, 1);
    for (contrast, volts) in
        [(wiring::testing::panel(keys).contrast, "VOP: 6.90 V"), (100, "VOP: 8.46 V")]
    {
        trial.show(|target| target.modes.contrast = contrast);
        assert_eq!(trial.model(0).findings(), [volts]);
    }
}

#[test]
fn an_ssd1306_on_i2c_takes_so_many_bytes_for_a_frame_and_for_a_digit() {
    let (keys, setup) =
        ("controller = 'ssd1306'", Setup { i2c_hertz: 100_000, ..Setup::instant(1, 0) });
    assert_eq!(cost_of_a_screen(keys, setup, Oscillator::Nominal).bytes, 1096);
    let mut trial = Trial::running(keys, 1);
    trial.show(|target| *target = blank(&wiring::testing::module(keys)));
    let before = trial.rig.mailbox(0).statistics().bytes;
    trial.show(|target| {
        if let Frame::Dots(dots) = &mut target.frame {
            dots.bitmap.fill(base::frame::Area::new(60, 4, 6, 10), true);
        }
    });
    assert_eq!(trial.rig.mailbox(0).statistics().bytes - before, 26);
}

#[test]
fn an_sh1106_that_is_driven_as_an_ssd1306_looks_as_the_test_card_says() {
    let mut trial = Trial::running("controller = 'ssd1306'", 1);
    let real =
        crate::sim::SimulatedModule::new(&wiring::testing::module("controller = 'sh1106'"), 1);
    *trial.model(0) = real;
    trial.restart();
    let (glass, meant) =
        (trial.glass().dots(), expected_dots(&trial.targets[0].frame, &trial.module(0)));
    let from_column = |dots: &Bitmap, x| dots.cropped(base::frame::Area::new(x, 0, 126, 64));
    assert_eq!(from_column(&glass, 0), from_column(&meant, 2));
}

#[test]
fn a_tm1637_module_with_capacitors_needs_the_safe_timing() {
    let mut trial = Trial::running(&format!("{TM1637}\ntiming = 'datasheet'"), 1);
    trial.assert_right(0);
    trial.inject(Fault::Oscillator(Oscillator::Slowest));
    trial.run_refreshes(1);
    assert!(trial.report(0).examples.iter().any(|violation| violation.what.ends_with("rise")));
}

#[test]
fn a_chain_of_max7219s_shares_its_bus_with_another_panel() {
    let chain = "controller = 'max7219'\nsize = '32x8'\nbus = 'serial'\npins = { clock = 11, data = 10, cs = 7 }";
    let panels = wiring::testing::panels(&format!("[panel.a]\n{chain}\n[panel.b]\n{ST7567}"));
    let mut trial =
        Trial::of(panels.into_iter().map(|panel| panel.module).collect(), Setup::instant(300, 1));
    for round in 0..40 {
        trial.scribble(round % 2);
        let steps = trial.random.u32(..60);
        trial.run_steps(steps);
    }
    trial.rig.settle();
    (0..2).for_each(|panel| trial.assert_right(panel));
}

#[test]
fn keys_that_cannot_work_on_such_glass_are_refused_with_the_fix() {
    let refusals = [
        ("controller = 'ssd1306'\ncontrast = { level = 5 }", "has no contrast; set its brightness"),
        ("controller = 'ssd1306'\nbacklight = { pin = 18 }", "its backlight takes no output"),
        ("controller = 'sh1106'\nsize = '128x32'", "cannot drive 128x32; use 128x64"),
        ("controller = 'max7219'\nsize = '30x8'", "in steps of 8"),
        ("controller = 'pcd8544'\npins = { rs = 4 }", "pin reset is missing"),
        ("board = 'tm1637-clock'\npixel_shift_seconds = 9", "only on graphic panels"),
        (
            "board = 'tm1637-clock'\n[panel.q]\nboard = 'tm1637-clock'\npins.clock = 5",
            "both of its lines to itself",
        ),
    ];
    for (keys, fix) in refusals {
        let found = wiring::testing::errors(&format!("[panel.p]\n{keys}")).concat();
        assert!(found.contains(fix), "{keys}: {found}");
    }
}

#[test]
fn a_refresh_ends_a_fade_or_zoom_that_noise_has_started() {
    for noise in [[0x23, 0x20], [0x23, 0x3f], [0xd6, 0x01]] {
        let mut trial = Trial::running("controller = 'ssd1306'", 1);
        trial.model(0).execute(&noise);
        assert!(!trial.is_right(0), "{noise:x?}");
        trial.run_refreshes(1);
        trial.assert_right(0);
    }
}

#[test]
fn digits_that_are_mounted_upside_down_read_right() {
    // Turned, a 6 reads as 9, a 2 as itself and a U as an N. On fourteen, M and W change places.
    let (six, two, u, m, m_spokes) = (0x7d, 0x5b, 0x3e, 0x36, 0x0a);
    let cases = [
        ("tm1637-clock", vec![six, two, u, 0], vec![], " N:29", "62:U "),
        ("adafruit-14segment", vec![m, 0, 0, u], vec![m_spokes, 0, 0, 0], "N  W", "M  U"),
    ];
    for (board, digits, inner, on_the_bench, mounted) in cases {
        let mut trial = Trial::running(&format!("board = '{board}'\nrotate = 180"), 1);
        let lit = Segments { digits, inner, colon: true, ram: Vec::new() };
        let glass = trial.show(|target| target.frame = Frame::Segments(lit));
        assert_eq!(glass.text(), format!("{on_the_bench}\n"));
        let turned = crate::sim::as_mounted(glass, trial.module(0).orientation);
        assert_eq!(turned.text(), format!("{mounted}\n"));
    }
}
