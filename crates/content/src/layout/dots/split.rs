//! Parts side by side, each with rows of its own.

use base::RequestError;
use base::frame::Area;

use super::block::{Block, Growth, Need, Setting, TypeSizes};
use super::qr::qr_side;
use super::sheet::Sheet;
use crate::layout::mark::Figure;
use crate::layout::part::Part;
use crate::layout::rows::{Memo, Strip, cut_widest};
use crate::view::{Ink, Row, RowKind, SplitPart, Width};

/// Between two parts, with a dotted line in its middle.
const PART_GAP: i32 = 5;
/// A part with less room than this many times the size of its type has room for hardly a word.
const NARROWEST_PART: i32 = 3;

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

/// Parts that have no `width` share what is left, but a picture takes no more than a square.
fn part_widths(parts: &[SplitPart], area: Area) -> Vec<i32> {
    let room = area.width - PART_GAP * (parts.len() as i32 - 1);
    let given = |part: &SplitPart| {
        part.width.map(|width| match width {
            Width::Percent(percent) => room * percent as i32 / 100,
            Width::Dots(dots) => dots as i32,
        })
    };
    let mut widths = Vec::from_iter(parts.iter().map(given));
    let share = |widths: &[Option<i32>]| {
        (room - widths.iter().flatten().sum::<i32>()).max(0)
            / (widths.iter().filter(|width| width.is_none()).count() as i32).max(1)
    };
    let square = area.height.min(share(&widths) * 3 / 2);
    if parts.iter().zip(&widths).any(|(part, width)| width.is_none() && !is_picture(part)) {
        widths
            .iter_mut()
            .zip(parts)
            .filter(|(_, part)| is_picture(part))
            .for_each(|(width, _)| *width = width.or(Some(square)));
    }
    let rest = share(&widths);
    cut_widest(widths.into_iter().map(|width| width.unwrap_or(rest)).collect(), 0, room)
}

/// Whether each part is wide enough for what it shows.
pub fn has_room_for(parts: &[SplitPart], setting: &Setting) -> bool {
    let narrowest = |part: &SplitPart| {
        let code = |row: &Row| if let RowKind::Qr(text) = &row.kind { qr_side(text) } else { None };
        let usual =
            if is_picture(part) { 8 } else { NARROWEST_PART * setting.sizes.smallest as i32 };
        part.rows
            .iter()
            .filter_map(code)
            .filter(|side| *side <= setting.area.height)
            .fold(usual, i32::max)
    };
    !parts.is_empty()
        && parts
            .iter()
            .zip(part_widths(parts, setting.area))
            .all(|(part, width)| width >= narrowest(part))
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
        for (index, (part, width)) in
            self.parts.iter().zip(part_widths(self.parts, strip.area)).enumerate()
        {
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
