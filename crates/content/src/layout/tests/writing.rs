use proptest::collection::vec;
use proptest::sample::select;

use super::*;
use crate::property::for_all;

#[test]
fn piped_text_reads_as_a_person_expects() {
    let mut easel = Easel::new(&characters("8x4"));
    let cases = [
        ("one\r\ntwo\r\n", "one|two"),
        ("a\tb\n\nc", "a   b||c"),
        ("\x1b[1;31mred\x1b[0m \x1b]0;title\x07ok\x1b(B", "red ok"),
        ("12345678\nnext", "12345678|next"),
        ("1234567890abcdefgh", "12345678|90abcdef|gh"),
        ("wrap at the spaces", "wrap at|the|spaces"),
        ("12345678 next", "12345678|next"),
        ("aaaaa bbbbb ccccc ddddd eeeee", "aaaaa bb|bbb cccc|c ddddd|eeeee"),
        ("10%\r55%\r\n", "55%"),
        ("old\rMac\r", "old|Mac"),
        ("a\u{200b}b\u{1}c “d”", "ab?c \"d\""),
        ("欢迎", "HuanYing"),
    ];
    for (text, expected) in cases {
        assert_eq!(easel.reads(text), expected, "{text:?}");
    }
    assert_eq!(
        Easel::new(&characters("20x4")).reads(&"x".repeat(21)),
        format!("{}|x", "x".repeat(20)),
        "row 1 runs into row 2"
    );
}

#[test]
fn composed_and_decomposed_accents_look_the_same() {
    for keys in [GRAPHIC, &characters("16x2"), SEGMENTS] {
        let mut easel = Easel::new(keys);
        assert_eq!(
            easel.widget("text", "text = 'e\u{301}z\u{307}u\u{308}'"),
            easel.widget("text", "text = 'éżü'")
        );
    }
}

#[test]
fn what_a_rom_lacks_is_drawn_and_then_transliterated() {
    for rom in ["A00", "A02", "0B"] {
        let mut easel = Easel::new(&format!("{}\nrom = '{rom}'", characters("20x2")));
        for text in ["21°C \\ ~ µ¥→", "ğüşıöç İ", "ĞÜŞÖÇ", "ąćęłńóśź", "żĄĆĘŁŃÓ", "ŚŹŻ"]
        {
            assert_eq!(easel.reads(text), text, "{rom}");
        }
    }
    assert_eq!(
        Easel::new(&characters("20x2")).reads("ąąććęęłłńńóóśśźź żЩ\\"),
        "ąąććęęłłńńóósszz zЩ\\"
    );
}

#[test]
fn the_drivers_rom_tables_agree_with_the_models_charts() {
    for (name, rom) in [
        ("A00", CharacterRom::A00),
        ("A02", CharacterRom::A02),
        ("0B", CharacterRom::B0),
        ("cyrillic", CharacterRom::Cyrillic),
    ] {
        let mut easel = Easel::new(&format!("{}\nrom = '{name}'", characters("40x2")));
        let twins = "。「」、・μﾟ";
        let known: Vec<char> = ('!'..='\u{1f600}')
            .filter(|c| character_set::code(rom, *c).is_some() && !twins.contains(*c))
            .collect();
        assert!(known.len() > 130);
        for row in known.chunks(40).map(String::from_iter) {
            assert_eq!(easel.reads(&row), row, "{name}");
        }
    }
}

#[test]
fn a_glyph_keeps_its_slot_and_a_new_one_avoids_those_just_shown() {
    let mut easel = Easel::new(&characters("8x2"));
    let mut slots =
        |text: &str| match easel.frame("text", &options(&format!("text = '{text}'")), 0).unwrap().0
        {
            Frame::Cells(cells) => cells
                .codes
                .iter()
                .filter_map(|code| if let Code::Custom(slot) = code { Some(*slot) } else { None })
                .collect::<Vec<_>>(),
            _ => unreachable!(),
        };
    assert_eq!([slots("ąć"), slots("ęć"), slots("łęą")], [vec![0, 1], vec![2, 1], vec![3, 2, 0]]);
}

#[test]
fn what_does_not_fit_turns_pages_or_slides() {
    let mut easel = Easel::new(&characters("8x2"));
    assert_eq!(
        [0, 3, 6].map(|seconds| easel.reads_at("a\nb\nc", "", seconds * SECOND)),
        ["a|b", "c", "a|b"]
    );
    let slid = [0, 3, 4, 5, 9, 10]
        .map(|beat| easel.reads_at("0123456789", "overflow = 'marquee'", beat * 350 * MILLISECOND));
    assert_eq!(slid, ["01234567", "01234567", "12345678", "23456789", "23456789", "01234567"]);
    assert_eq!(easel.reads_at("a\nb\n0123456789", "overflow = 'tail'", 0), "01234567|89");
    assert_eq!(
        [0, 700].map(|ms| easel.reads_at(
            "hi",
            "blink = true; align = 'right'; valign = 'bottom'",
            ms * MILLISECOND
        )),
        ["|      hi", ""]
    );
    assert_eq!(easel.frame("text", &options("text = 'still'"), 0).unwrap().1, None);
}

#[test]
fn segments_join_points_and_place_times_round_the_colon() {
    let mut easel = Easel::new(SEGMENTS);
    let cases = [
        ("12.345678", "12.345678"),
        ("-21,5°C", "-21.5°C"),
        ("9:05", "   9:05"),
        ("12:34:56", "  12:34.56"),
        (".5", " .5"),
        ("1..2", "1. .2"),
        ("HELLO", "HELL0"),
        ("Err 7", "Err 7"),
        ("50%", "50°o"),
        ("12345:6", "12345.6"),
        ("−3 ℃", "-3 °C"),
    ];
    for (text, expected) in cases {
        assert_eq!(easel.reads(text), expected);
    }
    let slid = [0, 4, 5].map(|beat| easel.reads_at("A234567.890", "", beat * 350 * MILLISECOND));
    assert_eq!(slid, ["A234567.8", "234567.89", "34567.890"]);
    assert_eq!(easel.reads("1234567.890"), "1234567.9");
    assert_eq!(easel.reads_at("1.5", "align = 'right'", 0), "      1.5");
    let area = easel.surface.area;
    assert_eq!(
        segment_text::place(
            "1.5",
            area,
            crate::view::Align::Start,
            &[false, true, true],
            None,
            false
        ),
        " 1.5     "
    );
    assert_eq!(
        segment_text::place("1.5", area, crate::view::Align::Start, &[false; 8], None, false),
        "1_5"
    );
}

#[test]
fn graphic_text_has_every_script_in_every_size() {
    let mut easel = Easel::new(GRAPHIC);
    for (name, face) in base::frame::Font::NAMES {
        for c in ['Ł', 'Ω', 'Ж', '€', '中', '한'] {
            let glyph =
                font::glyph(face, c).or(font::glyph(base::frame::Font::Unifont, c)).unwrap();
            let expected = Bitmap::from_fn(128, 64, |x, y| glyph.get(x, y));
            assert!(!expected.is_blank());
            assert_eq!(
                easel.widget("text", &format!("text = '{c}'; font = '{name}'")).dots(),
                expected,
                "{c} in {name}"
            );
        }
    }
    assert_eq!(
        easel.widget("text", "text = '中'; height = 10"),
        easel.widget("text", "text = '?'"),
        "no room for Unifont"
    );
}

#[test]
fn rom_text_puts_full_width_characters_on_even_columns() {
    for (rom, code) in [("gb2312", [0xd6, 0xd0]), ("big5", [0xa4, 0xa4])] {
        let mut easel = Easel::new(&format!("{GRAPHIC}\nrom = '{rom}'"));
        let Frame::Dots(dots) =
            easel.frame("text", &options(r#"text = "a中°\nb"; font = 'rom'"#), 0).unwrap().0
        else {
            unreachable!()
        };
        let rows = dots.rom_text.unwrap().rows;
        assert_eq!((&rows[0][..5], rows[1][0]), (&[b'a', b' ', code[0], code[1], b' '][..], b'b'));
        assert!(
            dots.bitmap
                .area()
                .points()
                .all(|(x, y)| !dots.bitmap.get(x, y) || (32..40).contains(&x)),
            "only the degree sign is drawn"
        );
        assert_eq!(
            easel.widget("text", "text = 'a中°'; font = 'rom'"),
            easel.widget("text", "text = 'a 中°'; font = '8x16'")
        );
    }
}

#[test]
fn layout_never_loses_a_character_or_overfills_a_row() {
    let pieces = [
        "a",
        "word",
        " ",
        "  ",
        "\n",
        "\t",
        "é",
        "中",
        "\u{301}",
        "😀",
        "longerthananyrowcouldhold",
        "Щ",
        "\u{e000}",
        ".",
        ":",
    ];
    let surfaces = [GRAPHIC, &characters("8x2"), &characters("1x1"), SEGMENTS]
        .map(|keys| Easel::new(keys).surface);
    let fonts = select(base::frame::Font::NAMES.map(|(_, font)| font).to_vec());
    for_all(
        6000,
        (vec(select(pieces.to_vec()), ..14), 0..surfaces.len(), fonts),
        |(pieces, surface, font)| {
            let (text, surface) = (pieces.concat(), &surfaces[surface]);
            let lines = plain_text::lines(&text);
            let rows = |overflow| {
                crate::text::grid::lay_out(
                    &lines,
                    &crate::view::TextStyle { overflow, ..Default::default() },
                    font,
                    surface.area,
                    surface,
                )
            };
            let ink = |rows: &[crate::text::grid::GridRow]| {
                rows.iter()
                    .flat_map(|row| row.text.chars())
                    .filter(|c| *c != ' ')
                    .collect::<String>()
            };
            let (wrapped, unbroken) =
                (rows(crate::view::Overflow::Wrap), rows(crate::view::Overflow::Marquee));
            assert_eq!(ink(&wrapped), ink(&unbroken), "{text:?}");
            assert!(
                ink(&unbroken).chars().count()
                    >= lines.concat().chars().filter(|c| !" \u{301}".contains(*c)).count(),
                "{text:?}"
            );
            assert!(
                wrapped.iter().all(|row| row.width <= surface.area.width
                    || row.face == crate::text::grid::Lettering::Segments),
                "{text:?}"
            );
        },
    );
}

#[test]
fn a_long_text_slides_on_a_matrix_where_other_glass_would_turn_pages() {
    let mut easel = Easel::new("controller = 'max7219'\nsize = '32x8'");
    for font in ["5x8", "sans"] {
        let mut ten_steps = |more: &str| {
            let options = options(&format!(
                "text = 'Scrolling words go past the end'; font = '{font}'; {more}"
            ));
            let steps = (0..10).map(|step| easel.glass("text", &options, step * 350 * MILLISECOND));
            Vec::from_iter(steps.map(|glass| glass.dots().art()))
        };
        let mut shown = ten_steps("");
        assert_eq!(shown, ten_steps("overflow = 'marquee'"), "{font}");
        shown.dedup();
        assert_eq!(shown.len(), 7, "{font}");
    }
}

#[test]
fn digits_lose_no_point_and_a_long_reading_drops_decimals_first() {
    let place = |text: &str, points: &[bool]| {
        let area = base::frame::Area::new(0, 0, points.len() as i32, 1);
        segment_text::place(text, area, crate::view::Align::Start, points, None, false)
    };
    assert_eq!(place("21.5°C 48%", &[false, false, true, true, true, false]), "21_5°C 48°o");
    assert_eq!(place("-12.5", &[false; 4]), "-13 ");
    assert_eq!(place("-12.54", &[true; 4]), "-12.5");
    assert_eq!(place("0.00004", &[true; 4]), "0.00004");
    assert_eq!(place("10.0.0.17", &[true; 4]), "10.0.0.17");
}

#[test]
fn weather_signs_have_icons() {
    for sign in "🌫🌁🌬💨🌪🌀🌩🌨🌧🌦🌥🌤🌙🌞🌂".chars() {
        assert_ne!(
            plain_text::one_line(&sign.to_string()),
            base::frame::ANY_EMOJI.to_string(),
            "{sign}"
        );
    }
}
