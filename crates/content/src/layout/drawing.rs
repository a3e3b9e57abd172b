//! A widget laid out for one glass, so that drawing it cannot fail.

use base::Nanos;

use super::mark::Mark;
use super::motion::FrameTime;
use super::part::{Part, continue_parts, round_of, turn_parts};
use super::rows::Remembered;
use crate::picture::Decoded;

#[derive(Debug, Clone, Default)]
pub struct Drawing {
    pub(super) parts: Vec<Part>,
    /// The dots of an image widget.
    pub image: Option<Decoded>,
    /// Why a dash shows in place of a row.
    pub problems: Vec<String>,
    pub(super) remembered: Remembered,
}

impl Drawing {
    /// The bytes that would be freed by dropping this layout while its screen is hidden.
    pub fn weight(&self) -> usize {
        let is_one_picture = self.image.as_ref().is_some_and(|image| !image.is_animated());
        if is_one_picture { 0 } else { self.parts.iter().map(Part::weight).sum() }
    }

    /// How long it takes to show all of it once. It is 0 if nothing moves.
    pub fn round(&self) -> Nanos {
        round_of(&self.parts)
    }

    /// What `lay_out` needs of it, to take to another thread.
    pub fn remembered(&self) -> Remembered {
        self.remembered.clone()
    }

    /// Frees all but what takes long to make again. It can then only be laid out anew.
    pub fn release(&mut self) {
        (self.parts, self.image) = (Vec::new(), None);
        self.remembered.forget_rows();
    }

    /// Takes over the movements of the drawing that this replaces.
    pub fn continue_from(&mut self, old: &Self) {
        if old.parts.is_empty() {
            self.run_from_the_start();
        } else {
            continue_parts(&mut self.parts, &old.parts);
        }
    }

    /// Ties the drawing's movement to the time for which its screen has shown. This is for a
    /// drawing that is laid out again whenever it comes into view, and so cannot remember its
    /// position.
    pub fn run_from_the_start(&mut self) {
        self.parts.iter_mut().for_each(Part::run_from_the_start);
    }

    /// Turns to the next sheet of rows, or the previous. Gives false if there is none.
    pub fn turn(&mut self, is_forward: bool, frame_time: &FrameTime) -> bool {
        turn_parts(&mut self.parts, is_forward, frame_time)
    }

    /// Adds the marks that show now.
    pub fn draw(&mut self, marks: &mut Vec<Mark>, frame_time: &mut FrameTime) {
        self.parts.iter_mut().for_each(|part| part.draw(marks, None, frame_time));
    }
}
