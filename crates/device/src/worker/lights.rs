//! A panel's backlight and PWM contrast.

use base::frame::{Color, Modes};

use crate::chips::led_driver;
use crate::hardware::{Backlight, I2cPort, Lamp, LedDriver, Module};
use crate::port::{Claim, Devices, Dimmer, I2cDevice, Lines, Result};

/// A fault of a part beside the glass, which leaves the panel degraded.
pub struct SideFault {
    pub part: &'static str,
    pub reason: String,
}

impl SideFault {
    pub fn new(part: &'static str, cause: impl std::fmt::Display) -> Self {
        Self { part, reason: format!("{part}: {cause}") }
    }
}

/// CIE 1931 lightness: equal steps of the level look like equal steps of light.
fn perceptual(percent: impl Into<f64>) -> f64 {
    let lightness = percent.into();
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

fn open_lamp(
    lamp: &Lamp,
    share: f64,
    module: &Module,
    devices: &dyn Devices,
) -> Result<Box<dyn Dimmer>> {
    match lamp {
        Lamp::Pwm(pwm) => devices.pwm(pwm),
        Lamp::Device(name) => devices.light(name),
        Lamp::Line { line, active_low } => {
            let claim = Claim {
                chip: &module.chip,
                api: module.gpio_api,
                lines: std::slice::from_ref(line),
                levels: Some(((share > 0.0) != *active_low).into()),
                reads: false,
                open_drain: false,
            };
            Ok(Box::new(Switch { line: devices.claim(&claim)?, active_low: *active_low }))
        }
    }
}

/// An LED driver that is opened when first needed, and again after a failure.
#[derive(Default)]
struct Leds {
    device: Option<Box<dyn I2cDevice>>,
    /// What it is known to show.
    shares: Option<[f64; 3]>,
}

impl Leds {
    fn open(
        driver: LedDriver,
        panel: &str,
        port: &I2cPort,
        devices: &dyn Devices,
    ) -> Result<Box<dyn I2cDevice>> {
        let mut device = devices.i2c(panel, port)?;
        if let Some((message, wait)) = led_driver::reset(driver) {
            // A chip that is resetting may not acknowledge. If it is absent, the next write says so.
            let _ = device.send(message);
            devices.clock().wait(devices.clock().now(), wait);
        }
        Ok(device)
    }

    fn set(
        &mut self,
        driver: LedDriver,
        shares: [f64; 3],
        open: impl FnOnce() -> Result<Box<dyn I2cDevice>>,
    ) -> Result<()> {
        if self.shares != Some(shares) {
            let is_set_up = self.shares.take().is_some();
            let mut device = self.device.take().map_or_else(open, Ok)?;
            if !is_set_up {
                led_driver::set_up(driver).iter().try_for_each(|message| device.send(message))?;
            }
            led_driver::set_levels(driver, shares)
                .iter()
                .try_for_each(|message| device.send(message))?;
            *self = Self { device: Some(device), shares: Some(shares) };
        }
        Ok(())
    }
}

#[derive(Default)]
pub struct Lights {
    lamps: [Output; 3],
    leds: Leds,
    contrast: Output,
}

impl Lights {
    /// Forgets what an LED driver holds, since it may have lost its registers. The next `apply`
    /// sends them all.
    pub fn invalidate(&mut self) {
        self.leds.shares = None;
    }

    fn apply_backlight(
        &mut self,
        module: &Module,
        modes: &Modes,
        devices: &dyn Devices,
    ) -> Result<()> {
        let color = match modes.color {
            Some(color) if module.has_colors() => color,
            _ => Color::WHITE,
        };
        let parts = color.0.map(|part| perceptual(f64::from(part) * 100.0 / 255.0));
        if let Some(Backlight::Driver(driver, port)) = &module.backlight {
            let shares = parts.map(|part| part * perceptual(modes.backlight));
            return self
                .leds
                .set(*driver, shares, || Leds::open(*driver, &module.name, port, devices));
        }
        for ((lamp, output), part) in module.lamps().iter().zip(&mut self.lamps).zip(parts) {
            // The kernel's devices have a curve of their own.
            let level = if let Lamp::Device(_) = lamp {
                f64::from(modes.backlight) / 100.0
            } else {
                perceptual(modes.backlight)
            };
            output.set(part * level, || open_lamp(lamp, part * level, module, devices))?;
        }
        Ok(())
    }

    pub fn apply(
        &mut self,
        module: &Module,
        modes: &Modes,
        devices: &dyn Devices,
    ) -> std::result::Result<(), SideFault> {
        let backlight = self.apply_backlight(module, modes, devices);
        let contrast = module.contrast_pwm.as_ref().map_or(Ok(()), |pwm| {
            self.contrast.set(f64::from(modes.contrast) / 100.0, || devices.pwm(pwm))
        });
        backlight.map_err(|error| SideFault::new("backlight", error))?;
        contrast.map_err(|error| SideFault::new("contrast", error))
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
