//! What someone sees on a glass of segments, and how they read it.

use base::frame::{Glass, RamBit, Segments};

use crate::hardware::segment_map::SegmentMap;

/// How a person reads a set of lit segments. Digits come first, since 5 and S look alike.
#[rustfmt::skip]
const READINGS: [(char, &str); 43] = [
    (' ', ""), ('0', "ABCDEF"), ('1', "BC"), ('2', "ABDEG"), ('3', "ABCDG"), ('4', "BCFG"), ('5', "ACDFG"),
    ('6', "ACDEFG"), ('7', "ABC"), ('8', "ABCDEFG"), ('9', "ABCDFG"), ('-', "G"), ('_', "D"), ('=', "DG"),
    ('°', "ABFG"), ('A', "ABCEFG"), ('b', "CDEFG"), ('C', "ADEF"), ('c', "DEG"), ('d', "BCDEG"), ('E', "ADEFG"),
    ('F', "AEFG"), ('G', "ACDEF"), ('H', "BCEFG"), ('h', "CEFG"), ('I', "EF"), ('i', "E"), ('J', "BCDE"),
    ('L', "DEF"), ('N', "ABCEF"), ('n', "CEG"), ('o', "CDEG"), ('P', "ABEFG"), ('q', "ABCFG"), ('r', "EG"),
    ('t', "DEFG"), ('U', "BCDEF"), ('u', "CDE"), ('y', "BCDFG"), ('?', "ABEG"), ('\'', "B"), ('"', "BF"), ('‾', "A"),
];

pub fn segment_bits(names: &str) -> u8 {
    names.chars().filter_map(|name| "ABCDEFGP".find(name)).fold(0, |bits, index| bits | 1 << index)
}

fn segments(map: &SegmentMap, is_lit: impl Fn(&RamBit) -> bool) -> Segments {
    let digit = |bits: &[Option<RamBit>; 8]| {
        bits.iter().rev().fold(0, |lit, bit| lit << 1 | u8::from(bit.as_ref().is_some_and(&is_lit)))
    };
    Segments {
        digits: map.digits.iter().map(digit).collect(),
        colon: map.colon.iter().any(&is_lit),
        ram: Vec::new(),
    }
}

pub fn glass(map: &SegmentMap, is_lit: impl Fn(&RamBit) -> bool) -> Glass {
    let lit = segments(map, &is_lit);
    let extras = map.extras.iter().map(|(name, bits)| (name.clone(), bits.iter().all(&is_lit)));
    let mut reading = String::new();
    for (position, digit) in (1..).zip(&lit.digits) {
        let known = READINGS.iter().find(|(_, names)| segment_bits(names) == digit & 0x7f);
        reading.push(known.map_or('▒', |known| known.0));
        reading.extend((digit & 0x80 != 0).then_some('.'));
        reading.extend((lit.colon && position == map.colon_after).then_some(':'));
    }
    Glass::Segments {
        lit,
        all: segments(map, |_| true),
        colon_after: map.colon_after,
        reading,
        extras: extras.collect(),
    }
}
