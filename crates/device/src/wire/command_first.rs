//! I2C on which a message is one command, or an address in RAM and the data that go there.

use super::batch::Batch;
use super::bus::{Bus, Deadline};
use super::{Action, SharedLines, Step};
use crate::port::{I2cDevice, Result};

pub struct CommandFirst {
    batch: Batch,
    /// Where the next data byte goes. A run that is too long for one message goes on from here.
    address: u8,
}

impl CommandFirst {
    pub fn new(device: Box<dyn I2cDevice>) -> Self {
        Self { batch: Batch::on_i2c(device, Vec::new()), address: 0 }
    }
}

impl Bus for CommandFirst {
    fn write(&mut self, lines: &mut SharedLines, step: &Step, gate: Deadline) -> Result<()> {
        match step.action {
            Action::Data(byte) => {
                if self.batch.header().is_none() {
                    self.batch.open(lines, &[self.address], gate);
                }
                self.address = self.address.wrapping_add(1);
                self.batch.push(lines, &[byte], step.busy)
            }
            Action::Address(address) => {
                self.address = address;
                gate.pass(lines.clock());
                self.batch.flush(lines)
            }
            command => {
                gate.pass(lines.clock());
                self.batch.send(lines, &[command.payload().0])
            }
        }
    }

    fn rest(&mut self, lines: &mut SharedLines) -> Result<()> {
        self.batch.flush(lines)
    }
}
