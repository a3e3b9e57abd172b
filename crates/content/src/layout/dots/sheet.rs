//! Collects what a layout on dots shows at once: highlights, figures over them, and texts over both.

use base::frame::Area;

use crate::font::{FontChoice, SizedFont};
use crate::layout::mark::{Bar, BarStyle, Figure, Mark};
use crate::layout::motion::page_time;
use crate::layout::part::{Part, Sheets};
use crate::layout::text_block::TextBlock;
use crate::surface::Surface;
use crate::text::{Phrase, SetRow, TextRow};
use crate::view::{Align, Ink, Overflow, TextStyle};

/// One line of text in a place of its own.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    pub phrase: &'a Phrase,
    pub font: &'a SizedFont,
    pub align: Align,
    /// If it is too long it slides. Otherwise it is cut.
    pub scrolls: bool,
    pub ink: Ink,
}

impl<'a> Label<'a> {
    pub fn new(phrase: &'a Phrase, font: &'a SizedFont, align: Align) -> Self {
        Self { phrase, font, align, scrolls: true, ink: Ink::Text }
    }

    pub fn inked(self, ink: Ink) -> Self {
        Self { ink, ..self }
    }
}

pub struct Sheet<'a> {
    pub surface: &'a Surface,
    style: TextStyle,
    highlights: Vec<Mark>,
    figures: Vec<Mark>,
    labels: Vec<(SetRow, Area, TextStyle)>,
    others: Vec<Part>,
}

impl<'a> Sheet<'a> {
    /// Of `style`, only the pace and the blinking colon count.
    pub fn new(surface: &'a Surface, style: &TextStyle) -> Self {
        let style = TextStyle {
            pace: style.pace,
            blink_colon: style.blink_colon,
            overflow: Overflow::Marquee,
            ..TextStyle::default()
        };
        Self {
            surface,
            style,
            highlights: Vec::new(),
            figures: Vec::new(),
            labels: Vec::new(),
            others: Vec::new(),
        }
    }

    /// `baseline` counts from the top of `area`.
    pub fn label(
        &mut self,
        Label { phrase, font, align, scrolls, ink }: Label,
        area: Area,
        baseline: i32,
    ) {
        if phrase.is_empty() || area.is_empty() {
            return;
        }
        let is_cut =
            (!scrolls || self.surface.is_still()) && phrase.extent(font).width > area.width;
        let phrase = if is_cut { phrase.cut(font, area.width) } else { phrase.clone() };
        let style = TextStyle { align, ink, ..self.style.clone() };
        self.labels.push((SetRow::new(phrase, font, baseline, area.height), area, style));
    }

    /// A label whose capitals stand in the middle of `area`, as far as its other letters allow.
    pub fn centred_label(&mut self, label: Label, area: Area) {
        let room = label.phrase.extent(label.font);
        let baseline = ((area.height + label.font.capital_height) / 2)
            .min(area.height - room.below)
            .max(room.above);
        self.label(label, area, baseline);
    }

    /// A text that wraps, and is as large as fits.
    pub fn paragraph(&mut self, text: &str, choice: &FontChoice, area: Area) {
        let style = TextStyle {
            align: Align::Middle,
            valign: Align::Middle,
            overflow: Overflow::Wrap,
            ..self.style.clone()
        };
        self.add(TextBlock::set_in(choice, text, &style, area, self.surface).into());
    }

    /// A highlight does not change the inks of `part`.
    pub fn add(&mut self, part: Part) {
        self.others.push(part);
    }

    /// Whatever is drawn in `area`, before or after this, shows in the background's colour on `ink`.
    pub fn highlight(&mut self, area: Area, ink: Ink) {
        self.highlights.push(Mark::new(Figure::RoundedFill, area, ink));
    }

    pub fn figure(&mut self, figure: Figure, area: Area, ink: Ink) {
        self.clipped_figure(figure, area, area, ink);
    }

    pub fn clipped_figure(&mut self, figure: Figure, area: Area, clip: Area, ink: Ink) {
        if !area.is_empty() {
            self.figures.push(Mark { clip, ..Mark::new(figure, area, ink) });
        }
    }

    /// `share` runs from 0 to 1.
    pub fn bar(&mut self, share: f64, area: Area, ink: Ink) {
        self.figure(
            Figure::Bar(Bar { share, vertical: false, style: BarStyle::Rounded }),
            area,
            ink,
        );
    }

    /// An empty sheet that has the same pace.
    pub fn another(&self) -> Self {
        Self::new(self.surface, &self.style)
    }

    /// Takes the figures and labels of a sheet from `another`.
    pub fn merge(&mut self, other: Self) {
        self.figures.extend(other.figures);
        self.labels.extend(other.labels);
    }

    /// Shows two sheets from `another` in turn, over the highlights so far.
    pub fn alternate(&mut self, turns: [Self; 2]) {
        let turns = turns.map(|turn| turn.over(&self.highlights)).into();
        self.add(Part::Sheets(Sheets::alternating(
            turns,
            page_time(self.style.pace, self.surface),
        )));
    }

    pub fn finish(mut self) -> Vec<Part> {
        let highlights = std::mem::take(&mut self.highlights);
        let rest = self.over(&highlights);
        highlights.into_iter().map(Part::Still).chain(rest).collect()
    }

    fn over(self, highlights: &[Mark]) -> Vec<Part> {
        let highlight_at = |area: Area| {
            highlights
                .iter()
                .find(|highlight| !highlight.area.within(area).is_empty())
                .map(|highlight| highlight.ink)
        };
        let figures = self.figures.into_iter().map(|mark| match highlight_at(mark.visible()) {
            Some(_) => Mark { ink: Ink::Background, ..mark },
            None => mark,
        });
        let labels = self.labels.into_iter().map(|(row, area, style)| {
            let style = match highlight_at(area) {
                Some(ink) => TextStyle { ink, invert: true, ..style },
                None => style,
            };
            TextBlock::of_rows([TextRow::Set(row)], &style, area, self.surface).into()
        });
        figures.map(Part::Still).chain(labels).chain(self.others).collect()
    }
}
