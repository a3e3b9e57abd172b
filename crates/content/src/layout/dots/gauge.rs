//! A gauge: an arc with a text inside it.

use std::sync::Arc;

use base::RequestError;
use base::frame::Area;

use super::block::{Block, Growth, Need, Setting};
use super::line::LineBlock;
use super::sheet::{Label, Sheet};
use crate::font::{FontChoice, SizedFont};
use crate::layout::mark::{Figure, arc_thickness};
use crate::layout::rows::{Memo, Strip};
use crate::text::{Extent, Phrase};
use crate::view::{Align, Gauge, Ink, Meter, Row};

/// A smaller arc could not be told from a ring.
const SMALLEST_ARC: i32 = 26;

/// The height of an arc, which is open at the bottom.
pub fn arc_height(diameter: i32) -> i32 {
    diameter - diameter / 7
}

/// An arc, and the font of the text inside it.
pub struct Dial {
    diameter: i32,
    font: Arc<SizedFont>,
}

impl Dial {
    /// The largest that fits `area` and can hold any of `texts`, with the room `label` under that.
    pub fn fitting(
        area: Area,
        texts: &[&Phrase],
        label: Extent,
        font: &FontChoice,
    ) -> Option<Self> {
        let diameter = (SMALLEST_ARC..=area.width)
            .rev()
            .find(|diameter| arc_height(*diameter) <= area.height)?;
        let radius = diameter / 2 - arc_thickness(diameter) - 1;
        let is_inside = |width: i32, from_the_middle: i32| {
            (width / 2).pow(2) + from_the_middle.pow(2) <= radius.pow(2)
        };
        let fits = |font: &Arc<SizedFont>| {
            let top = font.capital_height / 2;
            let label_is_inside = top + label.height() <= diameter * 2 / 5
                && is_inside(label.width.min(diameter), top + label.above);
            (label.width == 0 || label_is_inside)
                && texts.iter().all(|text| is_inside(text.extent(font).width.min(diameter), top))
        };
        Some(Self {
            diameter,
            font: font.largest(FontChoice::SMALLEST_READABLE, diameter as u32 / 3, fits)?,
        })
    }

    /// Draws it in the middle of `area`. Gives the area under its text.
    pub fn draw(&self, share: f64, ink: Ink, text: &Phrase, area: Area, sheet: &mut Sheet) -> Area {
        let square = area.centred(self.diameter, arc_height(self.diameter)).top(self.diameter);
        sheet.clipped_figure(Figure::Arc(share), square, area, ink);
        let room = text.extent(&self.font);
        let baseline = (self.diameter + self.font.capital_height) / 2;
        let width = room.width + (self.diameter - room.width) % 2;
        let place =
            square.centred(width, self.diameter).below(baseline - room.above).top(room.height());
        sheet.label(Label::new(text, &self.font, Align::Middle), place, room.above);
        square.below(baseline + room.below.max(2).max(self.diameter / 30))
    }
}

/// A row that is one gauge. Where there is no room for an arc, or no value, it is a bar.
pub struct GaugeBlock<'a> {
    setting: &'a Setting<'a>,
    meter: Meter,
    ink: Option<Ink>,
    font: FontChoice,
    label: Phrase,
    text: Phrase,
    bar: LineBlock<'a>,
}

impl<'a> GaugeBlock<'a> {
    pub fn new(row: &Row, gauge: &Gauge, setting: &'a Setting<'a>) -> Result<Self, RequestError> {
        let (font, bar) = (
            setting.font_of(row.font.as_ref())?.bold(),
            LineBlock::new(row, gauge.as_line(), setting)?,
        );
        let (label, text) =
            (setting.phrase(&gauge.label, &setting.font), setting.phrase(&gauge.text, &font));
        Ok(Self { setting, meter: gauge.meter, ink: row.ink, font, label, text, bar })
    }

    /// The label goes inside the arc if it fits there, and otherwise under it.
    fn draw_arc(&self, strip: &Strip, sheet: &mut Sheet) -> Option<()> {
        let (share, area, small) =
            (self.meter.share?, strip.area, self.setting.font.at_most(strip.size));
        let room = if self.label.is_empty() {
            Extent::default()
        } else {
            self.label.extent(&small).as_row(&small)
        };
        let draw = |area: Area, inside: Extent, sheet: &mut Sheet| {
            let dial = Dial::fitting(area, &[&self.text], inside, &self.font)?;
            Some(dial.draw(share, self.meter.ink(self.ink), &self.text, area, sheet))
        };
        let label = match draw(area, room, sheet) {
            Some(inside) => inside.top(room.height()).centred(room.width, room.height()),
            None => draw(area.top(area.height - room.height()), Extent::default(), sheet)
                .map(|_| area.foot(room.height()))?,
        };
        sheet.label(
            Label::new(&self.label, &small, Align::Middle).inked(Ink::Dim),
            label.within(area),
            room.above,
        );
        Some(())
    }
}

impl Block for GaugeBlock<'_> {
    fn need(&self, size: u32) -> Need {
        Need { width: 0, ..self.bar.need(size) }
    }

    fn growth(&self) -> Growth {
        Growth::UpToItsWidth
    }

    fn grown(&self, size: u32, room: Need) -> (u32, i32) {
        (size, room.height.min(arc_height(room.width) + self.need(size).height))
    }

    fn place(&self, strip: &Strip, sheet: &mut Sheet, _: &mut Memo) -> Result<(), RequestError> {
        if self.draw_arc(strip, sheet).is_none() {
            self.bar.draw_in(strip, sheet);
        }
        Ok(())
    }
}
