//! Paints a scene's frames, and keeps the latest.

use base::Nanos;
use base::frame::{Cursor, Dots, Frame};

use super::pixel_shift::PixelShift;
use crate::layout::{FrameTime, Mark};
use crate::paint::{GlyphSlots, paint};
use crate::surface::Surface;
use crate::text::ClientGlyphs;

pub struct Output {
    /// It stays on the glass while a layout job runs.
    frame: Option<(Frame, Option<Cursor>)>,
    /// Whether `frame` has a menu or an action's report.
    is_private: bool,
    /// If `frame` has a character of a secret: the same frame without it.
    concealed: Option<Frame>,
    slots: GlyphSlots,
    pixel_shift: PixelShift,
}

/// The marks of one frame.
#[derive(Default)]
pub struct FrameMarks {
    pub all: Vec<Mark>,
    pub are_private: bool,
    /// If they show a character of a secret: the same without it.
    pub concealed: Option<Vec<Mark>>,
}

impl Output {
    pub(super) fn new(now: Nanos) -> Self {
        Self {
            frame: None,
            is_private: false,
            concealed: None,
            slots: GlyphSlots::default(),
            pixel_shift: PixelShift::new(now),
        }
    }

    pub(super) fn is_private(&self) -> bool {
        self.is_private
    }

    /// What a snapshot must show in place of the latest frame, if that has a character of a secret.
    pub fn concealed_frame(&self) -> Option<&Frame> {
        self.concealed.as_ref()
    }

    pub(super) fn forget_glass(&mut self) {
        (self.slots, self.frame) = (GlyphSlots::default(), None);
    }

    pub(super) fn latest(&self) -> Option<(Frame, Option<Cursor>)> {
        self.frame.clone()
    }

    /// Also gives the controller's own cursor, if a mark asks for it.
    pub(super) fn paint(
        &mut self,
        marks: &FrameMarks,
        surface: &Surface,
        glyphs: &ClientGlyphs,
    ) -> (Frame, Option<Cursor>) {
        self.is_private = marks.are_private;
        self.concealed = marks
            .concealed
            .as_ref()
            .map(|marks| paint(marks, surface, glyphs, &mut self.slots.clone()).0);
        self.frame.insert(paint(&marks.all, surface, glyphs, &mut self.slots)).clone()
    }

    pub(super) fn shift(
        &mut self,
        frame: &mut Frame,
        period_seconds: Option<u32>,
        frame_time: &mut FrameTime,
    ) {
        if let (Frame::Dots(Dots { bitmap, rom_text: None }), Some(seconds)) =
            (frame, period_seconds)
        {
            self.pixel_shift.apply(bitmap, seconds, frame_time);
        }
    }
}
