//! A widget made ready for one glass, so that drawing it can no longer fail.

use base::frame::{Bitmap, Segments};
use base::{MILLISECOND, Nanos};

use super::animation::playing;
use super::motion::{Cycle, Wording};
use super::narrow_digits::Pieces;
use super::text::COLON_PHASE;
use super::{FrameBuilder, FrameTime, TextBlock, image};

/// A blink stays on, and then off, for long enough that a slow liquid crystal turns fully.
const BLINK_PHASE: Nanos = 700 * MILLISECOND;

#[derive(Debug, Clone)]
pub(super) enum Body {
    Text(TextBlock),
    /// If `opaque`, the dots that are off also clear what is under them.
    Dots {
        dots: Bitmap,
        opaque: bool,
    },
    Segments(Segments),
    Image {
        image: image::Decoded,
        cycle: Cycle,
        shortest_frame: Nanos,
    },
    /// Big digits, with their colons and without.
    Clock([Bitmap; 2]),
    /// The same on cells. There is no second picture unless the colons blink.
    NarrowClock(Pieces, Option<Pieces>),
    Pages {
        pages: Vec<Vec<Drawing>>,
        paging: Cycle,
        page_time: Nanos,
    },
}

#[derive(Debug, Clone)]
pub struct Drawing {
    pub(super) corner: (i32, i32),
    pub(super) blink: bool,
    pub(super) body: Body,
}

impl Drawing {
    pub fn image(&self) -> Option<&image::Decoded> {
        if let Body::Image { image, .. } = &self.body { Some(image) } else { None }
    }

    /// The bytes that would be freed by dropping this layout while its screen is hidden.
    pub fn weight(&self) -> usize {
        match &self.body {
            Body::Text(block) => block.weight(),
            Body::Pages { pages, .. } => {
                pages.iter().flatten().map(|part| size_of::<Self>() + part.weight()).sum()
            }
            Body::Dots { dots, .. } | Body::Clock([dots, _]) => dots.bytes().len(),
            Body::Image { image, .. } if image.is_animated() => {
                image.frames.len() * image.dots().bytes().len()
            }
            Body::Image { .. } | Body::Segments(_) | Body::NarrowClock(..) => 0,
        }
    }

    fn stays(pages: &[Vec<Self>], page_time: Nanos) -> Vec<Nanos> {
        let shortest = if pages.len() > 1 { page_time } else { 0 };
        pages.iter().map(|page| page.iter().map(Self::round).fold(shortest, Nanos::max)).collect()
    }

    /// How long it takes to show all of it once. It is 0 if nothing moves.
    pub fn round(&self) -> Nanos {
        match &self.body {
            Body::Text(block) => block.round(),
            Body::Image { image, .. } if image.is_animated() => {
                image.frames.iter().map(|frame| frame.stay).sum()
            }
            Body::Pages { pages, page_time, .. } => Self::stays(pages, *page_time).iter().sum(),
            _ => 0,
        }
    }

    fn wording(pages: &[Vec<Self>]) -> Wording {
        let blocks = pages.iter().flatten().filter_map(|part| match &part.body {
            Body::Text(block) => Some(block),
            _ => None,
        });
        Wording::of(blocks.flat_map(TextBlock::texts))
    }

    /// Takes over the movements of the drawing that this replaces.
    pub fn continue_from(&mut self, old: &Self) {
        match (&mut self.body, &old.body) {
            (Body::Text(block), Body::Text(old)) => block.continue_from(old),
            (
                Body::Pages { pages, paging, .. },
                Body::Pages { pages: old_pages, paging: old_paging, .. },
            ) => {
                *paging = old_paging.carried_over(&Self::wording(old_pages), &Self::wording(pages));
                pages
                    .iter_mut()
                    .flatten()
                    .zip(old_pages.iter().flatten())
                    .for_each(|(part, old)| part.continue_from(old));
            }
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
            Body::Pages { pages, paging, .. } => {
                *paging = Cycle::FROM_THE_START;
                pages.iter_mut().flatten().for_each(Self::run_from_the_start);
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
            Body::Pages { pages, paging, page_time } => {
                let turned = (pages.len() > 1)
                    .then(|| paging.page(&Self::stays(pages, *page_time), frame_time));
                let (page, came_up) = turned.unzip();
                pages[page.unwrap_or(0)]
                    .iter_mut()
                    .for_each(|part| part.draw_body(builder, came_up, frame_time));
            }
        }
    }
}
