//! Spells lines with the characters that a glass has.

use std::collections::{BTreeMap, BTreeSet};

use base::frame::{CharacterRom, font};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::character_set;
use super::glyphs::ClientGlyphs;
use super::plain_text::{is_typographic, transliterate};
use crate::font::scripts::{NON_JOINER, half_width_kana, is_chinese, is_han, is_latin_or_shared};
use crate::surface::Surface;

/// A character's transliteration. An accent that has none is dropped, since its letter still reads
/// without it.
fn plain(c: char) -> &'static str {
    Some(transliterate(c))
        .filter(|plain| *plain != "?" || !is_combining_mark(c))
        .unwrap_or_default()
}

/// Replaces each character that `keeps` refuses by its transliteration.
pub fn substitute(line: &str, keeps: impl Fn(char) -> bool) -> String {
    let (mut shown, mut has_readings) = (String::with_capacity(line.len()), None);
    for c in line.chars().filter(|c| *c != NON_JOINER) {
        if keeps(c) {
            shown.push(c);
        } else if std::iter::once(c).nfkc().all(&keeps) {
            // Such as °C for ℃.
            shown.extend(std::iter::once(c).nfkc());
        } else if is_han(c) && !*has_readings.get_or_insert_with(|| is_chinese(line)) {
            shown.push('?');
        } else {
            shown.push_str(plain(c));
        }
    }
    shown
}

/// A character in the ROM that reads as this one: к as K, or З as 3.
fn lookalike(rom: CharacterRom, c: char) -> Option<char> {
    let near = [
        ('З', '3'),
        ('з', '3'),
        ('ь', 'b'),
        ('Ь', 'b'),
        ('У', 'Y'),
        ('у', 'y'),
        ('п', 'π'),
        ('ё', 'e'),
        ('Ё', 'E'),
    ];
    let capital = if ('а'..='џ').contains(&c) { c.to_uppercase().next() } else { None };
    let candidates = near.iter().filter(|pair| pair.0 == c).map(|pair| pair.1).chain(capital);
    candidates.into_iter().find(|other| character_set::code_or_twin(rom, *other).is_some())
}

/// The characters of `lines` that the ROM lacks and a custom glyph could show, the most needed first.
fn wanted_glyphs(lines: &[String], rom: CharacterRom, is_own: impl Fn(char) -> bool) -> Vec<char> {
    let mut counts = BTreeMap::new();
    lines
        .iter()
        .flat_map(|line| line.chars())
        .for_each(|c| *counts.entry(c).or_insert(0usize) += 1);
    let is_lacking = |c: char| {
        character_set::code_or_twin(rom, c).is_none()
            && font::pattern(c).is_some()
            && !is_typographic(c)
    };
    let mut wanted =
        Vec::from_iter(counts.keys().copied().filter(|c| is_own(*c) || is_lacking(*c)));
    wanted.sort_by_key(|c| (!is_own(*c), !c.is_ascii(), std::cmp::Reverse(counts[c])));
    wanted
}

/// Spells lines for a character panel. Each character is taken from the ROM, or else gets a custom
/// glyph, a lookalike or a transliteration. A word in another script is transliterated whole or not
/// at all.
pub fn for_cells(lines: &[String], rom: CharacterRom, surface: &Surface) -> Vec<String> {
    let is_own = |c: char| ClientGlyphs::slot(c).is_some() || surface.configured_glyph(c).is_some();
    let is_plain = |c: char| c.is_ascii() && !is_own(c) && character_set::code(rom, c).is_some();
    if lines.iter().all(|line| line.chars().all(is_plain)) {
        return lines.into();
    }
    let has_kana = character_set::code(rom, 'ｱ').is_some();
    let lines = Vec::from_iter(
        lines.iter().map(|line| if has_kana { half_width_kana(line) } else { line.clone() }),
    );
    let (wanted, slots) = (wanted_glyphs(&lines, rom, is_own), surface.glyph_slots());
    // Users' glyphs, the backslash and the tilde get custom glyphs first, since they have no
    // transliteration.
    let mut glyphs = Vec::from_iter(wanted.iter().copied().filter(|c| is_own(*c) || c.is_ascii()));
    let is_foreign = |c: char| !is_latin_or_shared(c) && wanted.contains(&c);
    let is_lacking = |c: char| is_foreign(c) && lookalike(rom, c).is_none();
    let mut plain_words = BTreeSet::new();
    for word in lines.iter().flat_map(|line| line.split(' ')) {
        let new =
            BTreeSet::from_iter(word.chars().filter(|c| is_lacking(*c) && !glyphs.contains(c)));
        if new.is_empty() || glyphs.len() + new.len() <= slots {
            glyphs.extend(new);
        } else {
            plain_words.insert(word);
        }
    }
    for c in wanted.iter().filter(|c| !is_lacking(**c)) {
        glyphs.extend((glyphs.len() < slots && !glyphs.contains(c)).then_some(*c));
    }
    let spell_word = |word: &str| {
        String::from_iter(word.chars().map(|c| match c {
            _ if plain_words.contains(word) && !is_latin_or_shared(c) && !is_han(c) => {
                plain(c).to_owned()
            }
            _ if is_foreign(c) && !glyphs.contains(&c) => lookalike(rom, c).unwrap_or(c).into(),
            _ => c.into(),
        }))
    };
    let keeps = |c: char| glyphs.contains(&c) || character_set::code_or_twin(rom, c).is_some();
    let spell = |line: &String| {
        substitute(&Vec::from_iter(line.split(' ').map(spell_word)).join(" "), keeps)
    };
    lines.iter().map(spell).collect()
}
