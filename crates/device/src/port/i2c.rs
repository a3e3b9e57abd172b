//! I2C devices, through i2c-dev.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use base::{Nanos, SECOND};
use embedded_hal::i2c::I2c as _;
use linux_embedded_hal::I2cdev;
use linux_embedded_hal::i2cdev::core::I2CDevice as _;
use linux_embedded_hal::i2cdev::linux::LinuxI2CError;

use super::{Error, I2cDevice, LONGEST_I2C_MESSAGE, Registers, Result, Sender, sysfs};
use crate::hardware::I2cPort;

pub const I2C_FIX: &str = "turn I2C on (sudo raspi-config nonint do_i2c 0, or dtparam=i2c_arm=on in config.txt with the i2c-dev module, and a reboot) or correct device";
const NO_ANSWER_FIX: &str = "check the cable, and the address with i2cdetect";
/// Fast mode is as fast as these chips go. A bus that does not state its clock is assumed to run at
/// it.
const FAST_MODE_HERTZ: u32 = 400_000;
/// Eight bits and the acknowledgement.
const CLOCKS_A_BYTE: u64 = 9;

/// A CP2112 takes 61 bytes, and cuts some longer messages without an error.
const LONGEST_ON_ANY_ADAPTER: usize = 60;
/// The drivers of the Pi's own I2C blocks.
const PI_DRIVERS: [&str; 2] = ["i2c-bcm2835", "i2c_designware"];

/// The folder in /sys of the bus that a device node stands for.
fn adapter(sysfs: &Path, device: &Path) -> Option<PathBuf> {
    let name = sysfs::file_name(&device.canonicalize().ok()?);
    Some(sysfs.join("class/i2c-dev").join(name).join("device"))
}

fn is_pis_own(adapter: &Path) -> bool {
    let driver = adapter.join("../driver").read_link();
    driver.is_ok_and(|driver| PI_DRIVERS.contains(&&*sysfs::file_name(&driver)))
}

/// The clock that the device tree gives a bus. The kernel runs it no faster.
fn stated_hertz(adapter: &Path) -> Option<u32> {
    let file = adapter.join("of_node/clock-frequency");
    Some(u32::from_be_bytes(std::fs::read(file).ok()?.try_into().ok()?)).filter(|hertz| *hertz > 0)
}

pub struct I2c {
    device: I2cdev,
    port: I2cPort,
    hertz: u32,
    is_pis_own: bool,
}

impl I2c {
    pub fn open(port: &I2cPort) -> Result<Self> {
        Self::open_with(Path::new(sysfs::ROOT), port)
    }

    fn open_with(sysfs: &Path, port: &I2cPort) -> Result<Self> {
        let failed = |error: LinuxI2CError| match io::Error::from(error) {
            error if error.kind() == ErrorKind::ResourceBusy => Error::AddressHeld(port.clone()),
            error => Error::opening(&port.device, &error, I2C_FIX),
        };
        let mut device = I2cdev::new(&port.device).map_err(failed)?;
        device.set_slave_address(port.address.into()).map_err(failed)?;
        let adapter = adapter(sysfs, Path::new(&port.device));
        Ok(Self {
            device,
            port: port.clone(),
            hertz: adapter.as_deref().and_then(stated_hertz).unwrap_or(FAST_MODE_HERTZ),
            is_pis_own: adapter.as_deref().is_some_and(is_pis_own),
        })
    }

    /// Writes, and then reads if `read` has any room, in one transfer. Gives false if that failed.
    pub fn exchange(&mut self, written: &[u8], read: &mut [u8]) -> bool {
        if read.is_empty() {
            self.send(written).is_ok()
        } else {
            self.device.write_read(self.port.address, written, read).is_ok()
        }
    }

    /// Whether a chip acknowledges its address. Nothing is read, and no byte is written.
    pub fn answers(mut self) -> bool {
        self.device.smbus_write_quick(false).is_ok()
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

    fn longest_message(&self) -> usize {
        if self.is_pis_own { LONGEST_I2C_MESSAGE } else { LONGEST_ON_ANY_ADAPTER }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fake_pi::FakePi;
    use crate::port::stand_in::{I2C_BUS, StandIn};

    #[test]
    fn a_bus_is_as_fast_as_its_device_tree_says_and_only_the_pis_own_gets_long_messages() {
        let pi = FakePi::pi_4();
        pi.add_i2c(1, "i2c-bcm2835", Some(100_000));
        pi.add_i2c(7, "cp2112", None);
        pi.link("dev/panel", "dev/i2c-1");
        StandIn::install_unwired();
        let limits = |name: &str| {
            let device = pi.root().join("dev").join(name).display().to_string();
            let bus = I2c::open_with(&pi.sysfs(), &I2cPort { device, address: 0x27 }).unwrap();
            (bus.byte_time(), bus.longest_message())
        };
        assert_eq!(
            ["i2c-1", "panel", "i2c-7"].map(limits),
            [(90_000, 8192), (90_000, 8192), (22_500, 60)]
        );
    }

    #[test]
    fn an_address_that_a_kernel_driver_holds_is_not_taken_for_a_silent_one() {
        StandIn::install_unwired();
        StandIn::with(|kernel| (kernel.i2c.held, kernel.i2c.silent) = (vec![0x27], vec![0x26]));
        let open = |address| I2c::open(&I2cPort { device: I2C_BUS.into(), address });
        assert_eq!([0x25, 0x26].map(|address| open(address).unwrap().answers()), [true, false]);
        let refusal = open(0x27).err().unwrap().to_string();
        assert!(refusal.starts_with("a kernel driver holds the address 0x27 on "), "{refusal}");
    }
}
