//! A widget on a screen, together with its layout for the glass.

use crate::base::{Nanos, RequestError, limits};
use crate::render::{Drawing, FrameBuilder, FrameTime, Surface};
use crate::widget::{ImageStyle, Shape, Widget};

/// A text of many short rows takes 50 times its own size once it is laid out. So a screen that is
/// not showing keeps no layout larger than this.
const LARGEST_KEPT_LAYOUT: usize = 4096;

enum Layout {
    Ready(Drawing),
    Released,
    DoesNotFit,
}

pub struct Item {
    pub id: String,
    pub widget: Widget,
    layout: Layout,
}

/// Makes a widget smaller where it reaches beyond the glass.
fn lay_out_within(widget: &Widget, surface: &Surface) -> Result<Drawing, RequestError> {
    let cut = |size: Option<u32>, start: u32, room: i32| {
        size.map(|size| size.min((room as u32).saturating_sub(start)))
    };
    let width = cut(widget.width, widget.x, surface.area.width);
    let height = cut(widget.height, widget.y, surface.area.height);
    Drawing::prepare(&Widget { width, height, ..widget.clone() }, surface)
}

impl Item {
    /// Decodes the image, if it is one, so this may take long.
    pub fn new(id: &str, widget: &Widget, surface: &Surface) -> Result<Self, RequestError> {
        limits::NAME_BYTES.check(id.len())?;
        if id.is_empty() {
            return Err(RequestError::Invalid(
                "a widget needs an id; give it any short name".into(),
            ));
        }
        let drawing = Drawing::prepare(widget, surface)?;
        let shape = match (&widget.shape, drawing.image()) {
            // The dots are kept in place of a file that may be megabytes long.
            (Shape::Image { .. }, Some(image)) => {
                Shape::Image { data: image.dots.to_pbm(), style: ImageStyle::default() }
            }
            (shape, _) => shape.clone(),
        };
        Ok(Self {
            id: id.into(),
            widget: Widget { shape, ..*widget },
            layout: Layout::Ready(drawing),
        })
    }

    /// Takes on a widget that was set for another glass. Says why, if it has to stay hidden.
    pub(super) fn fitted(
        id: String,
        widget: Widget,
        surface: &Surface,
    ) -> (Self, Option<RequestError>) {
        let (layout, problem) = match lay_out_within(&widget, surface) {
            Ok(drawing) => (Layout::Ready(drawing), None),
            Err(error) => (Layout::DoesNotFit, Some(error)),
        };
        let mut item = Self { id, widget, layout };
        item.release_layout();
        (item, problem)
    }

    fn drawing(&self) -> Option<&Drawing> {
        if let Layout::Ready(drawing) = &self.layout { Some(drawing) } else { None }
    }

    pub(super) fn warning(&self) -> Option<&'static str> {
        self.drawing()?.image()?.warning
    }

    pub(super) fn round(&self) -> Nanos {
        self.drawing().map_or(0, Drawing::round)
    }

    /// Takes over the movements of the item that this replaces.
    pub(super) fn continue_from(&mut self, old: &Self) {
        match (&mut self.layout, &old.layout) {
            (Layout::Ready(drawing), Layout::Ready(old)) => drawing.continue_from(old),
            (Layout::Ready(drawing), Layout::Released) => drawing.run_from_the_start(),
            _ => {}
        }
    }

    pub(super) fn release_layout(&mut self) {
        if self.drawing().is_some_and(|drawing| drawing.weight() > LARGEST_KEPT_LAYOUT) {
            self.layout = Layout::Released;
        }
    }

    pub(super) fn draw(
        &mut self,
        surface: &Surface,
        builder: &mut FrameBuilder,
        frame_time: &mut FrameTime,
    ) {
        if let Layout::Released = self.layout {
            self.layout =
                lay_out_within(&self.widget, surface).map_or(Layout::DoesNotFit, |mut drawing| {
                    drawing.run_from_the_start();
                    Layout::Ready(drawing)
                });
        }
        if let Layout::Ready(drawing) = &mut self.layout {
            drawing.draw(builder, frame_time);
        }
    }
}
