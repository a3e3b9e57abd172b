//! The `backlight` and `contrast` tables of a panel.

use base::frame::{Color, Dimming, Night};
use base::options::{Fields, Node, Parsed};

use super::backpack::one_or_three;
use super::bus::read_i2c;
use super::line::read_line;
use crate::hardware::{
    Backlight, GpioChip, I2cPort, Lamp, LedDriver, Line, Pwm, PwmOutput, PwmPin,
};

/// The keys of `backlight` that say what it is wired to.
pub const OUTPUT_KEYS: [&str; 5] = ["pin", "pwm_pin", "pwm", "device", "driver"];

/// Fast enough not to flicker on camera, and slow enough for a plain transistor.
const BACKLIGHT_HERTZ: u32 = 2_000;
/// Fast enough for a small RC filter to leave no ripple on V0.
const CONTRAST_HERTZ: u32 = 25_000;

fn read_pwm_pin(node: &Node) -> Parsed<PwmPin> {
    let line = read_line(node, &GpioChip::Header)?;
    let pin = if let Line::Offset(offset) = line { PwmPin::of(offset) } else { None };
    pin.ok_or_else(|| format!("{line} has no PWM; use line 12, 13, 18 or 19"))
}

fn read_pwm(fields: &mut Fields, hertz: u32, active_low: bool) -> Vec<Pwm> {
    let chip = fields.get("pwm_chip", device_name);
    let hertz = fields.get("frequency_hz", |node| node.whole(50..=1_000_000)).unwrap_or(hertz);
    let pins = fields
        .get("pwm_pin", |node| one_or_three(node, |pin| read_pwm_pin(pin).map(PwmOutput::Pin)));
    if pins.is_some() && chip.is_some() {
        fields.error("pwm_chip", "pwm_pin finds its own chip; remove pwm_chip");
    }
    let channel =
        |node: &Node| Ok(PwmOutput::Channel { chip: chip.clone(), channel: node.whole(0..=63)? });
    let outputs =
        pins.or(fields.get("pwm", |node| one_or_three(node, channel))).unwrap_or_default();
    outputs.into_iter().map(|output| Pwm { output, hertz, active_low }).collect()
}

/// Reads an LED driver chip. By default it is on the display's own I2C bus.
fn read_driver(fields: &mut Fields, display: Option<&I2cPort>) -> Option<Backlight> {
    let driver = fields.get("driver", |node| node.choice(&LedDriver::NAMES))?;
    let (address, own) = match driver {
        LedDriver::Sn3218 => (0x54, 0x54..=0x54),
        LedDriver::Pca9633 => (0x62, 0x60..=0x63),
        LedDriver::GroveV5 => (0x30, 0x30..=0x30),
        LedDriver::DfrobotV2 => (0x2d, 0x2d..=0x2d),
    };
    let usual =
        display.map_or(I2cPort::on_header(address), |port| I2cPort { address, ..port.clone() });
    Some(Backlight::Driver(driver, read_i2c(fields, "i2c_device", usual, &[own])))
}

/// The last part of a sysfs path, which may be given alone.
fn device_name(node: &Node) -> Parsed<String> {
    let path = node.text()?;
    match path.trim().trim_end_matches('/').rsplit('/').next() {
        Some(name) if !name.is_empty() && !name.starts_with('.') => Ok(name.into()),
        _ => Err(node.expected("the name of a device under /sys/class")),
    }
}

fn minute_of_day(node: &Node) -> Parsed<u32> {
    let text = node.text().unwrap_or_default();
    let parts: Vec<Option<u32>> = text.trim().split(':').map(|part| part.parse().ok()).collect();
    match parts[..] {
        [Some(hour @ 0..24), Some(minute @ 0..60)]
        | [Some(hour @ 0..24), Some(minute @ 0..60), Some(0)] => Ok(hour * 60 + minute),
        _ => Err(node.expected("a time on the 24-hour clock, such as \"22:30\"")),
    }
}

/// `is_built_in` tells that the backlight needs no output of its own.
pub fn read_backlight(
    fields: &mut Fields,
    chip: &GpioChip,
    display: Option<&I2cPort>,
    is_built_in: bool,
) -> (Option<Backlight>, Dimming) {
    let active_low = fields.flag("active_low");
    let given = OUTPUT_KEYS.iter().filter(|key| fields.node(key).is_some()).count();
    if given > 1 || (given == 0 && !is_built_in) {
        fields.error(
            "pwm",
            "a backlight needs exactly one of pin, pwm_pin, pwm, device and driver, as in backlight = { pin = 18 }",
        );
    }
    let line = |node: &Node| Ok(Lamp::Line { line: read_line(node, chip)?, active_low });
    let mut lamps = fields.get("pin", |node| one_or_three(node, line)).unwrap_or_default();
    lamps.extend(read_pwm(fields, BACKLIGHT_HERTZ, active_low).into_iter().map(Lamp::Pwm));
    let devices = fields.get("device", |node| one_or_three(node, device_name));
    lamps.extend(devices.into_iter().flatten().map(Lamp::Device));
    let backlight =
        read_driver(fields, display).or((!lamps.is_empty()).then_some(Backlight::Lamps(lamps)));
    let night = fields.table("night", |night| {
        let from = night.require("from", "\"22:00\"", minute_of_day);
        let to = night.require("to", "\"06:30\"", minute_of_day);
        let level = night.get("level", Node::percent).unwrap_or(0);
        if from.is_some() && from == to {
            night.error(
                "to",
                "the night starts and ends at the same time; give two different times",
            );
        }
        Some(Night { from: from?, to: to?, level })
    });
    let follows_a_reading = fields.node("level").is_some_and(Node::has_placeholder);
    let dimming = Dimming {
        level: if follows_a_reading { None } else { fields.get("level", Node::percent) },
        color: fields.get("color", Color::read),
        timeout_seconds: fields
            .get("timeout_seconds", |node| node.whole(0..=604_800))
            .filter(|seconds| *seconds > 0),
        night: night.flatten(),
        pixel_shift_seconds: None,
    };
    (backlight, dimming)
}

/// The PWM output to V0, if any, and the level to start with.
pub fn read_contrast(fields: &mut Fields, has_volume: bool) -> (Option<Pwm>, Option<u32>) {
    let level = fields.get("level", Node::percent);
    if has_volume {
        return (None, level);
    }
    match ["pwm_pin", "pwm"].iter().filter(|key| fields.node(key).is_some()).count() {
        0 => fields.error("pwm", "this controller has no contrast control of its own; add pwm_pin = LINE for a PWM output to V0, or remove contrast"),
        1 => {}
        _ => fields.error("pwm", "pwm and pwm_pin both name the output; remove one"),
    }
    // A lower V0 gives darker dots.
    let active_low = fields.get("active_low", Node::flag).unwrap_or(true);
    let mut outputs = read_pwm(fields, CONTRAST_HERTZ, active_low);
    if outputs.len() > 1 {
        fields.error("pwm_pin", "V0 takes one output; give a single line");
    }
    (outputs.pop(), level)
}
