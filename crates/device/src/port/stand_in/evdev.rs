//! An input device, after evdev.c and input.c. Layouts are from linux/input.h.

use std::collections::BTreeSet;
use std::os::fd::RawFd;

use evdev::EventType;
use nix::errno::Errno;

use super::queue::Queue;
use super::{Answer, field};

/// Only a character device is accepted as an input, and every machine has this one.
pub const INPUT_NODE: &str = "/dev/zero";

/// The smallest buffer, which a device with a few keys gets.
const BUFFERED_EVENTS: usize = 64;
const EVENT_SIZE: usize = size_of::<nix::libc::input_event>();
const SYN_REPORT: u16 = 0;
const SYN_DROPPED: u16 = 3;

pub struct InputDevice {
    /// The type and code of each event that it can send.
    pub abilities: Vec<(EventType, u16)>,
    pub is_grabbed: bool,
    /// A key that is pressed and let go just before its state is next asked for.
    pub badly_timed_tap: Option<u16>,
    down: BTreeSet<u16>,
    events: Queue,
}

fn event(kind: EventType, code: u16, value: i32) -> Vec<u8> {
    let time = [0; EVENT_SIZE - 8];
    [&time[..], &kind.0.to_ne_bytes(), &code.to_ne_bytes(), &value.to_ne_bytes()].concat()
}

fn set_bits(bytes: &mut [u8], bits: impl Iterator<Item = u16>) {
    bytes.fill(0);
    bits.for_each(|bit| bytes[usize::from(bit / 8)] |= 1 << (bit % 8));
}

impl InputDevice {
    pub(super) fn new() -> Self {
        let events = Queue::new(EVENT_SIZE);
        Self {
            abilities: Vec::new(),
            is_grabbed: false,
            badly_timed_tap: None,
            down: BTreeSet::new(),
            events,
        }
    }

    pub(super) fn open(&self, flags: i32) -> RawFd {
        self.events.open(flags)
    }

    /// Sends one event and its report. An overflow loses everything that has not been read.
    pub fn report(&mut self, kind: EventType, code: u16, value: i32) {
        assert!(self.abilities.contains(&(kind, code)));
        match (kind, value) {
            (EventType::KEY, 0) => drop(self.down.remove(&code)),
            (EventType::KEY, _) => drop(self.down.insert(code)),
            _ => {}
        }
        self.events.edit(|events| {
            for new in [event(kind, code, value), event(EventType::SYNCHRONIZATION, SYN_REPORT, 0)]
            {
                if events.len() + 1 == BUFFERED_EVENTS {
                    *events = vec![event(EventType::SYNCHRONIZATION, SYN_DROPPED, 0)];
                }
                events.push(new);
            }
        });
    }

    pub(super) fn ioctl(&mut self, call: u8, bytes: &mut [u8]) -> Answer {
        if let Some(code) = self.badly_timed_tap.take_if(|_| call == 0x18) {
            self.report(EventType::KEY, code, 1);
            self.report(EventType::KEY, code, 0);
        }
        let abilities = self.abilities.iter();
        match call {
            // EVIOCGVERSION, EVIOCGID and EVIOCGPROP
            0x01 | 0x02 | 0x09 => bytes.fill(0),
            // EVIOCGNAME, EVIOCGPHYS and EVIOCGUNIQ, of a device that has none.
            0x06..=0x08 => return Err(Errno::ENOENT),
            // EVIOCGKEY, which also takes the keys' unread events away.
            0x18 => {
                set_bits(bytes, self.down.iter().copied());
                let is_key =
                    |event: &[u8]| field(event, EVENT_SIZE - 8, 2) == u64::from(EventType::KEY.0);
                self.events.edit(|events| events.retain(|event| !is_key(event)));
            }
            // EVIOCGBIT, for the types and then for the codes of each.
            0x20 => set_bits(bytes, abilities.map(|(kind, _)| kind.0)),
            0x21..=0x3f => {
                let of_type = abilities.filter(|(kind, _)| kind.0 == u16::from(call - 0x20));
                set_bits(bytes, of_type.map(|(_, code)| *code));
            }
            _ => return Err(Errno::EINVAL),
        }
        Ok(())
    }

    /// EVIOCGRAB
    pub(super) fn grab(&mut self) -> Answer {
        if std::mem::replace(&mut self.is_grabbed, true) { Err(Errno::EBUSY) } else { Ok(()) }
    }
}
