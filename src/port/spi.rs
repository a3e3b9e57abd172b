//! SPI devices, through spidev.

use linux_embedded_hal::spidev::{SpiModeFlags, Spidev, SpidevOptions, SpidevTransfer};

use super::{Error, Result, Sender};
use crate::hardware::SpiPort;

pub const SPI_FIX: &str = "turn SPI on (dtparam=spi=on in config.txt) or correct device";

pub struct Spi {
    device: Spidev,
    port: SpiPort,
}

impl Spi {
    pub fn open(port: &SpiPort) -> Result<Self> {
        let failed = |error| Error::opening(&port.device, &error, SPI_FIX);
        let mut device = Spidev::open(&port.device).map_err(failed)?;
        let options = SpidevOptions::new().mode(SpiModeFlags::SPI_MODE_0).bits_per_word(8).build();
        device.configure(&options).map_err(failed)?;
        Ok(Self { device, port: port.clone() })
    }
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
