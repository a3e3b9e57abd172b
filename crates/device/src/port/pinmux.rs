//! Which of the Pi's own functions use which header lines, read from the device tree.
//!
//! The GPIO interface cannot tell: it reports a line that carries SPI or I2C as free.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::sysfs::{entries, file_name};

const HEADER_CONTROLLERS: [&str; 3] =
    ["brcm,bcm2835-gpio", "brcm,bcm2711-gpio", "raspberrypi,rp1-gpio"];
const CONSOLE_LINES: [u32; 2] = [14, 15];

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Function {
    Spi,
    I2c,
    Pwm,
    Serial,
    Other,
}

/// A device whose driver is running, and the lines that it was given.
#[derive(Debug, Clone, PartialEq)]
pub struct PinUser {
    pub function: Function,
    /// The kernel's name for it, such as `fe204000.spi`.
    pub device: String,
    pub lines: Vec<u32>,
}

impl PinUser {
    pub fn describe(&self) -> String {
        let function = match self.function {
            Function::Spi => "SPI",
            Function::I2c => "I2C",
            Function::Pwm => "PWM",
            Function::Serial if self.lines.contains(&CONSOLE_LINES[0]) => "the serial console",
            Function::Serial => "a serial port",
            Function::Other => "a kernel driver",
        };
        format!("{function} ({})", self.device)
    }

    /// The change to config.txt that gives `line` up.
    pub fn how_to_free(&self, line: u32) -> &'static str {
        match (self.function, line) {
            (Function::Spi, 9) => "add dtoverlay=spi0-2cs,no_miso to config.txt",
            (Function::Spi, 7..=11) => "set dtparam=spi=off in config.txt",
            (Function::Spi, _) => "remove its dtoverlay=spi line from config.txt",
            (Function::I2c, 0 | 1) => "set dtparam=i2c_vc=off in config.txt",
            (Function::I2c, 2 | 3) => "set dtparam=i2c_arm=off in config.txt",
            (Function::I2c, _) => "remove its dtoverlay=i2c line from config.txt",
            (Function::Pwm, _) => "remove dtoverlay=pwm or pwm-2chan from config.txt",
            (Function::Serial, 14 | 15) => {
                "remove console=serial0 from cmdline.txt and set enable_uart=0 (on a Pi 5, dtparam=uart0=off) in config.txt"
            }
            (Function::Serial, _) => "remove its dtoverlay=uart line from config.txt",
            (Function::Other, _) => "remove its dtoverlay line from config.txt",
        }
    }
}

pub struct Pinmux {
    /// The header's GPIO chip, such as `gpiochip0`.
    pub chip: Option<String>,
    pub users: Vec<PinUser>,
}

/// A device-tree property that holds 32-bit numbers.
fn cells(property: &Path) -> Vec<u32> {
    let bytes = fs::read(property).unwrap_or_default();
    bytes.as_chunks().0.iter().map(|cell| u32::from_be_bytes(*cell)).collect()
}

/// A device-tree property that holds strings.
fn strings(property: &Path) -> Vec<String> {
    let bytes = fs::read(property).unwrap_or_default();
    String::from_utf8_lossy(&bytes).split_terminator('\0').map(Into::into).collect()
}

/// Gives the lines under a node of the pin controller, and files each group under its handle.
fn collect_groups(node: &Path, groups: &mut HashMap<u32, Vec<u32>>) -> Vec<u32> {
    let mut lines = cells(&node.join("brcm,pins"));
    let named = strings(&node.join("pins"));
    lines.extend(named.iter().filter_map(|name| name.strip_prefix("gpio")?.parse::<u32>().ok()));
    for child in entries(node).iter().filter(|child| child.is_dir()) {
        lines.extend(collect_groups(child, groups));
    }
    groups.extend(cells(&node.join("phandle")).first().map(|handle| (*handle, lines.clone())));
    lines
}

/// The lines of `controller` in properties such as `cs-gpios`. Each is a handle, a line and flags.
fn gpio_lines(node: &Path, controller: Option<u32>) -> Vec<u32> {
    let mut lines = Vec::new();
    for property in entries(node).iter().filter(|path| file_name(path).ends_with("gpios")) {
        let mut cells = cells(property).into_iter();
        // A lone 0 stands for an entry that is left out.
        while let Some(handle) = cells.find(|handle| *handle != 0) {
            let (line, _flags) = (cells.next(), cells.next());
            if Some(handle) == controller {
                lines.extend(line);
            }
        }
    }
    lines
}

fn function_of(node: &Path) -> Function {
    let name = file_name(&node.canonicalize().unwrap_or_default());
    let functions = [
        ("spi", Function::Spi),
        ("i2c", Function::I2c),
        ("pwm", Function::Pwm),
        ("serial", Function::Serial),
    ];
    functions.iter().find(|known| name.starts_with(known.0)).map_or(Function::Other, |f| f.1)
}

/// The board's name in the device tree, such as "Raspberry Pi 5 Model B Rev 1.0".
pub fn model(sysfs: &Path) -> Option<String> {
    strings(&sysfs.join("firmware/devicetree/base/model")).pop()
}

impl Pinmux {
    /// `sysfs` is where sysfs is mounted. Gives nothing on a machine that is not a Pi.
    pub fn read(sysfs: &Path) -> Option<Self> {
        let buses = ["platform", "amba", "spi", "i2c"].map(|bus| sysfs.join("bus").join(bus));
        let mut devices: Vec<PathBuf> =
            buses.iter().flat_map(|bus| entries(&bus.join("devices"))).collect();
        // A device gets its lines only when a driver takes it.
        devices.retain(|device| device.join("driver").exists());
        let compatible = |device: &Path| strings(&device.join("of_node/compatible"));
        let controller = devices.remove(devices.iter().position(|device| {
            compatible(device).iter().any(|name| HEADER_CONTROLLERS.contains(&name.as_str()))
        })?);
        let mut groups = HashMap::new();
        collect_groups(&controller.join("of_node"), &mut groups);
        let handle = cells(&controller.join("of_node/phandle")).first().copied();

        let tree = sysfs.join("firmware/devicetree/base");
        let console = strings(&tree.join("aliases/serial0")).pop();
        let console =
            console.and_then(|path| tree.join(path.trim_matches('/')).canonicalize().ok());
        let user = |device: &PathBuf| {
            let node = device.join("of_node");
            let states = strings(&node.join("pinctrl-names"));
            let default = states.iter().position(|state| state == "default");
            let handles = default.map(|state| cells(&node.join(format!("pinctrl-{state}"))));
            let own: Vec<&Vec<u32>> =
                handles.iter().flatten().filter_map(|handle| groups.get(handle)).collect();
            let mut lines: Vec<u32> = own.iter().copied().flatten().copied().collect();
            // The firmware may set the console's lines itself, and leave its group empty.
            if !own.is_empty() && lines.is_empty() && node.canonicalize().ok() == console {
                lines.extend(CONSOLE_LINES);
            }
            lines.extend(gpio_lines(&node, handle));
            let user = PinUser { function: function_of(&node), device: file_name(device), lines };
            (!user.lines.is_empty()).then_some(user)
        };
        let mut names = entries(&controller).into_iter().map(|path| file_name(&path));
        Some(Self {
            chip: names.find(|name| name.starts_with("gpiochip")),
            users: devices.iter().filter_map(user).collect(),
        })
    }

    pub fn user_of(&self, line: u32) -> Option<&PinUser> {
        self.users.iter().find(|user| user.lines.contains(&line))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fake_pi::FakePi;

    fn functions(pi: &FakePi) -> Vec<(u32, Function)> {
        let pinmux = Pinmux::read(&pi.sysfs()).unwrap();
        (0..28).filter_map(|line| Some((line, pinmux.user_of(line)?.function))).collect()
    }

    #[test]
    fn a_pi_4_gives_lines_only_to_devices_with_a_driver() {
        let pi = FakePi::pi_4();
        pi.add_device("fe804000.i2c", "i2c@7e804000", &[2, 3]);
        pi.add_device("fe204000.spi", "spi@7e204000", &[9, 10]);
        pi.add_device("fe20c000.pwm", "pwm@7e20c000", &[18]);
        pi.add_device("fe215040.serial", "serial@7e215040", &[]);
        pi.write("sys/firmware/devicetree/base/aliases/serial0", "/soc/serial@7e215040\0");
        pi.set_cells("soc/spi@7e204000/cs-gpios", &[0, FakePi::CONTROLLER, 8, 1, 99, 5, 0]);
        fs::remove_file(pi.sysfs().join("bus/platform/devices/fe20c000.pwm/driver")).unwrap();
        use Function::*;
        assert_eq!(
            functions(&pi),
            [(2, I2c), (3, I2c), (8, Spi), (9, Spi), (10, Spi), (14, Serial), (15, Serial)]
        );
    }

    #[test]
    fn a_pi_5_names_its_lines_and_has_other_controllers_with_the_same_names() {
        let pi = FakePi::pi_5();
        pi.add_device("1f00030000.serial", "serial@30000", &[14, 15]);
        pi.write("sys/firmware/devicetree/base/pinctrl@7d504100/bt/pins", "gpio24\0");
        pi.set_cells("pinctrl@7d504100/bt/phandle", &[77]);
        pi.add_device("107d50c000.serial", "serial@7d50c000", &[]);
        pi.set_cells("soc/serial@7d50c000/pinctrl-0", &[77]);
        pi.write("sys/firmware/devicetree/base/aliases/serial0", "/soc/serial@7d50c000\0");
        assert_eq!(functions(&pi), [(14, Function::Serial), (15, Function::Serial)]);
        let pinmux = Pinmux::read(&pi.sysfs()).unwrap();
        assert_eq!(pinmux.chip.as_deref(), Some("gpiochip11"));
        assert_eq!(pinmux.users.len(), 1);
    }
}
