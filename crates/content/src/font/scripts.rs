//! Prepares Arabic, Hebrew, kana and emoji so that they can be drawn one character at a time.

use std::collections::HashMap;
use std::sync::LazyLock;

use base::frame::{ANY_EMOJI, Symbol};
use unicode_bidi::{BidiClass, Level, ParagraphBidiInfo, bidi_class};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;
use unicode_properties::{EmojiStatus, UnicodeEmoji};
use unicode_script::{Script, UnicodeScript};
use unicode_segmentation::UnicodeSegmentation;

/// Keeps two Arabic letters apart, as Persian needs.
pub const NON_JOINER: char = '\u{200c}';
const TATWEEL: char = '\u{640}';

/// The one character for a cluster that is a symbol or an emoji.
pub fn symbol_for(cluster: &str) -> Option<char> {
    let first = cluster.chars().next()?;
    if let Some(symbol) = Symbol::of(first) {
        // A plain symbol keeps its own shape, where a ROM or font has that.
        return Some(if first.is_emoji_char() { symbol.character() } else { first });
    }
    let is_picture = matches!(
        first.emoji_status(),
        EmojiStatus::EmojiPresentation
            | EmojiStatus::EmojiPresentationAndModifierBase
            | EmojiStatus::EmojiPresentationAndEmojiComponent
            | EmojiStatus::EmojiPresentationAndModifierAndEmojiComponent
    );
    match first.is_emoji_char() {
        // A keycap.
        true if first.is_ascii() => cluster.ends_with('\u{20e3}').then_some(first),
        true if is_picture
            || first > '\u{ffff}'
            || (first > '\u{2200}' && cluster.len() > first.len_utf8()) =>
        {
            Some(ANY_EMOJI)
        }
        _ => None,
    }
}

/// Unicode lists each Arabic letter's forms together: isolated, final, and then initial and medial
/// if it joins the next letter. The pairs of lam and alef are there too.
static FORMS: LazyLock<HashMap<String, Vec<char>>> = LazyLock::new(|| {
    let mut forms: HashMap<String, Vec<char>> = HashMap::new();
    for form in
        ('\u{fe80}'..='\u{fefc}').chain('\u{fb50}'..='\u{fbb1}').chain('\u{fbd3}'..='\u{fbff}')
    {
        forms.entry(std::iter::once(form).nfkc().collect()).or_default().push(form);
    }
    forms
});

/// Gives each Arabic letter the form that joins it to its neighbours.
pub fn join_arabic(line: &str) -> String {
    if !line.contains(|c| bidi_class(c) == BidiClass::AL) {
        return line.into();
    }
    let forms =
        |letters: &[char]| FORMS.get(&String::from_iter(letters)).map_or(&[][..], Vec::as_slice);
    let mut shaped: Vec<char> = line.chars().collect();
    // Marks do not break a join.
    let places: Vec<usize> =
        (0..shaped.len()).filter(|at| !is_combining_mark(shaped[*at])).collect();
    let letters: Vec<char> = places.iter().map(|at| shaped[*at]).collect();
    let (mut index, mut is_joined) = (0, false);
    while index < letters.len() {
        let is_pair = letters[index] == 'ل'
            && letters.get(index..index + 2).is_some_and(|pair| !forms(pair).is_empty());
        let next = index + 1 + usize::from(is_pair);
        let own = forms(&letters[index..next]);
        let next_joins = letters.get(next).is_some_and(|c| *c == TATWEEL || forms(&[*c]).len() > 1);
        let joins_on = next_joins && (own.len() == 4 || letters[index] == TATWEEL);
        if let Some(form) = own.get(usize::from(is_joined) + 2 * usize::from(joins_on)) {
            shaped[places[next - 1]] = NON_JOINER;
            shaped[places[index]] = *form;
        }
        (index, is_joined) = (next, joins_on);
    }
    shaped.into_iter().collect()
}

/// Whether the first letter of a line runs from right to left.
pub fn starts_at_the_right(line: &str) -> bool {
    unicode_bidi::get_base_direction(line) == unicode_bidi::Direction::Rtl
}

/// A row as it is seen from left to right.
pub fn visual_order(row: &str, is_right_to_left: bool) -> String {
    if !is_right_to_left && !row.contains(|c| matches!(bidi_class(c), BidiClass::R | BidiClass::AL))
        || row.is_empty()
    {
        return row.into();
    }
    let info = ParagraphBidiInfo::new(
        row,
        Some(if is_right_to_left { Level::rtl() } else { Level::ltr() }),
    );
    let (levels, runs) = info.visual_runs(0..row.len());
    let mirrored = |c| unicode_bidi_mirroring::get_mirrored(c).unwrap_or(c);
    let in_order = |run: std::ops::Range<usize>| match levels[run.start].is_rtl() {
        true => row[run].graphemes(true).rev().flat_map(str::chars).map(mirrored).collect(),
        false => row[run].to_owned(),
    };
    runs.into_iter().map(in_order).collect()
}

/// Maps each katakana and voicing mark to its half-width form.
static HALF_WIDTH: LazyLock<HashMap<char, char>> = LazyLock::new(|| {
    ('ｦ'..='ﾟ').filter_map(|half| Some((std::iter::once(half).nfkc().next()?, half))).collect()
});

/// Kana of either kind as half-width katakana, with their voicing marks apart.
pub fn half_width_kana(line: &str) -> String {
    let half = |full: char| {
        let katakana = match full {
            'ぁ'..='ゖ' => char::from_u32(full as u32 + 0x60).unwrap_or(full),
            _ => full,
        };
        HALF_WIDTH.get(&katakana).copied().unwrap_or(full)
    };
    let mut kana = String::new();
    for c in line.chars() {
        match c {
            'ぁ'..='ー' => kana.extend(std::iter::once(c).nfd().map(half)),
            _ => kana.push(c),
        }
    }
    kana
}

pub fn is_han(c: char) -> bool {
    !c.is_ascii() && c.script() == Script::Han
}

pub fn is_latin_or_shared(c: char) -> bool {
    c.is_ascii()
        || matches!(
            c.script(),
            Script::Latin | Script::Common | Script::Inherited | Script::Unknown
        )
}

/// Whether a line is surely Chinese, so that Mandarin readings suit it: it has a character that
/// Japanese does not use, and no kana or hangul.
pub fn is_chinese(line: &str) -> bool {
    let han: String = line.chars().filter(|c| is_han(*c)).collect();
    !han.is_empty()
        && encoding_rs::SHIFT_JIS.encode(&han).2
        && !line
            .chars()
            .any(|c| matches!(c.script(), Script::Hiragana | Script::Katakana | Script::Hangul))
}
