//! How a module is reached: GPIO lines alone, a spidev device or an I2C backpack.

use super::catalog::BusKind;
use super::{Fields, Node, Parsed, Signal, Value};

#[derive(Debug, Clone, PartialEq)]
pub enum Bus {
    Motorola,
    Intel,
    Serial,
    Spi(SpiPort),
    I2c(Backpack),
}

#[derive(Debug, Clone, PartialEq)]
pub struct SpiPort {
    pub device: String,
    pub hertz: u32,
}

impl SpiPort {
    /// The 0 in /dev/spidev0.1.
    pub fn bus_number(&self) -> Option<u32> {
        self.device.strip_prefix("/dev/spidev")?.split('.').next()?.parse().ok()
    }

    /// /dev/spidev0.0 and /dev/spidev0.1 have the same clock and data wires.
    pub fn shares_wires_with(&self, other: &Self) -> bool {
        let bus = |port: &Self| {
            port.device.rsplit_once('.').map_or(port.device.clone(), |parts| parts.0.into())
        };
        bus(self) == bus(other)
    }
}

/// A PCF8574, and which of its outputs goes where.
#[derive(Debug, Clone, PartialEq)]
pub struct Backpack {
    pub device: String,
    pub address: u8,
    /// The output numbers of `Backpack::SIGNALS`, then of the backlight.
    pub outputs: [u8; 8],
    pub light_active_low: bool,
}

impl Backpack {
    pub const SIGNALS: [Signal; 7] =
        [Signal::Rs, Signal::Rw, Signal::E1, Signal::D4, Signal::D5, Signal::D6, Signal::D7];
}

type Layout = ([u8; 8], bool);

const LAYOUTS: [(&str, Layout); 3] = [
    ("common", ([0, 1, 2, 4, 5, 6, 7, 3], false)),
    ("mjkdz", ([6, 5, 4, 0, 1, 2, 3, 7], true)),
    ("lcdproc", ([4, 5, 6, 0, 1, 2, 3, 7], true)),
];

fn device_path(node: &Node) -> Parsed<String> {
    match &node.value {
        Value::Text(path) if path.trim().starts_with('/') => Ok(path.trim().into()),
        Value::Text(name) if name.starts_with(char::is_alphabetic) => {
            Ok(format!("/dev/{}", name.trim().to_lowercase()))
        }
        _ => Err(node.expected("a path such as \"/dev/i2c-1\" or \"/dev/spidev0.0\"")),
    }
}

fn read_layout(fields: &mut Fields) -> Option<Layout> {
    if !matches!(fields.node("backpack")?.value, Value::Table(_)) {
        return fields.get("backpack", |node| node.choice(&LAYOUTS));
    }
    fields.table("backpack", |layout| {
        let mut taken = Vec::new();
        let outputs = ["rs", "rw", "e", "d4", "d5", "d6", "d7", "light"].map(|key| {
            let output = layout.require(key, "0", |node| match node.whole(0..=7)? {
                output if taken.contains(&output) => {
                    Err(format!("P{output} is used twice; give each signal its own output"))
                }
                output => Ok(output),
            });
            taken.extend(output);
            output.unwrap_or(0) as u8
        });
        (outputs, layout.flag("light_active_low"))
    })
}

impl Bus {
    pub const KEYS: [&'static str; 3] = ["device", "address", "speed_hz"];

    /// `spi_hertz` is the controller's default clock and its highest.
    pub fn read(fields: &mut Fields, kind: BusKind, spi_hertz: (u32, u32)) -> Self {
        match kind {
            BusKind::Motorola => Self::Motorola,
            BusKind::Intel => Self::Intel,
            BusKind::Serial => Self::Serial,
            BusKind::Spi => Self::Spi(SpiPort {
                device: fields.get("device", device_path).unwrap_or("/dev/spidev0.0".into()),
                hertz: fields
                    .get("speed_hz", |node| node.whole(10_000..=spi_hertz.1))
                    .unwrap_or(spi_hertz.0),
            }),
            BusKind::I2c => {
                let (outputs, light_active_low) = read_layout(fields).unwrap_or(LAYOUTS[0].1);
                // Only a PCF8574's own addresses: "27" for 0x27 would write to some other chip.
                let address = |node: &Node| match node.whole(0..=127) {
                    Ok(address @ (0x20..=0x27 | 0x38..=0x3f)) => Ok(address as u8),
                    _ => Err(node.expected(
                        "a PCF8574's address in hexadecimal: 0x20 to 0x27, or 0x38 to 0x3f",
                    )),
                };
                Self::I2c(Backpack {
                    device: fields.get("device", device_path).unwrap_or("/dev/i2c-1".into()),
                    address: fields.get("address", address).unwrap_or(0x27),
                    outputs,
                    light_active_low,
                })
            }
        }
    }
}
