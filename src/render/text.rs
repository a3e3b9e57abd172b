//! A block of text over time: what does not fit slides sideways or turns pages.

use super::layout::{Face, Row, lay_out};
use super::{FrameBuilder, Kind, Surface, plain_text};
use crate::base::{MILLISECOND, Nanos, RequestError, SECOND, limits};
use crate::frame::{Area, Font};
use crate::widget::{Overflow, TextStyle};

/// These liquid crystals take 200 to 350 ms to turn, so anything quicker is a blur.
const MARQUEE_STEP: Nanos = 350 * MILLISECOND;
/// A marquee rests this many steps at each end.
const MARQUEE_REST: u64 = 4;
const PAGE_TIME: Nanos = 3 * SECOND;

/// The time of one drawing, which collects when the next is due.
pub struct FrameTime {
    pub now: Nanos,
    /// Animations start when their screen comes into view.
    pub shown_since: Nanos,
    pub next_change: Option<Nanos>,
}

impl FrameTime {
    pub fn wake_at(&mut self, time: Nanos) {
        self.next_change = Some(self.next_change.map_or(time, |known| known.min(time)));
    }

    /// Whole periods since `start`. Asks for a drawing when the next begins.
    pub fn beats(&mut self, start: Nanos, period: Nanos) -> u64 {
        let beats = self.now.saturating_sub(start) / period;
        self.wake_at(start + (beats + 1) * period);
        beats
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct TextBlock {
    /// Each with the time at which it began to slide.
    rows: Vec<(Row, Nanos)>,
    paging_since: Nanos,
    style: TextStyle,
    area: Area,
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
            rows: rows.into_iter().map(|row| (row, 0)).collect(),
            paging_since: 0,
            style: style.clone(),
            area,
        };
        block.drop_blank_end();
        if style.overflow == Overflow::Tail {
            let heights = block.rows.iter().rev().scan(0, |total, (row, _)| {
                Some(*total + row.face.cell().1).inspect(|sum| *total = *sum)
            });
            let fitting = heights.take_while(|total| *total <= area.height).count().max(1);
            block.rows.drain(..block.rows.len().saturating_sub(fitting));
        }
        Ok(block)
    }

    fn drop_blank_end(&mut self) {
        while self.rows.pop_if(|(row, _)| row.text.trim().is_empty()).is_some() {}
    }

    pub fn is_blank(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn weight(&self) -> usize {
        self.rows.iter().map(|(row, _)| row.text.len() + size_of::<(Row, Nanos)>()).sum()
    }

    /// Starts the animations now, but lets those of `old` run on where the shape is the same.
    /// A line that is updated every second could otherwise never slide to its end.
    pub fn continue_from(&mut self, old: Option<&Self>, now: Nanos) {
        let old = old.filter(|old| old.rows.len() == self.rows.len());
        self.paging_since = old.map_or(now, |old| old.paging_since);
        for (index, (_, since)) in self.rows.iter_mut().enumerate() {
            *since = old
                .map(|old| &old.rows[index])
                .filter(|(row, _)| row.width > self.area.width)
                .map_or(now, |old| old.1);
        }
    }

    /// Replaces one row of the first page, and drops later pages.
    pub fn set_row(&mut self, index: usize, text: &str, surface: &Surface, now: Nanos) {
        let style = TextStyle { overflow: Overflow::Marquee, ..self.style.clone() };
        let lay_out = |line: String| {
            lay_out(&[line], &style, self.area, surface).into_iter().map(|row| (row, now))
        };
        let count = surface.text_grid().1 as usize;
        self.rows
            .extend(lay_out(String::new()).collect::<Vec<_>>().iter().cycle().take(count).cloned());
        self.rows.truncate(count);
        for ((old, old_since), (new, _)) in
            self.rows.iter_mut().skip(index).zip(lay_out(plain_text::lines(text).join(" ")))
        {
            *old_since = if old.width == new.width { *old_since } else { now };
            *old = new;
        }
        self.drop_blank_end();
    }

    /// Steps in which a row slides to its end, or 0 if it fits.
    fn slide_steps(&self, row: &Row) -> u64 {
        ((row.width - self.area.width).max(0) as u64).div_ceil(row.face.cell().0 as u64)
    }

    fn pages(&self) -> Vec<&[(Row, Nanos)]> {
        let (mut pages, mut start, mut used) = (Vec::new(), 0, 0);
        for (index, (row, _)) in self.rows.iter().enumerate() {
            used += row.face.cell().1;
            if used > self.area.height && index > start {
                pages.push(&self.rows[start..index]);
                (start, used) = (index, row.face.cell().1);
            }
        }
        pages.push(&self.rows[start..]);
        pages
    }

    /// The page to show, and when it came up if there are several.
    fn page(&self, frame_time: &mut FrameTime) -> (&[(Row, Nanos)], Option<Nanos>) {
        let pages = self.pages();
        let stay = |page: &[(Row, Nanos)]| {
            let longest = page.iter().map(|(row, _)| self.slide_steps(row)).max().unwrap_or(0);
            PAGE_TIME.max((longest + 2 * MARQUEE_REST) * MARQUEE_STEP)
        };
        if pages.len() > 1 {
            let round: Nanos = pages.iter().map(|page| stay(page)).sum();
            let mut came_up = frame_time.now
                - frame_time.now.saturating_sub(self.paging_since.max(frame_time.shown_since))
                    % round;
            for page in &pages {
                if frame_time.now < came_up + stay(page) {
                    frame_time.wake_at(came_up + stay(page));
                    return (page, Some(came_up));
                }
                came_up += stay(page);
            }
        }
        (pages[0], None)
    }

    pub fn draw(&self, builder: &mut FrameBuilder, frame_time: &mut FrameTime) {
        let (rows, came_up) = self.page(frame_time);
        let area = self.area;
        if self.style.invert {
            builder.fill_dots(area);
        }
        let height: i32 = rows.iter().map(|(row, _)| row.face.cell().1).sum();
        let mut y = area.y + self.style.valign.offset((area.height - height).max(0));
        for (row, since) in rows {
            let (cell_width, cell_height) = row.face.cell();
            let mut x = area.x
                + match self.slide_steps(row) {
                    0 => self.style.align.offset(area.width - row.width),
                    steps => {
                        let beat = frame_time.beats(
                            came_up.unwrap_or(frame_time.shown_since.max(*since)),
                            MARQUEE_STEP,
                        );
                        -((beat % (steps + 2 * MARQUEE_REST))
                            .saturating_sub(MARQUEE_REST - 1)
                            .min(steps) as i32)
                            * cell_width
                    }
                };
            if row.face == Face::Dots(Font::Rom) && row.width <= area.width {
                x -= (x - area.x) % cell_width;
            }
            for c in row.text.chars() {
                let advance = row.face.advance(c);
                if x > area.x + area.width {
                    break;
                } else if x + advance > area.x {
                    builder.put_character(c, (x, y), row.face, area, self.style.invert);
                }
                x += advance;
            }
            y += cell_height;
        }
    }
}
