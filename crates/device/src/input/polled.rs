//! Keys on I2C chips that have no interrupt line.
//!
//! Each read is one transfer, and the kernel lets one onto the bus at a time. So a poll always falls
//! between two writes to the display.

use base::{MILLISECOND, Nanos};

use super::contact::Contact;
use super::source::{Input, Strokes};
use crate::hardware::keypad::{I2cKeys, KeyChip};
use crate::port::{Error, Registers, Result};

/// Polling this often gives three polls within the shortest tap. Each takes 0.4 ms of a 100 kHz
/// bus.
const POLL_EVERY: Nanos = 10 * MILLISECOND;

// An MCP23008's registers. An MCP23017 has each for both ports, at twice the number.
const PULL_UPS: u8 = 0x06;
const PORT: u8 = 0x09;

// A CAP1166's.
const CONTROL: u8 = 0x00;
const INTERRUPT: u8 = 0x01;
const TOUCHES: u8 = 0x03;
const PRODUCT: u8 = 0xfd;
const CAP1166: u8 = 0x51;
/// As Pimoroni's driver sets it up: all inputs on, no repeats of its own, and the GFX HAT's sensitivity.
#[rustfmt::skip]
const CAP1166_START: [[u8; 2]; 12] = [
    [0x21, 0xff], [0x27, 0xff], [0x28, 0x00], [0x2a, 0x00], [0x23, 0x05], [0x22, 0xa5],
    [0x24, 0x08], [0x20, 0x38], [0x44, 0x60], [0x72, 0x00], [0x26, 0x3f], [0x1f, 0x40],
];

pub struct Polled<R> {
    chip: R,
    wiring: I2cKeys,
    contacts: Vec<Contact>,
    due: Nanos,
}

impl<R: Registers> Polled<R> {
    pub fn open(mut chip: R, wiring: &I2cKeys, debounce: Nanos) -> Result<Self> {
        let is_touch = wiring.chip == KeyChip::Cap1166;
        if is_touch {
            if chip.read(PRODUCT)? != CAP1166 {
                let what = format!("a CAP1166 at {}", wiring.port);
                return Err(Error::Missing { what, fix: "correct i2c_keys, or set it to false" });
            }
            CAP1166_START.iter().try_for_each(|message| chip.send(message))?;
        }
        let mut polled = Self { chip, wiring: wiring.clone(), contacts: Vec::new(), due: 0 };
        let held = polled.samples()?.pop().unwrap_or(0);
        // The touch chip has already debounced its keys.
        let contact = |key: &(String, u8)| {
            Contact::new(held >> key.1 & 1 == 1, if is_touch { 0 } else { debounce })
        };
        polled.contacts = wiring.keys.iter().map(contact).collect();
        Ok(polled)
    }

    /// The display's driver turns the pull-ups on. While they are off, as after a dip in the
    /// supply, a low level means nothing.
    fn pressed_buttons(&mut self, ports: u8) -> Result<u16> {
        let wired = self.wiring.keys.iter().fold(0u16, |pins, key| pins | 1 << key.1).to_le_bytes();
        let mut pressed = [0; 2];
        for port in (0..ports).filter(|port| wired[usize::from(*port)] != 0) {
            let low = !self.chip.read(PORT * ports + port)? & wired[usize::from(port)];
            if low != 0 {
                pressed[usize::from(port)] = low & self.chip.read(PULL_UPS * ports + port)?;
            }
        }
        Ok(u16::from_le_bytes(pressed))
    }

    /// Which keys were down, at each moment that the chip can tell of.
    fn samples(&mut self) -> Result<Vec<u16>> {
        if let KeyChip::Expander { ports } = self.wiring.chip {
            return Ok(vec![self.pressed_buttons(ports)?]);
        }
        let control = self.chip.read(CONTROL)?;
        if control & INTERRUPT == 0 && self.contacts.iter().all(|contact| !contact.is_closed()) {
            return Ok(Vec::new());
        }
        // A touch stays noted until the interrupt is cleared. What is left then is still held.
        let noted = self.chip.read(TOUCHES)?;
        self.chip.send(&[CONTROL, control & !INTERRUPT])?;
        Ok(vec![noted.into(), self.chip.read(TOUCHES)?.into()])
    }
}

impl<R: Registers> Input for Polled<R> {
    fn due(&self) -> Option<Nanos> {
        Some(self.due)
    }

    fn read(&mut self, now: Nanos) -> Result<Strokes> {
        let mut strokes = Vec::new();
        if now < self.due {
            return Ok(strokes);
        }
        self.due = now + POLL_EVERY;
        for sample in self.samples()? {
            for ((key, pin), contact) in self.wiring.keys.iter().zip(&mut self.contacts) {
                let stroke = contact.sample(sample >> pin & 1 == 1, now);
                strokes.extend(stroke.map(|stroke| (key.clone(), stroke)));
            }
        }
        Ok(strokes)
    }
}
