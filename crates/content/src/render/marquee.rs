//! How far something that does not fit has slid. Texts, menus and LCDproc's scrollers all move by this.

/// A marquee rests this many beats at each end.
pub const USUAL_REST: u64 = 4;

/// `distance` is in steps, and `rest` is how many beats it stays at an end, which is at least one.
#[derive(Clone, Copy)]
pub enum Marquee {
    /// Slides to its end, and then jumps back to its start.
    OneWay {
        distance: u64,
        rest: u64,
    },
    ToAndFro {
        distance: u64,
        rest: u64,
    },
    /// Never rests. After `distance` steps, it is back at its start.
    Endless {
        distance: u64,
    },
}

impl Marquee {
    /// After this many beats, it repeats.
    pub fn round(self) -> u64 {
        match self {
            Self::OneWay { distance, rest } => distance + 2 * rest,
            Self::ToAndFro { distance, rest } => 2 * (distance + rest),
            Self::Endless { distance } => distance,
        }
    }

    /// How many steps it is from its start.
    pub fn position(self, beat: u64) -> i32 {
        let beat = beat % self.round().max(1);
        let outward = |beat: u64, distance, rest: u64| beat.saturating_sub(rest - 1).min(distance);
        let steps = match self {
            Self::OneWay { distance, rest } => outward(beat, distance, rest),
            Self::ToAndFro { distance, rest } => match beat.checked_sub(distance + rest) {
                None => outward(beat, distance, rest),
                Some(homeward) => distance - outward(homeward, distance, rest),
            },
            Self::Endless { .. } => beat,
        };
        steps as i32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_shows_both_ends_and_repeats() {
        let path = |marquee: Marquee| {
            (0..=marquee.round()).map(|beat| marquee.position(beat)).collect::<Vec<_>>()
        };
        assert_eq!(path(Marquee::OneWay { distance: 2, rest: 2 }), [0, 0, 1, 2, 2, 2, 0]);
        assert_eq!(path(Marquee::ToAndFro { distance: 2, rest: 2 }), [0, 0, 1, 2, 2, 2, 1, 0, 0]);
        assert_eq!(path(Marquee::Endless { distance: 3 }), [0, 1, 2, 0]);
    }
}
