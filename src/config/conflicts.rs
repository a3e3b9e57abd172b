//! Warnings about lines and buses that something else on this machine uses too.

use std::path::{Path, PathBuf};

use base::options::Diagnostic;
use device::hardware::{Bus, GpioChip, Line, Module, Signal, SpiPort};
use device::port::Pinmux;
use device::port::sysfs::{entries, file_name};
use device::wiring::UsedLine;

use super::Panel;

/// What the header's chip has been called on a Pi, for a file that is checked on another machine.
const USUAL_HEADER_PATHS: [&str; 2] = ["/dev/gpiochip0", "/dev/gpiochip4"];

/// Pimoroni's boards use this line of SPI 0 for RS.
const MISO: u32 = 9;

struct Machine<'a> {
    root: &'a Path,
    pinmux: Option<Pinmux>,
}

/// A line's number, however it was written.
fn number(line: &Line) -> Option<u32> {
    match line {
        Line::Offset(offset) => Some(*offset),
        Line::Named(name) => Line::bcm_number(name),
    }
}

impl Machine<'_> {
    /// A chip's device, such as `gpiochip0`, if this machine can tell.
    fn device(&self, chip: &GpioChip) -> Option<String> {
        match chip {
            GpioChip::Path(path) => self
                .root
                .join(path.trim_start_matches('/'))
                .canonicalize()
                .ok()
                .map(|path| file_name(&path)),
            _ if chip.is_pi() => self.pinmux.as_ref()?.chip.clone(),
            _ => device::port::chip_path(chip).ok().map(|path| file_name(&path)),
        }
    }

    fn is_header(&self, chip: &GpioChip) -> bool {
        match (chip, self.device(chip)) {
            (GpioChip::Path(_), Some(device)) => Some(device) == self.device(&GpioChip::Header),
            (GpioChip::Path(path), None) => USUAL_HEADER_PATHS.contains(&path.as_str()),
            _ => chip.is_pi(),
        }
    }

    fn may_be_one_chip(&self, first: &GpioChip, second: &GpioChip) -> bool {
        let is_path = |chip: &GpioChip| matches!(chip, GpioChip::Path(_));
        // If the devices cannot be looked at, a path may be any chip that is named by its label.
        let unknown = is_path(first) != is_path(second);
        self.device(first).zip(self.device(second)).map_or(unknown, |(a, b)| a == b)
    }

    /// Warns of a line that SPI, I2C or the like is using. Claiming it takes it from that function
    /// until the next boot.
    fn line_warning(&self, module: &Module, used: &UsedLine) -> Option<String> {
        if !self.is_header(&module.chip) {
            return None;
        }
        let line = number(&used.line)?;
        let taken = self.pinmux.as_ref().and_then(|pinmux| pinmux.user_of(line)).map(|user| {
            let (function, fix) = (user.describe(), user.how_to_free(line));
            if line == MISO && matches!(module.bus, Bus::Spi(..)) {
                return format!("{function} has it as its MISO, and recent kernels then refuse it; {fix} and reboot");
            }
            format!("{function} uses it, and would lose it until a reboot; use another line, or {fix} and reboot")
        });
        let reserved = match line {
            0 | 1 => Some("it is kept for the HAT EEPROM, which the Pi reads as it boots"),
            2 => Some("it is the I2C data line, which has a fixed pull-up"),
            3 => Some("it is the I2C clock line, and pulling it low starts a halted Pi"),
            _ => None,
        };
        let problem = match (reserved, taken) {
            (Some(reserved), Some(taken)) => format!("{reserved}. {taken}"),
            (Some(reserved), None) => format!("{reserved}; use another line"),
            (None, taken) => taken?,
        };
        Some(format!("line {line} is {}, but {problem}", used.purpose(module)))
    }

    /// Kernel drivers on an SPI bus, and programs that have one of its devices open.
    fn other_spi_users(&self, port: &SpiPort) -> Vec<String> {
        let Some(bus) = port.bus_number() else { return Vec::new() };
        let link_name = |link: PathBuf| std::fs::read_link(link).ok().map(|path| file_name(&path));
        let devices = entries(&self.root.join("sys/bus/spi/devices")).into_iter();
        let drivers = devices
            .filter(|device| file_name(device).starts_with(&format!("spi{bus}.")))
            .filter_map(|device| link_name(device.join("driver")))
            .filter(|driver| driver != "spidev")
            .map(|driver| format!("the kernel driver {driver}"));
        let has_bus_open = |process: &PathBuf| {
            let mut files = entries(&process.join("fd")).into_iter().filter_map(link_name);
            files.any(|name| name.starts_with(&format!("spidev{bus}.")))
        };
        let programs = entries(&self.root.join("proc"))
            .into_iter()
            .filter(has_bus_open)
            .filter_map(|process| std::fs::read_to_string(process.join("comm")).ok())
            .filter(|name| name.trim() != "lcdbusd")
            .map(|name| format!("the program {}", name.trim()));
        drivers.chain(programs).collect()
    }

    fn bus_warning(&self, module: &Module, panels: &[Panel]) -> Option<String> {
        let shares_clock = |other: &Module| match (&module.bus, &other.bus) {
            (Bus::Spi(own, _), Bus::Spi(theirs, _)) => own.shares_wires_with(theirs),
            _ => {
                module.chip.is_same(&other.chip)
                    && other.pins.iter().any(|pin| Some(&pin.1) == module.line(Signal::Clock))
            }
        };
        let others =
            panels.iter().map(|panel| &*panel.module).filter(|other| other.name != module.name);
        let mut users: Vec<String> = others
            .filter(|other| shares_clock(other))
            .map(|other| format!("panel {}", other.name))
            .collect();
        if let Bus::Spi(port, _) = &module.bus {
            users.extend(self.other_spi_users(port));
        }
        let (name, users) =
            (&module.name, users.into_iter().reduce(|all, user| all + " and " + &user)?);
        let moving_clock = module.bus_spec.needs_still_clock.then(|| {
 let part = module.part().to_uppercase();
            format!("panel {name} is a serial {part} that shares its clock with {users}, but the chip needs a still clock even while it is not selected; give it a clock line or an SPI bus of its own")
        });
        let gpio_select = (matches!(module.bus, Bus::Spi(..)) && module.has(Signal::Cs1)).then(|| {
            format!("panel {name} has its select on a GPIO line, on an SPI bus that is shared with {users}. lcdbus's own panels take turns, but any other traffic can garble it; use the bus's CE line where the chip allows that, or a bus of its own")
        });
        moving_clock
            .into_iter()
            .chain(gpio_select)
            .reduce(|first, second| first + ". Also, " + &second)
    }

    /// Warns of two panels that name one line in different ways. They get a thread each, and the
    /// second to claim the line is refused.
    fn alias_warning(&self, panel: &Panel, earlier: &Panel) -> Option<String> {
        let (this, that) = (&panel.module, &earlier.module);
        if this.chip.is_same(&that.chip) || !self.may_be_one_chip(&this.chip, &that.chip) {
            return None;
        }
        let is_same =
            |a: &Line, b: &Line| a == b || number(a).is_some_and(|a| Some(a) == number(b));
        let shared = panel
            .lines
            .iter()
            .find(|own| earlier.lines.iter().any(|theirs| is_same(&own.line, &theirs.line)))?;
        Some(format!(
            "panels {} and {} both use {}, on {} and on {}. If that is one chip, only one of them can start; name the chip the same way in both",
            that.name, this.name, shared.line, that.chip, this.chip
        ))
    }
}

/// `root` is the folder that holds `sys`, `dev` and `proc`.
pub fn find(panels: &[Panel], root: &Path) -> Vec<Diagnostic> {
    let machine = Machine { root, pinmux: Pinmux::read(&root.join("sys")) };
    let mut diagnostics = Vec::new();
    for (index, panel) in panels.iter().enumerate() {
        diagnostics.extend(panel.lines.iter().filter_map(|used| {
            let message = machine.line_warning(&panel.module, used)?;
            Some(Diagnostic { location: used.location.clone(), message })
        }));
        let aliases =
            panels[..index].iter().filter_map(|other| machine.alias_warning(panel, other));
        let messages = aliases.chain(machine.bus_warning(&panel.module, panels));
        diagnostics.extend(
            messages.map(|message| Diagnostic { location: panel.location.clone(), message }),
        );
    }
    diagnostics
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::tests::panels;
    use crate::fake_pi::FakePi;

    /// An HT1621 on lines 20 and 21, with its select on `cs`.
    fn digits(name: &str, cs: &str, more: &str) -> String {
        format!(
            "[panel.{name}]\ncontroller = 'ht1621'\npins = {{ clock = 20, data = 21, cs = {cs} }}\n{more}\n"
        )
    }

    #[track_caller]
    fn assert_warns(root: &Path, file: &str, expected: &[&str]) {
        let found = find(&panels(file), root);
        assert_eq!(found.len(), expected.len(), "{found:#?}");
        for (note, expected) in found.iter().zip(expected) {
            assert!(expected.split('*').all(|part| note.message.contains(part)), "{note}");
        }
    }

    #[test]
    fn a_line_in_use_names_its_function_and_the_setting_that_frees_it() {
        for pi in [FakePi::pi_4(), FakePi::pi_5()] {
            assert_warns(pi.root(), &digits("a", "10", ""), &[]);
            pi.add_device("a.spi", "spi@1", &[9, 10, 11]);
            pi.add_device("b.i2c", "i2c@2", &[2, 3]);
            pi.add_device("c.serial", "serial@3", &[14, 15]);
            pi.add_device("d.pwm", "pwm@4", &[18]);
            let cases = [
                ("10", "line 10 is cs of panel a, but SPI*dtparam=spi=off"),
                ("3", "I2C*halted Pi*dtparam=i2c_arm=off"),
                ("'GPIO14'", "the serial console*enable_uart=0"),
                ("18", "PWM*dtoverlay=pwm"),
            ];
            cases
                .iter()
                .for_each(|(cs, text)| assert_warns(pi.root(), &digits("a", cs, ""), &[text]));
            assert_warns(
                pi.root(),
                &digits("a", "5", "backlight = { pin = 18 }"),
                &["backlight*PWM"],
            );
            assert_warns(pi.root(), &digits("a", "10", "chip = 'mcp23017'"), &[]);
            assert_warns(
                pi.root(),
                "panel.a.board = 'pirate-audio'",
                &["line 9 is rs*MISO*dtoverlay=spi0-2cs,no_miso"],
            );
        }
    }

    #[test]
    fn lines_0_to_3_get_a_warning_on_any_machine() {
        let pc = tempfile::tempdir().unwrap();
        for chip in ["", "chip = 'pinctrl-rp1'", "chip = 'gpiochip0'"] {
            for (line, name) in
                [("0", "HAT EEPROM"), ("1", "HAT EEPROM"), ("2", "I2C"), ("3", "I2C")]
            {
                assert_warns(pc.path(), &digits("a", line, chip), &[name]);
            }
        }
        let pi = FakePi::pi_5();
        pi.write("dev/gpiochip0", "");
        assert_warns(pi.root(), &digits("a", "2", "chip = 'gpiochip0'"), &[]);
        assert_warns(pi.root(), &digits("a", "2", "chip = 'gpiochip11'"), &["I2C"]);
    }

    #[test]
    fn one_chip_under_two_names_is_noticed_where_lines_meet() {
        let pi = FakePi::pi_4();
        pi.link("dev/gpiochip4", "dev/gpiochip0");
        pi.write("dev/gpiochip1", "");
        let file = |first: &str, second: &str| {
            digits("a", "5", first) + &digits("b", "6", &format!("chip = '{second}'"))
        };
        let expected = ["panels a and b both use line 20"];
        assert_warns(pi.root(), &file("", "gpiochip0"), &expected);
        assert_warns(pi.root(), &file("chip = 'gpiochip0'", "gpiochip4"), &expected);
        assert_warns(pi.root(), &file("", "gpiochip1"), &[]);
        assert_warns(pi.root(), &file("", "pinctrl-bcm2711"), &[]);
        assert_warns(tempfile::tempdir().unwrap().path(), &file("", "gpiochip0"), &expected);
    }

    #[test]
    fn a_shared_clock_or_spi_bus_names_the_other_user() {
        let pi = FakePi::pi_4();
        let st7920 = "[panel.s]\ncontroller = 'st7920'\n";
        let serial =
            format!("{st7920}bus = 'serial'\npins = {{ clock = 20, data = 21, cs = 6 }}\n");
        assert_warns(
            pi.root(),
            &(serial.clone() + &digits("a", "5", "")),
            &["ST7920*clock with panel a"],
        );
        assert_warns(pi.root(), &(serial.replace("= 20", "= 22") + &digits("a", "5", "")), &[]);

        let on_spi = format!("{st7920}bus = 'spi'\npins = {{ cs = 25 }}\n");
        let st7567 = |cs: &str| {
            format!(
                "[panel.b]\ncontroller = 'st7567'\nbus = 'spi'\ndevice = 'spidev0.1'\npins = {{ rs = 4{cs} }}\n"
            )
        };
        pi.link("sys/bus/spi/devices/spi0.0/driver", "drivers/spidev");
        pi.link("sys/bus/spi/devices/spi1.0/driver", "drivers/enc28j60");
        assert_warns(pi.root(), &on_spi, &[]);
        assert_warns(
            pi.root(),
            &(on_spi + &st7567("")),
            &["clock with panel b*select on a GPIO line"],
        );
        pi.link("sys/bus/spi/devices/spi0.2/driver", "drivers/mcp251x");
        pi.link("proc/70/fd/3", "dev/spidev0.0");
        pi.write("proc/70/comm", "rfid\n");
        assert_warns(
            pi.root(),
            &st7567(", cs = 5"),
            &["GPIO line*driver mcp251x and the program rfid"],
        );
        assert_warns(pi.root(), &st7567(""), &[]);
    }
}
