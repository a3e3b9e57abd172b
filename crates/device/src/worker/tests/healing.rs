use base::{MILLISECOND, SECOND};

use super::*;
use crate::worker::Request;

fn readers() -> impl Iterator<Item = String> {
    wirings().into_iter().filter(|keys| keys.contains("readback"))
}

#[test]
fn a_refresh_never_changes_a_healthy_glass() {
    for keys in wirings() {
        let mut trial = Trial::running(&keys, 1);
        let glass = trial.glass();
        // Resynchronising a 4-bit bus passes through one-line mode, for far less than a frame of the glass.
        let (mut disturbed_since, calls) = (None, trial.rig.mailbox(0).statistics().calls);
        for step in 0.. {
            if trial.rig.mailbox(0).statistics().refreshes == 1 {
                break;
            }
            trial.run_steps(1);
            if step >= 40 && step % 37 != 0 {
                continue;
            }
            disturbed_since =
                (trial.glass() != glass).then(|| disturbed_since.unwrap_or(trial.now()));
            assert!(
                disturbed_since.is_none_or(
                    |since| trial.module(0).four_bit() && trial.now() - since < MILLISECOND
                ),
                "{keys}"
            );
        }
        trial.assert_right(0);
        assert!(trial.rig.mailbox(0).statistics().calls > calls + 3);
        assert_eq!(trial.rig.mailbox(0).status().repairs, 0, "{keys}");
    }
}

#[test]
fn an_update_does_not_wait_for_a_whole_refresh() {
    let mut trial = Trial::running(ST7920, 0);
    trial.run_steps(100);
    let began = trial.now();
    trial.show(|target| {
        if let Frame::Dots(dots) = &mut target.frame {
            dots.bitmap.set(0, 0, !dots.bitmap.get(0, 0))
        }
    });
    assert!(trial.now() - began < 5 * MILLISECOND);
    assert_eq!(trial.rig.mailbox(0).statistics().refreshes, 0, "the refresh is still under way");
    trial.assert_right(0);
}

#[test]
fn with_no_refresh_a_panel_does_nothing_by_itself() {
    let mut trial = Trial::running(&format!("{ST7066U}\nrefresh_seconds = 0"), 0);
    assert!(matches!(trial.rig.group.work(), crate::worker::group::Pace::Idle));
}

#[test]
fn readback_finds_and_counts_flipped_ram_and_a_power_cut() {
    for keys in readers() {
        let mut trial = Trial::running(&keys, 2);
        for fault in [Fault::FlippedRam, Fault::PowerCut] {
            let repairs = trial.rig.mailbox(0).status().repairs;
            trial.inject(fault);
            trial.run_refreshes(1);
            trial.assert_right(0);
            assert!(trial.rig.mailbox(0).status().repairs > repairs, "{keys}");
        }
    }
}

#[test]
fn an_unplugged_panel_goes_offline_and_comes_back_with_its_newest_content() {
    for keys in wirings().into_iter().filter(|keys| {
        let module = wiring::testing::module(keys);
        module.readback || module.bus.i2c_port().is_some() || module.is_open_drain()
    }) {
        let mut trial = Trial::running(&keys, 3);
        trial.inject(Fault::Unplugged);
        trial.run_for(31 * SECOND);
        trial.run_for(20 * SECOND);
        let status = trial.rig.mailbox(0).status();
        assert!(
            status.state == State::Offline
                && status.reason.contains(if keys.contains("readback") {
                    "does not answer"
                } else {
                    "acknowledgement"
                }),
            "{keys} {status:?}"
        );
        trial.scribble(0);
        trial.inject(Fault::Mended);
        trial.rig.run_until(|rig| rig.mailbox(0).status().state == State::Ready);
        assert!(trial.is_right(0), "{keys}");
    }
}

#[test]
fn a_stuck_busy_flag_falls_back_to_timed_writes_and_is_tried_again() {
    for keys in readers().filter(|keys| !keys.contains("st7567")) {
        let mut trial = Trial::running(&format!("{keys}\nrefresh_seconds = 0"), 4);
        trial.inject(Fault::StuckBusy);
        for _ in 0..3 {
            (0..3).for_each(|_| trial.scribble(0));
            trial.rig.settle();
            let status = trial.rig.mailbox(0).status();
            assert!(
                status.state == State::Degraded
                    && status.reason.contains("busy flag")
                    && status.timeouts > 0,
                "{keys} {status:?}"
            );
            assert!(trial.is_right(0), "{keys}");
            trial.run_for(5 * SECOND);
        }
        trial.inject(Fault::Mended);
        trial.run_for(120 * SECOND);
        trial.assert_right(0);
    }
}

#[test]
fn a_failed_call_is_counted_and_mended_at_once() {
    for keys in wirings() {
        let mut trial = Trial::running(&format!("{keys}\nrefresh_seconds = 0"), 5);
        trial.inject(Fault::FailedCall(3));
        while trial.rig.mailbox(0).status().errors == 0 {
            trial.scribble(0);
            trial.rig.settle();
        }
        assert!(trial.is_right(0), "{keys}");
        assert_eq!(
            (trial.rig.mailbox(0).status().errors, trial.rig.mailbox(0).status().state),
            (1, State::Ready)
        );
    }
}

#[test]
fn the_line_check_names_each_stuck_or_bridged_line() {
    for keys in readers() {
        let mut trial = Trial::running(&keys, 6);
        let first = if trial.module(0).four_bit() { 4 } else { 0 };
        let stuck = (first..8).flat_map(|bit| {
            [(false, "low"), (true, "high")].map(|(high, word)| {
                (Fault::StuckLine { bit, high }, format!("d{bit} is stuck {word}"))
            })
        });
        let bridged = (first..7).map(|bit| {
            (Fault::BridgedLines(bit, bit + 1), format!("d{bit} and d{} are bridged", bit + 1))
        });
        for (fault, expected) in stuck.chain(bridged).chain([(Fault::Mended, String::new())]) {
            trial.inject(fault);
            trial.inject(Fault::PowerCut);
            let (asker, mut answer) = tokio::sync::oneshot::channel();
            trial.rig.mailbox(0).ask(Request::CheckLines(asker));
            trial.rig.run_until(|_| !answer.is_empty());
            let found = answer.try_recv().unwrap().unwrap_or_default();
            assert!(
                found.contains(&expected) && found.is_empty() == expected.is_empty(),
                "{keys}: {fault:?} gave {found:?}"
            );
        }
    }
}

#[test]
fn pauses_of_the_thread_break_no_rule_and_are_no_timeout() {
    for keys in wirings() {
        let mut trial = Trial::running(&keys, 7);
        for after in 0..24 {
            trial.inject(Fault::Pause {
                after,
                span: [300, 5_000, 200 * MILLISECOND][after as usize % 3],
            });
            trial.scribble(0);
            trial.rig.settle();
        }
        trial.assert_right(0);
        assert_eq!(trial.rig.mailbox(0).status().timeouts, 0);
    }
}

/// Wirings on which only a reset undoes some noise, each with such noise.
fn harmed_for_good(more_keys: &str) -> [Trial; 3] {
    let running = |keys: &str| Trial::running(&format!("{keys}\n{more_keys}"), 1);
    let mut slipped =
        running("controller = 'st7567'\npins = { clock = 11, data = 10, rs = 5, reset = 6 }");
    slipped.inject(Fault::ExtraStrobe(0));
    slipped.run_refreshes(1);
    slipped.scribble(0);
    let reversed = running(&ST7920.replace("17", "17, reset = 13"));
    reversed.model(0).execute(&[0x04]);
    let dark = running("controller = 'sh1106'");
    dark.model(0).execute(&[0xae, 0xad, 0x8a]);
    [slipped, reversed, dark]
}

#[test]
fn what_no_refresh_undoes_is_healed_by_a_reset_within_the_hour() {
    for mut trial in harmed_for_good("") {
        trial.run_refreshes(2);
        assert!(!trial.is_right(0));
        trial.run_for(3600 * SECOND);
        trial.rig.settle();
        assert!(trial.is_right(0), "{}", trial.module(0).part());
    }
}

#[test]
fn the_reset_can_be_turned_off_and_a_chip_that_needs_none_gets_none() {
    for mut trial in harmed_for_good("reset_seconds = 0\nrefresh_seconds = 600") {
        trial.run_for(7300 * SECOND);
        assert!(!trial.is_right(0));
    }
    let mut trial = Trial::running(&format!("{KS0108}\nrefresh_seconds = 600"), 1);
    let frames = trial.rig.mailbox(0).statistics().frames;
    trial.run_for(7300 * SECOND);
    assert_eq!(trial.rig.mailbox(0).statistics().frames, frames);
}
