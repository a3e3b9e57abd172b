//! What someone sees on a glass of segments, and how they read it.

use base::frame::{Glass, Orientation, RamBit, Segments};

use crate::hardware::segment_map::SegmentMap;
use crate::hardware::{LedDigits, UsualDigits};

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

/// The characters that need more than seven segments, each with its outer segments and its spokes. A
/// spoke is named by where it points from the middle, on a numeric keypad: 7 is up and to the left.
#[rustfmt::skip]
const STARBURST_READINGS: [(char, &str, &str); 38] = [
    ('0', "ABCDEF", "19"), ('3', "ABCD", "6"), ('B', "ABCD", "268"), ('D', "ABCD", "28"), ('F', "AEF", "4"),
    ('G', "ACDEF", "6"), ('I', "AD", "28"), ('K', "EF", "349"), ('M', "BCEF", "79"), ('N', "BCEF", "37"),
    ('O', "ABCDEF", ""), ('Q', "ABCDEF", "3"), ('R', "ABEF", "346"), ('S', "ACD", "67"), ('T', "A", "28"),
    ('V', "EF", "19"), ('W', "BCEF", "13"), ('X', "", "1379"), ('Y', "", "279"), ('Z', "AD", "19"),
    ('/', "", "19"), ('\\', "", "37"), ('|', "", "28"), ('+', "", "2468"), ('*', "", "12346789"),
    ('<', "", "39"), ('>', "", "17"), ('%', "CF", "19"), ('?', "AB", "26"), ('\'', "", "8"), ('"', "F", "8"),
    ('$', "ACDF", "2468"), ('#', "BCD", "2468"), ('^', "", "13"), (']', "ABCD", ""), ('`', "", "7"),
    ('@', "ABDEF", "68"), ('&', "ADE", "3479"),
];

fn read_seven(lit: u8) -> Option<char> {
    READINGS.iter().find(|(_, names)| segment_bits(names) == lit).map(|known| known.0)
}

fn read_fourteen(outer: u8, inner: u8) -> Option<char> {
    let (ring, spokes) = (outer & 0x3f, inner << 1 | outer >> 6);
    let spoke_bits = |names: &str| {
        names.chars().filter_map(|name| "46789123".find(name)).map(|bit| 1 << bit).sum::<u8>()
    };
    let own = STARBURST_READINGS.iter().find(|(_, names, directions)| {
        (segment_bits(names), spoke_bits(directions)) == (ring, spokes)
    });
    let is_like_seven = spokes == 0 || spokes == spoke_bits("46");
    own.map(|known| known.0).or(if is_like_seven { read_seven(outer) } else { None })
}

fn segments(map: &SegmentMap, is_lit: impl Fn(&RamBit) -> bool) -> Segments {
    let digit = |bits: &[Option<RamBit>; 8]| {
        bits.iter().rev().fold(0, |lit, bit| lit << 1 | u8::from(bit.as_ref().is_some_and(&is_lit)))
    };
    let inner =
        |bits: &[RamBit; 7]| bits.iter().rev().fold(0, |lit, bit| lit << 1 | u8::from(is_lit(bit)));
    Segments {
        digits: map.digits.iter().map(digit).collect(),
        inner: map.inner.iter().map(inner).collect(),
        colon: map.colon.iter().any(&is_lit),
        ram: Vec::new(),
    }
}

fn read(lit: &Segments, colon_after: u32) -> String {
    let mut reading = String::new();
    for (position, digit) in (1..).zip(&lit.digits) {
        let known = match lit.inner.get(position as usize - 1) {
            Some(inner) => read_fourteen(digit & 0x7f, *inner),
            None => read_seven(digit & 0x7f),
        };
        reading.push(known.unwrap_or('▒'));
        reading.extend((digit & 0x80 != 0).then_some('.'));
        reading.extend((lit.colon && position == colon_after).then_some(':'));
    }
    reading
}

pub fn glass(map: &SegmentMap, is_lit: impl Fn(&RamBit) -> bool) -> Glass {
    let lit = segments(map, &is_lit);
    let extras = map.extras.iter().map(|(name, bits)| (name.clone(), bits.iter().all(&is_lit)));
    Glass::Segments {
        reading: read(&lit, map.colon_after),
        lit,
        all: segments(map, |_| true),
        colon_after: map.colon_after,
        extras: extras.collect(),
    }
}

/// Turns a model's glass into what a person sees on the mounted module.
pub fn as_mounted(glass: Glass, how: Orientation) -> Glass {
    match glass {
        Glass::Dots(dots) => Glass::Dots(dots.as_mounted(how)),
        Glass::Pixels { pixels, is_round } => {
            Glass::Pixels { pixels: pixels.as_mounted(how), is_round }
        }
        Glass::Segments { lit, all, colon_after, extras, .. } if how.quarter_turns == 2 => {
            let (lit, colon_after) = (lit.upside_down(), lit.digits.len() as u32 - colon_after);
            let reading = read(&lit, colon_after);
            Glass::Segments { lit, all: all.upside_down(), colon_after, reading, extras }
        }
        glass => glass,
    }
}

/// What the bits of each address light on a usual module, lowest bit first. Digits count from the
/// left. `P` is the point, `:` the colon, and a number is a spoke, as in `STARBURST_READINGS`.
fn wiring_of(usual: UsualDigits) -> Vec<(u8, usize, &'static str)> {
    const SEVEN: &str = "ABCDEFGP";
    match usual {
        UsualDigits::Clock => {
            vec![(0, 0, "ABCDEFG"), (1, 1, "ABCDEFG:"), (2, 2, "ABCDEFG"), (3, 3, "ABCDEFG")]
        }
        UsualDigits::FourWithPoints => (0..4).map(|at| (at, at.into(), SEVEN)).collect(),
        UsualDigits::SixWithPoints => {
            (0..6).map(|at| (at, usize::from(at / 3 * 3 + 2 - at % 3), SEVEN)).collect()
        }
        UsualDigits::SevenSegmentBackpack => {
            vec![(0, 0, SEVEN), (2, 1, SEVEN), (4, 1, " :"), (6, 2, SEVEN), (8, 3, SEVEN)]
        }
        UsualDigits::FourteenSegmentBackpack => (0..8)
            .map(|at| (at, usize::from(at / 2), if at % 2 == 0 { "ABCDEFG6" } else { "789123P" }))
            .collect(),
    }
}

/// The map of the glass that is really there.
pub fn map_of(digits: &LedDigits) -> SegmentMap {
    let Some(usual) = digits.usual else { return digits.map.clone() };
    let mut map = SegmentMap::default();
    for (address, digit, names) in wiring_of(usual) {
        map.digits.resize(map.digits.len().max(digit + 1), [None; 8]);
        for (bit, name) in (0..).zip(names.chars()) {
            if let Some(segment) = "ABCDEFGP".find(name) {
                map.digits[digit][segment] = Some((address, bit));
            } else if let Some(spoke) = "6789123".find(name) {
                map.inner.resize(digit + 1, [(0, 0); 7]);
                map.inner[digit][spoke] = (address, bit);
            } else if name == ':' {
                (map.colon, map.colon_after) = (vec![(address, bit)], digit as u32 + 1);
            }
        }
    }
    map
}
