//! One line of text, shaped and ready to draw.

use std::fmt;
use std::sync::Arc;

use base::frame::{Area, Bitmap, Color, Pixels};

use super::face::Face;

#[derive(Clone, Copy, PartialEq)]
struct Placed {
    /// Its index in the line's `faces`.
    face: u8,
    /// It is the colon of a time, which can blink.
    is_colon: bool,
    id: u32,
    x: i32,
    y: i32,
}

#[derive(Default)]
pub struct Line {
    faces: Vec<Arc<dyn Face>>,
    glyphs: Vec<Placed>,
    pen: i32,
    /// How far the whole line is moved right, so that no ink lies left of its start.
    shift: i32,
    /// The widest that any glyph reaches from its pen.
    reach: i32,
    pub width: i32,
    /// How many rows of ink lie above the baseline, and how many below it.
    pub above: i32,
    pub below: i32,
}

impl Line {
    /// Adds a run at the right.
    pub(super) fn push(&mut self, face: &Arc<dyn Face>, run: &str, is_right_to_left: bool) {
        let index =
            self.faces.iter().position(|known| Arc::ptr_eq(known, face)).unwrap_or_else(|| {
                self.faces.push(face.clone());
                self.faces.len() - 1
            });
        for glyph in face.shape(run, is_right_to_left) {
            let (x, y) = (self.pen + glyph.offset.0, glyph.offset.1);
            self.pen += glyph.advance;
            let mut right = self.pen;
            if !glyph.ink.is_empty() {
                let is_colon = run.split_at_checked(glyph.cluster).is_some_and(|(before, rest)| {
                    rest.starts_with(':') && before.ends_with(|c: char| c.is_ascii_digit())
                });
                self.glyphs.push(Placed { face: index as u8, is_colon, id: glyph.id, x, y });
                self.reach = self.reach.max(glyph.ink.right()).max(-glyph.ink.x);
                self.above = self.above.max(-(y + glyph.ink.y));
                self.below = self.below.max(y + glyph.ink.bottom());
                let overhang = (-(x + glyph.ink.x) - self.shift).max(0);
                (self.shift, self.width) = (self.shift + overhang, self.width + overhang);
                right = right.max(x + glyph.ink.right());
            }
            self.width = self.width.max(self.shift + right);
        }
    }

    /// The memory that it takes.
    pub fn weight(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.glyphs[..])
    }

    /// The face, id and pen of each glyph that may reach into `clip`. `start` is the left end of the baseline.
    fn glyphs_in(
        &self,
        start: (i32, i32),
        clip: Area,
        hides_colon: bool,
    ) -> impl Iterator<Item = (&dyn Face, u32, (i32, i32))> {
        self.glyphs.iter().filter(move |placed| !(hides_colon && placed.is_colon)).filter_map(
            move |placed| {
                let (x, y) = (start.0 + self.shift + placed.x, start.1 + placed.y);
                // Smooth edges reach a pixel further than dots do.
                let is_near = x + self.reach + 1 >= clip.x && x - self.reach - 1 <= clip.right();
                is_near.then(|| (&*self.faces[usize::from(placed.face)], placed.id, (x, y)))
            },
        )
    }

    /// Sets the dots of its ink to `ink`.
    pub fn draw(
        &self,
        dots: &mut Bitmap,
        start: (i32, i32),
        clip: Area,
        ink: bool,
        hides_colon: bool,
    ) {
        for (face, id, (x, y)) in self.glyphs_in(start, clip, hides_colon) {
            if let Some(glyph) = face.glyph(id) {
                dots.stamp(&glyph.dots, (x + glyph.left, y + glyph.top), clip, ink);
            }
        }
    }

    pub fn draw_smoothly(
        &self,
        pixels: &mut Pixels,
        start: (i32, i32),
        clip: Area,
        ink: Color,
        hides_colon: bool,
    ) {
        for (face, id, pen) in self.glyphs_in(start, clip, hides_colon) {
            if let Some(glyph) = face.smooth_glyph(id) {
                pixels.blend(&glyph, pen, clip, ink);
            }
        }
    }
}

impl PartialEq for Line {
    fn eq(&self, other: &Self) -> bool {
        let has_same_faces =
            self.faces.iter().zip(&other.faces).all(|(own, other)| Arc::ptr_eq(own, other));
        has_same_faces
            && (self.width, self.above, &self.glyphs) == (other.width, other.above, &other.glyphs)
    }
}

impl fmt::Debug for Line {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{} glyphs in {} dots", self.glyphs.len(), self.width)
    }
}
