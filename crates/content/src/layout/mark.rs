//! The things that a painter draws. Places are in the glass's own unit.

use std::sync::Arc;

use base::frame::{Area, Bitmap, Segments};
use image::RgbaImage;

use super::narrow_digits::Pieces;
use crate::picture::Frame;
use crate::text::TextRow;
use crate::view::Ink;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum BarStyle {
    /// Only the part that is filled shows.
    Bare,
    /// The same, but it keeps clear of a bar in the next row or column.
    Inset,
    Framed,
    Rounded,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Bar {
    /// From 0 to 1.
    pub share: f64,
    pub vertical: bool,
    pub style: BarStyle,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum GraphStyle {
    Line,
    Filled,
    /// A line with a lighter ground under it.
    Shaded,
}

/// A gauge's arc covers this many degrees, and is open at the bottom.
pub const ARC_SWEEP: f64 = 270.0;

pub fn arc_thickness(diameter: i32) -> i32 {
    (diameter / 11).max(4)
}

/// What fills a mark's area.
#[derive(Debug, Clone, PartialEq)]
pub enum Figure {
    Text {
        row: Arc<TextRow>,
        hides_colon: bool,
    },
    Fill,
    /// A fill that is left out if anything has been drawn there.
    Backdrop,
    Frame,
    RoundedFill,
    RoundedFrame,
    /// It joins opposite corners.
    Line {
        rising: bool,
    },
    DottedLine,
    /// A triangle that points to the right.
    Arrow,
    /// The stripe on either side of a title on the grid.
    Band,
    Bar(Bar),
    /// A gauge's arc, filled to this share.
    Arc(f64),
    /// Each height runs from 0 to 1. There is at most one for each unit of the width.
    Graph {
        heights: Arc<[Option<f64>]>,
        style: GraphStyle,
    },
    /// The outline of the icon that has this character.
    Icon(char),
    /// Dots that are given one by one. The ground shows only where `mask` has a dot, if there is one.
    Stencil {
        dots: Arc<Bitmap>,
        mask: Option<Arc<Bitmap>>,
    },
    /// Only colour and grey glass gets one.
    Picture(Arc<RgbaImage>),
    /// Swaps the ink and the ground of what has been drawn.
    Inversion,
    Cursor {
        is_block: bool,
    },
    Pieces(Arc<Pieces>),
    Segments(Segments),
}

impl Figure {
    pub fn stencil(dots: impl Into<Arc<Bitmap>>) -> Self {
        Self::Stencil { dots: dots.into(), mask: None }
    }

    pub fn of_frame(frame: &Frame) -> Self {
        frame.colors.clone().map_or_else(|| Self::stencil(frame.dots.clone()), Self::Picture)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Mark {
    pub figure: Figure,
    pub area: Area,
    /// Nothing outside this is drawn.
    pub clip: Area,
    pub ink: Ink,
    /// What fills the area behind the figure. With none, what was drawn before shows there.
    pub ground: Option<Ink>,
}

impl Mark {
    pub fn new(figure: Figure, area: Area, ink: Ink) -> Self {
        Self { figure, area, clip: area, ink, ground: None }
    }

    /// A mark that hides what is under its area.
    pub fn opaque(figure: Figure, area: Area, ink: Ink) -> Self {
        Self { ground: Some(Ink::Background), ..Self::new(figure, area, ink) }
    }

    /// A row of text from its top left corner. It hides what is under its own characters.
    pub fn text(
        row: Arc<TextRow>,
        (x, y): (i32, i32),
        clip: Area,
        ink: Ink,
        hides_colon: bool,
    ) -> Self {
        let area = Area::new(x, y, row.width(), row.height());
        Self { clip, ..Self::opaque(Figure::Text { row, hides_colon }, area, ink) }
    }

    /// The part of its area that shows.
    pub fn visible(&self) -> Area {
        self.area.within(self.clip)
    }

    /// The memory that it takes.
    pub fn weight(&self) -> usize {
        size_of::<Self>()
            + match &self.figure {
                Figure::Stencil { dots, .. } => dots.bytes().len(),
                Figure::Picture(picture) => picture.len(),
                Figure::Graph { heights, .. } => size_of_val(&heights[..]),
                _ => 0,
            }
    }
}
