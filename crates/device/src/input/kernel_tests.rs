//! The real input code, with a stand-in for the kernel.

use base::key::Stroke;
use base::{MILLISECOND, Nanos, SECOND};
use evdev::{EventType, KeyCode};

use super::device::Device;
use super::gpio::{GpioButton, Knob};
use super::source::Input;
use crate::hardware::keypad::Keypad;
use crate::port::Error;
use crate::port::stand_in::{CHIP, INPUT_NODE, StandIn};
use crate::wiring;

const DEBOUNCE: Nanos = 10 * MILLISECOND;
const BUTTON: u32 = 5;
const A: u32 = 20;
const B: u32 = 21;

fn keypad() -> Keypad {
    let keys = format!("keys.up = {BUTTON}\nencoder = {{ a = {A}, b = {B} }}");
    wiring::testing::panel(&format!("board = 'pcf8574'\nchip = '{CHIP}'\n{keys}")).keypad
}

fn open_button() -> Result<GpioButton, Error> {
    GpioButton::open(&keypad().chip, &keypad().buttons[0], DEBOUNCE)
}

fn open_knob() -> Knob {
    Knob::open(&keypad().chip, &keypad().encoder.unwrap(), DEBOUNCE).unwrap()
}

/// One click down, in which each contact raises this many interrupts as it moves.
fn click(interrupts: u32, start: Nanos) {
    for (step, (line, is_high)) in (0..).zip([(A, false), (B, false), (A, true), (B, true)]) {
        let at = start + step * MILLISECOND;
        StandIn::with(|kernel| kernel.gpio.interrupt(line, interrupts, is_high, at));
    }
}

#[test]
fn a_button_asks_for_a_pull_up_and_both_edges_and_holds_its_line_until_it_closes() {
    const INPUT_BOTH_EDGES_PULL_UP: u64 = 1 << 2 | 1 << 4 | 1 << 5 | 1 << 8;
    StandIn::install_unwired();
    let (mut button, knob) = (open_button().unwrap(), open_knob());
    let flags = StandIn::with(|kernel| [BUTTON, A].map(|line| kernel.gpio.flags(line)));
    assert_eq!(flags, [INPUT_BOTH_EDGES_PULL_UP; 2]);
    assert_eq!((button.due(), knob.due()), (None, None));
    StandIn::with(|kernel| kernel.gpio.interrupt(BUTTON, 3, false, SECOND));
    assert_eq!((button.read(SECOND).unwrap(), button.due()), (vec![], Some(SECOND + DEBOUNCE)));
    assert_eq!(button.read(SECOND + DEBOUNCE).unwrap(), [("up".into(), Stroke::Down)]);
    assert!(open_button().err().unwrap().to_string().starts_with("line 5 is held by \"lcdbusd\""));
    drop(button);
    assert!(open_button().is_ok());
}

#[test]
fn every_click_of_a_knob_counts_when_the_kernel_merges_its_bounces() {
    StandIn::install_unwired();
    let mut knob = open_knob();
    for second in 1..=20 {
        click(3, second * SECOND);
        assert_eq!(knob.read(second * SECOND).unwrap(), [("down".into(), Stroke::Turn)]);
    }
}

#[test]
fn a_line_that_overflows_the_kernels_buffer_is_given_up() {
    StandIn::install_unwired();
    let (mut button, mut knob) = (open_button().unwrap(), open_knob());
    for (input, line) in [(&mut button as &mut dyn Input, BUTTON), (&mut knob, A)] {
        for count in 0..1025 {
            StandIn::with(|kernel| kernel.gpio.interrupt(line, 1, count % 2 == 1, count));
        }
        assert!(matches!(input.read(SECOND), Err(Error::Chatter)));
    }
}

#[test]
fn a_knob_with_capacitors_is_not_taken_to_rest_low() {
    StandIn::install_unwired();
    StandIn::with(|kernel| kernel.gpio.rise_time = std::time::Duration::from_millis(15));
    let mut knob = open_knob();
    click(1, SECOND);
    assert_eq!(knob.read(2 * SECOND).unwrap(), [("down".into(), Stroke::Turn)]);
}

fn open_device(abilities: &[(EventType, u16)]) -> Result<Device, Error> {
    StandIn::install_unwired();
    StandIn::with(|kernel| kernel.input.abilities = abilities.into());
    Device::open(INPUT_NODE, &[])
}

#[test]
fn a_release_that_is_lost_in_an_overflow_still_ends_the_press() {
    const SCAN_CODE: (EventType, u16) = (EventType::MISC, 4);
    const ARROW: (EventType, u16) = (EventType::KEY, KeyCode::KEY_UP.0);
    let report =
        |(kind, code), value| StandIn::with(|kernel| kernel.input.report(kind, code, value));
    let mut device = open_device(&[ARROW, SCAN_CODE]).unwrap();
    report(ARROW, 1);
    assert_eq!(device.read(0).unwrap(), [("up".into(), Stroke::Down)]);
    report(ARROW, 0);
    (0..40).for_each(|_| report(SCAN_CODE, 7));
    assert_eq!(device.read(0).unwrap(), [("up".into(), Stroke::Up)]);
    // More than one read takes, and less than the buffer holds.
    (1..=30).for_each(|count| report(ARROW, count % 2));
    assert_eq!(device.read(0).unwrap().len(), 30);
    assert!(Device::open(INPUT_NODE, &[]).err().unwrap().to_string().contains("has grabbed"));
}

#[test]
fn a_tap_that_comes_during_a_read_is_not_lost() {
    let code = KeyCode::KEY_UP.0;
    let mut device = open_device(&[(EventType::KEY, code)]).unwrap();
    StandIn::with(|kernel| kernel.input.badly_timed_tap = Some(code));
    let mut strokes = device.read(0).unwrap();
    // If the read has left it no such moment, it comes now.
    StandIn::with(|kernel| {
        if kernel.input.badly_timed_tap.take().is_some() {
            kernel.input.report(EventType::KEY, code, 1);
            kernel.input.report(EventType::KEY, code, 0);
        }
    });
    strokes.extend(device.read(0).unwrap());
    assert_eq!(strokes, [("up".into(), Stroke::Down), ("up".into(), Stroke::Up)]);
}

#[test]
fn a_rotary_encoder_overlay_works_or_is_told_what_it_lacks() {
    let refusal = |kind, axis| open_device(&[(kind, axis)]).err().unwrap().to_string();
    assert!(refusal(EventType::ABSOLUTE, 0).contains("add relative_axis=1"));
    assert!(refusal(EventType::RELATIVE, 2).contains("linux_axis=0"));
    let mut knob = open_device(&[(EventType::RELATIVE, 0)]).unwrap();
    StandIn::with(|kernel| kernel.input.report(EventType::RELATIVE, 0, 1));
    assert_eq!(knob.read(0).unwrap(), [("down".into(), Stroke::Turn)]);
}
