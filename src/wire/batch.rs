//! Several steps in one I2C or SPI message, where the bus's own clock supplies the waits between them.

use super::SharedLines;
use super::bus::Deadline;
use crate::base::{MICROSECOND, Nanos};
use crate::port::{I2cDevice, Result, Sender};

/// A longer wait ends the message, and leaves the bus to others meanwhile.
pub const LONGEST_WAIT_WITHIN: Nanos = 200 * MICROSECOND;
/// 46 ms on I2C at 100 kHz, which is as long as other chips on the bus should have to wait.
/// It is well within the 4096 that spidev takes.
const LONGEST_MESSAGE: usize = 512;

pub struct Batch {
    device: Box<dyn Sender>,
    /// The least that one byte takes.
    byte_time: Nanos,
    address_bytes: u64,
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
            preamble: Vec::new(),
            bytes: Vec::new(),
            busy: 0,
        }
    }

    pub fn on_i2c(device: Box<dyn I2cDevice>, preamble: Vec<u8>) -> Self {
        let byte_time = device.byte_time();
        Self { preamble, address_bytes: 1, ..Self::new(device, byte_time) }
    }

    /// The byte that began the message, if one is open.
    pub fn header(&self) -> Option<u8> {
        self.bytes.first().copied()
    }

    /// How many more bytes it takes until the chip has surely finished.
    pub fn bytes_until_ready(&self) -> usize {
        self.busy.div_ceil(self.byte_time.max(1)) as usize
    }

    /// Opens a message. Only the first step of one has a deadline that means anything.
    pub fn open(&mut self, lines: &SharedLines, header: &[u8], gate: Deadline) {
        gate.pass(lines.clock());
        self.bytes.extend(header);
    }

    /// Adds a step. One that takes long is sent at once, so that its wait can be counted from now.
    pub fn push(&mut self, lines: &mut SharedLines, bytes: &[u8], busy: Nanos) -> Result<()> {
        self.bytes.extend(bytes);
        let is_long = busy > LONGEST_WAIT_WITHIN;
        self.busy = if is_long { 0 } else { busy };
        if is_long || self.bytes.len() >= LONGEST_MESSAGE { self.flush(lines) } else { Ok(()) }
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
