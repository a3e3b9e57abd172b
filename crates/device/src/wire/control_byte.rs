//! A controller's own I2C. The first byte of a message says whether instructions or data follow.
//!
//! These chips are never read, since that can hang them.

use super::batch::Batch;
use super::bus::{Bus, Deadline};
use super::{SharedLines, Step};
use crate::hardware::ControlBytes;
use crate::port::{I2cDevice, Result};

pub struct ControlByte {
    batch: Batch,
    control_bytes: ControlBytes,
}

impl ControlByte {
    pub fn new(device: Box<dyn I2cDevice>, control_bytes: ControlBytes) -> Self {
        Self { batch: Batch::on_i2c(device, Vec::new()), control_bytes }
    }
}

impl Bus for ControlByte {
    fn write(&mut self, lines: &mut SharedLines, step: &Step, gate: Deadline) -> Result<()> {
        let (byte, is_data) = step.action.payload();
        let control =
            if is_data { self.control_bytes.data } else { self.control_bytes.instructions };
        // There is no padding here, so on a fast bus a slow chip gets a message for each byte.
        if self.batch.header() != Some(control) || self.batch.bytes_until_ready() > 1 {
            self.batch.flush(lines)?;
            self.batch.open(lines, &[control], gate);
        }
        self.batch.push(lines, &[byte], step.busy)
    }

    fn rest(&mut self, lines: &mut SharedLines) -> Result<()> {
        self.batch.flush(lines)
    }
}
