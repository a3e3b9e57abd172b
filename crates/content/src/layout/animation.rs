//! The frames of a picture as they play.

use std::sync::Arc;

use base::Nanos;
use base::frame::Area;

use super::mark::{Figure, Mark};
use super::motion::{Cycle, FrameTime};
use crate::picture::Frame;
use crate::view::Ink;

#[derive(Debug, Clone)]
pub struct Animation {
    /// There is at least one.
    frames: Arc<[Frame]>,
    area: Area,
    ink: Ink,
    /// Frames that come sooner than this after another are skipped, so the animation keeps its speed.
    shortest: Nanos,
    pub cycle: Cycle,
}

impl Animation {
    pub fn new(frames: Arc<[Frame]>, area: Area, ink: Ink, shortest: Nanos) -> Self {
        Self { frames, area, ink, shortest, cycle: Cycle::default() }
    }

    pub fn round(&self) -> Nanos {
        self.frames.iter().map(|frame| frame.stay).sum()
    }

    pub fn weight(&self) -> usize {
        self.frames
            .iter()
            .map(|frame| {
                frame.dots.bytes().len() + frame.colors.as_ref().map_or(0, |colors| colors.len())
            })
            .sum()
    }

    /// The frame that shows now.
    pub fn mark(&mut self, frame_time: &mut FrameTime) -> Mark {
        let stays = Vec::from_iter(self.frames.iter().map(|frame| frame.stay));
        if frame_time.is_still {
            return Mark::opaque(Figure::of_frame(&self.frames[0]), self.area, self.ink);
        }
        let (index, stay) = self.cycle.page(&stays, frame_time);
        frame_time.wake_at(if stays[index] < self.shortest {
            frame_time.now + self.shortest
        } else {
            stay.end
        });
        Mark::opaque(Figure::of_frame(&self.frames[index]), self.area, self.ink)
    }
}
