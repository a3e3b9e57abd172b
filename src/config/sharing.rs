//! Checks that lines and devices are shared only where that is safe.

use super::panel::Draft;
use super::{Backlight, Bus, Chip, Line, Module, Notes, Place, Pwm, Signal};

/// One use of a GPIO line. A backlight has no signal.
struct Use<'a> {
    module: &'a Module,
    signal: Option<Signal>,
    line: &'a Line,
    place: &'a Place,
}

impl Use<'_> {
    fn describe(&self) -> String {
        let name = self.signal.map_or("backlight", |signal| signal.name(&self.module.signals()));
        format!("{name} of panel {}", self.module.name)
    }

    /// Why this use cannot have the same line as `other`, which belongs to another panel.
    fn objection(&self, other: &Use) -> Option<&'static str> {
        let carries_data =
            |signal: Option<Signal>| signal.is_some_and(|s| s.on_data_bus() || s == Signal::Data);
        match self.signal {
            Some(signal) if signal.is_strobe() => Some("two panels cannot share a strobe"),
            Some(Signal::Rw) => {
                (other.signal != self.signal).then_some("rw can be shared only as rw")
            }
            Some(Signal::Clock) => (!self.module.has(Signal::Cs1))
                .then_some("a clock is a strobe, unless each panel has its own cs"),
            Some(signal) if signal.on_data_bus() && self.module.readback => {
                (!carries_data(other.signal))
                    .then_some("a data line that is read can be shared only as data")
            }
            Some(signal) if carries_data(self.signal) || signal == Signal::Rs => None,
            _ => Some("only data, rs, rw and clock lines can be shared"),
        }
    }
}

fn uses(draft: &Draft) -> impl Iterator<Item = Use<'_>> {
    let module = &*draft.panel.module;
    let pins = draft.pins.iter().filter_map(move |pin| {
        Some(Use { module, signal: Some(pin.signal), line: pin.line.as_ref()?, place: &pin.place })
    });
    pins.chain(match &module.backlight {
        Some(Backlight::Line { line, .. }) => {
            Some(Use { module, signal: None, line, place: &draft.backlight_place })
        }
        _ => None,
    })
}

fn check_line(this: &Use, earlier: &[Use], notes: &Notes) {
    if this.module.chip == Chip::Header
        && matches!(this.line, Line::Offset(_))
        && this.line.header_pin().is_none()
    {
        let message = format!(
            "{} is not on the 40-pin header, so it will be refused; use BCM numbers 0 to 27, or name the chip on a Compute Module",
            this.line
        );
        notes.warning(this.place, message);
    }
    for other in earlier
        .iter()
        .filter(|other| other.line == this.line && other.module.chip.is_same(&this.module.chip))
    {
        let objection = if std::ptr::eq(this.module, other.module) {
            Some("a panel cannot use a line twice")
        } else {
            this.objection(other).or_else(|| other.objection(this))
        };
        if let Some(objection) = objection {
            let (first, second) = (other.describe(), this.describe());
            let message = format!(
                "{} is both {first} (at {}) and {second}: {objection}; move one to a free line",
                this.line, other.place
            );
            return notes.mistake(this.place, message);
        }
        let (reader, bystander) = if this.module.readback { (this, other) } else { (other, this) };
        let turns =
            reader.signal.is_some_and(|signal| signal.on_data_bus() || signal == Signal::Rw);
        if turns && reader.module.readback && !bystander.module.readback {
            let (reader, bystander) = (&reader.module.name, &bystander.module.name);
            notes.warning(this.place, format!("panel {reader} reads lines that panel {bystander} shares; {bystander} must be 3.3 V or behind the level shifter too"));
        }
    }
}

fn check_bus(this: &Draft, other: &Module, notes: &Notes) {
    let module = &this.panel.module;
    let (own, theirs) = (&module.name, &other.name);
    match (&module.bus, &other.bus) {
        (Bus::I2c(a), Bus::I2c(b)) if (&a.device, a.address) == (&b.device, b.address) => {
            let message = format!(
                "panels {theirs} and {own} are both at address {:#04x} on {}; change one backpack's jumpers and its address",
                a.address, a.device
            );
            notes.mistake(&this.panel.place, message);
        }
        (Bus::Spi(a), Bus::Spi(b)) if a.shares_wires_with(b) => {
            let selected =
                |m: &Module| m.has(Signal::Cs1) || (m.spi_selects() && a.device != b.device);
            if !selected(module) || !selected(other) {
                notes.mistake(&this.panel.place, format!("panels {theirs} and {own} share an SPI bus, but not every one has a select of its own; add a cs pin to each"));
            } else if !module.chip.is_same(&other.chip) {
                notes.mistake(&this.panel.place, format!("panels {theirs} and {own} share an SPI bus but not a GPIO chip; wire their pins to one chip"));
            }
        }
        _ => {}
    }
}

/// Claiming one of these as a GPIO line silently takes it away from its bus.
fn check_bus_lines(module: &Module, all: &[Use], notes: &Notes) {
    let (device, lines) = match &module.bus {
        Bus::Spi(port) if port.device.starts_with("/dev/spidev0.") => (&port.device, [10, 11]),
        Bus::I2c(backpack) if backpack.device == "/dev/i2c-1" => (&backpack.device, [2, 3]),
        _ => return,
    };
    let is_taken = |this: &&Use| lines.map(Line::Offset).contains(this.line);
    for this in all.iter().filter(|this| this.module.chip.is_pi()).filter(is_taken) {
        let (line, user, name) = (this.line, this.describe(), &module.name);
        notes.warning(this.place, format!("{line} is {user}, but on a Pi it also carries {device} for panel {name}; move it to a free line"));
    }
}

fn check_dimmers(drafts: &[Draft], notes: &Notes) {
    let pwm = |pwm: &Pwm| {
        format!(
            "PWM channel {}{}",
            pwm.channel,
            pwm.chip.as_ref().map_or(String::new(), |chip| format!(" of {chip}"))
        )
    };
    let mut taken: Vec<(String, String)> = Vec::new();
    for draft in drafts {
        let module = &draft.panel.module;
        let backlight = match &module.backlight {
            Some(Backlight::Pwm(output)) => Some(pwm(output)),
            Some(Backlight::Device(name)) => Some(format!("device {name}")),
            _ => None,
        };
        let wanted = [
            ("backlight", backlight, &draft.backlight_place),
            ("contrast", module.contrast_pwm.as_ref().map(pwm), &draft.contrast_place),
        ];
        for (purpose, output, place) in wanted {
            let Some(output) = output else { continue };
            let user = format!("{purpose} of panel {}", module.name);
            if let Some((_, first)) = taken.iter().find(|known| known.0 == output) {
                notes.mistake(
                    place,
                    format!("{output} is both {first} and {user}; give each its own"),
                );
            }
            taken.push((output, user));
        }
    }
}

pub fn check(drafts: &[Draft], notes: &Notes) {
    let all: Vec<Use> = drafts.iter().flat_map(uses).collect();
    for (index, this) in all.iter().enumerate() {
        check_line(this, &all[..index], notes);
    }
    for (index, this) in drafts.iter().enumerate() {
        check_bus_lines(&this.panel.module, &all, notes);
        drafts[..index].iter().for_each(|other| check_bus(this, &other.panel.module, notes));
    }
    check_dimmers(drafts, notes);
}
