//! Columns side by side. Each has a label over an icon, a text or a gauge, and a note under that.

use std::sync::Arc;

use base::RequestError;
use base::frame::Area;

use super::block::{Block, Growth, Need, Setting};
use super::gauge::{Dial, arc_height};
use super::sheet::{Label, Sheet};
use crate::font::{FontChoice, SizedFont};
use crate::layout::basic::icon_mark;
use crate::layout::mark::Figure;
use crate::layout::rows::{Memo, Strip};
use crate::text::{Extent, Icon, Phrase};
use crate::view::{Align, Column, Ink, Meter, Row};

/// Between two columns, with a dotted line in its middle.
const COLUMN_GAP: i32 = 5;
const BAR_HEIGHT: i32 = 5;

struct SpeltColumn<'a> {
    label: Phrase,
    icon: Option<Icon<'a>>,
    text: Phrase,
    note: Phrase,
    gauge: Option<Meter>,
    ink: Option<Ink>,
}

pub struct ColumnsBlock<'a> {
    setting: &'a Setting<'a>,
    font: FontChoice,
    columns: Vec<SpeltColumn<'a>>,
}

/// The fonts of the columns, and the room of each of their lines with the gap below it.
struct Stack {
    main: Arc<SizedFont>,
    small: Arc<SizedFont>,
    label: Extent,
    icon: i32,
    text: Extent,
    bar: i32,
    note: Extent,
}

impl Stack {
    fn height(&self) -> i32 {
        self.label.height() + self.icon + self.text.height() + self.bar + self.note.height()
    }

    /// Columns with icons look crowded when they are packed, so they take up to `room` for their gaps.
    fn spread_over(mut self, room: i32) -> Self {
        let air = if self.icon == 0 {
            0
        } else {
            ((room - self.height()) * 2 / 5).clamp(0, self.main.capital_height)
        };
        self.label.below += if self.label.height() > 0 { air / 2 } else { 0 };
        self.icon += air + air / 2;
        self.note.above += if self.note.height() > 0 { air / 2 } else { 0 };
        self
    }

    fn icon_side(&self) -> i32 {
        (self.main.capital_height * 7 / 4).max(13) | 1
    }

    fn width(&self, column: &SpeltColumn) -> i32 {
        let icon =
            column.icon.map_or(0, |icon| icon.own_size().map_or(self.icon_side(), |size| size.0));
        let texts =
            [(&column.label, &self.small), (&column.text, &self.main), (&column.note, &self.small)];
        texts.into_iter().map(|(phrase, font)| phrase.extent(font).width).fold(icon, i32::max)
    }
}

impl<'a> ColumnsBlock<'a> {
    pub fn new(
        row: &Row,
        columns: &[Column],
        setting: &'a Setting<'a>,
    ) -> Result<Self, RequestError> {
        let font = setting.font_of(row.font.as_ref())?;
        let spell = |Column { label, icon, text, note, gauge, ink }: &Column| {
            let [label, note] = [label, note].map(|text| setting.phrase(text, &setting.font));
            let (icon, text) = (setting.icon(icon.as_ref())?, setting.phrase(text, &font));
            Ok(SpeltColumn { label, icon, text, note, gauge: *gauge, ink: ink.or(row.ink) })
        };
        Ok(Self {
            setting,
            columns: columns.iter().map(spell).collect::<Result<_, RequestError>>()?,
            font,
        })
    }

    fn has_gauge(&self) -> bool {
        self.columns.iter().any(|column| column.gauge.is_some())
    }

    /// `size` is that of the labels and notes.
    fn measured_in(&self, main: &Arc<SizedFont>, size: u32) -> Stack {
        let (small, gap) = (self.setting.font.at_most(size.min(main.size)), main.size as i32 / 12);
        let room = |phrase: fn(&SpeltColumn) -> Phrase, font: &SizedFont| {
            self.columns
                .iter()
                .map(phrase)
                .filter(|phrase| !phrase.is_empty())
                .map(|phrase| phrase.extent(font))
                .reduce(Extent::max)
        };
        let label = room(|column| column.label.clone(), &small).map(|room| room.as_row(&small));
        let note = room(|column| column.note.clone(), &small).map(|room| room.as_row(&small));
        let text = room(|column| column.text.clone(), main)
            .map(|room| Extent { above: room.above.max(main.capital_height), ..room });
        let mut stack = Stack {
            label: label.map(|room| Extent { below: room.below + gap, ..room }).unwrap_or_default(),
            icon: 0,
            text: text.unwrap_or_default(),
            bar: if self.has_gauge() { BAR_HEIGHT + 2 } else { 0 },
            note: note
                .map(|room| Extent { above: room.above + gap + 2, ..room })
                .unwrap_or_default(),
            main: main.clone(),
            small,
        };
        let heights = self.columns.iter().filter_map(|column| {
            Some(column.icon?.own_size().map_or(stack.icon_side(), |size| size.1))
        });
        stack.icon = heights.max().map_or(0, |height| height + gap + 2);
        stack
    }

    fn stack(&self, main_size: u32, size: u32) -> Stack {
        self.measured_in(
            &self
                .setting
                .fitting(&self.font, main_size, |main| self.measured_in(main, size).height()),
            size,
        )
    }

    /// Whether they can stand side by side in type that can be read.
    pub fn fits(&self) -> bool {
        let Setting { sizes, area, font, .. } = self.setting;
        let is_readable = self.stack(sizes.smallest, sizes.smallest).small.size
            >= font.at_most(sizes.smallest).size.min(sizes.smallest);
        is_readable && self.need(sizes.smallest).width <= area.width
    }

    fn width_of(widths: impl Iterator<Item = i32>) -> i32 {
        widths.map(|width| width + COLUMN_GAP).sum::<i32>() - COLUMN_GAP
    }

    /// The width if all columns are equally wide.
    fn even_width(&self, stack: &Stack) -> i32 {
        let widest = self.columns.iter().map(|column| stack.width(column)).max().unwrap_or(0);
        Self::width_of(self.columns.iter().map(|_| widest))
    }

    fn areas(&self, stack: &Stack, area: Area) -> Vec<Area> {
        let (is_even, count) = (self.even_width(stack) <= area.width, self.columns.len() as i32);
        let needs = Vec::from_iter(
            self.columns.iter().map(|column| if is_even { 0 } else { stack.width(column) }),
        );
        let (spare, mut x) = (area.width - Self::width_of(needs.iter().copied()), 0);
        let place = |(index, need): (i32, i32)| {
            let (start, width) = (x, need + spare * (index + 1) / count - spare * index / count);
            x += width + COLUMN_GAP;
            area.columns(start, start + width)
        };
        (0..).zip(needs).map(place).collect()
    }

    /// Draws from the top of `area`, and gives what is left under that.
    fn draw_value(
        &self,
        column: &SpeltColumn,
        stack: &Stack,
        area: Area,
        sheet: &mut Sheet,
    ) -> Result<Area, RequestError> {
        if let Some(icon) = column.icon {
            let (width, height) = icon.own_size().unwrap_or((stack.icon_side(), stack.icon_side()));
            let place = area.top(stack.icon - 1).centred(width, height);
            let mark = icon_mark(icon, place, column.ink.unwrap_or(Ink::Accent), sheet.surface)?;
            sheet.clipped_figure(mark.figure, mark.area, area, mark.ink);
        }
        let (text, ink) =
            (area.below(stack.icon), if column.gauge.is_some() { None } else { column.ink });
        let label =
            Label::new(&column.text, &stack.main, Align::Middle).inked(ink.unwrap_or_default());
        sheet.label(label, text.top(stack.text.height()).within(area), stack.text.above);
        let rest = text.below(stack.text.height());
        let bar = rest.top(stack.bar).foot(BAR_HEIGHT).within(area);
        match column.gauge {
            Some(meter @ Meter { share: Some(share), .. }) => {
                sheet.bar(share, bar, meter.ink(column.ink))
            }
            Some(_) => sheet.figure(
                Figure::Fill,
                bar.centred(BAR_HEIGHT.min(bar.width), bar.height.min(1)),
                Ink::Text,
            ),
            None => {}
        }
        Ok(rest.below(stack.bar))
    }

    /// Gives nothing unless the gauges have room to be arcs, all of one size, in `areas`.
    fn dial(&self, stack: &Stack, areas: &[Area]) -> Option<Dial> {
        let area = areas.iter().min_by_key(|area| area.width)?;
        let texts = Vec::from_iter(self.columns.iter().map(|column| &column.text));
        let area = area.top(area.height - stack.label.height() - stack.note.height());
        (self.has_gauge() && stack.icon == 0)
            .then(|| Dial::fitting(area, &texts, Extent::default(), &self.font))?
    }
}

impl Block for ColumnsBlock<'_> {
    fn need(&self, size: u32) -> Need {
        let stack = self.stack(size, size);
        Need {
            width: Self::width_of(self.columns.iter().map(|column| stack.width(column))),
            height: stack.height(),
        }
    }

    fn growth(&self) -> Growth {
        if self.has_gauge() { Growth::UpToItsWidth } else { Growth::LargerType }
    }

    fn grown(&self, size: u32, room: Need) -> (u32, i32) {
        let stack = self.stack(size, size);
        let areas = self.areas(&stack, Area::new(0, 0, room.width, room.height));
        if self.dial(&stack, &areas).is_some() {
            return (
                size,
                room.height
                    .min(arc_height(areas[0].width) + stack.label.height() + stack.note.height()),
            );
        }
        let fits = |main: &Arc<SizedFont>| {
            let stack = self.measured_in(main, size);
            // Smooth type is large, so a gap of a few dots would not part two texts.
            let gap = if self.setting.surface.is_smooth() { main.size as i32 / 3 } else { 0 };
            let width = self.even_width(&stack) + gap * self.columns.len() as i32;
            stack.height() <= room.height && width <= room.width
        };
        let grown = self
            .font
            .largest(stack.main.size, 2 * room.height as u32, fits)
            .map_or(size, |main| main.size);
        (grown, self.stack(grown, size).spread_over(room.height).height())
    }

    fn place(&self, strip: &Strip, sheet: &mut Sheet, _: &mut Memo) -> Result<(), RequestError> {
        let stack = self.stack(strip.grown_size, strip.size).spread_over(strip.area.height);
        let areas = self.areas(&stack, strip.area);
        let dial = self.dial(&stack, &areas);
        for (column, area) in self.columns.iter().zip(areas) {
            // An arc's label stands under it.
            let (label, note) = if let Some(dial) = &dial {
                let inside = area.top(area.height - stack.label.height() - stack.note.height());
                match column.gauge {
                    Some(meter @ Meter { share: Some(share), .. }) => {
                        dial.draw(share, meter.ink(column.ink), &column.text, inside, sheet)
                    }
                    _ => self.draw_value(
                        column,
                        &stack,
                        inside.centred(inside.width, stack.text.height() + stack.bar),
                        sheet,
                    )?,
                };
                (area.below(inside.height), area.foot(stack.note.height()))
            } else {
                let divider =
                    strip.area.within(Area { x: area.right() + COLUMN_GAP / 2, width: 1, ..area });
                sheet.figure(Figure::DottedLine, divider, Ink::Dim);
                (area, self.draw_value(column, &stack, area.below(stack.label.height()), sheet)?)
            };
            for (phrase, place, room) in
                [(&column.label, label, stack.label), (&column.note, note, stack.note)]
            {
                sheet.label(
                    Label::new(phrase, &stack.small, Align::Middle).inked(Ink::Dim),
                    place.top(room.height()).within(area),
                    room.above,
                );
            }
        }
        Ok(())
    }
}
