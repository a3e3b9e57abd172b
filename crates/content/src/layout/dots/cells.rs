//! A row of cells, which line up with those of its neighbours.

use std::sync::Arc;

use base::RequestError;

use super::block::{Block, Need, Setting, icon_width};
use super::sheet::{Label, Sheet};
use crate::font::{FontChoice, SizedFont};
use crate::layout::rows::{Memo, Strip, cell_align, cell_areas};
use crate::text::{Extent, Icon, Phrase};
use crate::view::{Align, Ink, Row, TableCell};

struct SpeltCell {
    icon: Phrase,
    text: Phrase,
    font: FontChoice,
    align: Align,
    ink: Ink,
}

pub struct CellsBlock<'a> {
    setting: &'a Setting<'a>,
    cells: Vec<SpeltCell>,
}

impl SpeltCell {
    fn room(&self, font: &SizedFont) -> Extent {
        let text = self.text.extent(font);
        let room = self.icon.extent(font).max(text).as_row(font);
        let width = if self.text.is_empty() {
            room.width
        } else {
            icon_width(&self.icon, font) + text.width
        };
        Extent { width, ..room }
    }
}

/// Between two cells.
pub fn cell_gap(size: u32) -> i32 {
    (size as i32 * 2 / 5).max(3)
}

impl<'a> CellsBlock<'a> {
    pub fn new(
        row: &Row,
        cells: &[TableCell],
        setting: &'a Setting<'a>,
    ) -> Result<Self, RequestError> {
        let spell = |(index, cell): (usize, &TableCell)| {
            let font = setting.font_of(cell.font.as_ref().or(row.font.as_ref()))?;
            let icon = setting.icon(cell.icon.as_ref())?.map(Icon::phrase).unwrap_or_default();
            let (align, ink) = (cell_align(cells, index), cell.ink.or(row.ink).unwrap_or_default());
            Ok(SpeltCell { icon, text: setting.phrase(&cell.text, &font), font, align, ink })
        };
        Ok(Self {
            setting,
            cells: cells.iter().enumerate().map(spell).collect::<Result<_, RequestError>>()?,
        })
    }

    fn measured(&self, size: u32) -> Vec<(Arc<SizedFont>, Extent)> {
        let measure = |cell: &SpeltCell| {
            let font = self.setting.fitting(&cell.font, size, |font| cell.room(font).height());
            (font.clone(), cell.room(&font))
        };
        self.cells.iter().map(measure).collect()
    }
}

fn tallest(measured: &[(Arc<SizedFont>, Extent)]) -> Extent {
    measured.iter().map(|(_, room)| *room).fold(Extent::default(), Extent::max)
}

impl Block for CellsBlock<'_> {
    /// Its width is a matter for all the rows that it lines up with.
    fn need(&self, size: u32) -> Need {
        Need { width: 0, height: tallest(&self.measured(size)).height() }
    }

    fn stops(&self, size: u32) -> Vec<i32> {
        self.measured(size).iter().map(|(_, room)| room.width).collect()
    }

    fn place(&self, strip: &Strip, sheet: &mut Sheet, _: &mut Memo) -> Result<(), RequestError> {
        let (measured, areas) =
            (self.measured(strip.size), cell_areas(&strip.stops, cell_gap(strip.size), strip.area));
        let baseline = tallest(&measured).above;
        for ((cell, (font, room)), area) in self.cells.iter().zip(&measured).zip(areas) {
            let (icon, mut text, mut align) = (icon_width(&cell.icon, font), area, cell.align);
            if icon > 0 {
                let start = align.offset((area.width - room.width).max(0));
                sheet.label(
                    Label::new(&cell.icon, font, Align::Start).inked(cell.ink),
                    area.columns(start, start + icon),
                    baseline,
                );
                (text, align) = (area.columns(start + icon, area.width), Align::Start);
            }
            sheet.label(
                Label { scrolls: false, ..Label::new(&cell.text, font, align).inked(cell.ink) },
                text,
                baseline,
            );
        }
        Ok(())
    }
}
