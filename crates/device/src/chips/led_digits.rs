//! The `glass` key of the TM1637 and the HT16K33: the name of a usual module, or a segment map.

use base::options::{Fields, Value};

use crate::hardware::segment_map::{self, RamSize, SegmentMap};
use crate::hardware::{Fitting, LedDigits, UsualDigits};

/// Segments a to g and the point, from the lowest bit up.
const IN_ORDER: [u8; 8] = [0, 1, 2, 3, 4, 5, 6, 7];

fn map_of(usual: UsualDigits) -> SegmentMap {
    match usual {
        UsualDigits::Clock => {
            let mut map = SegmentMap {
                colon: vec![(1, 7)],
                colon_after: 2,
                ..SegmentMap::of_bytes(0..4, IN_ORDER)
            };
            map.digits.iter_mut().for_each(|digit| digit[7] = None);
            map
        }
        UsualDigits::FourWithPoints => SegmentMap::of_bytes(0..4, IN_ORDER),
        UsualDigits::SixWithPoints => SegmentMap::of_bytes([2, 1, 0, 5, 4, 3], IN_ORDER),
        UsualDigits::SevenSegmentBackpack => SegmentMap {
            colon: vec![(4, 1)],
            colon_after: 2,
            ..SegmentMap::of_bytes([0, 2, 6, 8], IN_ORDER)
        },
        UsualDigits::FourteenSegmentBackpack => {
            let mut map = SegmentMap::of_bytes([0, 2, 4, 6], IN_ORDER);
            for (digit, low) in map.digits.iter_mut().zip([0, 2, 4, 6]) {
                let high = low + 1;
                digit[7] = Some((high, 6));
                map.inner.push([
                    (low, 7),
                    (high, 0),
                    (high, 1),
                    (high, 2),
                    (high, 3),
                    (high, 4),
                    (high, 5),
                ]);
            }
            map
        }
    }
}

/// Of the `known` modules that have the name, if one is given, the first of the right size is taken.
pub fn read(
    fields: &mut Fields,
    fitting: &mut Fitting,
    known: &[(&str, UsualDigits)],
    addresses: u8,
) -> LedDigits {
    let is_table = fields.node("glass").is_some_and(|node| matches!(node.value, Value::Table(_)));
    let size_of = |map: &SegmentMap| (map.digits.len().max(1) as u32, 1);
    let digits = if is_table {
        let map =
            fields.table("glass", |glass| segment_map::read(glass, RamSize { addresses, bits: 8 }));
        LedDigits { map: map.unwrap_or_default(), usual: None }
    } else {
        let mut names: Vec<(&str, &str)> = known.iter().map(|(name, _)| (*name, *name)).collect();
        names.dedup();
        let name = fields.get("glass", |node| node.choice(&names));
        let named = || {
            known
                .iter()
                .filter(|module| name.is_none_or(|name| name == module.0))
                .map(|module| module.1)
        };
        let usual =
            named().find(|usual| size_of(&map_of(*usual)) == fitting.size).or(named().next());
        LedDigits { map: usual.map(map_of).unwrap_or_default(), usual }
    };
    let size = size_of(&digits.map);
    if fields.node("size").is_some() && fitting.size != size {
        fitting.refuse_size(fields, size, &format!("{}x1, or another glass", size.0));
    }
    fitting.size = size;
    digits
}
