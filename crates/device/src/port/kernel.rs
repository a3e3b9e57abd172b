//! The real devices.

use std::path::Path;
use std::sync::Arc;

use super::gpio::OpenChip;
use super::i2c::I2c;
use super::light::Light;
use super::pwm::PwmChannel;
use super::spi::{self, Spi};
use super::{Claim, Clock, Devices, Dimmer, I2cDevice, Lines, Result, Sender, sysfs};
use crate::hardware::{GpioApi, GpioChip, I2cPort, Line, Pwm, SpiPort};

pub struct Kernel(pub Arc<dyn Clock>);

impl Devices for Kernel {
    fn clock(&self) -> &Arc<dyn Clock> {
        &self.0
    }

    fn check_free(&self, chip: &GpioChip, api: GpioApi, lines: &[Line]) -> Result<()> {
        let mut chip = OpenChip::find(chip)?;
        chip.version(api, false)?;
        chip.free_offsets(lines).map(drop)
    }

    fn claim(&self, claim: &Claim) -> Result<Box<dyn Lines>> {
        OpenChip::find(claim.chip)?.claim(claim)
    }

    fn spi(&self, _: &str, port: &SpiPort) -> Result<Box<dyn Sender>> {
        Ok(Box::new(Spi::open(port)?))
    }

    fn spi_keeps_time(&self, port: &SpiPort) -> bool {
        spi::keeps_time(Path::new(sysfs::ROOT), Path::new(&port.device))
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
