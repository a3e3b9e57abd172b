//! The doctor's look at the Pi: its chips, lines, buses and permissions.

use std::path::Path;

use device::hardware::{Bus, GpioChip, Lamp, Line};
use device::port::sysfs::{self, entries, file_name};
use device::port::{
    Account, CONSUMER, Error, I2C_FIX, Light, OpenChip, Pinmux, SPI_FIX, input_device, pinmux, pwm,
};

use super::finding::{Findings, Level};
use crate::config::Panel;

const SERVICE_USER: &str = "lcdbus";

struct Examination<'a> {
    /// Whoever the daemon runs as.
    account: Account,
    pinmux: Option<Pinmux>,
    findings: &'a mut Findings,
}

fn sysfs_root() -> &'static Path {
    Path::new(sysfs::ROOT)
}

impl Examination<'_> {
    fn model(&mut self) {
        match pinmux::model(sysfs_root()) {
            Some(model) if self.pinmux.is_some() => self.findings.ok("model", model),
            model => {
                let model = model.unwrap_or("this machine".into());
                self.findings.warning("model", format!("{model} has no Raspberry Pi GPIO header; set chip for each panel, or try lcdbus demo"));
            }
        }
    }

    /// Says what is turned on, whether or not a panel needs it.
    fn buses(&mut self) {
        let places = [
            ("spi", "/dev", "spidev"),
            ("i2c", "/dev", "i2c-"),
            ("pwm", "/sys/class/pwm", "pwmchip"),
        ];
        for (topic, folder, prefix) in places {
            let names = entries(Path::new(folder)).into_iter().map(|path| file_name(&path));
            let found = names
                .filter(|name| name.starts_with(prefix))
                .reduce(|all, name| all + ", " + &name);
            self.findings.ok(topic, found.map_or("off".into(), |found| format!("on ({found})")));
        }
    }

    fn permission(&mut self, path: &Path) {
        match self.account.objection(path) {
            Some(objection) => self.findings.fault("permissions", objection),
            None => {
                let (user, path) = (&self.account.name, path.display());
                self.findings.ok("permissions", format!("user {user} may use {path}"));
            }
        }
    }

    fn device(&mut self, topic: &'static str, path: &str, fix: &'static str) {
        match std::fs::metadata(path) {
            Ok(_) => self.permission(Path::new(path)),
            Err(error) => self.findings.fault(topic, Error::opening(path, &error, fix)),
        }
    }

    /// Reports a GPIO chip that the caller cannot open. That is usual, since the right to draw
    /// gives no access to it.
    fn closed_chip(&mut self, chip: &GpioChip) {
        let header = self.pinmux.as_ref().and_then(|pinmux| pinmux.chip.as_ref());
        let path = match (chip, header) {
            (GpioChip::Path(path), _) => Some(path.clone()),
            (_, Some(header)) if chip.is_pi() => Some(format!("/dev/{header}")),
            _ => None,
        };
        let text =
            format!("you may not open {chip} to see who holds its lines; run sudo lcdbus doctor");
        self.findings.add(Level::Skipped, "gpio", text);
        path.iter().for_each(|path| self.permission(Path::new(path)));
    }

    fn lines(&mut self, panel: &Panel) {
        let module = &panel.module;
        let mut chip = match OpenChip::find(&module.chip) {
            Ok(chip) => chip,
            Err(Error::Denied(_)) => return self.closed_chip(&module.chip),
            Err(error) => return self.findings.fault("gpio", error),
        };
        match chip.version(module.gpio_api, false) {
            Ok(_) => {
                self.findings.ok("gpio", format!("{} is {}", chip.path.display(), chip.label()))
            }
            Err(error) => self.findings.fault("gpio", error),
        }
        self.permission(&chip.path);
        let mut usable = Vec::new();
        for used in &panel.lines {
            let purpose = used.purpose(module);
            match chip.holder(&used.line) {
                Ok(Some(holder)) if holder != CONSUMER => {
                    let held = Error::Held { line: used.line.clone(), holder };
                    self.findings.fault("lines", format!("{purpose}: {held}"));
                }
                Ok(_) => usable.push(match &used.line {
                    Line::Offset(offset) => offset.to_string(),
                    Line::Named(name) => name.clone(),
                }),
                Err(error) => self.findings.fault("lines", format!("{purpose}: {error}")),
            }
        }
        if usable.len() == panel.lines.len() {
            let (name, lines) = (&module.name, usable.join(", "));
            self.findings
                .ok("lines", format!("nothing else holds those of panel {name} ({lines})"));
        }
    }

    fn dimmers(&mut self, panel: &Panel) {
        for (purpose, output) in panel.module.pwm_outputs() {
            match pwm::locate(sysfs_root(), &output.output) {
                Ok((chip, channel)) => {
                    let exported = chip.join(format!("pwm{channel}/enable"));
                    self.permission(&if exported.exists() {
                        exported
                    } else {
                        chip.join("export")
                    });
                }
                Err(error) => self
                    .findings
                    .fault("pwm", format!("{purpose} of panel {}: {error}", panel.module.name)),
            }
        }
        for lamp in panel.module.lamps() {
            let Lamp::Device(name) = lamp else { continue };
            match Light::open(sysfs_root(), name) {
                Ok(light) => self.permission(&light.brightness),
                Err(error) => self.findings.fault("backlight", error),
            }
        }
    }
}

/// On the session bus, and without the package, the daemon runs as the caller.
fn service_account(session: bool) -> Account {
    if session {
        return Account::current();
    }
    Account::named(SERVICE_USER).unwrap_or_else(Account::current)
}

/// Checks the input devices, which even a simulating service really opens.
pub fn examine_inputs(panels: &[Panel], session: bool, findings: &mut Findings) {
    const TOPIC: &str = "input";
    let (root, account) = (Path::new("/"), service_account(session));
    for name in panels.iter().flat_map(|panel| &panel.keypad.devices) {
        match input_device::find(root, name) {
            Err(error) => findings.fault(
                TOPIC,
                format!(
                    "{error}. Also {}: {}",
                    input_device::RULE_FIX,
                    input_device::rule(root, name)
                ),
            ),
            Ok(node) if account.objection(&node).is_some() => {
                findings.fault(TOPIC, input_device::refusal(name))
            }
            Ok(node) => {
                findings.ok(TOPIC, format!("user {} may use {}", account.name, node.display()))
            }
        }
    }
}

pub fn examine(panels: &[Panel], session: bool, findings: &mut Findings) {
    let account = service_account(session);
    let mut examination = Examination { account, pinmux: Pinmux::read(sysfs_root()), findings };
    examination.model();
    examination.buses();
    for panel in panels {
        if !panel.lines.is_empty() {
            examination.lines(panel);
        }
        if let Bus::Spi(port, _) = &panel.module.bus {
            examination.device("spi", &port.device, SPI_FIX);
        }
        for port in panel.module.i2c_ports() {
            examination.device("i2c", &port.device, I2C_FIX);
        }
        if let Some(keys) = &panel.keypad.i2c {
            examination.device("i2c", &keys.port.device, I2C_FIX);
        }
        examination.dimmers(panel);
    }
}
