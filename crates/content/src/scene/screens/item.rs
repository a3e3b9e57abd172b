//! A widget on a screen, together with its layout for the glass.

use std::sync::Arc;

use base::{Nanos, RequestError, limits};

use crate::layout::{Drawing, Remembered};
use crate::page::stored_image;
use crate::picture::{Decoded, memory_to_decode};
use crate::surface::{COST_OF_SHAPING, Surface};
use crate::view::{Row, Shape, Widget};

/// A text of many short rows takes 50 times its own size once it is laid out. So a screen that is
/// not showing keeps no layout larger than this.
const LARGEST_KEPT_LAYOUT: usize = 8192;

/// Laying out the emptiest widget takes about as long as this many bytes of text do.
const COST_OF_ANY_WIDGET: usize = 128;

const CANNOT_BE_DRAWN: &str =
    "a widget is hidden, since it does not fit this glass; make it smaller";

/// The id of an animation that is a screen's picture. No client's widget can have it.
pub(super) const WHOLE_SCREEN: &str = "";

enum LayoutState {
    Ready(Drawing),
    /// The widget is laid out before it next shows. It then takes over from this earlier drawing.
    Pending(Drawing),
    DoesNotFit {
        is_reported: bool,
    },
}

pub struct Item {
    pub id: String,
    pub widget: Arc<Widget>,
    layout: LayoutState,
    is_of_a_page: bool,
}

/// A widget whose layout is pending. It can be laid out on any thread.
pub struct PendingItem {
    pub widget: Arc<Widget>,
    earlier: Remembered,
    is_of_a_page: bool,
}

/// How long a widget takes to lay out, as a number of bytes of text that would take as long.
pub fn layout_cost(widget: &Widget, surface: &Surface) -> usize {
    let row_cost = |row: &Row| {
        let (texts, bytes) = row.text_size();
        COST_OF_ANY_WIDGET * (texts / 3).max(1)
            + COST_OF_SHAPING * bytes
            + (row.content_bytes() - bytes) / size_of::<f64>()
    };
    let cost = match &widget.shape {
        Shape::Text { text, icon: None, style } => {
            surface.text_cost(text.len(), style.font.as_ref())
        }
        Shape::Digits { text, .. } if !text.contains(char::is_alphabetic) => text.len(),
        Shape::Text { text, .. } | Shape::Digits { text, .. } => COST_OF_SHAPING * text.len(),
        // Even a small file may hold a large picture.
        Shape::Rows { .. } if !widget.pictures().is_empty() => limits::TEXT_BYTES.most,
        Shape::Rows { rows, style } if surface.designs_rows(rows, style) => {
            widget.all_rows().into_iter().map(row_cost).sum()
        }
        _ => widget.content_bytes(),
    };
    COST_OF_ANY_WIDGET + cost
}

/// The most memory that decoding one of a widget's pictures takes. Refuses a picture that is over a limit.
pub fn decoding_memory(widget: &Widget) -> Result<u64, RequestError> {
    widget
        .pictures()
        .iter()
        .try_fold(0, |most, (file, style)| Ok(memory_to_decode(file, style)?.max(most)))
}

/// Makes a widget smaller where it reaches beyond the glass.
fn lay_out_within(
    widget: &Widget,
    surface: &Surface,
    earlier: &Remembered,
) -> Result<Drawing, RequestError> {
    let cut = |size: Option<u32>, start: u32, room: i32| {
        size.map(|size| size.min((room as u32).saturating_sub(start)))
    };
    let (width, height) = (
        cut(widget.width, widget.x, surface.area.width),
        cut(widget.height, widget.y, surface.area.height),
    );
    if (width, height) == (widget.width, widget.height) {
        return Drawing::lay_out(widget, surface, earlier);
    }
    Drawing::lay_out(&Widget { width, height, ..widget.clone() }, surface, earlier)
}

impl PendingItem {
    /// With `refusal`, no picture may be decoded. A value can be too much for its widget, such as a long
    /// text for a small QR code. A page then shows a dash, and anything else nothing.
    pub fn lay_out(&self, surface: &Surface, refusal: Option<&RequestError>) -> Option<Drawing> {
        let drawing = match refusal {
            Some(error) if !self.widget.pictures().is_empty() => Err(error.clone()),
            _ => lay_out_within(&self.widget, surface, &self.earlier),
        };
        match drawing {
            Err(error) if self.is_of_a_page => {
                let mut dash = Drawing::new(&self.widget.dash(), surface).ok()?;
                dash.problems.push(error.to_string());
                Some(dash)
            }
            drawing => drawing.ok(),
        }
    }
}

impl Item {
    fn of(id: &str, widget: Arc<Widget>, layout: LayoutState) -> Self {
        Self { id: id.into(), widget, layout, is_of_a_page: false }
    }

    /// Decodes the widget's pictures, so this may take long.
    pub fn new(id: &str, widget: Widget, surface: &Surface) -> Result<Self, RequestError> {
        limits::NAME_BYTES.check(id.len())?;
        if id.is_empty() {
            return Err(RequestError::Invalid(
                "a widget needs an id; give it any short name".into(),
            ));
        }
        let mut drawing = Drawing::new(&widget, surface)?;
        if let Some(problem) = drawing.problems.pop() {
            return Err(RequestError::Invalid(problem));
        }
        let stored = drawing.image.as_ref().map(|image| stored_image(&widget, image));
        Ok(Self::of(id, stored.unwrap_or(widget).into(), LayoutState::Ready(drawing)))
    }

    /// An animation that a client has sent as the picture of its whole screen.
    pub(super) fn animation(image: Decoded, surface: &Surface) -> Self {
        let widget = stored_image(&Widget::new(Shape::Box { fill: false }), &image);
        Self::of(WHOLE_SCREEN, widget.into(), LayoutState::Ready(Drawing::of_image(image, surface)))
    }

    /// An item whose layout is left for later.
    pub(super) fn pending(id: &str, widget: Arc<Widget>) -> Self {
        Self::of(id, widget, LayoutState::Pending(Drawing::default()))
    }

    pub(super) fn of_a_page(id: &str, widget: Widget) -> Self {
        Self { is_of_a_page: true, ..Self::pending(id, widget.into()) }
    }

    pub(super) fn is_pending(&self) -> bool {
        matches!(self.layout, LayoutState::Pending(_))
    }

    pub(super) fn to_pending(&self) -> Option<PendingItem> {
        let LayoutState::Pending(earlier) = &self.layout else { return None };
        Some(PendingItem {
            widget: self.widget.clone(),
            earlier: earlier.remembered(),
            is_of_a_page: self.is_of_a_page,
        })
    }

    /// Gives a pending item its layout. `None` means that the widget does not fit this glass.
    pub(super) fn install(&mut self, drawing: Option<Drawing>) {
        let LayoutState::Pending(earlier) = &self.layout else { return };
        self.layout =
            drawing.map_or(LayoutState::DoesNotFit { is_reported: false }, |mut drawing| {
                drawing.continue_from(earlier);
                LayoutState::Ready(drawing)
            });
    }

    /// Makes an item of a widget that was set for another glass. Also gives the reason, if it must
    /// stay hidden.
    pub(super) fn fitted(
        id: &str,
        widget: Arc<Widget>,
        surface: &Surface,
    ) -> (Self, Option<RequestError>) {
        let (layout, problem) = match lay_out_within(&widget, surface, &Remembered::default()) {
            Ok(drawing) => (LayoutState::Ready(drawing), None),
            Err(error) => (LayoutState::DoesNotFit { is_reported: true }, Some(error)),
        };
        let mut item = Self::of(id, widget, layout);
        item.release_layout();
        (item, problem)
    }

    /// Its drawing, or while that is pending the one before.
    fn latest_drawing(&self) -> Option<&Drawing> {
        if let LayoutState::Ready(drawing) | LayoutState::Pending(drawing) = &self.layout {
            Some(drawing)
        } else {
            None
        }
    }

    pub fn warning(&self) -> Option<&'static str> {
        match &self.layout {
            LayoutState::DoesNotFit { is_reported: false } => Some(CANNOT_BE_DRAWN),
            _ => self.latest_drawing()?.image.as_ref()?.warning,
        }
    }

    /// Why a dash shows in place of it, or of one of its rows.
    pub(super) fn problems(&self) -> &[String] {
        self.latest_drawing().map_or(&[], |drawing| &drawing.problems)
    }

    pub(super) fn round(&self) -> Nanos {
        self.latest_drawing().map_or(0, Drawing::round)
    }

    /// Takes over the movements of the item that this replaces.
    pub(super) fn continue_from(&mut self, old: Self) {
        let (LayoutState::Ready(old) | LayoutState::Pending(old)) = old.layout else { return };
        match &mut self.layout {
            LayoutState::Ready(drawing) => drawing.continue_from(&old),
            LayoutState::Pending(earlier) => *earlier = old,
            LayoutState::DoesNotFit { .. } => {}
        }
    }

    pub(super) fn release_layout(&mut self) {
        if let LayoutState::Ready(drawing) | LayoutState::Pending(drawing) = &mut self.layout
            && drawing.weight() > LARGEST_KEPT_LAYOUT
        {
            drawing.release();
            self.layout = LayoutState::Pending(std::mem::take(drawing));
        }
    }

    pub(super) fn drawing_mut(&mut self) -> Option<&mut Drawing> {
        if let LayoutState::Ready(drawing) = &mut self.layout { Some(drawing) } else { None }
    }
}
