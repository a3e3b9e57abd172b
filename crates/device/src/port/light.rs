//! The kernel's backlight and LED devices, through sysfs.

use std::path::{Path, PathBuf};

use super::sysfs::{read, write};
use super::{Dimmer, Error, Result};

const FIX: &str = "name a device from /sys/class/backlight or /sys/class/leds";

pub struct Light {
    pub brightness: PathBuf,
    most: u64,
}

impl Light {
    pub fn open(sysfs: &Path, name: &str) -> Result<Self> {
        let folder = ["backlight", "leds"]
            .iter()
            .map(|class| sysfs.join("class").join(class).join(name))
            .find(|folder| folder.exists());
        let folder = folder
            .ok_or_else(|| Error::Missing { what: format!("backlight device {name}"), fix: FIX })?;
        Ok(Self {
            most: read(&folder.join("max_brightness"), FIX)?,
            brightness: folder.join("brightness"),
        })
    }
}

impl Dimmer for Light {
    /// Rounds up, so that only 0 is dark on a device with few steps.
    fn set(&mut self, fraction: f64) -> Result<()> {
        write(&self.brightness, (fraction * self.most as f64).ceil() as u64, FIX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fake_pi::FakePi;

    #[test]
    fn a_light_is_dark_only_at_zero() {
        for class in ["leds", "backlight"] {
            let (pi, level) = (FakePi::pi_4(), format!("sys/class/{class}/lcd/brightness"));
            pi.write(&format!("sys/class/{class}/lcd/max_brightness"), "7\n");
            pi.write(&level, "0");
            let mut light = Light::open(&pi.sysfs(), "lcd").unwrap();
            for (fraction, expected) in [(0.001, "1"), (1.0, "7"), (0.0, "0")] {
                light.set(fraction).unwrap();
                assert_eq!(pi.read(&level), expected);
            }
        }
    }
}
