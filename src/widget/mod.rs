//! Typed widgets, and how they are read from options.

mod options;
mod shape;

pub use options::WidgetKind;
pub use shape::{
    Align, Dither, Fit, ImageStyle, MISSING, Overflow, Scale, Shape, TextStyle, Widget,
};
