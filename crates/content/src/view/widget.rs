//! The kinds of widget.

use std::sync::Arc;

use base::options::Node;

use super::ink::Ink;
use super::menu::MenuView;
use super::row::{Meter, Row, RowKind};
use super::style::{Align, ImageStyle, TextStyle};
use super::{Scale, Series};
use crate::value::MISSING;

#[derive(Debug, Clone, PartialEq)]
pub enum Shape {
    Rows {
        rows: Vec<Row>,
        style: TextStyle,
    },
    Text {
        text: String,
        /// The name of an icon that stands beside the text.
        icon: Option<String>,
        style: TextStyle,
    },
    Bar {
        meter: Meter,
        vertical: bool,
    },
    Digits {
        text: String,
        align: Align,
        blink_colon: bool,
    },
    Sparkline {
        values: Series,
        scale: Scale,
        fill: bool,
    },
    Icon {
        name: String,
    },
    /// Runs from corner to corner of its area.
    Line {
        rising: bool,
    },
    Box {
        fill: bool,
    },
    Image {
        data: Arc<Vec<u8>>,
        style: ImageStyle,
    },
    Qr {
        text: String,
        invert: bool,
    },
    Segments {
        digits: Vec<u8>,
        colon: bool,
        ram: Vec<u8>,
    },
    /// A message that covers the screens for a while.
    Notice(String),
    Menu(MenuView),
}

impl Shape {
    pub fn text(text: impl Into<String>, style: TextStyle) -> Self {
        Self::Text { text: text.into(), icon: None, style }
    }
}

/// A shape and its area, in the glass's own unit: dots, cells or digits.
#[derive(Debug, Clone, PartialEq)]
pub struct Widget {
    pub x: u32,
    pub y: u32,
    pub width: Option<u32>,
    pub height: Option<u32>,
    pub blink: bool,
    pub ink: Option<Ink>,
    pub shape: Shape,
    /// The kind and the options that a program gave for it, which is the form in which it is saved.
    pub sent_as: Option<Arc<(String, Node)>>,
}

impl Widget {
    /// A widget that fills the glass.
    pub fn new(shape: Shape) -> Self {
        Self {
            x: 0,
            y: 0,
            width: None,
            height: None,
            blink: false,
            ink: None,
            shape,
            sent_as: None,
        }
    }

    /// Another shape in the same place.
    pub fn with_shape(&self, shape: Shape) -> Self {
        Self { shape, sent_as: None, ..*self }
    }

    /// A dash where the widget would be.
    pub fn dash(&self) -> Self {
        let style =
            TextStyle { align: Align::Middle, valign: Align::Middle, ..TextStyle::default() };
        self.with_shape(Shape::text(MISSING, style))
    }

    /// All of its rows, those in a split too.
    pub fn all_rows(&self) -> Vec<&Row> {
        let Shape::Rows { rows, .. } = &self.shape else { return Vec::new() };
        rows.iter().flat_map(Row::with_inner).collect()
    }

    /// The files that must be decoded to lay it out.
    pub fn pictures(&self) -> Vec<(&Arc<Vec<u8>>, ImageStyle)> {
        if let Shape::Image { data, style } = &self.shape {
            return vec![(data, *style)];
        }
        let file = |row| {
            if let &Row { kind: RowKind::Image(ref file), .. } = row {
                Some((file, ImageStyle::OF_A_ROW))
            } else {
                None
            }
        };
        self.all_rows().into_iter().filter_map(file).collect()
    }

    /// The bytes that count against a screen's limit.
    pub fn content_bytes(&self) -> usize {
        match &self.shape {
            Shape::Text { text, .. } | Shape::Digits { text, .. } | Shape::Qr { text, .. } => {
                text.len()
            }
            Shape::Sparkline { values, .. } => values.content_bytes(),
            Shape::Image { data, .. } => data.len(),
            Shape::Rows { .. } => self.all_rows().into_iter().map(Row::content_bytes).sum(),
            _ => 0,
        }
    }
}
