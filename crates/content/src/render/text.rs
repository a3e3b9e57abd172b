//! A block of text over time: what does not fit slides sideways or turns pages.

use std::ops::Range;

use base::frame::{Area, Font, Kind};
use base::{Nanos, RequestError, SECOND, limits};

use super::layout::{Lettering, Row, lay_out};
use super::marquee::{Marquee, USUAL_REST};
use super::motion::{Cycle, Wording, marquee_step, page_time};
use super::{FrameBuilder, FrameTime, Surface, plain_text};
use crate::widget::{Overflow, TextStyle};

/// A clock's colon shows for this long, and is then hidden for as long.
pub const COLON_PHASE: Nanos = SECOND;

#[derive(Debug, Clone, PartialEq)]
pub struct TextBlock {
    rows: Vec<(Row, Cycle)>,
    /// The rows of each page, and how long it stays. They are kept because each frame needs them,
    /// and there may be thousands.
    pages: Vec<Range<usize>>,
    stays: Vec<Nanos>,
    paging: Cycle,
    style: TextStyle,
    area: Area,
    step: Nanos,
    page_time: Nanos,
    /// If the block is inverted, it fills its whole area even over other widgets.
    pub is_boxed: bool,
}

/// A text laid out as one row across the glass.
pub struct Line(Row);

impl Line {
    pub fn new(text: &str, surface: &Surface) -> Self {
        let style = TextStyle { overflow: Overflow::Marquee, ..TextStyle::default() };
        let mut rows = lay_out(&[plain_text::lines(text).join(" ")], &style, surface.area, surface);
        Self(rows.pop().unwrap_or_else(|| Row::new(String::new(), Lettering::Cells)))
    }
}

fn inherited_cycle((old, cycle): &(Row, Cycle), new: &Row) -> Cycle {
    if *cycle == Cycle::default() {
        return *cycle;
    }
    cycle.carried_over(&Wording::of([old.text.as_str()]), &Wording::of([new.text.as_str()]))
}

impl TextBlock {
    pub fn new(
        text: &str,
        style: &TextStyle,
        area: Area,
        surface: &Surface,
    ) -> Result<Self, RequestError> {
        limits::TEXT_BYTES.check(text.len())?;
        surface.check_font(style.font.unwrap_or(surface.font))?;
        if style.invert && !matches!(surface.kind, Kind::Dots { .. }) {
            return Err(surface.cannot_show("inverted text", "use blink instead"));
        }
        let rows = lay_out(&plain_text::lines(text), style, area, surface);
        let mut block = Self {
            rows: rows.into_iter().map(|row| (row, Cycle::default())).collect(),
            pages: Vec::new(),
            stays: Vec::new(),
            paging: Cycle::default(),
            style: style.clone(),
            area,
            step: marquee_step(style.pace, surface.pace),
            page_time: page_time(style.pace, surface.pace),
            is_boxed: false,
        };
        block.drop_blank_end();
        if style.overflow == Overflow::Tail {
            let heights = block.rows.iter().rev().scan(0, |total, (row, _)| {
                Some(*total + row.face.cell().1).inspect(|sum| *total = *sum)
            });
            let fitting = heights.take_while(|total| *total <= area.height).count().max(1);
            block.rows.drain(..block.rows.len().saturating_sub(fitting));
        }
        block.paginate();
        Ok(block)
    }

    fn drop_blank_end(&mut self) {
        while self.rows.pop_if(|(row, _)| row.text.trim().is_empty()).is_some() {}
    }

    pub fn is_blank(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn weight(&self) -> usize {
        self.rows.iter().map(|(row, _)| row.text.len() + size_of::<(Row, Cycle)>()).sum()
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &str> {
        self.rows.iter().map(|(row, _)| row.text.as_str())
    }

    /// Takes over the movements of the block that this replaces.
    pub fn continue_from(&mut self, old: &Self) {
        self.paging =
            old.paging.carried_over(&Wording::of(old.texts()), &Wording::of(self.texts()));
        for ((row, cycle), old) in self.rows.iter_mut().zip(&old.rows) {
            *cycle = inherited_cycle(old, row);
        }
    }

    pub fn set_cycles(&mut self, cycle: Cycle) {
        self.paging = cycle;
        self.rows.iter_mut().for_each(|row| row.1 = cycle);
    }

    /// Replaces one row of the first page, and drops later pages. The block must fill the glass.
    pub fn set_row(&mut self, index: usize, line: Line, surface: &Surface) {
        let blank = (Line::new("", surface).0, Cycle::default());
        self.rows.resize(surface.text_grid().1 as usize, blank);
        if let Some(old) = self.rows.get_mut(index) {
            let cycle = inherited_cycle(old, &line.0);
            *old = (line.0, cycle);
        }
        self.drop_blank_end();
        self.paginate();
    }

    /// The marquee of a row that is too wide for the area.
    fn marquee(&self, row: &Row) -> Option<Marquee> {
        let distance =
            ((row.width - self.area.width).max(0) as u64).div_ceil(row.face.cell().0 as u64);
        (distance > 0).then_some(Marquee::OneWay { distance, rest: USUAL_REST })
    }

    fn slide_time(&self, rows: Range<usize>) -> Nanos {
        let marquees = self.rows[rows].iter().filter_map(|(row, _)| self.marquee(row));
        marquees.map(|marquee| marquee.round() * self.step).max().unwrap_or(0)
    }

    fn paginate(&mut self) {
        let (mut pages, mut start, mut used) = (Vec::new(), 0, 0);
        for (index, (row, _)) in self.rows.iter().enumerate() {
            used += row.face.cell().1;
            if used > self.area.height && index > start {
                pages.push(start..index);
                (start, used) = (index, row.face.cell().1);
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

    /// Where a row starts now, counted from the left of the area.
    fn offset(&mut self, index: usize, came_up: Option<Nanos>, frame_time: &mut FrameTime) -> i32 {
        let marquee = self.marquee(&self.rows[index].0);
        let (row, cycle) = &mut self.rows[index];
        let (spare, cell_width) = (self.area.width - row.width, row.face.cell().0);
        let Some(marquee) = marquee else {
            let offset = self.style.align.offset(spare);
            *cycle = Cycle::default();
            return if row.face == Lettering::Dots(Font::Rom) {
                offset - offset % cell_width
            } else {
                offset
            };
        };
        let began = came_up.unwrap_or_else(|| cycle.began(marquee.round() * self.step, frame_time));
        let slid = marquee.position(frame_time.beats(began, self.step)) * cell_width;
        if row.is_right_to_left { spare + slid } else { -slid }
    }

    /// `came_up` is when the block came into view, if it is part of a widget that turns pages.
    pub fn draw(
        &mut self,
        builder: &mut FrameBuilder,
        came_up: Option<Nanos>,
        frame_time: &mut FrameTime,
    ) {
        let (area, pages) = (self.area, &self.pages);
        let (shown, since) =
            (pages.len() > 1).then(|| self.paging.page(&self.stays, frame_time)).unzip();
        let (shown, came_up) = (pages[shown.unwrap_or(0)].clone(), since.or(came_up));
        if self.style.invert && (self.is_boxed || builder.is_clear(area)) {
            builder.fill_dots(area);
        }
        let hides_colon = self.style.blink_colon && frame_time.is_blinked_off(COLON_PHASE);
        let height: i32 = self.rows[shown.clone()].iter().map(|(row, _)| row.face.cell().1).sum();
        let mut y = area.y + self.style.valign.offset((area.height - height).max(0));
        for index in shown {
            let x = area.x + self.offset(index, came_up, frame_time);
            let row = &self.rows[index].0;
            builder.put_row(row, (x, y), area, self.style.invert, hides_colon);
            y += row.face.cell().1;
        }
    }
}
