//! The bytes that are written in a capture of SDA and SCL.

use std::collections::BTreeSet;

use crate::hardware::Signal;
use crate::port::Pins;

pub enum Event {
    Byte {
        address: u8,
        is_first: bool,
        byte: u8,
    },
    /// A message has ended between the bits of a byte.
    CutShort,
}

#[derive(Clone, Copy, Default)]
enum State {
    #[default]
    Idle,
    Address,
    Writing {
        address: u8,
        is_first: bool,
    },
}

#[derive(Default)]
pub struct Decoder {
    state: State,
    bits: u32,
    count: u32,
    /// The addresses that have acknowledged a write.
    pub answered: BTreeSet<u8>,
}

impl Decoder {
    /// An edge of SDA that shares a sample with one of SCL counts as having come while SCL was low.
    pub fn see(&mut self, before: Pins, now: Pins) -> Option<Event> {
        let data = now.high(Signal::Data);
        match (before.high(Signal::Clock), now.high(Signal::Clock)) {
            (true, true) if data != before.high(Signal::Data) => {
                // SCL rises once more for a stop or a repeated start.
                let is_cut_short = !matches!(self.state, State::Idle) && self.count > 1;
                (self.state, self.count) = (if data { State::Idle } else { State::Address }, 0);
                is_cut_short.then_some(Event::CutShort)
            }
            (false, true) => self.take_bit(data),
            _ => None,
        }
    }

    fn take_bit(&mut self, is_high: bool) -> Option<Event> {
        (self.bits, self.count) = (self.bits << 1 | u32::from(is_high), (self.count + 1) % 9);
        if self.count > 0 {
            return None;
        }
        let (byte, is_acknowledged) = ((self.bits >> 1) as u8, !is_high);
        match std::mem::take(&mut self.state) {
            State::Address if is_acknowledged && byte & 1 == 0 => {
                self.answered.insert(byte >> 1);
                self.state = State::Writing { address: byte >> 1, is_first: true };
                None
            }
            State::Writing { address, is_first } if is_acknowledged => {
                self.state = State::Writing { address, is_first: false };
                Some(Event::Byte { address, is_first, byte })
            }
            _ => None,
        }
    }
}
