//! The keys of a panel that choose its SPI or I2C device.

use crate::hardware::catalog::BusKind;
use crate::hardware::{Backpack, Bus, SpiPort};
use crate::options::{Fields, Node, Parsed, Value};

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

pub const KEYS: [&str; 3] = ["device", "address", "speed_hz"];

/// `spi_hertz` is the controller's default clock and its highest.
pub fn read(fields: &mut Fields, kind: BusKind, spi_hertz: (u32, u32)) -> Bus {
    match kind {
        BusKind::Motorola => Bus::Motorola,
        BusKind::Intel => Bus::Intel,
        BusKind::Serial => Bus::Serial,
        BusKind::Spi => Bus::Spi(SpiPort {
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
                _ => Err(node
                    .expected("a PCF8574's address in hexadecimal: 0x20 to 0x27, or 0x38 to 0x3f")),
            };
            Bus::I2c(Backpack {
                device: fields.get("device", device_path).unwrap_or("/dev/i2c-1".into()),
                address: fields.get("address", address).unwrap_or(0x27),
                outputs,
                light_active_low,
            })
        }
    }
}
