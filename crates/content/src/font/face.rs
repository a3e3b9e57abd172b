//! What every kind of font provides at one size.

use std::sync::Arc;

use base::frame::{Area, Bitmap, Coverage};

/// A glyph's dots. Places are counted from the pen, which stands on the baseline, and y runs down.
#[derive(Debug, Clone, PartialEq)]
pub struct Glyph {
    /// Cropped to the ink.
    pub dots: Bitmap,
    pub left: i32,
    pub top: i32,
    pub advance: i32,
}

impl Glyph {
    pub fn new(dots: &Bitmap, left: i32, top: i32, advance: i32) -> Self {
        let ink = dots.ink();
        Self { dots: dots.cropped(ink), left: left + ink.x, top: top + ink.y, advance }
    }

    pub fn coverage(&self) -> Coverage {
        Coverage { area: self.ink(), ..Coverage::of_dots(&self.dots, 1) }
    }

    pub fn ink(&self) -> Area {
        Area { x: self.left, y: self.top, ..self.dots.area() }
    }
}

/// One glyph of a shaped run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shaped {
    pub id: u32,
    /// Where its character starts in the run, in bytes.
    pub cluster: usize,
    pub advance: i32,
    /// How far it is moved from the pen, as an accent is.
    pub offset: (i32, i32),
    /// Before that move.
    pub ink: Area,
}

pub trait Face: Send + Sync {
    fn has(&self, c: char) -> bool;
    /// Turns a run of one script and direction into glyphs, from left to right.
    fn shape(&self, run: &str, is_right_to_left: bool) -> Vec<Shaped>;
    /// Takes an id that `shape` gave.
    fn glyph(&self, id: u32) -> Option<Arc<Glyph>>;

    /// The same glyph with smooth edges, counted from the pen.
    fn smooth_glyph(&self, id: u32) -> Option<Arc<Coverage>>;
}
