//! SPI devices, through spidev.

use std::io::{self, ErrorKind};
use std::path::Path;

use linux_embedded_hal::spidev::{SpiModeFlags, Spidev, SpidevOptions, SpidevTransfer};

use super::{Error, Result, Sender, sysfs};
use crate::hardware::SpiPort;

pub const SPI_FIX: &str = "turn SPI on (dtparam=spi=on in config.txt) or correct device";

/// The drivers of the Pi's own SPI blocks. Another driver may ignore the speed that it is given, as
/// spi-gpio does.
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
    /// Cleared once the controller has refused to send and receive at once.
    is_full_duplex: bool,
}

impl Spi {
    pub fn open(port: &SpiPort) -> Result<Self> {
        let failed = |error| Error::opening(&port.device, &error, SPI_FIX);
        let mut device = Spidev::open(&port.device).map_err(failed)?;
        let mode =
            if port.clock_rests_high { SpiModeFlags::SPI_MODE_3 } else { SpiModeFlags::SPI_MODE_0 };
        let options = SpidevOptions::new().mode(mode).bits_per_word(8).build();
        device.configure(&options).map_err(failed)?;
        Ok(Self { device, port: port.clone(), is_full_duplex: true })
    }

    fn transfer(&self, mut transfer: SpidevTransfer) -> io::Result<()> {
        // A speed set on the device would be shared with everyone else who has it open.
        transfer.speed_hz = self.port.hertz;
        self.device.transfer(&mut transfer)
    }

    /// Pi 5 kernels before February 2025 end a transfer that receives nothing before its last bits
    /// are out. So whatever MISO carries is received, and thrown away.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.is_full_duplex {
            match self.transfer(SpidevTransfer::read_write(bytes, &mut vec![0; bytes.len()])) {
                // The kernel refuses before it sends anything.
                Err(error) if error.kind() == ErrorKind::InvalidInput => {
                    self.is_full_duplex = false
                }
                sent => return sent,
            }
        }
        self.transfer(SpidevTransfer::write(bytes))
    }
}

impl Sender for Spi {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.write(bytes).map_err(|error| {
            let what = format!("writing to {}", self.port.device);
            Error::failed(what, error, "see the kernel's log (dmesg)")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fake_pi::FakePi;
    use crate::port::stand_in::StandIn;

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

    #[test]
    fn every_byte_goes_out_once_on_an_early_pi_5_and_on_a_half_duplex_bus() {
        let module = crate::wiring::testing::module("board = 'jlx12864'\ndevice = '/dev/null'");
        let crate::hardware::Bus::Spi(port, _) = &module.bus else { unreachable!() };
        for is_pi_5 in [true, false] {
            StandIn::install_unwired();
            StandIn::with(|kernel| {
                (kernel.spi.ends_writes_early, kernel.spi.is_half_duplex) = (is_pi_5, !is_pi_5)
            });
            let mut spi = Spi::open(port).unwrap();
            for count in [3, 5] {
                spi.send(&vec![0; count]).unwrap();
            }
            let transfers = StandIn::remove().spi.transfers;
            assert_eq!(Vec::from_iter(transfers.iter().map(|sent| sent.bytes)), [3, 5]);
        }
    }
}
