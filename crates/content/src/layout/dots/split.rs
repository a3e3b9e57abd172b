//! Parts side by side, each with rows of its own.

use base::RequestError;
use base::frame::Area;

use super::block::{Block, Growth, Need, Setting, TypeSizes};
use super::cells::cell_gap;
use super::qr::qr_side;
use super::sheet::Sheet;
use crate::layout::mark::Figure;
use crate::layout::part::Part;
use crate::layout::rows::{Memo, Strip, cut_widest};
use crate::view::{Ink, Row, RowKind, SplitPart, Width};

/// Between two parts, with a dotted line in its middle.
const PART_GAP: i32 = 5;
/// A part that is this many times as wide as its type is high can show a few words of any row.
const ROOMY_PART: i32 = 7;
/// A long list would take long to measure, and its first rows tell enough.
const MEASURED_ROWS: usize = 8;

pub type LayOutPart = fn(&[Row], &Setting, &mut Memo) -> Result<Part, RequestError>;

pub struct SplitBlock<'a> {
    pub setting: &'a Setting<'a>,
    pub parts: &'a [SplitPart],
    /// The blocks of each part's rows, to measure.
    pub blocks: Vec<Vec<Box<dyn Block + 'a>>>,
    pub lay_out: LayOutPart,
}

fn is_picture(part: &SplitPart) -> bool {
    matches!(&part.rows[..], [Row { kind: RowKind::Qr(_) | RowKind::Image(_), .. }])
}

/// The width at which a part's rows can be read.
fn least_width(part: &SplitPart, blocks: &[Box<dyn Block + '_>], setting: &Setting) -> i32 {
    let size = setting.sizes.smallest;
    let of_row = |row: &Row, block: &dyn Block| match &row.kind {
        RowKind::Qr(text) => qr_side(text).filter(|side| *side <= setting.area.height).unwrap_or(0),
        RowKind::Columns(_) => block.need(size).width.min(setting.area.width * 2 / 3),
        RowKind::Cells(_) => block
            .stops(size)
            .iter()
            .map(|width| width + cell_gap(size))
            .sum::<i32>()
            .min(ROOMY_PART * size as i32),
        _ => block.need(size).width.min(ROOMY_PART * size as i32),
    };
    let usual = if is_picture(part) { size } else { 3 * size };
    part.rows
        .iter()
        .zip(blocks)
        .take(MEASURED_ROWS)
        .map(|(row, block)| of_row(row, &**block))
        .fold(usual as i32, i32::max)
}

impl SplitBlock<'_> {
    fn least_widths(&self) -> Vec<i32> {
        self.parts
            .iter()
            .zip(&self.blocks)
            .map(|(part, blocks)| least_width(part, blocks, self.setting))
            .collect()
    }

    /// Parts that have no `width` share what is left equally, as far as that lets each be read. A picture
    /// takes no more than a square.
    fn widths(&self, area: Area) -> Vec<i32> {
        let (room, least) =
            (area.width - PART_GAP * (self.parts.len() as i32 - 1), self.least_widths());
        let given = |part: &SplitPart| {
            part.width.map(|width| match width {
                Width::Percent(percent) => room * percent as i32 / 100,
                Width::Dots(dots) => dots as i32,
            })
        };
        let has_open_text = self.parts.iter().any(|part| part.width.is_none() && !is_picture(part));
        let widths_at = |share: i32| {
            let open = |part: &SplitPart| {
                if is_picture(part) && has_open_text {
                    area.height.min(share * 3 / 2)
                } else {
                    share
                }
            };
            Vec::from_iter(
                self.parts
                    .iter()
                    .zip(&least)
                    .map(|(part, least)| given(part).unwrap_or(open(part).max(*least))),
            )
        };
        let fitting =
            (0..=room).rev().map(widths_at).find(|widths| widths.iter().sum::<i32>() <= room);
        fitting.unwrap_or_else(|| cut_widest(widths_at(0), 0, room))
    }

    /// Whether each part is wide enough for what it shows. A user who gives a width has judged that.
    pub fn fits(&self) -> bool {
        let (widths, size) = (self.widths(self.setting.area), self.setting.sizes.smallest as i32);
        let is_wide_enough = |((part, width), least): ((&SplitPart, i32), i32)| {
            width
                >= if part.width.is_some() && !is_picture(part) {
                    least.min(4 * size)
                } else {
                    least
                }
        };
        !widths.is_empty()
            && self.parts.iter().zip(widths).zip(self.least_widths()).all(is_wide_enough)
    }
}

impl Block for SplitBlock<'_> {
    /// A part with many rows turns sheets of its own, so that it cannot push the other rows off.
    fn need(&self, _: u32) -> Need {
        let Setting { sizes, area, .. } = self.setting;
        let height = |blocks: &Vec<Box<dyn Block + '_>>| {
            let heights =
                Vec::from_iter(blocks.iter().map(|block| block.need(sizes.smallest).height));
            heights.iter().copied().fold(heights.iter().sum::<i32>().min(area.height / 2), i32::max)
        };
        Need { width: 0, height: self.blocks.iter().map(height).max().unwrap_or(0) }
    }

    fn growth(&self) -> Growth {
        Growth::Fills
    }

    fn place(&self, strip: &Strip, sheet: &mut Sheet, memo: &mut Memo) -> Result<(), RequestError> {
        let sizes = TypeSizes { largest: self.setting.sizes.usual + 2, ..self.setting.sizes };
        let mut x = 0;
        for (index, (part, width)) in self.parts.iter().zip(self.widths(strip.area)).enumerate() {
            if index > 0 && !is_picture(part) && !is_picture(&self.parts[index - 1]) {
                sheet.figure(
                    Figure::DottedLine,
                    strip.area.columns(x - PART_GAP / 2 - 1, x - PART_GAP / 2),
                    Ink::Dim,
                );
            }
            let area = strip.area.columns(x, x + width);
            let outer = area.narrowed(-1, -1).within(strip.outer);
            sheet.add((self.lay_out)(
                &part.rows,
                &Setting { area, outer, sizes, ..self.setting.clone() },
                memo,
            )?);
            x += width + PART_GAP;
        }
        Ok(())
    }
}
