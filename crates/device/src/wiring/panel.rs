//! The hardware keys of one `[panel.NAME]` table.

use std::sync::Arc;

use base::frame::{Color, Description, Dimming, Kind, Orientation, Technology};
use base::options::{Fields, Location, Node, Parsed, choose};
use base::{quoted, suggest};

use super::pins::{Pin, PinReader};
use super::{bus, keypad, light, line};
use crate::chips::catalog::{self, SPECS};
use crate::hardware::keypad::Keypad;
use crate::hardware::{
    Backlight, Backpack, Bus, BusKind, BusSpec, ControllerSpec, Fitting, GpioApi, GpioChip, Lamp,
    Line, Module, Profile, Signal, Timing,
};

/// A GPIO line that a panel claims, and where the file names it.
#[derive(Debug, Clone)]
pub struct UsedLine {
    pub name: String,
    /// Only the lines of the bus have one.
    pub signal: Option<Signal>,
    pub line: Line,
    pub location: Location,
}

impl UsedLine {
    pub fn purpose(&self, module: &Module) -> String {
        format!("{} of panel {}", self.name, module.name)
    }
}

#[derive(Debug, Clone)]
pub struct Wiring {
    pub module: Arc<Module>,
    pub location: Location,
    pub lines: Vec<UsedLine>,
    pub keypad: Keypad,
    pub dimming: Dimming,
    pub contrast: u32,
    /// Where its dimmers were named, for the checks between panels.
    pub(super) backlight_place: Location,
    pub(super) contrast_place: Location,
}

impl Wiring {
    pub fn description(&self) -> Description {
        Description {
            name: self.module.name.clone(),
            location: self.location.clone(),
            abilities: self.module.abilities(),
            dimming: self.dimming.clone(),
            contrast: self.contrast,
            keys: self.keypad.keys(),
        }
    }
}

fn find_controller(node: &Node) -> Parsed<&'static ControllerSpec> {
    let printed = node.text()?;
    catalog::find(&printed).ok_or_else(|| {
        let names: Vec<&str> = SPECS.iter().map(|spec| spec.parts[0]).chain(["hd44780"]).collect();
        let fix = suggest(&printed.replace(' ', ""), &names);
        format!("{} is not a controller that lcdbus drives; {fix}", quoted(&printed))
    })
}

fn read_timing(fields: &mut Fields, spec: &ControllerSpec) -> Timing {
    let profile = fields.get("timing", |node| node.choice(&Profile::NAMES));
    let overrides = fields.table("waits", |waits| {
        spec.adjustable_waits
            .iter()
            .filter_map(|wait| Some((*wait, waits.get(wait.name(), Node::span)?)))
            .collect()
    });
    Timing { profile: profile.unwrap_or_default(), overrides: overrides.unwrap_or_default() }
}

/// Takes "192x64", "192 × 64" or "192*64".
fn read_size(node: &Node) -> Parsed<(u32, u32)> {
    let text = node.text().unwrap_or_default().to_lowercase();
    let parts: Vec<Option<u32>> =
        text.split(['x', '×', '*', 'х']).map(|part| part.trim().parse().ok()).collect();
    match parts[..] {
        [Some(width), Some(height)] => Ok((width, height)),
        _ => Err(node.expected("width x height, such as \"128x64\" or \"16x2\"")),
    }
}

fn read_reset_seconds(node: &Node) -> Parsed<u32> {
    let seconds = node.whole(0..=604_800).ok().filter(|seconds| *seconds == 0 || *seconds >= 10);
    seconds.ok_or_else(|| node.expected("10 to 604800, or 0 for never"))
}

fn read_orientation(fields: &mut Fields, kind: &Kind) -> Orientation {
    let turns = |node: &Node| node.choice(&[("0", 0), ("90", 1), ("180", 2), ("270", 3)]);
    let orientation = Orientation {
        mirror: fields.flag("mirror"),
        quarter_turns: fields.get("rotate", turns).unwrap_or(0),
        invert: fields.flag("invert"),
    };
    if matches!(kind, Kind::Dots { .. }) {
        return orientation;
    }
    for (key, is_set) in [("mirror", orientation.mirror), ("invert", orientation.invert)] {
        if is_set {
            fields.error(key, format!("{key} works only on graphic panels; remove it"));
        }
    }
    match (kind, orientation.quarter_turns) {
        (_, 0) | (Kind::Segments { .. }, 2) => {}
        (Kind::Segments { .. }, _) => {
            fields.error("rotate", "digits cannot lie on their side; give 0 or 180")
        }
        _ => fields.error("rotate", "rotate works only on graphic panels and digits; remove it"),
    }
    orientation
}

fn read_pixel_shift(fields: &mut Fields, module: &Module) -> Option<u32> {
    const USUAL_ON_AN_OLED: u32 = 300;
    let given = fields.get("pixel_shift_seconds", |node| node.whole(0..=86_400));
    if given.is_some() && !matches!(module.variant.kind, Kind::Dots { .. }) {
        fields.error(
            "pixel_shift_seconds",
            "pixel_shift_seconds works only on graphic panels; remove it",
        );
    }
    let usual = (module.spec.colors.technology == Technology::Oled).then_some(USUAL_ON_AN_OLED);
    given.or(usual).filter(|seconds| *seconds > 0)
}

fn check_readback(fields: &Fields, bus: &BusSpec, wired: &[Signal]) {
    let fix = match bus.kind {
        BusKind::Motorola if !wired.contains(&Signal::Rw) => {
            "readback needs the rw line; add rw to pins"
        }
        BusKind::Intel if !wired.contains(&Signal::Rd) => {
            "readback needs the rd line; add rd to pins"
        }
        BusKind::Motorola | BusKind::Intel => return,
        _ => "readback needs a read line, and this bus has none; use a parallel bus with rw",
    };
    fields.error("readback", format!("{fix}, or set readback = false"));
}

fn check_own_light(fields: &mut Fields, wired: Option<&Backlight>) {
    const FIX: &str = "set its brightness with backlight = { level = 50 }";
    if wired.is_some() {
        fields.error(
            "backlight",
            format!("this glass lights itself, so its backlight takes no output; {FIX}"),
        );
    }
    if fields.node("contrast").is_some() {
        fields.error("contrast", format!("this glass lights itself, and has no contrast; {FIX}"));
    }
}

/// What heals or spares other glass would only wear e-paper.
fn check_paper(fields: &mut Fields) {
    for key in ["refresh_seconds", "reset_seconds", "pixel_shift_seconds"] {
        if fields.node(key).is_some_and(|node| node.whole(0..=0).is_err()) {
            fields.error(key, format!("{key} would wear e-paper, which is reset for each update and redrawn once a day; remove it"));
        }
    }
}

fn check_module(fields: &Fields, module: &Module) {
    if module.timing.profile == Profile::Klipper && module.bus_spec.klipper_waits.is_empty() {
        fields.error(
            "timing",
            "timing \"klipper\" is for an ST7920 on serial or spi; use \"safe\" or \"datasheet\"",
        );
    }
    if let Some(risk) = module.bus_spec.risk_without_select
        && !module.has(Signal::Cs1)
    {
        let message = format!("panel {}: without cs, {risk}; wire cs if you can", module.name);
        fields.diagnostics.warning(fields.location("pins"), message);
    }
}

fn used_lines(fields: &Fields, pins: Vec<Pin>, module: &Module, keypad: &Keypad) -> Vec<UsedLine> {
    let of_bus = |pin: Pin| {
        let name = pin.signal.name(&module.signals()).into();
        Some(UsedLine { name, signal: Some(pin.signal), line: pin.line?, location: pin.location })
    };
    let other = |key: &str, name: String, line: &Line| UsedLine {
        name,
        signal: None,
        line: line.clone(),
        location: fields.location(key).clone(),
    };
    let lamp_names = if module.has_colors() {
        ["red light", "green light", "blue light"]
    } else {
        ["backlight"; 3]
    };
    let lamps = module.lamps().iter().zip(lamp_names).filter_map(|(lamp, name)| match lamp {
        Lamp::Line { line, .. } => Some(other("backlight", name.into(), line)),
        _ => None,
    });
    let buttons = keypad
        .buttons
        .iter()
        .map(|button| other("keys", format!("key {}", button.key), &button.line));
    let knob = keypad
        .encoder
        .iter()
        .flat_map(|encoder| encoder.lines.iter().zip(["encoder a", "encoder b"]));
    let knob = knob.map(|(line, name)| other("encoder", name.into(), line));
    pins.into_iter().filter_map(of_bus).chain(lamps).chain(buttons).chain(knob).collect()
}

pub fn read(
    fields: &mut Fields,
    name: &str,
    location: &Location,
    gpio_api: GpioApi,
) -> Option<Wiring> {
    // `board` has already been expanded. It is listed so that a misspelling of it gets a
    // suggestion.
    fields.ignore(&["board"]);
    // Without a controller, the keys that do not depend on one can still be checked.
    let known_spec = fields.require(
        "controller",
        "\"st7066u\", or name a board from lcdbus boards",
        find_controller,
    );
    let buses: Vec<(&str, &BusSpec)> =
        known_spec.iter().flat_map(|spec| spec.buses).map(|bus| (bus.name, bus)).collect();
    let bus_spec = match (fields.node("bus"), known_spec) {
        (Some(_), Some(_)) => fields.get("bus", |node| choose(&node.text()?, &buses)),
        _ => buses.first().map(|bus| bus.1),
    };
    let chip = fields.get("chip", line::read_chip).unwrap_or(GpioChip::Header);
    let size = fields.get("size", read_size);
    let readback = fields.flag("readback");
    let refresh_seconds =
        fields.get("refresh_seconds", |node| node.whole(0..=86_400)).unwrap_or(30);
    let reset_seconds = fields.get("reset_seconds", read_reset_seconds);
    let read_backlight = |fields: &mut Fields, display, is_built_in| {
        fields
            .table("backlight", |table| light::read_backlight(table, &chip, display, is_built_in))
            .unwrap_or_default()
    };

    let (Some(spec), Some(bus_spec)) = (known_spec, bus_spec) else {
        fields.ignore(&[
            "pins",
            "timing",
            "waits",
            "contrast",
            "rotate",
            "mirror",
            "invert",
            "pixel_shift_seconds",
        ]);
        read_backlight(fields, None, true);
        fields.ignore(&bus::KEYS);
        fields.ignore(&keypad::KEYS);
        for spec in SPECS {
            fields.ignore(spec.keys);
        }
        return None;
    };

    let pins = PinReader { bus: bus_spec, chip: &chip, diagnostics: fields.diagnostics }
        .read(fields.node("pins"), location);
    let wired: Vec<Signal> = pins.iter().map(|pin| pin.signal).collect();
    if readback {
        check_readback(fields, bus_spec, &wired);
    }
    let size = size.unwrap_or(spec.usual_size);
    let mut fitting = Fitting { size, bus: &bus_spec.kind, wired: &wired };
    let variant = (spec.read)(fields, &mut fitting);
    let usual_contrast = variant.usual_contrast;
    let bus = bus::read(fields, &bus_spec.kind, &variant);
    let technology = spec.colors.technology;
    let built_in_light = match &bus {
        Bus::Backpack(Backpack { light, .. }) if !light.is_empty() => {
            Some(Backlight::Backpack { has_colors: light.len() > 1 })
        }
        _ => technology.lights_itself().then_some(Backlight::Glass),
    };
    let (backlight, mut dimming) = read_backlight(fields, bus.i2c_port(), built_in_light.is_some());
    if technology.lights_itself() {
        check_own_light(fields, backlight.as_ref());
    }
    let (contrast_pwm, contrast) = fields
        .table("contrast", |table| {
            light::read_contrast(table, usual_contrast.is_some() || technology.lights_itself())
        })
        .unwrap_or_default();
    let mut module = Module {
        name: name.into(),
        spec,
        size: fitting.size,
        orientation: read_orientation(fields, &variant.kind),
        variant,
        bus,
        bus_spec,
        chip,
        gpio_api,
        pins: pins.iter().filter_map(|pin| Some((pin.signal, pin.line.clone()?))).collect(),
        readback,
        timing: read_timing(fields, spec),
        refresh_seconds,
        reset_seconds,
        backlight: backlight.or(built_in_light),
        contrast_pwm,
    };
    check_module(fields, &module);
    if module.variant.paper.is_some() {
        check_paper(fields);
        (module.refresh_seconds, module.reset_seconds) = (0, None);
    }
    dimming.color = dimming.color.or(module.has_colors().then_some(Color::WHITE));
    dimming.pixel_shift_seconds = read_pixel_shift(fields, &module);
    let keypad = keypad::read(fields, &module.chip, &module.bus);
    Some(Wiring {
        lines: used_lines(fields, pins, &module, &keypad),
        module: Arc::new(module),
        location: location.clone(),
        dimming,
        contrast: contrast.or(usual_contrast).unwrap_or(75),
        keypad,
        backlight_place: fields.location("backlight").clone(),
        contrast_place: fields.location("contrast").clone(),
    })
}
