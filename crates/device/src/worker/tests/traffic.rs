//! What a frame costs on SPI and I2C.

use base::{MILLISECOND, SECOND};

use super::*;
use crate::sim::tests::unpacked;
use crate::worker::group::Pace;
use crate::worker::mailbox::Statistics;

const ST7920_SPI: &str = "controller = 'st7920'\nbus = 'spi'\npins = { cs = 25 }";

fn cost_at(keys: &str, i2c_hertz: u64) -> Cost {
    cost_of_a_screen(keys, Setup { i2c_hertz, ..Setup::instant(1500, 0) }, Oscillator::Slowest)
}

#[test]
fn an_st7920s_frame_on_spi_takes_a_few_messages_near_its_floor() {
    for speed in ["", "speed_hz = 1600000", "speed_hz = 200000"] {
        let cost = cost_at(&format!("{ST7920_SPI}\n{speed}"), 1);
        assert_eq!((cost.calls, cost.bytes), (7, 2272), "{speed}");
        assert!((92_480_000..101_700_000).contains(&cost.time), "{speed}: {}", cost.time);
    }
    let slow = cost_at(&format!("{ST7920_SPI}\nspeed_hz = 50000"), 1);
    assert!(
        slow.calls == 7 && slow.time > 2272 * 8 * SECOND / 50_000,
        "speed_hz is an upper limit"
    );
}

#[test]
fn no_wait_gets_shorter_on_spi_whatever_it_is_set_to() {
    for micros in [83, 101, 199, 200, 201, 900] {
        let time = cost_at(&format!("{ST7920_SPI}\nwaits.write = '{micros}us'"), 1).time;
        assert!(time > 1088 * micros * 1000, "{micros} µs: {time}");
    }
}

#[test]
fn a_bus_that_ignores_its_speed_supplies_no_wait() {
    let setup = Setup { spi_hertz: Some(1_000_000), ..Setup::instant(1500, 0) };
    let cost = |keys| cost_of_a_screen(keys, setup.clone(), Oscillator::Slowest);
    assert_eq!(cost(ST7920_SPI).calls, 1090);
    assert_eq!(cost("board = 'jlx12864'").calls, cost_at("board = 'jlx12864'", 1).calls);
}

#[test]
fn two_st7920s_on_one_spi_bus_take_turns_by_whole_messages() {
    let panels = wiring::testing::panels(&format!(
        "[panel.a]\n{ST7920_SPI}\n[panel.b]\n{}",
        ST7920_SPI.replace("25", "24")
    ));
    let mut trial =
        Trial::of(panels.into_iter().map(|panel| panel.module).collect(), Setup::instant(1500, 0));
    (0..2).for_each(|panel| trial.scribble(panel));
    trial.rig.settle();
    for panel in 0..2 {
        trial.assert_right(panel);
        assert!(trial.rig.mailbox(panel).statistics().calls < 100);
    }
}

#[test]
fn a_20x4_on_a_pcf8574_goes_in_messages_of_ten_milliseconds_and_is_padded_on_a_fast_bus() {
    let cost = |hertz| cost_at("board = 'pcf8574'\nsize = '20x4'", hertz);
    assert_eq!(
        [10_000, 100_000, 400_000].map(cost).map(|cost| (cost.calls, cost.bytes)),
        [(41, 373), (4, 336), (2, 571)]
    );
}

/// The calls and bytes with which a log draws its screen.
fn makers_cost(log: &str) -> (u64, u64) {
    let log = unpacked(&format!("boards/{log}.log"));
    let (_, screen) =
        log.split_once("# write the text\n").or(log.split_once("spi rs=0 e0\n")).unwrap();
    let calls = screen
        .lines()
        .take_while(|line| !line.starts_with('#'))
        .filter(|line| !line.starts_with("sleep"));
    calls.fold((0, 0), |(calls, bytes), line| match line.split(' ').collect::<Vec<_>>()[..] {
        ["spi", _, ref sent @ ..] | ["i2c", _, ref sent @ ..] => {
            (calls + 1, bytes + sent.len() as u64)
        }
        _ => (calls + 1, bytes),
    })
}

#[test]
fn no_board_takes_more_calls_or_bytes_than_its_makers_driver() {
    let logs = [
        ("pcf8574", "pcf8574.rplcd"),
        ("adafruit-backpack", "adafruit-backpack.rplcd"),
        ("adafruit-backpack", "adafruit-backpack.charlcd"),
        ("adafruit-plate", "adafruit-plate.charlcd"),
        ("grove-lcd", "grove-lcd.grove-py"),
        ("waveshare-rgb1602", "waveshare-rgb1602.rgb1602"),
        ("dfrobot-rgb1602-v2", "rgb1602-0x2d.dfrobot"),
        ("aqm1602", "aqm1602.asukiaaa"),
        ("aqm1602", "st7032.lcd-st7032"),
        ("gfx-hat", "gfx-hat.gfxhat"),
    ];
    for (board, log) in logs {
        let (ours, (calls, bytes)) =
            (cost_at(&format!("board = '{board}'"), 100_000), makers_cost(log));
        println!(
            "{log}: {calls} calls and {bytes} bytes, against {} and {}",
            ours.calls, ours.bytes
        );
        assert!(ours.calls <= calls && ours.bytes <= bytes, "{log}");
    }
}

#[test]
fn a_refresh_gives_way_to_frames_but_is_not_starved_by_them() {
    let mut trial = Trial::running(ST7920_SPI, 1);
    let due = trial.rig.group.workers[0].next_alarm().unwrap();
    trial.rig.setup.clock.wait(0, due);
    let flip = |target: &mut Target| {
        if let Frame::Dots(dots) = &mut target.frame {
            dots.bitmap.set(0, 0, !dots.bitmap.get(0, 0));
        }
    };
    let before = trial.rig.mailbox(0).statistics();
    (0..20).for_each(|_| drop(trial.show(flip)));
    assert_eq!(
        trial.rig.mailbox(0).statistics().bytes - before.bytes,
        20 * 11,
        "only the frames were sent"
    );
    while trial.rig.mailbox(0).statistics().refreshes == before.refreshes {
        trial.show(flip);
        assert!(trial.now() - due < 80 * 110 * MILLISECOND);
    }
    trial.assert_right(0);
}

#[test]
fn a_refresh_and_a_small_change_sleep_through_the_waits_that_a_whole_frame_spins() {
    let mut trial = Trial::running(ST7066U, 1);
    let rests_until_next = |trial: &mut Trial, count: fn(Statistics) -> u64| {
        let (before, mut rests) = (count(trial.rig.mailbox(0).statistics()), 0);
        while count(trial.rig.mailbox(0).statistics()) == before {
            if let Pace::RestUntil(time) = trial.rig.group.work() {
                trial.rig.setup.clock.wait(0, time);
                rests += 1;
            }
        }
        rests
    };
    assert!(rests_until_next(&mut trial, |counts| counts.refreshes) > 80);
    trial.scribble(0);
    assert_eq!(rests_until_next(&mut trial, |counts| counts.frames), 0);
    let Frame::Cells(cells) = &mut trial.targets[0].frame else { unreachable!() };
    cells.codes[0] = Code::Rom(if cells.codes[0] == Code::Rom(b'a') { b'b' } else { b'a' });
    trial.rig.mailbox(0).show(trial.targets[0].clone(), Urgency::Routine);
    assert!(rests_until_next(&mut trial, |counts| counts.frames) > 0);
    trial.assert_right(0);
}
