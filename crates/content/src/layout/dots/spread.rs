//! Chooses the sizes of one sheet's rows, and spreads them over its area.

use std::cmp::Reverse;

use base::frame::Area;

use super::placing::{BarSpan, Placed};
use super::row::{Role, Row, RowFonts};
use super::sheet::{Sheet, usual_size};
use crate::font::FontChoice;
use crate::layout::mark::Figure;
use crate::text::Phrase;
use crate::view::{Align, Ink, RowContent};

/// Plain rows grow no further. Larger ones would look like headlines.
const LARGEST_PLAIN: u32 = 20;
/// A rule between two rows needs this much room.
const ROOM_FOR_A_RULE: i32 = 3;

pub struct Spread<'r, 'a> {
    rows: Vec<Placed<'r, 'a>>,
    area: Area,
    /// How far texts keep from the sides, so that they line up with those in a title bar.
    indent: i32,
}

fn grows(row: &Row) -> bool {
    matches!(row.role(), Role::Headline | Role::Columns | Role::Graph)
}

impl<'r, 'a> Spread<'r, 'a> {
    fn at_size(rows: &[&'r Row<'a>], size: u32, usual: &FontChoice, area: Area) -> Self {
        let place = |row: &&'r Row<'a>| {
            let fonts = row.fonts(
                if row.role() == Role::Title { usual_size(area) } else { size },
                usual,
                area,
            );
            Placed { height: row.height(&fonts, area), row, fonts }
        };
        let has_title = rows.iter().any(|row| row.role() == Role::Title);
        let mut spread = Self { rows: rows.iter().map(place).collect(), area, indent: 0 };
        spread.indent = if has_title && area.width >= 100 { 2 } else { 0 };
        spread
    }

    pub fn new(rows: &[&'r Row<'a>], usual: &FontChoice, area: Area) -> Self {
        let smallest = Self::at_size(rows, FontChoice::SMALLEST_READABLE, usual, area);
        // A text that has to slide anyway holds no other row back.
        let may_slide: Vec<bool> =
            smallest.rows.iter().map(|placed| placed.slides_in(smallest.width())).collect();
        let fits = |size: u32| {
            let spread = Self::at_size(rows, size, usual, area);
            let is_whole = |(placed, may_slide): (&Placed, &bool)| {
                *may_slide
                    || placed.row.role() == Role::Title
                    || placed.row.width(&placed.fonts) <= spread.width()
            };
            spread.spare() >= rows.len() as i32 - 1
                && spread.rows.iter().zip(&may_slide).all(is_whole)
                && BarSpan::is_roomy(spread.body(), spread.width())
        };
        // Plain rows must not outshine a title, or take the room of rows that grow.
        let largest = if rows.iter().any(|row| grows(row)) {
            usual_size(area)
        } else if rows[0].role() == Role::Title {
            usual_size(area) + 2
        } else {
            LARGEST_PLAIN
        };
        let font = usual.largest(FontChoice::SMALLEST_READABLE, largest, |font| fits(font.size));
        let mut spread = font.map_or(smallest, |font| Self::at_size(rows, font.size, usual, area));
        spread.grow();
        spread
    }

    fn body(&self) -> &[Placed<'r, 'a>] {
        &self.rows[usize::from(self.rows[0].row.role() == Role::Title)..]
    }

    fn width(&self) -> i32 {
        self.area.width - 2 * self.indent
    }

    fn spare(&self) -> i32 {
        self.area.height - self.rows.iter().map(|placed| placed.height).sum::<i32>()
    }

    /// Shares the spare height out. The widest text comes first, since it may not be able to use its share.
    fn grow(&mut self) {
        let (area, width) = (self.area, self.width());
        let air = area.height / 14;
        let mut spare = (self.spare() - air * self.body().len() as i32).max(0);
        let mut growing: Vec<&mut Placed> =
            self.rows.iter_mut().filter(|placed| grows(placed.row)).collect();
        growing.sort_by_key(|placed| {
            (placed.row.role() == Role::Graph, Reverse(placed.row.width(&placed.fonts)))
        });
        for (others, placed) in (0..growing.len() as i32).rev().zip(growing) {
            let (row, before) = (placed.row, placed.height);
            let room = before + spare / (others + 1);
            if row.role() == Role::Graph {
                placed.height = room;
            } else {
                let with =
                    |main: &_| row.measured_in(Clone::clone(main), placed.fonts.other.clone());
                let fits = |fonts: &RowFonts| {
                    row.height(fonts, area) <= room && Placed::even_width(row, fonts) <= width
                };
                if let Some(main) =
                    row.choice
                        .largest(placed.fonts.main.size, 2 * room as u32, |main| fits(&with(main)))
                {
                    placed.fonts = with(&main);
                    placed.height = row.height(&placed.fonts, area);
                }
            }
            spare -= placed.height - before;
        }
    }

    /// `align` is for a text that is alone on its row.
    pub fn draw(&self, sheet: &mut Sheet, align: Align) {
        let (area, body) = (self.area, self.body());
        let (mut y, mut spare) = (area.y, self.spare().max(0));
        if let [title, ..] = &self.rows[..self.rows.len() - body.len()] {
            title.draw_title(sheet, Area { height: title.height, ..area }.within(area), align);
            let gap = spare.min(1);
            (y, spare) = (y + title.height + gap, spare - gap);
        }
        let bars = BarSpan::of(body, self.width());
        // Each row has half a gap above it, and half below. A graph at the bottom stands on the edge.
        let ends_in_graph = body.last().is_some_and(|placed| placed.row.role() == Role::Graph);
        let halves = (2 * body.len() as i32 - i32::from(ends_in_graph)).max(1);
        let mut above: Option<(Role, i32)> = None;
        for (index, placed) in (0..).zip(body) {
            let top = y + spare * (2 * index + 1) / halves;
            let strip =
                Area::new(area.x + self.indent, top, self.width(), placed.height).within(area);
            if let Some((role, bottom)) = above
                && (role == Role::Columns || placed.row.role() == Role::Columns)
                && top - bottom >= ROOM_FOR_A_RULE
            {
                sheet.figure(
                    Figure::Fill,
                    Area { y: (top + bottom) / 2, height: 1, ..strip },
                    Ink::Dim,
                );
            }
            placed.draw(sheet, strip, bars, align);
            (y, above) = (y + placed.height, Some((placed.row.role(), strip.bottom())));
        }
    }
}

fn with_title_bar<T>(
    left: &Phrase,
    right: &Phrase,
    choice: &FontChoice,
    area: Area,
    act: impl FnOnce(&Placed) -> T,
) -> T {
    let content = RowContent { title: true, marquee: true, ..RowContent::default() };
    let (icon, center) = Default::default();
    let row = Row {
        is_title_bar: true,
        content: &content,
        choice: choice.clone(),
        icon,
        left: left.clone(),
        center,
        right: right.clone(),
        columns: Vec::new(),
    };
    act(&Spread::at_size(&[&row], usual_size(area), choice, area).rows[0])
}

/// The height of a title bar at the top of `area`, and whether its texts fit without sliding.
pub fn title_bar_height(
    left: &Phrase,
    right: &Phrase,
    choice: &FontChoice,
    area: Area,
) -> (i32, bool) {
    with_title_bar(left, right, choice, area, |title| {
        (title.height, title.row.width(&title.fonts) <= area.width - 4)
    })
}

/// Draws the title bar that a page has, at the top of `area`. Gives what is left of that.
pub fn draw_title_bar(
    sheet: &mut Sheet,
    left: &Phrase,
    right: &Phrase,
    choice: &FontChoice,
    area: Area,
) -> Area {
    with_title_bar(left, right, choice, area, |title| {
        title.draw_title(sheet, Area { height: title.height, ..area }.within(area), Align::Start);
        Area { y: area.y + title.height + 1, height: area.height - title.height - 1, ..area }
    })
}
