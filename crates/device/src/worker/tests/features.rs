use base::frame::{Cursor, Font, RomText, Timer};
use base::{MILLISECOND, SECOND};

use super::*;

/// Shows a change, and checks that refreshes keep it.
fn lasting(trial: &mut Trial, change: impl FnOnce(&mut Target)) -> Bitmap {
    let dots = trial.show(change).dots();
    trial.run_refreshes(1);
    assert_eq!(trial.glass().dots(), dots);
    assert_eq!((trial.report(0).examples, trial.rig.mailbox(0).status().repairs), (vec![], 0));
    dots
}

fn write(target: &mut Target, text: &str) {
    let Frame::Cells(cells) = &mut target.frame else { unreachable!() };
    cells
        .codes
        .iter_mut()
        .zip(text.bytes().chain([b' '; 160]))
        .for_each(|(code, byte)| *code = Code::Rom(byte));
}

#[test]
fn power_off_darkens_every_glass_and_power_on_brings_it_back() {
    for keys in wirings() {
        let mut trial = Trial::running(&keys, 3);
        assert!(lasting(&mut trial, |target| target.modes.power = false).is_blank(), "{keys}");
        trial.scribble(0);
        assert!(trial.show(|_| ()).dots().is_blank(), "{keys}");
        trial.show(|target| target.modes.power = true);
        trial.assert_right(0);
    }
}

#[test]
fn the_start_line_rolls_the_whole_picture() {
    let low = [format!("{ST7920}\nsize = '192x32'"), format!("{ST7567}\nsize = '128x32'")];
    for keys in [KS0108, &reading(KS0108), ST7920, &reading(ST7920), ST7567, &low[0], &low[1]] {
        let mut trial = Trial::running(keys, 4);
        let picture = trial.glass().dots();
        for line in [1, 31, 40, 63, 0] {
            let rolled = Bitmap::from_fn(picture.width(), picture.height(), |x, y| {
                picture.get(x, (y + i32::from(line)) % picture.height() as i32)
            });
            assert_eq!(
                lasting(&mut trial, |target| target.modes.start_line = line),
                rolled,
                "{keys}"
            );
        }
    }
}

#[test]
fn a_picture_is_rotated_mirrored_and_inverted_on_every_graphic_panel() {
    for keys in [KS0108, ST7920, ST7567] {
        let width = wiring::testing::module(keys).size.0 as i32;
        // Where the picture's dot (1, 0) lands.
        let cases = [
            ("rotate = 90", (width - 1, 1)),
            ("rotate = 180", (width - 2, 63)),
            ("rotate = 270", (0, 62)),
            ("mirror = true", (width - 2, 0)),
        ];
        for ((more, lands), invert) in cases.into_iter().zip([false, true, false, true]) {
            let mut trial = Trial::running(&format!("{keys}\n{more}\ninvert = {invert}"), 0);
            let (across, down) = size(&trial.module(0));
            let glass = trial.show(|target| {
                target.frame = Frame::Dots(Dots {
                    bitmap: Bitmap::from_fn(across, down, |x, y| (x, y) == (1, 0)),
                    rom_text: None,
                })
            });
            assert_eq!(
                glass.dots(),
                Bitmap::from_fn(width as u32, 64, |x, y| ((x, y) == lands) != invert),
                "{more}"
            );
        }
    }
}

#[test]
fn the_st7066u_keeps_its_cursor_and_shift() {
    let mut trial = Trial::running(&ST7066U.replace("20x4", "8x2"), 0);
    let cursor = Cursor { row: 1, column: 2, underline: true, blink: false };
    trial.show(|target| target.modes.cursor = Some(cursor));
    let dots = lasting(&mut trial, |target| write(target, "12345678ab"));
    assert_eq!(
        dots.art().lines().last().unwrap(),
        format!("{}#####{}", ".".repeat(10), ".".repeat(25))
    );
    for (shift, text) in [(3, "45678   \n        \n"), (78, "  123456\n  ab    \n")] {
        lasting(&mut trial, |target| target.modes.shift = shift);
        assert_eq!(trial.glass().text(), text);
    }
    trial.show(|target| {
        target.modes = Modes {
            cursor: Some(Cursor { underline: false, blink: true, ..cursor }),
            ..Modes::default()
        }
    });
    let is_block = |time| trial.model(0).glass(time).dots().get(12, 11);
    assert_ne!(is_block(0), is_block(400 * MILLISECOND));
}

#[test]
fn a_glyph_never_changes_while_a_cell_shows_it() {
    let mut trial = Trial::running(ST7066U, 9);
    for _ in 0..30 {
        let before = trial.glass().dots();
        trial.scribble(0);
        let after = expected_dots(&trial.targets[0].frame, &trial.module(0));
        let cell = |dots: &Bitmap, index: i32| {
            Bitmap::from_fn(5, 8, |x, y| dots.get(index % 20 * 5 + x, index / 20 * 8 + y))
        };
        trial.run_steps(1);
        while trial.rig.group.is_working() {
            let now = trial.glass().dots();
            let is_fair = |index| {
                cell(&now, index).is_blank()
                    || [&before, &after].iter().any(|dots| cell(dots, index) == cell(&now, index))
            };
            assert!((0..80).all(is_fair), "{before:?} to {after:?} went through {now:?}");
            trial.run_steps(1);
        }
    }
}

#[test]
fn the_st7920_lays_its_own_text_cursor_and_reverse_rows_over_the_picture() {
    for keys in [&reading(ST7920), ST7920_SERIAL] {
        let mut trial = Trial::running(keys, 6);
        let picture = trial.glass().dots();
        let mut text = RomText::default();
        // "A" on each row in turn, then 中 in GB2312 and custom glyph 1.
        (0..4).for_each(|row| text.rows[row][row] = b'A');
        text.rows[2][8..12].copy_from_slice(&[0xd6, 0xd0, 0, 2]);
        text.glyphs[1] = [0x80, 0x01].repeat(16).try_into().unwrap();
        let glyph = |c| font::glyph(Font::Unifont, c).unwrap();
        let expected = |x: i32, y: i32| {
            let custom = y / 16 == 2 && (x == 80 || x == 95);
            let marks = (y / 16 == 3) != (y == 31 && (96..112).contains(&x));
            picture.get(x, y)
                ^ (glyph('A').get(x - y / 16 * 8, y % 16)
                    || glyph('中').get(x - 64, y - 32)
                    || custom)
                ^ marks
        };
        for line in [0, 20] {
            let dots = lasting(&mut trial, |target| {
                target.frame = Frame::Dots(Dots {
                    bitmap: picture.clone(),
                    rom_text: Some(Box::new(text.clone())),
                });
                let cursor = Some(Cursor { row: 1, column: 12, underline: true, blink: false });
                target.modes =
                    Modes { reversed_rows: 0b1000, cursor, start_line: line, ..Modes::default() };
            });
            assert_eq!(
                dots,
                Bitmap::from_fn(128, 64, |x, y| expected(x, (y + i32::from(line)) % 64)),
                "{keys}"
            );
        }
    }
}

#[test]
fn a_low_st7920_has_two_rows_of_its_own_text_across_its_whole_width() {
    let mut trial = Trial::running(&format!("{ST7920}\nsize = '256x32'"), 0);
    let mut text = RomText::default();
    (text.rows[0][31], text.rows[1][17]) = (b'A', b'A');
    let frame = Frame::Dots(Dots { bitmap: Bitmap::new(256, 32), rom_text: Some(Box::new(text)) });
    let letter = font::glyph(Font::Unifont, 'A').unwrap();
    let expected =
        Bitmap::from_fn(256, 32, |x, y| letter.get(x - 248, y) || letter.get(x - 136, y - 16));
    assert_eq!(lasting(&mut trial, |target| target.frame = frame), expected);
}

#[test]
fn the_st7567_offers_its_supply_icons_and_whole_glass_modes() {
    let keys = format!(
        "{}\nicon_row = true\nbias = '1/7'\nbooster = 4\nregulation_ratio = 4.5\nmax_volts = 9\ncolumn_offset = 2",
        reading(ST7567_6800)
    );
    let mut trial = Trial::running(&keys, 0);
    let plain =
        lasting(&mut trial, |target| target.modes.icons[..2].copy_from_slice(&[0xa0, 0x01]));
    assert!(plain.art().lines().last().unwrap().starts_with("#.#............#."));
    assert_eq!(
        lasting(&mut trial, |target| target.modes.inverse = true),
        Bitmap::from_fn(128, 65, |x, y| !plain.get(x, y))
    );
    assert!(!lasting(&mut trial, |target| target.modes.all_on = true).art().contains('.'));
    for (contrast, volts) in [(0, "V0: 5.78 V"), (100, "V0: 8.98 V")] {
        lasting(&mut trial, |target| target.modes.contrast = contrast);
        assert_eq!(trial.model(0).findings(), [volts]);
    }
    trial.show(|target| target.modes.power = false);
    let (clock, off) = (trial.rig.setup.clock.clone(), trial.now());
    trial.rig.stop();
    assert!(
        clock.now() - off >= 250 * MILLISECOND,
        "the supply may go only after power save has drained the glass"
    );
}

#[test]
fn the_st7567s_directions_and_offset_move_the_picture_on_the_usual_glass() {
    let usual = wiring::testing::module(ST7567);
    type Source = fn(i32, i32) -> (i32, i32);
    let cases: [(&str, Source); 3] = [
        ("seg_reverse = true", |x, y| (127 - x, y)),
        ("com_reverse = false", |x, y| (x, 63 - y)),
        ("column_offset = 4", |x, y| (x - 4, y)),
    ];
    for (more, source) in cases {
        let mut trial = Trial::running(&format!("{ST7567}\n{more}"), 0);
        *trial.model(0) = crate::sim::SimulatedModule::new(&usual, 0);
        trial.run_refreshes(2);
        let (glass, picture) =
            (trial.glass().dots(), expected_dots(&trial.targets[0].frame, &usual));
        assert!(
            glass
                .area()
                .points()
                .filter(|(x, _)| *x >= 4)
                .all(|(x, y)| glass.get(x, y) == picture.get(source(x, y).0, source(x, y).1)),
            "{more}"
        );
    }
}

#[test]
fn the_ht1621s_timer_ticks_and_its_watchdog_bites_unless_fed() {
    let mut trial = Trial::running(&format!("{HT1621}\nrefresh_seconds = 1"), 0);
    let mut falls_in = |seconds: u64, timer: Timer, power: bool| {
        trial.show(|target| (target.modes.timer, target.modes.power) = (timer, power));
        let before = trial.rig.mailbox(0).status().interrupts;
        trial.run_for(seconds * SECOND);
        trial.rig.mailbox(0).status().interrupts - before
    };
    assert_eq!(falls_in(5, Timer::Tick { rate: 3 }, true), 40);
    assert_eq!(falls_in(5, Timer::Tick { rate: 0 }, false), 5, "with the glass off");
    assert_eq!(
        [0, 1, 2].map(|feeds| falls_in(3, Timer::Watchdog { rate: 0, feeds }, true)),
        [0; 3]
    );
    assert_eq!(
        falls_in(9, Timer::Watchdog { rate: 0, feeds: 3 }, true),
        1,
        "refreshes do not feed it"
    );
    assert_eq!(falls_in(5, Timer::Off, true), 0);
}

#[test]
fn a_segment_map_drives_other_glass() {
    let digit = |at: u8| {
        format!(
            "{{ a = [{0}, 0], b = [{0}, 1], c = [{0}, 2], d = [{1}, 0], e = [{1}, 1], f = [{1}, 2], g = [{2}, 0], point = [{2}, 1] }}",
            at,
            at + 1,
            at + 2
        )
    };
    let module = wiring::testing::module(&format!(
        "{HT1621}\nglass = {{ commons = 3, bias = '1/2', digits = [{}, {}] }}",
        digit(29),
        digit(0)
    ));
    let mut trial = Trial::of(vec![module], Setup::instant(1, 0));
    let mut shows = |digits: &[u8], ram: &[u8]| {
        trial
            .show(|target| {
                target.frame = Frame::Segments(Segments {
                    digits: digits.into(),
                    ram: ram.into(),
                    ..Segments::default()
                })
            })
            .text()
    };
    assert_eq!(shows(&[0xe6, 0x5b], &[]), "4.2\n");
    assert_eq!(shows(&[0, 0], &[7]), " 7\n");
}
