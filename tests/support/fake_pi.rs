//! A folder laid out like a Pi's /sys and /dev, for tests.

use std::fs;
use std::path::{Path, PathBuf};

const TREE: &str = "sys/firmware/devicetree/base";

pub struct FakePi {
    root: tempfile::TempDir,
    is_pi_5: bool,
}

impl FakePi {
    /// The pin controller's handle in the device tree.
    pub const CONTROLLER: u32 = 7;

    fn new(is_pi_5: bool, compatible: &str, chip: &str) -> Self {
        let pi = Self { root: tempfile::tempdir().unwrap(), is_pi_5 };
        pi.write(&format!("{TREE}/soc/gpio/compatible"), format!("{compatible}\0"));
        pi.set_cells("soc/gpio/phandle", &[Self::CONTROLLER]);
        pi.bind("gpio", "gpio");
        pi.write(&format!("sys/bus/platform/devices/gpio/{chip}/dev"), "254:0");
        pi.write(&format!("dev/{chip}"), "");
        pi
    }

    pub fn pi_4() -> Self {
        Self::new(false, "brcm,bcm2711-gpio", "gpiochip0")
    }

    pub fn pi_5() -> Self {
        Self::new(true, "raspberrypi,rp1-gpio", "gpiochip11")
    }

    pub fn root(&self) -> &Path {
        self.root.path()
    }

    pub fn sysfs(&self) -> PathBuf {
        self.root().join("sys")
    }

    fn create_parent(&self, name: &str) -> PathBuf {
        let path = self.root().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.create_parent(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.root().join(name)).unwrap()
    }

    pub fn link(&self, name: &str, target: &str) {
        std::os::unix::fs::symlink(self.root().join(target), self.create_parent(name)).unwrap();
    }

    pub fn set_cells(&self, property: &str, cells: &[u32]) {
        let bytes: Vec<u8> = cells.iter().flat_map(|cell| cell.to_be_bytes()).collect();
        fs::write(self.create_parent(&format!("{TREE}/{property}")), bytes).unwrap();
    }

    fn bind(&self, device: &str, node: &str) {
        let device = format!("sys/bus/platform/devices/{device}");
        self.write("sys/bus/platform/drivers/any/bind", "");
        self.link(&format!("{device}/driver"), "sys/bus/platform/drivers/any");
        self.link(&format!("{device}/of_node"), &format!("{TREE}/soc/{node}"));
    }

    /// Adds a running device with a group of lines, in the form that this model's kernel uses.
    pub fn add_device(&self, device: &str, node: &str, lines: &[u32]) {
        let (group, handle) =
            (format!("soc/gpio/{device}"), 100 + device.bytes().map(u32::from).sum::<u32>());
        self.set_cells(&format!("{group}/phandle"), &[handle]);
        if self.is_pi_5 {
            for line in lines {
                self.write(&format!("{TREE}/{group}/pin{line}/pins"), format!("gpio{line}\0"));
            }
        } else {
            self.set_cells(&format!("{group}/brcm,pins"), lines);
        }
        self.write(&format!("{TREE}/soc/{node}/pinctrl-names"), "default\0");
        self.set_cells(&format!("soc/{node}/pinctrl-0"), &[handle]);
        self.bind(device, node);
    }

    /// Adds an I2C bus. Its folder lies within that of the device which provides it.
    pub fn add_i2c(&self, bus: u32, driver: &str, hertz: Option<u32>) {
        let adapter = format!("sys/devices/{driver}/i2c-{bus}");
        self.write(&format!("dev/i2c-{bus}"), "");
        self.write(&format!("{adapter}/name"), driver);
        self.link(&format!("sys/class/i2c-dev/i2c-{bus}/device"), &adapter);
        self.link(&format!("sys/devices/{driver}/driver"), &format!("sys/drivers/{driver}"));
        if let Some(hertz) = hertz {
            self.write(&format!("{adapter}/of_node/clock-frequency"), hertz.to_be_bytes());
        }
    }

    /// Adds a PWM chip that drives `lines`, with four channels. None is exported yet.
    pub fn add_pwm(&self, chip: &str, device: &str, lines: &[u32]) {
        self.add_device(device, &format!("pwm@{chip}"), lines);
        self.link(
            &format!("sys/class/pwm/{chip}/device"),
            &format!("sys/bus/platform/devices/{device}"),
        );
        self.write(&format!("sys/class/pwm/{chip}/export"), "");
        self.write(&format!("sys/class/pwm/{chip}/npwm"), "4\n");
    }
}
