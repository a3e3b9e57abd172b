//! i2c-dev, after i2c-dev.c, with the limits of i2c-bcm2835.c and hid-cp2112.c.

use std::sync::Arc;

use nix::errno::Errno;

use super::Answer;
use crate::hardware::I2cPort;
use crate::port::Devices;

pub const I2C_BUS: &str = "/dev/i2c-9000";
/// The panel whose model is on the bus.
const PANEL: &str = "p";

pub enum Adapter {
    /// The Pi's own, with the clock that its device tree states.
    Bcm2835 {
        hertz: usize,
    },
    Cp2112,
}

pub struct I2cBus {
    pub adapter: Adapter,
    /// Addresses that a kernel driver has.
    pub held: Vec<u8>,
    /// Addresses at which no chip acknowledges.
    pub silent: Vec<u8>,
    devices: Arc<dyn Devices>,
    selected: u8,
}

impl I2cBus {
    pub(super) fn new(devices: Arc<dyn Devices>) -> Self {
        let adapter = Adapter::Bcm2835 { hertz: 100_000 };
        Self { adapter, held: Vec::new(), silent: Vec::new(), devices, selected: 0 }
    }

    /// I2C_SLAVE
    pub(super) fn select(&mut self, address: usize) -> Answer {
        let address = u8::try_from(address).ok().filter(u8::is_ascii).ok_or(Errno::EINVAL)?;
        if self.held.contains(&address) {
            return Err(Errno::EBUSY);
        }
        self.selected = address;
        Ok(())
    }

    /// I2C_SMBUS, for a quick write.
    pub(super) fn probe(&mut self) -> Answer {
        self.write(self.selected, &[])
    }

    /// One message of I2C_RDWR, which does not ask who holds the address.
    pub(super) fn write(&mut self, address: u8, bytes: &[u8]) -> Answer {
        match self.adapter {
            _ if bytes.len() > 8192 => return Err(Errno::EINVAL),
            _ if self.silent.contains(&address) => return Err(Errno::EREMOTEIO),
            // A transfer has one second, and an idle Pi 4 runs the bus at 40% of its speed.
            Adapter::Bcm2835 { hertz } if 9 * (bytes.len() + 1) > hertz * 2 / 5 => {
                return Err(Errno::ETIMEDOUT);
            }
            _ => {}
        }
        // The CP2112's driver keeps only the low byte of the length.
        let sent = match self.adapter {
            Adapter::Cp2112 if bytes.len() % 256 > 61 => return Err(Errno::EINVAL),
            Adapter::Cp2112 => &bytes[..bytes.len() % 256],
            Adapter::Bcm2835 { .. } => bytes,
        };
        let port = I2cPort { device: I2C_BUS.into(), address };
        self.devices.i2c(PANEL, &port).and_then(|mut chip| chip.send(sent)).map_err(|_| Errno::EIO)
    }
}
