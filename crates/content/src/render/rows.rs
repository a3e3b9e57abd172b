//! The `rows` widget: a left text, a bar and a right text on each row, alike on every glass.

use base::frame::{Area, Font, Kind};

use super::layout::{Lettering, lay_out};
use super::{Surface, plain_text};
use crate::font::FontName;
use crate::widget::{Align, Overflow, RowContent, Shape, TextStyle, Widget};

/// A bar shorter than this many characters would show nothing useful.
const SHORTEST_BAR: i32 = 3;
/// A bar leaves this many characters for its figure, enough for "100%", so that it keeps its length
/// as the figure changes.
const USUAL_FIGURE: i32 = 4;

struct Measured<'a> {
    content: &'a RowContent,
    left: i32,
    right: i32,
    height: i32,
}

fn one_line(text: &str) -> String {
    plain_text::lines(text).join(" ")
}

struct Table<'a> {
    style: &'a TextStyle,
    font: Font,
    area: Area,
    surface: &'a Surface,
    /// The width of one character.
    cell: i32,
}

impl Table<'_> {
    fn size_of(&self, text: &str) -> (i32, i32) {
        let style = TextStyle { overflow: Overflow::Marquee, ..self.style.clone() };
        let rows = lay_out(&[one_line(text)], &style, self.font, self.area, self.surface);
        rows.first().map_or((0, 1), |row| {
            let padding = if row.face == Lettering::Segments {
                row.text.len() - row.text.trim().len()
            } else {
                0
            };
            (row.width - padding as i32, row.face.cell().1.min(self.area.height))
        })
    }

    fn measure<'a>(&self, content: &'a RowContent) -> Measured<'a> {
        let (left, right) = (self.size_of(&content.left), self.size_of(&content.right));
        Measured { content, left: left.0, right: right.0, height: left.1.max(right.1) }
    }

    /// Where the bars start and end, so that they line up.
    fn bar_span(&self, rows: &[Measured]) -> Option<(i32, i32)> {
        let with_bars = || rows.iter().filter(|row| row.content.has_bar);
        let with_gap = |width: i32| if width > 0 { width + self.cell / 2 } else { 0 };
        let (left, right) = with_bars()
            .fold((0, 0), |(left, right), row| (row.left.max(left), row.right.max(right)));
        let gap = i32::from(self.cell == 1);
        let figure = |usual: i32| {
            if right > 0 { with_gap(usual.max(right)) + gap * i32::from(right >= usual) } else { 0 }
        };
        let (start, shortest) =
            (with_gap(left) + gap * i32::from(left > 0), SHORTEST_BAR * self.cell);
        let ends = [USUAL_FIGURE * self.cell, 0].map(|usual| self.area.width - figure(usual));
        let roomy = ends.into_iter().find(|end| end - start >= shortest).map(|end| (start, end));
        // If room is short, the left text is cut to keep the bar. The bar is dropped only if a
        // right text gives its value.
        roomy.or((right == 0 || ends[1] >= 3 * shortest)
            .then(|| ((ends[1] - shortest.max(self.area.width / 4)).max(0), ends[1])))
    }

    fn widgets(&self, row: &Measured, y: i32, bar_span: Option<(i32, i32)>) -> Vec<Widget> {
        let (content, on_dots) = (row.content, matches!(self.surface.kind, Kind::Dots { .. }));
        let is_inverted = content.title && on_dots;
        let place = |from: i32, to: i32, inset: i32, shape: Shape| {
            let (width, height) = (Some((to - from) as u32), Some((row.height - 2 * inset) as u32));
            (to > from).then(|| Widget {
                x: (self.area.x + from) as u32,
                y: (y + inset) as u32,
                width,
                height,
                blink: false,
                shape,
            })
        };
        let text = |text: &str, align, scrolls: bool| Shape::Text {
            text: one_line(text),
            style: TextStyle {
                align,
                valign: Align::Middle,
                overflow: if scrolls { Overflow::Marquee } else { Overflow::Cut },
                invert: is_inverted,
                font: Some(FontName::Fixed(self.font)),
                ..self.style.clone()
            },
        };
        let (margin, width) = (i32::from(is_inverted), self.area.width);
        let bar_span = if content.has_bar { bar_span } else { None };
        // A right text that is alone gets the whole row, so that its colon can line up with that of
        // a segment glass.
        let right_start =
            if row.left == 0 && bar_span.is_none() { 0 } else { (width - row.right).max(0) };
        let left_end = match bar_span {
            Some((start, _)) => start - self.cell / 3,
            None if row.right > 0 => right_start - self.cell,
            None => width,
        };
        let is_alone = row.right == 0 && bar_span.is_none();
        let bar = Shape::Bar { value: content.value, scale: content.scale, vertical: false };
        let mut parts = Vec::new();
        if is_inverted {
            parts.extend(place(0, width, 0, Shape::Box { fill: true }));
        }
        if row.left > 0 {
            let left = text(&content.left, Align::Start, content.marquee || is_alone);
            parts.extend(place(margin, left_end, 0, left));
        }
        if let Some((start, end)) = bar_span {
            parts.extend(place(start, end, i32::from(row.height >= 8), bar));
        }
        if row.right > 0 {
            parts.extend(place(right_start, width, 0, text(&content.right, Align::End, true)));
        }
        parts
    }
}

/// Lays the rows out as plain widgets, with one list for each page.
pub fn pages(
    rows: &[RowContent],
    style: &TextStyle,
    font: Font,
    area: Area,
    surface: &Surface,
) -> Vec<Vec<Widget>> {
    let table = Table { style, font, area, surface, cell: surface.text_cell(font).0 };
    let rows: Vec<Measured> = rows.iter().map(|row| table.measure(row)).collect();
    let (bar_span, mut pages, mut page, mut used) =
        (table.bar_span(&rows), Vec::new(), Vec::new(), 0);
    // Dots that are left over go below a title.
    let spare = area.height - rows.iter().map(|row| row.height).sum::<i32>();
    let mut breathing_room = if table.cell > 1 { spare.clamp(0, 2) } else { 0 };
    for row in &rows {
        if used + row.height > area.height {
            pages.push(std::mem::take(&mut page));
            used = 0;
        }
        page.extend(table.widgets(row, area.y + used, bar_span));
        used +=
            row.height + if row.content.title { std::mem::take(&mut breathing_room) } else { 0 };
    }
    pages.push(page);
    pages
}
