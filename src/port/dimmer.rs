//! Hardware PWM, backlights and LEDs, through sysfs.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{Dimmer, Error, Result};
use crate::base::SECOND;
use crate::config::Pwm;

const PWM_MEND: &str =
    "add dtoverlay=pwm (or pwm-2chan) to config.txt and reboot, or correct pwm and pwm_chip";
const LIGHT_MEND: &str = "name a device from /sys/class/backlight or /sys/class/leds";

/// The header's PWM block: on a Pi 5, then on every earlier Pi.
const PI_PWM_DEVICES: [&str; 2] = ["1f00098000.pwm", "20c000.pwm"];

/// udev hands a new channel to the gpio group a moment after it is exported.
const UDEV_PAUSE: Duration = Duration::from_millis(20);
const UDEV_TRIES: usize = 10;

fn write(path: &Path, value: u64, mend: &'static str) -> Result<()> {
    let file = fs::OpenOptions::new().write(true).truncate(true).open(path);
    file.and_then(|mut file| file.write_all(value.to_string().as_bytes()))
        .map_err(|error| Error::opening(path.display(), &error, mend))
}

fn read(path: &Path, mend: &'static str) -> Result<u64> {
    let text =
        fs::read_to_string(path).map_err(|error| Error::opening(path.display(), &error, mend))?;
    text.trim()
        .parse()
        .map_err(|error| Error::failed(format!("reading {}", path.display()), error, mend))
}

pub struct PwmChannel {
    folder: PathBuf,
    period: u64,
    active_low: bool,
}

impl PwmChannel {
    /// The chip's number changes between kernels, so its device decides.
    fn find_chip(classes: &Path, wanted: Option<&str>) -> Result<PathBuf> {
        let chips: Vec<PathBuf> = fs::read_dir(classes.join("pwm"))
            .into_iter()
            .flatten()
            .flatten()
            .map(|e| e.path())
            .collect();
        let device = |chip: &Path| {
            fs::read_link(chip.join("device")).unwrap_or_default().to_string_lossy().into_owned()
        };
        let found = chips.iter().find(|chip| match wanted {
            Some(name) => chip.ends_with(name) || device(chip).ends_with(name),
            None => PI_PWM_DEVICES.iter().any(|name| device(chip).ends_with(name)),
        });
        let what = wanted.map_or("the Pi's PWM chip".into(), |name| format!("PWM chip {name}"));
        found.cloned().ok_or(Error::Missing { what, mend: PWM_MEND })
    }

    pub fn open(classes: &Path, pwm: &Pwm) -> Result<Self> {
        let chip = Self::find_chip(classes, pwm.chip.as_deref())?;
        let folder = chip.join(format!("pwm{}", pwm.channel));
        if !folder.exists() {
            write(&chip.join("export"), pwm.channel.into(), PWM_MEND)?;
        }
        let denied = || {
            fs::OpenOptions::new()
                .write(true)
                .open(folder.join("enable"))
                .is_err_and(|e| e.kind() == ErrorKind::PermissionDenied)
        };
        (0..UDEV_TRIES).take_while(|_| denied()).for_each(|_| std::thread::sleep(UDEV_PAUSE));
        let period = SECOND / u64::from(pwm.hertz);
        // The kernel refuses a period shorter than the duty cycle that is set.
        if read(&folder.join("duty_cycle"), PWM_MEND)? > period {
            write(&folder.join("duty_cycle"), 0, PWM_MEND)?;
        }
        write(&folder.join("period"), period, PWM_MEND)?;
        Ok(Self { folder, period, active_low: pwm.active_low })
    }
}

impl Dimmer for PwmChannel {
    fn set(&mut self, fraction: f64) -> Result<()> {
        let active = (fraction * self.period as f64).ceil() as u64;
        let high = if self.active_low { self.period - active } else { active };
        write(&self.folder.join("duty_cycle"), high, PWM_MEND)?;
        write(&self.folder.join("enable"), 1, PWM_MEND)
    }
}

pub struct Light {
    brightness: PathBuf,
    most: u64,
}

impl Light {
    pub fn open(classes: &Path, name: &str) -> Result<Self> {
        let folder = ["backlight", "leds"]
            .iter()
            .map(|class| classes.join(class).join(name))
            .find(|folder| folder.exists());
        let folder = folder.ok_or_else(|| Error::Missing {
            what: format!("backlight device {name}"),
            mend: LIGHT_MEND,
        })?;
        Ok(Self {
            most: read(&folder.join("max_brightness"), LIGHT_MEND)?,
            brightness: folder.join("brightness"),
        })
    }
}

impl Dimmer for Light {
    /// Rounds up, so that only 0 is dark on a device with few steps.
    fn set(&mut self, fraction: f64) -> Result<()> {
        write(&self.brightness, (fraction * self.most as f64).ceil() as u64, LIGHT_MEND)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sysfs(files: &[(&str, &str)]) -> tempfile::TempDir {
        let root = tempfile::tempdir().unwrap();
        for (name, content) in files {
            let path = root.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, content).unwrap();
        }
        root
    }

    #[test]
    fn the_header_pwm_is_found_by_its_device_and_driven_either_way_up() {
        let root = sysfs(&[
            ("pwm/pwmchip0/export", ""),
            ("pwm/pwmchip2/pwm1/period", "1000000"),
            ("pwm/pwmchip2/pwm1/duty_cycle", "900000"),
            ("pwm/pwmchip2/pwm1/enable", "0"),
        ]);
        std::os::unix::fs::symlink("../../1f0009c000.pwm", root.path().join("pwm/pwmchip0/device"))
            .unwrap();
        std::os::unix::fs::symlink("../../1f00098000.pwm", root.path().join("pwm/pwmchip2/device"))
            .unwrap();
        let held = |name: &str| {
            fs::read_to_string(root.path().join("pwm/pwmchip2/pwm1").join(name)).unwrap()
        };
        for (active_low, duty) in [(false, "125000"), (true, "375000")] {
            let pwm = Pwm { chip: None, channel: 1, hertz: 2000, active_low };
            PwmChannel::open(root.path(), &pwm).unwrap().set(0.25).unwrap();
            assert_eq!([held("period"), held("duty_cycle"), held("enable")], ["500000", duty, "1"]);
        }
        let absent =
            Pwm { chip: Some("pwmchip7".into()), channel: 0, hertz: 2000, active_low: false };
        assert!(
            PwmChannel::open(root.path(), &absent)
                .err()
                .unwrap()
                .to_string()
                .contains("dtoverlay=pwm")
        );
    }

    #[test]
    fn a_light_is_dark_only_at_zero() {
        for class in ["leds", "backlight"] {
            let (most, level) =
                (format!("{class}/lcd/max_brightness"), format!("{class}/lcd/brightness"));
            let root = sysfs(&[(&most, "7\n"), (&level, "0")]);
            let mut light = Light::open(root.path(), "lcd").unwrap();
            for (fraction, expected) in [(0.001, "1"), (1.0, "7"), (0.0, "0")] {
                light.set(fraction).unwrap();
                assert_eq!(fs::read_to_string(root.path().join(&level)).unwrap(), expected);
            }
        }
    }
}
