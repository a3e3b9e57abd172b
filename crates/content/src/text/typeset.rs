//! Breaks text in a named font into rows, at the largest size that fits.

use std::sync::Arc;

use base::frame::Area;
use unicode_segmentation::UnicodeSegmentation;

use super::phrase::{Extent, Phrase};
use crate::font::{FontChoice, Line, SizedFont};
use crate::surface::Surface;
use crate::view::Overflow;

/// A larger marquee would show too few letters at once.
const LARGEST_MARQUEE: u32 = 20;

#[derive(Debug, Clone, PartialEq)]
pub struct SetRow {
    pub phrase: Phrase,
    pub line: Arc<Line>,
    /// Rows of dots from its top to its baseline, and to the top of the next row.
    pub above: i32,
    pub height: i32,
    /// How far a marquee moves it at once.
    pub step: i32,
}

impl SetRow {
    pub fn new(phrase: Phrase, font: &SizedFont, above: i32, height: i32) -> Self {
        Self { line: phrase.line(font), phrase, above, height, step: font.digit_width }
    }
}

/// The pieces between which a row may end, by Unicode's rules. Those would also break a path, a date
/// or an address after `/` or `-`, where a reading must stay whole.
fn words(text: &str) -> impl Iterator<Item = &str> {
    let is_inside_ascii = |at: usize| {
        text.as_bytes().get(at - 1..=at).is_some_and(|pair| pair.iter().all(u8::is_ascii_graphic))
    };
    let ends = unicode_linebreak::linebreaks(text).map(|(at, _)| at);
    let mut start = 0;
    ends.filter(move |at| *at > 0 && !is_inside_ascii(*at))
        .map(move |end| &text[std::mem::replace(&mut start, end)..end])
}

/// The rows of one line. A word that is wider than `width` has a row to itself.
fn wrap<'a>(line: &'a Phrase, font: &'a SizedFont, width: i32) -> impl Iterator<Item = Phrase> {
    let measure = move |text: &str| line.with_text(text).extent(font).width;
    let (mut words, mut start, mut is_done) = (words(&line.text).peekable(), 0, false);
    std::iter::from_fn(move || {
        if is_done {
            return None;
        }
        let (mut end, mut used) = (start, 0);
        while let Some(word) =
            words.next_if(|word| end == start || used + measure(word.trim_end()) <= width)
        {
            (end, used) = (end + word.len(), used + measure(word));
        }
        is_done = words.peek().is_none();
        Some(line.with_text(line.text[std::mem::replace(&mut start, end)..end].trim_end()))
    })
}

/// Splits a row that is wider than `width` wherever it has to.
fn split(row: Phrase, font: &SizedFont, width: i32) -> Vec<Phrase> {
    /// Each piece is looked for in this many characters, so that a huge word takes no longer than many small ones.
    const WINDOW: usize = 128;
    let (mut pieces, mut rest) = (Vec::new(), row.text.as_str());
    while let Some(first) = rest.graphemes(true).next() {
        let window: String =
            rest.graphemes(true).take(WINDOW.min(width as usize / 2 + 1)).collect();
        let end = row.with_text(&window).fitting_start(font, width, "").max(first.len());
        pieces.push(row.with_text(&rest[..end]));
        rest = rest[end..].trim_start();
    }
    pieces
}

/// The gap between two rows.
fn leading(font: &SizedFont) -> i32 {
    (font.size as i32 / 12).max(1)
}

struct Setter<'a> {
    lines: Vec<Phrase>,
    overflow: Overflow,
    area: Area,
    choice: &'a FontChoice,
}

impl Setter<'_> {
    fn rows<'a>(&'a self, font: &'a SizedFont) -> impl Iterator<Item = Phrase> {
        let wraps = self.overflow != Overflow::Marquee;
        self.lines.iter().flat_map(move |line| {
            let wrapped = wraps.then(|| wrap(line, font, self.area.width));
            wrapped.into_iter().flatten().chain((!wraps).then(|| line.clone()))
        })
    }

    /// The rows and the room of each, if they all fit with no word broken. The first and the last take
    /// only the room of their ink, so that a number can fill its area.
    fn fitted(&self, font: &SizedFont) -> Option<Vec<(Phrase, Extent)>> {
        let (mut rows, mut used) = (Vec::<(Phrase, Extent)>::new(), 0);
        for row in self.rows(font) {
            let mut extent = row.extent(font);
            match rows.last_mut() {
                Some((_, before)) => {
                    before.below = before.below.max(font.descent) + leading(font);
                    used += before.height();
                    extent.above = extent.above.max(font.ascent);
                }
                None => extent.above = extent.above.max(font.capital_height),
            }
            if extent.width > self.area.width || used + extent.height() > self.area.height {
                return None;
            }
            rows.push((row, extent));
        }
        Some(rows)
    }

    /// The size for a text that has to slide, turn pages or be cut.
    fn size_for_overflow(&self) -> Arc<SizedFont> {
        let fits = |font: &Arc<SizedFont>, count: i32| {
            let tallest = self
                .lines
                .iter()
                .take(64)
                .fold(Extent::default(), |room, line| room.max(line.extent(font)));
            count * (tallest.as_row(font).height() + leading(font)) - leading(font)
                <= self.area.height
        };
        let all_fit = |font: &Arc<SizedFont>| fits(font, self.lines.len() as i32);
        let larger = (self.overflow == Overflow::Marquee)
            .then(|| self.choice.largest(FontChoice::USUAL, LARGEST_MARQUEE, all_fit));
        larger
            .flatten()
            .unwrap_or_else(|| self.choice.shrunk(FontChoice::USUAL, |font| fits(font, 1)))
    }

    fn overflowing(&self) -> Vec<SetRow> {
        let (font, Area { width, height, .. }) = (self.size_for_overflow(), self.area);
        let is_one_row = height < 2 * font.height() + leading(&font);
        // A row's leading is shared out, so that the last one needs none beyond the area.
        let count = (height + leading(&font)) / (font.height() + leading(&font));
        let pitch = (font.height() + leading(&font)).min(height / count.max(1));
        let set = |row: Phrase| {
            let line = row.line(&font);
            let above = line.above.max(font.ascent);
            let height = pitch.max(above + line.below);
            SetRow { phrase: row, line, above, height, step: font.digit_width }
        };
        let set_or_split = |row: Phrase| match set(row) {
            row if row.line.width <= width => vec![row],
            row => split(row.phrase, &font, width).into_iter().map(set).collect(),
        };
        let wrapped = self.rows(&font).flat_map(set_or_split);
        let mut rows: Vec<SetRow> = match self.overflow {
            Overflow::Marquee => self.lines.iter().cloned().map(set).collect(),
            Overflow::Cut if is_one_row => self.lines.iter().cloned().map(set).collect(),
            // One row more than can show is enough to tell that the text was cut.
            Overflow::Cut => wrapped.take((height / pitch.max(1)) as usize + 1).collect(),
            _ => wrapped.collect(),
        };
        if self.overflow == Overflow::Cut {
            let bottoms = rows.iter().scan(0, |used, row| {
                *used += row.height;
                Some(*used)
            });
            let fitting = bottoms.take_while(|bottom| *bottom <= height).count().max(1);
            let has_more = rows.len() > fitting;
            rows.truncate(fitting);
            if let Some(last) = rows.last_mut().filter(|last| has_more || last.line.width > width) {
                *last = set(last.phrase.cut(&font, width));
            }
        }
        rows
    }
}

/// `lines` have been through `plain_text`. A log keeps one size, and any other text takes the largest that fits.
pub fn typeset(
    lines: &[String],
    overflow: Overflow,
    choice: &FontChoice,
    area: Area,
    surface: &Surface,
) -> Vec<SetRow> {
    let count = lines.iter().rposition(|line| !line.is_empty()).map_or(0, |last| last + 1);
    let lines =
        lines[..count].iter().map(|line| Phrase::new(line, choice, area.height, surface)).collect();
    let overflow =
        if overflow == Overflow::Marquee && surface.is_still() { Overflow::Cut } else { overflow };
    let setter = Setter { lines, overflow: surface.overflow(overflow), area, choice };
    // Capitals take about three quarters of a size.
    let largest =
        if overflow == Overflow::Tail { FontChoice::USUAL } else { area.height as u32 * 3 / 2 };
    let font = choice
        .largest(FontChoice::SMALLEST_READABLE, largest, |font| setter.fitted(font).is_some());
    match font.and_then(|font| Some((setter.fitted(&font)?, font))) {
        Some((rows, font)) => {
            // Texts of one given size, placed side by side, must share their baseline.
            let spare = area.height - rows.iter().map(|(_, room)| room.height()).sum::<i32>();
            let mut rows: Vec<SetRow> = rows
                .into_iter()
                .map(|(row, room)| SetRow::new(row, &font, room.above, room.height()))
                .collect();
            if choice.is_sized {
                pad_to_full_rows(&mut rows, &font, spare);
            }
            rows
        }
        None => setter.overflowing(),
    }
}

/// Gives the first and the last row the room of tall and hanging letters, as far as `spare` rows of dots allow.
fn pad_to_full_rows(rows: &mut [SetRow], font: &SizedFont, mut spare: i32) {
    if let Some(first) = rows.first_mut() {
        let more = (font.ascent - first.above).clamp(0, spare);
        (first.above, first.height, spare) =
            (first.above + more, first.height + more, spare - more);
    }
    if let Some(last) = rows.last_mut() {
        last.height += (font.descent - (last.height - last.above)).clamp(0, spare);
    }
}
