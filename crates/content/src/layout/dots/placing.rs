//! Places the parts of one row side by side.

use base::frame::Area;

use super::graph;
use super::row::{COLUMN_GAP, Role, Row, RowFonts, SHORTEST_BAR, gap, with_gap};
use super::sheet::{Label, Sheet};
use crate::layout::mark::Figure;
use crate::text::Phrase;
use crate::value::MISSING;
use crate::view::{Align, Ink};

/// A row whose fonts and height have been chosen.
pub struct Placed<'r, 'a> {
    pub row: &'r Row<'a>,
    pub fonts: RowFonts,
    pub height: i32,
}

/// How much room is left and right of the bars on a sheet, so that they line up.
#[derive(Clone, Copy)]
pub struct BarSpan {
    before: i32,
    after: i32,
}

impl BarSpan {
    fn widest<'p, 'r: 'p, 'a: 'r>(
        rows: impl Iterator<Item = &'p Placed<'r, 'a>>,
        leaves_room: bool,
    ) -> Self {
        rows.fold(Self { before: 0, after: 0 }, |span, Placed { row, fonts, .. }| {
            let mut figure = with_gap(&row.right, &fonts.main);
            if leaves_room && row.right.text.ends_with('%') {
                // The bar keeps its length as its figure changes.
                figure = figure.max(with_gap(&row.right.with_text("100%"), &fonts.main));
            }
            Self { before: span.before.max(row.start_width(fonts)), after: span.after.max(figure) }
        })
    }

    fn leaves_a_bar(self, width: i32) -> Option<Self> {
        (width - self.before - self.after >= SHORTEST_BAR.min(width)).then_some(self)
    }

    fn of_bars(rows: &[Placed], leaves_room: bool) -> Self {
        Self::widest(rows.iter().filter(|placed| placed.row.content.has_bar), leaves_room)
    }

    /// Whether the bars get a third of the width.
    pub fn is_roomy(rows: &[Placed], width: i32) -> bool {
        let Self { before, after } = Self::of_bars(rows, true);
        3 * (before + after) <= 2 * width
    }

    /// Gives nothing if the bars would be too short.
    pub fn of(rows: &[Placed], width: i32) -> Option<Self> {
        [true, false]
            .into_iter()
            .find_map(|leaves_room| Self::of_bars(rows, leaves_room).leaves_a_bar(width))
    }
}

/// The part of `strip` between two distances from its left end.
fn part(strip: Area, from: i32, to: i32) -> Area {
    Area { x: strip.x + from, width: to - from, ..strip }.within(strip)
}

impl Placed<'_, '_> {
    /// Like `Row::width`, if all columns are to be equally wide.
    pub fn even_width(row: &Row, fonts: &RowFonts) -> i32 {
        let widest = row.column_widths(fonts).max();
        match widest {
            Some(widest) => (widest + COLUMN_GAP) * row.columns.len() as i32 - COLUMN_GAP,
            None => row.width(fonts),
        }
    }

    fn has_one_text(&self) -> bool {
        let Row { left, center, right, .. } = self.row;
        !self.row.has_bar_or_graph()
            && [left, center, right].iter().filter(|text| !text.is_empty()).count() == 1
    }

    /// Whether a text of it slides if the row has this width.
    pub fn slides_in(&self, width: i32) -> bool {
        (self.row.content.marquee || self.has_one_text()) && self.row.width(&self.fonts) > width
    }

    pub fn draw_title(&self, sheet: &mut Sheet, bar: Area, align: Align) {
        let text_height = self.fonts.room.height();
        let padding = (bar.height - text_height).min(1);
        sheet.highlight(bar, Ink::Accent);
        let strip = Area::new(bar.x + 2, bar.y + padding, bar.width - 4, text_height);
        self.draw(sheet, strip.within(bar), None, align);
    }

    fn draw_columns(&self, sheet: &mut Sheet, strip: Area) {
        let Self { row, fonts, .. } = self;
        let (labels, texts, count) = (row.label_room(fonts), fonts.room, row.columns.len() as i32);
        let is_even = Self::even_width(row, fonts) <= strip.width;
        let needs: Vec<i32> =
            row.column_widths(fonts).map(|width| if is_even { 0 } else { width }).collect();
        let spare = strip.width - COLUMN_GAP * (count - 1) - needs.iter().sum::<i32>();
        let mut x = 0;
        for ((index, need), (label, text)) in (0..).zip(needs).zip(&row.columns) {
            let width = need + spare * (index + 1) / count - spare * index / count;
            let column = part(strip, x, x + width);
            sheet.label(
                Label::new(label, &fonts.other, Align::Middle),
                Area { height: labels.height(), ..column },
                labels.above,
            );
            let below = Area { y: column.y + labels.height(), height: texts.height(), ..column };
            sheet.label(
                Label::new(text, &fonts.main, Align::Middle),
                below.within(strip),
                texts.above,
            );
            x += width + COLUMN_GAP;
            sheet.figure(
                Figure::DottedLine,
                part(strip, x - COLUMN_GAP / 2 - 1, x - COLUMN_GAP / 2),
                Ink::Dim,
            );
        }
    }

    /// Where its bar or graph starts and ends. The left text gives way to it, and it gives way to the right one.
    fn middle(&self, bars: Option<BarSpan>, width: i32) -> Option<(i32, i32)> {
        let own = |leaves_room| BarSpan::widest(std::iter::once(self), leaves_room);
        let shared = bars.filter(|_| self.row.content.has_bar);
        if let Some(BarSpan { before, after }) = shared
            .or_else(|| own(true).leaves_a_bar(width))
            .or_else(|| own(false).leaves_a_bar(width))
        {
            return Some((before, width - after));
        }
        let end = width - own(false).after;
        (self.row.right.is_empty() || end >= 3 * SHORTEST_BAR)
            .then(|| ((end - SHORTEST_BAR).max(end / 2), end))
    }

    fn draw_middle(&self, sheet: &mut Sheet, area: Area, baseline: i32) {
        let (content, font) = (self.row.content, &self.fonts.main);
        if let Some(values) = &content.graph {
            graph::draw(sheet, values, content.scale, &self.fonts.other, area, Ink::Accent);
        } else if let Some(value) = content.value {
            let height = font.capital_height.max(5).min(area.height);
            sheet.bar(
                content.scale.share(value),
                Area { y: area.y + (baseline - height).max(0), height, ..area },
                Ink::Accent,
            );
        } else {
            sheet.label(
                Label::new(&Phrase::default().with_text(MISSING), font, Align::Start),
                area,
                baseline,
            );
        }
    }

    /// `align` is for a left text that is alone.
    pub fn draw(&self, sheet: &mut Sheet, strip: Area, bars: Option<BarSpan>, align: Align) {
        let Self { row, fonts, .. } = self;
        if row.role() == Role::Columns {
            return self.draw_columns(sheet, strip);
        }
        let (main, leading, room, width) =
            (&*fonts.main, row.leading_font(fonts), fonts.room, strip.width);
        let baseline = (strip.height - room.height()).max(0) / 2 + room.above;
        let icon_width = row.icon_width(fonts);
        let put = |sheet: &mut Sheet, label: Label, from: i32, to: i32| {
            sheet.label(label, part(strip, from, to), baseline)
        };
        let is_alone = self.has_one_text() && row.right.is_empty();
        if is_alone || (row.role() == Role::Headline && row.center.is_empty()) {
            let (text, align) = if row.content.center.is_some() && row.left.is_empty() {
                (&row.center, Align::Middle)
            } else {
                (&row.left, align)
            };
            // An icon moves with its text.
            let start =
                if icon_width > 0 { align.offset((width - row.width(fonts)).max(0)) } else { 0 };
            put(sheet, Label::new(&row.icon, main, Align::Start), start, start + icon_width);
            return put(
                sheet,
                Label::new(text, leading, if icon_width > 0 { Align::Start } else { align }),
                start + icon_width,
                width,
            );
        }
        put(sheet, Label::new(&row.icon, main, Align::Start), 0, icon_width);
        // A right text stays whole, but leaves room for a mark in place of each other text.
        let marks =
            [&row.left, &row.center].into_iter().filter(|text| !text.is_empty()).count() as i32;
        let leftmost = (icon_width + marks * (main.size as i32 + gap(main) + 1)).min(width * 2 / 3);
        let right = (width - row.right.extent(main).width).max(leftmost);
        put(sheet, Label::new(&row.right, main, Align::End), right, width);
        let mut end = if row.right.is_empty() { width } else { right - gap(main) };
        if let Some((from, to)) = row.has_bar_or_graph().then(|| self.middle(bars, width)).flatten()
        {
            self.draw_middle(sheet, part(strip, from, to), baseline);
            end = from - gap(main);
        } else if !row.center.is_empty() {
            let needed = row.center.extent(leading).width;
            let first = row.start_width(fonts).min((end - needed).max((icon_width + end) / 2));
            let from = ((width - needed) / 2).min(end - needed).max(first);
            put(
                sheet,
                Label::new(&row.center, leading, Align::Middle),
                from,
                end.min(from + needed),
            );
            end = from - gap(main);
        }
        put(
            sheet,
            Label { scrolls: row.content.marquee, ..Label::new(&row.left, leading, Align::Start) },
            icon_width,
            end,
        );
    }
}
