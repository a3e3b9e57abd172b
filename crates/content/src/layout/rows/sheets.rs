//! Lays rows out as sheets, doing again only what their changes call for.

use std::sync::Arc;

use base::RequestError;
use base::frame::Area;

use super::memo::{LaidOutRows, Memo, PlacedRow};
use super::plan::{SheetPlan, Strip};
use crate::layout::motion::page_time;
use crate::layout::part::{Part, Sheets};
use crate::surface::Surface;
use crate::view::{Row, RowKind, TextStyle};

/// How one kind of glass lays rows out in an area.
pub trait RowLayout {
    /// The area, the options of the whole widget, and the glass.
    fn setting(&self) -> (Area, &TextStyle, &Surface);

    /// Replaces the rows that it has no room for by simpler ones.
    fn simplify(&self, rows: &[Row]) -> Result<Vec<Row>, RequestError>;

    fn plan(&self, outlines: &[Row]) -> Result<Vec<SheetPlan>, RequestError>;

    fn place(&self, row: &Row, strip: &Strip, memo: &mut Memo) -> Result<Vec<Part>, RequestError>;
}

/// A title shows its sheet's number before its right text.
fn with_count(row: &Row, count: Option<&str>) -> Row {
    let mut row = row.clone();
    if let (Some(count), true, RowKind::Line(line)) = (count, row.title, &mut row.kind) {
        line.right = format!("{count} {}", line.right).trim_end().into();
    }
    row
}

fn place_row(
    layout: &impl RowLayout,
    row: Row,
    strip: &Strip,
    memo: &mut Memo,
) -> Result<PlacedRow, RequestError> {
    let known_problems = memo.problems.len();
    let mut parts = layout.place(&row, strip, memo)?;
    if row.blink || (row.invert && !layout.setting().2.is_graphic()) {
        parts = vec![Part::blinking(parts)];
    }
    Ok(PlacedRow {
        strip: strip.clone(),
        row,
        parts,
        problems: memo.problems.split_off(known_problems),
    })
}

pub fn lay_out_rows(
    layout: &impl RowLayout,
    rows: &[Row],
    memo: &mut Memo,
) -> Result<Part, RequestError> {
    let ((area, style, surface), mut rows) = (layout.setting(), layout.simplify(rows)?);
    if surface.is_still() {
        // A row that cannot blink must still stand out.
        rows.iter_mut().for_each(|row| row.invert |= std::mem::take(&mut row.blink));
    }
    let (earlier, outlines) =
        (memo.earlier_rows(area, style), Vec::from_iter(rows.iter().map(Row::outline)));
    let plan = match earlier {
        Some(earlier) if earlier.outlines == outlines => earlier.plan.clone(),
        _ => layout.plan(&outlines)?.into(),
    };
    let mut placed: Vec<Vec<Arc<PlacedRow>>> = Vec::new();
    for (number, sheet) in plan.iter().enumerate() {
        let place = |(index, strip): (usize, &Strip)| {
            let row = with_count(&rows[strip.row], sheet.count.as_deref());
            let placed = match earlier.and_then(|earlier| earlier.placed.get(number)?.get(index)) {
                Some(known) if known.strip == *strip && known.row == row => known.clone(),
                _ => place_row(layout, row, strip, memo)?.into(),
            };
            memo.problems.extend_from_slice(&placed.problems);
            Ok(placed)
        };
        placed
            .push(sheet.strips.iter().enumerate().map(place).collect::<Result<_, RequestError>>()?);
    }
    let mut sheets = Vec::from_iter(
        placed.iter().map(|sheet| sheet.iter().flat_map(|row| &row.parts).cloned().collect()),
    );
    sheets.resize_with(sheets.len().max(1), Vec::new);
    memo.keep_rows(LaidOutRows { area, style: style.clone(), outlines, plan, placed });
    Ok(Part::Sheets(Sheets::new(sheets, page_time(style.pace, surface))))
}
