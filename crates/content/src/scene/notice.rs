//! A message that covers every screen for a while.

use base::{Nanos, RequestError, limits};

use crate::render::{Drawing, Surface, design};
use crate::widget::{Shape, TextStyle, Widget};

/// A notice's text, laid out for one glass.
pub struct NoticeLayout {
    pub(super) text: String,
    pub(super) drawing: Drawing,
}

impl NoticeLayout {
    pub fn new(text: &str, surface: &Surface) -> Result<Self, RequestError> {
        limits::TEXT_BYTES.check(text.len())?;
        let drawing = if surface.is_graphic() {
            Drawing::of_sheet(design::notice(text, surface)?)
        } else {
            Drawing::prepare(&Widget::new(Shape::text(text, TextStyle::default())), surface)?
        };
        Ok(Self { text: text.into(), drawing })
    }
}

pub(super) struct Notice {
    pub layout: NoticeLayout,
    pub start: Nanos,
    pub end: Nanos,
}
