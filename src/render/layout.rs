//! Lines of text into rows that a glass can show: which face, which stand-ins, where to break.

use std::collections::BTreeMap;

use super::plain_text::{is_typographic, transliterate};
use super::{Kind, Surface, UserGlyphs, character_set, segment_text};
use crate::frame::{Area, Font, font};
use crate::hardware::CharacterRom;
use crate::widget::{Overflow, TextStyle};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Face {
    Dots(Font),
    Cells,
    Segments,
}

impl Face {
    /// Width and height of a half-width character.
    pub fn cell(self) -> (i32, i32) {
        match self {
            Self::Dots(font) => font::cell(font),
            Self::Cells | Self::Segments => (1, 1),
        }
    }

    pub fn advance(self, c: char) -> i32 {
        match self {
            Self::Dots(Font::Unifont | Font::Rom) => font::unifont_width(c).unwrap_or(16),
            Self::Segments if segment_text::is_mark(c) => 0,
            _ => self.cell().0,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    pub text: String,
    pub face: Face,
    pub width: i32,
}

impl Row {
    pub fn new(text: String, face: Face) -> Self {
        Self { width: text.chars().map(|c| face.advance(c)).sum(), text, face }
    }
}

/// Replaces each character that `keeps` turns down by its transliteration.
fn substitute(line: &str, keeps: impl Fn(char) -> bool) -> String {
    let mut shown = String::with_capacity(line.len());
    line.chars()
        .for_each(|c| if keeps(c) { shown.push(c) } else { shown.push_str(transliterate(c)) });
    shown
}

/// A line that the fixed faces cannot spell is set in Unifont, if there is room for its 16 rows.
fn for_dots(line: &str, wanted: Font, area: Area) -> Row {
    let in_unifont = |c: char| font::unifont_width(c).is_some();
    let needs_unifont = |c: char| !font::is_fixed(c) && !is_typographic(c) && in_unifont(c);
    match wanted {
        Font::Rom => {
            let text = substitute(line, |c| {
                in_unifont(c) || UserGlyphs::slot(c).is_some_and(|slot| slot < 4)
            });
            Row::new(on_even_columns(&text), Face::Dots(wanted))
        }
        _ if wanted == Font::Unifont
            || (area.height.min(area.width) >= 16 && line.chars().any(needs_unifont)) =>
        {
            Row::new(substitute(line, in_unifont), Face::Dots(Font::Unifont))
        }
        _ => Row::new(substitute(line, font::is_fixed), Face::Dots(wanted)),
    }
}

/// The ST7920 shows a full-width character only from an even column.
fn on_even_columns(text: &str) -> String {
    let (mut padded, mut odd) = (String::new(), false);
    for c in text.chars() {
        let wide = Face::Dots(Font::Rom).advance(c) > 8;
        padded.extend((wide && odd).then_some(' '));
        padded.push(c);
        odd = !wide && !odd;
    }
    padded
}

/// The ROM's character, else one of the few custom glyphs, else a transliteration.
fn for_cells(lines: &[String], rom: CharacterRom, slots: usize) -> Vec<Row> {
    let mut counts = BTreeMap::new();
    lines
        .iter()
        .flat_map(|line| line.chars())
        .for_each(|c| *counts.entry(c).or_insert(0usize) += 1);
    let (mut kept, mut custom): (Vec<char>, Vec<char>) = counts.keys().partition(|c| {
        character_set::code_or_twin(rom, **c).is_some() || UserGlyphs::slot(**c).is_some()
    });
    custom.retain(|c| font::pattern(*c).is_some() && !is_typographic(*c));
    // Backslash and tilde have no transliteration but themselves.
    custom.sort_by_key(|c| (!c.is_ascii(), std::cmp::Reverse(counts[c])));
    kept.extend(custom.iter().take(slots));
    kept.sort_unstable();
    lines
        .iter()
        .map(|line| Row::new(substitute(line, |c| kept.binary_search(&c).is_ok()), Face::Cells))
        .collect()
}

fn wrap(row: &Row, width: i32, at_spaces: bool, rows: &mut Vec<Row>) {
    let (mut start, mut used) = (0, 0);
    // Where the current word starts, and the width before it.
    let mut word = None;
    let mut emit = |text: &str| rows.push(Row::new(text.trim_end().into(), row.face));
    for (at, c) in row.text.char_indices() {
        let advance = row.face.advance(c);
        if advance > row.face.cell().0 {
            word = None;
        }
        if used + advance > width && used > 0 && !(at_spaces && c == ' ') {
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

pub fn lay_out(lines: &[String], style: &TextStyle, area: Area, surface: &Surface) -> Vec<Row> {
    let font = style.font.unwrap_or(surface.font);
    let unbroken: Vec<Row> = match &surface.kind {
        Kind::Dots { .. } => lines.iter().map(|line| for_dots(line, font, area)).collect(),
        Kind::Cells { rom, .. } => for_cells(lines, *rom, surface.glyph_slots()),
        Kind::Segments { points, colon_after } => {
            let place =
                |line: &String| segment_text::place(line, area, style.align, points, *colon_after);
            return lines.iter().map(|line| Row::new(place(line), Face::Segments)).collect();
        }
    };
    if style.overflow == Overflow::Marquee {
        return unbroken;
    }
    let wrapped = |at_spaces: bool| {
        let mut rows = Vec::new();
        // Breaking at a space would move full-width ROM characters off their even columns.
        unbroken.iter().for_each(|row| {
            wrap(
                row,
                area.width,
                at_spaces && (font != Font::Rom || row.text.is_ascii()),
                &mut rows,
            )
        });
        rows
    };
    let fits = |rows: &[Row]| rows.iter().map(|row| row.face.cell().1).sum::<i32>() <= area.height;
    // Words are split only when that saves a second page.
    let by_words = wrapped(true);
    if fits(&by_words) {
        by_words
    } else {
        Some(wrapped(false)).filter(|rows| fits(rows)).unwrap_or(by_words)
    }
}
