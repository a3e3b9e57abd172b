//! The real devices.

use std::path::Path;
use std::sync::Arc;

use linux_embedded_hal::spidev::{SpiModeFlags, Spidev, SpidevOptions, SpidevTransfer};

use super::gpio::OpenChip;
use super::i2c::I2c;
use super::light::Light;
use super::pwm::PwmChannel;
use super::{Claim, Clock, Devices, Dimmer, Error, I2cDevice, Lines, Result, Sender, sysfs};
use crate::hardware::{Chip, GpioApi, I2cPort, Line, Pwm, SpiPort};

pub const SPI_FIX: &str = "turn SPI on (dtparam=spi=on in config.txt) or correct device";

pub struct Kernel(pub Arc<dyn Clock>);

impl Devices for Kernel {
    fn clock(&self) -> &Arc<dyn Clock> {
        &self.0
    }

    fn check_free(&self, chip: &Chip, api: GpioApi, lines: &[Line]) -> Result<()> {
        let mut chip = OpenChip::find(chip)?;
        chip.version(api, false)?;
        chip.free_offsets(lines).map(drop)
    }

    fn claim(&self, claim: &Claim) -> Result<Box<dyn Lines>> {
        OpenChip::find(claim.chip)?.claim(claim)
    }

    fn spi(&self, _: &str, port: &SpiPort) -> Result<Box<dyn Sender>> {
        let mut device = Spidev::open(&port.device)
            .map_err(|error| Error::opening(&port.device, &error, SPI_FIX))?;
        let options = SpidevOptions::new().mode(SpiModeFlags::SPI_MODE_0).bits_per_word(8).build();
        device
            .configure(&options)
            .map_err(|error| Error::opening(&port.device, &error, SPI_FIX))?;
        Ok(Box::new(Spi { device, port: port.clone() }))
    }

    fn i2c(&self, _: &str, port: &I2cPort) -> Result<Box<dyn I2cDevice>> {
        Ok(Box::new(I2c::open(port)?))
    }

    fn pwm(&self, pwm: &Pwm) -> Result<Box<dyn Dimmer>> {
        Ok(Box::new(PwmChannel::open(Path::new(sysfs::ROOT), pwm)?))
    }

    fn light(&self, name: &str) -> Result<Box<dyn Dimmer>> {
        Ok(Box::new(Light::open(Path::new(sysfs::ROOT), name)?))
    }
}

struct Spi {
    device: Spidev,
    port: SpiPort,
}

impl Sender for Spi {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let failed = |error| {
            Error::failed(
                format!("writing to {}", self.port.device),
                error,
                "see the kernel's log (dmesg)",
            )
        };
        // A speed set on the device would be shared with everyone else who has it open.
        let mut transfer = SpidevTransfer::write(bytes);
        transfer.speed_hz = self.port.hertz;
        self.device.transfer(&mut transfer).map_err(failed)
    }
}
