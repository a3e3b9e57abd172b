//! A panel's backlight and PWM contrast.

use crate::frame::Modes;
use crate::hardware::{Backlight, Module};
use crate::port::{Claim, Devices, Dimmer, Lines, Result};

/// CIE 1931 lightness: equal steps of the level look like equal steps of light.
fn perceptual(percent: u32) -> f64 {
    let lightness = f64::from(percent);
    if lightness <= 8.0 { lightness / 903.3 } else { ((lightness + 16.0) / 116.0).powi(3) }
}

struct Switch {
    line: Box<dyn Lines>,
    active_low: bool,
}

impl Dimmer for Switch {
    fn set(&mut self, fraction: f64) -> Result<()> {
        self.line.set(((fraction > 0.0) != self.active_low).into())
    }
}

/// A dimmer that is opened when first needed, and again after a failure.
#[derive(Default)]
struct Output(Option<(Box<dyn Dimmer>, f64)>);

impl Output {
    fn set(&mut self, fraction: f64, open: impl FnOnce() -> Result<Box<dyn Dimmer>>) -> Result<()> {
        if self.0.as_ref().is_none_or(|(_, held)| *held != fraction) {
            let mut dimmer = self.0.take().map_or_else(open, |(dimmer, _)| Ok(dimmer))?;
            dimmer.set(fraction)?;
            self.0 = Some((dimmer, fraction));
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct Lights {
    backlight: Output,
    contrast: Output,
}

impl Lights {
    pub fn apply(
        &mut self,
        module: &Module,
        modes: &Modes,
        devices: &dyn Devices,
    ) -> std::result::Result<(), String> {
        let linear = |percent| f64::from(percent) / 100.0;
        let backlight = match &module.backlight {
            Some(Backlight::Pwm(pwm)) => {
                self.backlight.set(perceptual(modes.backlight), || devices.pwm(pwm))
            }
            Some(Backlight::Device(name)) => {
                self.backlight.set(linear(modes.backlight), || devices.light(name))
            }
            Some(Backlight::Line { line, active_low }) => {
                self.backlight.set(linear(modes.backlight), || {
                    let levels = Some(((modes.backlight > 0) != *active_low).into());
                    let claim = Claim {
                        chip: &module.chip,
                        api: module.gpio_api,
                        lines: std::slice::from_ref(line),
                        levels,
                        reads: false,
                    };
                    Ok(Box::new(Switch { line: devices.claim(&claim)?, active_low: *active_low }))
                })
            }
            Some(Backlight::Backpack) | None => Ok(()),
        };
        let contrast = module
            .contrast_pwm
            .as_ref()
            .map_or(Ok(()), |pwm| self.contrast.set(linear(modes.contrast), || devices.pwm(pwm)));
        backlight.map_err(|error| format!("backlight: {error}"))?;
        contrast.map_err(|error| format!("contrast: {error}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_brightness_is_18_percent_of_the_light() {
        assert_eq!(
            [0, 1, 50, 100].map(|level| (perceptual(level) * 1e4).round()),
            [0.0, 11.0, 1842.0, 10_000.0]
        );
        assert!((1..=100).all(|level| perceptual(level) > perceptual(level - 1)));
    }
}
