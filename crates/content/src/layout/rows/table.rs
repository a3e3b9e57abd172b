//! Rows as a table of fixed cells: on characters, on segments, and in a fixed font on dots.

use base::RequestError;
use base::frame::{Area, Font};

use super::memo::Memo;
use super::narrow::{
    cell_align, cell_areas, columns_as_rows, cut_widest, is_unreadable, runs, split_as_rows,
    without_crowded_cells,
};
use super::pagination::{RowHeight, SheetRows, paginate};
use super::plan::{SheetPlan, Strip, widest};
use super::sheets::RowLayout;
use crate::font::FontName;
use crate::layout::basic::{bar_part, graph_part, picture_part, text_part};
use crate::layout::mark::{Figure, Mark};
use crate::layout::motion::page_time;
use crate::layout::part::{Part, Sheets};
use crate::surface::{Surface, TextFont};
use crate::text::grid::line_size;
use crate::text::{Icon, plain_text};
use crate::value::MISSING;
use crate::view::{
    Align, Column, Ink, Middle, Overflow, Row, RowKind, RowLine, TableCell, TextStyle,
};

/// A bar shorter than this many characters would show nothing useful.
const SHORTEST_BAR: i32 = 3;
/// A bar leaves this many characters for its figure, enough for "100%", so that it keeps its length
/// as the figure changes.
const USUAL_FIGURE: i32 = 4;

pub struct Table<'a> {
    style: &'a TextStyle,
    font: Font,
    area: Area,
    surface: &'a Surface,
    /// The width of one character.
    cell: i32,
}

/// The texts of a column, from the top. Each line is there if any column of the row has it.
fn column_lines(columns: &[Column]) -> Vec<Vec<&str>> {
    let lines = [
        |column: &Column| &column.label,
        |column: &Column| &column.text,
        |column: &Column| &column.note,
    ] as [fn(&Column) -> &String; 3];
    let lines =
        lines.map(|line| Vec::from_iter(columns.iter().map(|column| line(column).as_str())));
    lines.into_iter().filter(|line| line.iter().any(|text| !text.is_empty())).collect()
}

impl<'a> Table<'a> {
    pub fn new(
        style: &'a TextStyle,
        area: Area,
        surface: &'a Surface,
    ) -> Result<Self, RequestError> {
        let font = match surface.text_font(style.font.as_ref())? {
            TextFont::Fixed(font) => font,
            TextFont::Named(_) => surface.font,
        };
        Ok(Self { style, font, area, surface, cell: surface.text_cell(font).0 })
    }

    fn size_of(&self, text: &str) -> (i32, i32) {
        line_size(&plain_text::one_line(text), self.font, self.area, self.surface)
    }

    fn width_of(&self, text: &str) -> i32 {
        self.size_of(text).0
    }

    /// Turns an icon into a character at the start of `text`.
    fn take_icon(&self, icon: &mut Option<String>, text: &mut String) -> Result<(), RequestError> {
        if let Some(name) = icon.take() {
            *text = Icon::named(&name, self.surface)?.before(text, self.surface);
        }
        Ok(())
    }

    /// A centred text that has no room between the others gets a row of its own.
    fn simple_lines(&self, mut line: RowLine) -> Result<Vec<RowLine>, RequestError> {
        let RowLine { icon, left, middle, right, .. } = &mut line;
        match middle {
            Middle::Text(center) if left.is_empty() => self.take_icon(icon, center)?,
            _ => self.take_icon(icon, left)?,
        }
        let sides = self.width_of(left) + self.width_of(right);
        Ok(match middle {
            Middle::Text(center)
                if sides > 0 && sides + self.width_of(center) + 2 > self.area.width =>
            {
                vec![RowLine::of(left, right), RowLine::centred(center)]
            }
            _ => vec![line],
        })
    }

    /// Gives nothing unless they can stand side by side.
    fn simple_columns(
        &self,
        mut columns: Vec<Column>,
    ) -> Result<Option<Vec<Column>>, RequestError> {
        columns.iter_mut().try_for_each(|Column { icon, text, .. }| self.take_icon(icon, text))?;
        let (room, lines) =
            ((self.area.width + 1) / columns.len() as i32 - 1, column_lines(&columns));
        let fits = lines.len() as i32 <= self.area.height
            && lines.iter().flatten().all(|text| self.width_of(text) <= room);
        Ok((fits && columns.iter().all(|column| column.gauge.is_none())).then_some(columns))
    }

    /// A picture needs all of the custom glyphs, so it shows only if `may_have_picture`.
    fn simple_rows(&self, row: &Row, may_have_picture: bool) -> Result<Vec<Row>, RequestError> {
        self.surface.text_font(row.font.as_ref())?;
        let each = |rows: Vec<Row>| {
            let simple = rows.iter().map(|row| self.simple_rows(row, may_have_picture));
            simple.collect::<Result<Vec<_>, _>>().map(|rows| rows.concat())
        };
        let as_line = |line| each(vec![row.with_kind(RowKind::Line(line))]);
        match row.kind.clone() {
            RowKind::Line(line) => {
                let lines = self.simple_lines(line)?.into_iter().enumerate();
                Ok(lines
                    .map(|(index, line)| Row {
                        title: row.title && index == 0,
                        ..row.with_kind(RowKind::Line(line))
                    })
                    .collect())
            }
            RowKind::Cells(mut cells) => {
                cells
                    .iter()
                    .try_for_each(|cell| self.surface.text_font(cell.font.as_ref()).map(drop))?;
                cells
                    .iter_mut()
                    .try_for_each(|TableCell { icon, text, .. }| self.take_icon(icon, text))?;
                Ok(vec![row.with_kind(RowKind::Cells(cells))])
            }
            RowKind::Columns(columns) => match self.simple_columns(columns.clone())? {
                Some(columns) => Ok(vec![row.with_kind(RowKind::Columns(columns))]),
                None => each(columns_as_rows(row, &columns)),
            },
            RowKind::Gauge(gauge) => as_line(gauge.as_line()),
            RowKind::Qr(text) => as_line(RowLine::of(&text, "")),
            RowKind::Image(_) => Ok(Vec::from_iter(may_have_picture.then(|| row.clone()))),
            RowKind::Split(parts) => each(split_as_rows(row, &parts)),
        }
    }

    fn height_of(&self, row: &Row) -> i32 {
        match &row.kind {
            RowKind::Line(line) => self.size_of(&line.left).1.max(self.size_of(&line.right).1),
            RowKind::Columns(columns) => (column_lines(columns).len() as i32).max(1),
            _ => 1,
        }
    }

    /// Where the bars start and end, so that they line up. It is empty if they are left out.
    fn bar_stops(&self, rows: &[Row]) -> Vec<i32> {
        let lines = rows.iter().filter_map(Row::line).filter(|line| line.has_bar_or_graph());
        let [left, right] = widest(
            lines.map(|line| vec![self.width_of(&line.left), self.width_of(&line.right)]),
        )[..] else {
            return Vec::new();
        };
        let with_gap = |width: i32| if width > 0 { width + self.bar_gap() } else { 0 };
        let roomy_figure = if right > 0 {
            with_gap(right).max(USUAL_FIGURE * self.cell + self.cell / 2)
        } else {
            0
        };
        let (start, shortest) = (with_gap(left), SHORTEST_BAR * self.cell);
        let ends = [roomy_figure, with_gap(right)].map(|figure| self.area.width - figure);
        match ends.into_iter().find(|end| end - start >= shortest) {
            Some(end) => vec![start, end],
            // The left text is cut to keep the bar. The bar is dropped only if a right text gives its value.
            None if right == 0 || ends[1] >= 3 * shortest => {
                vec![(ends[1] - shortest.max(self.area.width / 4)).max(0), ends[1]]
            }
            None => Vec::new(),
        }
    }

    fn bar_gap(&self) -> i32 {
        (self.cell / 2).max(1)
    }

    /// The stops of each row.
    fn stops(&self, rows: &[Row]) -> Vec<Vec<i32>> {
        let bars = self.bar_stops(rows);
        let widths = |row: &Row| match &row.kind {
            RowKind::Cells(cells) => cells.iter().map(|cell| self.width_of(&cell.text)).collect(),
            _ => Vec::new(),
        };
        let of_run = |run: &[Row]| match run[0].line() {
            Some(line) if line.has_bar_or_graph() => vec![bars.clone()],
            _ => vec![
                cut_widest(widest(run.iter().map(widths)), self.cell, self.area.width);
                run.len()
            ],
        };
        runs(rows).flat_map(of_run).collect()
    }

    /// A graph or a picture takes the height that is left. If there is none, a centred text stands in its middle.
    fn stack(&self, members: &[usize], rows: &[Row], heights: &[RowHeight]) -> Vec<Strip> {
        let spare =
            (self.area.height - members.iter().map(|row| heights[*row].height).sum::<i32>()).max(0);
        let fills = |row: &&usize| {
            matches!(
                rows[**row].kind,
                RowKind::Image(_) | RowKind::Line(RowLine { middle: Middle::Graph(..), .. })
            )
        };
        let is_headline = |row: &&usize| rows[**row].line().is_some_and(RowLine::is_headline);
        let growing = members.iter().find(fills).or(members.iter().find(is_headline));
        // Dots that are left over go below a title.
        let (mut y, mut breathing_room) = (0, if self.cell > 1 { spare.min(2) } else { 0 });
        let strip = |row: &usize| {
            let area = self
                .area
                .below(y)
                .top(heights[*row].height + if growing == Some(row) { spare } else { 0 });
            y += area.height
                + if rows[*row].title { std::mem::take(&mut breathing_room) } else { 0 };
            Strip::new(*row, area.within(self.area))
        };
        members.iter().map(strip).collect()
    }

    fn is_inverted(&self, row: &Row) -> bool {
        (row.title && self.surface.inverts_rows()) || (row.invert && self.surface.is_graphic())
    }

    /// A text that does not slide is cut. Gives nothing for an empty text or area.
    fn text(
        &self,
        row: &Row,
        text: &str,
        align: Align,
        slides: bool,
        area: Area,
    ) -> Result<Option<Part>, RequestError> {
        let style = TextStyle {
            align,
            valign: Align::Middle,
            overflow: if slides { Overflow::Marquee } else { Overflow::Cut },
            invert: self.is_inverted(row),
            ink: row.ink.unwrap_or(if self.is_inverted(row) { Ink::Accent } else { Ink::Text }),
            font: Some(FontName::Fixed(self.font)),
            ..self.style.clone()
        };
        let is_seen = !text.is_empty() && !area.is_empty();
        is_seen
            .then(|| text_part(&plain_text::one_line(text), &style, area, self.surface))
            .transpose()
    }

    fn bar_or_graph(&self, row: &Row, middle: &Middle, area: Area) -> Result<Part, RequestError> {
        let inset = i32::from(area.height >= 8);
        let area = area.below(inset).top(area.height - 2 * inset);
        match middle {
            Middle::Graph(values, scale) if !values.is_empty() => {
                Ok(graph_part(values, *scale, true, row.ink.unwrap_or(Ink::Accent), area))
            }
            Middle::Bar(meter) => {
                bar_part(meter.share, false, meter.ink(row.ink), area, self.surface)
            }
            _ => bar_part(None, false, Ink::Text, area, self.surface),
        }
    }

    /// What stands between a line's sides, and where its left text must end.
    fn middle(
        &self,
        row: &Row,
        line: &RowLine,
        stops: &[i32],
        area: Area,
    ) -> Result<(Option<Part>, i32), RequestError> {
        let (left, right) = (self.width_of(&line.left), self.width_of(&line.right));
        let end = if right > 0 { area.width - right - self.cell } else { area.width };
        if let [from, to] = *stops {
            let part = self.bar_or_graph(row, &line.middle, area.columns(from, to))?;
            return Ok((Some(part), from - self.bar_gap() + i32::from(self.is_inverted(row))));
        }
        let Some(center) = line.center() else { return Ok((None, end)) };
        let needed = self.width_of(center);
        let from = ((area.width - needed) / 2).min(end - needed).max(left + i32::from(left > 0));
        let place =
            if line.is_headline() { area } else { area.columns(from, end.min(from + needed)) };
        Ok((self.text(row, center, Align::Middle, true, place)?, place.x - area.x))
    }

    fn line(
        &self,
        row: &Row,
        line: &RowLine,
        Strip { area, stops, .. }: &Strip,
    ) -> Result<Vec<Option<Part>>, RequestError> {
        let (left, right, width) =
            (self.width_of(&line.left), self.width_of(&line.right), area.width);
        let margin = i32::from(self.is_inverted(row));
        let (middle, left_end) = self.middle(row, line, stops, *area)?;
        let (is_alone, mut parts) = (right == 0 && middle.is_none(), vec![middle]);
        let left_at = |end: i32, slides| {
            self.text(
                row,
                &line.left,
                if is_alone { self.style.align } else { Align::Start },
                slides,
                area.columns(margin, end),
            )
        };
        // One of the cells that are left holds the mark of a cut.
        if left > left_end.max(0)
            && right > 0
            && is_unreadable(left_end / self.cell - 1, left / self.cell)
        {
            let right = self.text(
                row,
                &line.right,
                Align::End,
                true,
                if stops.is_empty() { *area } else { area.columns(width - right, width) },
            )?;
            let turns = vec![
                Vec::from_iter(left_at(width, true)?),
                parts.into_iter().chain([right]).flatten().collect(),
            ];
            return Ok(vec![Some(Part::Sheets(Sheets::alternating(
                turns,
                page_time(self.style.pace, self.surface),
            )))]);
        }
        parts.push(left_at(left_end, line.marquee || is_alone)?);
        // A right text that is alone gets the whole row, so that its colon can line up with that of a
        // segment glass.
        let right_start =
            if left == 0 && line.middle == Middle::Nothing { 0 } else { width - right };
        parts.push(self.text(
            row,
            &line.right,
            Align::End,
            true,
            area.columns(right_start, width),
        )?);
        Ok(parts)
    }

    fn columns(
        &self,
        row: &Row,
        columns: &[Column],
        area: Area,
    ) -> Result<Vec<Option<Part>>, RequestError> {
        let (mut parts, count) = (Vec::new(), columns.len() as i32);
        for (y, line) in (0..).zip(column_lines(columns)) {
            for (index, text) in (0..).zip(line) {
                let place = area.below(y).top(1).columns(
                    (area.width + 1) * index / count,
                    (area.width + 1) * (index + 1) / count - 1,
                );
                parts.push(self.text(row, text, Align::Middle, true, place)?);
            }
        }
        Ok(parts)
    }
}

impl RowLayout for Table<'_> {
    fn setting(&self) -> (Area, &TextStyle, &Surface) {
        (self.area, self.style, self.surface)
    }

    fn simplify(&self, rows: &[Row]) -> Result<Vec<Row>, RequestError> {
        let takes_glyphs = |row: &&Row| match &row.kind {
            RowKind::Line(line) => line.has_bar_or_graph(),
            RowKind::Columns(columns) => columns.iter().any(|column| column.gauge.is_some()),
            kind => matches!(kind, RowKind::Gauge(_) | RowKind::Image(_)),
        };
        let may_have_picture = !self.surface.has_digits()
            && rows.iter().flat_map(Row::with_inner).filter(takes_glyphs).count() == 1;
        let simple = rows
            .iter()
            .map(|row| self.simple_rows(row, may_have_picture))
            .collect::<Result<Vec<_>, _>>()?;
        Ok(without_crowded_cells(&simple.concat(), self.area.width / self.cell))
    }

    fn plan(&self, rows: &[Row]) -> Result<Vec<SheetPlan>, RequestError> {
        let height = |row: &Row| RowHeight {
            height: self.height_of(row),
            gap: 0,
            starts_section: row.title,
            fills_sheets: true,
        };
        let mut heights = Vec::from_iter(rows.iter().map(height));
        if rows.iter().all(Row::is_plain)
            && heights.iter().map(|row| row.height).sum::<i32>() <= self.area.height
        {
            heights.iter_mut().for_each(|row| row.starts_section = false);
        }
        let stops = self.stops(rows);
        let plan = |SheetRows { rows: members, count }| {
            let strips = self.stack(&members, rows, &heights).into_iter();
            SheetPlan {
                strips: strips
                    .map(|strip| Strip { stops: stops[strip.row].clone(), ..strip })
                    .collect(),
                count,
            }
        };
        Ok(paginate(&heights, self.area.height).into_iter().flatten().map(plan).collect())
    }

    fn place(&self, row: &Row, strip: &Strip, memo: &mut Memo) -> Result<Vec<Part>, RequestError> {
        let parts = match &row.kind {
            RowKind::Line(line) => self.line(row, line, strip)?,
            RowKind::Columns(columns) => self.columns(row, columns, strip.area)?,
            RowKind::Cells(cells) => {
                let areas = cell_areas(&strip.stops, self.cell, strip.area).into_iter().enumerate();
                areas
                    .map(|(index, area)| {
                        self.text(row, &cells[index].text, cell_align(cells, index), false, area)
                    })
                    .collect::<Result<_, _>>()?
            }
            RowKind::Image(file) => {
                vec![match memo.picture(file, false, strip.area, self.surface) {
                    Some(image) => Some(picture_part(&image, Ink::Text, strip.area, self.surface)),
                    None => self.text(row, MISSING, Align::Middle, false, strip.area)?,
                }]
            }
            RowKind::Gauge(_) | RowKind::Qr(_) | RowKind::Split(_) => Vec::new(),
        };
        let ground = self
            .is_inverted(row)
            .then(|| Mark::new(Figure::Fill, strip.area, row.ink.unwrap_or(Ink::Accent)).into());
        Ok(std::iter::once(ground).chain(parts).flatten().collect())
    }
}
