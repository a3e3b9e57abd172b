//! The past of one source, as a graph draws it.

use std::collections::VecDeque;
use std::time::Duration;

use base::{Nanos, SECOND};

use crate::view::Series;

/// A history has about as many points as the widest glass has dots.
const MOST_READINGS: usize = 256;
const MOST_STEPS: Nanos = 240;
/// Most sources are read this often.
const SHORTEST_STEP: Nanos = 2 * SECOND;

/// With no span, each reading is a point. With one, each point is the mean of a step of time.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct History {
    span_seconds: Option<u32>,
    /// The newest is last. With a span, it is the step that is under way.
    points: VecDeque<Option<f64>>,
    /// The number of that step, counted from the boot.
    step: u64,
    readings_in_step: u32,
    /// The source's present number, which lasts until its next reading.
    held: Option<f64>,
}

impl History {
    pub const SPANS: std::ops::RangeInclusive<u32> = 60..=7 * 86_400;

    pub fn new(span_seconds: Option<u32>) -> Self {
        Self { span_seconds, ..Self::default() }
    }

    /// The length of a step, and how many points there are at most.
    fn steps(&self) -> Option<(Nanos, usize)> {
        let span = Nanos::from(self.span_seconds?) * SECOND;
        let count = (span / SHORTEST_STEP).clamp(1, MOST_STEPS);
        Some((span / count, count as usize))
    }

    fn capacity(&self) -> usize {
        self.steps().map_or(MOST_READINGS, |(_, count)| count)
    }

    /// Tells whether the graph now looks different.
    fn push(&mut self, point: Option<f64>) -> bool {
        let is_full = self.points.len() >= self.capacity();
        let is_flat = self.points.iter().all(|past| *past == point);
        if is_full {
            self.points.pop_front();
        }
        self.points.push_back(point);
        !(is_full && is_flat)
    }

    /// When the step that is under way ends.
    pub fn next_step_at(&self) -> Option<Nanos> {
        self.steps().map(|(length, _)| (self.step + 1) * length)
    }

    /// Starts the steps that have begun by `now`. Tells whether the graph now looks different.
    pub fn advance(&mut self, now: Nanos) -> bool {
        let Some((length, count)) = self.steps() else { return false };
        let begun = (now / length).saturating_sub(self.step).min(count as u64);
        if self.points.is_empty() {
            self.points.resize(count, None);
        }
        if begun > 0 {
            (self.step, self.readings_in_step) = (now / length, 0);
        }
        (0..begun).fold(false, |has_changed, _| self.push(self.held) || has_changed)
    }

    /// Takes the source's number, or that it has none. Tells whether the graph now looks different.
    pub fn add(&mut self, number: Option<f64>, now: Nanos) -> bool {
        if self.span_seconds.is_none() {
            return number.is_some() && self.push(number);
        }
        let has_moved = self.advance(now);
        self.held = number;
        let (Some(number), Some(newest)) = (number, self.points.back_mut()) else {
            return has_moved;
        };
        self.readings_in_step += 1;
        let share = 1.0 / f64::from(self.readings_in_step);
        let old = newest.unwrap_or(number);
        let mean = if old == number { number } else { old * (1.0 - share) + number * share };
        newest.replace(mean) != Some(mean) || has_moved
    }

    pub fn series(&self) -> Series {
        Series { points: self.points.iter().copied().collect(), span_seconds: self.span_seconds }
    }

    pub fn span_seconds(&self) -> Option<u32> {
        self.span_seconds
    }

    /// The number of the newest step, which `restore` needs.
    pub fn step(&self) -> u64 {
        self.step
    }

    /// Takes points that were saved since the boot. The time since then is a gap.
    pub fn restore(&mut self, points: &[Option<f64>], step: u64, now: Nanos) {
        let held = self.held.take();
        self.points =
            points[points.len().saturating_sub(self.capacity())..].iter().copied().collect();
        if let Some((length, count)) = self.steps() {
            (self.step, self.readings_in_step) = (step.min(now / length), 1);
            (self.points.len()..count).for_each(|_| self.points.push_front(None));
            self.add(held, now);
        }
    }

    /// Replaces all that lies before the boot with `points`, which ended `gap` before it. At least one
    /// step stays empty, so that the reboot shows.
    pub fn set_before_the_boot(&mut self, points: &[Option<f64>], gap: Duration, now: Nanos) {
        let Some((length, count)) = self.steps() else { return };
        self.advance(now);
        let before_the_boot = (count as u64).saturating_sub(self.step + 1) as usize;
        let empty_steps = (gap.as_nanos() / u128::from(length)).clamp(1, count as u128) as usize;
        let mut newest_first = std::iter::repeat_n(&None, empty_steps).chain(points.iter().rev());
        for point in self.points.iter_mut().take(before_the_boot).rev() {
            *point = newest_first.next().copied().flatten();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn newest(history: &History, count: usize) -> Vec<Option<f64>> {
        history.series().points[history.points.len() - count..].into()
    }

    #[test]
    fn a_step_is_its_readings_mean_and_a_time_with_no_value_is_a_gap() {
        let mut history = History::new(Some(2400));
        for (second, number) in [(100, Some(1.0)), (105, Some(3.0)), (125, None), (150, Some(8.0))]
        {
            history.add(number, second * SECOND);
        }
        assert_eq!(
            newest(&history, 7),
            [None, Some(2.0), Some(3.0), Some(3.0), None, None, Some(8.0)]
        );
        assert_eq!(history.next_step_at(), Some(160 * SECOND));
    }

    #[test]
    fn any_span_takes_the_same_room_and_a_flat_line_stops_changing() {
        for (span, points) in [(60, 30), (3600, 240), (604_800, 240)] {
            let mut history = History::new(Some(span));
            for second in (0..700_000).step_by(500) {
                history.add(Some(0.1), second * SECOND);
            }
            assert_eq!(history.series().points, vec![Some(0.1); points]);
            assert!(!history.advance(800_000 * SECOND));
        }
    }

    #[test]
    fn points_from_before_a_reboot_move_when_the_length_of_the_gap_is_known() {
        let mut history = History::new(Some(2400));
        history.add(Some(9.0), 15 * SECOND);
        let earlier = [Some(1.0), Some(2.0)];
        history.set_before_the_boot(&earlier, Duration::ZERO, 15 * SECOND);
        assert_eq!(newest(&history, 6), [None, Some(1.0), Some(2.0), None, None, Some(9.0)]);
        history.set_before_the_boot(&earlier, Duration::from_secs(25), 15 * SECOND);
        assert_eq!(newest(&history, 6), [Some(1.0), Some(2.0), None, None, None, Some(9.0)]);
        history.set_before_the_boot(&earlier, Duration::from_secs(86_400), 15 * SECOND);
        assert_eq!(history.series().points.iter().flatten().count(), 1);
    }

    #[test]
    fn the_time_in_which_the_service_was_stopped_is_a_gap() {
        let (mut before, mut after) = (History::new(Some(2400)), History::new(Some(2400)));
        before.add(Some(5.0), 100 * SECOND);
        after.add(Some(6.0), 130 * SECOND);
        after.restore(&before.series().points, before.step(), 130 * SECOND);
        assert_eq!(newest(&after, 5), [None, Some(5.0), None, None, Some(6.0)]);
    }
}
