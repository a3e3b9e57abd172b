//! Which bit of an HT1621's RAM lights each segment of a glass.

use base::frame::RamBit;
use base::options::{Diagnostics, Entry, Fields, Node, Parsed, Value};

use crate::hardware::SegmentMap;

/// The GDM0103, from the same file that users copy to describe other glass.
pub fn gdm0103() -> SegmentMap {
    let diagnostics = Diagnostics::default();
    let file = base::options::parse(
        "gdm0103.toml",
        include_bytes!("../../../../config/glass/gdm0103.toml"),
        &diagnostics,
    );
    let glass = ["panel", "digits", "glass"]
        .iter()
        .fold(&file, |table, key| table.find(key).unwrap_or(table));
    SegmentMap { is_gdm0103: true, ..Fields::read(glass, &diagnostics, read) }
}

fn read_bit(node: &Node, commons: u8) -> Parsed<RamBit> {
    match node.bytes().as_deref() {
        Ok(&[address, bit]) if address < 32 && bit < commons => Ok((address, bit)),
        _ => Err(node.expected(&format!(
            "[address, bit], with an address of 0 to 31 and a bit of 0 to {}",
            commons - 1
        ))),
    }
}

/// Extras may share segments with each other, as the levels of a battery do.
fn read_extras(table: &Node, commons: u8, taken: &[RamBit]) -> Parsed<Vec<(String, Vec<RamBit>)>> {
    const MOST: usize = 128;
    let free_bit = |node: &Node| match read_bit(node, commons)? {
        (address, bit) if taken.contains(&(address, bit)) => Err(format!(
            "[{address:#04x}, {bit}] is part of a digit or the colon; give each extra its own bit"
        )),
        free => Ok(free),
    };
    let extra = |Entry { key, node, .. }: &Entry| {
        let is_list =
            node.items().first().is_some_and(|first| matches!(first.value, Value::List(_)));
        let bits = if is_list { node.items() } else { std::slice::from_ref(node) };
        Ok((key.clone(), bits.iter().map(free_bit).collect::<Parsed<_>>()?))
    };
    match table.entries().len() {
        1..=MOST => table.entries().iter().map(extra).collect(),
        _ => Err(table.expected(&format!("1 to {MOST} names, as in {{ battery = [0x06, 0] }}"))),
    }
}

pub fn read(fields: &mut Fields) -> SegmentMap {
    let commons = fields.get("commons", |node| node.whole(2..=4)).unwrap_or(4) as u8;
    let bias_third =
        fields.get("bias", |node| node.choice(&[("1/3", true), ("1/2", false)])).unwrap_or(true);
    let mut taken = Vec::new();
    let mut ram_bit = |node: &Node| match read_bit(node, commons)? {
        (address, bit) if taken.contains(&(address, bit)) => Err(format!(
            "[{address:#04x}, {bit}] already lights another segment; give each its own bit"
        )),
        free => {
            taken.push(free);
            Ok(free)
        }
    };
    let mut digits = Vec::new();
    for node in fields.node("digits").map_or(&[][..], Node::items).iter().take(32) {
        digits.push(Fields::read(node, fields.diagnostics, |digit| {
            ["a", "b", "c", "d", "e", "f", "g", "point"].map(|key| match key {
                "point" => digit.get(key, &mut ram_bit),
                _ => digit.require(key, "[0x01, 0]", &mut ram_bit),
            })
        }));
    }
    if digits.is_empty() {
        fields.error("digits", "the glass has no digits; list them from the left, as in digits = [{ a = [0x01, 0], ... }]");
    }
    let colon: Vec<RamBit> = fields
        .get("colon", |node| node.items().iter().map(&mut ram_bit).collect())
        .unwrap_or_default();
    let count = digits.len() as u32;
    let colon_after = fields
        .get("colon_after", |node| node.whole(1..=count.saturating_sub(1)))
        .unwrap_or(count / 2);
    let extras =
        fields.get("extras", |table| read_extras(table, commons, &taken)).unwrap_or_default();
    SegmentMap { digits, colon, colon_after, extras, commons, bias_third, is_gdm0103: false }
}
