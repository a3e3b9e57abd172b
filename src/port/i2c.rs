//! I2C devices, through i2c-dev.

use std::path::Path;

use embedded_hal::i2c::I2c as _;
use linux_embedded_hal::I2cdev;
use linux_embedded_hal::i2cdev::core::I2CDevice as _;

use super::{Error, I2cDevice, Registers, Result, Sender, sysfs};
use crate::base::{Nanos, SECOND};
use crate::hardware::I2cPort;

pub const I2C_FIX: &str = "turn I2C on (sudo raspi-config nonint do_i2c 0, or dtparam=i2c_arm=on in config.txt with the i2c-dev module, and a reboot) or correct device";
const NO_ANSWER_FIX: &str = "check the cable, and the address with i2cdetect";
/// Fast mode, which is as fast as these chips go. It is assumed of a bus that does not say.
const FAST_MODE_HERTZ: u32 = 400_000;
/// Eight bits and the acknowledgement.
const CLOCKS_A_BYTE: u64 = 9;

/// The clock that the device tree gives a bus. The kernel runs it no faster.
fn stated_hertz(sysfs: &Path, device: &Path) -> Option<u32> {
    let name = sysfs::file_name(&device.canonicalize().ok()?);
    let file = sysfs.join("class/i2c-dev").join(name).join("device/of_node/clock-frequency");
    Some(u32::from_be_bytes(std::fs::read(file).ok()?.try_into().ok()?)).filter(|hertz| *hertz > 0)
}

pub struct I2c {
    device: I2cdev,
    port: I2cPort,
    hertz: u32,
}

impl I2c {
    pub fn open(port: &I2cPort) -> Result<Self> {
        let device = I2cdev::new(&port.device)
            .map_err(|error| Error::opening(&port.device, &error.into(), I2C_FIX))?;
        let hertz = stated_hertz(Path::new(sysfs::ROOT), Path::new(&port.device));
        Ok(Self { device, port: port.clone(), hertz: hertz.unwrap_or(FAST_MODE_HERTZ) })
    }

    /// Whether a chip acknowledges its address. Nothing is read, and no byte is written.
    pub fn answers(mut self) -> bool {
        let address = self.port.address.into();
        self.device
            .set_slave_address(address)
            .and_then(|()| self.device.smbus_write_quick(false))
            .is_ok()
    }
}

impl Registers for I2c {
    fn read(&mut self, register: u8) -> Result<u8> {
        let mut value = [0];
        let read = self.device.write_read(self.port.address, &[register], &mut value);
        read.map(|()| value[0])
            .map_err(|error| Error::failed(format!("reading {}", self.port), error, NO_ANSWER_FIX))
    }
}

impl Sender for I2c {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.device.write(self.port.address, bytes).map_err(|error| {
            Error::failed(format!("writing to {}", self.port), error, NO_ANSWER_FIX)
        })
    }
}

impl I2cDevice for I2c {
    fn byte_time(&self) -> Nanos {
        CLOCKS_A_BYTE * SECOND / u64::from(self.hertz)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::port::fake_pi::FakePi;

    #[test]
    fn a_bus_is_as_fast_as_its_device_tree_says() {
        let pi = FakePi::pi_4();
        pi.write("dev/i2c-1", "");
        pi.link("dev/panel", "dev/i2c-1");
        let hertz = |name: &str| stated_hertz(&pi.sysfs(), &pi.root().join("dev").join(name));
        assert_eq!(hertz("i2c-1"), None);
        pi.write(
            "sys/class/i2c-dev/i2c-1/device/of_node/clock-frequency",
            100_000u32.to_be_bytes(),
        );
        assert_eq!([hertz("i2c-1"), hertz("panel")], [Some(100_000); 2]);
    }
}
