//! Checks that lines and devices are shared only where that is safe.

use base::options::{Diagnostics, Location};

use super::{UsedLine, Wiring};
use crate::hardware::{Bus, GpioChip, I2cPort, Lamp, Line, Module, PwmOutput, Signal};

struct Use<'a> {
    module: &'a Module,
    used: &'a UsedLine,
}

impl Use<'_> {
    fn describe(&self) -> String {
        self.used.purpose(self.module)
    }

    /// Why this use cannot have the same line as `other`, which belongs to another panel.
    fn objection(&self, other: &Use) -> Option<&'static str> {
        let carries_data =
            |signal: Option<Signal>| signal.is_some_and(|s| s.on_data_bus() || s == Signal::Data);
        match self.used.signal {
            Some(_) if self.module.is_open_drain() => {
                Some("a chip with no select and no address needs both of its lines to itself")
            }
            Some(signal) if signal.is_strobe() => Some("two panels cannot share a strobe"),
            Some(Signal::Rw) => {
                (other.used.signal != self.used.signal).then_some("rw can be shared only as rw")
            }
            Some(Signal::Clock) => (!self.module.has(Signal::Cs1))
                .then_some("a clock is a strobe, unless each panel has its own cs"),
            Some(signal) if signal.on_data_bus() && self.module.readback => {
                (!carries_data(other.used.signal))
                    .then_some("a data line that is read can be shared only as data")
            }
            Some(signal) if carries_data(self.used.signal) || signal == Signal::Rs => None,
            _ => Some("only data, rs, rw and clock lines can be shared"),
        }
    }
}

fn uses(wiring: &Wiring) -> impl Iterator<Item = Use<'_>> {
    wiring.lines.iter().map(|used| Use { module: &wiring.module, used })
}

fn check_line(this: &Use, earlier: &[Use], diagnostics: &Diagnostics) {
    if this.module.chip == GpioChip::Header
        && matches!(this.used.line, Line::Offset(_))
        && this.used.line.header_pin().is_none()
    {
        let message = format!(
            "{} is not on the 40-pin header, so it will be refused; use BCM numbers 0 to 27, or name the chip on a Compute Module",
            this.used.line
        );
        diagnostics.warning(&this.used.location, message);
    }
    for other in earlier.iter().filter(|other| {
        other.used.line == this.used.line && other.module.chip.is_same(&this.module.chip)
    }) {
        let objection = if std::ptr::eq(this.module, other.module) {
            Some("a panel cannot use a line twice")
        } else {
            this.objection(other).or_else(|| other.objection(this))
        };
        if let Some(objection) = objection {
            let (first, second) = (other.describe(), this.describe());
            let message = format!(
                "{} is both {first} (at {}) and {second}: {objection}; move one to a free line",
                this.used.line, other.used.location
            );
            return diagnostics.error(&this.used.location, message);
        }
        let (reader, bystander) = if this.module.readback { (this, other) } else { (other, this) };
        let turns =
            reader.used.signal.is_some_and(|signal| signal.on_data_bus() || signal == Signal::Rw);
        if turns && reader.module.readback && !bystander.module.readback {
            let (reader, bystander) = (&reader.module.name, &bystander.module.name);
            diagnostics.warning(&this.used.location, format!("panel {reader} reads lines that panel {bystander} shares; {bystander} must be 3.3 V or behind the level shifter too"));
        }
    }
}

fn check_bus(this: &Wiring, other: &Module, diagnostics: &Diagnostics) {
    let module = &this.module;
    let (own, theirs) = (&module.name, &other.name);
    if let Some(port) =
        module.i2c_ports().find(|port| other.i2c_ports().any(|taken| taken == *port))
    {
        let message = format!(
            "panels {theirs} and {own} are both at address {port}; change one board's jumpers and its address, or give it another bus"
        );
        diagnostics.error(&this.location, message);
    }
    match (&module.bus, &other.bus) {
        (Bus::Spi(a, _), Bus::Spi(b, _)) if a.shares_wires_with(b) => {
            let selected =
                |m: &Module| m.has(Signal::Cs1) || (m.spi_selects() && a.device != b.device);
            if !selected(module) || !selected(other) {
                diagnostics.error(&this.location, format!("panels {theirs} and {own} share an SPI bus, but not every one has a select of its own; add a cs pin to each"));
            } else if !module.chip.is_same(&other.chip) {
                diagnostics.error(&this.location, format!("panels {theirs} and {own} share an SPI bus but not a GPIO chip; wire their pins to one chip"));
            }
        }
        _ => {}
    }
}

/// Claiming one of these as a GPIO line silently takes it away from its bus.
fn check_bus_lines(module: &Module, all: &[Use], diagnostics: &Diagnostics) {
    let spi = match &module.bus {
        Bus::Spi(port, _) if port.device.starts_with("/dev/spidev0.") => {
            Some((&port.device, [10, 11]))
        }
        _ => None,
    };
    let i2c = module
        .i2c_ports()
        .find(|port| port.device == I2cPort::HEADER)
        .map(|port| (&port.device, [2, 3]));
    for (device, lines) in spi.into_iter().chain(i2c) {
        let is_taken = |this: &&Use| lines.map(Line::Offset).contains(&this.used.line);
        for this in all.iter().filter(|this| this.module.chip.is_pi()).filter(is_taken) {
            let (line, user, name) = (&this.used.line, this.describe(), &module.name);
            diagnostics.warning(&this.used.location, format!("{line} is {user}, but on a Pi it also carries {device} for panel {name}; move it to a free line"));
        }
    }
}

/// A backlight or contrast output that is not a plain GPIO line.
struct Dimmer<'a> {
    user: String,
    output: String,
    pwm: Option<&'a PwmOutput>,
    location: &'a Location,
}

fn dimmers(wiring: &Wiring) -> impl Iterator<Item = Dimmer<'_>> {
    let module = &wiring.module;
    let dimmer = move |purpose: &str, output: String, pwm| Dimmer {
        user: format!("{purpose} of panel {}", module.name),
        output,
        pwm,
        location: if purpose == "contrast" {
            &wiring.contrast_place
        } else {
            &wiring.backlight_place
        },
    };
    let device = module.lamps().iter().filter_map(move |lamp| match lamp {
        Lamp::Device(name) => Some(dimmer("backlight", format!("device {name}"), None)),
        _ => None,
    });
    let pwm = module.pwm_outputs();
    pwm.map(move |(purpose, pwm)| dimmer(purpose, pwm.output.to_string(), Some(&pwm.output)))
        .chain(device)
}

/// The models of Pi on which two different outputs are one channel.
fn shared_channel(first: &PwmOutput, second: &PwmOutput) -> Option<&'static str> {
    let channel = |output: &PwmOutput, is_pi_5| match output {
        PwmOutput::Pin(pin) => Some(pin.channel(is_pi_5)),
        PwmOutput::Channel { chip, channel } => chip.is_none().then_some(*channel),
    };
    match [false, true]
        .map(|pi_5| channel(first, pi_5).is_some_and(|c| Some(c) == channel(second, pi_5)))
    {
        [true, true] => Some("every Pi"),
        [true, false] => Some("every Pi before the Pi 5"),
        [false, true] => Some("a Pi 5"),
        [false, false] => None,
    }
}

fn check_dimmer(this: &Dimmer, earlier: &[Dimmer], lines: &[Use], diagnostics: &Diagnostics) {
    let (output, user) = (&this.output, &this.user);
    for other in earlier {
        let first = &other.user;
        if other.output == *output {
            diagnostics.error(
                this.location,
                format!("{output} is both {first} and {user}; give each its own"),
            );
        } else if let Some(models) = this.pwm.zip(other.pwm).and_then(|(a, b)| shared_channel(a, b))
        {
            diagnostics.warning(this.location, format!("{first} and {user} have the same PWM channel on {models}, so one of them would not work there; use one of lines 12 and 18, and one of 13 and 19"));
        }
    }
    let Some(PwmOutput::Pin(pin)) = this.pwm else { return };
    let takes_it =
        |other: &&Use| other.module.chip.is_pi() && other.used.line == Line::Offset(pin.line);
    if let Some(other) = lines.iter().find(takes_it) {
        let (line, first, location) = (pin.line, other.describe(), &other.used.location);
        diagnostics.error(
            this.location,
            format!(
                "line {line} is both {first} (at {location}) and {user}; move one to a free line"
            ),
        );
    }
}

pub fn check(wirings: &[Wiring], diagnostics: &Diagnostics) {
    let all: Vec<Use> = wirings.iter().flat_map(uses).collect();
    for (index, this) in all.iter().enumerate() {
        check_line(this, &all[..index], diagnostics);
    }
    for (index, this) in wirings.iter().enumerate() {
        check_bus_lines(&this.module, &all, diagnostics);
        wirings[..index].iter().for_each(|other| check_bus(this, &other.module, diagnostics));
    }
    let dimmers: Vec<Dimmer> = wirings.iter().flat_map(dimmers).collect();
    for (index, this) in dimmers.iter().enumerate() {
        check_dimmer(this, &dimmers[..index], &all, diagnostics);
    }
}
