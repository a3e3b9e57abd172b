//! Breaks lines of text into rows that a glass can show, and chooses each row's face and direction.

use base::frame::{Area, ELLIPSIS, Font, Kind, Symbol, font};
use unicode_normalization::char::is_combining_mark;
use unicode_segmentation::UnicodeSegmentation;

use super::glyphs::ClientGlyphs;
use super::plain_text::is_typographic;
use super::spelling::{for_cells, substitute};
use super::{segment_text, wide_icons};
use crate::font::scripts::{NON_JOINER, join_arabic, starts_at_the_right, visual_order};
use crate::surface::Surface;
use crate::view::{Align, Overflow, TextStyle};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Lettering {
    Dots(Font),
    Cells,
    Segments,
}

impl Lettering {
    /// Width and height of a half-width character.
    pub fn cell(self) -> (i32, i32) {
        match self {
            Self::Dots(font) => font::cell(font),
            Self::Cells | Self::Segments => (1, 1),
        }
    }

    pub fn advance(self, c: char) -> i32 {
        match self {
            _ if !c.is_ascii() && is_combining_mark(c) => 0,
            Self::Dots(Font::Unifont | Font::Rom) => font::unifont_width(c).unwrap_or(16),
            Self::Dots(_) if wide_icons::is_wide(c) => 2 * self.cell().0,
            Self::Segments if segment_text::is_mark(c) => 0,
            _ => self.cell().0,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct GridRow {
    pub text: String,
    pub face: Lettering,
    pub width: i32,
    pub is_right_to_left: bool,
}

impl GridRow {
    pub fn new(text: String, face: Lettering) -> Self {
        let width = text.chars().map(|c| face.advance(c)).sum();
        Self { width, is_right_to_left: !text.is_ascii() && starts_at_the_right(&text), text, face }
    }

    /// Each character that starts no further right than `clip` ends, with its place and its width, if the
    /// row starts at `left`. With `hides_colon`, a blank takes the place of a clock's colon.
    pub fn characters(
        &self,
        left: i32,
        clip: Area,
        hides_colon: bool,
    ) -> impl Iterator<Item = (char, i32, i32)> {
        let mut x = left;
        self.text.char_indices().map_while(move |(at, c)| {
            let (start, advance) = (x, self.face.advance(c));
            let is_hidden =
                hides_colon && c == ':' && self.text[..at].ends_with(|c: char| c.is_ascii_digit());
            x += advance;
            (start <= clip.right()).then_some((if is_hidden { ' ' } else { c }, start, advance))
        })
    }

    /// A row with the same face and direction, and another text.
    fn with_text(&self, text: String) -> Self {
        Self { is_right_to_left: self.is_right_to_left, ..Self::new(text, self.face) }
    }

    /// The row stays as it is if it fits `width` only with icons of one cell.
    fn with_wide_icons(self, width: i32, surface: &Surface) -> Self {
        let (Lettering::Dots(font), false) = (self.face, self.text.is_ascii()) else { return self };
        let wide = self.with_text(wide_icons::widen(&self.text, font, |c| {
            surface.configured_glyph(c).is_some()
        }));
        if self.width <= width && wide.width > width { self } else { wide }
    }

    fn in_visual_order(mut self) -> Self {
        if self.is_right_to_left || !self.text.is_ascii() {
            self.text = visual_order(&self.text, self.is_right_to_left);
        }
        self
    }

    /// Cuts the row to `width`, ending it with a mark that shows that more was left out.
    fn cut(&self, width: i32) -> Self {
        let mark = match self.face {
            Lettering::Segments => '_',
            Lettering::Dots(Font::Tiny) => '>',
            _ => ELLIPSIS,
        };
        let mut room = width - self.face.advance(mark);
        let fits = |cluster: &&str| {
            room -= cluster.chars().map(|c| self.face.advance(c)).sum::<i32>();
            room >= 0
        };
        let kept: String = self.text.graphemes(true).take_while(fits).collect();
        self.with_text(format!("{}{mark}", kept.trim_end()))
    }
}

/// A line that the fixed faces cannot spell is drawn in Unifont, if there is room for its 16 rows.
fn for_dots(line: &str, wanted: Font, area: Area, surface: &Surface) -> GridRow {
    let is_own = |c: char| surface.configured_glyph(c).is_some();
    let is_fixed = |c: char| is_own(c) || font::is_fixed(wanted, c) && c != ELLIPSIS;
    let in_unifont =
        |c: char| is_own(c) || font::unifont_width(c).is_some() || Symbol::of(c).is_some();
    let needs_unifont = |c: char| {
        !is_fixed(c)
            && !is_typographic(c)
            && c != NON_JOINER
            && in_unifont(c)
            && Symbol::of(c).is_none()
    };
    match wanted {
        Font::Rom => {
            let text = substitute(&join_arabic(line), |c| {
                in_unifont(c) || ClientGlyphs::slot(c).is_some_and(|slot| slot < 4)
            });
            GridRow::new(on_even_columns(&text), Lettering::Dots(wanted))
        }
        _ if wanted == Font::Unifont
            || (area.height.min(area.width) >= 16 && line.chars().any(needs_unifont)) =>
        {
            GridRow::new(substitute(&join_arabic(line), in_unifont), Lettering::Dots(Font::Unifont))
        }
        _ => GridRow::new(substitute(line, is_fixed), Lettering::Dots(wanted)),
    }
}

/// The ST7920 shows a full-width character only from an even column.
fn on_even_columns(text: &str) -> String {
    let (mut padded, mut odd) = (String::new(), false);
    for c in text.chars() {
        let columns = Lettering::Dots(Font::Rom).advance(c) / 8;
        padded.extend((columns == 2 && odd).then_some(' '));
        padded.push(c);
        odd = columns != 2 && odd != (columns == 1);
    }
    padded
}

fn wrap(row: &GridRow, width: i32, at_spaces: bool, rows: &mut Vec<GridRow>) {
    let (mut start, mut used) = (0, 0);
    // Where the current word starts, and the width before it.
    let mut word = None;
    let mut emit = |text: &str| rows.push(row.with_text(text.trim_end().into()));
    for (at, c) in row.text.char_indices() {
        let advance = row.face.advance(c);
        if advance > row.face.cell().0 {
            word = None;
        }
        if used + advance > width && used > 0 && advance > 0 && !(at_spaces && c == ' ') {
            let (end, before) = word
                .take()
                .filter(|(_, before)| used - before + advance <= width)
                .unwrap_or((at, used));
            emit(&row.text[start..end]);
            (start, used) = (end, used - before);
        }
        used += advance;
        if at_spaces && c == ' ' && !row.text[start..at].chars().rev().take(64).all(|c| c == ' ') {
            word = Some((at + 1, used));
        }
    }
    emit(&row.text[start..]);
}

/// Whether a line was padded to the glass's columns, as `printf '%-16s%16s'` does.
fn is_in_columns(row: &GridRow, area: Area) -> bool {
    let (cell_width, cell_height) = row.face.cell();
    let (columns, length) = ((area.width / cell_width).max(1), row.width / cell_width);
    let cells = columns * (area.height / cell_height);
    let gap = if length % columns == 0 { "  " } else { "   " };
    length == cells || (length < cells && row.text.trim_start().contains(gap))
}

fn wrap_all(unbroken: &[GridRow], font: Font, area: Area) -> Vec<GridRow> {
    let wrapped = |at_spaces: bool| {
        let mut rows = Vec::new();
        for row in unbroken {
            // Breaking at a space would move full-width ROM characters off their even columns.
            let keeps_columns =
                is_in_columns(row, area) || (font == Font::Rom && !row.text.is_ascii());
            wrap(row, area.width, at_spaces && !keeps_columns, &mut rows);
        }
        rows
    };
    let fits =
        |rows: &[GridRow]| rows.iter().map(|row| row.face.cell().1).sum::<i32>() <= area.height;
    // Words are split only when that saves a second page.
    let by_words = wrapped(true);
    if fits(&by_words) {
        by_words
    } else {
        Some(wrapped(false)).filter(|rows| fits(rows)).unwrap_or(by_words)
    }
}

/// Keeps the rows that fit, and marks the last if there was more.
fn cut_to_fit(mut rows: Vec<GridRow>, area: Area) -> Vec<GridRow> {
    while rows.pop_if(|row| row.text.trim().is_empty()).is_some() {}
    let mut room = area.height;
    let fits = |row: &&GridRow| {
        room -= row.face.cell().1;
        room >= 0
    };
    let count = rows.iter().take_while(fits).count().max(1);
    let has_more = rows.len() > count;
    rows.truncate(count);
    if let Some(last) = rows.last_mut().filter(|last| has_more || last.width > area.width) {
        *last = last.cut(area.width);
    }
    rows
}

/// One row for each line, in reading order, with each icon in one cell.
fn spell(
    lines: &[String],
    align: Align,
    font: Font,
    area: Area,
    surface: &Surface,
) -> Vec<GridRow> {
    match &surface.kind {
        Kind::Dots { .. } => lines.iter().map(|line| for_dots(line, font, area, surface)).collect(),
        Kind::Cells { rom, .. } => for_cells(lines, *rom, surface)
            .into_iter()
            .map(|line| GridRow::new(line, Lettering::Cells))
            .collect(),
        Kind::Segments { points, colon_after, has_fourteen, .. } => {
            let place = |line: &String| {
                segment_text::place(line, area, align, points, *colon_after, *has_fourteen)
            };
            lines.iter().map(|line| GridRow::new(place(line), Lettering::Segments)).collect()
        }
    }
}

/// The width and height that a line takes if it is shown whole.
pub fn line_size(line: &str, font: Font, area: Area, surface: &Surface) -> (i32, i32) {
    if let Kind::Segments { points, has_fourteen, .. } = &surface.kind {
        return (segment_text::width(line, points, *has_fourteen), 1);
    }
    let row = spell(&[line.into()], Align::Start, font, area, surface).pop();
    row.map(|row| row.with_wide_icons(area.width, surface))
        .map_or((0, 1), |row| (row.width, row.face.cell().1.min(area.height)))
}

/// A row in the panel's grid, for a caller that counts one cell for each character.
pub fn grid_row(line: String, align: Align, area: Area, surface: &Surface) -> Option<GridRow> {
    spell(&[line], align, surface.font, area, surface).pop().map(GridRow::in_visual_order)
}

pub fn lay_out(
    lines: &[String],
    style: &TextStyle,
    font: Font,
    area: Area,
    surface: &Surface,
) -> Vec<GridRow> {
    let spelt = spell(lines, style.align, font, area, surface);
    let mut rows: Vec<GridRow> =
        spelt.into_iter().map(|row| row.with_wide_icons(area.width, surface)).collect();
    let is_one_row = area.height < 2 * surface.text_cell(font).1;
    let overflow = surface.overflow(style.overflow);
    let stays_unbroken = overflow == Overflow::Marquee || (overflow == Overflow::Cut && is_one_row);
    if !stays_unbroken && !matches!(surface.kind, Kind::Segments { .. }) {
        rows = wrap_all(&rows, font, area);
    }
    if overflow == Overflow::Cut {
        rows = cut_to_fit(rows, area);
    } else if surface.is_still() {
        rows.iter_mut()
            .filter(|row| row.width > area.width)
            .for_each(|row| *row = row.cut(area.width));
    }
    rows.into_iter().map(GridRow::in_visual_order).collect()
}
