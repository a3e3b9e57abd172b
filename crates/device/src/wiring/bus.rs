//! The keys of a panel that choose its SPI or I2C device.

use std::ops::RangeInclusive;

use base::options::{Fields, Node, Parsed, Value};

use super::backpack;
use crate::hardware::{Backpack, Bus, BusKind, Expander, I2cPort, SpiPort, Variant};

fn device_path(node: &Node) -> Parsed<String> {
    match &node.value {
        Value::Text(path) if path.trim().starts_with('/') => Ok(path.trim().into()),
        Value::Text(name) if name.starts_with(char::is_alphabetic) => {
            Ok(format!("/dev/{}", name.trim().to_lowercase()))
        }
        _ => Err(node.expected("a path such as \"/dev/i2c-1\" or \"/dev/spidev0.0\"")),
    }
}

/// Only the chip's own addresses are taken: "27" for 0x27 would write to some other chip.
fn read_address(node: &Node, own: &[RangeInclusive<u8>]) -> Parsed<u8> {
    let address = node.whole(0..=127).ok().map(|address| address as u8);
    address.filter(|address| own.iter().any(|range| range.contains(address))).ok_or_else(|| {
        let span =
            |range: &RangeInclusive<u8>| format!("{:#04x} to {:#04x}", range.start(), range.end());
        let spans: Vec<String> = own.iter().map(span).collect();
        node.expected(&format!("the chip's address in hexadecimal: {}", spans.join(", or ")))
    })
}

/// `usual` is for the keys that are absent.
pub fn read_i2c(
    fields: &mut Fields,
    device_key: &'static str,
    usual: I2cPort,
    own: &[RangeInclusive<u8>],
) -> I2cPort {
    I2cPort {
        device: fields.get(device_key, device_path).unwrap_or(usual.device),
        address: fields.get("address", |node| read_address(node, own)).unwrap_or(usual.address),
    }
}

pub const KEYS: [&str; 4] = ["device", "address", "speed_hz", "backpack"];

pub fn read(fields: &mut Fields, kind: &BusKind, variant: &Variant) -> Bus {
    match kind {
        BusKind::Motorola => Bus::Motorola,
        BusKind::Intel => Bus::Intel,
        BusKind::Serial(framing) => Bus::Serial(*framing),
        BusKind::TwoWire => Bus::TwoWire,
        BusKind::Spi { framing, usual_hertz, most_hertz, .. } => {
            let device = fields.get("device", device_path).unwrap_or("/dev/spidev0.0".into());
            let hertz = fields.get("speed_hz", |node| node.whole(10_000..=*most_hertz));
            Bus::Spi(
                SpiPort {
                    device,
                    hertz: hertz.unwrap_or(*usual_hertz),
                    clock_rests_high: variant.has_spi_mode_3,
                },
                *framing,
            )
        }
        BusKind::Backpack => {
            let usual = backpack::read(fields);
            let own = [0x20..=0x27, 0x38..=0x3f];
            let own = if usual.expander == Expander::Pcf8574 { &own[..] } else { &own[..1] };
            Bus::Backpack(Backpack {
                port: read_i2c(fields, "device", usual.port.clone(), own),
                ..usual
            })
        }
        BusKind::I2c { framing, usual_address, addresses } => {
            let usual = I2cPort::on_header(*usual_address);
            let port = read_i2c(fields, "device", usual, std::slice::from_ref(addresses));
            Bus::I2c(port, *framing)
        }
    }
}
