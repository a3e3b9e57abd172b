//! The `backlight` and `contrast` tables of a panel.

use super::line::read_line;
use crate::hardware::{Backlight, Chip, Line, Pwm, PwmOutput, PwmPin};
use crate::options::{Fields, Node, Parsed};

/// Minutes after midnight, local time, between which the backlight is held down to `level`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Night {
    pub from: u32,
    pub to: u32,
    pub level: u32,
}

/// When the backlight is on, and how bright it is.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Dimming {
    pub level: Option<u32>,
    pub timeout_seconds: Option<u32>,
    pub night: Option<Night>,
}

/// Fast enough not to flicker on camera, and slow enough for a plain transistor.
const BACKLIGHT_HERTZ: u32 = 2_000;
/// Fast enough for a small RC filter to leave no ripple on V0.
const CONTRAST_HERTZ: u32 = 25_000;

fn read_pwm_pin(node: &Node) -> Parsed<PwmPin> {
    let line = read_line(node, &Chip::Header)?;
    let pin = if let Line::Offset(offset) = line { PwmPin::of(offset) } else { None };
    pin.ok_or_else(|| format!("{line} has no PWM; use line 12, 13, 18 or 19"))
}

fn read_pwm(fields: &mut Fields, hertz: u32, active_low: bool) -> Option<Pwm> {
    let chip = fields.get("pwm_chip", device_name);
    let hertz = fields.get("frequency_hz", |node| node.whole(50..=1_000_000)).unwrap_or(hertz);
    let pin = fields.get("pwm_pin", read_pwm_pin).map(PwmOutput::Pin);
    if pin.is_some() && chip.is_some() {
        fields.error("pwm_chip", "pwm_pin finds its own chip; remove pwm_chip");
    }
    let channel = fields.get("pwm", |node| node.whole(0..=63));
    let output = pin.or(channel.map(|channel| PwmOutput::Channel { chip, channel }))?;
    Some(Pwm { output, hertz, active_low })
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

pub fn read_backlight(
    fields: &mut Fields,
    chip: &Chip,
    has_backpack: bool,
) -> (Option<Backlight>, Dimming) {
    let active_low = fields.flag("active_low");
    let given =
        ["pin", "pwm_pin", "pwm", "device"].iter().filter(|key| fields.node(key).is_some()).count();
    if given > 1 || (given == 0 && !has_backpack) {
        fields.error(
            "pwm",
            "a backlight needs exactly one of pin, pwm_pin, pwm and device, as in backlight = { pin = 18 }",
        );
    }
    let line = fields
        .get("pin", |node| read_line(node, chip))
        .map(|line| Backlight::Line { line, active_low });
    let pwm = read_pwm(fields, BACKLIGHT_HERTZ, active_low).map(Backlight::Pwm);
    let device = fields.get("device", device_name).map(Backlight::Device);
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
    let dimming = Dimming {
        level: fields.get("level", Node::percent),
        timeout_seconds: fields
            .get("timeout_seconds", |node| node.whole(0..=604_800))
            .filter(|seconds| *seconds > 0),
        night: night.flatten(),
    };
    (line.or(pwm).or(device), dimming)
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
    (read_pwm(fields, CONTRAST_HERTZ, active_low), level)
}
