use std::io::{Read, Write};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::sync::Arc;

use base::key::Stroke;
use base::{MICROSECOND as US, MILLISECOND as MS, Nanos, SECOND};
use evdev::{EventType, InputEvent, KeyCode};
use fastrand::Rng;
use parking_lot::Mutex;

use super::contact::Contact;
use super::holds::Holds;
use super::listener::{Report, Slot, run};
use super::polled::Polled;
use super::quadrature::Quadrature;
use super::source::{Input, Strokes};
use crate::hardware::Line;
use crate::hardware::keypad::{Encoder, KeyTiming, Pull};
use crate::port::{DataLines, Edge, Error, I2cBridge, Pins, Registers, Result, Sender};
use crate::sim::I2cChips;
use crate::wiring;

const DEBOUNCE: Nanos = 10 * MS;

/// Edges as a worn contact makes them.
struct Noisy {
    random: Rng,
    now: Nanos,
    levels: [bool; 2],
    edges: Vec<Edge>,
}

impl Noisy {
    fn new(seed: u64, rest: bool) -> Self {
        Self { random: Rng::with_seed(seed), now: SECOND, levels: [rest; 2], edges: Vec::new() }
    }

    fn wait(&mut self, shortest: Nanos, longest: Nanos) {
        self.now += self.random.u64(shortest..=longest);
    }

    fn flip(&mut self, line: usize) {
        self.levels[line] ^= true;
        self.edges.push(Edge { line, is_high: self.levels[line], at: self.now });
    }

    /// Ends at the other level. The kernel sometimes merges two quick edges, or repeats a level.
    fn bounce(&mut self, line: usize, longest_gap: Nanos) {
        self.flip(line);
        for _ in 0..self.random.u8(..5) {
            self.wait(US, longest_gap);
            self.flip(line);
            if self.random.u8(..4) == 0 {
                self.edges.pop();
            }
            self.wait(US, longest_gap);
            self.flip(line);
        }
    }

    fn spike(&mut self, line: usize, longest: Nanos) {
        self.flip(line);
        self.wait(US, longest);
        self.flip(line);
    }

    /// One transition. From high, A falls first on the way down.
    fn turn(&mut self, is_down: bool, longest_gap: Nanos) {
        self.bounce(usize::from((self.levels[0] == self.levels[1]) != is_down), longest_gap);
    }
}

#[test]
fn a_bounce_is_one_press_a_spike_is_none_and_quick_presses_all_count() {
    for seed in 0..300 {
        let mut line = Noisy::new(seed, true);
        for _ in 0..2 * 20 {
            line.bounce(0, MS);
            line.wait(12 * MS, 40 * MS);
            if line.random.bool() {
                line.spike(0, 5 * MS);
                line.wait(US, 20 * MS);
            }
        }
        // Read all at once, as by a thread that was held up.
        let mut contact = Contact::new(false, DEBOUNCE);
        let mut strokes: Vec<Stroke> =
            line.edges.iter().filter_map(|edge| contact.see(!edge.is_high, edge.at)).collect();
        strokes.extend(contact.settle(line.now));
        assert_eq!(strokes, [Stroke::Down, Stroke::Up].repeat(20), "seed {seed}");
        assert_eq!(contact.due(), None);
    }
}

fn encoder(transitions: i32, reverse: bool) -> Encoder {
    let lines = [Line::Offset(20), Line::Offset(21)];
    Encoder { lines, pull: Pull::Up, transitions, rests_high: None, reverse }
}

fn steps(mut knob: Quadrature, edges: &[Edge]) -> Vec<i32> {
    let mut steps: Vec<i32> =
        edges.iter().map(|edge| knob.see(edge.line, edge.is_high, edge.at)).collect();
    steps.push(knob.settle(Nanos::MAX));
    assert_eq!(knob.due(), None);
    steps
        .into_iter()
        .flat_map(|count| vec![count.signum(); count.unsigned_abs() as usize])
        .collect()
}

#[test]
fn a_knob_loses_no_step_and_adds_none_however_it_is_turned() {
    for seed in 0..600 {
        let (transitions, rest, reverse) =
            ([1, 2, 4][seed as usize % 3], seed % 2 == 0, seed % 5 == 0);
        let (mut lines, mut expected) = (Noisy::new(seed, rest), Vec::new());
        for _ in 0..30 {
            // A run in one direction, at up to 5,000 transitions a second.
            let (is_down, pace) =
                (lines.random.bool(), [200 * US, 3 * MS, SECOND][lines.random.usize(..3)]);
            for _ in 0..lines.random.u8(1..6) {
                for _ in 0..transitions {
                    lines.turn(is_down, 100 * US);
                    lines.wait(pace, 2 * pace);
                }
                expected.push(if is_down != reverse { 1 } else { -1 });
            }
            lines.wait(DEBOUNCE, 50 * MS);
            // A press nudges it part of the way, for as long as the press lasts.
            let (is_down, part) = (lines.random.bool(), lines.random.i32(0..transitions));
            for direction in [is_down, !is_down] {
                (0..part).for_each(|_| lines.turn(direction, 100 * US));
                lines.wait(DEBOUNCE, 2 * SECOND);
            }
            let line = lines.random.usize(..2);
            lines.spike(line, MS);
            lines.wait(MS, 50 * MS);
        }
        let knob = Quadrature::new(&encoder(transitions, reverse), [rest; 2], DEBOUNCE);
        assert_eq!(steps(knob, &lines.edges), expected, "seed {seed}");
    }
}

#[test]
fn a_falling_first_is_down_even_from_a_start_between_detents() {
    let edges = |levels: &[(usize, bool)]| -> Vec<Edge> {
        levels.iter().map(|&(line, is_high)| Edge { line, is_high, at: 0 }).collect()
    };
    let knob = |levels| Quadrature::new(&encoder(4, false), levels, DEBOUNCE);
    assert_eq!(
        steps(knob([true; 2]), &edges(&[(0, false), (1, false), (0, true), (1, true)])),
        [1]
    );
    assert_eq!(
        steps(knob([true; 2]), &edges(&[(1, false), (0, false), (1, true), (0, true)])),
        [-1]
    );
    assert_eq!(steps(knob([false, true]), &edges(&[(1, false), (0, true), (1, true)])), [1]);
    assert_eq!(steps(knob([false, true]), &edges(&[(0, true)])), [0; 0]);
}

#[test]
fn a_held_key_repeats_and_is_long_once_and_a_stuck_one_falls_silent() {
    let (mut holds, timing, mut seen) = (Holds::default(), KeyTiming::default(), Vec::new());
    holds.follow(vec![("up".into(), Stroke::Down), ("enter".into(), Stroke::Down)], &timing, 0);
    while let Some(due) = holds.due() {
        seen.extend(
            holds
                .follow(Vec::new(), &timing, due)
                .into_iter()
                .map(|(key, stroke)| format!("{} {key} {stroke:?}", due / MS)),
        );
    }
    assert_eq!(
        seen[..6],
        [
            "500 up Repeat",
            "650 up Repeat",
            "800 up Long",
            "800 up Repeat",
            "800 enter Long",
            "950 up Repeat"
        ]
    );
    assert_eq!(seen.last().unwrap(), "60050 up Repeat");
    holds.follow(vec![("up".into(), Stroke::Down), ("up".into(), Stroke::Up)], &timing, 0);
    assert_eq!(holds.due(), None);
}

#[test]
fn a_devices_codes_get_our_names() {
    let name = |kind: EventType, code: u16, value| {
        let strokes = super::device::strokes_of(
            InputEvent::new(kind.0, code, value),
            &[("A".into(), KeyCode::KEY_F1.0)],
        );
        strokes.into_iter().map(|stroke| stroke.0).collect::<Vec<_>>().join(" ")
    };
    let codes = [
        KeyCode::KEY_UP,
        KeyCode::KEY_OK,
        KeyCode::KEY_KPENTER,
        KeyCode::KEY_ESC,
        KeyCode::KEY_KP7,
        KeyCode::KEY_NUMERIC_0,
        KeyCode::KEY_F1,
        KeyCode::KEY_PLAY,
        KeyCode(760),
    ];
    assert_eq!(
        codes.map(|code| name(EventType::KEY, code.0, 1)),
        ["up", "enter", "enter", "back", "7", "0", "A", "play", "code-760"]
    );
    assert_eq!(
        [
            name(EventType::KEY, 103, 2),
            name(EventType::RELATIVE, 0, 2),
            name(EventType::RELATIVE, 0, -1)
        ],
        ["", "down down", "up"]
    );
}

struct ModelChip(Arc<Mutex<I2cChips>>, u8);

impl Sender for ModelChip {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        for (index, byte) in bytes.iter().enumerate() {
            let pins = Pins { levels: 0, data_lines: DataLines::Driven };
            assert_eq!(
                self.0.lock().receive(self.1, index == 0, *byte, pins),
                [],
                "a poll moved the display's pins"
            );
        }
        Ok(())
    }
}

impl Registers for ModelChip {
    fn read(&mut self, register: u8) -> Result<u8> {
        self.send(&[register]).map(|()| self.0.lock().answer(self.1))
    }
}

/// A board's keys, polled on the models of its chips.
pub struct PolledModel {
    polled: Polled<ModelChip>,
    chips: Arc<Mutex<I2cChips>>,
    now: Nanos,
}

impl PolledModel {
    pub fn new(board: &str, chips: Arc<Mutex<I2cChips>>) -> Self {
        let wiring = wiring::testing::panel(&format!("board = '{board}'")).keypad.i2c.unwrap();
        let polled =
            Polled::open(ModelChip(chips.clone(), wiring.port.address), &wiring, DEBOUNCE).unwrap();
        Self { polled, chips, now: 0 }
    }

    /// Holds down the keys on these inputs for one poll.
    pub fn poll(&mut self, inputs: u16) -> String {
        self.chips.lock().hold(inputs);
        self.now += 10 * MS;
        self.polled
            .read(self.now)
            .unwrap()
            .iter()
            .map(|(key, stroke)| format!("{key} {stroke:?};"))
            .collect()
    }
}

#[test]
fn the_hats_touch_keys_have_our_names_and_a_touch_between_two_polls_counts() {
    let chips = Arc::new(Mutex::new(I2cChips::new(&wiring::testing::module("board = 'gfx-hat'"))));
    chips.lock().add_touch_keys(0x2c);
    let mut keys = PolledModel::new("gfx-hat", chips.clone());
    for (input, key) in ["up", "down", "back", "left", "enter", "right"].iter().enumerate() {
        let strokes = [1 << input, 1 << input, 0, 0].map(|held| keys.poll(held));
        assert_eq!(strokes, [&format!("{key} Down;"), "", &format!("{key} Up;"), ""]);
    }
    chips.lock().hold(1);
    assert_eq!(keys.poll(0), "up Down;up Up;");
}

/// Each byte on a socket is a tap, until the socket closes.
struct Taps(UnixStream);

impl Input for Taps {
    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        Some(self.0.as_fd())
    }

    fn read(&mut self, _: Nanos) -> Result<Strokes> {
        let mut bytes = [0; 4096];
        match self.0.read(&mut bytes) {
            Ok(0) => Err(Error::Chatter),
            count => Ok(vec![("x".into(), Stroke::Tap); count.unwrap_or(0)]),
        }
    }
}

#[test]
fn an_input_that_fails_is_reported_and_opened_again_and_a_flood_waits_for_its_reader() {
    let (senders, inputs): (Vec<_>, Vec<_>) = (0..2).map(|_| UnixStream::pair().unwrap()).unzip();
    let ((stop, keep_going), (reports, mut received)) =
        (std::io::pipe().unwrap(), tokio::sync::mpsc::channel(4));
    let thread = std::thread::spawn(move || {
        let mut inputs = inputs.into_iter().inspect(|input| input.set_nonblocking(true).unwrap());
        let slot = Slot::new("pad", move || inputs.next().map(Taps).ok_or(Error::Chatter));
        run(vec![slot], &KeyTiming::default(), &reports, stop.as_fd());
    });
    let mut next = || received.blocking_recv().unwrap();
    for mut sender in senders {
        assert_eq!(next(), Report::State { keys: Vec::new(), problems: Vec::new() });
        sender.write_all(&[0; 1000]).unwrap();
        (0..1000).for_each(|_| assert_eq!(next(), Report::Key("x".into(), Stroke::Tap)));
        drop(sender);
        assert!(
            matches!(next(), Report::State { problems, .. } if problems[0].starts_with("pad: the line"))
        );
    }
    drop(keep_going);
    thread.join().unwrap();
}
