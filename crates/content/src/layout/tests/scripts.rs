//! Scripts, symbols and emoji on each kind of glass.

use super::*;
use crate::text::{GridRow, Lettering, lay_out};

fn rows_on_dots(text: &str) -> Vec<GridRow> {
    let surface = Easel::new(GRAPHIC).surface;
    lay_out(&plain_text::lines(text), &Default::default(), surface.font, surface.area, &surface)
}

#[test]
fn right_to_left_text_is_reordered_after_it_is_wrapped() {
    assert_eq!(rows_on_dots("שלום 12 (א)")[0].text, "(א) 12 םולש");
    assert_eq!(rows_on_dots("Room שלום 12")[0].text, "Room 12 םולש");
    let wrapped = rows_on_dots("אבג דהו זחט יכל מנס");
    assert_eq!([&*wrapped[0].text, &wrapped[1].text], ["לכי טחז והד גבא", "סנמ"]);
}

#[test]
fn arabic_letters_take_their_joined_forms() {
    // Final alef, medial beh, initial hah, final reh and initial meem.
    assert_eq!(rows_on_dots("مرحبا")[0].text, "\u{fe8e}\u{fe92}\u{fea3}\u{feae}\u{fee3}");
    // Isolated meem, the final pair of lam and alef, and initial seen with its vowel.
    assert_eq!(rows_on_dots("سَلام")[0].text, "\u{fee1}\u{fefc}\u{feb3}\u{64e}");
    assert_eq!(rows_on_dots("ب\u{200c}ب")[0].text, "\u{fe8f}\u{fe8f}");
}

#[test]
fn marks_stand_over_their_base_and_accents_keep_the_size() {
    assert_eq!(["ที่", "हिं"].map(|text| rows_on_dots(text)[0].width), [8, 16]);
    let mut easel = Easel::new(GRAPHIC);
    let mut dots = |text: &str| easel.widget("text", &format!("text = '{text}'")).dots();
    assert_ne!(dots("ที่"), dots("ท"));
    let vowels =
        ["e", "ê", "ế", "ề", "ệ", "ẹ", "ẻ", "u", "ư", "ừ", "ù"].map(|text| dots(text).art());
    assert_eq!(std::collections::HashSet::from(vowels).len(), 11);
    let row = &rows_on_dots("Tiếng Việt ♪ 🎉")[0];
    assert_eq!((row.face, row.width), (Lettering::Dots(base::frame::Font::Normal), 14 * 6));
}

#[test]
fn a_character_panel_uses_its_roms_kana_and_one_cell_for_a_symbol() {
    let mut easel = Easel::new(&characters("16x2"));
    let cases = [
        ("オンド おんど", "ｵﾝﾄﾞ ｵﾝﾄﾞ"),
        ("温度 21", "?? 21"),
        ("欢迎", "HuanYing"),
        ("2 ℃", "2 °C"),
        ("Done 🎉👍🏽", "Done ★✓"),
        ("👨‍👩‍👧🇮🇹1️⃣❤️.", "★★1♥."),
        ("⏸ Song ♪ ☀️↗", "⏸ Song ♪ ☀↗"),
    ];
    for (text, expected) in cases {
        assert_eq!(easel.reads(text), expected);
    }
}

#[test]
fn a_russian_word_is_never_half_transliterated() {
    let text = "Съешь же ещё этих\nмягких французских\nбулок, да выпей чаю";
    assert_eq!(
        Easel::new(&characters("20x4")).reads(text),
        "Cъeшb жe eщe эTиx|MягKиx frantsuzskikh|bulok, da vypei|chaiu"
    );
    let cyrillic = format!("{}\nrom = 'cyrillic'", characters("20x4"));
    assert_eq!(Easel::new(&cyrillic).reads("Съешь ещё булок"), "Cъeшь eщё булoк");
}

#[test]
fn every_icon_differs_from_every_other_at_each_size() {
    for side in [8, 16, 40] {
        let mut easel = Easel::new(GRAPHIC);
        let draw = |symbol: &base::frame::Symbol| {
            easel.widget("icon", &format!("name = '{}'; height = {side}", symbol.name)).dots().art()
        };
        let looks: std::collections::HashSet<String> =
            base::frame::SYMBOLS.iter().map(draw).collect();
        assert_eq!(looks.len(), base::frame::SYMBOLS.len());
    }
}

#[test]
fn padded_text_keeps_its_columns_and_thousands_are_not_points() {
    let mut easel = Easel::new(&characters("16x2"));
    assert_eq!(easel.reads(&format!("{:<16}{:>16}", "Total", "12.50")), "Total|           12.50");
    assert_eq!(easel.reads(&format!("{:<16}{:>8}", "Total", "12.50")), "Total|   12.50");
    assert_eq!(
        easel.reads_at("one two three four five six seven eight", "overflow = 'cut'", 0),
        "one two three|four five six…"
    );
    let mut easel = Easel::new(SEGMENTS);
    for (text, expected) in [
        ("1,234.5", "1234.5"),
        ("1.234,5", "1234.5"),
        ("1,234,567", "1234567"),
        ("3,5", "3.5"),
        ("1.2.3.4", "1.2.3.4"),
    ] {
        assert_eq!(easel.reads(text), expected);
    }
}

#[test]
fn big_digits_have_gaps_or_are_plain_and_a_blinking_colon_moves_nothing() {
    let mut easel = Easel::new(&characters("20x4"));
    assert_eq!(
        easel.widget("digits", "text = '10:08:00'").text().lines().nth(1),
        Some(" ▒ ▒▒.▒▒ ▒▒.▒▒ ▒▒   ")
    );
    assert_eq!(easel.widget("digits", "text = '100800'").text().trim(), "100800");
    let blink = "blink_colon = true";
    assert_eq!(
        [0, 1].map(|second| easel.reads_at("At: 9:05", blink, second * SECOND)),
        ["At: 9:05", "At: 9 05"]
    );
    assert_eq!(
        [0, 1].map(|second| Easel::new(SEGMENTS).reads_at("9:05", blink, second * SECOND)),
        ["   9:05", "   905"]
    );
    let clock = options("text = '9:05'; blink_colon = true");
    let [with, without] =
        [0, 1].map(|second| Easel::new(GRAPHIC).glass("digits", &clock, second * SECOND).dots());
    assert!(
        with != without
            && without.area().points().all(|(x, y)| with.get(x, y) || !without.get(x, y))
    );
}
