//! Fonts, and lines of text set in them.

pub mod scripts;
