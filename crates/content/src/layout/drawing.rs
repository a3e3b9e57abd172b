//! A widget made ready for one glass, so that drawing it can no longer fail.

use std::ops::Range;

use base::frame::{Bitmap, Segments};
use base::{MILLISECOND, Nanos};

use super::motion::{Cycle, Wording};
use super::narrow_digits::Pieces;
use super::text_block::COLON_PHASE;
use super::{FrameTime, TextBlock};
use crate::paint::FrameBuilder;
use crate::picture::{Decoded, playing};

/// A blink stays on, and then off, for long enough that a slow liquid crystal turns fully.
const BLINK_PHASE: Nanos = 700 * MILLISECOND;

#[derive(Debug, Clone)]
pub enum Body {
    Text(TextBlock),
    /// If `opaque`, the dots that are off also clear what is under them.
    Dots {
        dots: Bitmap,
        opaque: bool,
    },
    Segments(Segments),
    Image {
        image: Decoded,
        cycle: Cycle,
        shortest_frame: Nanos,
    },
    /// Big digits, with their colons and without.
    Clock([Bitmap; 2]),
    /// The same on cells. There is no second picture unless the colons blink.
    NarrowClock(Pieces, Option<Pieces>),
    Pages(Pages),
}

#[derive(Debug, Clone)]
pub struct Drawing {
    pub corner: (i32, i32),
    pub blink: bool,
    pub body: Body,
}

impl Drawing {
    pub fn image(&self) -> Option<&Decoded> {
        if let Body::Image { image, .. } = &self.body { Some(image) } else { None }
    }

    /// The bytes that would be freed by dropping this layout while its screen is hidden.
    pub fn weight(&self) -> usize {
        match &self.body {
            Body::Text(block) => block.weight(),
            Body::Pages(pages) => pages.parts().map(|part| size_of::<Self>() + part.weight()).sum(),
            Body::Dots { dots, .. } | Body::Clock([dots, _]) => dots.bytes().len(),
            Body::Image { image, .. } if image.is_animated() => {
                image.frames.len() * image.dots().bytes().len()
            }
            Body::Image { .. } | Body::Segments(_) | Body::NarrowClock(..) => 0,
        }
    }

    /// How long it takes to show all of it once. It is 0 if nothing moves.
    pub fn round(&self) -> Nanos {
        match &self.body {
            Body::Text(block) => block.round(),
            Body::Image { image, .. } if image.is_animated() => {
                image.frames.iter().map(|frame| frame.stay).sum()
            }
            Body::Pages(pages) => pages.stays().iter().sum(),
            _ => 0,
        }
    }

    /// Takes over the movements of the drawing that this replaces.
    pub fn continue_from(&mut self, old: &Self) {
        match (&mut self.body, &old.body) {
            (Body::Text(block), Body::Text(old)) => block.continue_from(old),
            (Body::Pages(pages), Body::Pages(old)) => pages.continue_from(old),
            _ => {}
        }
    }

    /// Ties the drawing's movement to the time for which its screen has shown. This is for a
    /// drawing that is laid out again whenever it comes into view, and so cannot remember its
    /// position.
    pub fn run_from_the_start(&mut self) {
        match &mut self.body {
            Body::Image { cycle, .. } => *cycle = Cycle::FROM_THE_START,
            Body::Text(block) => block.set_cycles(Cycle::FROM_THE_START),
            Body::Pages(pages) => {
                pages.paging = Cycle::FROM_THE_START;
                pages.parts_mut().for_each(Self::run_from_the_start);
            }
            _ => {}
        }
    }

    pub fn draw(&mut self, builder: &mut FrameBuilder, frame_time: &mut FrameTime) {
        if !(self.blink && frame_time.is_blinked_off(BLINK_PHASE)) {
            self.draw_body(builder, None, frame_time);
        }
    }

    fn draw_body(
        &mut self,
        builder: &mut FrameBuilder,
        came_up: Option<Nanos>,
        frame_time: &mut FrameTime,
    ) {
        match &mut self.body {
            Body::Text(block) => block.draw(builder, came_up, frame_time),
            Body::Dots { dots, opaque } => {
                builder.put_dots(dots, (!*opaque).then_some(dots), self.corner)
            }
            Body::Image { image, cycle, shortest_frame } => {
                let dots = if image.is_animated() {
                    playing(&image.frames, cycle, *shortest_frame, frame_time)
                } else {
                    image.dots()
                };
                builder.put_dots(dots, None, self.corner)
            }
            Body::Clock(phases) => builder.put_dots(
                &phases[usize::from(frame_time.is_blinked_off(COLON_PHASE))],
                None,
                self.corner,
            ),
            Body::NarrowClock(with, without) => builder.put_pieces(
                without.as_ref().filter(|_| frame_time.is_blinked_off(COLON_PHASE)).unwrap_or(with),
            ),
            Body::Segments(segments) => builder.put_segments(segments, self.corner.0),
            Body::Pages(pages) => pages.draw(builder, frame_time),
        }
    }
}

/// Drawings that show together.
#[derive(Debug, Clone)]
pub struct Page {
    pub parts: Vec<Drawing>,
    /// Which section of designed rows it is a sheet of. Any other widget has only one.
    pub section: usize,
    /// The section's rows have changed since it was laid out.
    pub is_outdated: bool,
}

impl Page {
    pub fn new(parts: Vec<Drawing>) -> Self {
        Self { parts, section: 0, is_outdated: false }
    }
}

/// Pages that show in turn. There is at least one.
#[derive(Debug, Clone)]
pub struct Pages {
    pub all: Vec<Page>,
    paging: Cycle,
    page_time: Nanos,
}

impl Pages {
    pub fn new(all: Vec<Page>, page_time: Nanos) -> Self {
        Self { all, paging: Cycle::default(), page_time }
    }

    fn parts(&self) -> impl Iterator<Item = &Drawing> {
        self.all.iter().flat_map(|page| &page.parts)
    }

    fn parts_mut(&mut self) -> impl Iterator<Item = &mut Drawing> {
        self.all.iter_mut().flat_map(|page| &mut page.parts)
    }

    fn stays(&self) -> Vec<Nanos> {
        let shortest = if self.all.len() > 1 { self.page_time } else { 0 };
        let stay = |page: &Page| page.parts.iter().map(Drawing::round).fold(shortest, Nanos::max);
        self.all.iter().map(stay).collect()
    }

    fn wording(&self) -> Wording {
        let blocks = self.parts().filter_map(|part| match &part.body {
            Body::Text(block) => Some(block),
            _ => None,
        });
        Wording::of(blocks.flat_map(TextBlock::texts))
    }

    fn continue_from(&mut self, old: &Self) {
        self.paging = old.paging.carried_over(&old.wording(), &self.wording());
        self.parts_mut().zip(old.parts()).for_each(|(part, old)| part.continue_from(old));
    }

    /// The index of the page in view and, if there are others, from when to when it shows.
    fn in_view(&mut self, frame_time: &FrameTime) -> (usize, Option<Range<Nanos>>) {
        if self.all.len() <= 1 {
            return (0, None);
        }
        let (index, stay) = self.paging.page(&self.stays(), frame_time);
        (index, Some(stay))
    }

    pub fn outdated_section_in_view(&mut self, frame_time: &FrameTime) -> Option<usize> {
        let (index, _) = self.in_view(frame_time);
        self.all.get(index).filter(|page| page.is_outdated).map(|page| page.section)
    }

    /// The new pages take over the movements of the old.
    pub fn replace_section(&mut self, section: usize, mut new: Vec<Page>) {
        let start = self.all.partition_point(|page| page.section < section);
        let end = self.all.partition_point(|page| page.section <= section);
        let old_parts = self.all[start..end].iter().flat_map(|page| &page.parts);
        for (part, old) in new.iter_mut().flat_map(|page| &mut page.parts).zip(old_parts) {
            part.continue_from(old);
        }
        self.all.splice(start..end, new);
    }

    fn draw(&mut self, builder: &mut FrameBuilder, frame_time: &mut FrameTime) {
        let (index, stay) = self.in_view(frame_time);
        if let Some(stay) = &stay {
            frame_time.wake_at(stay.end);
        }
        let came_up = stay.map(|stay| stay.start);
        for part in &mut self.all[index].parts {
            part.draw_body(builder, came_up, frame_time);
        }
    }
}
