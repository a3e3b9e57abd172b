//! The kinds of widget, and their styles.

use std::sync::Arc;

use base::options::Node;

use super::ink::Ink;
use super::menu::MenuView;
use super::row::{Meter, Row, RowKind};
use super::{Scale, Series};
use crate::font::FontName;
use crate::value::MISSING;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Align {
    /// At the start, except that a text whose size is chosen to fill the glass is centred.
    #[default]
    Unset,
    Start,
    Middle,
    End,
}

impl Align {
    pub fn or(self, usual: Self) -> Self {
        if self == Self::Unset { usual } else { self }
    }

    /// Where something goes when `spare` units are left over.
    pub fn offset(self, spare: i32) -> i32 {
        match self {
            Self::Unset | Self::Start => 0,
            Self::Middle => spare / 2,
            Self::End => spare,
        }
    }
}

/// What becomes of text that does not fit.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Overflow {
    /// Lines wrap, and pages turn.
    #[default]
    Wrap,
    /// Lines slide sideways, and pages turn.
    Marquee,
    /// Lines wrap, and only the last rows show, as in a log.
    Tail,
    /// Lines wrap, and a mark shows where the rest was left out.
    Cut,
}

/// How fast text moves. A figure that is `None` is taken from the panel.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Pace {
    pub marquee_ms: Option<u32>,
    pub page_ms: Option<u32>,
    /// A marquee moves by dots and loops, on glass that can show that.
    pub is_smooth: Option<bool>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct TextStyle {
    pub font: Option<FontName>,
    pub align: Align,
    pub valign: Align,
    pub overflow: Overflow,
    pub invert: bool,
    pub ink: Ink,
    pub pace: Pace,
    pub blink_colon: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Fit {
    /// Scale down, and never up.
    #[default]
    Shrink,
    Contain,
    Cover,
    Stretch,
    None,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Dither {
    #[default]
    None,
    Bayer,
    FloydSteinberg,
    /// A photo is dithered, and keeps its light and dark on any glass. A drawing is left as it is.
    PhotosOnly,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct ImageStyle {
    pub fit: Fit,
    pub dither: Dither,
    /// Pixels darker than this percentage of white are on. If this is `None`, it is chosen from the
    /// picture.
    pub threshold: Option<u32>,
    pub animate: bool,
    pub invert: bool,
}

impl ImageStyle {
    pub const OF_A_ROW: Self = Self {
        fit: Fit::Contain,
        dither: Dither::PhotosOnly,
        threshold: None,
        animate: false,
        invert: false,
    };
}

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
