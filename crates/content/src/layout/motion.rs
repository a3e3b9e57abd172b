//! Time, for what moves: marquees, pages that turn, and blinking.

use std::collections::HashSet;
use std::ops::Range;

use base::{MILLISECOND, Nanos, SECOND};

use crate::view::Pace;

/// These liquid crystals take 200 to 350 ms to turn, so anything quicker is a blur.
const MARQUEE_STEP: Nanos = 350 * MILLISECOND;
const PAGE_TIME: Nanos = 3 * SECOND;

/// Nothing moves more often than 25 times a second. More would cost CPU, and no glass here would show it.
pub const SHORTEST_FRAME: Nanos = 40 * MILLISECOND;

pub fn marquee_step(own: Pace, panel: Pace) -> Nanos {
    own.marquee_ms.or(panel.marquee_ms).map_or(MARQUEE_STEP, |ms| Nanos::from(ms) * MILLISECOND)
}

pub fn page_time(own: Pace, panel: Pace) -> Nanos {
    own.page_ms.or(panel.page_ms).map_or(PAGE_TIME, |ms| Nanos::from(ms) * MILLISECOND)
}

/// The time of the frame that is being drawn. It also collects when the next frame is due.
#[derive(Default)]
pub struct FrameTime {
    pub now: Nanos,
    /// `now`, less the total time for which the screen has shown. Movement is timed from this, so
    /// it pauses while its screen is hidden.
    pub shown_since: Nanos,
    pub next_change: Option<Nanos>,
}

impl FrameTime {
    pub fn wake_at(&mut self, time: Nanos) {
        self.next_change = Some(self.next_change.map_or(time, |known| known.min(time)));
    }

    /// Counts whole periods since `start`, and asks for a new frame when the next period begins.
    pub fn beats(&mut self, start: Nanos, period: Nanos) -> u64 {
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
    /// When the current round began, counted in the time for which the screen has shown.
    start: Option<Nanos>,
}

impl Cycle {
    /// A cycle that has been running since its screen first showed.
    pub const FROM_THE_START: Self = Self { start: Some(0) };

    /// The cycle for a text that replaces `old`. A different message starts from its beginning. A
    /// similar one keeps its position, or else a text that changes every second could never show
    /// its end.
    pub fn carried_over(self, old: &Wording, new: &Wording) -> Self {
        if old.is_much_like(new) { self } else { Self::default() }
    }

    /// When the current round began.
    pub fn began(&mut self, round: Nanos, frame_time: &FrameTime) -> Nanos {
        let clock = frame_time.now.saturating_sub(frame_time.shown_since);
        let elapsed = clock.saturating_sub(*self.start.get_or_insert(clock));
        self.start = Some(clock - elapsed % round);
        frame_time.now - elapsed % round
    }

    /// Which of several pages shows, and from when to when.
    pub fn page(&mut self, stays: &[Nanos], frame_time: &FrameTime) -> (usize, Range<Nanos>) {
        let (mut page, mut came_up) = (0, self.began(stays.iter().sum(), frame_time));
        while came_up + stays[page] <= frame_time.now {
            (page, came_up) = (page + 1, came_up + stays[page]);
        }
        (page, came_up..came_up + stays[page])
    }
}
