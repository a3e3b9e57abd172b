//! The register writes of the chips that dim a colour backlight, as their makers' drivers send them.

use base::{MICROSECOND, Nanos};

use crate::hardware::LedDriver;

/// A message that resets the chip, and the wait after it. It darkens the light, so it is sent only once.
pub fn reset(driver: LedDriver) -> Option<(&'static [u8], Nanos)> {
    (driver == LedDriver::GroveV5).then_some((&[0x00, 0x07], 200 * MICROSECOND))
}

/// Messages that wake the chip and turn its outputs on. A working light shows no change.
pub fn set_up(driver: LedDriver) -> &'static [&'static [u8]] {
    match driver {
        LedDriver::Sn3218 => &[&[0x00, 0x01], &[0x13, 0x3f, 0x3f, 0x3f]],
        LedDriver::Pca9633 => &[&[0x00, 0x00], &[0x08, 0xff], &[0x01, 0x20]],
        LedDriver::GroveV5 => &[&[0x04, 0x15]],
        LedDriver::DfrobotV2 => &[],
    }
}

/// Messages that give red, green and blue these shares of their full light. Only 0 is dark.
pub fn set_levels(driver: LedDriver, shares: [f64; 3]) -> Vec<Vec<u8>> {
    // DFRobot's driver goes no higher on the Grove v5's chip.
    let most = if driver == LedDriver::GroveV5 { 0xc0 } else { 0xff };
    let levels @ [red, green, blue] = shares.map(|share| (share * f64::from(most)).ceil() as u8);
    let registers = match driver {
        // Six zones, then the register that applies them.
        LedDriver::Sn3218 => {
            return vec![[vec![0x01], [blue, green, red].repeat(6)].concat(), vec![0x16, 0xff]];
        }
        LedDriver::Pca9633 => [0x04, 0x03, 0x02],
        LedDriver::GroveV5 => [0x06, 0x07, 0x08],
        LedDriver::DfrobotV2 => [0x01, 0x02, 0x03],
    };
    registers.into_iter().zip(levels).map(|(register, level)| vec![register, level]).collect()
}
