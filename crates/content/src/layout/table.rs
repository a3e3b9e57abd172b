//! The `rows` widget as a table of cells: on characters, on segments, and in a fixed font on dots.

use base::RequestError;
use base::frame::{Area, Font};

use crate::font::FontName;
use crate::surface::{Surface, TextFont};
use crate::text::{Icon, Lettering, lay_out, plain_text};
use crate::view::{Align, Column, Ink, Overflow, RowContent, Shape, TextStyle, Widget};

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
    plain_text::one_line(text)
}

fn has_bar_or_graph(row: &RowContent) -> bool {
    row.has_bar || row.graph.is_some()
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
        let has_labels = content.columns.iter().any(|column| !column.label.is_empty());
        Measured {
            content,
            left: left.0,
            right: right.0,
            height: left.1.max(right.1) + i32::from(has_labels),
        }
    }

    /// Gives the parts of a row as many rows as they need to be seen, and turns its icon into a character.
    fn simplified(&self, content: &RowContent) -> Result<Vec<RowContent>, RequestError> {
        self.surface.text_font(content.font.as_ref().or(self.style.font.as_ref()))?;
        let width = |text: &str| self.size_of(text).0;
        let plain = |left: &str, right: &str| RowContent {
            left: left.into(),
            right: right.into(),
            ..RowContent::default()
        };
        let mut row = content.clone();
        if let Some(name) = &content.icon {
            let icon = Icon::named(name, self.surface)?;
            let text = if let (Some(center), true) = (&mut row.center, row.left.is_empty()) {
                center
            } else {
                &mut row.left
            };
            *text = icon.before(text, self.surface);
        }
        if let Some(center) = &row.center
            && !(row.left.is_empty() && row.right.is_empty())
            && width(&row.left) + width(center) + width(&row.right) + 2 > self.area.width
        {
            return Ok(vec![
                plain(&row.left, &row.right),
                RowContent { center: row.center, ..RowContent::default() },
            ]);
        }
        let room = (self.area.width + 1) / row.columns.len().max(1) as i32 - 1;
        let fits = |Column { label, text }: &Column| {
            width(label).max(width(text)) <= room && (label.is_empty() || self.area.height > 1)
        };
        if row.columns.iter().all(fits) {
            return Ok(vec![row]);
        }
        let stacked = |row: RowContent| {
            let fits =
                row.left.is_empty() || width(&row.left) + 1 + width(&row.right) <= self.area.width;
            if fits { vec![row] } else { vec![plain(&row.left, ""), plain("", &row.right)] }
        };
        Ok(row.columns_as_rows().flat_map(stacked).collect())
    }

    /// Where the bars start and end, so that they line up.
    fn bar_span(&self, rows: &[Measured]) -> Option<(i32, i32)> {
        let with_bars = || rows.iter().filter(|row| has_bar_or_graph(row.content));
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
        let content = row.content;
        let is_inverted = content.title && self.surface.inverts_rows();
        let place = |from: i32, to: i32, inset: i32, shape: Shape| {
            let (width, height) = (Some((to - from) as u32), Some((row.height - 2 * inset) as u32));
            (to > from).then(|| Widget {
                x: (self.area.x + from) as u32,
                y: (y + inset) as u32,
                width,
                height,
                blink: false,
                ink: Ink::Text,
                shape,
            })
        };
        let text = |text: &str, align, scrolls: bool| {
            Shape::text(
                one_line(text),
                TextStyle {
                    align,
                    valign: Align::Middle,
                    overflow: if scrolls { Overflow::Marquee } else { Overflow::Cut },
                    invert: is_inverted,
                    font: Some(FontName::Fixed(self.font)),
                    ..self.style.clone()
                },
            )
        };
        let (margin, width) = (i32::from(is_inverted), self.area.width);
        if !content.columns.is_empty() {
            let count = content.columns.len() as i32;
            let column = |(index, Column { label, text: value }): (i32, &Column)| {
                let both = if row.height > 1 {
                    format!("{}\n{}", one_line(label), one_line(value))
                } else {
                    one_line(value)
                };
                let style = TextStyle {
                    align: Align::Middle,
                    overflow: Overflow::Marquee,
                    ..self.style.clone()
                };
                place(
                    (width + 1) * index / count,
                    (width + 1) * (index + 1) / count - 1,
                    0,
                    Shape::text(both, style),
                )
            };
            return (0..).zip(&content.columns).filter_map(column).collect();
        }
        let bar_span = if has_bar_or_graph(content) { bar_span } else { None };
        // A right text that is alone gets the whole row, so that its colon can line up with that of
        // a segment glass.
        let right_start =
            if row.left == 0 && bar_span.is_none() { 0 } else { (width - row.right).max(0) };
        let mut left_end = match bar_span {
            Some((start, _)) => start - self.cell / 3,
            None if row.right > 0 => right_start - self.cell,
            None => width,
        };
        let is_alone = row.right == 0 && bar_span.is_none() && content.center.is_none();
        let bar = match &content.graph {
            Some(values) if !values.is_empty() => {
                Shape::Sparkline { values: values.clone(), scale: content.scale, fill: true }
            }
            _ => Shape::Bar { value: content.value, scale: content.scale, vertical: false },
        };
        let mut parts = Vec::new();
        if let Some(center) = &content.center {
            let needed = self.size_of(center).0;
            let from = ((width - needed) / 2)
                .min(left_end - needed)
                .max(row.left + i32::from(row.left > 0));
            let has_row = row.left == 0 && row.right == 0;
            let (from, to) = if has_row { (0, width) } else { (from, left_end.min(from + needed)) };
            parts.extend(place(from, to, 0, text(center, Align::Middle, true)));
            left_end = left_end.min(from);
        }
        if is_inverted {
            parts.extend(place(0, width, 0, Shape::Box { fill: true }));
        }
        if row.left > 0 {
            let left = text(
                &content.left,
                if is_alone { self.style.align } else { Align::Start },
                content.marquee || is_alone,
            );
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
    area: Area,
    surface: &Surface,
) -> Result<Vec<Vec<Widget>>, RequestError> {
    let font = match surface.text_font(style.font.as_ref())? {
        TextFont::Fixed(font) => font,
        TextFont::Named(_) => surface.font,
    };
    let table = Table { style, font, area, surface, cell: surface.text_cell(font).0 };
    // As on dots, each title starts a page, unless the rows are all plain.
    let titles_start_pages = !rows.iter().all(RowContent::is_plain);
    let contents = rows.iter().map(|row| table.simplified(row)).collect::<Result<Vec<_>, _>>()?;
    let mut rows: Vec<Measured> = contents.iter().flatten().map(|row| table.measure(row)).collect();
    let spare = area.height - rows.iter().map(|row| row.height).sum::<i32>();
    // A graph takes the rows that are left over. If there is none, a centred text stands in their middle.
    let is_headline = |row: &Measured| row.content.center.is_some() && row.left + row.right == 0;
    if let Some(index) = rows
        .iter()
        .position(|row| row.content.graph.is_some())
        .or(rows.iter().position(is_headline))
    {
        rows[index].height += spare.max(0);
    }
    let (bar_span, mut pages, mut page, mut used) =
        (table.bar_span(&rows), Vec::new(), Vec::new(), 0);
    // Dots that are left over go below a title.
    let mut breathing_room = if table.cell > 1 { spare.clamp(0, 2) } else { 0 };
    for row in &rows {
        if used + row.height > area.height || (titles_start_pages && row.content.title && used > 0)
        {
            pages.push(std::mem::take(&mut page));
            used = 0;
        }
        page.extend(table.widgets(row, area.y + used, bar_span));
        used +=
            row.height + if row.content.title { std::mem::take(&mut breathing_room) } else { 0 };
    }
    pages.push(page);
    Ok(pages)
}
