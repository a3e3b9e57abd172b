use base::{MICROSECOND, MILLISECOND};

use super::*;
use crate::hardware::{Profile, Timing, Wait};

#[test]
fn random_updates_reach_the_glass_on_every_wiring_with_no_rule_broken() {
    for (seed, keys) in (0..).zip(wirings()) {
        for profile in [Profile::Safe, Profile::Datasheet] {
            let module = Module {
                timing: Timing { profile, overrides: Vec::new() },
                ..(*wiring::testing::module(&keys)).clone()
            };
            let mut trial = Trial::of(
                vec![Arc::new(module)],
                Setup {
                    i2c_hertz: if profile == Profile::Safe { 400_000 } else { 100_000 },
                    ..Setup::instant([1, 1500, 20_000][seed as usize % 3], seed + profile as u64)
                },
            );
            if profile == Profile::Safe {
                trial.inject(Fault::Oscillator(Oscillator::Slowest));
            }
            for _ in 0..12 {
                // Some frames are replaced while they are going out.
                trial.scribble(0);
                let steps = trial.random.u32(..300);
                trial.run_steps(steps);
                trial.scribble(0);
                trial.rig.settle();
                trial.assert_right(0);
            }
        }
    }
}

#[test]
fn every_wiring_is_right_when_writes_are_posted() {
    for (seed, keys) in (0..).zip(wirings()) {
        let setup = Setup { posted_writes: true, ..Setup::instant(1, seed) };
        let mut trial = Trial::of(vec![wiring::testing::module(&keys)], setup);
        for _ in 0..3 {
            trial.scribble(0);
            trial.run_refreshes(1);
            trial.assert_right(0);
        }
    }
}

#[test]
fn five_modules_share_one_header_with_and_without_reading() {
    let write_only = include_str!("../../../../../config/all-five.toml")
        .replace("status_page = true", "refresh_seconds = 1");
    let with_reads = ["17", "27", "26"].iter().fold(write_only.clone(), |file, enable| {
        let pins = file.lines().find(|line| line.contains(&format!("e = {enable}"))).unwrap();
        file.replace(
            pins,
            &format!("readback = true\n{}", pins.replace("rs = 4", "rs = 4, rw = 1")),
        )
    });
    // The serial modules' data line is then one that turns round.
    for file in [write_only, with_reads.replace("data = 10", "data = 25")] {
        let mut trial = Trial::of(
            wiring::testing::panels(&file).into_iter().map(|panel| panel.module).collect(),
            Setup::instant(300, 5),
        );
        for _ in 0..10 {
            for _ in 0..8 {
                let (panel, steps) = (trial.random.usize(..5), trial.random.u32(..3000));
                trial.scribble(panel);
                trial.run_steps(steps);
            }
            trial.rig.settle();
            (0..5).for_each(|panel| trial.assert_right(panel));
        }
    }
}

#[test]
fn one_panels_bytes_fill_anothers_waits() {
    let file = format!("[panel.a]\n{ST7920}\n[panel.b]\n{}", ST7920.replace("17", "18"));
    let panels = wiring::testing::panels(&file);
    let mut trial =
        Trial::of(panels.iter().map(|panel| panel.module.clone()).collect(), Setup::instant(1, 0));
    trial.rig.settle();
    let began = trial.now();
    for panel in 0..2 {
        trial.rig.mailbox(panel).show(
            Target { frame: noise(&panels[0].module.abilities(), 1), modes: Modes::default() },
            Urgency::Routine,
        );
    }
    trial.rig.settle();
    assert!(
        trial.now() - began < 100 * MILLISECOND,
        "two frames of 92.5 ms each took {}",
        trial.now() - began
    );
}

/// Calls, polls and virtual time of one full screen of noise.
fn full_screen(keys: &str, call_cost: Nanos, oscillator: Oscillator) -> (u64, u64, Nanos) {
    let cost = cost_of_a_screen(keys, Setup::instant(call_cost, 0), oscillator);
    (cost.calls, cost.polls, cost.time)
}

#[test]
fn a_full_screen_takes_exactly_so_many_calls() {
    let calls = |keys| full_screen(keys, 1, Oscillator::Nominal).0;
    assert_eq!(
        [KS0108, ST7920, ST7920_SERIAL, ST7567, ST7567_6800, ST7066U, HT1621].map(calls),
        [4753, 2240, 36_355, 16_787, 2113, 332, 156]
    );
    assert_eq!(
        calls("controller = 'st7567'\nbus = 'spi'\npins = { rs = 4 }"),
        32,
        "a message and a change of RS for each address and each page"
    );
}

#[test]
fn only_what_changed_is_sent_and_a_diff_never_costs_more_than_a_frame() {
    for keys in [KS0108, ST7920, ST7920_SERIAL, ST7567, ST7567_6800] {
        let (full, mut trial) =
            (full_screen(keys, 1, Oscillator::Nominal).0, Trial::running(keys, 1));
        let mut cost = |change: &dyn Fn(&mut Bitmap)| {
            let before = trial.rig.mailbox(0).statistics().calls;
            trial.show(|target| {
                if let Frame::Dots(dots) = &mut target.frame {
                    change(&mut dots.bitmap)
                }
            });
            trial.assert_right(0);
            trial.rig.mailbox(0).statistics().calls - before
        };
        assert!(cost(&|dots| dots.set(70, 30, !dots.get(70, 30))) < full / 100, "{keys}");
        for stride in [2, 3, 4, 5, 32, 48, 64] {
            let stripes = |dots: &mut Bitmap| {
                *dots =
                    Bitmap::from_fn(dots.width(), 64, |x, y| dots.get(x, y) != (x % stride == 0))
            };
            assert!(cost(&stripes) <= full, "{keys} every {stride} columns");
        }
    }
}

#[test]
fn polling_beats_the_timed_waits_with_about_one_poll_a_byte() {
    for (keys, bytes) in [(KS0108, 1584), (ST7920, 1088)] {
        let (timed, (_, polls, polled)) = (
            full_screen(keys, 50, Oscillator::Fastest).2,
            full_screen(&reading(keys), 50, Oscillator::Fastest),
        );
        assert!(polled < timed * 9 / 10, "{keys}: {polled} against {timed}");
        assert!((bytes..bytes * 115 / 100).contains(&polls), "{keys}: {polls} polls");
    }
}

#[test]
fn where_a_turn_round_costs_more_than_it_saves_only_a_sample_is_polled() {
    for (keys, cost) in [(KS0108, 5 * MICROSECOND), (ST7920, 20 * MICROSECOND), (ST7066U, 1)] {
        let (timed, (_, polls, polled)) = (
            full_screen(keys, cost, Oscillator::Nominal).2,
            full_screen(&reading(keys), cost, Oscillator::Nominal),
        );
        assert!((1..40).contains(&polls), "{keys}: {polls} polls");
        assert!(polled < timed * 13 / 10, "{keys}: {polled} against {timed}");
    }
}

#[test]
fn a_ks0108_at_its_slowest_needs_the_whole_of_its_safe_wait() {
    let mut trial = Trial::running(&format!("{KS0108}\nwaits = {{ write = '55us' }}"), 0);
    trial.inject(Fault::Oscillator(Oscillator::Slowest));
    trial.run_refreshes(1);
    assert_eq!(trial.report(0).examples[0].rule.name(), "write while busy");
    full_screen(KS0108, 1, Oscillator::Slowest);
    full_screen(&reading(KS0108), 1, Oscillator::Slowest);
}

#[test]
fn a_ks0108_under_any_of_its_names_gets_a_long_reset_and_twice_the_least_strobes() {
    let module = wiring::testing::module(&KS0108.replace("ks0108", "S6A0108"));
    let safe = crate::chips::waits(&module);
    let least: crate::wire::Waits =
        crate::chips::profile_waits(&module, Profile::Datasheet).into_iter().collect();
    assert_eq!((module.part(), safe[Wait::ResetPulse]), ("ks0108", 5 * MILLISECOND));
    for wait in [Wait::Setup, Wait::Pulse, Wait::Cycle, Wait::Hold, Wait::Read] {
        assert_eq!(safe[wait], 2 * least[wait], "{wait:?}");
    }
}

#[test]
fn klipper_spacing_is_quicker_and_the_model_objects() {
    let mut trial = Trial::running(&format!("{ST7920_SERIAL}\ntiming = 'klipper'"), 0);
    let (panel, began) = (wiring::testing::panel(ST7920), trial.now());
    trial.show(|target| target.frame = noise(&panel.module.abilities(), 1));
    assert!((22..32).contains(&((trial.now() - began) / MILLISECOND)), "{}", trial.now() - began);
    assert_eq!(trial.report(0).examples[0].rule.name(), "write while busy");
}

#[test]
fn a_start_works_from_whatever_state_the_last_run_left() {
    for (seed, keys) in (0..).zip(wirings()) {
        let mut trial = Trial::running(&keys, seed);
        for _ in 0..6 {
            // The process dies in mid-update, after noise has upset the chip.
            trial.inject(Fault::RandomInstructions);
            trial.inject(Fault::ExtraStrobe(0));
            trial.scribble(0);
            let steps = trial.random.u32(..40);
            trial.run_steps(steps);
            trial.restart();
            let harm = trial.model(0).permanent_fault();
            match harm {
                Some(_) => trial.inject(Fault::PowerCut),
                None => assert!(trial.is_right(0), "{keys}"),
            }
            assert!(harm.is_none() || !keys.contains("reset"), "{keys}");
        }
    }
}

#[test]
fn a_restart_between_updates_breaks_no_rule() {
    // Seeds of both kinds, since the spare data lines of a 4-bit bus may be high or low.
    for (keys, seed) in wirings().iter().flat_map(|keys| [(keys, 0), (keys, 1)]) {
        let mut trial = Trial::running(keys, seed);
        for power in [false, true] {
            trial.show(|target| target.modes.power = power);
            trial.run_refreshes(1);
            trial.restart();
        }
        trial.assert_right(0);
    }
}

#[test]
fn the_st7567s_reset_is_held_for_a_millisecond_or_more_under_every_profile() {
    for profile in ["safe", "datasheet"] {
        let folder = tempfile::tempdir().unwrap();
        let module = wiring::testing::module(&format!("{ST7567}\ntiming = '{profile}'"));
        let setup = Setup { trace: Some(folder.path().into()), ..Setup::instant(1, 0) };
        Trial::of(vec![module], setup).rig.settle();
        let trace = std::fs::read_to_string(folder.path().join("p.vcd")).unwrap();
        let code = trace.split(" reset $end").next().unwrap().rsplit(' ').next().unwrap();
        let last_time_at = |level: u8| -> Nanos {
            let before = &trace[..trace.rfind(&format!("\n{level}{code}\n")).unwrap()];
            before.lines().rev().find_map(|line| line.strip_prefix('#')?.parse().ok()).unwrap()
        };
        assert!(last_time_at(1) - last_time_at(0) >= MILLISECOND, "{profile}");
    }
}
