//! Several steps in one I2C or SPI message, where the bus's own clock supplies the waits between them.

use base::{MICROSECOND, MILLISECOND, Nanos};

use super::SharedLines;
use super::bus::Deadline;
use crate::port::{I2cDevice, Result, Sender};

/// A longer wait ends the message, and leaves the bus to others meanwhile.
pub const LONGEST_WAIT_WITHIN: Nanos = 200 * MICROSECOND;
/// Well within the 4096 that spidev takes.
const LONGEST_SPI_MESSAGE: usize = 512;
/// Keys on the same bus are polled this often, and have to wait for a message to end.
const LONGEST_I2C_MESSAGE_TIME: Nanos = 10 * MILLISECOND;

pub struct Batch {
    device: Box<dyn Sender>,
    /// The least time that one byte takes.
    byte_time: Nanos,
    address_bytes: u64,
    longest_message: usize,
    /// A message that goes ahead of each batch.
    preamble: Vec<u8>,
    bytes: Vec<u8>,
    /// How long the chip works after the last of `bytes`.
    busy: Nanos,
}

impl Batch {
    pub fn new(device: Box<dyn Sender>, byte_time: Nanos) -> Self {
        Self {
            device,
            byte_time,
            address_bytes: 0,
            longest_message: LONGEST_SPI_MESSAGE,
            preamble: Vec::new(),
            bytes: Vec::new(),
            busy: 0,
        }
    }

    pub fn on_i2c(device: Box<dyn I2cDevice>, preamble: Vec<u8>) -> Self {
        let byte_time = device.byte_time();
        let in_time = (LONGEST_I2C_MESSAGE_TIME / byte_time.max(1)) as usize;
        let longest_message = device.longest_message().min(in_time);
        Self { preamble, address_bytes: 1, longest_message, ..Self::new(device, byte_time) }
    }

    /// The byte that began the message, if one is open.
    pub fn header(&self) -> Option<u8> {
        self.bytes.first().copied()
    }

    /// How many more bytes must be sent before the chip has surely finished.
    pub fn bytes_until_ready(&self) -> usize {
        self.busy.div_ceil(self.byte_time.max(1)) as usize
    }

    /// Ends the open message, if this many more bytes would make it too long.
    pub fn make_room(&mut self, lines: &mut SharedLines, bytes: usize) -> Result<()> {
        if self.bytes.len() + bytes > self.longest_message { self.flush(lines) } else { Ok(()) }
    }

    /// Opens a message. Only its first step waits for a deadline; the bus's clock spaces the rest.
    pub fn open(&mut self, lines: &SharedLines, header: &[u8], gate: Deadline) {
        gate.pass(lines.clock());
        self.bytes.extend(header);
    }

    /// Adds a step. One that takes long is sent at once, so that its wait can be counted from now.
    pub fn push(&mut self, lines: &mut SharedLines, bytes: &[u8], busy: Nanos) -> Result<()> {
        self.bytes.extend(bytes);
        let is_long = busy > LONGEST_WAIT_WITHIN;
        self.busy = if is_long { 0 } else { busy };
        if is_long || self.bytes.len() >= self.longest_message { self.flush(lines) } else { Ok(()) }
    }

    /// Sends what was held back, and sits out its short wait.
    pub fn flush(&mut self, lines: &mut SharedLines) -> Result<()> {
        let bytes = std::mem::take(&mut self.bytes);
        if !bytes.is_empty() {
            for message in
                [self.preamble.clone(), bytes].iter().filter(|message| !message.is_empty())
            {
                self.transmit(lines, message)?;
            }
            lines.clock().wait(lines.clock().now(), std::mem::take(&mut self.busy));
        }
        Ok(())
    }

    /// Sends a message by itself, after what was held back.
    pub fn send(&mut self, lines: &mut SharedLines, message: &[u8]) -> Result<()> {
        self.flush(lines)?;
        self.transmit(lines, message)
    }

    fn transmit(&mut self, lines: &mut SharedLines, message: &[u8]) -> Result<()> {
        lines.calls += 1;
        lines.bytes += self.address_bytes + message.len() as u64;
        self.device.send(message)
    }
}
