//! spidev, after spidev.c and spi.c.

use nix::errno::Errno;

use super::{Answer, field};

/// The default of spidev's `bufsiz`.
const BUFFER_BYTES: u64 = 4096;

#[derive(Debug, PartialEq)]
pub struct Transfer {
    pub hertz: u32,
    /// How many bytes reached the pins.
    pub bytes: u64,
}

#[derive(Default)]
pub struct SpiController {
    /// Like a Pi 5's before February 2025, it ends a transfer that receives nothing too early.
    pub ends_writes_early: bool,
    /// It refuses to send and receive at once.
    pub is_half_duplex: bool,
    pub transfers: Vec<Transfer>,
    /// It belongs to the node, and not to a descriptor.
    node_hertz: u32,
}

impl SpiController {
    /// Takes a `spi_ioc_transfer`.
    fn transfer(&mut self, transfer: &[u8]) -> Answer {
        let (receives, length) = (field(transfer, 8, 8) != 0, field(transfer, 16, 4));
        if length > BUFFER_BYTES {
            return Err(Errno::EMSGSIZE);
        } else if receives && self.is_half_duplex {
            return Err(Errno::EINVAL);
        }
        let hertz = match field(transfer, 20, 4) as u32 {
            0 => self.node_hertz,
            own => own,
        };
        let bytes = length - u64::from(self.ends_writes_early && !receives);
        self.transfers.push(Transfer { hertz, bytes });
        Ok(())
    }

    pub(super) fn ioctl(&mut self, call: u8, bytes: &[u8]) -> Answer {
        match call {
            // SPI_IOC_MESSAGE
            0 => return bytes.chunks(32).try_for_each(|transfer| self.transfer(transfer)),
            // SPI_IOC_WR_MAX_SPEED_HZ
            4 if field(bytes, 0, 4) == 0 => return Err(Errno::EINVAL),
            4 => self.node_hertz = field(bytes, 0, 4) as u32,
            // The mode, the order of bits and the size of a word.
            1..=3 | 5 => {}
            _ => return Err(Errno::ENOTTY),
        }
        Ok(())
    }
}
