//! The built-in boards, and how a panel's own keys override a board's.

use base::options::{Diagnostics, Entry, Fields, Location, Node, Parsed, Value, choose, fold};
use base::quoted;

use super::{light, pins};
use crate::chips::catalog;

/// The name and text of each file in config/boards.
const FILES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/boards.rs"));
/// A board's keys that are dropped if the panel chooses another bus.
const BUS_KEYS: [&str; 5] = ["pins", "device", "address", "speed_hz", "backpack"];

pub struct Board {
    pub name: &'static str,
    pub title: String,
    /// The I2C addresses that the board's display may have.
    pub addresses: Vec<u8>,
    /// The board is sold with either an SSD1306 or an SH1106, whatever its listing says.
    pub has_either_oled: bool,
    /// On 5 V, its inputs need a buffer.
    pub is_buffered: bool,
    /// How to tell it from others that look the same.
    pub revision: Option<String>,
    pub warnings: Vec<String>,
    /// Each signal or supply, and its label on the board. A board that plugs onto the header has none.
    pub wiring: Vec<(String, String)>,
    /// Its panel's keys, as they are written.
    pub settings: &'static str,
    panel: Node,
}

/// Why an e-paper board that is not in the list cannot be driven. A "did you mean" would lead its owner
/// to a look-alike, whose settings may harm the glass.
fn refusal(name: &str) -> Option<String> {
    let plain = name.to_lowercase().replace(['-', '_', ' ', '(', ')'], "").replace('.', "in");
    let has = |words: &[&str]| words.iter().any(|word| plain.contains(word));
    if !has(&["epaper", "eink", "epd", "inky"]) {
        return None;
    }
    let size = ["2in13", "2in7", "2in9", "4in2"].into_iter().find(|size| plain.contains(size));
    let after_size = size.and_then(|size| plain.split(size).nth(1)).unwrap_or_default();
    let reason = if after_size.starts_with(['b', 'c', 'g'])
        || has(&["color", "colour", "red", "yellow"])
    {
        "has three or more colours, and updates meant for black and white may damage it"
    } else if has(&["inky"]) || after_size.contains(['1', '3']) {
        "needs a waveform to be uploaded, or has another chip, and a wrong waveform damages the glass"
    } else {
        "is not a revision that lcdbus knows, and a look-alike's settings may damage it"
    };
    let known = FILES
        .iter()
        .map(|file| file.0)
        .filter(|name| name.contains("epaper") || name.contains("eink"));
    let known = Vec::from_iter(known).join(", ");
    Some(format!(
        "{} {reason}; the e-paper that works is {known}, and lcdbus boards NAME says how to tell each",
        quoted(name)
    ))
}

impl Board {
    fn parse(name: &'static str, text: &'static str, diagnostics: &Diagnostics) -> Self {
        let file = base::options::parse(name, text.as_bytes(), diagnostics);
        let texts = |node: &Node| node.items().iter().map(Node::text).collect();
        let labels = |node: &Node| {
            node.entries().iter().map(|entry| Ok((entry.key.clone(), entry.node.text()?))).collect()
        };
        Fields::read(&file, diagnostics, |fields| Self {
            name,
            title: fields
                .require("title", "\"Its name in a shop\"", Node::text)
                .unwrap_or_default(),
            addresses: fields.get("addresses", Node::bytes).unwrap_or_default(),
            has_either_oled: fields.flag("either_oled"),
            is_buffered: fields.flag("buffered"),
            revision: fields.get("revision", Node::text),
            warnings: fields.get("warnings", texts).unwrap_or_default(),
            wiring: fields.get("wiring", labels).unwrap_or_default(),
            settings: text.split_once("[panel]\n").map_or("", |parts| parts.1),
            panel: fields.node("panel").unwrap_or(&file).clone(),
        })
    }

    pub fn all() -> impl Iterator<Item = Self> {
        FILES.iter().map(|(name, text)| Self::parse(name, text, &Diagnostics::default()))
    }

    pub fn named(name: &str) -> Parsed<Self> {
        let files: Vec<_> = FILES.iter().map(|file| (file.0, *file)).collect();
        let (name, text) =
            choose(name, &files).map_err(|problem| refusal(name).unwrap_or(problem))?;
        Ok(Self::parse(name, text, &Diagnostics::default()))
    }
}

/// A fault in what a board supplies is reported where the user named the board.
fn relocate(node: &mut Node, location: &Location) {
    node.location = location.clone();
    match &mut node.value {
        Value::List(items) => items.iter_mut().for_each(|item| relocate(item, location)),
        Value::Table(entries) => entries.iter_mut().for_each(|entry| {
            entry.location = location.clone();
            relocate(&mut entry.node, location);
        }),
        _ => {}
    }
}

/// Adds the board's keys that a table lacks. `false` takes one of them away.
fn inherit(own: &mut Node, board: &Node, identity: &dyn Fn(&str) -> String) {
    let Value::Table(entries) = &mut own.value else { return };
    for entry in board.entries() {
        let is_same = |own: &Entry| identity(&own.key) == identity(&entry.key);
        match entries.iter().position(is_same) {
            None => entries.push(entry.clone()),
            Some(at) if entries[at].node.flag() == Ok(false) && entry.node.flag().is_err() => {
                entries.remove(at);
            }
            Some(_) => {}
        }
    }
}

/// A panel's table with its board's keys filled in. Gives nothing if there is no such board.
pub fn expand(panel: &Node, diagnostics: &Diagnostics) -> Option<Node> {
    let mut own = panel.clone();
    let Some(named) = own.take("board") else { return Some(own) };
    let report = |problem| diagnostics.error(&named.location, format!("board: {problem}"));
    let mut board = named.text().and_then(|name| Board::named(&name)).map_err(report).ok()?.panel;
    relocate(&mut board, &named.location);

    let word = |table: &Node, key| Some(fold(&table.find(key)?.text().ok()?));
    let buses = word(&board, "controller")
        .and_then(|part| catalog::find(&part))
        .map_or(&[][..], |spec| spec.buses);
    let bus = buses.iter().find(|bus| word(&board, "bus").is_none_or(|name| name == bus.name));
    if word(&own, "bus").is_some_and(|name| bus.is_none_or(|bus| bus.name != name)) {
        BUS_KEYS.iter().for_each(|key| drop(board.take(key)));
    }
    let names_output =
        |table: &Node| light::OUTPUT_KEYS.iter().any(|key| table.find(key).is_some());
    if own.find("backlight").is_some_and(names_output) {
        board.take("backlight");
    }

    if let Value::Table(entries) = &mut own.value {
        for entry in entries {
            let key = fold(&entry.key);
            let Some(supplied) = board.find(&key) else { continue };
            match (key.as_str(), bus) {
                ("pins", Some(bus)) => {
                    inherit(&mut entry.node, supplied, &|key| pins::group(key, bus))
                }
                _ => inherit(&mut entry.node, supplied, &fold),
            }
        }
    }
    inherit(&mut own, &board, &fold);
    Some(own)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hardware::{Backlight, Signal};
    use crate::wiring::testing::{errors, module, panel};

    #[test]
    fn every_board_loads_alone_and_labels_each_of_its_lines() {
        let manual = include_str!("../../../../docs/boards.md");
        for (name, text) in FILES {
            let diagnostics = Diagnostics::default();
            let board = Board::parse(name, text, &diagnostics);
            assert_eq!(diagnostics.finish().unwrap(), [], "{name}");
            let panel = panel(&format!("board = '{name}'"));
            let is_labelled = |line: &str| board.wiring.iter().any(|(signal, _)| signal == line);
            assert!(
                board.wiring.is_empty() || panel.lines.iter().all(|used| is_labelled(&used.name)),
                "{name}"
            );
            let takes_miso =
                panel.module.line(Signal::Rs) == Some(&crate::hardware::Line::Offset(9));
            assert_eq!(board.wiring.is_empty() && !takes_miso, board.warnings.is_empty(), "{name}");
            let address = panel.module.bus.i2c_port().map(|port| port.address);
            assert!(address.is_none_or(|address| board.addresses.contains(&address)), "{name}");
            assert!(manual.contains(&format!(" `{name}`")), "{name}");
        }
    }

    #[test]
    fn a_key_beside_the_board_overrides_it() {
        let same = |board: &str, plain: &str| assert_eq!(module(board), module(plain), "{board}");
        let reprap = "board = 'RepRap_12864'\n";
        let st7920 = "controller = 'st7920'\nbus = 'serial'\npins = { clock = 23, data = 24";
        same(&format!("{reprap}pins = {{ RS = 4 }}"), &format!("{st7920}, cs = 4 }}"));
        same(&format!("{reprap}pins.cs = false"), &format!("{st7920} }}"));
        same(&format!("{reprap}bus = 'spi'"), "controller = 'st7920'\nbus = 'spi'");
        same(
            "board = 'g12864a'\npins = { d4 = 5, d5 = 6, d6 = 12, d7 = 13 }",
            "controller = 'st7920'\npins = { data = [5, 6, 12, 13], rs = 4, e = 17 }",
        );
        same(
            "board = 'pcf8574'\nsize = '20x4'\naddress = 0x3f",
            "controller = 'hd44780'\nsize = '20x4'\nbus = 'i2c'\naddress = 0x3f",
        );

        let hat = |keys: &str| module(&format!("board = 'gfx-hat'\n{keys}"));
        assert!(matches!(hat("backlight = { level = 20 }").backlight, Some(Backlight::Driver(..))));
        assert_eq!(hat("backlight = { pwm_pin = 18, color = 'white' }").lamps().len(), 1);
        assert_eq!(hat("backlight = false").backlight, None);
        assert!(hat("pins = { a0 = 4 }").has(Signal::Reset));
    }

    #[test]
    fn a_fault_is_reported_in_the_users_file() {
        assert_eq!(
            errors("[panel.p]\nboard = 'gfxhat'"),
            ["t.toml:2:9: board: \"gfxhat\" is not known; did you mean \"gfx-hat\"?"]
        );
        let found = errors("[panel.p]\nboard = 'gfx-hat'\npins = { rs = 5 }").concat();
        assert!(
            found
                .starts_with("t.toml:2:9: line 5 is both rs of panel p (at t.toml:3:15) and reset"),
            "{found}"
        );
        let found = errors("[panel.a]\nboard = 'grove-rgb'\n[panel.b]\nboard = 'aqm0802'").concat();
        assert!(found.contains("both at address 0x3e"), "{found}");
    }

    #[test]
    fn boards_warn_of_a_version_with_other_pins_and_of_a_need_for_five_volts() {
        let warnings = |name| Board::named(name).unwrap().warnings.concat();
        assert!(warnings("mks-mini12864").contains("A V3 has other pins"));
        assert!(warnings("grove-rgb").contains("It needs 5 V"));
        assert!(Board::named("grove-rgb").unwrap().wiring.iter().all(|pin| pin.0 != "supply"));
    }
}
