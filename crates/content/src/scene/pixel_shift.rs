//! Moves the picture a little now and then, so that an OLED's dots wear evenly.

use std::sync::Arc;

use base::frame::{Area, Bitmap, Pixels};
use base::{Nanos, SECOND};

use crate::layout::FrameTime;

/// The offsets in turn. They fit the margin that lcdbus's own layouts leave: two dots at the sides,
/// and one above and below.
const PATH: [(i32, i32); 8] = [(0, 0), (1, 1), (2, 0), (1, -1), (0, 1), (-1, 0), (-2, -1), (-1, 1)];

pub struct PixelShift {
    moved_at: Nanos,
    step: usize,
    offset: (i32, i32),
}

impl PixelShift {
    pub fn new(now: Nanos) -> Self {
        Self { moved_at: now, step: 0, offset: PATH[0] }
    }

    /// No dot is ever pushed off the glass. An offset that has had to shrink stays so until the next
    /// move, or a picture whose edges come and go would tremble.
    fn offset(
        &mut self,
        ink: impl FnOnce() -> Area,
        glass: Area,
        period_seconds: u32,
        frame_time: &mut FrameTime,
    ) -> Option<(i32, i32)> {
        let period = Nanos::from(period_seconds) * SECOND;
        if frame_time.now >= self.moved_at + period {
            self.step = (self.step + 1) % PATH.len();
            (self.moved_at, self.offset) = (frame_time.now, PATH[self.step]);
        }
        frame_time.wake_at(self.moved_at + period);
        let ink = (self.offset != (0, 0)).then(ink).filter(|ink| !ink.is_empty())?;
        self.offset = (
            self.offset.0.clamp(-ink.x, glass.right() - ink.right()),
            self.offset.1.clamp(-ink.y, glass.bottom() - ink.bottom()),
        );
        Some(self.offset)
    }

    pub fn apply(&mut self, dots: &mut Bitmap, period_seconds: u32, frame_time: &mut FrameTime) {
        if let Some((right, down)) =
            self.offset(|| dots.ink(), dots.area(), period_seconds, frame_time)
        {
            let mut moved = Bitmap::new(dots.width(), dots.height());
            moved.paste(dots, right, down);
            *dots = moved;
        }
    }

    pub fn apply_to_pixels(
        &mut self,
        pixels: &mut Arc<Pixels>,
        period_seconds: u32,
        frame_time: &mut FrameTime,
    ) {
        let (width, height) = (pixels.width(), pixels.height());
        let ink = || Bitmap::from_fn(width, height, |x, y| pixels.get(x, y) != [0; 3]).ink();
        if let Some((right, down)) = self.offset(ink, pixels.area(), period_seconds, frame_time) {
            *pixels = Pixels::from_fn(width, height, |x, y| pixels.get(x - right, y - down)).into();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn corner_at(shift: &mut PixelShift, seconds: u64, ink: Area) -> (i32, i32) {
        let mut dots = Bitmap::new(16, 8);
        dots.fill(ink, true);
        shift.apply(
            &mut dots,
            10,
            &mut FrameTime { now: seconds * SECOND, ..FrameTime::default() },
        );
        let moved = dots.ink();
        assert_eq!((moved.width, moved.height), (ink.width, ink.height));
        (moved.x - ink.x, moved.y - ink.y)
    }

    #[test]
    fn a_picture_moves_once_a_period_and_only_into_a_blank_margin() {
        let walk = |ink| {
            let mut shift = PixelShift::new(0);
            [9, 10, 19, 20, 30, 40, 50, 60].map(|seconds| corner_at(&mut shift, seconds, ink))
        };
        assert_eq!(
            walk(Area::new(2, 1, 12, 6)),
            [(0, 0), (1, 1), (1, 1), (2, 0), (1, -1), (0, 1), (-1, 0), (-2, -1)]
        );
        assert_eq!(
            walk(Area::new(0, 0, 15, 8)),
            [(0, 0), (1, 0), (1, 0), (1, 0), (1, 0), (0, 0), (0, 0), (0, 0)]
        );
    }

    #[test]
    fn a_picture_whose_edge_comes_and_goes_does_not_tremble() {
        let (mut shift, narrow, wide) =
            (PixelShift::new(0), Area::new(2, 0, 4, 8), Area::new(2, 0, 14, 8));
        let offsets = [(10, narrow), (11, wide), (12, narrow)]
            .map(|(seconds, ink)| corner_at(&mut shift, seconds, ink).0);
        assert_eq!(offsets, [1, 0, 0]);
    }
}
