//! Rows on graphic glass, sized to fit and spread over their area.

use base::RequestError;
use base::frame::Area;

use super::block::{Block, Setting};
use super::cells::CellsBlock;
use super::columns::ColumnsBlock;
use super::gauge::GaugeBlock;
use super::line::{LineBlock, is_title_bar};
use super::picture::{PictureBlock, Subject};
use super::qr::qr_side;
use super::sheet::Sheet;
use super::split::SplitBlock;
use super::spread::Spread;
use crate::layout::mark::Figure;
use crate::layout::part::Part;
use crate::layout::rows::{
    Memo, RowLayout, SheetPlan, Strip, columns_as_rows, lay_out_rows, split_as_rows,
    without_crowded_cells,
};
use crate::surface::Surface;
use crate::view::{Column, Ink, Row, RowKind, RowLine, SplitPart, TextStyle};

fn block<'a>(row: &'a Row, setting: &'a Setting<'a>) -> Result<Box<dyn Block + 'a>, RequestError> {
    let picture = |subject| Box::new(PictureBlock { setting, subject, invert: row.invert });
    Ok(match &row.kind {
        RowKind::Line(line) => Box::new(LineBlock::new(row, line.clone(), setting)?),
        RowKind::Cells(cells) => Box::new(CellsBlock::new(row, cells, setting)?),
        RowKind::Columns(columns) => Box::new(ColumnsBlock::new(row, columns, setting)?),
        RowKind::Gauge(gauge) => Box::new(GaugeBlock::new(row, gauge, setting)?),
        RowKind::Image(file) => picture(Subject::File(file)),
        RowKind::Qr(text) => picture(Subject::Code(text)),
        RowKind::Split(parts) => Box::new(split_block(parts, setting)?),
    })
}

fn split_block<'a>(
    parts: &'a [SplitPart],
    setting: &'a Setting<'a>,
) -> Result<SplitBlock<'a>, RequestError> {
    let blocks = parts.iter().map(|part| blocks(&part.rows, setting)).collect::<Result<_, _>>()?;
    Ok(SplitBlock {
        setting,
        parts,
        blocks,
        lay_out: |rows, setting, memo| lay_out_rows(setting, rows, memo),
    })
}

fn blocks<'a>(
    rows: &'a [Row],
    setting: &'a Setting<'a>,
) -> Result<Vec<Box<dyn Block + 'a>>, RequestError> {
    rows.iter().map(|row| block(row, setting)).collect()
}

/// Columns that do not fit side by side go on several rows, and if that is not enough, on one row each.
fn with_fitting_columns(
    row: &Row,
    columns: &[Column],
    setting: &Setting,
) -> Result<Vec<Row>, RequestError> {
    for count in columns.len().div_ceil(Row::MOST_COLUMNS)..=columns.len().div_ceil(2) {
        let chunks = columns.chunks(columns.len().div_ceil(count));
        let mut fits = chunks
            .clone()
            .map(|chunk| ColumnsBlock::new(row, chunk, setting).map(|block| block.fits()));
        if fits.find(|fits| *fits != Ok(true)).transpose()?.is_none() {
            return Ok(chunks.map(|chunk| row.with_kind(RowKind::Columns(chunk.into()))).collect());
        }
    }
    Ok(columns_as_rows(row, columns))
}

impl RowLayout for Setting<'_> {
    fn setting(&self) -> (Area, &TextStyle, &Surface) {
        (self.area, self.style, self.surface)
    }

    fn simplify(&self, rows: &[Row]) -> Result<Vec<Row>, RequestError> {
        let mut simple = Vec::new();
        for row in rows {
            match &row.kind {
                RowKind::Columns(columns) => {
                    simple.extend(with_fitting_columns(row, columns, self)?)
                }
                RowKind::Split(parts) if !split_block(parts, self)?.fits() => {
                    simple.extend(self.simplify(&split_as_rows(row, parts))?)
                }
                RowKind::Qr(text)
                    if qr_side(text)
                        .is_none_or(|side| side > self.area.width.min(self.area.height)) =>
                {
                    simple.push(Row {
                        invert: false,
                        ..row.with_kind(RowKind::Line(RowLine::of(text, "")))
                    })
                }
                _ => simple.push(row.clone()),
            }
        }
        Ok(without_crowded_cells(
            &simple,
            self.area.width / self.font.at_most(self.sizes.smallest).digit_width,
        ))
    }

    fn plan(&self, rows: &[Row]) -> Result<Vec<SheetPlan>, RequestError> {
        Ok(Spread::new(self, rows, blocks(rows, self)?).plan())
    }

    fn place(&self, row: &Row, strip: &Strip, memo: &mut Memo) -> Result<Vec<Part>, RequestError> {
        let mut sheet = Sheet::new(self.surface, self.style);
        if strip.area.is_empty() {
            return Ok(Vec::new());
        } else if row.invert
            && !is_title_bar(row, self.surface)
            && !matches!(row.kind, RowKind::Image(_) | RowKind::Qr(_))
        {
            sheet.highlight(strip.outer, row.ink.unwrap_or(Ink::Accent));
        } else if strip.has_rule {
            sheet.figure(
                Figure::Fill,
                Area { y: strip.outer.y, height: 1, ..strip.area },
                Ink::Dim,
            );
        }
        block(row, self)?.place(strip, &mut sheet, memo)?;
        Ok(sheet.finish())
    }
}
