//! The keys of a panel that describe its buttons, knob and input devices.

use base::options::{Entry, Fields, Node, Parsed, Value};
use base::{MILLISECOND, Nanos, key, limits, quoted};

use super::bus::read_i2c;
use super::line::read_line;
use crate::hardware::keypad::{Button, Encoder, I2cKeys, KeyChip, KeyTiming, Keypad, Pull};
use crate::hardware::{Bus, Expander, GpioChip, I2cPort};

pub const KEYS: [&str; 5] = ["keys", "encoder", "input", "i2c_keys", "key_timing"];

fn read_pull(fields: &mut Fields) -> Option<Pull> {
    let pulls = [("up", Pull::Up), ("down", Pull::Down), ("none", Pull::None)];
    fields.get("pull", |node| node.choice(&pulls))
}

/// Reads a table whose keys are the names of keys.
fn each_key(
    fields: &mut Fields,
    table: &'static str,
    mut read: impl FnMut(String, &Entry) -> Parsed<()>,
) {
    let Some(node) = fields.node(table) else { return };
    if !matches!(node.value, Value::Table(_)) {
        fields.error(
            table,
            format!("{table}: {}", node.expected("a table such as { up = 5, down = 6 }")),
        );
    }
    for entry in node.entries().iter().take(limits::KEYS.most + 1) {
        if let Err(problem) = key::named(&entry.key).and_then(|name| read(name, entry)) {
            let message = format!("key {}: {problem}", quoted(&entry.key));
            fields.diagnostics.error(&entry.node.location, message);
        }
    }
}

fn read_button(fields: &mut Fields, key: String, chip: &GpioChip) -> Option<Button> {
    let active_high = fields.flag("active_high");
    let pull = read_pull(fields).unwrap_or(if active_high { Pull::Down } else { Pull::Up });
    let line = fields.require("pin", "5", |node| read_line(node, chip))?;
    Some(Button { key, line, pull, active_high })
}

/// The code of a name from linux/input-event-codes.h, if the value is meant as one.
fn device_code(node: &Node) -> Option<Parsed<u16>> {
    let name = node.text().ok()?.trim().to_uppercase();
    (name.starts_with("KEY_") || name.starts_with("BTN_")).then(|| {
        let code = name.parse::<evdev::KeyCode>().map(|code| code.0);
        code.map_err(|_| node.expected("a key's code as evtest prints it, such as \"KEY_F1\""))
    })
}

fn read_encoder(fields: &mut Fields, chip: &GpioChip) -> Option<Encoder> {
    let [a, b] = ["a", "b"].map(|key| fields.require(key, "20", |node| read_line(node, chip)));
    let transitions =
        fields.get("transitions", |node| node.choice(&[("1", 1), ("2", 2), ("4", 4)]));
    let rests_high = fields.get("rest", |node| node.choice(&[("high", true), ("low", false)]));
    let (pull, reverse) = (read_pull(fields).unwrap_or(Pull::Up), fields.flag("reverse"));
    Some(Encoder {
        lines: [a?, b?],
        pull,
        transitions: transitions.unwrap_or(4),
        rests_high,
        reverse,
    })
}

/// The chip, and those of its inputs that are free.
fn read_key_chip(fields: &mut Fields, bus: &Bus) -> Option<(KeyChip, I2cPort, Vec<u8>)> {
    let chips = [("backpack", false), ("cap1166", true)];
    match (fields.require("chip", "\"backpack\"", |node| node.choice(&chips))?, bus) {
        (true, _) => {
            let device = bus.i2c_port().map_or(I2cPort::HEADER, |port| &port.device).into();
            let port =
                read_i2c(fields, "i2c_device", I2cPort { device, address: 0x2c }, &[0x28..=0x2c]);
            Some((KeyChip::Cap1166, port, (0..6).collect()))
        }
        (false, Bus::Backpack(backpack)) if backpack.expander != Expander::Pcf8574 => {
            let ports = backpack.expander.ports() as u8;
            let is_free = |pin: &u8| {
                !backpack.light.contains(pin)
                    && backpack.outputs.iter().all(|output| output.1 != *pin)
            };
            Some((
                KeyChip::Expander { ports },
                backpack.port.clone(),
                (0..8 * ports).filter(is_free).collect(),
            ))
        }
        _ => {
            fields.error("chip", "only an MCP23008 or MCP23017 backpack has pins for keys; set i2c_keys = false, or remove it");
            None
        }
    }
}

fn read_i2c_keys(fields: &mut Fields, bus: &Bus) -> Option<I2cKeys> {
    fields.ignore(&["keys"]);
    let (chip, port, mut free) = read_key_chip(fields, bus)?;
    let (mut keys, diagnostics) = (Vec::new(), fields.diagnostics);
    each_key(fields, "keys", |key, Entry { node, .. }| {
        let at = free.iter().position(|pin| node.whole(0..=15) == Ok((*pin).into()));
        let at =
            at.ok_or_else(|| node.expected(&format!("one of the chip's free inputs: {free:?}")))?;
        let pin = free.remove(at);
        // Microchip's datasheet has called GPA7 and GPB7 outputs only since its revision D.
        if chip == (KeyChip::Expander { ports: 2 }) && pin % 8 == 7 {
            let message = format!(
                "key {}: pin {pin} of an MCP23017 is meant only as an output, and reading it can upset the bus; use another pin",
                quoted(&key)
            );
            diagnostics.warning(&node.location, message);
        }
        keys.push((key, pin));
        Ok(())
    });
    Some(I2cKeys { chip, port, keys })
}

fn read_timing(fields: &mut Fields) -> KeyTiming {
    let usual = KeyTiming::default();
    let mut span = |key, shortest: u32, usual: Nanos| {
        let given = fields.get(key, |node| node.whole(shortest..=10_000));
        given.map_or(usual, |milliseconds| Nanos::from(milliseconds) * MILLISECOND)
    };
    KeyTiming {
        debounce: span("debounce_ms", 1, usual.debounce),
        long: span("long_ms", 100, usual.long),
        repeat_after: span("repeat_after_ms", 100, usual.repeat_after),
        repeat_every: span("repeat_ms", 20, usual.repeat_every),
        repeating: fields.get("repeat", key::list).unwrap_or(usual.repeating),
    }
}

fn read_devices(node: &Node) -> Parsed<Vec<String>> {
    const MOST: usize = 8;
    let device = |item: &Node| {
        let name = item
            .text()
            .ok()
            .filter(|name| !name.trim().is_empty() && !name.contains(char::is_control));
        name.ok_or_else(|| item.expected("an input device's name or path, such as \"button@11\""))
    };
    if node.items().len() > MOST {
        return Err(format!("the limit is {MOST} input devices a panel; remove some"));
    }
    node.items().iter().map(device).collect()
}

pub fn read(fields: &mut Fields, chip: &GpioChip, bus: &Bus) -> Keypad {
    let (mut buttons, mut renamed, diagnostics) = (Vec::new(), Vec::new(), fields.diagnostics);
    each_key(fields, "keys", |key, Entry { node, .. }| {
        match (device_code(node), &node.value) {
            (Some(code), _) => renamed.push((key, code?)),
            (_, Value::Table(_)) => buttons
                .extend(Fields::read(node, diagnostics, |fields| read_button(fields, key, chip))),
            _ => buttons.push(Button {
                key,
                line: read_line(node, chip)?,
                pull: Pull::Up,
                active_high: false,
            }),
        }
        Ok(())
    });
    let keypad = Keypad {
        chip: chip.clone(),
        buttons,
        encoder: fields.table("encoder", |table| read_encoder(table, chip)).flatten(),
        devices: fields.get("input", read_devices).unwrap_or_default(),
        renamed,
        i2c: fields.table("i2c_keys", |table| read_i2c_keys(table, bus)).flatten(),
        timing: fields.table("key_timing", read_timing).unwrap_or_default(),
    };
    if let Err(error) = limits::KEYS.check(keypad.keys().len()) {
        fields.error("keys", error.to_string());
    }
    if !keypad.renamed.is_empty() && fields.node("input").is_none() {
        fields.error("keys", "a key's code needs a device that sends it; add input = \"NAME\"");
    }
    keypad
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wiring::testing::{errors, panel};

    const PANEL: &str =
        "controller = 'hd44780'\npins = { data = [22, 23, 24, 25], rs = 4, e = 17 }\n";

    #[test]
    fn keys_come_from_buttons_knobs_devices_and_boards() {
        let keys = |text: &str| panel(text).keypad.keys().join(" ");
        let all = "keys = { Enter = 13, A = { pin = 'GPIO5', active_high = true }, F = 'key_f1' }\nencoder = { a = 20, b = 21 }\ninput = 'pad'";
        assert_eq!(keys(&format!("{PANEL}{all}")), "up down enter A F");
        assert_eq!(panel(&format!("{PANEL}{all}")).keypad.buttons[1].pull, Pull::Down);
        assert_eq!(keys("board = 'gfx-hat'"), "up down left right enter back");
        assert_eq!(keys("board = 'adafruit-plate'"), "up down left right enter");
        assert_eq!(keys("board = 'reprap-12864'\nkeys.back = 26"), "up down enter back");
        assert_eq!(keys("board = 'mks-mini12864'\nencoder = false"), "enter");
    }

    #[test]
    fn a_key_that_cannot_work_is_refused_with_the_fix() {
        let many: Vec<String> = (0..65).map(|n| format!("k{n} = 'LINE{n}'")).collect();
        let many = format!("{PANEL}keys = {{ {} }}", many.join(", "));
        for (text, expected) in [
            (format!("{PANEL}keys.up = 17"), "line 17 is both e of panel p"),
            (
                format!("{PANEL}keys.up = 5\nencoder = {{ a = 5, b = 6 }}"),
                "and encoder a of panel p",
            ),
            (format!("{PANEL}keys.'a b' = 5"), "no space"),
            (format!("{PANEL}keys.a = 'KEY_A'"), "add input"),
            (format!("{PANEL}encoder = {{ a = 5, b = 6, transitions = 3 }}"), "transitions: "),
            (many, "the limit is 64 keys"),
            (
                "board = 'adafruit-plate'\ni2c_keys.keys.up = 6".into(),
                "free inputs: [0, 1, 2, 3, 4, 5]",
            ),
            ("board = 'pcf8574'\ni2c_keys.chip = 'backpack'".into(), "only an MCP23008"),
        ] {
            let found = errors(&format!("[panel.p]\n{text}")).concat();
            assert!(found.contains(expected), "{found}");
        }
    }

    #[test]
    fn a_key_on_an_output_only_pin_of_an_mcp23017_gets_a_warning() {
        let warnings = |expander: &str, pin: u8| {
            let text = format!(
                "[panel.p]\ncontroller = 'hd44780'\nbus = 'i2c'\ni2c_keys = {{ chip = 'backpack', keys.up = {pin} }}\n\
                 backpack = {{ expander = '{expander}', rs = 0, e = 1, d4 = 2, d5 = 3, d6 = 4, d7 = 5 }}"
            );
            crate::wiring::testing::read(&text).unwrap().1.len()
        };
        assert_eq!([6, 7, 8, 15].map(|pin| warnings("mcp23017", pin)), [0, 1, 0, 1]);
        assert_eq!(warnings("mcp23008", 7), 0);
    }
}
