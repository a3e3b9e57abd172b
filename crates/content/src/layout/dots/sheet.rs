//! What a designed layout shows at once: still art, and texts over it that may move.

use base::frame::{Area, Bitmap};

use crate::font::{FontChoice, SizedFont};
use crate::layout::text_block::TextBlock;
use crate::paint::Bar;
use crate::surface::Surface;
use crate::text::{Phrase, SetRow, TextRow};
use crate::view::{Align, Overflow, TextStyle};

/// The size of titles and labels in an area. It depends on nothing else, so that all screens of a glass match.
pub fn usual_size(area: Area) -> u32 {
    match (area.width, area.height) {
        (120.., 96..) => 14,
        (100.., 56..) => FontChoice::USUAL,
        _ => FontChoice::SMALLEST_READABLE,
    }
}

/// One line of text in a place of its own.
#[derive(Clone, Copy)]
pub struct Label<'a> {
    pub phrase: &'a Phrase,
    pub font: &'a SizedFont,
    pub align: Align,
    /// If it is too long it slides. Otherwise it is cut.
    pub scrolls: bool,
}

impl<'a> Label<'a> {
    pub fn new(phrase: &'a Phrase, font: &'a SizedFont, align: Align) -> Self {
        Self { phrase, font, align, scrolls: true }
    }
}

pub struct Sheet<'a> {
    pub surface: &'a Surface,
    /// As large as the glass.
    pub art: Bitmap,
    style: TextStyle,
    highlights: Vec<Area>,
    labels: Vec<(SetRow, Area, Align)>,
    blocks: Vec<TextBlock>,
}

/// The strips that make up `area` once its corners are rounded off. A small area keeps its corners.
fn rounded(area: Area) -> [Area; 3] {
    let corner = i32::from(area.width.min(area.height) >= 5);
    let edge = |y| Area::new(area.x + corner, y, area.width - 2 * corner, corner);
    let middle = Area { y: area.y + corner, height: area.height - 2 * corner, ..area };
    [edge(area.y), middle, edge(area.bottom() - 1)]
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
        let art = Bitmap::new(surface.dots().0, surface.dots().1);
        Self { surface, art, style, highlights: Vec::new(), labels: Vec::new(), blocks: Vec::new() }
    }

    /// `baseline` counts from the top of `area`.
    pub fn label(
        &mut self,
        Label { phrase, font, align, scrolls }: Label,
        area: Area,
        baseline: i32,
    ) {
        if phrase.is_empty() || area.is_empty() {
            return;
        }
        let is_cut = !scrolls && phrase.extent(font).width > area.width;
        let phrase = if is_cut { phrase.cut(font, area.width) } else { phrase.clone() };
        self.labels.push((SetRow::new(phrase, font, baseline, area.height), area, align));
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
        self.block(TextBlock::set_in(choice, text, &style, area, self.surface));
    }

    pub fn block(&mut self, block: TextBlock) {
        self.blocks.push(block);
    }

    /// Whatever is drawn in `area`, before or after this, shows light on dark.
    pub fn highlight(&mut self, area: Area) {
        self.highlights.push(area);
    }

    pub fn outline(&mut self, area: Area) {
        for (x, y) in rounded(area).into_iter().flat_map(Area::points) {
            if !area.inset(1).contains(x, y) {
                self.art.set(x, y, true);
            }
        }
    }

    pub fn dotted_line(&mut self, area: Area) {
        for (x, y) in area.points().step_by(2) {
            self.art.set(x, y, true);
        }
    }

    /// `share` runs from 0 to 1.
    pub fn bar(&mut self, area: Area, share: f64) {
        if area.is_empty() {
            return;
        }
        let dots =
            Bar { has_outline: true, ..Bar::plain(share, false) }.dots((area.width, area.height));
        for strip in rounded(area) {
            self.art.fill(strip, false);
            self.art.stamp(&dots, (area.x, area.y), strip, true);
        }
    }

    pub fn finish(mut self) -> (Bitmap, Vec<TextBlock>) {
        for strip in self.highlights.iter().copied().flat_map(rounded) {
            self.art.invert(strip);
        }
        for (row, area, align) in self.labels {
            let invert = self.highlights.iter().any(|highlight| highlight.contains(area.x, area.y));
            let style = TextStyle { align, invert, ..self.style.clone() };
            self.blocks.push(TextBlock::of_rows([TextRow::Set(row)], &style, area, self.surface));
        }
        (self.art, self.blocks)
    }
}
