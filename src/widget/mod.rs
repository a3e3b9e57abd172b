//! Typed widgets, and how they are read from options.

mod shape;

pub use shape::{
    Align, Dither, Fit, ImageStyle, MISSING, Overflow, Shape, TextStyle, Widget, WidgetKind,
};
