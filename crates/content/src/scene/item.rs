//! A widget on a screen, together with its layout for the glass.

use std::sync::Arc;

use base::{Nanos, RequestError, limits};

use crate::layout::{Drawing, FrameTime, Mark};
use crate::picture::Decoded;
use crate::surface::{COST_OF_SHAPING, Surface};
use crate::view::{Ink, RowContent, Shape, Widget};

/// A text of many short rows takes 50 times its own size once it is laid out. So a screen that is
/// not showing keeps no layout larger than this.
const LARGEST_KEPT_LAYOUT: usize = 4096;

/// Laying out the emptiest widget takes about as long as this many bytes of text do.
const COST_OF_ANY_WIDGET: usize = 128;

/// A page's widget that costs no more than this is laid out on the spot, and never by a job.
pub(super) const LARGEST_QUICK_LAYOUT: usize = 2048;

const CANNOT_BE_DRAWN: &str =
    "a widget is hidden, since it does not fit this glass; make it smaller";

/// The id of an animation that is a screen's picture. No client's widget can have it.
pub(super) const WHOLE_SCREEN: &str = "";

enum LayoutState {
    Ready(Drawing),
    /// The widget is laid out before it next shows. It then takes over the movement of the drawing
    /// that it replaced, if any.
    Pending(Option<Drawing>),
    DoesNotFit {
        is_reported: bool,
    },
}

pub struct Item {
    pub id: String,
    pub widget: Arc<Widget>,
    layout: LayoutState,
}

/// Like `layout_cost`, for rows that choose their own sizes.
fn design_cost(rows: &[RowContent]) -> usize {
    let cost = |row: &RowContent| {
        let points = row.graph.as_ref().map_or(0, |graph| graph.points.len());
        COST_OF_ANY_WIDGET * row.columns.len().max(1) + COST_OF_SHAPING * row.text_bytes() + points
    };
    rows.iter().map(cost).sum()
}

/// How long a widget takes to lay out, as a number of bytes of text that would take as long.
pub fn layout_cost(widget: &Widget, surface: &Surface) -> usize {
    let cost = match &widget.shape {
        Shape::Text { text, icon: None, style } => {
            surface.text_cost(text.len(), style.font.as_ref())
        }
        Shape::Digits { text, .. } if !text.contains(char::is_alphabetic) => text.len(),
        Shape::Text { text, .. } | Shape::Digits { text, .. } => COST_OF_SHAPING * text.len(),
        Shape::Rows { rows, style } if surface.designs_rows(rows, style) => design_cost(rows),
        _ => widget.content_bytes(),
    };
    COST_OF_ANY_WIDGET + cost
}

/// Makes a widget smaller where it reaches beyond the glass.
pub(super) fn lay_out_within(widget: &Widget, surface: &Surface) -> Result<Drawing, RequestError> {
    let cut = |size: Option<u32>, start: u32, room: i32| {
        size.map(|size| size.min((room as u32).saturating_sub(start)))
    };
    let width = cut(widget.width, widget.x, surface.area.width);
    let height = cut(widget.height, widget.y, surface.area.height);
    Drawing::new(&Widget { width, height, ..widget.clone() }, surface)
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
        let drawing = Drawing::new(widget, surface)?;
        let shape = match (&widget.shape, &drawing.image) {
            // The decoded dots replace the file, which may be megabytes long.
            (Shape::Image { .. }, Some(image)) => {
                let (data, style) = image.stored();
                Shape::Image { data, style }
            }
            (shape, _) => shape.clone(),
        };
        Ok(Self {
            id: id.into(),
            widget: Arc::new(Widget { shape, ..*widget }),
            layout: LayoutState::Ready(drawing),
        })
    }

    /// An animation that a client has sent as the picture of its whole screen.
    pub(super) fn animation(image: Decoded, surface: &Surface) -> Self {
        let (data, style) = image.stored();
        let widget = Arc::new(Widget::new(Shape::Image { data, style }));
        Self {
            id: WHOLE_SCREEN.into(),
            widget,
            layout: LayoutState::Ready(Drawing::of_image(image, Ink::Text, surface.area, surface)),
        }
    }

    /// An item whose layout is left for later.
    pub(super) fn pending(id: String, widget: Arc<Widget>) -> Self {
        Self { id, widget, layout: LayoutState::Pending(None) }
    }

    pub(super) fn is_pending(&self) -> bool {
        matches!(self.layout, LayoutState::Pending(_))
    }

    /// Gives a pending item its layout. `None` means that the widget does not fit this glass.
    pub(super) fn install(&mut self, drawing: Option<Drawing>) {
        let LayoutState::Pending(replaced) = &self.layout else { return };
        let Some(mut drawing) = drawing else {
            self.layout = LayoutState::DoesNotFit { is_reported: false };
            return;
        };
        match replaced {
            Some(old) => drawing.continue_from(old),
            None => drawing.run_from_the_start(),
        }
        self.layout = LayoutState::Ready(drawing);
    }

    /// Makes an item of a widget that was set for another glass. Also gives the reason, if it must
    /// stay hidden.
    pub(super) fn fitted(
        id: String,
        widget: Arc<Widget>,
        surface: &Surface,
    ) -> (Self, Option<RequestError>) {
        let (layout, problem) = match lay_out_within(&widget, surface) {
            Ok(drawing) => (LayoutState::Ready(drawing), None),
            Err(error) => (LayoutState::DoesNotFit { is_reported: true }, Some(error)),
        };
        let mut item = Self { id, widget, layout };
        item.release_layout();
        (item, problem)
    }

    fn drawing(&self) -> Option<&Drawing> {
        if let LayoutState::Ready(drawing) = &self.layout { Some(drawing) } else { None }
    }

    pub(super) fn warning(&self) -> Option<&'static str> {
        match self.layout {
            LayoutState::DoesNotFit { is_reported: false } => Some(CANNOT_BE_DRAWN),
            _ => self.drawing()?.image.as_ref()?.warning,
        }
    }

    pub(super) fn round(&self) -> Nanos {
        self.drawing().map_or(0, Drawing::round)
    }

    /// Takes over the movements of the item that this replaces.
    pub(super) fn continue_from(&mut self, old: Self) {
        match (&mut self.layout, old.layout) {
            (
                LayoutState::Ready(drawing),
                LayoutState::Ready(old) | LayoutState::Pending(Some(old)),
            ) => drawing.continue_from(&old),
            (LayoutState::Ready(drawing), LayoutState::Pending(None)) => {
                drawing.run_from_the_start()
            }
            (
                LayoutState::Pending(replaced),
                LayoutState::Ready(old) | LayoutState::Pending(Some(old)),
            ) => *replaced = Some(old),
            _ => {}
        }
    }

    pub(super) fn release_layout(&mut self) {
        if let LayoutState::Ready(drawing) | LayoutState::Pending(Some(drawing)) = &self.layout
            && drawing.weight() > LARGEST_KEPT_LAYOUT
        {
            self.layout = LayoutState::Pending(None);
        }
    }

    pub(super) fn draw(&mut self, marks: &mut Vec<Mark>, frame_time: &mut FrameTime) {
        if let LayoutState::Ready(drawing) = &mut self.layout {
            drawing.draw(marks, frame_time);
        }
    }
}
