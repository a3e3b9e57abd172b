//! What gives way where a row is too wide, on any glass.

use base::frame::Area;

use super::plan::widest;
use crate::view::{Align, Column, Middle, Row, RowKind, RowLine, SplitPart, TableCell};

/// Whether a text of `whole` characters makes no sense once it is cut to `kept`.
pub fn is_unreadable(kept: i32, whole: i32) -> bool {
    kept < 5 && 2 * kept < whole
}

pub fn character_count(text: &str) -> i32 {
    text.chars().count() as i32
}

/// Narrows the widest first, until all of them fit `room` with `gap` between each two.
pub fn cut_widest(mut widths: Vec<i32>, gap: i32, room: i32) -> Vec<i32> {
    let room = room - gap * (widths.iter().filter(|width| **width > 0).count() as i32 - 1);
    let fits = |most: &i32| widths.iter().map(|width| width.min(most)).sum::<i32>() <= room;
    let most = (1..=room).rev().find(fits).unwrap_or(0);
    widths.iter_mut().for_each(|width| *width = most.min(*width));
    widths
}

/// Where each of a row's cells lies in `area`. The last is at the right.
pub fn cell_areas(widths: &[i32], gap: i32, area: Area) -> Vec<Area> {
    let mut x = 0;
    let place = |(index, width): (usize, &i32)| match widths.len() {
        1 => area,
        count if index + 1 == count => area.columns(area.width - width, area.width),
        _ => {
            let start = x;
            x += if *width > 0 { width + gap } else { 0 };
            area.columns(start, start + width)
        }
    };
    widths.iter().enumerate().map(place).collect()
}

pub fn cell_align(cells: &[TableCell], index: usize) -> Align {
    cells[index].align.or(if index > 0 && index + 1 == cells.len() {
        Align::End
    } else {
        Align::Start
    })
}

/// The stretches of rows whose cells line up. Any other row is a stretch by itself.
pub fn runs(rows: &[Row]) -> impl Iterator<Item = &[Row]> {
    rows.chunk_by(|one, next| matches!((&one.kind, &next.kind), (RowKind::Cells(one), RowKind::Cells(next)) if one.len() == next.len()))
}

fn cells_as_line(cells: &[TableCell]) -> RowLine {
    let (rest, last) = cells.split_at(cells.len().saturating_sub(1).max(1));
    let join = |cells: &[TableCell]| {
        Vec::from_iter(cells.iter().map(|cell| cell.text.as_str()).filter(|text| !text.is_empty()))
            .join(" ")
    };
    let icon = cells.iter().find_map(|cell| cell.icon.clone());
    RowLine { icon, marquee: true, ..RowLine::of(&join(rest), &join(last)) }
}

/// Turns cells into lines wherever a row of `columns` characters would cut one past reading.
pub fn without_crowded_cells(rows: &[Row], columns: i32) -> Vec<Row> {
    let lengths = |row: &Row| {
        let RowKind::Cells(cells) = &row.kind else { return Vec::new() };
        let length = |cell: &TableCell| {
            character_count(&cell.text)
                + cell.icon.as_ref().map_or(0, |_| 1 + i32::from(!cell.text.is_empty()))
        };
        cells.iter().map(length).collect()
    };
    let simplified = |run: &[Row]| {
        let whole = widest(run.iter().map(lengths));
        let is_crowded = cut_widest(whole.clone(), 1, columns)
            .iter()
            .zip(&whole)
            .any(|(kept, whole)| kept < whole && *kept < 5);
        let simplify = |row: &Row| match &row.kind {
            RowKind::Cells(cells) if is_crowded => {
                row.with_kind(RowKind::Line(cells_as_line(cells)))
            }
            _ => row.clone(),
        };
        Vec::from_iter(run.iter().map(simplify))
    };
    runs(rows).flat_map(simplified).collect()
}

/// One row for each column, for a glass that has no room for them side by side.
pub fn columns_as_rows(row: &Row, columns: &[Column]) -> Vec<Row> {
    let as_row = |Column { label, icon, text, note, gauge, ink }: &Column| {
        let line = RowLine::of(label, format!("{text} {note}").trim());
        let line = RowLine {
            icon: icon.clone(),
            middle: gauge.map(Middle::Bar).unwrap_or_default(),
            ..line
        };
        Row { font: None, ink: ink.or(row.ink), ..row.with_kind(RowKind::Line(line)) }
    };
    columns.iter().map(as_row).collect()
}

/// The rows of a split's parts, one after the other.
pub fn split_as_rows(row: &Row, parts: &[SplitPart]) -> Vec<Row> {
    parts
        .iter()
        .flat_map(|part| &part.rows)
        .map(|inner| Row { blink: inner.blink || row.blink, ..inner.clone() })
        .collect()
}
