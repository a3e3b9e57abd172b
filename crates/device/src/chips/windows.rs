//! The rectangles in which two colour frames differ, and their writes.

use std::ops::Range;

use base::frame::{Area, Pixels};

use super::driver::PixelRam;
use crate::wire::Plan;

/// A window takes six messages and as many changes of RS, which last about as long as this many pixels.
const PIXELS_WORTH_A_WINDOW: i32 = 128;

/// The runs of places that have changed, counted from `first`. Gaps of up to `bridged` are a part of them.
fn runs(first: i32, changes: impl Iterator<Item = bool>, bridged: i32) -> Vec<Range<i32>> {
    let mut runs: Vec<Range<i32>> = Vec::new();
    for (place, _) in (first..).zip(changes).filter(|(_, has_changed)| *has_changed) {
        match runs.last_mut() {
            Some(run) if place - run.end <= bridged => run.end = place + 1,
            _ => runs.push(place..place + 1),
        }
    }
    runs
}

/// Cuts `area` across, into the parts that have changed.
fn bands(old: &Pixels, new: &Pixels, area: Area) -> impl Iterator<Item = Area> + use<> {
    let changes = old.rows(area).zip(new.rows(area)).map(|(old, new)| old != new);
    let rows = runs(area.y, changes, PIXELS_WORTH_A_WINDOW / area.width);
    rows.into_iter().map(move |rows| Area { y: rows.start, height: rows.end - rows.start, ..area })
}

/// Cuts a band of whole rows from top to bottom, at multiples of `step`.
fn strips(old: &Pixels, new: &Pixels, band: Area, step: i32) -> impl Iterator<Item = Area> + use<> {
    let mut changes = vec![false; band.width as usize];
    for (old, new) in old.rows(band).zip(new.rows(band)) {
        for ((has_changed, old), new) in changes.iter_mut().zip(old).zip(new) {
            *has_changed = *has_changed || old != new;
        }
    }
    let steps = changes.chunks(step as usize).map(|changes| changes.contains(&true));
    let columns = runs(0, steps, PIXELS_WORTH_A_WINDOW / band.height / step);
    columns.into_iter().map(move |run| band.columns(run.start * step, run.end * step))
}

pub fn changed_windows(old: Option<&Pixels>, new: &Pixels, column_step: i32) -> Vec<Area> {
    let Some(old) = old.filter(|old| old.area() == new.area()) else { return vec![new.area()] };
    let strips = bands(old, new, new.area()).flat_map(|band| strips(old, new, band, column_step));
    strips.flat_map(|strip| bands(old, new, strip)).collect()
}

pub fn write_window(ram: &dyn PixelRam, pixels: &Pixels, area: Area, plan: &mut Plan) {
    let mut bytes = Vec::with_capacity(2 * (area.width * area.height) as usize);
    pixels.rows(area).for_each(|row| ram.encode(row, &mut bytes));
    ram.open_window(area, plan);
    plan.bulk_data(&bytes);
}

#[cfg(test)]
mod tests {
    use base::frame::Color;

    use super::*;

    #[test]
    fn changes_that_are_far_apart_get_a_window_each_and_near_ones_share_one() {
        let windows = |areas: &[Area], step| {
            let (old, mut new) = (Pixels::black(240, 240), Pixels::black(240, 240));
            areas.iter().for_each(|area| new.fill(*area, Color::WHITE));
            changed_windows(Some(&old), &new, step)
        };
        let apart = [Area::new(5, 10, 12, 16), Area::new(200, 14, 12, 16), Area::new(5, 200, 1, 1)];
        assert_eq!(windows(&apart, 1), apart);
        assert_eq!(windows(&[apart[0], Area::new(20, 10, 12, 16)], 1), [Area::new(5, 10, 27, 16)]);
        assert_eq!(windows(&apart[..1], 4), [Area::new(4, 10, 16, 16)]);
        assert_eq!(windows(&[], 1), []);
    }
}
