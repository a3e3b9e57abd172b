//! The `backpack` key of a panel: which expander it has, and how that is wired.

use Expander::{Mcp23008, Pcf8574};
use base::options::{Fields, Node, Parsed, Value};

use crate::hardware::{Backpack, Expander, I2cPort, Signal};

const SIGNALS: [(&str, Signal); 7] = [
    ("rs", Signal::Rs),
    ("rw", Signal::Rw),
    ("e", Signal::E1),
    ("d4", Signal::D4),
    ("d5", Signal::D5),
    ("d6", Signal::D6),
    ("d7", Signal::D7),
];

/// The expander, its pins for RS, R/W, E, D4 to D7 and the light, and whether a low lights that.
type PinLayout = (Expander, u8, Option<u8>, u8, [u8; 4], u8, bool);

/// As Bill Perry's hd44780 library lists them.
const LAYOUTS: [(&str, PinLayout); 9] = [
    ("common", (Pcf8574, 0, Some(1), 2, [4, 5, 6, 7], 3, false)),
    ("lcm1602", (Pcf8574, 0, Some(1), 2, [4, 5, 6, 7], 3, true)),
    ("mjkdz", (Pcf8574, 6, Some(5), 4, [0, 1, 2, 3], 7, true)),
    ("lcdproc", (Pcf8574, 4, Some(5), 6, [0, 1, 2, 3], 7, true)),
    ("adafruit", (Mcp23008, 1, None, 2, [3, 4, 5, 6], 7, false)),
    ("wide-hk", (Mcp23008, 4, Some(5), 7, [0, 1, 2, 3], 6, false)),
    ("jeelabs", (Mcp23008, 4, None, 6, [0, 1, 2, 3], 7, false)),
    ("elecfreaks", (Mcp23008, 7, None, 6, [5, 4, 3, 2], 1, false)),
    ("mlt-blue", (Mcp23008, 1, None, 3, [4, 5, 6, 7], 0, false)),
];

fn usual_port(expander: Expander) -> I2cPort {
    I2cPort::on_header(if expander == Pcf8574 { 0x27 } else { 0x20 })
}

fn of_layout((expander, rs, rw, e, data, light, light_active_low): PinLayout) -> Backpack {
    let pins = [Some(rs), rw, Some(e)].into_iter().chain(data.map(Some));
    let outputs = SIGNALS.iter().zip(pins).filter_map(|(signal, pin)| Some((signal.1, pin?)));
    Backpack {
        port: usual_port(expander),
        expander,
        outputs: outputs.collect(),
        light: vec![light],
        light_active_low,
    }
}

fn read_table(fields: &mut Fields) -> Backpack {
    let expander = fields.get("expander", |node| node.choice(&Expander::NAMES)).unwrap_or(Pcf8574);
    let mut taken = Vec::new();
    let mut free_pin = |node: &Node| match node.whole(0..=expander.ports() as u32 * 8 - 1)? as u8 {
        pin if taken.contains(&pin) => {
            Err(format!("P{pin} is used twice; give each signal its own output"))
        }
        pin => {
            taken.push(pin);
            Ok(pin)
        }
    };
    let outputs = SIGNALS.iter().filter_map(|(key, signal)| match signal {
        Signal::Rw => Some((*signal, fields.get(key, &mut free_pin)?)),
        _ => Some((*signal, fields.require(key, "0", &mut free_pin)?)),
    });
    let outputs = outputs.collect();
    let light = fields.get("light", |node| one_or_three(node, &mut free_pin)).unwrap_or_default();
    Backpack {
        port: usual_port(expander),
        expander,
        outputs,
        light,
        light_active_low: fields.flag("light_active_low"),
    }
}

/// Reads the one output of a backlight, or its three.
pub fn one_or_three<T>(node: &Node, read: impl FnMut(&Node) -> Parsed<T>) -> Parsed<Vec<T>> {
    match node.items().len() {
        1 | 3 => node.items().iter().map(read).collect(),
        count => {
            Err(format!("the list has {count} items; give one, or three for red, green and blue"))
        }
    }
}

/// The backpack at its usual address.
pub fn read(fields: &mut Fields) -> Backpack {
    let backpack = match fields.node("backpack").map(|node| &node.value) {
        Some(Value::Table(_)) => fields.table("backpack", read_table),
        _ => fields.get("backpack", |node| node.choice(&LAYOUTS)).map(of_layout),
    };
    backpack.unwrap_or_else(|| of_layout(LAYOUTS[0].1))
}
