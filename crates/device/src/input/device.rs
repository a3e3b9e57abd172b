//! The keys of an input device, such as gpio-keys, a remote or a USB keypad. Its driver debounces them.

use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd};

use base::key::Stroke;
use base::{Nanos, key, quoted};
use evdev::raw_stream::RawDevice;
use evdev::{
    AttributeSet, EventSummary, InputEvent, KeyCode, RelativeAxisCode, SynchronizationCode,
};

use super::gpio::turns;
use super::source::{Input, Strokes};
use crate::port::{Error, Result, input_device};

/// No hand turns a knob further between two events.
const MOST_STEPS: i32 = 16;
/// After this many reads of a device that floods, the other inputs get their turn.
const READS_A_TURN: usize = 64;

/// A key's name: the kernel's, in lower case and without `KEY_`, unless the configuration renames
/// it.
fn name_of(code: KeyCode, renamed: &[(String, u16)]) -> String {
    if let Some((name, _)) = renamed.iter().find(|key| key.1 == code.0) {
        return name.clone();
    }
    let name = format!("{code:?}").to_lowercase();
    let name = name.strip_prefix("key_").unwrap_or(&name);
    let digit = ["kp", "numeric_"]
        .iter()
        .find_map(|pad| name.strip_prefix(pad))
        .filter(|rest| rest.len() == 1);
    match digit.unwrap_or(name) {
        "kpenter" | "ok" | "select" => key::ENTER.into(),
        "esc" | "exit" => key::BACK.into(),
        unnamed if unnamed.contains(' ') => format!("code-{}", code.0),
        name => name.into(),
    }
}

/// Which way an axis runs, if it is a knob's.
fn direction(axis: RelativeAxisCode) -> Option<i32> {
    match axis {
        RelativeAxisCode::REL_X | RelativeAxisCode::REL_Y | RelativeAxisCode::REL_DIAL => Some(1),
        RelativeAxisCode::REL_WHEEL => Some(-1),
        _ => None,
    }
}

/// The kernel's own repeats are left out, so that all keys repeat alike.
pub fn strokes_of(event: InputEvent, renamed: &[(String, u16)]) -> Strokes {
    match event.destructure() {
        EventSummary::Key(_, code, 1) => vec![(name_of(code, renamed), Stroke::Down)],
        EventSummary::Key(_, code, 0) => vec![(name_of(code, renamed), Stroke::Up)],
        EventSummary::RelativeAxis(_, axis, steps) => {
            let steps = turns(steps.clamp(-MOST_STEPS, MOST_STEPS) * direction(axis).unwrap_or(0));
            // A mouse's wheel has its own up and down, so it is not reversed in a value as a knob
            // is.
            let stroke =
                if axis == RelativeAxisCode::REL_WHEEL { Stroke::Tap } else { Stroke::Turn };
            steps.map(|(key, _)| (key, stroke)).collect()
        }
        _ => Vec::new(),
    }
}

fn read_failed(name: &str, error: io::Error) -> Error {
    Error::failed(format!("reading the input device {}", quoted(name)), error, "plug it in again")
}

pub struct Device {
    name: String,
    device: RawDevice,
    renamed: Vec<(String, u16)>,
    /// The keys that have been reported as down.
    down: AttributeSet<KeyCode>,
    /// The kernel has dropped events, perhaps a release.
    has_overflowed: bool,
}

impl Device {
    pub fn open(name: &str, renamed: &[(String, u16)]) -> Result<Self> {
        let device = input_device::open(name)?;
        let down = device.get_key_state().map_err(|error| read_failed(name, error))?;
        let has_position = device.supported_absolute_axes().is_some();
        let opened = Self {
            name: name.into(),
            device,
            renamed: renamed.into(),
            down,
            has_overflowed: false,
        };
        if !opened.own_keys().is_empty() {
            return Ok(opened);
        }
        let fix = if has_position {
            "it reports only a position, so add relative_axis=1 to its rotary-encoder overlay"
        } else {
            "name another device, or give a rotary-encoder overlay linux_axis=0"
        };
        Err(Error::Missing {
            what: format!("a key or knob on the input device {}", quoted(name)),
            fix,
        })
    }

    /// Makes up for dropped events from the keys' current state. Asking for that discards the keys'
    /// unread events, so it is done only after an overflow, and once all has been read.
    fn catch_up(&mut self) -> io::Result<Strokes> {
        if !std::mem::take(&mut self.has_overflowed) {
            return Ok(Vec::new());
        }
        let before = std::mem::replace(&mut self.down, self.device.get_key_state()?);
        let released = before.iter().filter(|code| !self.down.contains(*code));
        let pressed = self.down.iter().filter(|code| !before.contains(*code));
        let strokes =
            released.map(|code| (code, Stroke::Up)).chain(pressed.map(|code| (code, Stroke::Down)));
        Ok(strokes.map(|(code, stroke)| (name_of(code, &self.renamed), stroke)).collect())
    }

    fn read_events(&mut self) -> io::Result<Strokes> {
        let mut strokes = Vec::new();
        for _ in 0..READS_A_TURN {
            let events: Vec<InputEvent> = match self.device.fetch_events().map(Iterator::collect) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    strokes.extend(self.catch_up()?);
                    break;
                }
                events => events?,
            };
            for event in events {
                match event.destructure() {
                    EventSummary::Key(_, code, 0) => self.down.remove(code),
                    EventSummary::Key(_, code, 1) => self.down.insert(code),
                    EventSummary::Synchronization(_, SynchronizationCode::SYN_DROPPED, _) => {
                        self.has_overflowed = true
                    }
                    _ => {}
                }
                strokes.extend(strokes_of(event, &self.renamed));
            }
        }
        Ok(strokes)
    }
}

impl Input for Device {
    fn descriptor(&self) -> Option<BorrowedFd<'_>> {
        Some(self.device.as_fd())
    }

    fn own_keys(&self) -> Vec<String> {
        let codes = self.device.supported_keys().into_iter().flatten();
        let axes = self.device.supported_relative_axes().into_iter().flatten();
        let knob = axes.filter_map(direction).flat_map(|_| [key::UP.into(), key::DOWN.into()]);
        codes.map(|code| name_of(code, &self.renamed)).chain(knob).collect()
    }

    fn read(&mut self, _: Nanos) -> Result<Strokes> {
        self.read_events().map_err(|error| read_failed(&self.name, error))
    }
}
