//! A message that covers every screen for a while.

use base::{MILLISECOND, Nanos, RequestError, limits};

use super::screen::USUAL_DWELL;
use crate::layout::Drawing;
use crate::surface::Surface;
use crate::view::{Shape, Widget};

/// A notice's text, laid out for one glass.
pub struct NoticeLayout {
    pub(super) text: String,
    pub(super) drawing: Drawing,
}

impl NoticeLayout {
    pub fn new(text: &str, surface: &Surface) -> Result<Self, RequestError> {
        limits::TEXT_BYTES.check(text.len())?;
        let drawing = Drawing::new(&Widget::new(Shape::Notice(text.into())), surface)?;
        Ok(Self { text: text.into(), drawing })
    }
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
}

/// It is laid out only when its turn comes, so that a queue takes little memory.
pub(super) struct QueuedNotice {
    pub text: String,
    pub milliseconds: u32,
}

pub(super) struct Notice {
    pub layout: NoticeLayout,
    pub start: Nanos,
    pub end: Nanos,
}
