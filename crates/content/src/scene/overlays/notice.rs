//! A message that covers every screen for a while.

use std::collections::VecDeque;

use base::{MILLISECOND, Nanos, RequestError, limits};

use crate::layout::{Drawing, FrameTime, Mark};
use crate::scene::effect::Effect;
use crate::scene::screens::USUAL_DWELL;
use crate::surface::Surface;
use crate::view::{Shape, Widget};

/// A notice's text, laid out for one glass.
pub struct NoticeLayout {
    text: String,
    drawing: Drawing,
}

impl NoticeLayout {
    pub fn new(text: &str, surface: &Surface) -> Result<Self, RequestError> {
        limits::TEXT_BYTES.check(text.len())?;
        let drawing = Drawing::new(&Widget::new(Shape::Notice(text.into())), surface)?;
        Ok(Self { text: text.into(), drawing })
    }
}

pub struct Notice {
    layout: NoticeLayout,
    start: Nanos,
    end: Nanos,
}

impl Notice {
    /// Without a time, it stays until all of it has shown.
    pub fn new(layout: NoticeLayout, milliseconds: u32, now: Nanos) -> Self {
        let stay = match milliseconds {
            0 => layout.drawing.round().max(USUAL_DWELL),
            _ => Nanos::from(milliseconds) * MILLISECOND,
        };
        Self { layout, start: now, end: now + stay }
    }

    pub fn end(&self) -> Nanos {
        self.end
    }

    pub fn draw(&mut self, marks: &mut Vec<Mark>, frame_time: &mut FrameTime) {
        frame_time.shown_since = self.start;
        self.layout.drawing.draw(marks, frame_time);
    }
}

#[derive(Default)]
pub struct Notices {
    current: Option<Notice>,
    /// Each with its milliseconds. It is laid out only when its turn comes, so that a queue takes little memory.
    queue: VecDeque<(String, u32)>,
}

impl Notices {
    /// Replaces the notice that shows. Those that are queued follow it.
    pub fn show(&mut self, layout: NoticeLayout, milliseconds: u32, now: Nanos) {
        self.current = Some(Notice::new(layout, milliseconds, now));
    }

    /// Shows a notice once the earlier ones have ended.
    pub fn queue(&mut self, text: &str, milliseconds: u32) -> Result<(), RequestError> {
        limits::QUEUED_NOTICE_BYTES.check(text.len())?;
        limits::QUEUED_NOTICES.check(self.queue.len() + 1)?;
        self.queue.push_back((text.into(), milliseconds));
        Ok(())
    }

    /// When the notice that shows will end, if one does.
    pub fn end(&self) -> Option<Nanos> {
        self.current.as_ref().map(Notice::end)
    }

    pub fn current(&mut self) -> Option<&mut Notice> {
        self.current.as_mut()
    }

    pub fn dismiss(&mut self) {
        self.current = None;
    }

    /// Starts the notice's time again, since something has covered it.
    pub fn restart(&mut self, now: Nanos) {
        if let Some(notice) = &mut self.current {
            (notice.start, notice.end) = (now, now + (notice.end - notice.start));
        }
    }

    pub fn lay_out_again(&mut self, surface: &Surface) {
        let again = |notice: Notice| {
            Some(Notice { layout: NoticeLayout::new(&notice.layout.text, surface).ok()?, ..notice })
        };
        self.current = self.current.take().and_then(again);
    }

    /// Ends the notice whose time is up, and starts the next.
    pub fn advance(&mut self, surface: &Surface, effects: &mut Vec<Effect>, now: Nanos) {
        self.current.take_if(|notice| notice.end <= now);
        while self.current.is_none()
            && let Some((text, milliseconds)) = self.queue.pop_front()
        {
            match NoticeLayout::new(&text, surface) {
                Ok(layout) => self.show(layout, milliseconds, now),
                Err(error) => {
                    effects.push(Effect::Warn(format!("a queued notice was not shown: {error}")))
                }
            }
        }
    }
}
