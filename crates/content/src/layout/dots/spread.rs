//! Chooses one size of type for all the sheets of some rows, and spreads each sheet over the area.

use std::cmp::Reverse;
use std::sync::Arc;

use base::frame::Area;

use super::block::{Block, Growth, Need, Setting};
use super::cells::cell_gap;
use super::line::{TITLE_INDENT, is_title_bar, leaves_long_bars};
use crate::font::SizedFont;
use crate::layout::rows::{
    RowHeight, SheetPlan, SheetRows, Strip, cut_widest, paginate, runs, widest,
};
use crate::view::{Middle, Row, RowKind, RowLine};

/// A rule between two rows needs this much room.
const ROOM_FOR_A_RULE: i32 = 3;

pub struct Spread<'a> {
    setting: &'a Setting<'a>,
    rows: &'a [Row],
    /// One for each row.
    blocks: Vec<Box<dyn Block + 'a>>,
    /// How far texts keep from the sides, so that they line up with those in a title bar.
    indent: i32,
}

/// A row whose sizes have been chosen.
struct SizedRow {
    row: usize,
    grown_size: u32,
    height: i32,
}

impl<'a> Spread<'a> {
    pub fn new(setting: &'a Setting, rows: &'a [Row], blocks: Vec<Box<dyn Block + 'a>>) -> Self {
        let has_title = rows.iter().any(|row| is_title_bar(row, setting.surface));
        let indent = if has_title && setting.area.width >= 100 { TITLE_INDENT } else { 0 };
        Self { setting, rows, blocks, indent }
    }

    fn is_title(&self, row: usize) -> bool {
        is_title_bar(&self.rows[row], self.setting.surface)
    }

    fn grows(&self, row: usize) -> bool {
        self.blocks[row].growth() != Growth::None
    }

    fn body<'s>(&self, sheet: &'s SheetRows) -> &'s [usize] {
        &sheet.rows[usize::from(self.is_title(sheet.rows[0]))..]
    }

    fn width(&self) -> i32 {
        self.setting.area.width - 2 * self.indent
    }

    /// The widths of each row's cells, if they were not cut. They are empty for other rows.
    fn cell_stops(&self, size: u32) -> Vec<Vec<i32>> {
        let mut stops = Vec::new();
        for run in runs(self.rows) {
            let blocks = &self.blocks[stops.len()..][..run.len()];
            let has_cells = matches!(run[0].kind, RowKind::Cells(_));
            let shared = if has_cells {
                widest(blocks.iter().map(|block| block.stops(size)))
            } else {
                Vec::new()
            };
            stops.extend(std::iter::repeat_n(shared, run.len()));
        }
        stops
    }

    fn bar_stops(&self, sheet: &SheetRows, size: u32) -> Vec<i32> {
        let lines = self.body(sheet).iter().filter(|row| self.rows[**row].line().is_some());
        widest(lines.map(|row| self.blocks[*row].stops(size)).filter(|stops| !stops.is_empty()))
    }

    /// Plain rows must not outshine a title, or take the room of rows that grow. A sheet with no plain
    /// row holds no other back.
    fn largest_size(&self, sheets: &[&SheetRows]) -> u32 {
        let sizes = self.setting.sizes;
        let of_sheet = |sheet: &&SheetRows| match self.body(sheet) {
            body if body.iter().all(|row| self.grows(*row)) => None,
            body if body.iter().any(|row| self.grows(*row)) => Some(sizes.usual),
            body if body.len() < sheet.rows.len() => Some(sizes.usual + 2),
            _ => Some(sizes.largest),
        };
        sheets.iter().filter_map(of_sheet).min().unwrap_or(sizes.usual)
    }

    /// The largest at which nothing is cut, and every sheet keeps a gap between its rows.
    fn choose_size(&self, sheets: &[&SheetRows], least_needs: &[Need]) -> u32 {
        let (Setting { sizes, area, font, .. }, width) = (self.setting, self.width());
        let fits = |font: &Arc<SizedFont>| {
            let needs = Vec::from_iter(self.blocks.iter().map(|block| block.need(font.size)));
            // A text that has to slide anyway holds no other row back.
            let is_whole = |row: &usize| {
                needs[*row].width <= width
                    || (self.blocks[*row].slides() && least_needs[*row].width > width)
            };
            let sheet_fits = |sheet: &&SheetRows| {
                sheet.rows.iter().map(|row| needs[*row].height + 1).sum::<i32>() <= area.height + 1
                    && self.body(sheet).iter().all(is_whole)
                    && leaves_long_bars(&self.bar_stops(sheet, font.size), width)
            };
            let is_uncut = |stops: Vec<i32>| {
                stops.is_empty() || cut_widest(stops.clone(), cell_gap(font.size), width) == stops
            };
            sheets.iter().all(sheet_fits) && self.cell_stops(font.size).into_iter().all(is_uncut)
        };
        font.largest(sizes.smallest, self.largest_size(sheets), fits)
            .map_or(sizes.smallest, |font| font.size)
    }

    /// Shares the spare height out among the rows that grow. The widest text comes first, since it may
    /// not be able to use its share.
    fn sized(&self, sheet: &SheetRows, size: u32) -> Vec<SizedRow> {
        let needs = Vec::from_iter(sheet.rows.iter().map(|row| self.blocks[*row].need(size)));
        let mut sized = Vec::from_iter(sheet.rows.iter().zip(&needs).map(|(row, need)| SizedRow {
            row: *row,
            grown_size: size,
            height: need.height,
        }));
        let fills = |row: &usize| {
            matches!(
                self.rows[*row].kind,
                RowKind::Split(_) | RowKind::Qr(_) | RowKind::Image(_) | RowKind::Gauge(_)
            )
        };
        let air = if self.body(sheet).iter().any(fills) {
            let gap = size as i32 / if self.setting.surface.is_smooth() { 3 } else { 8 };
            gap * (sized.len() as i32 - 1)
        } else {
            self.setting.area.height / 14 * self.body(sheet).len() as i32
        };
        let mut spare = (self.spare(&sized) - air).max(0);
        let mut growing =
            Vec::from_iter((0..sized.len()).filter(|index| self.grows(sized[*index].row)));
        growing.sort_by_key(|index| {
            (self.blocks[sized[*index].row].growth(), Reverse(needs[*index].width))
        });
        for (others, index) in (0..growing.len() as i32).rev().zip(growing) {
            let SizedRow { row, grown_size, height } = &mut sized[index];
            (*grown_size, *height) = self.blocks[*row]
                .grown(size, Need { width: self.width(), height: *height + spare / (others + 1) });
            spare -= *height - needs[index].height;
        }
        sized
    }

    fn spare(&self, sized: &[SizedRow]) -> i32 {
        (self.setting.area.height - sized.iter().map(|row| row.height).sum::<i32>()).max(0)
    }

    /// Each row has half a gap above it, and half below. No gap is more than `widest_gap`.
    fn strips(
        &self,
        sheet: &SheetRows,
        sized: &[SizedRow],
        size: u32,
        widest_gap: i32,
    ) -> Vec<Strip> {
        let Setting { area, outer, .. } = *self.setting;
        let (title, body) = sized.split_at(sized.len() - self.body(sheet).len());
        let strip = |row: &SizedRow, area: Area| Strip {
            size,
            grown_size: row.grown_size,
            ..Strip::new(row.row, area)
        };
        let mut strips = Vec::from_iter(
            title.iter().map(|title| strip(title, area.top(title.height).within(area))),
        );
        let title_gap = self.spare(sized).min(title.len() as i32);
        let mut y = title.iter().map(|title| title.height).sum::<i32>() + title_gap;
        let spare = (self.spare(sized) - title_gap).min(widest_gap * body.len() as i32);
        // A graph at the bottom stands on the edge.
        let ends_in_figure =
            body.last().is_some_and(|last| self.blocks[last.row].growth() == Growth::Fills);
        let halves = (2 * body.len() as i32 - i32::from(ends_in_figure)).max(1);
        let has_columns = |row: usize| matches!(self.rows[row].kind, RowKind::Columns(_));
        for (index, row) in (0..).zip(body) {
            let inner = area
                .narrowed(self.indent, self.indent)
                .below(y + spare * (2 * index + 1) / halves)
                .top(row.height)
                .within(area);
            let gap = inner.y - strips.last().map_or(outer.y, |above| above.area.bottom());
            let has_rule = index > 0
                && gap >= ROOM_FOR_A_RULE
                && (has_columns(row.row) || has_columns(body[index as usize - 1].row));
            let lead = if has_rule {
                (gap + 1) / 2
            } else {
                (gap - i32::from(index == 0 && !title.is_empty())).clamp(0, size as i32 / 8 + 1)
            };
            let outer = inner.narrowed(-TITLE_INDENT, -TITLE_INDENT).below(-lead).within(outer);
            strips.push(Strip { outer, has_rule, ..strip(row, inner) });
            y += row.height;
        }
        strips
    }

    /// The sheets of one section have the same gaps. Plain rows start at the top if they follow a title or
    /// are a list, and are otherwise spread over the whole height.
    fn section(&self, sheets: &[SheetRows], size: u32, cell_stops: &[Vec<i32>]) -> Vec<SheetPlan> {
        let sized = Vec::from_iter(sheets.iter().map(|sheet| self.sized(sheet, size)));
        let is_plain = |sheet: &SheetRows| !sheet.rows.iter().any(|row| self.grows(*row));
        let gaps = sheets.iter().zip(&sized).filter(|(sheet, _)| is_plain(sheet));
        let narrowest = gaps.map(|(sheet, sized)| {
            self.spare(sized) / (self.body(sheet).len() as i32).max(1)
                + i32::from(sheets.len() == 1)
        });
        let list_gap = narrowest.fold(size as i32 / 2, i32::min);
        let plan = |(sheet, sized): (&SheetRows, &Vec<SizedRow>)| {
            let is_list = sheets.len() > 1
                || sheet.rows.iter().any(|row| self.is_title(*row) || self.rows[*row].is_repeated);
            let mut strips = self.strips(
                sheet,
                sized,
                size,
                if is_list && is_plain(sheet) { list_gap } else { self.setting.area.height },
            );
            let bars = self.bar_stops(sheet, size);
            for strip in &mut strips {
                strip.stops = match &self.rows[strip.row].kind {
                    RowKind::Cells(_) => {
                        cut_widest(cell_stops[strip.row].clone(), cell_gap(size), self.width())
                    }
                    RowKind::Line(RowLine { middle: Middle::Bar(_), .. })
                        if !self.is_title(strip.row) =>
                    {
                        bars.clone()
                    }
                    _ => Vec::new(),
                };
            }
            SheetPlan { strips, count: sheet.count.clone() }
        };
        sheets.iter().zip(&sized).map(plan).collect()
    }

    pub fn plan(&self) -> Vec<SheetPlan> {
        let least_needs =
            Vec::from_iter(self.blocks.iter().map(|block| block.need(self.setting.sizes.smallest)));
        let height = |(row, need): (usize, &Need)| RowHeight {
            height: need.height,
            gap: i32::from(self.is_title(row) || self.grows(row)),
            starts_section: self.is_title(row),
            fills_sheets: self.rows[row].is_repeated,
        };
        let sections = paginate(
            &Vec::from_iter(least_needs.iter().enumerate().map(height)),
            self.setting.area.height,
        );
        let size = self.choose_size(&Vec::from_iter(sections.iter().flatten()), &least_needs);
        let cell_stops = self.cell_stops(size);
        sections.iter().flat_map(|sheets| self.section(sheets, size, &cell_stops)).collect()
    }
}
