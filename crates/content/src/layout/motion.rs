//! Time, for what moves: marquees, pages that turn, and blinking.

use std::collections::HashSet;
use std::ops::Range;

use base::{MILLISECOND, Nanos, SECOND};

use crate::surface::Surface;
use crate::view::Pace;

/// These liquid crystals take 200 to 350 ms to turn, so anything quicker is a blur.
const MARQUEE_STEP: Nanos = 350 * MILLISECOND;
const PAGE_TIME: Nanos = 3 * SECOND;

/// Nothing moves more often than 25 times a second. More would cost CPU, and no glass here would show it.
pub const SHORTEST_FRAME: Nanos = 40 * MILLISECOND;

pub fn marquee_step(own: Pace, panel: Pace) -> Nanos {
    own.marquee_ms.or(panel.marquee_ms).map_or(MARQUEE_STEP, |ms| Nanos::from(ms) * MILLISECOND)
}

pub fn page_time(own: Pace, surface: &Surface) -> Nanos {
    let wanted =
        own.page_ms.or(surface.pace.page_ms).map_or(PAGE_TIME, |ms| Nanos::from(ms) * MILLISECOND);
    wanted.max(surface.shortest_stay())
}

/// The time of the frame that is being drawn. It also collects when the next frame is due.
#[derive(Default)]
pub struct FrameTime {
    pub now: Nanos,
    /// `now`, less the total time for which the screen has shown. Movement is timed from this, so
    /// it pauses while its screen is hidden.
    pub shown_since: Nanos,
    pub next_change: Option<Nanos>,
    /// On a still glass no beat ever comes, and so all that moves stays at its start.
    pub is_still: bool,
}

impl FrameTime {
    pub fn new(now: Nanos, next_change: Option<Nanos>, surface: &Surface) -> Self {
        Self { now, shown_since: now, next_change, is_still: surface.is_still() }
    }

    fn time_shown(&self) -> Nanos {
        self.now.saturating_sub(self.shown_since)
    }

    pub fn wake_at(&mut self, time: Nanos) {
        self.next_change = Some(self.next_change.map_or(time, |known| known.min(time)));
    }

    /// Counts whole periods since `start`, and asks for a new frame when the next period begins.
    pub fn beats(&mut self, start: Nanos, period: Nanos) -> u64 {
        if self.is_still {
            return 0;
        }
        let beats = self.now.saturating_sub(start) / period;
        self.wake_at(start + (beats + 1) * period);
        beats
    }

    /// Whether something that blinks is hidden now.
    pub fn is_blinked_off(&mut self, phase: Nanos) -> bool {
        self.beats(self.shown_since, phase) % 2 == 1
    }
}

/// The first letters of a text, without its digits. They tell a text whose numbers change from a
/// new text.
pub struct Wording(Vec<char>);

impl Wording {
    const MOST_LETTERS: usize = 512;
    /// Texts are compared by runs of this many letters. Different texts seldom share one, and runs
    /// need no spaces between words.
    const RUN: usize = 4;

    pub fn of<'a>(texts: impl IntoIterator<Item = &'a str>) -> Self {
        let letters = texts.into_iter().flat_map(str::chars).filter(|c| c.is_alphabetic());
        Self(letters.take(Self::MOST_LETTERS).collect())
    }

    /// Whether most of the shorter text's runs are in the other text too.
    fn is_much_like(&self, other: &Self) -> bool {
        if self.0 == other.0 {
            return true;
        }
        let [own, others] =
            [self, other].map(|text| text.0.windows(Self::RUN).collect::<HashSet<_>>());
        2 * own.intersection(&others).count() > own.len().min(others.len())
    }
}

/// The position of a repeating movement, such as a marquee or the turning of pages.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Cycle {
    /// A moment, counted in the time for which the screen has shown, and how far into its round the
    /// movement was then.
    reference: Option<(Nanos, Nanos)>,
}

impl Cycle {
    /// A cycle that has been running since its screen first showed.
    pub const FROM_THE_START: Self = Self { reference: Some((0, 0)) };

    /// A cycle that is `elapsed` into its round now.
    pub fn at(elapsed: Nanos, frame_time: &FrameTime) -> Self {
        Self { reference: Some((frame_time.time_shown(), elapsed)) }
    }

    /// The cycle for a text that replaces another. A different message starts from its beginning. A
    /// similar one keeps its position, or else a text that changes every second could never show
    /// its end.
    pub fn carried_over(self, wordings: impl FnOnce() -> [Wording; 2]) -> Self {
        let is_much_like = |[old, new]: [Wording; 2]| old.is_much_like(&new);
        if self.reference.is_some() && is_much_like(wordings()) { self } else { Self::default() }
    }

    /// How far it is into the current round.
    pub fn elapsed(&mut self, round: Nanos, frame_time: &FrameTime) -> Nanos {
        let clock = frame_time.time_shown();
        let (then, before) = self.reference.unwrap_or((clock, 0));
        let elapsed = (before + clock).saturating_sub(then) % round;
        *self = Self::at(elapsed, frame_time);
        elapsed
    }

    /// Which of several pages shows, and from when to when.
    pub fn page(&mut self, stays: &[Nanos], frame_time: &FrameTime) -> (usize, Range<Nanos>) {
        let (mut page, mut elapsed) = (0, self.elapsed(stays.iter().sum(), frame_time));
        while stays[page] <= elapsed {
            (page, elapsed) = (page + 1, elapsed - stays[page]);
        }
        (page, frame_time.now.saturating_sub(elapsed)..frame_time.now + stays[page] - elapsed)
    }
}
