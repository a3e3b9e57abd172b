//! Paints a scene's frames, and keeps the latest.

use base::Nanos;
use base::frame::{Cursor, Dots, Frame};

use super::pixel_shift::PixelShift;
use crate::layout::{FrameTime, Mark};
use crate::paint::Painter;
use crate::surface::Surface;
use crate::text::ClientGlyphs;
use crate::view::Theme;

pub struct Output {
    /// It stays on the glass while a layout job runs.
    frame: Option<(Frame, Option<Cursor>)>,
    /// Whether `frame` has a menu or an action's report.
    is_private: bool,
    /// If `frame` has a character of a secret: the same frame without it.
    concealed: Option<Frame>,
    painter: Painter,
    pixel_shift: PixelShift,
}

/// The marks of one frame.
#[derive(Default)]
pub struct FrameMarks {
    pub all: Vec<Mark>,
    /// It takes the place of the panel's.
    pub theme: Option<Theme>,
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
            painter: Painter::default(),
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
        (self.painter, self.frame) = (Painter::default(), None);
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
            .map(|marks| self.painter.clone().paint(marks, surface.theme, surface, glyphs).0);
        let theme = marks.theme.unwrap_or(surface.theme);
        self.frame.insert(self.painter.paint(&marks.all, theme, surface, glyphs)).clone()
    }

    pub(super) fn shift(
        &mut self,
        frame: &mut Frame,
        period_seconds: Option<u32>,
        frame_time: &mut FrameTime,
    ) {
        match (frame, period_seconds) {
            (Frame::Dots(Dots { bitmap, rom_text: None }), Some(seconds)) => {
                self.pixel_shift.apply(bitmap, seconds, frame_time)
            }
            (Frame::Pixels(pixels), Some(seconds)) => {
                self.pixel_shift.apply_to_pixels(pixels, seconds, frame_time)
            }
            _ => {}
        }
    }
}
