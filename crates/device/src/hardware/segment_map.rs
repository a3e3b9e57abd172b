//! Which bit of a controller's RAM lights each segment of a glass.

use base::frame::{Kind, RamBit, Segments};
use base::options::{Entry, Fields, Node, Parsed, Value};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct SegmentMap {
    /// From the left: segments a to g, then the point.
    pub digits: Vec<[Option<RamBit>; 8]>,
    /// On fourteen segments, the other seven of each digit, in the order of `Segments::inner`.
    pub inner: Vec<[RamBit; 7]>,
    pub colon: Vec<RamBit>,
    /// How many digits stand left of the colon.
    pub colon_after: u32,
    /// Named sets of other segments, such as the bars of a battery.
    pub extras: Vec<(String, Vec<RamBit>)>,
}

impl SegmentMap {
    pub fn kind(&self) -> Kind {
        Kind::Segments {
            points: self.digits.iter().map(|digit| digit[7].is_some()).collect(),
            has_fourteen: !self.inner.is_empty(),
            colon_after: (!self.colon.is_empty()).then_some(self.colon_after as i32),
            extras: self.extras.clone(),
        }
    }

    /// Digits that each fill the byte at one address. `bits` are those of a to g and the point.
    pub fn of_bytes(addresses: impl IntoIterator<Item = u8>, bits: [u8; 8]) -> Self {
        let digits = addresses.into_iter().map(|address| bits.map(|bit| Some((address, bit))));
        Self { digits: digits.collect(), ..Self::default() }
    }

    /// What the first `length` addresses of RAM must hold to show `segments`.
    pub fn ram(&self, segments: &Segments, length: usize) -> Vec<u8> {
        let mut lit = if segments.colon { self.colon.clone() } else { Vec::new() };
        let set_in = |byte: u8| (0..8).filter(move |bit| byte >> bit & 1 == 1);
        for (digit, places) in segments.digits.iter().zip(&self.digits) {
            lit.extend(set_in(*digit).filter_map(|segment| places[segment]));
        }
        for (inner, places) in segments.inner.iter().zip(&self.inner) {
            lit.extend(set_in(*inner).filter_map(|segment| places.get(segment)));
        }
        let mut ram = segments.ram.clone();
        ram.resize(length, 0);
        for (address, bit) in lit {
            ram[usize::from(address)] |= 1 << bit;
        }
        ram
    }
}

/// How much of a controller's RAM drives segments.
#[derive(Clone, Copy)]
pub struct RamSize {
    pub addresses: u8,
    pub bits: u8,
}

fn read_bit(node: &Node, ram: RamSize) -> Parsed<RamBit> {
    match node.bytes().as_deref() {
        Ok(&[address, bit]) if address < ram.addresses && bit < ram.bits => Ok((address, bit)),
        _ => Err(node.expected(&format!(
            "[address, bit], with an address of 0 to {} and a bit of 0 to {}",
            ram.addresses - 1,
            ram.bits - 1
        ))),
    }
}

/// Extras may share segments with each other, as the levels of a battery do.
fn read_extras(table: &Node, ram: RamSize, taken: &[RamBit]) -> Parsed<Vec<(String, Vec<RamBit>)>> {
    const MOST: usize = 128;
    let free_bit = |node: &Node| match read_bit(node, ram)? {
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

pub fn read(fields: &mut Fields, ram: RamSize) -> SegmentMap {
    let mut taken = Vec::new();
    let mut ram_bit = |node: &Node| match read_bit(node, ram)? {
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
    let extras = fields.get("extras", |table| read_extras(table, ram, &taken)).unwrap_or_default();
    SegmentMap { digits, inner: Vec::new(), colon, colon_after, extras }
}
