//! A block of text over time: what does not fit slides sideways or turns pages.

use std::ops::Range;
use std::sync::Arc;

use base::frame::Area;
use base::{Nanos, RequestError, SECOND, limits};

use super::FrameTime;
use super::mark::{Figure, Mark};
use super::marquee::Slide;
use super::motion::{Cycle, Wording, marquee_step, page_time};
use crate::font::FontChoice;
use crate::surface::{Surface, TextFont};
use crate::text::{ClientGlyphs, GridRow, Lettering, TextRow, lay_out, plain_text, typeset};
use crate::view::{Align, Ink, Overflow, TextStyle};

/// A clock's colon shows for this long, and is then hidden for as long.
pub const COLON_PHASE: Nanos = SECOND;

#[derive(Debug, Clone, PartialEq)]
pub struct TextBlock {
    rows: Vec<(Arc<TextRow>, Cycle)>,
    /// The rows of each page, and how long it stays. They are kept because each frame needs them,
    /// and there may be thousands.
    pages: Vec<Range<usize>>,
    stays: Vec<Nanos>,
    paging: Cycle,
    style: TextStyle,
    area: Area,
    /// What an inverted block fills. It includes any margin round `area`.
    ground: Area,
    step: Nanos,
    is_smooth: bool,
    page_time: Nanos,
    /// If the block is inverted, it fills its whole area even over other widgets.
    pub is_boxed: bool,
}

/// A text laid out as one row across the glass.
pub struct ScreenLine(GridRow);

impl ScreenLine {
    pub fn new(text: &str, surface: &Surface) -> Self {
        let style = TextStyle { overflow: Overflow::Marquee, ..TextStyle::default() };
        let mut rows =
            lay_out(&[plain_text::one_line(text)], &style, surface.font, surface.area, surface);
        Self(rows.pop().unwrap_or_else(|| GridRow::new(String::new(), Lettering::Cells)))
    }
}

fn inherited_cycle((old, cycle): &(Arc<TextRow>, Cycle), new: &TextRow) -> Cycle {
    cycle.carried_over(|| [Wording::of([old.text()]), Wording::of([new.text()])])
}

impl TextBlock {
    pub fn new(
        text: &str,
        style: &TextStyle,
        area: Area,
        surface: &Surface,
    ) -> Result<Self, RequestError> {
        limits::TEXT_BYTES.check(text.len())?;
        let font = surface.text_font(style.font.as_ref())?;
        if style.invert && !surface.is_graphic() {
            return Err(surface.cannot_show("inverted text", "use blink instead"));
        }
        let font = match font {
            // Clients' glyphs are cells of the grid.
            TextFont::Named(_) if text.chars().any(|c| ClientGlyphs::slot(c).is_some()) => {
                surface.font
            }
            TextFont::Named(choice) if area == surface.area => {
                return Ok(Self::over_the_glass(text, style, &choice, surface));
            }
            TextFont::Named(choice) => {
                return Ok(Self::set_in(&choice, text, style, area, surface));
            }
            TextFont::Fixed(font) => font,
        };
        let area = surface.clear_of_corners(area);
        let rows = lay_out(&plain_text::lines(text), style, font, area, surface);
        Ok(Self::of_rows(rows.into_iter().map(TextRow::Fixed), style, area, surface))
    }

    /// A text that has the glass to itself keeps off the edges, and is centred if it is sized to fit.
    fn over_the_glass(
        text: &str,
        style: &TextStyle,
        choice: &FontChoice,
        surface: &Surface,
    ) -> Self {
        let mut block =
            Self::set_in(choice, text, style, surface.off_the_edges(surface.area), surface);
        block.ground = surface.area;
        if !choice.is_sized && block.pages.len() == 1 && style.overflow != Overflow::Tail {
            block.style.align = style.align.or(Align::Middle);
            block.style.valign = style.valign.or(Align::Middle);
        }
        block
    }

    /// Like `new`, in this font whatever `style` names. The glass must be graphic.
    pub fn set_in(
        choice: &FontChoice,
        text: &str,
        style: &TextStyle,
        area: Area,
        surface: &Surface,
    ) -> Self {
        let rows = typeset(&plain_text::lines(text), style.overflow, choice, area, surface);
        Self::of_rows(rows.into_iter().map(TextRow::Set), style, area, surface)
    }

    pub fn of_rows(
        rows: impl IntoIterator<Item = TextRow>,
        style: &TextStyle,
        area: Area,
        surface: &Surface,
    ) -> Self {
        let mut block = Self {
            rows: rows.into_iter().map(|row| (row.into(), Cycle::default())).collect(),
            pages: Vec::new(),
            stays: Vec::new(),
            paging: Cycle::default(),
            style: style.clone(),
            area,
            ground: area,
            step: marquee_step(style.pace, surface.pace),
            is_smooth: style.pace.is_smooth.or(surface.pace.is_smooth) == Some(true),
            page_time: page_time(style.pace, surface),
            is_boxed: false,
        };
        block.drop_blank_end();
        if style.overflow == Overflow::Tail {
            let heights = block.rows.iter().rev().scan(0, |total, (row, _)| {
                Some(*total + row.height()).inspect(|sum| *total = *sum)
            });
            let fitting = heights.take_while(|total| *total <= area.height).count().max(1);
            block.rows.drain(..block.rows.len().saturating_sub(fitting));
        }
        block.paginate();
        block
    }

    fn drop_blank_end(&mut self) {
        while self.rows.pop_if(|(row, _)| row.text().trim().is_empty()).is_some() {}
    }

    /// Narrows the area to the widest row, keeping its middle. Gives how far its left side has moved.
    pub fn centre_across(&mut self) -> i32 {
        let widest = self.rows.iter().map(|(row, _)| row.width()).max().unwrap_or(0);
        let shift = (self.area.width - widest).max(0) / 2;
        self.area = Area { x: self.area.x + shift, width: self.area.width - shift, ..self.area };
        shift
    }

    pub fn is_on_the_grid(&self) -> bool {
        self.ground == self.area
            && self.rows.iter().all(|(row, _)| matches!(**row, TextRow::Fixed(_)))
    }

    pub fn is_blank(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn weight(&self) -> usize {
        self.rows.iter().map(|(row, _)| row.weight()).sum()
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.rows.iter().map(|(row, _)| row.text())
    }

    /// Takes over the movements of the block that this replaces.
    pub fn continue_from(&mut self, old: &Self) {
        self.paging =
            old.paging.carried_over(|| [Wording::of(old.texts()), Wording::of(self.texts())]);
        for ((row, cycle), old) in self.rows.iter_mut().zip(&old.rows) {
            *cycle = inherited_cycle(old, row);
        }
    }

    pub fn set_cycles(&mut self, cycle: Cycle) {
        self.paging = cycle;
        self.rows.iter_mut().for_each(|row| row.1 = cycle);
    }

    /// Replaces one row of the first page, and drops later pages. The block must fill the glass, in its fixed font.
    pub fn set_row(&mut self, index: usize, line: ScreenLine, surface: &Surface) {
        let blank = (TextRow::Fixed(ScreenLine::new("", surface).0).into(), Cycle::default());
        self.rows.resize(surface.text_grid().1 as usize, blank);
        if let Some(old) = self.rows.get_mut(index) {
            let row = TextRow::Fixed(line.0);
            let cycle = inherited_cycle(old, &row);
            *old = (row.into(), cycle);
        }
        self.drop_blank_end();
        self.paginate();
    }

    /// How a row moves, if it is too wide for the area.
    fn slide(&self, row: &TextRow) -> Option<Slide> {
        let excess = row.width() - self.area.width;
        (excess > 0).then(|| {
            if self.is_smooth && !row.keeps_to_cells() {
                Slide::by_dots(row.width() + (3 * row.step()).max(self.area.width / 5), self.step)
            } else {
                Slide::by_characters(excess, row.step(), self.step)
            }
        })
    }

    fn slide_time(&self, rows: Range<usize>) -> Nanos {
        self.rows[rows]
            .iter()
            .filter_map(|(row, _)| self.slide(row))
            .map(Slide::round)
            .max()
            .unwrap_or(0)
    }

    fn paginate(&mut self) {
        let (mut pages, mut start, mut used) = (Vec::new(), 0, 0);
        for (index, (row, _)) in self.rows.iter().enumerate() {
            used += row.height();
            if used > self.area.height && index > start {
                pages.push(start..index);
                (start, used) = (index, row.height());
            }
        }
        pages.push(start..self.rows.len());
        let shortest = if pages.len() > 1 { self.page_time } else { 0 };
        self.stays = pages.iter().map(|page| self.slide_time(page.clone()).max(shortest)).collect();
        self.pages = pages;
    }

    /// How long it takes to show all of it once. It is 0 if nothing moves.
    pub fn round(&self) -> Nanos {
        self.stays.iter().sum()
    }

    /// Where a row starts now, counted from the left of the area. One that loops also has a second copy.
    fn offsets(
        &mut self,
        index: usize,
        came_up: Option<Nanos>,
        frame_time: &mut FrameTime,
    ) -> impl Iterator<Item = i32> + use<> {
        let slide = self.slide(&self.rows[index].0);
        let (row, cycle) = &mut self.rows[index];
        let spare = self.area.width - row.width();
        let (first, second) = if let Some(slide) = slide {
            let began = came_up
                .unwrap_or_else(|| frame_time.now - cycle.elapsed(slide.round(), frame_time));
            let slid = slide.marquee.position(frame_time.beats(began, slide.beat)) * slide.stride;
            let at = |slid: i32| if row.is_right_to_left() { spare + slid } else { -slid };
            (at(slid), slide.lap.map(|lap| at(slid - lap)))
        } else {
            *cycle = Cycle::default();
            let offset = self.style.align.offset(spare);
            (if row.keeps_to_cells() { offset - offset % row.step() } else { offset }, None)
        };
        std::iter::once(first).chain(second)
    }

    /// `came_up` is when the block came into view, if it is part of a widget that turns pages.
    pub fn draw(
        &mut self,
        marks: &mut Vec<Mark>,
        came_up: Option<Nanos>,
        frame_time: &mut FrameTime,
    ) {
        let (area, pages) = (self.area, &self.pages);
        let (shown, came_up) = if pages.len() > 1 {
            let (index, stay) = self.paging.page(&self.stays, frame_time);
            frame_time.wake_at(stay.end);
            (pages[index].clone(), Some(stay.start))
        } else {
            (pages[0].clone(), came_up)
        };
        let (ink, ground) = match self.style.invert {
            true => (Ink::Background, self.style.ink),
            false => (self.style.ink, Ink::Background),
        };
        if self.style.invert {
            marks.push(Mark::new(
                if self.is_boxed { Figure::Fill } else { Figure::Backdrop },
                self.ground,
                ground,
            ));
        }
        let hides_colon = self.style.blink_colon && frame_time.is_blinked_off(COLON_PHASE);
        let height: i32 = self.rows[shown.clone()].iter().map(|(row, _)| row.height()).sum();
        let mut y = area.y + self.style.valign.offset((area.height - height).max(0));
        for index in shown {
            let offsets = self.offsets(index, came_up, frame_time);
            let row = &self.rows[index].0;
            for offset in offsets {
                let mark = Mark::text(row.clone(), (area.x + offset, y), area, ink, hides_colon);
                marks.push(Mark { ground: Some(ground), ..mark });
            }
            y += row.height();
        }
    }
}
