//! Hardware PWM, through sysfs.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use base::SECOND;

use super::pinmux::{Function, Pinmux};
use super::sysfs::{self, entries};
use super::{Dimmer, Error, Result};
use crate::hardware::{Pwm, PwmOutput, PwmPin};

const FIX: &str =
    "add dtoverlay=pwm (or pwm-2chan) to config.txt and reboot, or correct pwm and pwm_chip";

/// The device of the header's PWM block on a Pi 5, and how its name ends on every earlier Pi.
const PI_5_DEVICE: &str = "1f00098000.pwm";
const EARLIER_DEVICE: &str = "20c000.pwm";

/// udev gives a new channel its group a moment after it is exported.
const UDEV_PAUSE: Duration = Duration::from_millis(20);
const UDEV_TRIES: usize = 10;

fn device_of(chip: &Path) -> String {
    sysfs::file_name(&fs::read_link(chip.join("device")).unwrap_or_default())
}

/// A chip's number changes between kernels, so its device decides.
fn find_chip(sysfs: &Path, wanted: Option<&str>) -> Option<PathBuf> {
    entries(&sysfs.join("class/pwm")).into_iter().find(|chip| match wanted {
        Some(name) => chip.ends_with(name) || device_of(chip).ends_with(name),
        None => [PI_5_DEVICE, EARLIER_DEVICE].iter().any(|name| device_of(chip).ends_with(name)),
    })
}

/// The chip may be there without reaching this line. Its channel would then dim nothing.
fn locate_pin(sysfs: &Path, pin: PwmPin) -> Result<(PathBuf, u32)> {
    let reaches_line = |pinmux: Pinmux| {
        pinmux.user_of(pin.line).is_some_and(|user| user.function == Function::Pwm)
    };
    let chip =
        if Pinmux::read(sysfs).is_none_or(reaches_line) { find_chip(sysfs, None) } else { None };
    let chip = chip.ok_or(Error::NoPwmOverlay(pin))?;
    let channel = pin.channel(device_of(&chip) == PI_5_DEVICE);
    Ok((chip, channel))
}

/// The folder of an output's chip, and its channel there. It changes nothing.
pub fn locate(sysfs: &Path, output: &PwmOutput) -> Result<(PathBuf, u32)> {
    match output {
        PwmOutput::Pin(pin) => locate_pin(sysfs, *pin),
        PwmOutput::Channel { chip: name, channel } => {
            let chip = find_chip(sysfs, name.as_deref()).filter(|chip| {
                sysfs::read(&chip.join("npwm"), FIX)
                    .ok()
                    .is_none_or(|count| count > (*channel).into())
            });
            Ok((
                chip.ok_or_else(|| Error::Missing { what: output.to_string(), fix: FIX })?,
                *channel,
            ))
        }
    }
}

pub struct PwmChannel {
    folder: PathBuf,
    /// Two outputs can name one channel in different ways. The second finds it locked.
    _lock: File,
    period: u64,
    active_low: bool,
}

impl PwmChannel {
    pub fn open(sysfs: &Path, pwm: &Pwm) -> Result<Self> {
        let (chip, channel) = locate(sysfs, &pwm.output)?;
        let folder = chip.join(format!("pwm{channel}"));
        if !folder.exists() {
            sysfs::write(&chip.join("export"), channel.into(), FIX)?;
        }
        let enable = folder.join("enable");
        let open = || File::options().write(true).open(&enable);
        let denied = || open().is_err_and(|error| error.kind() == ErrorKind::PermissionDenied);
        (0..UDEV_TRIES).take_while(|_| denied()).for_each(|_| std::thread::sleep(UDEV_PAUSE));
        let lock = open().map_err(|error| Error::opening(&enable, &error, FIX))?;
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::PwmInUse { output: pwm.output.clone(), channel });
        }
        let period = SECOND / u64::from(pwm.hertz);
        // The kernel refuses a period shorter than the duty cycle that is set.
        if sysfs::read(&folder.join("duty_cycle"), FIX)? > period {
            sysfs::write(&folder.join("duty_cycle"), 0, FIX)?;
        }
        sysfs::write(&folder.join("period"), period, FIX)?;
        Ok(Self { folder, _lock: lock, period, active_low: pwm.active_low })
    }
}

impl Dimmer for PwmChannel {
    fn set(&mut self, fraction: f64) -> Result<()> {
        let active = (fraction * self.period as f64).ceil() as u64;
        let high = if self.active_low { self.period - active } else { active };
        sysfs::write(&self.folder.join("duty_cycle"), high, FIX)?;
        sysfs::write(&self.folder.join("enable"), 1, FIX)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fake_pi::FakePi;
    use crate::port::stand_in::StandIn;

    fn on_pin(line: u32) -> PwmOutput {
        PwmOutput::Pin(PwmPin::of(line).unwrap())
    }

    fn open(pi: &FakePi, output: PwmOutput, active_low: bool) -> Result<PwmChannel> {
        StandIn::install_unwired();
        PwmChannel::open(&pi.sysfs(), &Pwm { output, hertz: 2000, active_low })
    }

    fn error(pi: &FakePi, output: PwmOutput) -> String {
        let error = open(pi, output, false).err().unwrap();
        StandIn::remove();
        error.to_string()
    }

    #[test]
    fn the_header_pwm_is_found_by_its_device_and_driven_either_way_up() {
        let pi = FakePi::pi_5();
        pi.add_pwm("pwmchip0", "1f0009c000.pwm", &[45]);
        pi.add_pwm("pwmchip2", PI_5_DEVICE, &[13]);
        let held =
            |name: &str| pi.read(&format!("sys/class/pwm/pwmchip2/pwm1/{name}")).replace('\n', "");
        for (active_low, duty) in [(false, "125000"), (true, "375000")] {
            let output = PwmOutput::Channel { chip: None, channel: 1 };
            open(&pi, output, active_low).unwrap().set(0.25).unwrap();
            assert_eq!([held("period"), held("duty_cycle"), held("enable")], ["500000", duty, "1"]);
        }
        let absent = PwmOutput::Channel { chip: Some("pwmchip7".into()), channel: 0 };
        assert!(error(&pi, absent).contains("dtoverlay=pwm"));
    }

    #[test]
    fn a_channel_that_was_left_with_a_longer_duty_cycle_takes_a_shorter_period() {
        let pi = FakePi::pi_4();
        pi.add_pwm("pwmchip0", "fe20c000.pwm", &[18]);
        StandIn::install_unwired();
        let slow = Pwm { output: on_pin(18), hertz: 100, active_low: false };
        PwmChannel::open(&pi.sysfs(), &slow).unwrap().set(0.9).unwrap();
        open(&pi, on_pin(18), false).unwrap().set(1.0).unwrap();
        assert_eq!(pi.read("sys/class/pwm/pwmchip0/pwm0/duty_cycle"), "500000\n");
    }

    #[test]
    fn a_pin_has_the_channel_of_its_model() {
        let lines = [12, 13, 18, 19];
        let models = [
            (FakePi::pi_4(), "fe20c000.pwm", [0, 1, 0, 1]),
            (FakePi::pi_5(), PI_5_DEVICE, [0, 1, 2, 3]),
        ];
        for (pi, device, channels) in models {
            pi.add_pwm("pwmchip0", device, &lines);
            assert_eq!(lines.map(|line| locate(&pi.sysfs(), &on_pin(line)).unwrap().1), channels);
        }
    }

    #[test]
    fn a_pin_that_the_overlay_does_not_reach_names_the_right_overlay() {
        let pi = FakePi::pi_4();
        assert!(error(&pi, on_pin(18)).contains("add dtoverlay=pwm,pin=18,func=2 to config.txt"));
        pi.add_pwm("pwmchip0", "fe20c000.pwm", &[18]);
        assert!(error(&pi, on_pin(12)).contains("add dtoverlay=pwm,pin=12,func=4 to config.txt"));
    }

    #[test]
    fn one_channel_serves_one_output_at_a_time() {
        let pi = FakePi::pi_4();
        pi.add_pwm("pwmchip0", "fe20c000.pwm", &[12, 18]);
        let first = open(&pi, on_pin(12), false).unwrap();
        assert!(error(&pi, on_pin(18)).contains("channel 0"));
        drop(first);
        assert!(open(&pi, on_pin(18), false).is_ok());
    }
}
