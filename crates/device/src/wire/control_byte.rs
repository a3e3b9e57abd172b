//! A controller's own I2C. The first byte of a message says whether instructions or data follow.
//!
//! These chips are never read, since that can hang them.

use super::batch::Batch;
use super::bus::{Bus, Deadline};
use super::{SharedLines, Step};
use crate::port::{I2cDevice, Result};

const INSTRUCTIONS: u8 = 0x00;
const DATA: u8 = 0x40;

pub struct ControlByte(Batch);

impl ControlByte {
    pub fn new(device: Box<dyn I2cDevice>) -> Self {
        Self(Batch::on_i2c(device, Vec::new()))
    }
}

impl Bus for ControlByte {
    fn write(&mut self, lines: &mut SharedLines, step: &Step, gate: Deadline) -> Result<()> {
        let (byte, is_data) = step.action.payload();
        let control = if is_data { DATA } else { INSTRUCTIONS };
        // There is no padding here, so on a fast bus a slow chip gets a message for each byte.
        if self.0.header() != Some(control) || self.0.bytes_until_ready() > 1 {
            self.0.flush(lines)?;
            self.0.open(lines, &[control], gate);
        }
        self.0.push(lines, &[byte], step.busy)
    }

    fn rest(&mut self, lines: &mut SharedLines) -> Result<()> {
        self.0.flush(lines)
    }
}
