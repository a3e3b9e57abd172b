//! E-paper: its updates, its faults and its pace.

use base::frame::PaperPace;
use base::{MILLISECOND, SECOND};

use super::super::Mailbox;
use super::super::group::{Group, Pace};
use super::super::panel_worker::PanelWorker;
use super::*;
use crate::hardware::Signal;
use crate::property::for_all;
use crate::wiring::Board;

const HAT: &str = "board = 'waveshare-epaper-2in13-v4'";
const SMALL: &str = "board = 'waveshare-epaper-2in13-v4'\nsize = '32x32'";
const PERIOD: Nanos = 180 * SECOND;
const DAY: Nanos = 86_400 * SECOND;
const BUSY_LOW: Fault = Fault::StuckLine { bit: Signal::Busy as u8, high: false };

impl Trial {
    /// Unlike `run_for`, it may end in the middle of an update.
    fn pass(&mut self, span: Nanos) {
        let end = self.now() + span;
        while self.now() < end {
            match self.rig.group.work() {
                Pace::Busy => {}
                Pace::RestUntil(time) => self.rig.setup.clock.wait(0, time.min(end)),
                Pace::Idle => self.rig.setup.clock.wait(0, end),
            }
        }
    }

    fn flip_a_dot(&mut self, cue: impl Into<Cue>) {
        let Frame::Dots(Dots { bitmap, .. }) = &mut self.targets[0].frame else { unreachable!() };
        for _ in 0..3 {
            let (x, y) = (self.random.i32(0..32), self.random.i32(0..32));
            bitmap.set(x, y, !bitmap.get(x, y));
        }
        self.rig.mailbox(0).show_on(&self.module(0), self.targets[0].clone(), cue.into());
    }

    /// The first panel gets a new worker, as after a crash. Its glass and its ledger stay.
    fn start_again(&mut self, before: impl FnOnce(Group)) {
        let (module, model) = (self.module(0), self.rig.group.workers[0].model.clone());
        before(std::mem::replace(&mut self.rig.group, Group::new(Vec::new(), &self.rig.setup)));
        let mailbox = Mailbox::new(module, self.targets[0].clone(), Cue::default());
        let mut worker = PanelWorker::new(mailbox, &self.rig.setup.wear, self.now());
        worker.model = model;
        self.rig.group = Group::new(vec![worker], &self.rig.setup);
    }

    fn stop_and_start(&mut self) {
        self.start_again(|group| drop(group.shut_down(&[])));
    }

    /// As the model has counted them.
    fn updates(&self) -> u64 {
        let notes = self.model(0).notes();
        notes[0]
            .strip_prefix("updates: ")
            .map_or(0, |rest| rest.split(',').next().unwrap().parse().unwrap())
    }

    fn assert_unharmed(&self) {
        self.model(0).finish(self.now());
        assert_eq!(self.report(0).examples, []);
        assert!(self.model(0).notes().contains(&"the chip is asleep".into()));
    }
}

#[test]
fn every_board_draws_fully_and_partly_at_every_speed_and_habit() {
    let speeds = [Oscillator::Slowest, Oscillator::Nominal, Oscillator::Fastest];
    let mut boards = 0;
    for keys in Board::all().map(|board| format!("board = '{}'", board.name)) {
        let Some(pace) = wiring::testing::module(&keys).variant.paper else { continue };
        boards += 1;
        for (seed, speed) in (0..).zip(speeds) {
            let mut trial = Trial::running(&keys, seed);
            trial.inject(Fault::Oscillator(speed));
            for _ in 0..7 {
                trial.scribble(0);
                trial.flip_a_dot(Urgency::Prompt);
                trial.rig.settle();
                trial.assert_right(0);
                trial.assert_unharmed();
            }
            assert_eq!(
                trial.rig.mailbox(0).paper().full_updates,
                if pace.full_every == 0 { 8 } else { 2 },
                "{keys}"
            );
        }
    }
    assert_eq!(boards, 5);
}

#[test]
fn a_routine_frame_waits_and_a_frame_that_equals_the_glass_is_no_update() {
    let mut trial = Trial::running(SMALL, 1);
    let shown = trial.targets[0].clone();
    trial.flip_a_dot(Urgency::Routine);
    trial.pass(PERIOD - 10 * SECOND);
    assert_eq!(trial.updates(), 1);
    assert!(trial.rig.mailbox(0).paper().deferred.contains(&trial.rig.mailbox(0).newest().serial));
    trial.show(|target| *target = shown);
    trial.pass(DAY - 2 * PERIOD);
    assert_eq!(trial.updates(), 1);
    trial.pass(2 * PERIOD);
    assert_eq!((trial.updates(), trial.rig.mailbox(0).paper().full_updates), (2, 2));
    trial.assert_unharmed();
}

#[test]
fn prompt_frames_spend_the_allowance_and_keys_need_none() {
    let mut trial = Trial::running(SMALL, 1);
    let send = |trial: &mut Trial, urgency| {
        let before = trial.updates();
        for _ in 0..15 {
            trial.flip_a_dot(urgency);
            trial.pass(4 * SECOND);
        }
        trial.updates() - before
    };
    assert_eq!([Urgency::Prompt, Urgency::Key].map(|urgency| send(&mut trial, urgency)), [9, 15]);
    // Routine updates leave it to grow.
    for _ in 0..10 {
        trial.flip_a_dot(Urgency::Routine);
        trial.pass(PERIOD);
    }
    assert_eq!(send(&mut trial, Urgency::Prompt), 10);
}

#[test]
fn keys_that_come_fast_skip_to_the_newest_frame() {
    let mut trial = Trial::running(SMALL, 1);
    for _ in 0..10 {
        trial.flip_a_dot(Urgency::Key);
        trial.pass(30 * MILLISECOND);
    }
    trial.pass(2 * SECOND);
    trial.assert_right(0);
    assert_eq!(trial.updates(), 3);
}

#[test]
fn a_frame_waits_a_little_for_its_readings_and_is_put_right_when_they_come() {
    let lacking = Cue { urgency: Urgency::Routine, is_provisional: true };
    for (delay, updates) in [(4, 1), (20, 2)] {
        let mut trial = Trial::of(vec![wiring::testing::module(SMALL)], Setup::instant(1, 1));
        trial.flip_a_dot(lacking);
        trial.pass(delay * SECOND);
        trial.flip_a_dot(Urgency::Routine);
        trial.pass(4 * SECOND);
        trial.assert_right(0);
        assert_eq!(trial.updates(), updates);
    }
}

#[test]
fn a_missing_panel_or_a_stuck_busy_is_offline_until_an_update_works() {
    for (fault, reason) in [
        (Fault::Unplugged, "BUSY stays high"),
        (Fault::StuckBusy, "BUSY stays high"),
        (BUSY_LOW, "BUSY did not rise"),
    ] {
        for delay in [0, 100 * MILLISECOND] {
            let mut trial = Trial::running(SMALL, 1);
            trial.flip_a_dot(Urgency::Prompt);
            // A line that fails low in mid-update cannot be told from the update's end.
            trial.pass(if fault == BUSY_LOW { 0 } else { delay });
            trial.inject(fault);
            for _ in 0..100 {
                trial.pass(36 * SECOND);
                let status = trial.rig.mailbox(0).status();
                assert!(
                    status.state == State::Offline && status.reason.starts_with(reason),
                    "{fault:?} {status:?}"
                );
            }
            assert!(trial.updates() <= 31, "{fault:?}: {}", trial.updates());
            trial.inject(Fault::Mended);
            trial.pass(PERIOD + 30 * SECOND);
            assert!(
                trial.is_right(0) && trial.rig.mailbox(0).status().state == State::Ready,
                "{fault:?}"
            );
            trial.assert_unharmed();
        }
    }
}

#[test]
fn a_call_that_fails_at_any_point_ends_in_a_full_update_and_in_sleep() {
    for after in 0..90 {
        let mut trial = Trial::running(SMALL, 1);
        trial.inject(Fault::FailedCall(after));
        trial.flip_a_dot(Urgency::Prompt);
        trial.pass(30 * SECOND);
        trial.assert_right(0);
        trial.assert_unharmed();
        assert_eq!(
            trial.rig.mailbox(0).paper().full_updates,
            1 + trial.rig.mailbox(0).status().errors
        );
    }
}

#[test]
fn an_update_does_not_hold_up_a_panel_on_the_same_bus() {
    let text = format!(
        "[panel.a]\n{HAT}\n[panel.b]\ncontroller = 'ssd1306'\nbus = 'spi'\ndevice = 'spidev0.1'\npins.rs = 25"
    );
    let modules = wiring::testing::panels(&text).into_iter().map(|panel| panel.module).collect();
    let mut trial = Trial::of(modules, Setup::instant(1, 1));
    trial.rig.settle();
    for round in 0..200 {
        if round % 20 == 0 {
            trial.flip_a_dot(Urgency::Key);
        }
        trial.scribble(1);
        trial.pass(40 * MILLISECOND);
        trial.assert_right(1);
    }
    trial.rig.settle();
    trial.assert_right(0);
}

#[test]
fn a_stop_leaves_the_goodbye_or_else_white_even_with_no_allowance() {
    for has_goodbye in [true, false] {
        let mut trial = Trial::running(SMALL, 1);
        for _ in 0..12 {
            trial.flip_a_dot(Urgency::Prompt);
            trial.pass(3 * SECOND);
        }
        if has_goodbye {
            trial.flip_a_dot(Urgency::Goodbye);
        }
        trial.stop_and_start();
        assert_eq!(
            (trial.is_right(0), trial.glass().dots().is_blank()),
            (has_goodbye, !has_goodbye)
        );
        for _ in 0..20 {
            trial.pass(SECOND);
            trial.stop_and_start();
        }
        assert_eq!(trial.updates(), 11);
        trial.assert_unharmed();
    }
}

#[test]
fn a_crash_loop_stays_within_the_allowance() {
    let mut trial = Trial::running(SMALL, 1);
    while trial.now() < 20 * PERIOD {
        trial.start_again(drop);
        trial.pass(2 * SECOND);
    }
    assert!((25..=30).contains(&trial.updates()), "{}", trial.updates());
    assert_eq!(trial.report(0).examples, []);
}

/// Gaps between events are short in a burst, and otherwise anything up to days.
fn live_a_month(update_seconds: u32, full_every: u32, seed: u64) {
    let keys = format!("{SMALL}\nupdate_seconds = {update_seconds}\nfull_every = {full_every}");
    let (mut trial, period) = (Trial::running(&keys, seed), Nanos::from(update_seconds) * SECOND);
    // The earliest time by which a glass that had its whole allowance could have had all updates so far.
    let (mut paid_at, mut counted, mut stops) = (0, 0, 0);
    while trial.now() < 31 * DAY {
        let (began, is_routine) = (trial.now(), trial.random.bool());
        let longest_gap = [100 * MILLISECOND, 5 * SECOND, period][trial.random.usize(..3)];
        let mut keys_pressed = 0;
        for _ in 0..trial.random.u32(1..40) {
            match trial.random.u32(..if is_routine { 1 } else { 10 }) {
                0..=2 => {
                    let is_provisional = !is_routine && trial.random.bool();
                    trial.flip_a_dot(Cue { urgency: Urgency::Routine, is_provisional })
                }
                3..=5 => trial.flip_a_dot(Urgency::Prompt),
                6 => {
                    trial.flip_a_dot(Urgency::Key);
                    keys_pressed += 1;
                }
                7 => trial.start_again(drop),
                8 => {
                    let successor = Arc::new((*trial.module(0)).clone());
                    trial.start_again(|group| drop(group.shut_down(&[successor])))
                }
                _ => {
                    trial.stop_and_start();
                    assert!(trial.glass().dots().is_blank());
                    stops += 1;
                }
            }
            let gap = trial.random.u64(..longest_gap);
            trial.pass(gap);
        }
        // A period earns one routine update and one prompt one. A goodbye may overdraw by one, and
        // may follow the update of each key.
        let fresh = trial.updates() - std::mem::replace(&mut counted, trial.updates());
        paid_at = began.max(paid_at) + fresh.saturating_sub(2 * keys_pressed) * period / 2;
        assert!(
            paid_at <= trial.now() + (PaperPace::ALLOWANCE + 3) * period / 2,
            "{fresh} updates"
        );
        if trial.random.bool() {
            trial.pass(2 * period + 30 * SECOND);
            trial.assert_right(0);
            let rest = trial.random.u64(..2 * DAY) >> trial.random.u32(..6);
            trial.pass(rest);
            counted = trial.updates();
        }
    }
    assert!(stops > 0);
    trial.stop_and_start();
    trial.assert_unharmed();
}

#[test]
fn any_month_keeps_to_the_allowance_shows_the_newest_frame_and_does_no_harm() {
    let periods = proptest::sample::select(vec![1, 30, 180, 180, 3600]);
    for_all(24, (periods, 0..=5u32, 0..u64::MAX), |(update_seconds, full_every, seed)| {
        live_a_month(update_seconds, full_every, seed)
    });
}
