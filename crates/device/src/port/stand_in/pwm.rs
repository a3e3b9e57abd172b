//! What a write to a PWM chip's files in /sys does, after drivers/pwm/core.c.

use std::fs;
use std::path::Path;

use nix::errno::Errno;

use super::Answer;

const ATTRIBUTES: [&str; 3] = ["period", "duty_cycle", "enable"];

pub(super) fn is_attribute(path: &Path) -> bool {
    path.to_string_lossy().contains("/sys/class/pwm/")
}

fn number(path: &Path) -> u64 {
    fs::read_to_string(path).unwrap().trim().parse().unwrap()
}

fn export(chip: &Path, channel: u64) -> Answer {
    if channel >= number(&chip.join("npwm")) {
        return Err(Errno::ENODEV);
    }
    let folder = chip.join(format!("pwm{channel}"));
    fs::create_dir(&folder).map_err(|_| Errno::EBUSY)?;
    ATTRIBUTES.iter().for_each(|name| fs::write(folder.join(name), "0\n").unwrap());
    Ok(())
}

/// Each write applies the channel's whole state. Kernels up to 6.6 check that state even while the
/// channel is off, and so does this.
pub(super) fn store(path: &Path, text: &[u8]) -> Answer {
    let text = String::from_utf8_lossy(text);
    let value: u64 = text.trim_end_matches('\n').parse().map_err(|_| Errno::EINVAL)?;
    let folder = path.parent().unwrap();
    if path.ends_with("export") {
        return export(folder, value);
    }
    let [period, duty_cycle, enable] = ATTRIBUTES
        .map(|name| if path.ends_with(name) { value } else { number(&folder.join(name)) });
    if period == 0 || duty_cycle > period || enable > 1 {
        return Err(Errno::EINVAL);
    }
    fs::write(path, format!("{value}\n")).map_err(|_| Errno::EIO)
}
