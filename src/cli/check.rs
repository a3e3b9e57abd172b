//! `lcdbus check`: a configuration's errors, or the wiring that it describes.

use std::path::Path;

use base::options::{Diagnostic, name_of};
use base::{printable, show_nanos};
use device::hardware::{Backlight, Bus, Lamp, LedDriver, Line, Profile, Pwm};
use device::port::input_device::{self, RULE_FIX};
use serde_json::{Value as Json, json};

use super::output::{Failure, Outcome, print_error, print_line, table};
use super::paper_life;
use crate::config::{Configuration, Panel};

/// Each wired pin's name, line and header pin.
fn wiring(panel: &Panel) -> Vec<(&str, &Line, Option<u8>)> {
    let module = &panel.module;
    let header_pin = |line: &Line| if module.chip.is_pi() { line.header_pin() } else { None };
    panel
        .lines
        .iter()
        .map(|used| (used.name.as_str(), &used.line, header_pin(&used.line)))
        .collect()
}

/// The panel's connections that are not plain GPIO lines.
fn devices(Panel { module, keypad, .. }: &Panel) -> Vec<(&'static str, String)> {
    let pwm = |pwm: &Pwm| format!("{} at {} Hz", pwm.output, pwm.hertz);
    let bus = match &module.bus {
        Bus::Spi(port, _) => Some(("spi", format!("{} at {} Hz", port.device, port.hertz))),
        bus => bus
            .i2c_port()
            .map(|port| ("i2c", format!("{} address {:#04x}", port.device, port.address))),
    };
    let lamp = |lamp: &Lamp| match lamp {
        Lamp::Pwm(output) => Some(pwm(output)),
        Lamp::Device(name) => Some(format!("device {name}")),
        Lamp::Line { .. } => None,
    };
    let backlight = module.backlight.as_ref().and_then(|backlight| match backlight {
        Backlight::Lamps(lamps) => {
            lamps.iter().filter_map(lamp).reduce(|all, next| all + ", " + &next)
        }
        Backlight::Backpack { .. } => Some("on the backpack".into()),
        Backlight::Glass => None,
        Backlight::Driver(driver, port) => {
            Some(format!("{} at {port}", name_of(&LedDriver::NAMES, driver)))
        }
    });
    let contrast = module.contrast_pwm.as_ref().map(|output| ("contrast", pwm(output)));
    let polled = keypad.i2c.as_ref().map(|keys| ("i2c_keys", keys.port.to_string()));
    let input = (!keypad.devices.is_empty()).then(|| ("input", keypad.devices.join(", ")));
    [bus, backlight.map(|text| ("backlight", text)), contrast, polled, input]
        .into_iter()
        .flatten()
        .collect()
}

fn input_rules(panel: &Panel) -> Vec<String> {
    panel.keypad.devices.iter().map(|name| input_device::rule(Path::new("/"), name)).collect()
}

fn print(panel: &Panel) -> Outcome {
    let module = &panel.module;
    let reads = if module.readback {
        "READS the data lines, which must be 3.3 V or level-shifted"
    } else {
        "write-only"
    };
    let timing = name_of(&Profile::NAMES, &module.timing.profile);
    print_line(format_args!(
        "{}: {} {}x{} on {}, {timing} timing, {reads}",
        module.name,
        module.part(),
        module.size.0,
        module.size.1,
        module.bus_spec.name
    ))?;
    let pins = wiring(panel).into_iter().map(|(name, line, pin)| {
        vec![
            format!("  {name}"),
            line.to_string(),
            pin.map_or(String::new(), |pin| format!("header pin {pin}")),
        ]
    });
    table(&pins.collect::<Vec<_>>())?;
    let chip = (!module.pins.is_empty()).then(|| ("chip", module.chip.to_string()));
    let waits = module
        .timing
        .overrides
        .iter()
        .map(|(wait, span)| ("wait", format!("{} {}", wait.name(), show_nanos(*span))));
    let pages = panel.settings.pages.iter().map(|page| ("page", page.name.clone()));
    let paper = module.variant.paper.into_iter().flat_map(|pace| {
        let updates = match pace.full_every {
            0 => "all are full".into(),
            count => format!("a full one follows {count} partial ones"),
        };
        [("updates", updates), ("life", paper_life::describe(pace))]
    });
    let rest = chip.into_iter().chain(devices(panel)).chain(waits).chain(paper).chain(pages);
    table(&rest.map(|(name, text)| vec![format!("  {name}"), text]).collect::<Vec<_>>())?;
    input_rules(panel).iter().try_for_each(|rule| {
        print_line(format_args!(
            "  To let the service read its input device, {RULE_FIX}:\n    {}",
            printable(rule)
        ))
    })
}

fn panel_json(panel: &Panel) -> Json {
    let module = &panel.module;
    let pin = |(signal, line, header_pin): (&str, &Line, Option<u8>)| {
        let line = match line {
            Line::Offset(offset) => json!(offset),
            Line::Named(name) => json!(name),
        };
        json!({ "signal": signal, "line": line, "header_pin": header_pin })
    };
    json!({
        "name": module.name,
        "controller": module.part(),
        "size": format!("{}x{}", module.size.0, module.size.1),
        "bus": module.bus_spec.name,
        "readback": module.readback,
        "pins": wiring(panel).into_iter().map(pin).collect::<Json>(),
        "devices": devices(panel).into_iter().collect::<Json>(),
        "life_days": module.variant.paper.map(paper_life::days),
        "keys": panel.keypad.keys(),
        "input_rules": input_rules(panel),
        "pages": panel.settings.pages.iter().map(|page| page.name.as_str()).collect::<Json>(),
    })
}

fn diagnostics_json(diagnostics: &[Diagnostic]) -> Json {
    let note = |note: &Diagnostic| {
        json!({
            "file": note.location.file.as_deref(),
            "line": note.location.line,
            "column": note.location.column,
            "message": note.message,
        })
    };
    diagnostics.iter().map(note).collect()
}

pub fn run(file: &Path, main: Option<&Path>, json: bool) -> Outcome {
    let Configuration { panels, warnings, .. } = match Configuration::load_any(file, main) {
        Ok(description) => description,
        Err(errors) if json => {
            return print_line(
                json!({ "panels": [], "warnings": [], "mistakes": diagnostics_json(&errors.0) }),
            )
            .and(Err(Failure::silent(1)));
        }
        Err(errors) => {
            errors.0.iter().for_each(print_error);
            return Err(Failure::silent(1));
        }
    };
    if json {
        return print_line(json!({
            "panels": panels.iter().map(panel_json).collect::<Json>(),
            "warnings": diagnostics_json(&warnings),
            "mistakes": [],
        }));
    }
    warnings.iter().for_each(|warning| print_error(format_args!("warning: {warning}")));
    if panels.is_empty() {
        return print_line("The configuration is sound, and has no panels.");
    }
    panels.iter().try_for_each(print)
}
