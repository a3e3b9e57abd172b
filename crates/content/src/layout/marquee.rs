//! How far something that does not fit has slid. Texts, menus and LCDproc's scrollers all move by this.

use base::Nanos;

use super::motion::SHORTEST_FRAME;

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
    /// Rests at its start, and then moves on until its start has come round again.
    Looping {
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
            Self::Looping { distance, rest } => distance + rest - 1,
            Self::Endless { distance } => distance,
        }
    }

    /// How many steps it is from its start.
    pub fn position(self, beat: u64) -> i32 {
        let beat = beat % self.round().max(1);
        let outward = |beat: u64, distance, rest: u64| beat.saturating_sub(rest - 1).min(distance);
        let steps = match self {
            Self::OneWay { distance, rest } | Self::Looping { distance, rest } => {
                outward(beat, distance, rest)
            }
            Self::ToAndFro { distance, rest } => match beat.checked_sub(distance + rest) {
                None => outward(beat, distance, rest),
                Some(homeward) => distance - outward(homeward, distance, rest),
            },
            Self::Endless { .. } => beat,
        };
        steps as i32
    }
}

/// How one row of text that is too wide moves through its area.
#[derive(Clone, Copy)]
pub struct Slide {
    pub marquee: Marquee,
    pub beat: Nanos,
    /// How far it moves at each beat.
    pub stride: i32,
    /// How far behind the row a second copy follows, if it loops.
    pub lap: Option<i32>,
}

impl Slide {
    /// Moves a character of `cell` units in each `step`, until `excess` units have come into view.
    pub fn by_characters(excess: i32, cell: i32, step: Nanos) -> Self {
        let marquee =
            Marquee::OneWay { distance: (excess as u64).div_ceil(cell as u64), rest: USUAL_REST };
        Self { marquee, beat: step, stride: cell, lap: None }
    }

    /// Loops at the speed at which the usual font would step. If that would take too many frames, it moves
    /// several dots in each.
    pub fn by_dots(lap: i32, step: Nanos) -> Self {
        const USUAL_CELL: Nanos = 6;
        let stride = (SHORTEST_FRAME * USUAL_CELL).div_ceil(step);
        let (beat, distance) = (step * stride / USUAL_CELL, (lap as u64).div_ceil(stride));
        let marquee = Marquee::Looping { distance, rest: (USUAL_REST * step / beat).max(1) };
        Self { marquee, beat, stride: stride as i32, lap: Some((distance * stride) as i32) }
    }

    pub fn round(self) -> Nanos {
        self.marquee.round() * self.beat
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
        assert_eq!(path(Marquee::Looping { distance: 3, rest: 2 }), [0, 0, 1, 2, 0]);
        assert_eq!(path(Marquee::Endless { distance: 3 }), [0, 1, 2, 0]);
    }
}
