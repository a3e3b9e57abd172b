//! Text and widgets as they come out on the models' glass.

use std::io::Cursor;

use ::image::{DynamicImage, GrayAlphaImage, GrayImage, ImageFormat, Luma, LumaA};

use super::*;
use crate::base::{MILLISECOND, Nanos, Refusal, SECOND};
use crate::config::{
    self, CharacterRom, ImageStyle, Node, Notes, Panel, Value, Widget, read_options,
};
use crate::frame::{Bitmap, Code, Frame, Glass, Modes, Target, font};
use crate::panel::preview;

const GRAPHIC: &str = "controller = 'st7920'\npins = { DATA, rs = 1, e = 2 }";
const SEGMENTS: &str = "controller = 'ht1621'\npins = { clock = 1, data = 2, cs = 3 }";

fn characters(size: &str) -> String {
    format!("controller = 'st7066u'\npins = {{ DATA, rs = 1, e = 2 }}\nsize = '{size}'")
}

fn options(toml: &str) -> Node {
    config::parse("options", toml.replace("; ", "\n").as_bytes(), &Notes::default())
}

struct Easel {
    panel: Panel,
    surface: Surface,
    allotment: Allotment,
}

impl Easel {
    fn new(keys: &str) -> Self {
        let panel = config::tests::panel(keys);
        Self { surface: Surface::of(&panel), panel, allotment: Allotment::default() }
    }

    fn frame(
        &mut self,
        kind: &str,
        options: &Node,
        now: Nanos,
    ) -> Result<(Frame, Option<Nanos>), Refusal> {
        let drawing = Drawing::prepare(&Widget::from_options(kind, options)?, &self.surface)?;
        let (glyphs, mut moment) =
            (UserGlyphs::default(), Moment { now, shown_since: 0, next_change: None });
        let mut sheet = Sheet::new(&self.surface, &glyphs);
        drawing.draw(&mut sheet, &mut moment);
        Ok((sheet.into_frame(&mut self.allotment), moment.next_change))
    }

    fn glass(&mut self, kind: &str, options: &Node, now: Nanos) -> Glass {
        let frame = self.frame(kind, options, now).unwrap().0;
        preview(&self.panel.module, &Target { frame, modes: Modes::default() }).unwrap()
    }

    fn widget(&mut self, kind: &str, toml: &str) -> Glass {
        self.glass(kind, &options(toml), 0)
    }

    /// The rows, trimmed and joined by `|`.
    fn reads_at(&mut self, text: &str, more: &str, now: Nanos) -> String {
        let mut options = options(more);
        options.set("text", Value::Text(text.into()));
        self.glass("text", &options, now)
            .text()
            .lines()
            .map(str::trim_end)
            .collect::<Vec<_>>()
            .join("|")
            .trim_end_matches('|')
            .into()
    }

    fn reads(&mut self, text: &str) -> String {
        self.reads_at(text, "", 0)
    }
}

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
        ("10%\r55%\r", "55%"),
        ("a\u{200b}b\u{1}c “d”", "ab?c \"d\""),
        ("北京", "BeiJing"),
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
        "ąąććęęłłńńóóśśzz|zShch\\"
    );
}

#[test]
fn the_drivers_rom_tables_agree_with_the_models_charts() {
    for (name, rom) in
        [("A00", CharacterRom::A00), ("A02", CharacterRom::A02), ("0B", CharacterRom::B0)]
    {
        let mut easel = Easel::new(&format!("{}\nrom = '{name}'", characters("40x2")));
        let twins = "。「」、・μﾟ";
        let known: Vec<char> = ('!'..='\u{1f600}')
            .filter(|c| character_set::code(rom, *c).is_some() && !twins.contains(*c))
            .collect();
        assert!(known.len() > 170);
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
    let slid = [0, 4, 5].map(|beat| easel.reads_at("1234567.890", "", beat * 350 * MILLISECOND));
    assert_eq!(slid, ["1234567.8", "234567.89", "34567.890"]);
    assert_eq!(easel.reads_at("1.5", "align = 'right'", 0), "      1.5");
    let area = easel.surface.area;
    assert_eq!(
        segment_text::place("1.5", area, config::Align::Start, &[false, true, true], None),
        " 1.5     "
    );
    assert_eq!(segment_text::place("1.5", area, config::Align::Start, &[false; 8], None), "1_5");
}

#[test]
fn graphic_text_has_every_script_in_every_size() {
    let mut easel = Easel::new(GRAPHIC);
    for (name, face) in config::Font::NAMES {
        for c in ['Ł', 'Ω', 'Ж', '€', '中', '한'] {
            let glyph = font::glyph(face, c).or(font::glyph(config::Font::Unifont, c)).unwrap();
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
        easel.widget("text", "text = 'Zhong'"),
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

fn corner(glass: &Glass, width: u32, height: u32) -> String {
    let dots = glass.dots();
    Bitmap::from_fn(width, height, |x, y| dots.get(x, y)).art().trim_end().replace('\n', " ")
}

#[test]
fn widgets_have_these_shapes() {
    let mut graphic = Easel::new(GRAPHIC);
    let cases = [
        (
            "bar",
            "value = 50; width = 8; height = 5",
            "######## #......# #.##...# #......# ########",
        ),
        (
            "line",
            "width = 5; height = 5; rising = true",
            "....#... ...#.... ..#..... .#...... #.......",
        ),
        ("box", "x = 1; width = 4; height = 3", ".####... .#..#... .####... ........ ........"),
        (
            "sparkline",
            "values = [0, 2, 4, 4, 0]; width = 5; height = 5; fill = true",
            "..##.... .###.... .###.... #####... #####...",
        ),
        ("icon", "name = 'up'", "..#..... .###.... #.#.#... ..#..... ..#....."),
    ];
    for (kind, toml, expected) in cases {
        assert_eq!(corner(&graphic.widget(kind, toml), 8, 5), expected, "{kind}");
    }
    let mut cells = Easel::new(&characters("8x2"));
    assert_eq!(corner(&cells.widget("bar", "value = 30"), 16, 1), "############....");
    assert_eq!(cells.widget("box", "width = 4").text(), "+--+    \n+--+    \n");
    assert_eq!(cells.widget("digits", "text = '40'").text(), "█▒█ █▒█ \n  █ █▒█ \n");
    assert_eq!(
        cells.widget("digits", "text = '12345'").text(),
        "12345   \n        \n",
        "too wide to be big"
    );
    let mut segments = Easel::new(SEGMENTS);
    assert_eq!(segments.widget("sparkline", "values = [0, 5, 10]").text(), "_-‾     \n");
    assert_eq!(segments.widget("bar", "value = 19").text(), "▒I      \n");
}

#[test]
fn big_digits_and_bars_fit_the_custom_glyphs_exactly() {
    for (size, rom) in [("40x2", "A00"), ("40x2", "A02"), ("20x4", "A02")] {
        let surface = Easel::new(&format!("{}\nrom = '{rom}'", characters(size))).surface;
        for (kind, toml) in [
            ("digits", "text = '12:3.4'"),
            ("digits", "text = '5678'"),
            ("digits", "text = '-90°'"),
            ("sparkline", "values = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]"),
        ] {
            let drawing =
                Drawing::prepare(&Widget::from_options(kind, &options(toml)).unwrap(), &surface)
                    .unwrap();
            assert_eq!(
                check_glyph_budget(drawing.dots().unwrap(), &surface),
                Ok(()),
                "{toml} on {size}"
            );
        }
    }
}

#[test]
fn a_widget_that_a_glass_cannot_show_says_so() {
    let refusal =
        |keys: &str, kind, toml| Easel::new(keys).frame(kind, &options(toml), 0).unwrap_err();
    assert!(
        matches!(refusal(&characters("8x2"), "qr", "text = 'a'"), Refusal::Unsupported(why) if why.contains("use a graphic panel"))
    );
    assert!(matches!(
        refusal(&characters("8x2"), "text", "text = 'a'; invert = true"),
        Refusal::Unsupported(_)
    ));
    assert!(matches!(refusal(SEGMENTS, "icon", "name = 'ok'"), Refusal::Unsupported(_)));
    assert!(
        matches!(refusal(GRAPHIC, "qr", "text = 'a'; width = 20"), Refusal::Invalid(why) if why.contains("needs 23 dots"))
    );
    assert!(
        matches!(refusal(GRAPHIC, "box", "x = 100; width = 29"), Refusal::Invalid(why) if why.contains("128x64 dots"))
    );
}

#[test]
fn any_widget_options_are_drawn_or_refused() {
    let keys = [
        "x", "y", "width", "height", "min", "max", "align", "valign", "font", "overflow", "invert",
        "blink", "fill", "vertical", "rising", "fit",
    ];
    let values = [
        "0",
        "1",
        "2",
        "3",
        "7",
        "15",
        "63",
        "4096",
        "-1",
        "1e308",
        "-1e308",
        "nan",
        "true",
        "'right'",
        "'rom'",
        "'10x20'",
        "'marquee'",
        "'tail'",
        "'cover'",
        "[1, 2]",
        "''",
    ];
    let needed = [
        ("text", "text = 'A long 中文 line: 1.5'"),
        ("bar", "value = 1e308"),
        ("bar", "value = '-'"),
        ("digits", "text = '-1:2.'"),
        ("digits", "text = ''"),
        ("sparkline", "values = [1e308, -1e308, 3]"),
        ("sparkline", "values = []"),
        ("icon", "name = 'ok'"),
        ("line", ""),
        ("box", ""),
        ("qr", "text = 'a'"),
        ("image", "data = [80, 49, 32, 49, 32, 50, 32, 49, 48]"),
        ("segments", "digits = [255]"),
    ];
    let mut easels =
        [GRAPHIC, &characters("8x2"), &format!("{}\ncell = '5x11'", characters("16x1")), SEGMENTS]
            .map(Easel::new);
    let (mut random, mut drawn) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..40_000 {
        let (kind, base) = needed[random.usize(..needed.len())];
        let mut chosen = options(base);
        for _ in 0..random.usize(..4) {
            let (key, value) = (
                keys[random.usize(..keys.len()) >> random.usize(..3)],
                values[random.usize(..values.len()) >> random.usize(..2)],
            );
            chosen.set(key, options(&format!("v = {value}")).take("v").unwrap().value);
        }
        match easels[random.usize(..4)].frame(kind, &chosen, random.u64(..99 * SECOND)) {
            Ok(_) => drawn += 1,
            Err(refusal) => assert!(refusal.to_string().contains("; "), "{refusal}"),
        }
    }
    assert!(drawn > 8000, "{drawn}");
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
    let mut random = fastrand::Rng::with_seed(4);
    let surfaces = [GRAPHIC, &characters("8x2"), &characters("1x1"), SEGMENTS]
        .map(|keys| Easel::new(keys).surface);
    for _ in 0..6000 {
        let text: String =
            (0..random.usize(..14)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let (surface, font) =
            (&surfaces[random.usize(..4)], Some(config::Font::NAMES[random.usize(..9)].1));
        let lines = plain_text::lines(&text);
        let rows = |overflow| {
            layout::lay_out(
                &lines,
                &config::TextStyle { font, overflow, ..Default::default() },
                surface.area,
                surface,
            )
        };
        let ink = |rows: &[layout::Row]| {
            rows.iter().flat_map(|row| row.text.chars()).filter(|c| *c != ' ').collect::<String>()
        };
        let (wrapped, unbroken) = (rows(config::Overflow::Wrap), rows(config::Overflow::Marquee));
        assert_eq!(ink(&wrapped), ink(&unbroken), "{text:?}");
        assert!(
            ink(&unbroken).chars().count() >= lines.concat().chars().filter(|c| *c != ' ').count(),
            "{text:?}"
        );
        assert!(
            wrapped
                .iter()
                .all(|row| row.width <= surface.area.width || row.face == layout::Face::Segments),
            "{text:?}"
        );
    }
}

fn png(image: impl Into<DynamicImage>) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.into().write_to(&mut file, ImageFormat::Png).unwrap();
    file.into_inner()
}

fn decode(file: &[u8], toml: &str, keys: &str) -> Result<Bitmap, Refusal> {
    let surface = Easel::new(keys).surface;
    decode_image(file, &read_options(&options(toml), ImageStyle::read)?, surface.area, &surface)
}

/// The first and last lit dot, and how many there are.
fn extent(dots: &Bitmap) -> Option<((i32, i32), (i32, i32), usize)> {
    let lit: Vec<_> = dots.area().points().filter(|(x, y)| dots.get(*x, *y)).collect();
    Some((*lit.first()?, *lit.last()?, lit.len()))
}

#[test]
fn each_fit_places_a_picture_its_own_way() {
    let place = |width, height, toml| {
        extent(&decode(&png(GrayImage::new(width, height)), toml, GRAPHIC).unwrap()).unwrap()
    };
    assert_eq!(place(8, 8, ""), ((60, 28), (67, 35), 64));
    assert_eq!(place(512, 64, ""), ((0, 24), (127, 39), 2048));
    assert_eq!(place(8, 8, "fit = 'contain'"), ((32, 0), (95, 63), 4096));
    assert_eq!(place(8, 8, "fit = 'none'"), ((0, 0), (7, 7), 64));
    assert_eq!([place(1, 5000, "fit = 'cover'").2, place(3, 1, "fit = 'stretch'").2], [8192; 2]);
    assert_eq!(place(1, 5000, "dither = 'floyd-steinberg'"), ((63, 0), (63, 63), 64));
}

#[test]
fn threshold_dither_and_invert_act_on_grey_and_transparent_stays_off() {
    let grey = png(GrayImage::from_pixel(128, 64, Luma([191])));
    let lit = |file: &[u8], toml| {
        extent(&decode(file, toml, GRAPHIC).unwrap()).map_or(0, |extent| extent.2)
    };
    assert_eq!(
        ["", "threshold = 80", "invert = true", "dither = 'bayer'"].map(|toml| lit(&grey, toml)),
        [0, 8192, 8192, 2048]
    );
    assert!((1950..2150).contains(&lit(&grey, "dither = true")));
    let half_clear = |level| {
        png(GrayAlphaImage::from_fn(128, 64, |x, _| LumaA([level, if x < 64 { 0 } else { 255 }])))
    };
    assert_eq!(
        [
            lit(&half_clear(0), ""),
            lit(&half_clear(0), "invert = true"),
            lit(&half_clear(255), "invert = true")
        ],
        [4096, 0, 4096]
    );
}

#[test]
fn a_character_panel_takes_a_picture_that_fits_its_glyphs() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut speckled = |width, height| Bitmap::from_fn(width, height, |_, _| random.bool());
    let (small, keys) = (speckled(20, 16), characters("8x2"));
    let dots = decode(&small.to_pbm(), "", &keys).unwrap();
    assert_eq!(dots, Bitmap::from_fn(40, 16, |x, y| small.get(x, y)));
    assert!(
        matches!(decode(&speckled(25, 16).to_pbm(), "", &keys), Err(Refusal::TooMuch(why)) if why.contains("needs 10 different"))
    );
    assert!(
        decode(&speckled(400, 300).to_pbm(), "", &keys).is_ok(),
        "a large one is scaled to eight cells"
    );
}

#[test]
fn a_damaged_image_is_shown_or_refused() {
    let mut random = fastrand::Rng::with_seed(6);
    let (surface, picture) = (
        Easel::new(GRAPHIC).surface,
        DynamicImage::from(GrayImage::from_fn(9, 7, |x, y| Luma([(x * y * 9) as u8]))).into_rgb8(),
    );
    let style = read_options(&options(""), ImageStyle::read).unwrap();
    let encoded =
        [ImageFormat::Png, ImageFormat::Bmp, ImageFormat::Pnm, ImageFormat::Gif, ImageFormat::Jpeg]
            .map(|format| {
                let mut file = Cursor::new(Vec::new());
                picture.write_to(&mut file, format).unwrap();
                file.into_inner()
            });
    for whole in encoded.iter().map(Vec::as_slice).chain([
        &b"#define a_width 9\n#define a_height 1\nstatic char a_bits[] = { 0x01, 0x01 };"[..],
    ]) {
        assert!(!decode_image(whole, &style, surface.area, &surface).unwrap().is_blank());
        for _ in 0..150 {
            let mut file = whole[..random.usize(whole.len() / 2..=whole.len())].to_vec();
            let at = random.usize(..file.len());
            file[at] ^= 1 << random.u8(..8);
            if let Err(refusal) = is_large_image(&file)
                .and_then(|_| decode_image(&file, &style, surface.area, &surface))
            {
                assert!(refusal.to_string().contains("; "), "{refusal}");
            }
        }
    }
}
