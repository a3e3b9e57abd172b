//! SPI devices, through spidev.

use std::path::Path;

use linux_embedded_hal::spidev::{SpiModeFlags, Spidev, SpidevOptions, SpidevTransfer};

use super::{Error, Result, Sender, sysfs};
use crate::hardware::SpiPort;

pub const SPI_FIX: &str = "turn SPI on (dtparam=spi=on in config.txt) or correct device";

/// Those of the Pi's own SPI blocks. Another may ignore the speed that it is given, as spi-gpio does.
const DRIVERS_THAT_KEEP_TIME: [&str; 3] = ["spi-bcm2835", "spi-bcm2835aux", "dw_spi_mmio"];

pub fn keeps_time(sysfs: &Path, device: &Path) -> bool {
    let driver = device.canonicalize().and_then(|device| {
        let node = sysfs.join("class/spidev").join(sysfs::file_name(&device));
        node.join("device/../device/driver").read_link()
    });
    driver.is_ok_and(|driver| DRIVERS_THAT_KEEP_TIME.contains(&&*sysfs::file_name(&driver)))
}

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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::port::fake_pi::FakePi;

    #[test]
    fn only_a_pis_own_spi_is_trusted_to_keep_time() {
        let pi = FakePi::pi_4();
        for (bus, driver) in ["spi-bcm2835", "spi_gpio"].into_iter().enumerate() {
            let (block, node) = (format!("sys/devices/{bus}.spi"), format!("spidev{bus}.0"));
            let master = format!("{block}/spi_master/spi{bus}");
            pi.write(&format!("dev/{node}"), "");
            pi.write(&format!("{master}/spi{bus}.0/uevent"), "");
            pi.link(&format!("sys/class/spidev/{node}/device"), &format!("{master}/spi{bus}.0"));
            pi.link(&format!("{master}/device"), &block);
            pi.link(&format!("{block}/driver"), &format!("sys/bus/platform/drivers/{driver}"));
        }
        pi.link("dev/panel", "dev/spidev0.0");
        let keeps = |name| keeps_time(&pi.sysfs(), &pi.root().join("dev").join(name));
        let names = ["spidev0.0", "panel", "spidev1.0", "spidev2.0"];
        assert_eq!(names.map(keeps), [true, true, false, false]);
    }
}
