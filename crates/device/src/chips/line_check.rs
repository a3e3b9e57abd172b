//! Finds a stuck or bridged data line from what test patterns read back as.

/// A walking one, then a walking zero.
pub const PATTERNS: [u8; 16] = [1, 2, 4, 8, 16, 32, 64, 128, !1, !2, !4, !8, !16, !32, !64, !128];

pub fn fill(length: usize) -> Vec<u8> {
    PATTERNS.iter().copied().cycle().take(length).collect()
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum LineFault {
    #[error("data line d{bit} is stuck {}; look for a break or a short on it", if *.high { "high" } else { "low" })]
    Stuck { bit: u8, high: bool },
    #[error(
        "data lines d{0} and d{1} are bridged; look for a solder bridge or crushed cable between them"
    )]
    Bridged(u8, u8),
    #[error("the module does not answer; check its power, its cable, and the rw, e and cs lines")]
    Silent,
    #[error(
        "chip {0} of the module reads back wrong, and no single data line explains it; check its select or enable line, the level shifter's direction, and the waits"
    )]
    Garbled(usize),
}

/// Finds the one line that is stuck, or the one pair that always reads the same.
fn culprit(bytes: &[u8], four_bit: bool) -> Option<LineFault> {
    let halves = bytes.iter().flat_map(|byte| [byte & 0xf0, byte << 4]);
    let samples: Vec<u8> = if four_bit { halves.collect() } else { bytes.into() };
    let lines = if four_bit { 4..8 } else { 0..8 };
    let always = |holds: &dyn Fn(u8) -> bool| samples.iter().all(|sample| holds(*sample));
    let mut suspects = Vec::new();
    for bit in lines {
        let stuck = [false, true]
            .into_iter()
            .filter(|high| always(&|sample| (sample >> bit & 1 == 1) == *high));
        suspects.extend(stuck.map(|high| LineFault::Stuck { bit, high }));
        let twins = (bit + 1..8)
            .filter(|other| always(&|sample| (sample >> bit ^ sample >> other) & 1 == 0));
        suspects.extend(twins.map(|other| LineFault::Bridged(bit, other)));
    }
    (suspects.len() == 1).then(|| suspects.remove(0))
}

/// `echoes` come from the host's own pins, and `chips` from each chip's RAM.
pub fn judge(echoes: &[u8], chips: &[Vec<u8>], four_bit: bool) -> Option<LineFault> {
    let wrong_chip = chips.iter().position(|bytes| *bytes != fill(bytes.len()))?;
    let all = chips.concat();
    culprit(echoes, four_bit).or_else(|| match all.iter().all(|byte| *byte == all[0]) {
        true => Some(LineFault::Silent),
        false => culprit(&all, four_bit).or(Some(LineFault::Garbled(wrong_chip + 1))),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_beyond_the_level_shifter_is_found_from_the_ram_alone() {
        let through = |wire: fn(u8) -> u8| {
            judge(&PATTERNS, &[fill(32).into_iter().map(wire).collect()], false)
        };
        assert_eq!(through(|byte| byte), None);
        assert_eq!(through(|byte| byte | 8), Some(LineFault::Stuck { bit: 3, high: true }));
        assert_eq!(
            through(|byte| if byte & 6 == 6 { byte } else { byte & !6 }),
            Some(LineFault::Bridged(1, 2))
        );
        assert_eq!(through(|_| 0xff), Some(LineFault::Silent));
        assert_eq!(judge(&PATTERNS, &[fill(32), vec![0; 32]], false), Some(LineFault::Garbled(2)));
    }
}
