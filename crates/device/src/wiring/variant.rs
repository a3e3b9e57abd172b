//! The keys that belong to one controller: how a module differs from the datasheet's.

use base::frame::{CharacterRom, ChineseRom};
use base::options::{Fields, Node, Parsed, Value};

use super::segment_map;
use crate::hardware::catalog::{BusKind, Family};
use crate::hardware::{CharacterChip, Characters, Controller, DotChip, Drive, Selects, Signal};

/// Every key that some controller takes.
pub const KEYS: [&str; 15] = [
    "select",
    "rom",
    "cell",
    "layout",
    "row_addresses",
    "bias",
    "regulation_ratio",
    "booster",
    "max_volts",
    "volume",
    "column_offset",
    "seg_reverse",
    "com_reverse",
    "icon_row",
    "glass",
];

/// Corrects `size` if the controller cannot drive it.
pub fn read(
    family: Family,
    bus: BusKind,
    fields: &mut Fields,
    size: &mut (u32, u32),
    wired: &[Signal],
) -> Controller {
    match family {
        Family::Ks0108 => ks0108(fields, size, wired),
        Family::St7066u(chip) => st7066u(chip, fields, size, wired),
        Family::St7920 => st7920(fields, size),
        Family::St7567(chip) => st7567(chip, bus, fields, size),
        Family::Ht1621 => ht1621(fields, size),
    }
}

fn restrict_size(
    fields: &Fields,
    size: &mut (u32, u32),
    allowed: bool,
    default: (u32, u32),
    sizes: &str,
) {
    if !allowed {
        fields.error(
            "size",
            format!("size: this controller cannot drive {}x{}; use {sizes}", size.0, size.1),
        );
        *size = default;
    }
}

fn ks0108(fields: &mut Fields, size: &mut (u32, u32), wired: &[Signal]) -> Controller {
    restrict_size(
        fields,
        size,
        matches!(size, (128 | 192 | 256, 64)),
        (192, 64),
        "128x64, 192x64 or 256x64",
    );
    let chips = size.0 as usize / 64;
    let lines = Signal::SELECTS.iter().filter(|select| wired.contains(select)).count();
    let word = Node::from(Value::Text("active-low".into()));
    let selects = read_selects(fields.node("select").unwrap_or(&word), chips, lines);
    Controller::Ks0108(selects.unwrap_or_else(|problem| {
        if lines > 0 {
            let key = if fields.node("select").is_some() { "select" } else { "pins" };
            fields.error(key, problem);
        }
        Selects { patterns: vec![0; chips], idle: 0, line_per_chip: false }
    }))
}

fn read_selects(node: &Node, chips: usize, lines: usize) -> Parsed<Selects> {
    let all_high = (1u8 << lines) - 1;
    let coded = |patterns: Vec<u8>| {
        let idle = (0..=all_high).rev().find(|levels| !patterns.contains(levels)).unwrap_or(0);
        Selects { patterns, idle, line_per_chip: false }
    };
    if let Value::List(rows) = &node.value {
        let pattern = |row: &Node| -> Option<u8> {
            let levels = row
                .bytes()
                .ok()
                .filter(|l| l.len() == lines && l.iter().all(|level| *level < 2))?;
            Some(levels.iter().rev().fold(0, |pattern, level| pattern << 1 | level))
        };
        let distinct =
            |p: &Vec<u8>| p.len() == chips && (1..chips).all(|i| !p[..i].contains(&p[i]));
        return rows.iter().map(pattern).collect::<Option<Vec<u8>>>().filter(distinct).map(coded).ok_or_else(|| {
            format!("select needs {chips} different rows, one for each chip, of {lines} levels each, as in [[0, 1], [1, 0]]")
        });
    }
    let idle = node
        .choice(&[("active-low", Some(all_high)), ("active-high", Some(0)), ("binary", None)])
        .map_err(|problem| format!("select: {problem}"))?;
    match idle {
        Some(idle) if lines == chips => Ok(Selects {
            patterns: (0..chips).map(|chip| idle ^ 1 << chip).collect(),
            idle,
            line_per_chip: true,
        }),
        None if 1 << lines >= chips => Ok(coded((0..chips as u8).collect())),
        _ => Err(format!(
            "a panel {} dots wide has {chips} chips, but cs has {lines} lines; list one for each chip, correct size, or set select = \"binary\" for coded lines",
            chips * 64
        )),
    }
}

fn st7066u(
    chip: CharacterChip,
    fields: &mut Fields,
    size: &mut (u32, u32),
    wired: &[Signal],
) -> Controller {
    restrict_size(
        fields,
        size,
        matches!(size, (1..=40, 1 | 2 | 4)),
        (8, 2),
        "up to 40 columns and 1, 2 or 4 rows, as in 16x2",
    );
    let (columns, rows) = *size;
    let two_chips = columns * rows > 80;
    if two_chips && !wired.contains(&Signal::E2) {
        fields.error("size", format!("a {columns}x{rows} panel has two chips; use the parallel bus with both enables, as in e = [17, 27]"));
    } else if !two_chips && wired.contains(&Signal::E2) {
        fields.error("pins", "only a 40x4 panel has two enables; give e one line, or correct size");
    }
    use CharacterRom::{A00, A02, B0, Cyrillic};
    let roms =
        [("A00", A00), ("A02", A02), ("0B", B0), ("cyrillic", Cyrillic), ("0A", A00), ("0R", A02)];
    let cell_height = fields
        .get("cell", |node| node.choice(&[("5x8", 8), ("5x11", 11), ("5x10", 11)]))
        .unwrap_or(8);
    let layout = fields.get("layout", |node| node.choice(&[("split", true), ("linear", false)]));
    let split = layout.unwrap_or(*size == (16, 1) && cell_height == 8);
    if layout.is_some() && (rows != 1 || (split && columns % 2 == 1)) {
        fields.error(
            "layout",
            "layout is for one-row panels, and \"split\" needs an even width; remove it",
        );
    }
    if cell_height == 11 && (rows != 1 || split) {
        fields.error("cell", "the chip has 5x11 cells only in one-line mode; use a one-row panel with layout = \"linear\", or remove cell");
    }
    let (pieces, length) = if split { (2, columns / 2) } else { (rows, columns) };
    let row_addresses =
        fields.get("row_addresses", |node| read_row_addresses(node, pieces, length, two_chips));
    let (chip, rom) = match chip {
        CharacterChip::St7032 { booster } => {
            if cell_height == 11 {
                fields.error("cell", "an ST7032 has only 5x8 cells; remove cell");
            }
            let booster = fields.get("booster", Node::flag).unwrap_or(booster);
            (CharacterChip::St7032 { booster }, CharacterRom::St7032)
        }
        _ => (chip, fields.get("rom", |node| node.choice(&roms)).unwrap_or(A00)),
    };
    Controller::St7066u(Characters { chip, rom, cell_height, split, row_addresses })
}

fn read_row_addresses(node: &Node, count: u32, length: u32, two_chips: bool) -> Parsed<Vec<u8>> {
    let addresses = node.bytes()?;
    if addresses.len() != count as usize {
        return Err(format!(
            "this panel needs {count} addresses; give one for each row, as in [0x00, 0x40]"
        ));
    }
    for (index, start) in addresses.iter().map(|address| u32::from(*address)).enumerate() {
        let in_ram = if count == 1 {
            start + length <= 80
        } else {
            start < 0x80 && (start & 0x3f) + length <= 40
        };
        let same_chip = if two_chips { index / 2 * 2 } else { 0 };
        if !in_ram
            || addresses[same_chip..index]
                .iter()
                .any(|other| u32::from(*other).abs_diff(start) < length)
        {
            return Err(format!(
                "a row at {start:#04x} overlaps another or leaves the RAM; keep rows apart, within 0x00-0x27 and 0x40-0x67"
            ));
        }
    }
    Ok(addresses)
}

fn st7920(fields: &mut Fields, size: &mut (u32, u32)) -> Controller {
    let allowed = matches!(size, (128, 64) | (144 | 160 | 192 | 256, 32));
    restrict_size(fields, size, allowed, (128, 64), "128x64, 144x32, 160x32, 192x32 or 256x32");
    use ChineseRom::{Big5, Gb2312};
    let roms = [("gb2312", Gb2312), ("big5", Big5), ("0B", Gb2312), ("0A", Big5)];
    Controller::St7920(fields.get("rom", |node| node.choice(&roms)).unwrap_or(Gb2312))
}

fn st7567(chip: DotChip, bus: BusKind, fields: &mut Fields, size: &mut (u32, u32)) -> Controller {
    restrict_size(
        fields,
        size,
        matches!(size, (8..=132, 32 | 64)),
        (128, 64),
        "32 or 64 rows and up to 132 columns, as in 128x64",
    );
    let spare_columns = 132 - size.0;
    let seg_reverse = fields.flag("seg_reverse");
    let ratio = |node: &Node| {
        let step = node.number().map(|ratio| (ratio - 3.0) * 2.0).unwrap_or(-1.0);
        (0..8)
            .find(|known| f64::from(*known) == step)
            .ok_or_else(|| node.expected("3.0 to 6.5, in steps of 0.5"))
    };
    let drive = Drive {
        chip,
        usual_volume: fields.get("volume", |node| Ok(node.whole(0..=63)? as u8)),
        bias_seventh: fields
            .get("bias", |node| node.choice(&[("1/9", false), ("1/7", true)]))
            .unwrap_or(false),
        ratio_step: fields.get("regulation_ratio", ratio).unwrap_or(4),
        booster_five: fields
            .get("booster", |node| node.whole(4..=5))
            .map_or(chip == DotChip::St7567 && bus != BusKind::I2c, |times| times == 5),
        max_volts: fields
            .get("max_volts", |node| {
                node.number()
                    .ok()
                    .filter(|v| (4.0..=13.65).contains(v))
                    .ok_or_else(|| node.expected("4 to 13.65 volts"))
            })
            .unwrap_or(10.0),
        column_offset: fields
            .get("column_offset", |node| node.whole(0..=spare_columns))
            .unwrap_or(if seg_reverse { spare_columns } else { 0 }),
        seg_reverse,
        com_reverse: fields.get("com_reverse", Node::flag).unwrap_or(true),
        icon_row: fields.flag("icon_row"),
    };
    if drive.volts(0) > drive.max_volts {
        let message = format!(
            "this ratio gives {:.2} V at the lowest contrast, over the ceiling of {} V; lower regulation_ratio or raise max_volts",
            drive.volts(0),
            drive.max_volts
        );
        fields.error("max_volts", message);
    } else if let Some(volts) = drive
        .usual_volume
        .map(|volume| drive.volts(volume))
        .filter(|volts| *volts > drive.max_volts)
    {
        let message = format!(
            "volume gives {volts:.2} V, so the panel starts at the ceiling of {} V; lower volume or raise max_volts",
            drive.max_volts
        );
        fields.diagnostics.warning(fields.location("volume"), message);
    }
    Controller::St7567(drive)
}

fn ht1621(fields: &mut Fields, size: &mut (u32, u32)) -> Controller {
    let map = fields.table("glass", segment_map::read).unwrap_or_else(segment_map::gdm0103);
    let own = (map.digits.len().max(1) as u32, 1);
    let agrees = fields.node("size").is_none() || *size == own;
    restrict_size(fields, size, agrees, own, "a glass table to describe other digits");
    *size = own;
    Controller::Ht1621(map)
}
